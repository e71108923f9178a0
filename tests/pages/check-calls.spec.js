// Tests what `pad.check()` runs on, what it leaves alone, and what it says when it cannot cover something.

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { CLEAN, kernel, lineOf, outline, test } from "./support/checking.js";
import { expect, fetchedFromBuild, said, skipWithout } from "./support/fixtures.js";
import { range } from "./support/reference.js";
import { testShader } from "./support/shaders.js";

const RACY = testShader("in-place-race");
const LIFE = readFileSync("shaders/gallery/life.wgsl", "utf8");

test("the debugger is fetched by the first check, takes at most 600 KB, and shares the device", async ({
  page,
  inPage,
  open,
}) => {
  await open();
  await inPage((source) => loadPad(source, { inspector: "" }).then(() => animationFrames(10)), RACY);
  const fetched = fetchedFromBuild(page);
  expect(await inPage(async () => [(await pad.check()).findings.length, gpuSpy.devices.length])).toEqual([1, 1]);
  expect(fetched).toContain("texelpad-debugger_bg.wasm");
  const bytes = fetched.reduce((sum, name) => sum + gzipSync(readFileSync(`dist/${name}`)).length, 0);
  console.log(`${bytes} bytes`);
  expect(bytes).toBeLessThanOrEqual(600_000);
});

test("the debugger's URL can be overridden, and a failed fetch is tried again", async ({ site, inPage, open }) => {
  await open();
  site.files.set("/moved.wasm", readFileSync("dist/texelpad-debugger_bg.wasm"));
  const outcome = await inPage(async (source) => {
    await loadPad(source);
    texelpad.configure({ debuggerUrl: "/gone.wasm" });
    const { message } = await refusal(() => pad.check());
    texelpad.configure({ debuggerUrl: "/moved.wasm" });
    return [message, await pad.check()];
  }, LIFE);
  expect(outcome).toEqual([said(/gone.wasm could not be fetched/), CLEAN]);
});

test("a check leaves a simulation as it would have been, and frees its memory", async ({ inPage }) => {
  const { checked, unchecked, leaked, again } = await inPage(async (source) => {
    const [one, other] = [await loadPad(source), await loadPad(source)];
    await Promise.all([one.step(4), other.step(4)]);
    const live = gpuSpy.live.size;
    await one.check({ frames: 5 });
    const leaked = gpuSpy.live.size - live;
    const again = await countCalls(() => one.check());
    await Promise.all([one.step(3), other.step(3)]);
    return { checked: await texels(one, "next"), unchecked: await texels(other, "next"), leaked, again };
  }, LIFE);
  expect([checked, leaked, again.createComputePipelineAsync]).toEqual([unchecked, 0, undefined]);
});

test("it has the pad's parameters, overrides, textures and pointer, and the clock of step", async ({
  page,
  inPage,
}) => {
  const source = kernel(
    `// @assert(zero == 4 && SIDE == 3)
    // @assert(textureLoad(data, vec2(1, 0), 0).r == 77)
    // @assert(textureLoad(photo, vec2(0), 0).g == 1)
    // @assert(given.mouse.x > 10)
    // @assert(abs(given.time - f32(given.frame) / 60) < 1e-6 && given.frame < 3)
    _ = given.time + f32(textureLoad(data, vec2(0), 0).r) + textureLoad(photo, vec2(0), 0).r;
    textureStore(out, vec2(i, 0), vec4f());`,
    `override SIDE = 1; struct Given { mouse: vec2f, time: f32, frame: u32 }
    @group(0) @binding(0) var<uniform> given: Given;
    @group(0) @binding(1) var data: texture_2d<u32>;
    @group(0) @binding(2) var photo: texture_2d<f32>;
    @group(0) @binding(3) var out: texture_storage_2d<r32float, write>; // @size(8, 1)`,
  );
  const failed = (frames) =>
    inPage(async (frames) => (await pad.check({ frames })).findings.map(({ line }) => line - 10), frames);
  await inPage((source) => loadPad(source, { width: 100, height: 50 }), source);
  expect(await failed()).toEqual([0, 1, 2, 3]);
  await page.locator("canvas").hover();
  await inPage(async () => {
    await pad.step(9);
    pad.params = { zero: 4, SIDE: 3 };
    pad.createTexture("data", { format: "r8uint", size: [2, 1] });
    pad.writeTexture({ texture: "data" }, new Uint8Array([0, 77]), {}, [2, 1]);
    pad.setImage("photo", new ImageData(new Uint8ClampedArray([0, 255, 0, 255]), 1));
  });
  expect([await failed(), await failed(4)]).toEqual([[], [4]]);
});

