// Tests the checker's findings other than races, and the annotations that steer them.

import { CLEAN, edited, kernel, lineOf, outline, test } from "./support/checking.js";
import { expect, said } from "./support/fixtures.js";

/** Checks a kernel made of `rows`. A row is a line of WGSL, and how many faults of this `code` it should have. */
async function expectCounts(check, code, rows, declarations = "") {
  const source = kernel(rows.map(([line]) => line).join("\n"), declarations);
  const { findings, unchecked } = await check(source);
  const found = findings.filter((finding) => finding.code !== "unwritten");
  const lines = source.split("\n");
  expect([found.map(({ code, line, count }) => [code, lines[line - 1].trim(), count]).sort(), unchecked]).toEqual([
    rows
      .filter(([, count]) => count > 0)
      .map(([line, count]) => [code, line, count])
      .sort(),
    [],
  ]);
}

test("undefined maths is found by its arguments, and only where it starts", async ({ check }) => {
  await expectCounts(check, "undefined-math", [
    ["let x = f32(i) - 3;", 0],
    ["_ = sqrt(x);", 3],
    ["_ = inverseSqrt(x);", 4],
    ["_ = log(x);", 4],
    ["_ = log2(vec3(1, x + 2, 1));", 2],
    ["_ = acos(x);", 5],
    ["_ = asin(x / 3);", 1],
    ["_ = acosh(x);", 4],
    ["_ = atanh(x);", 7],
    ["_ = pow(x, 2);", 3],
    ["_ = pow(abs(x), x);", 1],
    ["_ = atan2(x, zero);", 1],
    ["_ = smoothstep(x, 1, 0.5);", 1],
    ["_ = normalize(vec2(x, 0));", 1],
    ["_ = normalize(vec2(x * 1e19));", 6],
    ["_ = 1 / x;", 1],
    ["_ = zero / vec2(x, x - 1);", 2],
    ["_ = 5.0 % x;", 1],
    ["_ = exp(x * 30);", 2],
    ["_ = exp2(x * 40);", 1],
    ["_ = cosh(x * 40);", 3],
    ["_ = tanh(x * 25);", 1],
    ["_ = x * 1e38;", 1],
    ["_ = abs(x) * 0.5e38 + 2e38;", 3],
    ["_ = ldexp(1.0, i32(i) * 20);", 1],
    ["_ = dot(vec2(x * 1e19), vec2(1e19));", 5],
    ["_ = mat2x2(x, 0, 0, 1) * vec2(1e38);", 1],
    ["_ = pack2x16float(vec2(x * 2e4));", 1],
    ["var total = array(vec2(1.0), vec2(2.0)); total[i % 2].y /= x;", 1],
    ["let nan = sqrt(x - 9); _ = log(nan * nan + 1) / nan; _ = normalize(vec2(nan));", 8],
    ["_ = sqrt(vec2(nan, x));", 3],
    ["_ = x > 0 && 1 / x > 2; _ = x <= 0 || log(x) > 0;", 0],
    ["_ = pow(abs(x), 2.5) + smoothstep(1, 0, x) + tanh(x) + length(vec2(x)) + 1e-30 * x * 1e-30;", 0],
    ["_ = 7 / i + 7 % i + i * 0xffffffffu + u32(x * 1e30);", 0],
  ]);
});

test("a message has the operands of its example", async ({ check }) => {
  const { findings } = await check(
    kernel("let x = f32(i); _ = -(x + 1) * 2e38 - vec2(x, 4); _ = pow(x - 1, 0.5); _ = 3 / x;"),
  );
  expect(findings.map(({ message }) => message.split(". WGSL")[0])).toEqual([
    "`-(x + 1) * 2e38 - vec2(x, 4)` overflows, 7 times: invocation (1, 0, 0) works out - (1 + 1) * 2e38 - (1, 4)",
    said(/^pow\(\) gets a negative base.*, once: invocation \(0, 0, 0\) works out pow\(-1, 0.5\)$/),
    "`3 / x` divides by zero, once: invocation (0, 0, 0) works out 3 / 0",
  ]);
});

