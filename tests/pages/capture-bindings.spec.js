// Records every kind of binding, and checks that the app does not notice the recorder.

import { expect, said, skipWithout } from "./support/fixtures.js";
import { outline, test } from "./support/recording.js";

/**
 * Runs in the page. It dispatches twice a shader that stores `value`, a `vec4`, for each of 8 values of `i`. An assertion
 * says that the buffer has that value already. It must fail in the first dispatch, and hold in the second if the check
 * gives the shader the very input that the app did.
 */
function defineReplay() {
  window.replayed = async (declarations, value, makeResources) => {
    const kernel = pipeline(`@group(0) @binding(0) var<storage, read_write> seen: array<vec4u>; ${declarations}
      @compute @workgroup_size(8) fn main(@builtin(local_invocation_index) i: u32) {
        let value = bitcast<vec4u>(${value});
        // @assert(all(seen[i] == value))
        seen[i] = value;
      }`);
    const seen = buffer(32);
    const capture = await captured(() => {
      const step = [kernel, [seen, ...makeResources()]];
      dispatch(step, step);
    });
    const { findings, unchecked } = await capture.check();
    const { data, ...texture } = await capture.read(0, "t");
    const values = new Set(await wordsIn(capture, 1, "seen"));
    return { verdict: { findings, unchecked }, texture, bytes: [...data], distinct: values.size };
  };
  /** Makes a texture whose bytes count up, and that has no COPY_SRC. */
  window.counting = (descriptor, [blockSide, blockBytes], aspect = "all") => {
    const texture = device.createTexture({ usage: 6, ...descriptor });
    for (let mipLevel = 0; mipLevel < texture.mipLevelCount; mipLevel++) {
      const [columns, rows] = [texture.width, texture.height].map((it) =>
        Math.ceil(Math.max(it >> mipLevel, 1) / blockSide),
      );
      const depth = texture.dimension === "3d" ? texture.depthOrArrayLayers >> mipLevel : texture.depthOrArrayLayers;
      const bytes = Uint8Array.from(
        { length: columns * rows * depth * blockBytes },
        (_, at) => (at * 7 + mipLevel) % 101,
      );
      const size = [columns * blockSide, rows * blockSide, depth];
      device.queue.writeTexture(
        { texture, mipLevel, aspect },
        bytes,
        { bytesPerRow: columns * blockBytes, rowsPerImage: rows },
        size,
      );
    }
    return texture;
  };
  /** Makes a 4×2 texture in which a draw has given each sample another colour or depth. */
  window.drawn = (format, sampleCount) => {
    const isDepth = format.startsWith("depth");
    const value = "(floor(at.x) + 0.5 + 4 * f32(sample)) / 32";
    const output = isDepth
      ? `@builtin(frag_depth) f32 { return ${value}; }`
      : `@location(0) vec4f { return vec4(${value}, 1, 0, 1); }`;
    const module = device.createShaderModule({
      code: `@vertex fn corner(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f { return vec4f(vec2f(vec2(i & 1, i >> 1)) * 4 - 1, 0, 1); }
        @fragment fn shade(@builtin(position) at: vec4f, @builtin(sample_index) sample: u32) -> ${output}`,
    });
    const texture = device.createTexture({ size: [4, 2], format, sampleCount, usage: 20 });
    const stencil = format.includes("stencil") && {
      stencilLoadOp: "clear",
      stencilStoreOp: "store",
      stencilClearValue: 9,
    };
    const view = texture.createView();
    const attachments = isDepth
      ? {
          colorAttachments: [],
          depthStencilAttachment: { view, depthLoadOp: "clear", depthStoreOp: "store", depthClearValue: 1, ...stencil },
        }
      : { colorAttachments: [{ view, loadOp: "clear", storeOp: "store" }] };
    const drawing = device.createRenderPipeline({
      layout: "auto",
      vertex: { module },
      fragment: { module, targets: isDepth ? [] : [{ format }] },
      multisample: { count: sampleCount },
      ...(isDepth && { depthStencil: { format, depthWriteEnabled: true, depthCompare: "always" } }),
    });
    submit((encoder) => {
      const pass = encoder.beginRenderPass(attachments);
      pass.setPipeline(drawing);
      pass.draw(3);
      pass.end();
    });
    return texture;
  };
}

const t = (type, sampler) =>
  `@group(0) @binding(1) var t: ${type}; ${sampler ? `@group(0) @binding(2) var s: ${sampler};` : ""}`;
