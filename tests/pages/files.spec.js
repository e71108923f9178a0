// Texture files arrive exactly. NumPy and OpenEXR write those of their formats, and say what should be found.

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import { hideFeature } from "./support/adapters.js";
import { expect, expectOnScreen, fetchedFromBuild, png, test } from "./support/fixtures.js";
import { filesFrom } from "./support/python.js";
import { copyOf, MAIN, solid, testShader } from "./support/shaders.js";

test.beforeEach(({ site }) => {
  site.folders["/shaders/"] = "tests/shaders";
});

const holding = (type) => `@group(0) @binding(0) var t: ${type};\n${MAIN} { _ = t; }`;

/** Gives each file to a texture of its type, and expects its format, size and bytes. */
async function expectTextures(inPage, files) {
  const found = await inPage(
    async (files) => {
      const [pad, all] = [addPad(), []];
      for (const { name, source } of files) {
        if (pad.source !== source) await pad.load(source);
        const notes = await pad.setImage("t", `/${name}`);
        const { format, width, height, depthOrArrayLayers, data } = await pad.readTexture("t");
        all.push({
          name,
          format,
          size: [width, height, depthOrArrayLayers],
          bytes: base64(data),
          codes: notes.map(({ code }) => code),
        });
      }
      return all;
    },
    files.map(({ name, type = "texture_2d<f32>" }) => ({ name, source: holding(type) })),
  );
  expect(found).toEqual(files.map(({ type, codes = [], ...expected }) => ({ codes, ...expected })));
}

for (const [name, View, expected, tolerance] of [
  ["dds-odd-size", Uint8Array, (x, y) => (((x >> 2) + (y >> 2)) % 2 ? [255, 0, 0, 255] : [0, 0, 255, 255]), 0],
  ["ktx2-zstd", Uint8Array, (x, y) => [4 * x, 4 * y], 0],
  ["exr-layers-dwa", "half", (x, y) => [(8 * x) / 63, (8 * y) / 63, 0.5, 1], 0.1],
  ["png16-terraces", Float32Array, () => [0.5], 0.001],
]) {
  test(`${name} gives the result in its header`, async ({ inPage }) => {
    const source = testShader(name);
    const { width, height, values } = await inPage(
      async ([source, view]) => {
        await loadPad(source, {}, { baseUrl: "/shaders/" });
        const { width, height } = await pad.readTexture("picture");
        return { width, height, values: await texels(pad, "picture", window[view]) };
      },
      [source, View.name ?? "Float16Array"],
    );
    expect(`@size(${width}, ${height})`).toBe(source.match(/@size.*/)[0]);
    const channels = values.length / width / height;
    const errors = values.map((value, index) => {
      const texel = Math.floor(index / channels);
      return Math.abs(value - (expected(texel % width, Math.floor(texel / width))[index % channels] ?? value));
    });
    expect(errors.reduce((a, b) => Math.max(a, b))).toBeLessThanOrEqual(tolerance);
  });
}

test("NumPy's arrays arrive bit for bit, in any type, order and endianness", async ({ site, inPage }) => {
  const script = `
def case(name, array, expected, format, size, **facts):
    give(name + ".npy", npy(array), bytes=expected, format=format, size=size, **facts)
for code, scalar, format in [("u1", "f32", "8unorm"), ("i1", "f32", "8snorm"), ("f2", "f32", "16float"), ("f4", "f32", "32float"),
        ("u1", "u32", "8uint"), ("u2", "u32", "16uint"), ("u4", "u32", "32uint"), ("i1", "i32", "8sint"), ("i2", "i32", "16sint"), ("i4", "i32", "32sint")]:
    # Random bits, so there are NaNs and subnormals among them.
    array = np.frombuffer(rng.bytes(5 * 7 * 2 * 4), "<" + code)[:70].reshape(5, 7, 2)
    for how, stored in [("c", array), ("fortran", np.asfortranarray(array)), ("big", array.byteswap().view(">" + code))]:
        case(format + how, stored, array, "rg" + format, [7, 5, 1], type=f"texture_2d<{scalar}>")
whole = rng.integers(0, 1000, (3, 4))
for code in ["<f8", ">f8", "<i8", ">u8", "<i4"]:
    case("wide" + code[1:] + str(ord(code[0])), whole.astype(code), whole.astype("f4"), "r32float", [4, 3, 1])
case("long", whole, whole.astype("u4"), "r32uint", [4, 3, 1], type="texture_2d<u32>")
case("deep", whole.astype("u2"), (whole / 65535).astype("f4"), "r32float", [4, 3, 1])
case("mask", whole > 500, (whole > 500).astype("u1") * 255, "r8unorm", [4, 3, 1])
case("complex", (whole * (1 + 2j)).astype("c8"), (whole * (1 + 2j)).astype("c8"), "rg32float", [4, 3, 1])
case("fine", whole / 7, (whole / 7).astype("f4"), "r32float", [4, 3, 1], codes=["image-loss"])
rgb = rng.random((2, 3, 3), "f4")
case("rgb", rgb, np.dstack([rgb, np.ones((2, 3), "f4")]), "rgba32float", [3, 2, 1])
volume = rng.random((6, 5, 5), "f4")
for type in ["texture_3d<f32>", "texture_2d_array<f32>", "texture_cube<f32>", "texture_storage_3d<r32float, read>"]:
    case("volume" + str(len(given)), np.asfortranarray(volume), volume, "r32float", [5, 5, 6], type=type)
case("line", volume[0, 0], volume[0, 0], "r32float", [5, 1, 1], type="texture_1d<f32>")`;
  await expectTextures(inPage, filesFrom(site, script));
});