test("indices are checked in every kind of memory and value", async ({ check }) => {
  const declarations = `
    struct Tail { head: vec3f, rest: array<vec2u> }
    @group(0) @binding(0) var<storage> tail: Tail; // @count(5)
    @group(0) @binding(1) var<uniform> rows: array<vec4f, 3>;
    @group(0) @binding(2) var photo: texture_2d<f32>; // @size(6, 4) @mips
    @group(0) @binding(3) var layers: texture_2d_array<u32>; // @size(8, 8, 2)
    @group(0) @binding(4) var volume: texture_storage_3d<r32float, read>; // @size(8, 8, 7)
    @group(0) @binding(5) var line: texture_storage_1d<r32float, write>; // @size(3)
    override length = 6u;
    var<workgroup> tile: array<u32, length>;
    var<private> own: array<array<f32, 2>, 7>;
    const TABLE = array(1, 2, 3, 4);
    fn last(all: ptr<storage, array<vec2u>>, at: u32) -> vec2u { return (*all)[at]; }`;
  await expectCounts(
    check,
    "out-of-bounds",
    [
      ["_ = tail.rest[i];", 3],
      ["_ = tail.rest[5];", 8],
      ["_ = tail.rest[4].y + last(&tail.rest, i % 5).x;", 0],
      ["_ = tail.head[i];", 5],
      ["_ = rows[i32(i) - 1].x;", 5],
      ["tile[i]++;", 2],
      ["own[i][1] = 1;", 1],
      ["own[0][i] += 1;", 6],
      ["_ = TABLE[i];", 4],
      ["_ = mat3x2f()[i];", 5],
      ["_ = vec4f().xy[i];", 6],
      ["for (var k = 0; k < 3; k++) { _ = TABLE[i - 1]; }", 12],
      ["_ = i < 4 && TABLE[i] > 0;", 0],
      ["_ = textureLoad(photo, vec2(i, 0), 0);", 2],
      ["_ = textureLoad(photo, vec2(i, 0), 1);", 5],
      ["_ = textureLoad(photo, vec2(0), i);", 5],
      ["_ = textureLoad(layers, vec2(i), i, 0);", 6],
      ["_ = textureLoad(volume, vec3(i));", 1],
      ["textureStore(line, i, vec4f());", 0],
    ],
    declarations,
  );
});

test("a finding that may do no harm, or may come from one of our defaults, says so", async ({ check }) => {
  const WORDS = "@group(0) @binding(0) var<storage, read_write> words: array<u32, 8>;";
  const PHOTO = "@group(0) @binding(0) var photo: texture_2d<f32>;";
  const guessed = (source) => edited(source, ["// @dispatch(1)", ""]);
  for (const [source, doubt, plain] of [
    [
      kernel("_ = select(0, 1 / zero, zero > 0);"),
      /select\(\) works out both/,
      kernel("_ = select(0, 1, 1 / zero > 0);"),
    ],
    [guessed(kernel("words[i] = id.y;", WORDS)), /guessed 1 by 8 workgroups/, kernel("words[i % 8] = i;", WORDS, 2)],
    [guessed(kernel("_ = words[id.y + 1];", WORDS)), /guessed 1 by 8 workgroups/, kernel("_ = words[i + 1];", WORDS)],
    [
      kernel("_ = textureLoad(photo, id.xy * 2, 0);", PHOTO),
      /or a @size/,
      kernel("_ = textureLoad(photo, id.xy * 2, 0);", `${PHOTO} // @size(8, 8)`),
    ],
    [
      kernel("_ = textureLoad(photo, id.xy, 0);", PHOTO, 2),
      /return early/,
      kernel("_ = textureLoad(photo, id.xy + 1, 0);", PHOTO),
    ],
  ]) {
    expect((await check(source)).findings).toMatchObject([{ message: said(doubt) }]);
    expect((await check(plain)).findings).toMatchObject([{ message: expect.not.stringMatching(doubt) }]);
  }
});

test("a place has one finding, whichever entries and pointers lead to it", async ({ check }) => {
  const declarations = `var<private> a: array<u32, 6>; var<private> b: array<u32, 6>;
    fn at(all: ptr<private, array<u32, 6>>, index: u32) -> u32 { return all[index]; } // BUG`;
  const source = `${kernel("_ = at(&a, i) + at(&b, i + 1);", declarations)}
    @compute @workgroup_size(1) fn later() { _ = at(&a, 9); }`;
  expect((await check(source)).findings).toMatchObject([{ line: 2, entry: "main", count: 5, invocation: [5, 0, 0] }]);
});

test("a store is clamped if it would round to a value that the format lacks", async ({ check }) => {
  for (const [format, value, count] of [
    ["rgba8unorm", "vec4(0, 0, 0, 1 + f32(i) * 0.0004)", 3],
    ["rgba8snorm", "vec4(f32(i) / 2 - 2)", 3],
    ["rgba8uint", "vec4(250 + i)", 2],
    ["rgba8sint", "vec4(-125 - i32(i))", 4],
    ["rgba16uint", "vec4(65530 + i)", 2],
    ["rgba16sint", "vec4(32761 + i32(i))", 1],
    ["rgba16float", "vec4(f32(i) * 2e4)", 4],
    ["r32float", "vec4(f32(i) * 1e30)", 0],
    ["rgba8unorm", "vec4(bitcast<f32>(0x7fc00000u + i))", 0],
  ]) {
    const declaration = `@group(0) @binding(0) var out: texture_storage_2d<${format}, write>; // @size(8, 1)`;
    // The second workgroup's stores are dropped.
    const { findings } = await check(kernel(`textureStore(out, id.xy, ${value});`, declaration, 2));
    expect(findings, format).toMatchObject(count ? [{ code: "clamped", severity: "note", count }] : []);
  }
});