test("it reports progress, can be cancelled, and holds up no other call", async ({ inPage }) => {
  const { stages, cancelled, leaked } = await inPage(async (source) => {
    await loadPad(source);
    const stages = [];
    await pad.check({ frames: 2, onProgress: ({ stage, fraction }) => stages.push(`${stage} ${fraction}`) });
    const [live, stop] = [gpuSpy.live.size, new AbortController()];
    const onProgress = ({ stage }) => stage === "running" && pad.step().then(() => stop.abort());
    const cancelled = await refusal(() => pad.check({ frames: 100_000, signal: stop.signal, onProgress }));
    await atRest();
    return { stages: [...new Set(stages)], cancelled, leaked: gpuSpy.live.size - live };
  }, RACY);
  expect(stages).toEqual([
    "compiling 0",
    "running 0",
    "running 0.5",
    "running 1",
    "locating 0",
    "locating 0.5",
    "locating 1",
  ]);
  expect([cancelled.diagnostics[0].code, leaked]).toEqual(["cancelled", 0]);
});

test("a bad call is refused by name", async ({ inPage }) => {
  const refusals = await inPage(async (source) => {
    const refusals = [await refusal(() => addPad().check())];
    await pad.load(source);
    for (const frames of [0, 1.5, "3", 1e9]) refusals.push(await refusal(() => pad.check({ frames })));
    for (const options of [{ signal: AbortSignal.abort() }, { signal: 1 }])
      refusals.push(await refusal(() => pad.check(options)));
    return refusals.map(({ diagnostics }) => diagnostics[0].code);
  }, LIFE);
  expect(refusals).toEqual(["not-loaded", ...Array(4).fill("bad-argument"), "cancelled", "bad-argument"]);
});

test("a check fails if the device is lost, and works again afterwards", async ({ inPage }) => {
  const outcome = await inPage(async (source) => {
    await loadPad(source);
    const onProgress = ({ stage }) => stage === "running" && gpuSpy.devices[0].destroy();
    const { diagnostics } = await refusal(() => pad.check({ onProgress }));
    return [diagnostics[0].code, (await pad.check()).findings[0].count];
  }, RACY);
  expect(outcome).toEqual(["device-lost", 512]);
});

test("findings from before a runaway are kept, and what it spoils is not", async ({ check }) => {
  const source = kernel(
    `_ = 1 / f32(frame); // EARLY
    var k = 0u;
    while frame == 2 { k++; } // BUG
    _ = array(1, 2)[k];`,
    "@group(0) @binding(0) var<uniform> frame: u32;",
  );
  expect(await check(source, { frames: 4 })).toMatchObject({
    findings: [
      { code: "runaway-loop", frame: 2, line: lineOf(source) },
      { frame: 0, line: lineOf(source, "EARLY") },
    ],
    unchecked: [{ line: lineOf(source) }],
  });
});

test("an entry with no binding left is named, and the others are checked", async ({ check, inPage }) => {
  const most = await inPage(async () => (await texelpad.capabilities()).limits.maxStorageBuffersPerShaderStage);
  const using = (count, body) => `${range(count)
    .map((n) => `@group(1) @binding(${n}) var<storage> b${n}: u32;`)
    .join("")}
    // @dispatch(1)
    @compute @workgroup_size(1) fn full() { let sum = ${range(count)
      .map((n) => `b${n}`)
      .join("+")}; ${body} }
    ${kernel("_ = 1 / zero;")}`;
  expect(outline(await check(using(most, "")))).toEqual([
    ["undefined-math", 9, 8],
    ["unchecked", 3, said(/full was not checked: it uses every storage buffer/)],
  ]);
  // With one storage binding free, the checker gets it, and the loop guard does not.
  expect(outline(await check(using(most - 1, "for (var k = sum; k < 3; k++) { _ = vec2u()[k]; }")))).toEqual([
    ["out-of-bounds", 3, 1],
    ["undefined-math", 9, 8],
  ]);
});

