// Tests `pad.explain()`: the fix for each reason for a blank output brings out a picture, and a sound shader gets none.

import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "./support/fixtures.js";
import { MAIN, OUT, RED, solid, testShader } from "./support/shaders.js";

const SIZE = { width: 48, height: 40 };
const FLOATS = (color, declarations) => solid(color, declarations).replace("rgba8unorm", "rgba16float");
const LIST = "@compute @workgroup_size(16) fn main(@builtin(global_invocation_id) id: vec3u)";

const HISTOGRAM = `@group(0) @binding(0) var<storage> given: array<u32>; // @fill(random, 0, 32) @count(4096)
@group(0) @binding(1) var<storage, read_write> bins: array<atomic<u32>, 32>;

// @over(given)
${LIST} { atomicAdd(&bins[given[id.x]], 1); }`;

/** Runs in the page. Loads a shader, and applies the first fix that `explain` offers for as long as there is one. */
async function mend([source, size]) {
  const [pad, rounds] = [addPad(size), []];
  for (;;) {
    await pad.load(source);
    const [reason] = await pad.explain();
    if (reason) rounds.push(`${reason.code} ${reason.line}: ${reason.message} ${reason.fix?.label ?? "No fix"}`);
    if (!reason?.fix || rounds.length > 4) break;
    source = source.slice(0, reason.fix.start) + reason.fix.text + source.slice(reason.fix.end);
  }
  const output = await pad.snapshot().then(
    ({ data }) => data.buffer,
    () => pad.readBuffer(pad.resources.at(-1).name),
  );
  return { rounds, source, distinct: new Set(new Uint32Array(output)).size };
}

const withoutComments = (source) => source.replace(/\/\/.*|\s/g, "");

for (const [name, source, ...rounds] of [
  [
    "a size in a uniform",
    testShader("size-in-a-uniform"),
    /^default-param 12: 1,919 of the 1,920 invocations of main return .* width and height.* Add @auto\(width\) and @auto\(height\)$/,
  ],
  [
    "a guard around the store, on a texture with a size of its own",
    `${OUT} // @size(32, 16)\n@group(0) @binding(1) var<uniform> limit: vec2u;\n${MAIN} {\nif all(id.xy < limit) {\ntextureStore(out, id.xy, vec4f(vec3f(id) / 32, 1));\n}\n}`,
    /^default-param 4: 511 of the 512 invocations of main skip.* Add @default\(32, 16\)$/,
  ],
  [
    "an input of zeros, beside one that does not matter",
    solid(
      "heat[id.y * 48 + id.x] + 0 * other[0], 0, 0, 1",
      "@group(0) @binding(1) var<storage> other: array<f32>;\n@group(0) @binding(2) var<storage> heat: array<f32>;",
    ),
    /^blank-input 3: The shader reads heat, which starts as all zeros. That is why.* Add @fill\(random\)$/,
  ],
  [
    "values past white",
    FLOATS("vec3f(id.xyy) * 10 + 100, 1"),
    /^not-shown 1: out holds values from about 100 to 570.* Add @show\(100, 570\)$/,
  ],
  ["values too small to see", FLOATS("vec3f(id.xyy) / 65536, 1"), /^not-shown 1: .* Add @show\(0, 0.00072\)$/],
  [
    "parameters that cancel",
    solid(
      "(p.far - p.near) * f32(id.x) / 500, p.other, 0, 1",
      "struct P {\nnear: f32,\nfar: f32,\nother: f32 }\n@group(0) @binding(1) var<uniform> p: P;",
    ),
    /^default-param 4: Nothing has set far, so it is 1. That is why.* Add @default\(12\)$/,
  ],
  [
    "a list under a 2D dispatch, with a count and no data",
    `@group(0) @binding(0) var<storage> given: array<f32>; // @count(500)\n@group(0) @binding(1) var<uniform> n: u32;
@group(0) @binding(2) var<storage, read_write> squares: array<f32>;\n${LIST} {\nif id.x >= n { return; }\nsquares[id.x] = given[id.x] * given[id.x];\n}`,
    /^dispatch-shape 4: main uses only the x of its id, and runs 3×40 workgroups.* Add @over\(given\) and @count\(given\)$/,
    /^default-param 5: 511 of the 512 invocations of main return.* Add @default\(500\)$/,
    /^blank-input 1: .* Add @fill\(random\)$/,
  ],
  [
    "a list in which each element visits the others",
    `@group(0) @binding(0) var<storage, read_write> sums: array<u32>;\n${LIST} {\nvar sum = 0u;\nfor (var i = 0u; i < id.x; i++) { sum += i; }\nsums[id.x] = sum;\n}`,
    /^dispatch-shape 2: .* Add @over\(sums\) and @count\(1024\)$/,
  ],
  [
    "a texel for each x",
    `${OUT}\n${LIST} {\nlet at = vec2u(id.x % 48, id.x / 48);\ntextureStore(out, at, vec4f(0, f32(at.y) / 40, 0, 1));\n}`,
    /^dispatch-shape 2: .* So x stops at 48, and at this size there are 1,920 texels. Add @dispatch\(120\)$/,
  ],
  [
    "a histogram that is never cleared",
    HISTOGRAM,
    /^repeated 5: main builds on bins, so each frame starts from the last one's results.* Add @once$/,
  ],
  [
    "another texture that has the picture",
    `${OUT}\n@group(0) @binding(1) var last: texture_storage_2d<r32float, write>;\n${MAIN} { textureStore(out, id.xy, vec4f(vec3f(id) / 48, 1)); textureStore(last, id.xy, vec4f()); }`,
    /^not-shown 1: The picture is last.* Add @show$/,
  ],
]) {
  test(`${name}: the reason is given, and its fix mends it`, async ({ inPage }) => {
    const mended = await inPage(mend, [source, SIZE]);
    expect(mended.rounds).toEqual(rounds.map((round) => expect.stringMatching(round)));
    expect(mended.distinct).toBeGreaterThan(10);
    expect(withoutComments(mended.source)).toBe(withoutComments(source));
  });
}