test("OpenEXR's own files arrive bit for bit, in every compression that is supported", async ({ site, inPage }) => {
  const script = `
def case(name, parts, names, part=0, **facts):
    content, read = exr(parts)
    planes = [read[part].get(name) for name in names]
    planes = [np.ones_like(planes[0]) if plane is None else plane for plane in planes]
    format = {"float16": "rgba16float", "float32": "rgba32float", "uint32": "rgba32uint"}[planes[0].dtype.name]
    give(name + ".exr", content, bytes=np.dstack(planes), format=format, size=[37, 41, 1], **facts)
smooth = lambda dtype: (np.add.outer(np.arange(41), np.arange(37)) // 5 * rng.normal() * 300).astype(dtype)
channels = lambda names, dtype: {name: smooth(dtype) for name in names}
for compression in "NO RLE ZIPS ZIP PIZ PXR24 B44 B44A".split():
    for dtype in ["f2", "f4"]:
        header = {"compression": getattr(OpenEXR, compression + "_COMPRESSION")}
        case(compression + dtype, [header, channels("RGBA", dtype)], "RGBA")
tiles = OpenEXR.TileDescription()
tiles.xSize, tiles.ySize = 16, 8
case("tiled", [{"type": OpenEXR.tiledimage, "tiles": tiles}, channels("RGB", "f4")], "RGBA")
case("moved", [{"dataWindow": (np.array([-5, 9], "i4"), np.array([31, 49], "i4"))}, channels("RGB", "f2")], "RGBA")
case("depth", [{}, channels("Z", "f4")], "ZZZA")
case("ids", [{}, {"id": rng.integers(0, 2**32, (41, 37), "u4")}], ["id"] * 3 + ["A"], type="texture_2d<u32>")
layered = [f"View.{layer}.{name}" for layer in ["Ambient", "Combined"] for name in "RGB"]
case("layers", [{}, channels(layered + ["Z"], "f4")], layered[3:] + ["A"], codes=["image-format"])
parts = [OpenEXR.Part({}, channels("Z", "f4"), "depth"), OpenEXR.Part({}, channels("RGB", "f2"), "colour")]
case("parts", [parts], "RGBA", part=1, codes=["image-format"])`;
  await expectTextures(inPage, filesFrom(site, script));
});

test("every export of a texture loads back unchanged", async ({ inPage }) => {
  const types = [
    ...["rgba8unorm", "rgba8snorm", "rgba8sint", "rgba16uint", "rgba16float", "rg32float", "r32sint", "bgra8unorm"].map(
      (it) => `2d<${it}`,
    ),
    ...["1d<r32uint", "2d_array<rgba8uint", "3d<rgba32float"],
  ];
  const found = await inPage(
    async ([types, main]) => {
      const [pad, all] = [addPad(), []];
      for (const type of types) {
        const scalar = { uint: "u32", sint: "i32" }[type.slice(-4)] ?? "f32";
        const source = (annotations) => `@group(0) @binding(0) var t: texture_storage_${type}, write>; // ${annotations}
          @group(0) @binding(1) var s: texture_${type.split("<")[0]}<${scalar}>;\n${main} { _ = t; _ = s; }`;
        await pad.load(
          source(`@fill(random) @size(${type.startsWith("1d") ? 5 : type.startsWith("2d<") ? "5, 3" : "5, 3, 2"})`),
        );
        const file = await pad.exportTexture("t");
        await pad.load(source(""));
        const notes = [...(await pad.setImage("t", file)), ...(await pad.setImage("s", file))];
        const [before, ...after] = await Promise.all(
          [file, pad.exportTexture("t"), pad.exportTexture("s")].map(async (it) =>
            base64(await (await it).arrayBuffer()),
          ),
        );
        all.push([type, notes, new Set(before.slice(170)).size > 8, ...after.map((it) => it === before)]);
      }
      return all;
    },
    [types, MAIN],
  );
  expect(found).toEqual(types.map((type) => [type, [], true, true, true]));
});

