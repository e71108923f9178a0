import { hideFeature, preferCanvasFormat } from "./support/adapters.js";
import { expect, expectOnScreen, screenPixels, test } from "./support/fixtures.js";
import { copyOf, MAIN, OUT, solid, storage } from "./support/shaders.js";

// Several of these tests change the adapter before the engine asks for its device.
test.use({ startsFresh: true });

const RAMP = solid("vec2f(id.xy) * 5 / 255, 0.2, 1");

for (const [preferred, hidden, used] of [
  ["rgba8unorm", "", "rgba8unorm"],
  ["bgra8unorm", "", "bgra8unorm"],
  ["bgra8unorm", "bgra8unorm-storage", "rgba8unorm"],
]) {
  test(`@canvas matches the render pass, where ${preferred} is preferred${hidden && " and cannot be storage"}`, async ({
    page,
    inPage,
  }) => {
    await inPage(preferCanvasFormat, preferred);
    await inPage(hideFeature, hidden);
    const { snapshots, format, calls } = await inPage(
      async (sources) => {
        const pads = [await loadPad(sources[0]), await loadPad(sources[1])];
        const calls = await countCalls(() => pad.step());
        await animationFrames(3);
        const snapshots = await Promise.all(pads.map(async (pad) => [...(await pad.snapshot()).data]));
        return { snapshots, calls, format: (await pad.readTexture("out")).format };
      },
      [RAMP, RAMP.replace(";", "; // @canvas")],
    );
    expect([format, calls.beginRenderPass]).toEqual([used, undefined]);
    expect(snapshots[1]).toEqual(snapshots[0]);
    for (const canvas of await page.locator("canvas").all())
      expect([...(await screenPixels(canvas)).data]).toEqual(snapshots[0]);
  });
}

test("a simulation that writes the canvas can be read without moving on, and reset", async ({ inPage }) => {
  const source = `${OUT} // @canvas
    @group(0) @binding(1) var<storage, read_write> count: f32;
    @compute @workgroup_size(1) fn main() { count += 1; textureStore(out, vec2(0), vec4(count / 255)); } // @dispatch(1)`;
  const reds = await inPage(async (source) => {
    const pad = await loadPad(source);
    await pad.step({ frames: 4 });
    await animationFrames(3);
    const reds = [(await firstPixel(pad))[0], (await texels(pad, "out"))[3]];
    await pad.reset();
    return [...reds, (await firstPixel(pad))[0]];
  }, source);
  expect(reds).toEqual([5, 5, 0]);
});

test("only the features and limits that the adapter reports are requested", async ({ inPage }) => {
  const { requested, offered, reported } = await inPage(async () => {
    delete GPUSupportedLimits.prototype.maxInterStageShaderVariables;
    const reported = await texelpad.capabilities();
    const { features, limits } = await navigator.gpu.requestAdapter();
    const offered = {
      requiredFeatures: [...features],
      requiredLimits: Object.fromEntries(Object.keys(GPUSupportedLimits.prototype).map((name) => [name, limits[name]])),
    };
    return { requested: gpuSpy.requests[0], offered, reported };
  });
  expect(requested.requiredLimits).toEqual(offered.requiredLimits);
  expect(requested.requiredFeatures.sort()).toEqual(offered.requiredFeatures.sort());
  expect(reported).toMatchObject({
    limits: offered.requiredLimits,
    features: expect.arrayContaining(offered.requiredFeatures),
  });
});

test("read_write beyond the r32 formats is refused at its line, with the way round", async ({ inPage }) => {
  for (const format of ["rgba16float", "rgba32float"]) {
    const { diagnostics } = await inPage(
      (source) => refusal(() => loadPad(source, { "core-only": "" })),
      storage(`${format}, read_write`),
    );
    expect(diagnostics).toMatchObject([
      { line: 2, message: expect.stringMatching(/texture-formats-tier2.*r32float.*@from\(t\)/) },
    ]);
  }
});