const counted = (start, length, mip = 0) => Array.from({ length }, (_, at) => ((start + at) * 7 + mip) % 101);
const floats = (...values) => [...new Uint8Array(Float32Array.from(values).buffer)];
const depths = (samples) => Array.from({ length: samples * 8 }, (_, at) => ((at % 4) + 0.5 + 4 * (at >> 3)) / 32);

/** Each has a declaration, an expression, its resources, and then the format, size and bytes that `read` must give. */
const TEXTURES = {
  "an sRGB view of a layer's mip levels, with a sampler that repeats": [
    t("texture_2d<f32>", "sampler"),
    "textureSampleLevel(t, s, vec2(f32(i) * 0.3, 0.4), f32(i) / 8)",
    `[counting({ size: [12, 8, 3], mipLevelCount: 3, format: "rgba8unorm", viewFormats: ["rgba8unorm-srgb"] }, [1, 4])
        .createView({ format: "rgba8unorm-srgb", dimension: "2d", baseMipLevel: 1, baseArrayLayer: 2 }),
      device.createSampler({ addressModeU: "mirror-repeat", minFilter: "linear", magFilter: "linear", mipmapFilter: "linear", lodMaxClamp: 0.6 })]`,
    ["rgba8unorm-srgb", 6, 4, 1, counted(192, 96, 1)],
  ],
  "a 1D texture that is bound with no view": [
    t("texture_1d<i32>"),
    "textureLoad(t, i, 0)",
    `[counting({ size: [9], dimension: "1d", format: "rg16sint" }, [1, 4])]`,
    ["rg16sint", 9, 1, 1, counted(0, 36)],
  ],
  "a mip level of a 3D texture": [
    t("texture_3d<u32>"),
    "textureLoad(t, vec3(i & 1, (i >> 1) & 1, i >> 2), 0)",
    `[counting({ size: [4, 4, 4], dimension: "3d", mipLevelCount: 2, format: "r8uint" }, [1, 1]).createView({ baseMipLevel: 1 })]`,
    ["r8uint", 2, 2, 2, counted(0, 8, 1)],
  ],
  "a cube among other layers": [
    t("texture_cube<f32>", "sampler"),
    "textureSampleLevel(t, s, vec3f(vec3(i & 1, i & 2, i & 4)) - 0.7, 0)",
    `[counting({ size: [2, 2, 8], format: "rgb10a2unorm" }, [1, 4]).createView({ dimension: "cube", baseArrayLayer: 1 }), device.createSampler()]`,
    ["rgb10a2unorm", 2, 2, 6, counted(16, 96)],
  ],
  "a compressed mip level that is no whole number of blocks": [
    t("texture_2d<f32>"),
    "textureLoad(t, vec2(i % 6, i / 2), 0)",
    `[counting({ size: [12, 12], mipLevelCount: 2, format: "etc2-rgb8unorm" }, [4, 8]).createView({ baseMipLevel: 1 })]`,
    ["etc2-rgb8unorm", 6, 6, 1, counted(0, 32, 1)],
  ],
  "a storage texture that is only read": [
    t("texture_storage_2d<rgba16uint, read>"),
    "textureLoad(t, vec2(i, 0))",
    `[counting({ size: [8, 1], format: "rgba16uint", usage: 10 }, [1, 8]).createView()]`,
    ["rgba16uint", 8, 1, 1, counted(0, 64)],
  ],
  "depth16unorm, with a sampler that compares": [
    t("texture_depth_2d", "sampler_comparison"),
    "vec4(textureSampleCompareLevel(t, s, vec2(f32(i) / 8, 0), 0.2) + 1)",
    `[counting({ size: [8, 1], format: "depth16unorm" }, [1, 2]).createView(), device.createSampler({ compare: "greater" })]`,
    ["depth16unorm", 8, 1, 1, counted(0, 16)],
  ],
  "the stencil of a depth and stencil texture": [
    t("texture_2d<u32>"),
    "vec4(textureLoad(t, vec2(i, 0), 0).x)",
    `[counting({ size: [8, 1], format: "depth24plus-stencil8" }, [1, 1], "stencil-only").createView({ aspect: "stencil-only" })]`,
    ["stencil8", 8, 1, 1, counted(0, 8)],
  ],
  "depth32float, which no copy can fill": [
    t("texture_2d<f32>"),
    "vec4(textureLoad(t, vec2(i % 4, i / 4), 0).x)",
    `[drawn("depth32float", 1).createView()]`,
    ["depth32float", 4, 2, 1, floats(...depths(1))],
  ],
  "depth24plus, which no copy can read": [
    t("texture_depth_2d"),
    "vec4(textureLoad(t, vec2(i % 4, i / 4), 0))",
    `[drawn("depth24plus-stencil8", 1).createView({ aspect: "depth-only" })]`,
    ["depth32float", 4, 2, 1, floats(...depths(1))],
  ],
  "a multisampled depth": [
    t("texture_depth_multisampled_2d"),
    "vec4(textureLoad(t, vec2(i / 4, 0), i % 4))",
    `[drawn("depth32float", 4).createView()]`,
    ["depth32float", 4, 2, 4, floats(...depths(4))],
  ],
  "a multisampled colour": [
    t("texture_multisampled_2d<f32>"),
    "textureLoad(t, vec2(i / 4, 0), i % 4)",
    `[drawn("rgba16float", 4).createView()]`,
    ["rgba32float", 4, 2, 4, floats(...depths(4).flatMap((red) => [red, 1, 0, 1]))],
  ],
  "an external texture": [
    t("texture_external"),
    "round(textureLoad(t, vec2(i % 2, 0)))",
    `[device.importExternalTexture({ source: window.frame = new VideoFrame(Uint8Array.of(255, 0, 0, 255, 0, 0, 255, 255),
        { format: "RGBA", codedWidth: 2, codedHeight: 1, timestamp: 0 }) })]`,
    ["rgba32float", 2, 1, 1, floats(1, 0, 0, 1, 0, 0, 1, 1)],
  ],
};

