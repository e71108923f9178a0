// These shaders between them use every feature that an exported project has to support.

import { readdirSync, readFileSync } from "node:fs";
import { png } from "./fixtures.js";
import { copyOf, MAIN, OUT, OVERRIDDEN, OVERRIDES, solid } from "./shaders.js";

const ID = "(@builtin(global_invocation_id) id: vec3u)";
const entry = (name, body, annotations = "") =>
  `\n// ${annotations}\n@compute @workgroup_size(8, 8) fn ${name}${ID} { ${body} }\n`;

export const SIZE = { width: 70, height: 38 };

export const GALLERY = Object.fromEntries(
  readdirSync("shaders/gallery").map((file) => [
    file.replace(".wgsl", ""),
    { source: readFileSync(`shaders/gallery/${file}`, "utf8"), options: { path: file } },
  ]),
);

export function serveInputs(site) {
  site.files.set(
    "/photo.png",
    png(70, 38, (x, y) => [(x * 37) % 256, (y * 53) % 256, (x * y) % 256, 255]),
  );
  site.files.set(
    "/glass.png",
    png(21, 13, (x, y) => [200, 10 * x, 15 * y, 12 * x]),
  );
  site.files.set("/ramp.ktx2", readFileSync("tests/shaders/inputs/ramp-zstd.ktx2"));
}

/** This shader copies the members of a padded uniform to a buffer by name, so that a wrong offset shows. */
const PADDED = `
  struct Light { color: vec3f, @size(32) gain: f32, turn: mat3x3f, }
  struct Uniforms {
    count: u32, tint: vec3f, sign: i32, lights: array<Light, 2>, points: array<vec3f, 6>, skew: mat4x2f,
    @align(32) time: f32, delta: f32, frame: i32, resolution: vec2u, mouse: vec4f,
  }
  struct Log { length: u32, values: array<vec4f>, }
  @group(0) @binding(0) var<uniform> uniforms: Uniforms;
  @group(2) @binding(3) var<storage, read_write> log: Log; // @count(16)
  // @dispatch(1)
  @compute @workgroup_size(1) fn main() {
    let u = uniforms;
    log.length += u.count;
    log.values[0] = vec4f(u.tint, f32(u.sign));
    for (var i = 0; i < 2; i++) {
      log.values[1 + 4 * i] = vec4f(u.lights[i].color, u.lights[i].gain);
      for (var j = 0; j < 3; j++) { log.values[2 + 4 * i + j] = vec4f(u.lights[i].turn[j], 0); }
    }
    log.values[9] = vec4f(u.points[0], u.points[5].z);
    log.values[10] = vec4f(u.skew[1], u.skew[3]);
    log.values[11] = vec4f(u.time, u.delta, f32(u.frame), 0);
    log.values[12] = vec4f(vec2f(u.resolution), u.mouse.xy);
  }`;

