// Tests which frame is traced, and that tracing leaves the pad alone.

import { readdirSync, readFileSync } from "node:fs";
import { DIST, expect, test } from "./support/fixtures.js";
import { testShader } from "./support/shaders.js";

for (const file of readdirSync("shaders/gallery")) {
  test(`the last store in a trace is what the texture holds: ${file}`, async ({ page, inPage }) => {
    await page.addScriptTag({ path: "tests/pages/support/texels.js" });
    const rows = await inPage(async (src) => {
      const pad = addPad({ src, width: 141, height: 67 });
      const rows = [];
      for (const frames of [0, 3]) {
        await pad.step({ frames });
        for (const row of await traceRandomTexels(pad, 20, frames))
          rows.push([row.trace.frame, await verdictOn(pad, row)]);
      }
      return rows;
    }, `${DIST}gallery/${file}`);
    // What a @once entry fills is written in frame 0 alone.
    const later = /@once/.test(readFileSync(`shaders/gallery/${file}`, "utf8"))
      ? expect.stringMatching(/^(right|unwritten)$/)
      : "right";
    expect(rows).toEqual([...Array(20).fill([0, "right"]), ...Array(20).fill([3, later])]);
  });
}

/** This shader keeps its state in a texture that swaps, a texture written in place, and a buffer. */
const SIMULATION = `
  struct Clock { frame: u32, rate: u32 } // @default(3)
  @group(0) @binding(0) var<uniform> clock: Clock;
  @group(0) @binding(1) var cells: texture_storage_2d<r32uint, write>;
  @group(0) @binding(2) var before: texture_2d<u32>; // @from(cells)
  @group(0) @binding(3) var sums: texture_storage_2d<r32uint, read_write>;
  @group(0) @binding(4) var<storage, read_write> ticks: atomic<u32>;
  @compute @workgroup_size(8, 8) fn main(@builtin(global_invocation_id) id: vec3u) {
    let next = textureLoad(before, id.xy, 0).r * 31 + id.x + clock.frame * clock.rate;
    textureStore(cells, id.xy, vec4(next)); // @print(next)
    IN_PLACE
  }`;
const IN_PLACE = "textureStore(sums, id.xy, textureLoad(sums, id.xy) + next); atomicAdd(&ticks, 1);";
const [swapping, inPlace] = ["", IN_PLACE].map((code) => SIMULATION.replace("IN_PLACE", code));

test("tracing leaves a running simulation byte for byte as it would have been", async ({ inPage }) => {
  const sources = [
    inPlace,
    ...["life", "reaction-diffusion"].map((name) => readFileSync(`shaders/gallery/${name}.wgsl`, "utf8")),
  ];
  for (const source of sources) {
    const [traced, plain] = await inPage(async (source) => {
      const pads = [await loadPad(source), await loadPad(source)];
      const [{ name: texture, writtenBy }] = pads[0].resources.filter((it) => it.format && it.writtenBy.length > 0);
      const line = source.split("\n").findIndex((text) => text.includes("fn ") && text.includes("id: vec3u")) + 1;
      const questions = [];
      for (let round = 0; round < 4; round++) {
        // These calls are not awaited, so frames run while the tracer is answering them.
        questions.push(
          pads[0].trace({ texture, x: 5, y: round }),
          pads[0].trace({ entry: writtenBy.at(-1), invocation: [1, 2, 0], frame: round }),
          pads[0].profile(),
          pads[0].watch({ line, name: "id" }),
        );
        for (const pad of pads) await pad.step({ frames: round + 1 });
        if (round % 2) await Promise.all(questions);
      }
      const everything = async (pad) => {
        const all = [[...(await pad.snapshot()).data]];
        for (const { name, format } of pad.resources) all.push(await (format ? texels(pad, name) : words(pad, name)));
        return all;
      };
      return Promise.all(pads.map(everything));
    }, source);
    expect(traced).toEqual(plain);
  }
});

test("a playing pad is traced at one frame, and plays on", async ({ inPage }) => {
  const { frame, value, expected, paused } = await inPage(async (source) => {
    const pad = await loadPad(source, { paused: null });
    await animationFrames(10);
    const { frame, writers } = await pad.trace({ texture: "cells", x: 5, y: 0 });
    let expected = 0;
    for (let done = 0; done <= frame; done++) expected = (Math.imul(expected, 31) + 5 + done * 3) >>> 0;
    return { frame, value: writers[0].value[0], expected, paused: pad.paused };
  }, swapping);
  expect(frame).toBeGreaterThan(0);
  expect([value, paused]).toEqual([expected, false]);
});

/** Traces a texel after `prepare`. Gives the traced frame, and whether the texel has its value "now" or "next". */
const traceAfter = (inPage, source, prepare) =>
  inPage(
    async ([source, prepare]) => {
      const pad = await loadPad(source);
      await new Function("pad", `return (${prepare})(pad)`)(pad);
      const { frame, writers } = await pad.trace({ texture: "cells", x: 5, y: 0 });
      const now = (await texels(pad, "cells", Uint32Array))[5];
      await pad.step();
      const next = (await texels(pad, "cells", Uint32Array))[5];
      return [frame, { [now]: "now", [next]: "next" }[writers[0].value[0]]];
    },
    [source, String(prepare)],
  );