test("every kind of texture is read as it was, and given to the check as it was", async ({ inApp }) => {
  await inApp(defineReplay);
  for (const [name, [declarations, value, resources, expected]] of Object.entries(TEXTURES)) {
    const { verdict, texture, bytes, distinct } = await inApp(
      `replayed(${JSON.stringify(declarations)}, "${value}", () => ${resources})`,
    );
    const [format, width, height, depthOrArrayLayers, expectedBytes] = expected;
    expect
      .soft({ ...texture, bytes }, name)
      .toEqual({ format, width, height, depthOrArrayLayers, bytes: expectedBytes });
    expect.soft(outline(verdict), name).toEqual([["assert", 4, 0, 1]]);
    expect.soft(distinct, name).toBeGreaterThan(1);
  }
});

test("the canvas is recorded as storage, with the configuration that the app gave", async ({ inApp }) => {
  const result = await inApp(async () => {
    const context = Object.assign(document.createElement("canvas"), { width: 3, height: 2 }).getContext("webgpu");
    context.configure({ device, format: "rgba8unorm", usage: GPUTextureUsage.STORAGE_BINDING });
    const kernel = pipeline(`@group(0) @binding(0) var screen: texture_storage_2d<rgba8unorm, write>;
      @compute @workgroup_size(3, 2) fn main(@builtin(global_invocation_id) id: vec3u) { textureStore(screen, id.xy, vec4f(vec2f(id.xy), 0, 255) / 255); }`);
    const capture = await captured(() => dispatch([kernel, [context.getCurrentTexture().createView()]]));
    const usages = [context.getConfiguration().usage, context.getCurrentTexture().usage];
    return {
      usages,
      before: await wordsIn(capture, 0, "screen"),
      after: await wordsIn(capture, 0, "screen", { after: true }),
      ...(await capture.check()),
    };
  });
  const after = [0, 1, 2, 256, 257, 258].map((it) => it + 0xff000000);
  expect(result).toEqual({ usages: [8, 8], before: Array(6).fill(0), after, findings: [], unchecked: [], prints: [] });
});

test("immediates carry over a split pass, and are read and checked", async ({ inApp }) => {
  await skipWithout(inApp, "immediate_address_space");
  const result = await inApp(async () => {
    const kernel = pipeline(`requires immediate_address_space; var<immediate> step: vec2u;
      @group(0) @binding(0) var<storage, read_write> xs: array<u32>;
      @compute @workgroup_size(1) fn main() { xs[step.x] += step.y; }`);
    const xs = buffer(2, USAGE.STORAGE | USAGE.COPY_SRC);
    const capture = await captured(() =>
      submit((encoder) => {
        const [pass, data] = [encoder.beginComputePass(), Uint32Array.of(9, 1, 5)];
        pass.setPipeline(kernel);
        pass.setBindGroup(0, bind(kernel, [xs]));
        pass.setImmediates(0, data, 1);
        data.fill(7);
        for (const _ of [1, 2]) pass.dispatchWorkgroups(1);
        pass.setImmediates(0, Uint32Array.of(2, 0), 0, 1);
        pass.dispatchWorkgroups(1);
        pass.end();
      }),
    );
    return [await wordsIn(capture, 1, "xs", { after: true }), await wordsIn(capture, 2, "step"), await capture.check()];
  });
  expect([...result.slice(0, 2), outline(result[2])]).toEqual([[0, 10], [2, 5], [["out-of-bounds", 3, 2, 1]]]);
});

