import { readFileSync } from "node:fs";
import { expect, expectOnScreen, png, screenPixels, skipWithout, test } from "./support/fixtures.js";
import { COUNTER, copyOf, MAIN, OUT, RED, solid, TINTED } from "./support/shaders.js";

// Much of what these tests set on a pad is set before the engine has loaded.
test.use({ startsFresh: true });

test("the canvas, the snapshot and the texture hold the same pixels", async ({ page, inPage }) => {
  const { snapshot, texture, size } = await inPage(async (source) => {
    const pad = await loadPad(source);
    const { format, width, height, depthOrArrayLayers, data } = await pad.readTexture("out");
    return {
      snapshot: [...(await pad.snapshot()).data],
      texture: [...data],
      size: [format, width, height, depthOrArrayLayers],
    };
  }, solid("vec2f(id.xy) * 5 / 255, 0.2, 1"));
  const expected = Array.from({ length: 37 * 23 }, (_, index) => [
    (index % 37) * 5,
    Math.floor(index / 37) * 5,
    51,
    255,
  ]).flat();
  expect(size).toEqual(["rgba8unorm", 37, 23, 1]);
  expect(texture).toEqual(expected);
  expect(snapshot).toEqual(expected);
  expect([...(await screenPixels(page.locator("texel-pad"))).data]).toEqual(expected);
});

test("the picture shows values as stored", async ({ inPage }) => {
  const storing = (format, value, annotation = "") =>
    `${OUT.replace("rgba8unorm", format)} // ${annotation}\n${MAIN} { textureStore(out, id.xy, ${value}); }`;
  for (const [source, expected] of [
    [storing("r32float", "vec4f(0.2)"), [51, 51, 51, 255]],
    [storing("rg32float", "vec4f(0.2, 9, 1, 1)"), [51, 255, 0, 255]],
    [storing("rgba16float", "vec4f(0.2, -1, 1, 0)"), [51, 0, 255, 255]],
    [storing("rgba32float", "vec4f(0.2, 0, 1, 1)", "@show(linear)"), [124, 0, 255, 255]],
    [storing("rgba16float", "vec4f(bitcast<f32>(0x7fc00000 + id.z), 0, 0, 1)", "@show(linear)"), [255, 0, 0, 255]],
    [storing("rgba8uint", "vec4u(10, 20, 30, 0)"), [10, 20, 30, 255]],
    [storing("r32uint", "vec4u(1)"), [255, 255, 255, 255]],
    [storing("r32float", "vec4f(f32(id.x & 1) * 0.4)", "@scale(2)"), [51, 51, 51, 255]],
  ]) {
    expect(await inPage(async (source) => firstPixel(await loadPad(source)), source), source).toEqual(expected);
  }
});

test("ping-pong takes no copy, and a steady frame creates nothing", async ({ inPage }) => {
  const { calls, alive } = await inPage(
    async (source) => {
      const pad = await loadPad(source);
      const calls = await countCalls(() => pad.step({ frames: 3 }));
      const cells = await texels(pad, "next", Uint32Array);
      return { calls, alive: cells.flatMap((cell, index) => (cell ? [[index % 37, Math.floor(index / 37)]] : [])) };
    },
    readFileSync("tests/shaders/glider.wgsl", "utf8"),
  );
  expect(alive.join(" ")).toBe("7,6 8,7 6,8 7,8 8,8");
  expect(calls).toEqual({ dispatchWorkgroups: 3, beginRenderPass: 1, submit: 3 });
});

test("step runs every frame, from the time that it is given", async ({ inPage }) => {
  const source = `struct U { time: f32, delta: f32, frame: u32 } @group(0) @binding(0) var<uniform> u: U;
    @group(0) @binding(1) var<storage, read_write> log: array<vec2f, 4>;
    @compute @workgroup_size(1) fn main() { log[u.frame] = vec2(u.time, u.delta); } // @dispatch(1)`;
  const log = await inPage(async (source) => {
    const pad = await loadPad(source);
    await pad.reset();
    await pad.step({ frames: 3, time: 10, delta: 0.5 });
    await pad.step({ delta: 2 });
    return words(pad, "log", Float32Array);
  }, source);
  expect(log).toEqual([10, 0.5, 10.5, 0.5, 11, 0.5, 13, 2]);
});

test("play runs frames, and pause stops them and time", async ({ inPage }) => {
  const source = `${COUNTER.replace("count++;", "count++; now = time;")}
    @group(0) @binding(2) var<uniform> time: f32; @group(0) @binding(3) var<storage, read_write> now: f32;`;
  const { paused, later, gap } = await inPage(async (source) => {
    const pad = await loadPad(source);
    pad.play();
    while ((await words(pad, "count"))[0] < 5) await animationFrames(1);
    pad.pause();
    const [paused, [before]] = [await words(pad, "count"), await words(pad, "now", Float32Array)];
    await animationFrames(20);
    const later = await words(pad, "count");
    await pad.step();
    return { paused, later, gap: (await words(pad, "now", Float32Array))[0] - before };
  }, source);
  expect(later).toEqual(paused);
  expect(gap).toBeCloseTo(1 / 60, 4);
});

test("calls that are not awaited take effect in order", async ({ inPage }) => {
  const pixel = await inPage(
    ([first, second]) => {
      const pad = addPad();
      pad.load(first);
      pad.load(second);
      pad.setParam("level", 0.4);
      return firstPixel(pad);
    },
    [RED, TINTED],
  );
  expect(pixel).toEqual([102, 0, 255, 255]);
});