export const CASES = {
  "padded-uniform": {
    source: PADDED,
    options: {
      params: {
        count: 7,
        tint: [0.1, 3.25, Math.PI],
        sign: -3,
        "lights[1].color": [4, 5, 6],
        "lights[1].gain": 1e-7,
        "lights[0].turn": [1, 2, 3, 4, 5, 6, 7, 8, 9],
        "points[5]": [7, 8, 9],
        skew: [1, 2, 3, 4, 5, 6, 7, 8],
      },
    },
  },

  "filter-of-a-photo": { ...GALLERY.filters, options: { images: { photo: "/photo.png" }, params: { levels: 7 } } },

  "awkward-names": {
    options: { path: 'a "b" </script>\n*/ `$c`.wgsl', params: { device: 0.25, in: 1, größe: 0.5 } },
    source: `struct my_options { in: u32, // @choice("*/ </script>", "\u202e\\\\")
        größe: f32, innerWidth: f32, _pad0: f32, far: vec3f, }
      @group(0) @binding(0) var constructor: texture_storage_2d<rgba8unorm, write>;
      @group(0) @binding(1) var<uniform> device: f32;
      @group(0) @binding(2) var<uniform> Kernel: my_options;
      @group(0) @binding(3) var<storage> deviceBuffer: f32; // @fill(0.75)
      @group(0) @binding(4) var<storage> device_buffer: f32; // @fill(0.5)
      ${entry("frame", "textureStore(constructor, id.xy, vec4f(device * f32(Kernel.in), Kernel.größe, deviceBuffer * device_buffer, 1));")}`,
  },

  "copies-and-swaps": {
    source: `${OUT}
      @group(0) @binding(1) var a: texture_storage_2d_array<r32float, write>; // @size(16, 16, 3) @fill(random)
      @group(0) @binding(2) var old_a: texture_2d_array<f32>; // @from(a, copy)
      @group(0) @binding(3) var b: texture_storage_2d<rgba16float, write>; // @image("/glass.png") @mips
      @group(0) @binding(4) var old_b: texture_2d<f32>; // @from(b)
      @group(0) @binding(5) var<storage, read_write> c: array<f32>; // @fill(index)
      @group(0) @binding(6) var<storage> old_c: array<f32>; // @from(c)
      @group(1) @binding(0) var<uniform> iteration: u32;
      ${entry("one", "if id.x % 2 == 0 { textureStore(a, id.xy, 1, textureLoad(old_a, (id.xy + 1) % 16, 1, 0) / 2); }", "@repeat(3) @dispatch(2, 2)")}
      ${entry("seed", "textureStore(b, id.xy, textureLoad(old_b, id.xy, 0).gbra);", "@once")}
      ${entry("two", "textureStore(b, id.xy, (textureLoad(old_b, id.xy, 0) + textureLoad(old_b, vec2(1), 2)) / f32(2 + iteration));", "@repeat(3)")}
      ${entry("three", "if id.x < 70 && id.y < 38 { let i = id.y * 70 + id.x; c[i] = old_c[(i + 1) % 2660] + 1; }")}
      ${entry("show", "textureStore(out, id.xy, vec4f(textureLoad(old_a, id.xy % 16, 1, 0).r, 9 * textureLoad(old_b, id.xy / 2 % 16, 1).g, old_c[id.x] / 80, 1));")}`,
  },

  "indirect-with-overrides": {
    options: { params: { columns: 3, gain: 0.5 } },
    source: `${OUT}
      override columns: u32;
      @id(7) override gain = 1.0;
      @group(0) @binding(1) var<storage, read_write> counts: array<u32, 4>;
      // @dispatch(1)
      @compute @workgroup_size(1) fn grow() { counts = array(0, counts[1] + 1, columns, 1); }
      ${entry("fill", "textureStore(out, id.xy, vec4f(gain, f32(counts[1]) / 8, 0, 1));", "@indirect(counts, 4)")}
      ${entry("never", "textureStore(out, id.xy, vec4f());", "@repeat(0)")}`,
  },

  "overrides-by-entry": { options: { params: OVERRIDDEN }, source: OVERRIDES },

  "every-kind-of-texture": {
    options: { images: { ramp: "/ramp.ktx2", glass: "/glass.png" } },
    source: `@group(0) @binding(0) var out: texture_storage_2d<rgba16float, write>; // @show(linear) @scale(1.5)
      @group(0) @binding(1) var sky: texture_cube<f32>; // @size(8) @mips
      @group(0) @binding(2) var depth: texture_depth_2d;
      @group(0) @binding(3) var line: texture_1d<u32>;
      @group(0) @binding(4) var many: texture_multisampled_2d<f32>;
      @group(0) @binding(5) var ramp: texture_2d<f32>;
      @group(0) @binding(6) var glass: texture_2d<f32>;
      @group(0) @binding(7) var photo: texture_2d<f32>; // @image("/photo.png", srgb)
      @group(0) @binding(8) var nearest: sampler; // @filter(nearest) @wrap(mirror)
      @group(0) @binding(9) var shadow: sampler_comparison;
      ${MAIN} {
        let r = textureSampleLevel(sky, nearest, vec3f(1, 0.1, 0.1), 1).r + textureSampleCompareLevel(depth, shadow, vec2(0.1), 0.5);
        let g = f32(textureLoad(line, id.x % 70, 0).g) / 255 + textureLoad(many, vec2(0), 1).r + textureLoad(ramp, id.xy % 4, 0).r;
        let b = textureLoad(glass, id.xy % 13, 0).g + textureLoad(photo, id.xy % 38, 0).b;
        textureStore(out, id.xy, vec4f(r, g, b, 2) / 2);
      }`,
  },

  "a-slice-of-a-volume": {
    source: `@group(0) @binding(0) var heat: texture_storage_3d<r32sint, write>; // @size(10) @show(-9, 18)
      ${entry("main", "textureStore(heat, id, vec4(i32(id.x + id.z) - i32(id.y)));")}`,
  },

  project: {
    options: {
      path: "shaders/paint.wesl",
      defines: { DARK: true },
      files: {
        "lib.wesl": "@group(0) @binding(2) var<uniform> out: f32; // @default(0.4)\nfn red() -> f32 { return out; }",
      },
    },
    source: `import package::lib::red;\n@if(DARK) const GREEN = 0.2;\n${solid("red(), GREEN, 0, 1")}`,
  },

  toy: {
    source: `#storage trail array<f32>
      @compute @workgroup_size(16, 16) fn main_image${ID} {
        let size = textureDimensions(screen);
        if any(id.xy >= size) { return; }
        trail[id.y * size.x + id.x] += time.delta;
        textureStore(screen, id.xy, vec4f(vec2f(id.xy) / vec2f(size), trail[id.y * size.x + id.x] + time.elapsed, 1));
      }`,
  },

  "written-texels": { source: copyOf("@size(2)").replace("photo, id.xy", "photo, id.xy % 2"), written: [9, 8, 7, 6] },
};

/** Runs in the page. Resolves to a shader's exported files, and to the pad's resources and picture after 5 frames. */
export async function exportAndRun([{ source, options, written }, size, language]) {
  const pad = await loadPad(source, size, { ...options, draw: false });
  if (written) await pad.writeTexture({ texture: "photo", origin: [1, 1] }, Uint8Array.from(written), {}, [1, 1]);
  await pad.step({ frames: 5 });
  // An exported project starts at frame 0, however many frames the pad has run.
  const project = await pad.exportProject(language);

  const resources = {};
  for (const { name, kind, writtenBy, bytes } of pad.resources) {
    // The buffers of a compute.toys shader are 128 MiB each, which is too much to compare.
    if (writtenBy.length === 0 || bytes > 1 << 24) continue;
    resources[name] = base64(kind === "buffer" ? await pad.readBuffer(name) : (await pad.readTexture(name)).data);
  }
  const hasPicture = pad.resources.some(({ name, kind }) => name === pad.shown && kind !== "buffer");
  const picture = hasPicture ? base64((await pad.snapshot()).data) : undefined;
  const files = Object.entries(project).map(([path, it]) => [
    path,
    base64(typeof it === "string" ? new TextEncoder().encode(it) : it),
  ]);
  pad.remove();
  return { files, resources, picture, shown: pad.shown };
}

export const worstDifference = (one, other) =>
  one.length === other.length ? one.reduce((worst, it, at) => Math.max(worst, Math.abs(it - other[at])), 0) : Infinity;
