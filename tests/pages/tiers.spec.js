// The texture format tiers, in a Chromium that has them. tests/tiers/ makes that browser.

import { expect, skipIf, test } from "./support/fixtures.js";
import { MAIN, storage } from "./support/shaders.js";

// These tests watch the engine ask for its device.
test.use({ startsFresh: true });

test.beforeEach(async ({ inPage }) => {
  // The browser that scripts/test makes must have the tiers, and fails these tests if it has not.
  if (process.env.TIERS_CHROMIUM) return;
  const hasTiers = await inPage(async () =>
    (await navigator.gpu.requestAdapter()).features.has("texture-formats-tier2"),
  );
  skipIf(!hasTiers, "This browser lacks the texture format tiers. Set TIERS_CHROMIUM to one that has them.");
});

/** Keeps in `asked` each descriptor that the page gives to these WebGPU methods. */
function noteDescriptors() {
  window.asked = {};
  for (const [type, method] of [
    [GPUAdapter, "requestDevice"],
    [GPUDevice, "createTexture"],
    [GPUDevice, "createBindGroupLayout"],
  ]) {
    const real = type.prototype[method];
    type.prototype[method] = function (descriptor) {
      asked[method] = [...(asked[method] ?? []), descriptor];
      return real.call(this, descriptor);
    };
  }
}

test("the tiers are requested, and their formats reach the browser", async ({ inPage }) => {
  await inPage(noteDescriptors);
  const norms = ["r", "rg", "rgba"].flatMap((channels) => [`${channels}16unorm`, `${channels}16snorm`]);
  const cases = [
    ...[...norms, "r8snorm"].map((format) => [format, "write", "write-only", 1]),
    ["rgba16float", "read_write", "read-write", 2],
  ];
  for (const [format, wgslAccess, access, tier] of cases) {
    const seen = await inPage(
      async (source) => {
        const pad = await loadPad(source);
        return {
          texture: asked.createTexture.at(-1).format,
          layout: asked.createBindGroupLayout.at(-1).entries[0].storageTexture,
          needs: pad.portability,
          pixel: await firstPixel(pad),
        };
      },
      storage(`${format}, ${wgslAccess}`),
    );
    expect(seen).toMatchObject({
      texture: format,
      layout: { format, access },
      needs: [{ feature: `texture-formats-tier${tier}`, line: 2 }],
    });
    // The nearest that 8 signed bits come to 0.2 is 25/127, which is 50.2/255.
    expect(seen.pixel[0]).toBe(format === "r8snorm" ? 50 : 51);
  }
  expect(await inPage(() => asked.requestDevice[0].requiredFeatures)).toEqual(
    expect.arrayContaining(["texture-formats-tier1", "texture-formats-tier2"]),
  );
});

const each = (layouts, types) => layouts.flatMap((layout) => types.map((type) => layout + type));

// These lists are those of the WebGPU specification, and not of texelpad's own table.
const TIER1 = [
  ...each(["r8", "rg8"], ["unorm", "snorm", "uint", "sint"]),
  ...each(["r16", "rg16"], ["unorm", "snorm", "uint", "sint", "float"]),
  ...["rgba16unorm", "rgba16snorm", "rgb10a2uint", "rgb10a2unorm", "rg11b10ufloat"],
];
const TIER2 = [
  ...each(["r8", "rgba8"], ["unorm", "uint", "sint"]),
  ...each(["r16", "rgba16", "rgba32"], ["uint", "sint", "float"]),
];

/** The bits of a positive, normal float with this many bits of exponent and of mantissa. */
function floatBits(value, exponentBits, mantissaBits) {
  const exponent = Math.floor(Math.log2(value));
  const biased = exponent + 2 ** (exponentBits - 1) - 1;
  return (biased + value / 2 ** exponent - 1) * 2 ** mantissaBits;
}

const ENCODE = {
  unorm: (value, bits) => Math.round(value * (2 ** bits - 1)),
  snorm: (value, bits) => Math.round(value * (2 ** (bits - 1) - 1)),
  uint: (value) => value,
  sint: (value) => value,
  float: (value, bits) => (bits === 16 ? floatBits(value, 5, 10) : floatBits(value, 8, 23)),
  ufloat: (value, bits) => floatBits(value, 5, bits - 5),
};

