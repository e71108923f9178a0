// Tests the check of a capture: its findings, its advice, and what it leaves out.

import { DOUBLE } from "../apps/kit.js";
import { lineOf } from "./support/checking.js";
import { expect, said } from "./support/fixtures.js";
import { outline, test } from "./support/recording.js";
import { GREEN } from "./support/shaders.js";

const MAIN = "@compute @workgroup_size(8) fn main(@builtin(global_invocation_id) id: vec3u)";
const XS = "@group(0) @binding(0) var<storage, read_write> xs: array<u32>;";
const PAINT = `@group(0) @binding(0) var picture: texture_storage_2d<rgba8unorm, write>;
  @group(0) @binding(1) var<uniform> corner: vec2u;
  @compute @workgroup_size(8, 8) fn main(@builtin(global_invocation_id) id: vec3u) { textureStore(picture, corner + id.xy, vec4(1)); }`;

test("a finding has its first dispatch, how many had it, and where the app encoded it", async ({ inApp }) => {
  const { dispatches, result } = await inApp(async () => {
    const double = pipeline(DOUBLE, { label: "double" });
    const again = pipeline(DOUBLE, { entryPoint: "main" });
    const pool = buffer(256);
    const range = (words) => [{ buffer: pool, offset: 256, size: words * 4 }];
    const capture = await captured(() =>
      dispatch([double, range(16), 2], [double, range(13), 2], [double, range(8), 1], [again, range(8), 3]),
    );
    return { dispatches: capture.dispatches, result: await capture.check() };
  });
  expect(dispatches[1]).toEqual({
    index: 1,
    label: "double",
    entry: "main",
    workgroups: [2, 1, 1],
    constants: {},
    source: DOUBLE,
  });
  expect(outline(result)).toEqual([["out-of-bounds", 3, 1, 2]]);
  expect(result.findings[0]).toMatchObject({ count: 3, invocation: [13, 0, 0], resource: "xs", entry: "main" });
  expect(result.findings[0].message).toMatch(/xs has the length 13\..*Add a guard/);
  expect(result.findings[0].stack[0]).toMatchObject({ url: said(/\/apps\/kit\.js$/), line: expect.any(Number) });
});

test("a pipeline is compiled once, whatever its counts, ranges and textures", async ({ inApp }) => {
  const source = `${XS} @group(0) @binding(1) var table: texture_2d<u32>;
    ${MAIN} {
      let texel = textureLoad(table, vec2(id.x, 0), 1).x;
      xs[id.x] = texel + xs[id.x];
      if id.x == 5 { xs[5] += 1; }
    }`;
  const { calls, clean, faulty } = await inApp(async (source) => {
    const kernel = pipeline(source);
    const sized = (count, words = count * 8, width = count * 16) => {
      const table = device.createTexture({ size: [width, 2], mipLevelCount: 2, format: "r32uint", usage: 4 });
      return [kernel, [buffer(words), table.createView()], count];
    };
    const all = Array.from({ length: 30 }, (_, index) => sized(index + 1));
    const capture = await captured(() => dispatch(...all));
    let clean;
    const calls = await countCalls(async () => (clean = await capture.check()));
    const faulty = await captured(() => dispatch(...all, sized(9, 72, 140), sized(1, 5)));
    return { calls, clean, faulty: await faulty.check() };
  }, source);
  expect([calls.createShaderModule, calls.createComputePipelineAsync, calls.dispatchWorkgroups]).toEqual([1, 1, 30]);
  expect(outline(clean)).toEqual([]);
  expect(faulty.findings.map(({ dispatch, line, count }) => [dispatch, line, count])).toEqual([
    [30, 3, 2],
    [31, 4, 3],
    [31, 4, 3],
    [31, 5, 1],
  ]);
});

test("each dispatch is checked on what it found, with its constants and whatever its comments say", async ({
  inApp,
}) => {
  const source = `override divisor = 1.0; @id(4) override shift = 0.0;
    @group(0) @binding(0) var<storage, read_write> xs: array<f32>;
    @group(0) @binding(1) var<uniform> time: f32; // @range(5) @default(1) @from(nothing)
    ${MAIN} {
      xs[id.x] = log(xs[id.x] + shift) / divisor; // LOG
      xs[id.x] /= time; // TIME
    }`;
  const { constants, result } = await inApp(async (source) => {
    const floats = (value, usage) => buffer(new Uint32Array(new Float32Array(8).fill(value).buffer), usage);
    const [xs, kernel] = [floats(2), pipeline(source, { constants: { 4: 0.25, divisor: true } })];
    // The numbers go from 2 to 0.81, 0.06 and -1.17, whose logarithm the fourth dispatch takes.
    const step = [kernel, [xs, floats(1, USAGE.UNIFORM)]];
    const capture = await captured(() =>
      dispatch(step, step, step, step, [kernel, [floats(2), floats(0, USAGE.UNIFORM)]]),
    );
    return { constants: capture.dispatches[0].constants, result: await capture.check() };
  }, source);
  expect(constants).toEqual({ 4: 0.25, divisor: 1 });
  expect(outline(result)).toEqual([
    ["undefined-math", lineOf(source, "LOG"), 3, 1],
    ["undefined-math", lineOf(source, "TIME"), 4, 1],
  ]);
});