test("a .cube LUT is sampled as it is, however it was saved, and does not set the resolution", async ({
  site,
  inPage,
}) => {
  const rows = Array.from({ length: 8 }, (_, index) => `${index >> 2} ${(index >> 1) & 1} ${index & 1}`);
  site.files.set("/swap.cube", Buffer.from(`\ufeff# é\r\nLUT_3D_SIZE 2\r\n${rows.join("\r\n")}`, "utf16le"));
  const source = solid(
    "textureSampleLevel(lut, smoothly, 0.25 + 0.5 * vec3(0.2, 0.4, 1), 0)",
    '@group(0) @binding(1) var lut: texture_3d<f32>; // @image("/swap.cube")\n@group(0) @binding(2) var smoothly: sampler;',
  );
  const found = await inPage(async (source) => {
    await loadPad(source, { width: null, height: null });
    return [await firstPixel(pad), pad.resources[0].width > 2];
  }, source);
  expect(found).toEqual([[255, 102, 51, 255], true]);
});

test("blocks decoded for a device with no BC are what a GPU with it loads", async ({ page, site, open }) => {
  const FORMATS = [71, 74, 77, 80, 81, 83, 84, 95, 96, 98];

  for (const format of FORMATS) {
    const header = [
      0x20534444,
      124,
      0x1007,
      16,
      16,
      ...Array(14).fill(0),
      32,
      4,
      0x30315844,
      ...Array(10).fill(0),
      format,
      3,
      0,
      1,
      0,
    ];
    const blocks = Array.from({ length: 64 }, (_, index) =>
      createHash("md5").update(`${format} ${index}`).digest().readUInt32LE(),
    );
    site.files.set(`/${format}.dds`, Buffer.from(new Uint32Array([...header, ...blocks]).buffer));
  }
  const loadAll = async () => {
    await open();
    return page.evaluate(
      async ([source, formats]) => {
        const [pad, all] = [await loadPad(source, { width: 16, height: 16 }), []];
        for (const format of formats) {
          await pad.setImage("photo", `/${format}.dds`);
          all.push([pad.resources[1].format, await texels(pad, "out", Float32Array)]);
        }
        return all;
      },
      [copyOf().replace("rgba8unorm", "rgba32float"), FORMATS],
    );
  };
  const native = await loadAll();
  await page.addInitScript(hideFeature, "texture-compression-bc");
  await page.addInitScript(hideFeature, "texture-compression-bc-sliced-3d");
  for (const [index, [format, values]] of (await loadAll()).entries()) {
    const [compressed, expected] = native[index];
    expect([compressed.startsWith("bc"), format.startsWith("bc")]).toEqual([true, false]);
    const errors = values.map((value, at) => Math.abs(value - expected[at]) / Math.max(1, Math.abs(expected[at])));
    // Decoders may round the colours between a block's two ends differently.
    expect(Math.max(...errors), compressed).toBeLessThanOrEqual(2.1 / 255);
  }
});

test("KTX2 with zlib arrives, and BC1 without alpha reads alpha 1", async ({ site, inPage }) => {
  const packed = deflateSync(Buffer.from([0, 0, 255, 255, 255, 255, 255, 255]));
  const words = new Uint32Array([131, 1, 4, 4, 0, 0, 1, 1, 3, ...Array(8).fill(0), 104, 0, packed.length, 0, 8, 0]);
  site.files.set(
    "/opaque.ktx2",
    Buffer.concat([Buffer.from("\xabKTX 20\xbb\r\n\x1a\n", "latin1"), Buffer.from(words.buffer), packed]),
  );
  const texel = await inPage(
    async (source) => (await texels(await loadPad(source), "out")).slice(0, 4),
    copyOf('@image("/opaque.ktx2")'),
  );
  expect(texel).toEqual([0, 0, 0, 255]);
});