/** For each kind of format, its WGSL type and a texel that no channel width rounds in two ways. */
const TEXELS = {
  unorm: ["vec4f", [0.2, 0.4, 0.8, 1]],
  snorm: ["vec4f", [-0.2, 0.4, -0.8, 1]],
  uint: ["vec4u", [200, 7, 90, 3]],
  sint: ["vec4i", [-100, 7, 90, -3]],
  float: ["vec4f", [0.75, 1.5, 12, 0.125]],
  ufloat: ["vec4f", [0.75, 1.5, 12, 1]],
};

/** A format's test texel as a WGSL value, and the bytes that storing it must give. */
function texelOf(format) {
  const [, layout, kind] = format.match(/^(.*\d)([a-z]+)$/);
  const widths = [...layout.matchAll(/([rgba]+)(\d+)/g)].flatMap(([, channels, bits]) =>
    [...channels].map(() => +bits),
  );
  const [type, values] = TEXELS[kind];
  let [packed, length] = [0n, 0];
  for (const [channel, bits] of widths.entries()) {
    packed |= BigInt.asUintN(bits, BigInt(ENCODE[kind](values[channel], bits))) << BigInt(length);
    length += bits;
  }
  const bytes = Array.from({ length: length / 8 }, (_, index) => Number((packed >> BigInt(8 * index)) & 0xffn));
  return { wgsl: `${type}(${values})`, bytes };
}

/** Runs each shader on 2×1 texels, and expects the format's test texel in both texels of `t`, and no finding. */
async function expectStored(inPage, formats, sourceOf) {
  const seen = await inPage(
    async (sources) => {
      const [pad, seen] = [addPad({ width: 2, height: 1 }), []];
      for (const source of sources) {
        await pad.load(source);
        const { format } = await pad.readTexture("t");
        const { findings, unchecked } = await pad.check({ frames: 1 });
        seen.push({ format, bytes: await texels(pad, "t"), findings, unchecked });
      }
      return seen;
    },
    formats.map((format) => sourceOf(format, texelOf(format).wgsl)),
  );
  const twice = ({ bytes }) => [...bytes, ...bytes];
  expect(seen).toEqual(
    formats.map((format) => ({ format, bytes: twice(texelOf(format)), findings: [], unchecked: [] })),
  );
}

const ENTRY = MAIN.replace("8, 8", "1");

test("each format of tier 1 is written, read as storage, and checked", async ({ inPage }) => {
  expect(TIER1).toHaveLength(23);
  await expectStored(
    inPage,
    TIER1,
    (format, texel) => `
      @group(0) @binding(0) var first: texture_storage_2d<${format}, write>;
      @group(0) @binding(1) var stored: texture_storage_2d<${format}, read>; // @from(first)
      @group(0) @binding(2) var t: texture_storage_2d<${format}, write>;
      ${ENTRY} { textureStore(first, id.xy, ${texel}); }
      ${ENTRY.replace("main", "copy")} { textureStore(t, id.xy, textureLoad(stored, id.xy)); }`,
  );
});

test("each format of tier 2 is read and written through one binding, and checked", async ({ inPage }) => {
  expect(TIER2).toHaveLength(15);
  await expectStored(
    inPage,
    TIER2,
    (format, texel) => `
      @group(0) @binding(0) var t: texture_storage_2d<${format}, read_write>;
      // @dispatch(1)
      ${ENTRY} { textureStore(t, vec2(0), ${texel}); }
      // @dispatch(1)
      ${ENTRY.replace("main", "copy")} { textureStore(t, vec2(1, 0), textureLoad(t, vec2(0))); }`,
  );
});

test("a race in a read_write texture of tier 2 is found, and its texel is traced", async ({ inPage }) => {
  const source = `@group(0) @binding(0) var t: texture_storage_2d<rgba16float, read_write>;
    ${MAIN} {
      let beside = textureLoad(t, id.xy ^ vec2(1, 0));
      textureStore(t, id.xy, vec4f(0.5, beside.g, 0, 1));
    }`;
  const { findings, writers } = await inPage(async (source) => {
    const pad = await loadPad(source, { width: 8, height: 8 });
    return { ...(await pad.check()), writers: (await pad.trace({ texture: "t", x: 3, y: 2 })).writers };
  }, source);
  expect(findings).toMatchObject([{ code: "race", resource: "t" }]);
  expect(writers).toMatchObject([{ invocation: [3, 2, 0], line: 4, value: [0.5, 0, 0, 1] }]);
});