test("where no comment would help, the checker's finding is the reason, or it says that it does not know", async ({
  inPage,
}) => {
  const runaway = `${OUT}\n@group(0) @binding(1) var<uniform> by: u32;\n${MAIN} { var n = 0u; while n != 7 { n += by * by; } textureStore(out, id.xy, vec4f(f32(n) * 0)); }`;
  for (const [source, expected] of [
    [FLOATS("vec3f(sqrt(-1 - f32(id.x))), 1"), /^undefined-math 3: .*sqrt.* No fix$/],
    [solid("vec3f(id) + 2, 1"), /^clamped 3: .* That is why the picture is flat.* No fix$/],
    [
      `${OUT}\n@group(0) @binding(1) var<uniform> gain: f32;\n${MAIN} {\nif id.x < 9999 || gain < 0 { return; }\ntextureStore(out, id.xy, vec4f(gain));\n}`,
      /^default-param 4: 1,920 of the 1,920 .* That may be because it reads gain.* No fix$/,
    ],
    ...["4, 0, 1", "70000, 1, 1"].map((counts) => [
      `${OUT}\n@group(0) @binding(1) var<storage> counts: vec3u; // @fill(${counts})\n// @indirect(counts)\n${MAIN} { textureStore(out, id.xy, vec4f(1)); }`,
      /^no-workgroups 4: main runs no workgroups. Of its three counts, from byte 0 of counts/,
    ]),
    [solid("0, 0, 0, f32(id.x) / 48"), /^not-shown 1: Only the alpha of out/],
    [RED, /^unexplained 1: out is \(1, 0, 0\) all over.*found no cause/],
    // A value that `explain` tries for a parameter makes this loop endless, which must not hang `explain`.
    [runaway, /^unexplained/],
  ])
    expect((await inPage(mend, [source, SIZE])).rounds).toEqual([expect.stringMatching(expected)]);
});

test("a kernel that reads only what it has just written is not said to build on earlier frames", async ({ inPage }) => {
  const source = HISTOGRAM.replace("atomic<u32>, 32", "u32, 4096").replace(
    "atomicAdd(&bins[given[id.x]], 1);",
    "if given[id.x] < 99 { bins[id.x] = given[id.x]; } bins[id.x] += 1;",
  );
  expect((await inPage(mend, [source, SIZE])).rounds).toEqual([]);
});

test("a parameter that was set, and that an edit removes, is forgotten by all that copies the pad", async ({
  inPage,
}) => {
  const found = await inPage(
    async ([before, after]) => {
      await loadPad(before);
      pad.params.gone = 0.5;
      await pad.load(after, { keep: true });
      const found = [(await pad.explain())[0].code, (await pad.check()).findings];
      const lost = nextEvent(pad, "devicelost");
      gpuSpy.devices[0].destroy();
      await lost;
      return [...found, await firstPixel(pad)];
    },
    [solid("gone, 0, 0, 1", "@group(0) @binding(1) var<uniform> gone: f32;"), RED],
  );
  expect(found).toEqual(["unexplained", [], [255, 0, 0, 255]]);
});

test("a check puts the reasons in the diagnostics, until the pad changes", async ({ inPage }) => {
  const codes = await inPage(async (source) => {
    const codes = () => pad.diagnostics.map(({ code, severity, fix }) => `${severity} ${code} ${fix.label}`);
    const all = [await loadPad(source).then(codes), await pad.check().then(codes)];
    Object.assign(pad, { params: { width: 37, height: 23 } });
    return [...all, codes(), await pad.explain()];
  }, testShader("size-in-a-uniform"));
  expect(codes).toEqual([[], ["info default-param Add @auto(width) and @auto(height)"], [], []]);
});

test("a misspelt word in an annotation has a fix too", async ({ inPage }) => {
  const right = `// 𝛑\n${OUT} // @show(linear) @scale(2)\n// @over(out)\n${MAIN} {}`;
  const wrong = right.replace("linear", "liner").replace("@scale", "@scael").replace("(out)", "(otu)");
  const mended = await inPage(async (source) => {
    const [pad, labels] = [addPad(), []];
    for (;;) {
      await pad.load(source).catch(() => {});
      const fix = pad.diagnostics[0]?.fix;
      if (!fix) return [source, ...labels];
      source = source.slice(0, fix.start) + fix.text + source.slice(fix.end);
      labels.push(fix.label);
    }
  }, wrong);
  expect(mended).toEqual([right, "Change to linear", "Change to out", "Change to @scale"]);
});

test("no shader of the gallery or the lesson is given a cause", async ({ inPage }) => {
  const paths = ["gallery", "lesson"].flatMap((folder) =>
    readdirSync(`shaders/${folder}`).map((name) => `shaders/${folder}/${name}`),
  );
  const causes = await inPage(
    async (sources) => {
      const [pad, all] = [addPad({ width: 96, height: 64 }), []];
      for (const source of sources)
        all.push((await pad.load(source).then(() => pad.explain())).filter(({ code }) => code !== "unexplained"));
      return all;
    },
    paths.map((path) => readFileSync(path, "utf8")),
  );
  expect(causes).toEqual(paths.map(() => []));
});