test("unwritten texels are a warning only if the dispatch or a swap is to blame", async ({ check }) => {
  const OUT = "@group(0) @binding(0) var out: texture_storage_2d<r32float, write>; // @size(20, 1)";
  const LAST = `${OUT}\n@group(0) @binding(1) var last: texture_2d<f32>; // @from(out)`;
  const FRAME = `${OUT}\n@group(0) @binding(1) var<uniform> frame: u32;`;
  const store = (x, value = "vec4f()") => `textureStore(out, vec2(${x}, 0), ${value});`;
  for (const [expected, ...source] of [
    [["warning", 4, /2 by 1 workgroups, and 3 by 1/], store("i"), OUT, 2],
    [["warning", 4, /1 by 1 workgroups, and 2 by 1/], store("2 * i") + store("2 * i + 1"), OUT],
    [["warning", 1, /swaps two textures/], `if i > 0 { ${store("i", "textureLoad(last, vec2(0), 0)")} }`, LAST, 3],
    [["note", 10, /first is \(1, 0\)/], store("2 * i"), OUT, 3],
    [["note", 20, /of 20/], `if zero > 0 { ${store("i")} }`, OUT, 3],
    [
      ["warning", 1, /swaps two textures/],
      `if i > 0 { ${store("i", "textureLoad(last, vec2(0), 0)")} }`,
      `${LAST}\n// @once @dispatch(1)\n@compute @workgroup_size(1) fn seed() { ${store(0)} }`,
      3,
    ],
    [
      ["warning", 36, /3 by 1 workgroups, and 8 by 1/],
      "textureStore(out, vec2(i % 20, i / 20), vec4f());",
      OUT.replace("20, 1", "20, 3"),
      3,
    ],
    [["note", 59, /of 60/], `if i == 0 { ${store(0)} }`, OUT.replace("20, 1", "20, 3")],
    [undefined, store("i + 8 * frame"), FRAME],
  ]) {
    const { findings } = await check(kernel(...source), { frames: 3 });
    const [severity, count, message] = expected ?? [];
    expect(findings, source[0]).toMatchObject(
      expected ? [{ code: "unwritten", severity, count, message: said(message) }] : [],
    );
  }
});

test("an @assert holds where it stands, and sees what is in scope there", async ({ check, inPage }) => {
  const source = kernel(
    `var x = i; // @assert(x < 5)
    x = 0;
    // @assert(x == 0 && is_small(unused))
    for (var k = 0u; k < 2; k++) { // @assert(k + i != 3)
      let x = halved(i);
    }`,
    `@group(0) @binding(0) var<uniform> unused: u32;
    fn is_small(n: u32) -> bool { return n < 9; }
    fn halved(n: u32) -> u32 {
      return n / 2; // @assert(n % 2 == 0 || n == 1)
    }`,
  );
  expect(await check(source)).toMatchObject({
    findings: [
      { severity: "error", code: "assert", line: lineOf(source, "n % 2"), count: 6, invocation: [3, 0, 0] },
      {
        line: lineOf(source, "x < 5"),
        count: 3,
        message: said(/@assert\(x < 5\) is false 3 times.*\(5, 0, 0\).* 5 < 5/),
      },
      { line: lineOf(source, "!= 3"), count: 2 },
    ],
    unchecked: [],
  });
  expect(await inPage(() => pad.diagnostics)).toEqual([]);
});

test("an @assert never changes the run that it is about", async ({ check }) => {
  const source = kernel(
    `// @assert(before[i] < 100)
    // @assert(atomicAdd(&total, 1) < 100)
    // @assert(drawn() > 0)
    // @assert(words[i] == frame && sum(3) == 6 && BIG > 1  && calls + atomicLoad(&total) == 0)
    words[i] += 1; // @assert(0.1 + 0.2 > 0.3)
    // @assert i > 0`,
    `@group(0) @binding(0) var<storage, read_write> words: array<u32, 8>;
    @group(0) @binding(1) var<storage> before: array<u32, 8>; // @from(words)
    @group(0) @binding(2) var<uniform> frame: u32;
    const BIG = 0xffffffff; var<workgroup> total: atomic<u32>; var<private> calls: u32;
    fn drawn() -> u32 { calls++; return calls; }
    fn sum(n: u32) -> u32 { var all = 0u; for (var k = 1u; k <= n; k++) { all += k; } return all; }`,
  );
  expect(outline(await check(source, { frames: 3 }))).toEqual([
    ["unchecked", 11, said(/would make the resource swap/)],
    ["unchecked", 12, said(/may write/)],
    ["unchecked", 13, said(/may write/)],
    ["unchecked", 16, said(/like @assert/)],
  ]);
});