test("a paused pad redraws on the screen when a parameter changes", async ({ page, inPage }) => {
  expect(await inPage(async (source) => (await loadPad(source, {}, { params: { level: 1 } })).params, TINTED)).toEqual({
    level: 1,
  });
  await expectOnScreen(page.locator("canvas"), [255, 0, 255]);
  await inPage(() => pad.setParam("level", 0));
  await expectOnScreen(page.locator("canvas"), [0, 0, 255]);
});

test("each kind of control sets its parameter", async ({ page, inPage }) => {
  const declarations = `struct P {
      size: u32,    // @range(0, 50, 5)
      tint: vec3f,  // @color
      on: u32,      // @toggle
      mode: i32,    // @choice("flat", "shaded")
      shift: vec2f,
      time: f32,
    }
    @group(0) @binding(1) var<uniform> p: P; override fancy = false;`;
  await inPage((source) => loadPad(source), solid("p.tint * f32(fancy), 1", declarations));
  await page.getByRole("slider", { name: "size" }).fill("35");
  await page.getByLabel("tint").fill("#ff3300");
  await page.getByLabel("on", { exact: true }).uncheck();
  await page.getByLabel("mode").selectOption("shaded");
  await page.getByLabel("shift.y value").fill("-250.5");
  await page.getByLabel("fancy").check();
  expect(await inPage(() => pad.params)).toEqual({
    size: 35,
    tint: [1, 0.2, 0],
    on: 0,
    mode: 1,
    shift: [1, -250.5],
    fancy: true,
  });
  await expectOnScreen(page.locator("canvas"), [255, 51, 0]);
});

test("the resolution is the attributes, else the first image, else the element", async ({ site, inPage }) => {
  site.files.set(
    "/photo.png",
    png(10, 5, () => [1, 2, 3, 255]),
  );
  const sizes = await inPage(async (source) => {
    const pad = await loadPad(source, {
      width: null,
      height: null,
      style: "width: 120px; height: 50px",
      "pixel-ratio": 1.5,
    });
    const sizes = [];
    for (const change of [
      () => {},
      () => pad.setImage("photo", "/photo.png"),
      () => (pad.width = 30),
      () => (pad.height = 7),
    ]) {
      await change();
      const { width, height } = await pad.readTexture("out");
      sizes.push(`${width}x${height}`);
    }
    return sizes;
  }, copyOf());
  expect(sizes).toEqual(["180x75", "10x5", "30x15", "30x7"]);
});

test("@image is relative to the shader, and srgb decodes it", async ({ site, inPage }) => {
  site.files.set(
    "/shaders/photo.png",
    png(37, 23, () => [188, 0, 255, 255]),
  );
  site.files.set("/shaders/plain.wgsl", copyOf('@image("photo.png")'));
  site.files.set("/shaders/linear.wgsl", copyOf('@image("photo.png", srgb)'));
  expect(await inPage(() => firstPixel(addPad({ src: "/shaders/plain.wgsl" })))).toEqual([188, 0, 255, 255]);
  expect(await inPage(() => firstPixel(addPad({ src: "/shaders/linear.wgsl" })))).toEqual([128, 0, 255, 255]);
});

test("an image is the first state of a simulation, and a reset brings it back", async ({ site, inPage }) => {
  site.files.set(
    "/seed.png",
    png(4, 4, () => [40, 0, 0, 255]),
  );
  const source = `@group(0) @binding(0) var state: texture_storage_2d<r32uint, read_write>; // @image("/seed.png")
    ${MAIN} { textureStore(state, id.xy, textureLoad(state, id.xy) + 1); }`;
  const values = await inPage(async (source) => {
    const pad = await loadPad(source);
    const first = (await texels(pad, "state", Uint32Array)).at(-1);
    await pad.reset();
    return [first, (await texels(pad, "state", Uint32Array)).at(-1)];
  }, source);
  expect(values).toEqual([41, 40]);
});

test("recent additions to WGSL run", async ({ inPage }) => {
  await skipWithout(inPage, "buffer_view", "linear_indexing");
  const source = `var<immediate> gain: u32; // @default(3)
    @group(0) @binding(0) var<storage, read_write> raw: buffer<16>;
    // @dispatch(1)
    @compute @workgroup_size(4) fn main(@builtin(global_invocation_index) index: u32) {
      bufferView<array<u32, 4>>(&raw, 0)[index] = index * gain;
    }`;
  expect(await inPage(async (source) => words(await loadPad(source), "raw"), source)).toEqual([0, 3, 6, 9]);
});

test("parameters set before a load wait for it, and one that does not fit is only a warning", async ({ inPage }) => {
  const { pixel, diagnostics } = await inPage(async () => {
    const source = `@group(0) @binding(0) var<uniform> level: f32;
      @group(0) @binding(1) var out: texture_storage_2d<rgba8unorm, write>;
      // @once
      @compute @workgroup_size(1) fn main() { textureStore(out, vec2(0), vec4f(level)); }`;
    const pad = Object.assign(document.createElement("texel-pad"), { width: 1, height: 1 });
    pad.params = { level: 0.2, levle: 1, other: null };
    await pad.load("not WGSL").catch(() => {});
    await pad.load(source);
    return { pixel: [...(await pad.readTexture("out")).data], diagnostics: pad.diagnostics };
  });
  expect(pixel).toEqual([51, 51, 51, 51]);
  expect(diagnostics).toMatchObject([
    { severity: "warning", message: expect.stringMatching(/no parameter named "levle".*level/) },
    { severity: "warning", message: expect.stringContaining("other must be a number") },
  ]);
});