test("advice fits an app, and names no annotation", async ({ inApp }) => {
  const sources = [
    `${XS} ${MAIN} { xs[0] = 1; }`,
    `${XS} ${MAIN} { xs[id.x] = xs[(id.x + 8) % 16]; }`,
    `${XS} ${MAIN} { xs[id.x] = select(0, xs[id.x + 16], id.x > 99); }`,
    `${XS} ${MAIN} { xs[id.x * 2] = 1; }`,
  ];
  const messages = await inApp(
    async ([sources, paint]) => {
      const picture = device.createTexture({ size: [20, 16], format: "rgba8unorm", usage: 8 });
      const painting = [pipeline(paint), [picture.createView(), buffer(2, USAGE.UNIFORM)], 2, 2];
      const capture = await captured(() => dispatch(...sources.map((it) => [pipeline(it), [buffer(16)], 2]), painting));
      return (await capture.check()).findings.map(({ message }) => message);
    },
    [sources, PAINT],
  );
  expect(messages).toEqual([
    said(/Let one invocation write it\.$/),
    said(/in a dispatch of its own\.$/),
    said(/use if\.$/),
    said(/Lower the workgroup count, or add a guard/),
    said(/3 by 2 would cover them all\. Round the count up\.$/),
  ]);
  expect(messages.join()).not.toContain("@");
});

test("texels are not called unwritten where other dispatches or the host write them", async ({ inApp }) => {
  const result = await inApp(async (paint) => {
    const [kernel, make] = [
      pipeline(paint),
      () => device.createTexture({ size: [16, 8], format: "rgba8unorm", usage: 10 }),
    ];
    const tile = (texture, x) => [kernel, [texture.createView(), buffer([x, 0], USAGE.UNIFORM)]];
    const [tiled, patched, half] = [make(), make(), make()];
    const capture = await captured(() => {
      device.queue.writeTexture({ texture: patched }, new Uint8Array(512), { bytesPerRow: 64 }, [16, 8]);
      dispatch(tile(tiled, 0), tile(patched, 0), tile(half, 0), tile(tiled, 8));
    });
    const cut = await captured(() => dispatch(tile(tiled, 0), tile(tiled, 8)), { dispatches: 1 });
    return [await capture.check(), await cut.check()];
  }, PAINT);
  expect(result.map(outline)).toEqual([[["unwritten", 1, 2, 1]], []]);
});

test("findings are accepted by code and label, and by comments in the shader", async ({ inApp }) => {
  const asserting = `${XS} ${MAIN} {\n // @assert(xs[0] == 1)\n _ = xs[id.x + 8]; // @allow(out-of-bounds)\n }`;
  const [results, refused] = await inApp(async (asserting) => {
    const over = (label) => [pipeline(DOUBLE, { label }), [buffer(4)]];
    const capture = await captured(() =>
      dispatch(over("conv_1"), over("conv_2"), over("pool"), [pipeline(asserting), [buffer(4)]]),
    );
    const all = [];
    for (const allow of [
      [],
      ["out-of-bounds:conv_1"],
      ["out-of-bounds:c*_*", "assert:main"],
      ["out-of-bounds", "race"],
    ])
      all.push(await capture.check({ allow }));
    return [all, await refusal(() => capture.check({ allow: ["rase"] }))];
  }, asserting);
  const assertion = ["assert", 2, 3, 1];
  expect(results.map(outline)).toEqual([
    [assertion, ["out-of-bounds", 3, 0, 3]],
    [assertion, ["out-of-bounds", 3, 1, 2]],
    [["out-of-bounds", 3, 2, 1]],
    [assertion],
  ]);
  expect(refused.message).toMatch(/"rase".*race/);
});