test("a split pass writes each of its timestamps once, at its own end", async ({ inApp }) => {
  const { writes, times, sums } = await inApp(async () => {
    const [kernel, xs] = [pipeline(DOUBLE), buffer(Array(8).fill(1))];
    const querySet = device.createQuerySet({ type: "timestamp", count: 2 });
    const times = buffer(4, GPUBufferUsage.QUERY_RESOLVE | USAGE.COPY_SRC);
    const [writes, begin] = [[], GPUCommandEncoder.prototype.beginComputePass];
    const capture = await captured(() =>
      submit((encoder) => {
        const pass = encoder.beginComputePass({
          timestampWrites: { querySet, beginningOfPassWriteIndex: 0, endOfPassWriteIndex: 1 },
        });
        pass.setPipeline(kernel);
        pass.setBindGroup(0, bind(kernel, [xs]));
        for (const _ of [1, 2, 3]) pass.dispatchWorkgroups(1);
        pass.end();
        encoder.resolveQuerySet(querySet, 0, 2, times, 0);
        GPUCommandEncoder.prototype.beginComputePass = function (descriptor) {
          writes.push(
            [
              descriptor.timestampWrites?.beginningOfPassWriteIndex,
              descriptor.timestampWrites?.endOfPassWriteIndex,
            ].join(),
          );
          return begin.call(this, descriptor);
        };
      }),
    );
    const sums = await Promise.all([0, 1, 2].map(async (index) => (await wordsIn(capture, index, "xs"))[0]));
    return { writes: writes.filter((it) => it !== ","), sums, times: await read(times) };
  });
  expect([writes, sums]).toEqual([
    ["0,", ",1"],
    [1, 2, 4],
  ]);
  const [start, end] = new BigUint64Array(Uint32Array.from(times).buffer);
  expect([start > 0n, end >= start]).toEqual([true, true]);
});

test("the app keeps its usages and its errors, and may destroy what it has submitted", async ({ inApp }) => {
  const result = await inApp(async () => {
    class Descriptor {
      get size() {
        return 32;
      }
      get usage() {
        return USAGE.STORAGE;
      }
    }
    const xs = device.createBuffer(new Descriptor());
    const texture = device.createTexture({ label: "photo", size: [1], format: "r8unorm", usage: 4 });
    const [kernel, errors] = [pipeline(DOUBLE), []];
    const capture = await captured(async () => {
      errors.push(await errorOf(() => device.createBuffer({ size: 4, usage: 0 })));
      errors.push(
        await errorOf(() => submit((encoder) => encoder.copyTextureToBuffer({ texture }, { buffer: buffer(1) }, [1]))),
      );
      errors.push(await errorOf(() => dispatch([kernel, [xs]], [kernel, [buffer(8)], 70_000])));
      errors.push(
        await errorOf(() => {
          dispatch([kernel, [xs]]);
          xs.destroy();
        }),
      );
    });
    const kinds = capture.errors.map(({ kind }) => kind);
    return {
      usages: [xs.usage, texture.usage],
      errors,
      kinds,
      count: capture.dispatches.length,
      words: await wordsIn(capture, 0, "xs"),
    };
  });
  expect(result).toEqual({
    usages: [128, 4],
    errors: [said(/usage/i), said(/"photo".*CopySrc/s), said(/70000/), null],
    kinds: ["handled", "handled", "handled"],
    count: 1,
    words: Array(8).fill(0),
  });
});

test("a buffer is taken as unchanged only if the shader's text proves it", async ({ inApp }) => {
  const stores = [
    "(xs)[0] = 1;",
    "for (xs[0] = 1; false;) {}",
    "for (var i = 0; i < 1; xs[0]++) { i++; }",
    "if true {} /* a /* nested // */ comment */ xs[0] = 1;",
    "// xs is only read.\n *&xs[0] = 1;",
    "put(& xs);",
  ];
  const afters = await inApp(async (stores) => {
    const kernels = stores.map((store) =>
      pipeline(`const OUT = 1 - 1; @binding(OUT) @ group(0x0) var<storage, read_write> xs: array<u32>;
        fn put(to: ptr<storage, array<u32>, read_write>) { to[0] = 1; }
        @compute @workgroup_size(1) fn main() { ${store} }`),
    );
    const capture = await captured(() => dispatch(...kernels.map((it) => [it, [buffer(1)]])));
    return Promise.all(stores.map((_, index) => wordsIn(capture, index, "xs", { after: true })));
  }, stores);
  expect(afters).toEqual(stores.map(() => [1]));
});