test("the portability report has each need's line, and core-only refuses them", async ({ inPage }) => {
  const source = `enable subgroups;${storage("bgra8unorm, write")}
    var<workgroup> tile: array<vec4f, 1500>;
    @compute @workgroup_size(1) fn big() { tile[0] = vec4f(); } // @dispatch(1)`;
  expect(await inPage(async (source) => (await loadPad(source)).portability, source)).toMatchObject([
    { feature: "subgroups", line: 1 },
    { feature: "bgra8unorm-storage", line: 2 },
    { limit: "maxComputeWorkgroupStorageSize", value: 24000, baseline: 16384, line: 5 },
  ]);
  const { message } = await inPage((source) => refusal(() => loadPad(source, { "core-only": "" })), source);
  expect(message).toContain('enable subgroups needs "subgroups"');
});

test("a float32 texture binds without float32-filterable, and its sampler turns nearest", async ({ inPage }) => {
  await inPage(hideFeature, "float32-filterable");
  const source = solid(
    "textureSampleLevel(t, s, vec2(0.4), 0)",
    "@group(0) @binding(1) var t: texture_2d<f32>; @group(0) @binding(2) var s: sampler;",
  );
  const pixel = await inPage(async (source) => {
    const pad = await loadPad(source);
    await pad.createTexture("t", { format: "r32float", size: { width: 2 } });
    await pad.writeTexture({ texture: "t" }, new Float32Array([0.2, 1]), {}, [2]);
    return firstPixel(pad);
  }, source);
  expect(pixel).toEqual([51, 0, 0, 255]);
});

test("sRGB cannot be storage, and an sRGB picture is encoded exactly once", async ({ inPage }) => {
  const { broken, pixel } = await inPage(async (source) => {
    const descriptor = { format: "rgba8unorm-srgb", size: [1, 1] };
    const pad = await loadPad(source);
    await pad.createTexture("photo", descriptor);
    await pad.writeTexture({ texture: "photo" }, new Uint8Array([188, 50, 0, 255]), {}, [1, 1]);
    return { broken: await texelpad.checkTexture({ ...descriptor, usage: 8 }), pixel: await firstPixel(pad) };
  }, copyOf("@show(linear)"));
  expect(broken).toEqual([
    { rule: "storage-format", message: expect.stringContaining("Use rgba8unorm, and encode to sRGB once") },
  ]);
  expect(pixel).toEqual([188, 50, 0, 255]);
});

test("a texture of any kind can be the picture", async ({ inPage }) => {
  const written = (shape, at) =>
    `${OUT.replace("2d", shape)}\n${MAIN} { textureStore(out, ${at}, vec4f(0.2, f32(id.z) / 255, 0, 1)); }`;
  const card = (type) => `@group(0) @binding(0) var t: ${type}; // @show\n${MAIN} {}`;
  for (const [source, expected] of [
    [written("1d", "id.x"), [51, 0, 0, 255]],
    [written("2d_array", "id.xy, id.z"), [51, 0, 0, 255]],
    [written("3d", "id"), [51, 32, 0, 255]],
    ...["1d<f32>", "2d<u32>", "2d_array<f32>", "3d<f32>", "cube<f32>", "cube_array<u32>", "depth_2d", "depth_cube"].map(
      (type) => [card(`texture_${type}`), [235, 235, 235, 255]],
    ),
    [card("texture_2d<i32>"), [235, 235, 235, 255]],
    [card("texture_multisampled_2d<f32>"), [0, 0, 0, 255]],
  ]) {
    expect(await inPage(async (source) => firstPixel(await loadPad(source)), source), source).toEqual(expected);
  }
});