test("a check gives the prints of each dispatch, on that dispatch's inputs", async ({ inApp }) => {
  const source = `${XS} ${MAIN} {\n if id.x == 1 {\n xs[1] += 5; // @print("now", xs[1])\n } // @print()\n }`;
  const result = await inApp(async (source) => {
    const [printing, xs] = [pipeline(source), buffer(Array(8).fill(1))];
    return (await captured(() => dispatch([printing, [xs]], [pipeline(DOUBLE), [xs]], [printing, [xs]]))).check();
  }, source);
  const print = { line: 3, entry: "main", invocation: [1, 0, 0] };
  expect(result.prints).toEqual([
    { ...print, dispatch: 0, values: [6], text: said(/now.*6/) },
    { ...print, dispatch: 2, values: [17], text: said(/now.*17/) },
  ]);
  expect(outline(result)).toEqual([["unchecked", 4, 0, 2, said(/This @print was left out/)]]);
});

test("what was made before the import, or encoded before the recording, is listed, and the rest is checked", async ({
  inPage,
  site,
}) => {
  site.folders["/apps/"] = "tests/apps";
  const result = await inPage(async () => {
    const { DOUBLE, startApp } = await import("/apps/kit.js");
    const { device, buffer, pipeline, bind, dispatch } = await startApp();
    const [early, earlyBuffer] = [pipeline(DOUBLE), buffer(8)];
    const { record } = await import("/some/path/texelpad-capture.js");
    const late = pipeline(DOUBLE);
    const encoded = (hasRenderPass) => {
      const encoder = device.createCommandEncoder();
      const view = device.createTexture({ size: [1], format: "r8unorm", usage: 16 }).createView();
      if (hasRenderPass)
        encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: "clear", storeOp: "store" }] }).end();
      const pass = encoder.beginComputePass();
      pass.setPipeline(late);
      pass.setBindGroup(0, bind(late, [buffer(4)]));
      pass.dispatchWorkgroups(1);
      pass.end();
      return encoder.finish();
    };
    const [drawn, computed] = [encoded(true), encoded(false)];
    const recording = record();
    dispatch([early, [buffer(8)]], [late, [earlyBuffer]], [late, [buffer(4)]]);
    for (const commands of [drawn, computed]) device.queue.submit([commands]);
    return (await texelpad.openCapture(await recording.stop())).check();
  });
  expect(outline(result)).toEqual([
    ["out-of-bounds", 3, 2, 2],
    ["unchecked", 1, 0, 1, said(/its pipeline.* was made before the recorder was imported/)],
    ["unchecked", 2, 1, 1, said(/bound to xs was made before the recorder was imported/)],
    ["unchecked", 2, 3, 1, said(/begun before the recording/)],
  ]);
});

test("a pad is recorded like any app, but not the checks that texelpad makes meanwhile", async ({ inApp }) => {
  const result = await inApp(async (source) => {
    const earlier = await captured(() => dispatch([pipeline(DOUBLE), [buffer(8)]]));
    const capture = await captured(async () => {
      const pad = await loadPad(source, { width: 4, height: 2 }, { draw: false });
      await pad.step();
      await pad.check();
      await earlier.check();
    });
    const [, name] = /var (\w+): texture_storage/.exec(source);
    return {
      entries: capture.dispatches.map(({ entry }) => entry),
      words: await wordsIn(capture, 0, name, { after: true }),
      ...(await capture.check()),
    };
  }, GREEN);
  expect(result).toEqual({
    entries: ["main"],
    words: Array(8).fill(0xff00ff00),
    findings: [],
    unchecked: [],
    prints: [],
  });
});

test("a check reports progress, and ends when it is cancelled or its capture is closed", async ({ inApp }) => {
  const { stages, codes, live } = await inApp(async () => {
    const capture = await captured(() => dispatch([pipeline(DOUBLE), [buffer(4)]]));
    const [stages, stopper, before] = [new Set(), new AbortController(), gpuSpy.live.size];
    await capture.check({ onProgress: ({ stage }) => stages.add(stage) });
    const live = gpuSpy.live.size - before;
    const calls = [
      () => capture.check({ signal: stopper.signal, onProgress: () => stopper.abort() }),
      () => capture.read(1, "xs"),
      () => capture.read(0, "ys"),
      () => capture.check({ onProgress: ({ stage }) => stage === "running" && setTimeout(() => capture.close()) }),
      () => capture.read(0, "xs"),
    ];
    const codes = [];
    for (const call of calls) codes.push((await refusal(call)).diagnostics[0].code);
    return { stages: [...stages], codes, live };
  });
  expect([stages, live]).toEqual([["compiling", "running", "locating"], 0]);
  expect(codes).toEqual(["cancelled", "bad-argument", "unknown-name", "cancelled", "not-loaded"]);
});