test("a mistake in a comment stops no load, and no other part of a check", async ({ check, inPage }) => {
  const source = kernel(
    `// @assert(missing > 0)
    // @assert(i + 1)
    // @assert(i > (0)
    // @assert(i > 0)
    _ = 1 / zero; // @allow(undefined-maths)
    // Prose may mention @assert(anything) or @allow(it) freely.`,
    "// @assert(true)",
  );
  expect(outline(await check(source))).toEqual([
    ["assert", 9, 1],
    ["undefined-math", 10, 8],
    ["unchecked", 1, said(/body of a function/)],
    ["unchecked", 6, said(/This @assert was left out.*missing/)],
    ["unchecked", 7, said(/This @assert was left out.*bool/)],
    ["unchecked", 8, said(/like @assert/)],
    ["unchecked", 10, said(/undefined-math/)],
  ]);
  expect(await inPage(() => pad.diagnostics)).toEqual([]);
});

test("@allow leaves out only its own codes, on its own line or resource", async ({ check }) => {
  const source = kernel(
    `words[0] = i; // ONE
    words[1 + i / 4] = i; // TWO
    _ = words[i + 1] + u32(1 / zero); // THREE
    textureStore(out, vec2(i + 1, 0), vec4f(2)); // FOUR`,
    `@group(0) @binding(0) var<storage, read_write> words: array<u32, 8>; // WORDS
    @group(0) @binding(1) var out: texture_storage_2d<rgba8unorm, write>; // OUT`,
  );
  const codes = async (...changes) =>
    (await check(edited(source, ...changes))).findings
      .map(({ code, count }) => (code === "race" ? count : code))
      .sort();
  expect(await codes()).toEqual([3, "clamped", "out-of-bounds", "undefined-math", "unwritten"]);
  expect(
    await codes(["ONE", "@allow(race)"], ["THREE", "@allow(undefined-math)"], ["FOUR", "@allow(clamped)"]),
  ).toEqual([2, "out-of-bounds", "unwritten"]);
  expect(
    await codes(["WORDS", "@allow(race, out-of-bounds)"], ["OUT", "@size(8, 2) @allow(unwritten, clamped)"]),
  ).toEqual(["undefined-math"]);
  expect(await codes(["TWO", "\n// @allow(out-of-bounds, undefined-math)"], ["FOUR", "@allow(unwritten)"])).toEqual([
    3,
    "clamped",
  ]);
});

test("a toy's findings are at its author's lines", async ({ check, site }) => {
  site.files.set("/include/roots.wgsl", "// Roots\nfn root(x: f32) -> f32 { return sqrt(x); }");
  const source = `#include "roots"
    #define LIMIT 6
    #storage counts array<u32, 4>
    #storage noise array<u32, 4> // @allow(race)
    @compute @workgroup_size(8, 8) fn main_image(@builtin(global_invocation_id) id: uint3) {
      counts[id.x / 2] = id.y;
      noise[0] = id.y;
      let before = passLoad(0, int2(id.xy) + 1, 0);
      passStore(2, int2(id.xy), before);
      // @assert(id.x < LIMIT && id.y < SCREEN_HEIGHT + time.frame)
      assert(0, id.y > 0);
      textureStore(screen, id.xy, float4(root(f32(id.x) - 1)));
    }`;
  const { findings, unchecked } = await check(source, { includeBase: "/include/" });
  expect([findings.map(({ code, file, line, count }) => [code, file, line, count]), unchecked]).toEqual([
    [
      ["assert", undefined, 10, 16],
      ["assert", undefined, 11, 8],
      ["race", undefined, 6, 4],
      ["out-of-bounds", undefined, 8, 15],
      ["undefined-math", "roots.wgsl", 2, 8],
    ],
    [],
  ]);
});

test("lines and columns are right however the file was saved", async ({ check }) => {
  const source = kernel("let 𝔁 = 1 / zero; // @assert(i > 0)\n_ = 2 / zero; // @allow(undefined-math)");
  const places = async (text) => (await check(text)).findings.map(({ line, column, length }) => [line, column, length]);
  for (const text of [source, `\ufeff${source}`, source.replaceAll("\n", "\r\n"), source.replaceAll("\n", "\r")])
    expect(await places(text)).toEqual([
      [6, 27, 14],
      [6, 14, 8],
    ]);
  expect(await check(edited(source, ["1 / zero; // @assert(i > 0)", "1;"]))).toEqual(CLEAN);
});
