// Tests the capture as a file: what it stores, where a recording ends, and what is refused.

import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { launchOptions } from "../../scripts/lib/browser.mjs";
import { DIST, expect, said } from "./support/fixtures.js";
import { test as base } from "./support/projects.js";
import { expectSample, outline, withRecorder } from "./support/recording.js";

const test = withRecorder(base);
const VERSION_1 = readFileSync("tests/formats/v1.texelpad");

test("a capture of version 1 opens whole", async ({ inPage, site }) => {
  await expectSample({ inPage, site }, VERSION_1);
});

test("a capture is read whole once the browser will make no more slices of it", async ({ inPage, site }) => {
  await inPage(() => {
    Blob.prototype.arrayBuffer = () => Promise.reject(new DOMException("The store is full.", "NotReadableError"));
    const { stream } = Blob.prototype;
    const inSevens = {
      transform: (bytes, next) => {
        for (let at = 0; at < bytes.length; at += 7) next.enqueue(bytes.slice(at, at + 7));
      },
    };
    Blob.prototype.stream = function () {
      return stream.call(this).pipeThrough(new TransformStream(inSevens));
    };
  });
  await expectSample({ inPage, site }, VERSION_1);
});

test("a capture that is made under Node is checked in the browser", async ({ inPage, site, project }) => {
  // On Linux, Dawn borrows the software GPU that comes with the browser. Debian's lavapipe is too old for it.
  const folders = [dirname(realpathSync(launchOptions.executablePath)), "/usr/lib/chromium"];
  const driver = folders.map((folder) => join(folder, "vk_swiftshader_icd.json")).find(existsSync);
  const env = { ...process.env, ...(driver && { VK_ICD_FILENAMES: driver }) };
  execFileSync(process.execPath, ["tests/apps/node.js", project.path("node.texelpad")], { env, stdio: "pipe" });
  await expectSample({ inPage, site }, readFileSync(project.path("node.texelpad")));
});