test("a PNG is left to the browser, unless that would change it", async ({ page, site, open }) => {
  site.files.set(
    "/faint.png",
    png(2, 1, (x) => [201, 99, 7, 3 * x]),
  );
  site.files.set("/gamma.png", readFileSync("tests/images/gamma.png"));
  const fetched = fetchedFromBuild(page);
  for (const isChanged of [false, true]) {
    if (isChanged)
      await page.addInitScript(() => {
        const real = createImageBitmap;
        window.createImageBitmap = (source) => real(source, { premultiplyAlpha: "premultiply" });
      });
    await open();
    const found = await page.evaluate(async (source) => {
      const [pad, all] = [await loadPad(source), []];
      for (const name of ["/faint.png", "/gamma.png"])
        all.push([await pad.setImage("photo", name), (await texels(pad, "photo")).slice(0, 8)]);
      return all;
    }, copyOf());
    expect(found).toEqual([
      [[], [201, 99, 7, 0, 201, 99, 7, 3]],
      [[], [200, 40, 40, 255, 200, 40, 40, 255]],
    ]);
    expect(fetched.filter((name) => name.includes("packed")).length).toBe(Number(isChanged));
  }
});

test("a 16-bit PNG can still be resized, and filtered on a baseline device", async ({ inPage }) => {
  const source = solid(
    "textureSampleLevel(photo, smoothly, vec2(0.5), 0)",
    `@group(0) @binding(1) var photo: texture_2d<f32>; // @image("/shaders/inputs/slope16.png") @size(8) @mips
     @group(0) @binding(2) var smoothly: sampler; // @filter(linear)`,
  );
  const found = await inPage(async (source) => {
    const all = [];
    for (const coreOnly of [null, ""]) {
      const pad = await loadPad(source, { "core-only": coreOnly });
      all.push([
        pad.resources[1].format,
        pad.resources[1].width,
        pad.diagnostics.map(({ severity }) => severity),
        await firstPixel(pad),
      ]);
    }
    return all;
  }, source);
  expect(found).toEqual([
    ["rgba32float", 8, ["info"], found[0][3]],
    ["rgba16float", 8, ["warning"], found[0][3]],
  ]);
});

test("a bad file is refused by name, and the texture stays", async ({ site, inPage }) => {
  const files = filesFrom(
    site,
    `
plane = {"Y": np.zeros((64, 64), "f2")}
give("new.exr", exr([{"compression": OpenEXR.HTJ2K32_COMPRESSION}, plane])[0], cause="not supported.*ht j2k")
give("cut.exr", exr([{}, plane])[0][:-9], cause="truncated")
give("planes.npy", npy(np.zeros((3, 8, 8))), cause=r"shape is \\[3, 8, 8\\]")
give("wide.npy", npy(np.zeros((1, 9000), "u1")), cause="9000")
give("words.npy", npy(np.array(["a"])), cause="holds text")
give("cut.npy", npy(np.zeros((4, 4)))[:-1], cause="truncated")`,
  );
  for (const name of ["checker250-bc1.dds", "ramp-zstd.ktx2", "slope16.png"]) {
    site.files.set(`/${name}`, readFileSync(`tests/shaders/inputs/${name}`).subarray(0, -40));
    files.push({ name, cause: "truncated" });
  }
  const { messages, before, after } = await inPage(
    async ([source, files]) => {
      const [before, messages] = [await texels(await loadPad(source), "out"), []];
      for (const { name } of files) messages.push((await refusal(() => pad.setImage("photo", `/${name}`))).message);
      return { messages, before, after: await texels(pad, "out") };
    },
    [copyOf(), files],
  );
  expect(messages).toEqual(
    files.map(({ name, cause }) => expect.stringMatching(new RegExp(`^photo, from .*${name}: .*${cause}`, "i"))),
  );
  expect(after).toEqual(before);
});

test("a MediaStream stays live, and one with no video is refused", async ({ page, inPage }) => {
  const refused = await inPage(async (source) => {
    window.context = Object.assign(document.createElement("canvas"), { width: 32, height: 16 }).getContext("2d");
    context.fillStyle = "#f00";
    setInterval(() => context.fillRect(0, 0, 32, 16), 20);
    await loadPad(
      source,
      { width: null, height: null, paused: null },
      { images: { photo: context.canvas.captureStream() } },
    );
    return refusal(() => pad.setImage("photo", new MediaStream()));
  }, copyOf());
  expect(refused.message).toContain("no video track");
  await expectOnScreen(page.locator("canvas"), [255, 0, 0]);
  await inPage(() => (context.fillStyle = "#00f"));
  await expectOnScreen(page.locator("canvas"), [0, 0, 255]);
});