test("a simulation is traced in the frame shown where its earlier state is at hand, and else in the next", async ({
  inPage,
}) => {
  const changeMidway = async (pad) => {
    await pad.step({ frames: 4 });
    pad.setParam("rate", 7);
    await pad.step({ frames: 3 });
  };
  // The other texture of the ping-pong pair still holds the earlier state.
  expect(await traceAfter(inPage, swapping, changeMidway)).toEqual([7, "now"]);
  // A replay from frame 0 brings the earlier state back.
  expect(await traceAfter(inPage, inPlace, (pad) => pad.step({ frames: 7 }))).toEqual([7, "now"]);
  expect(await traceAfter(inPage, inPlace, () => {})).toEqual([0, "now"]);
  // Frame 0 began with what the user wrote, or was drawn with another value.
  const seed = async (pad) => {
    await pad.reset();
    await pad.writeTexture({ texture: "cells", origin: [5, 0] }, new Uint32Array([9]), {}, [1, 1]);
    await pad.step();
  };
  expect(await traceAfter(inPage, swapping, seed)).toEqual([0, "now"]);
  expect(await traceAfter(inPage, inPlace, seed)).toEqual([1, "next"]);
  expect(await traceAfter(inPage, inPlace.replace("clock.frame *", ""), (pad) => pad.setParam("rate", 7))).toEqual([
    1,
    "next",
  ]);
  // After a parameter has changed midway, no replay arrives at the pad's state.
  expect(await traceAfter(inPage, inPlace, changeMidway)).toEqual([8, "next"]);
  // The frame shown was drawn with another value.
  const changeAfterwards = (pad) => pad.step({ frames: 4 }).then(() => pad.setParam("rate", 7));
  expect(await traceAfter(inPage, swapping, changeAfterwards)).toEqual([5, "next"]);
  expect(await traceAfter(inPage, inPlace, (pad) => pad.reset())).toEqual([0, "next"]);
});

test("`frame` replays from the start, with the clock that `step` gives", async ({ inPage }) => {
  const source = testShader("nan-sticks");
  const found = await inPage(async (source) => {
    const pad = await loadPad(source);
    const valuesIn = async (frame) => {
      const trace = await pad.trace({ texture: "mean", x: 20, y: 30, frame });
      return [
        trace.frame,
        ...["shade", "value"].map((wanted) => trace.steps.find(({ name }) => name === wanted).value),
      ];
    };
    return [await valuesIn(4), await valuesIn(5), await valuesIn(6), await valuesIn()];
  }, source);
  expect(found).toEqual([
    [4, 1, 1],
    [5, Number.NaN, Number.NaN],
    [6, 1, Number.NaN],
    [0, 1, 1],
  ]);
});

test("a trace has the time, the pointer and the image of the frame shown, and what a @once entry left", async ({
  page,
  inPage,
}) => {
  const source = `
    struct Now { time: f32, mouse: vec2f }
    @group(0) @binding(0) var<uniform> now: Now;
    @group(0) @binding(1) var photo: texture_2d<f32>;
    @group(0) @binding(2) var<storage, read_write> table: array<f32, 2>;
    @group(0) @binding(3) var picture: texture_storage_2d<rgba32float, write>;
    // @once @dispatch(1)
    @compute @workgroup_size(1) fn bake() { table[1] = now.time + 5; }
    @compute @workgroup_size(8, 8) fn draw(@builtin(global_invocation_id) id: vec3u) {
      textureStore(picture, id.xy, vec4(now.time, now.mouse.x, textureLoad(photo, vec2(0), 0).g, table[1]));
    }`;
  await inPage(async (source) => {
    await loadPad(source, { width: 100, height: 100 });
    await pad.setImage("photo", new ImageData(new Uint8ClampedArray([0, 255, 0, 255]), 1, 1));
  }, source);
  const canvas = page.locator("canvas");
  await canvas.hover({ position: { x: 60, y: 90 } });
  await inPage(() => pad.step({ time: 12.5 }));
  await canvas.hover({ position: { x: 90, y: 90 } });
  const [{ writers }, held, baked, first] = await inPage(async () => [
    await pad.trace({ texture: "picture", x: 0, y: 0 }),
    (await texels(pad, "picture", Float32Array)).slice(0, 4),
    await pad.trace({ buffer: "table", offset: 4 }),
    await pad.trace({ buffer: "table", offset: 4, frame: 0 }),
  ]);
  expect(held).toEqual([12.5, expect.any(Number), 1, 5]);
  expect(held[1]).toBeGreaterThan(0);
  expect(writers.map(({ value }) => value)).toEqual([held]);
  expect(baked).toEqual({ frame: 1, writers: [], steps: [], truncated: 0 });
  expect(first.writers).toMatchObject([{ entry: "bake", value: 5 }]);
});

test("a second trace compiles nothing, and a pad that is removed keeps no memory", async ({ inPage }) => {
  const { calls, left } = await inPage(async (src) => {
    await loadPad("@compute @workgroup_size(1) fn main() {}").then((pad) => pad.remove());
    await animationFrames(3);
    const before = new Set(gpuSpy.live);
    const pad = addPad({ src });
    await pad.step({ frames: 2 });
    const texture = "picture";
    await pad.trace({ texture, x: 1, y: 1 });
    const calls = await countCalls(async () => {
      await pad.trace({ texture, x: 30, y: 20 });
      await pad.step();
      await pad.trace({ texture, x: 9, y: 2 });
    });
    pad.remove();
    await animationFrames(5);
    return { calls, left: [...gpuSpy.live].filter((object) => !before.has(object)).map(({ label }) => label) };
  }, `${DIST}gallery/life.wgsl`);
  expect(calls.dispatchWorkgroups).toBeGreaterThan(0);
  expect(Object.keys(calls).filter((name) => /Shader|Pipeline/.test(name))).toEqual([]);
  expect(left).toEqual([]);
});