test("a shader that cannot be guarded is not run", async ({ check, inPage }) => {
  const { limits } = await inPage(() => texelpad.capabilities());
  const all = [
    ...range(limits.maxStorageBuffersPerShaderStage).map((n) => [`var<storage> b${n}: u32`, `_ = b${n};`]),
    ...range(limits.maxStorageTexturesPerShaderStage).map((n) => [
      `var t${n}: texture_storage_2d<r32float, read>`,
      `_ = t${n};`,
    ]),
  ];
  const declarations = all.map(([declaration], n) => `@group(0) @binding(${n}) ${declaration};`).join("");
  const source = kernel(`${all.map(([, use]) => use).join("")} while zero == 0 {} // BUG`, declarations);
  expect(outline(await check(source))).toContainEqual(["unchecked", lineOf(source), said(/Nothing was checked/)]);
});

test("what texelpad does not know is listed, and raises no false alarm", async ({ check, inPage }) => {
  await skipWithout(inPage, "buffer_view");
  const source = kernel(
    `(*bufferView<array<u32, 8>>(&raw, 0))[i] = 1; // BUG
    _ = 1 / zero;`,
    "@group(0) @binding(0) var<storage, read_write> raw: buffer<64>;",
  );
  const { findings, unchecked } = await check(source);
  expect(findings).toMatchObject([{ code: "undefined-math" }]);
  expect(unchecked).toContainEqual({ line: lineOf(source), reason: said(/does not understand `bufferView/) });
});

test("a fault in the rewriting is reported as ours", async ({ check, inPage, open }) => {
  await open();
  await inPage(() => {
    const { createShaderModule } = GPUDevice.prototype;
    GPUDevice.prototype.createShaderModule = function ({ code }) {
      return createShaderModule.call(this, { code: code.replace(/(function0\(\) +\{)/, "$1 spoilt();") });
    };
  });
  const source = `@compute @workgroup_size(1) fn spoilt_one() {}${kernel("_ = 1 / zero;")}`;
  expect(outline(await check(source))).toEqual([
    ["undefined-math", 6, 8],
    [
      "unchecked",
      1,
      said(/spoilt_one was not checked: texelpad failed to rewrite it, which is no fault of the shader's/),
    ],
  ]);
});

test("probes keep uniformity, constants, order and the shader's own names", async ({ page, inPage }) => {
  await page.addScriptTag({ path: "tests/pages/support/outputs.js" });
  const source = testShader("awkward");
  const result = await inPage(
    async (source) => checkAndCompare(await loadPad(source, {}, { params: { max: 3 } }), 2),
    source,
  );
  expect(result).toEqual({ ...CLEAN, differing: [] });
});

test("a place that goes wrong may still decide whether a barrier is reached", async ({ check }) => {
  const source = kernel(
    "var x = vec2(1.0); x[u32(zero) + 2] /= zero; if sqrt(zero - 1) + x.y > 0 { workgroupBarrier(); }",
  );
  expect(outline(await check(source))).toEqual([
    ["out-of-bounds", 6, 8],
    ["undefined-math", 6, 8],
    ["undefined-math", 6, 8],
  ]);
});

test("an entry that passes too many barriers is not said to be free of races", async ({ check }) => {
  const source = kernel(
    `for (var k = 0; k < 66000; k++) { ${"workgroupBarrier();".repeat(16)} } flag = i;`,
    "var<workgroup> flag: u32;",
  );
  expect(outline(await check(source.replace("size(8)", "size(129)")))).toEqual([
    ["unchecked", 4, said(/1,048,575 barriers/)],
  ]);
});

test("a network of thousands of products is checked, and so is a sum of 500 terms", async ({ check }) => {
  const neuron = (n) =>
    `let a${n} = sin(${range(n)
      .map((k) => `${(Math.sin(n * k + 1) * 3).toFixed(3)} * a${k}`)
      .join(" + ")});`;
  const source = kernel(`let a0 = f32(i); ${range(80)
    .map((n) => neuron(n + 1))
    .join("")}
    _ = ${Array(500).fill("a0").join(" + ")} + a80 / zero;`);
  expect(outline(await check(source))).toEqual([["undefined-math", 7, 8]]);
});