test("a refused texture or write leaves the one that was there", async ({ inPage }) => {
  const { messages, kept } = await inPage(async (source) => {
    const pad = await loadPad(source);
    await pad.createTexture("photo", { format: "r8unorm", size: [3, 1] });
    await pad.writeTexture(
      { texture: "photo", origin: { x: 1 } },
      new Uint8Array([9, 1, 2]).subarray(1),
      {},
      { width: 2 },
    );
    const messages = [];
    for (const call of [
      () => pad.createTexture("photo", { format: "r8unorm", size: [2 ** 32 - 1, 2 ** 32 - 1] }),
      () => pad.createTexture("photo", { format: "rgba32float", size: [8192, 8192, 200] }),
      () => pad.createTexture("photo", { format: "r8unrom", size: [1] }),
      () => pad.createTexture("photo", { format: "r8uint", size: [1] }),
      () => pad.writeTexture({ texture: "photo" }, new Uint8Array(2), {}, [3]),
      () => pad.readTexture("photo", { mipLevel: 1 }),
    ]) {
      messages.push((await refusal(call)).message);
    }
    return { messages, kept: await texels(pad, "photo") };
  }, copyOf());
  const causes = [
    "maxTextureDimension2D",
    "the limit is 1 GiB",
    "Did you mean r8unorm?",
    "needs a float",
    "this copy needs 3",
    "mipLevel is 1",
  ];
  expect(messages).toEqual(causes.map((cause) => expect.stringContaining(cause)));
  expect(kept).toEqual([0, 1, 2]);
});

test("a texture that is replaced is destroyed", async ({ inPage }) => {
  const counts = await inPage(async (source) => {
    const pad = await loadPad(source);
    const before = gpuSpy.live.size;
    for (let side = 1; side < 20; side++) {
      pad.width = side;
      await pad.createTexture("photo", { format: "r8unorm", size: [side] });
      await pad.snapshot();
    }
    return [before, gpuSpy.live.size];
  }, copyOf());
  expect(counts[1]).toBe(counts[0]);
});

test("a hidden or empty pad keeps its last size, and follows again when shown", async ({ page, inPage }) => {
  const widths = await inPage(async (source) => {
    const pad = await loadPad(source, { width: null, height: null, paused: null, style: "width: 64px" });
    const widths = [];
    for (const style of ["display: none", "width: 0", "width: 96px"]) {
      pad.style.cssText = style;
      await animationFrames(3);
      await pad.step();
      widths.push((await pad.snapshot()).width);
    }
    return widths;
  }, solid("0, 1, 0, 1"));
  expect(widths).toEqual([64, 64, 96]);
  await expectOnScreen(page.locator("canvas"), [0, 255, 0]);
});

test("a pad is rebuilt after a device loss, and says so", async ({ page, inPage }) => {
  await inPage((source) => loadPad(source), solid("0, 1, 0, 1"));
  const said = page.waitForEvent("console", (message) => message.text().includes("device was lost"));
  await inPage(() => gpuSpy.devices[0].destroy());
  await said;
  await expect.poll(() => inPage(() => gpuSpy.devices.length)).toBe(2);
  await expectOnScreen(page.locator("canvas"), [0, 255, 0]);
});

test("a misspelt feature or limit gets a warning with the nearest name, and a real one none", async ({
  page,
  inPage,
}) => {
  const warnings = [];
  page.on("console", (message) => message.text().startsWith("texelpad:") && warnings.push(message.text()));
  const rules = await inPage(async () => {
    const texture = { format: "r8unorm", size: [4, 4], usage: GPUTextureUsage.STORAGE_BINDING };
    const { features, limits } = await navigator.gpu.requestAdapter();
    await texelpad.checkTexture(texture, { features, limits });
    await texelpad.checkTexture(texture, await texelpad.capabilities());
    await texelpad.formats({ features: ["shader-f16", "float32-filtrable"] });
    await texelpad.checkWrite(texture, {}, 16, { bytesPerRow: 4 }, [4, 4], { limits: { maxTextureDimention2D: 2 } });
    const rulesWith = async (features) => (await texelpad.checkTexture(texture, { features })).map(({ rule }) => rule);
    return [await rulesWith(["tier1"]), await rulesWith(["texture-formats-tier1"].values())];
  });
  expect(rules).toEqual([["storage-format"], []]);
  expect(warnings).toEqual([
    'texelpad: "float32-filtrable" is not a known feature, so it has no effect. Did you mean "float32-filterable"?',
    'texelpad: "maxTextureDimention2D" is not a known limit, so it has no effect. Did you mean "maxTextureDimension2D"?',
    'texelpad: "tier1" is not a known feature, so it has no effect. Did you mean "texture-formats-tier1"?',
  ]);
  const { message } = await inPage(() => refusal(() => texelpad.formats({ features: "shader-f16" })));
  expect(message).toBe('options.features must be an array, as in ["shader-f16"].');
});