test("the recorder is one file of at most 10 KB gzipped", () => {
  const code = readFileSync("dist/texelpad-capture.js", "utf8");
  expect(code).not.toMatch(/\bimport\s*[({"*]|WebAssembly/);
  expect(gzipSync(code).length).toBeLessThanOrEqual(10_000);
});

test("until a recording starts, nothing is copied and no pass is split", async ({ inApp }) => {
  const calls = await inApp(() => {
    const step = [pipeline(DOUBLE), [buffer(8)]];
    return countCalls(() => dispatch(step, step));
  });
  expect(calls).toEqual({ createBindGroup: 2, dispatchWorkgroups: 2, submit: 1 });
});

test("each state of a buffer is stored once, and only the part that changed is stored again", async ({ inApp }) => {
  const { sizes, copies, seen } = await inApp(async () => {
    const kernel = (access, statement = "") =>
      pipeline(`@group(0) @binding(0) var<storage, ${access}> weights: array<u32>;
        @group(0) @binding(1) var<storage, read_write> sum: u32;
        @compute @workgroup_size(1) fn main() { sum += weights[arrayLength(&weights) - 1]; ${statement} }`);
    const [weights, sum] = [buffer(Array.from({ length: 2 ** 20 }, (_, index) => index)), buffer(1)];
    const twenty = (kernel) => dispatch(...Array(20).fill([kernel, [weights, sum]]));
    const [sizes, copies] = [[], []];
    let blob;
    for (const work of [
      () => twenty(kernel("read")),
      () => twenty(kernel("read_write")),
      () => twenty(kernel("read_write", "weights[0] = 0;")),
      () => {
        twenty(kernel("read"));
        device.queue.writeBuffer(weights, 2 ** 21, Uint32Array.of(7));
        twenty(kernel("read_write", "weights[0] = sum;"));
      },
    ]) {
      const recording = record();
      copies.push((await countCalls(work)).copyBufferToBuffer);
      blob = await recording.stop();
      sizes.push(Math.round(blob.size / 2 ** 18));
    }
    const last = await wordsIn(await texelpad.openCapture(blob), 20, "weights");
    return { sizes, copies, seen: [last.length, ...last.slice(2 ** 19 - 1, 2 ** 19 + 2)] };
  });
  // The weights take 16 chunks. In the last recording, each of 20 dispatches changes one, and the host splits another.
  expect(sizes).toEqual([16, 16, 16, 37]);
  // Weights that the shader never stores to are copied once, beside 21 sums and two marks.
  expect(copies.slice(0, 2)).toEqual([24, 24]);
  expect(seen).toEqual([2 ** 20, 2 ** 19 - 1, 7, 2 ** 19 + 1]);
});

test("at a limit the recording ends whole and says so, and the app goes on", async ({ inApp }) => {
  const results = await inApp(async () => {
    const kernel = pipeline(DOUBLE);
    const results = [];
    for (const options of [{ skip: 3, dispatches: 2 }, { bytes: 150 }]) {
      const [xs, recording] = [buffer(Array(8).fill(1), USAGE.STORAGE | USAGE.COPY_SRC), record(options)];
      for (const count of [2, 4, 1]) dispatch(...Array(count).fill([kernel, [xs]]));
      const capture = await texelpad.openCapture(await recording.done);
      const firstWord = async (index, after) => (await wordsIn(capture, index, "xs", { after }))[0];
      const held = await Promise.all(
        capture.dispatches.flatMap(({ index }) => [firstWord(index, false), firstWord(index, true)]),
      );
      results.push([capture.ending, held, (await read(xs))[0], (await recording.stop()) === (await recording.done)]);
    }
    return results;
  });
  expect(results).toEqual([
    [{ reason: "dispatches", limit: 2 }, [8, 16, 16, 32], 128, true],
    [{ reason: "bytes", limit: 150 }, [1, 2, 2, 4, 4, 8], 128, true],
  ]);
});

test("what was recorded before a device ended is kept, on each of the app's devices", async ({ inApp }) => {
  const { kinds, words, result } = await inApp(async () => {
    const other = await startApp();
    const capture = await captured(async () => {
      const step = [other.pipeline(DOUBLE), [other.buffer(Array(8).fill(3))]];
      other.dispatch(step);
      await other.device.queue.onSubmittedWorkDone();
      other.dispatch(step);
      other.device.destroy();
      await other.device.lost;
      dispatch([pipeline(DOUBLE), [buffer(4)]]);
    });
    return {
      kinds: capture.errors.map(({ kind }) => kind),
      words: await wordsIn(capture, 0, "xs", { after: true }),
      result: await capture.check(),
    };
  });
  expect([kinds, words]).toEqual([["destroyed"], Array(8).fill(6)]);
  expect(outline(result)).toEqual([
    ["out-of-bounds", 3, 2, 1],
    ["unchecked", 2, 1, 1, said(/device was lost or destroyed/)],
  ]);
});

test("an app may destroy its device as soon as its results are mapped", async ({ inApp }) => {
  const seen = await inApp(async () => {
    const [seen, gate, { mapAsync }] = [[], Promise.withResolvers(), GPUBuffer.prototype];
    const unhooked = document.body.appendChild(document.createElement("iframe")).contentWindow.GPUBuffer.prototype;
    const capture = await captured(async () => {
      // The recorder's own results are held back, until WebGPU has mapped the app's buffers.
      GPUBuffer.prototype.mapAsync = function (mode) {
        return mapAsync.call(this, mode).then(() => gate.promise);
      };
      dispatch([pipeline(DOUBLE), [buffer(4)]]);
      GPUBuffer.prototype.mapAsync = mapAsync;
      const [kept, dropped, last] = [0, 1, 2].map(() => device.createBuffer({ size: 4, usage: USAGE.MAP_READ }));
      const ends = [
        dropped.mapAsync(1).catch(({ name }) => seen.push(name)),
        kept.mapAsync(1).then(() => {
          seen.push(kept.getMappedRange().byteLength);
          device.destroy();
        }),
      ];
      await unhooked.mapAsync.call(last, 1);
      seen.push(kept.mapState);
      dropped.unmap();
      gate.resolve();
      await Promise.all(ends);
    });
    return { app: seen, result: await capture.check() };
  });
  expect([seen.app, outline(seen.result)]).toEqual([["pending", "AbortError", 4], [["out-of-bounds", 3, 0, 1]]]);
});

test("a second copy of the recorder uses the hooks of the first", async ({ inApp }) => {
  const words = await inApp(async (dist) => {
    const xs = buffer(Array(8).fill(3));
    const recording = (await import(`${dist}texelpad-capture.js?again`)).record();
    dispatch([pipeline(DOUBLE), [xs]]);
    return wordsIn(await texelpad.openCapture(await recording.stop()), 0, "xs", { after: true });
  }, DIST);
  expect(words).toEqual(Array(8).fill(6));
});

test("wrong options, and a second recording, are refused", async ({ inApp }) => {
  const messages = await inApp(async () => {
    const wrong = [{ skip: -1 }, { dispatches: 0 }, { bytes: "many" }].map((options) => refusal(() => record(options)));
    record();
    return (await Promise.all([...wrong, refusal(record)])).map(({ message }) => message);
  });
  expect(messages).toEqual([said(/^skip must/), said(/^dispatches must/), said(/^bytes must/), said(/under way/)]);
});

test("a cut, foreign, newer or damaged file is refused by name", async ({ inPage, site }) => {
  const patched = (offset, ...bytes) =>
    Buffer.concat([VERSION_1.subarray(0, offset), Buffer.from(bytes), VERSION_1.subarray(offset + bytes.length)]);
  const files = {
    empty: [Buffer.alloc(0), /is empty/],
    stub: [VERSION_1.subarray(0, 10), /is cut short/],
    cut: [VERSION_1.subarray(0, -1), /is cut short: it has \d+ of its \d+ bytes/],
    foreign: [Buffer.from("<!doctype html><title>Not found</title>"), /is not a texelpad capture/],
    newer: [patched(8, 2), /is a capture of version 2/],
    boastful: [patched(16, ...Array(8).fill(255)), /is cut short/],
    garbled: [patched(24, 0), /is damaged: its index cannot be read/],
  };
  for (const [name, [bytes, pattern]] of Object.entries(files)) {
    site.files.set(`/${name}.texelpad`, bytes);
    const refusals = await inPage(async (name) => {
      const file = new File([await (await fetch(name)).blob()], name);
      return Promise.all([file, name].map((source) => refusal(() => texelpad.openCapture(source))));
    }, `${name}.texelpad`);
    for (const { message, diagnostics } of refusals)
      expect([message, message, diagnostics[0].code]).toEqual([
        said(pattern),
        expect.stringContaining(`${name}.texelpad is`),
        "bad-file",
      ]);
  }
  expect((await inPage(() => refusal(() => texelpad.openCapture(5)))).message).toContain("takes a Blob");
});
