// Tests `@print` and wgpu's `debugPrintf`.

import { kernel, lineOf, test } from "./support/checking.js";
import { expect } from "./support/fixtures.js";
import { range } from "./support/reference.js";

const PRINTF = "enable wgpu_debug_printf;";

test("prints come in the order of frame, entry and invocation", async ({ check }) => {
  const source = `
    @group(0) @binding(0) var<uniform> frame: u32;
    // @dispatch(1, 2)
    @compute @workgroup_size(2) fn first(@builtin(global_invocation_id) id: vec3u) {
      for (var n = 0; n < 2; n++) {
        // @print(n, id.xy)
      }
    }
    // @dispatch(1)
    @compute @workgroup_size(1) fn second() {
      var m = mat2x2f(1, 2, 0.1, 1e30); let p = &m;
      return; // @print("here", frame > 0, p)
    }`;
  const { prints, ...rest } = await check(source, { frames: 2 });
  const m = [
    [1, 2],
    [Math.fround(0.1), Math.fround(1e30)],
  ];
  expect(rest).toEqual({ findings: [], unchecked: [] });
  expect(prints).toEqual(
    range(2).flatMap((frame) => [
      ...range(8).map((index) => {
        const [n, x, y] = [index & 1, (index >> 1) & 1, index >> 2];
        return {
          line: 6,
          entry: "first",
          iteration: 0,
          invocation: [x, y, 0],
          frame,
          values: [n, [x, y]],
          text: `n = ${n}, id.xy = (${x}, ${y})`,
        };
      }),
      {
        line: 12,
        entry: "second",
        iteration: 0,
        invocation: [0, 0, 0],
        frame,
        values: [frame > 0, m],
        text: `here, frame > 0 = ${frame > 0}, p = ((1, 2), (0.1, 1e30))`,
      },
    ]),
  );
});

test("of too many prints, the first 10,000 are kept and the rest are counted", async ({ check }) => {
  const fromAll = await check(kernel("// @print(i)", "", 40_000), { frames: 2 });
  expect(fromAll.prints.map(({ values, frame }) => values[0] + frame)).toEqual(range(10_000));
  expect(fromAll.printsTruncated).toBe(630_000);
  const fromEach = await check(kernel("for (var n = 0u; n < 30000; n++) {\n// @print(i + n)\n}", "", 2));
  expect(fromEach.prints.map(({ values }) => values[0])).toEqual(range(10_000));
  expect(fromEach.printsTruncated).toBe(470_000);
});

test("a mistake in a print never stops a load, and is listed beside the prints that work", async ({
  check,
  inPage,
}) => {
  const source = kernel(
    "// @print(nope)\n// @print()\n// @print(next())\n// @print(i)",
    "var<private> n: u32; fn next() -> u32 { n++; return n; } // @print(n)",
  );
  const { prints, unchecked } = await check(source);
  expect(await inPage(() => pad.diagnostics)).toEqual([]);
  expect(prints.map(({ text }) => text)).toEqual(range(8).map((i) => `i = ${i}`));
  expect(unchecked.toSorted((a, b) => a.line - b.line)).toEqual(
    [
      ["@print(n)", /body of a function/],
      ["nope", /nope/],
      ["@print()", /like @print\(a, b\)/],
      ["@print(next", /may write to memory/],
    ].map(([text, reason]) => ({ line: lineOf(source, text), reason: expect.stringMatching(reason) })),
  );
});

test("a print may read a binding that the shader does not use, and the pad's trace is the same for it", async ({
  inPage,
}) => {
  const source = kernel(
    "let a = 1; // @print(gain, half(2))\nlet b = 2;",
    "@group(0) @binding(0) var<uniform> gain: f32; // @default(4)\nfn half(x: f32) -> f32 { return x / 2; }",
  );
  const [{ prints }, { steps }] = await inPage(async (source) => {
    const pad = await loadPad(source);
    return [await pad.check({ frames: 1 }), await pad.trace({ entry: "main", invocation: [0] })];
  }, source);
  expect(prints[0].values).toEqual([4, 1]);
  expect(steps.map(({ name }) => name)).toEqual(["id", "i", "a", "b"]);
});

test("debugPrintf formats as C does", async ({ check }) => {
  const cases = [
    ['"%u %d %i%%", i + 7, -3, 4', "7 -3 4%"],
    ['"%x %X %o [%5u] [%05d] [%.3u]", 255u, 255u, 8u, 42u, -42, 7u', "ff FF 10 [   42] [-0042] [007]"],
    [
      '"%f %.2f %8.3f %e %.1E", 1.5, -0.126, 3.14159, 1234.5, 0.00025 * 2',
      "1.500000 -0.13    3.142 1.234500e+03 5.0E-04",
    ],
    ['"%g %g %g %G %.3g %g", 100000.0, 1e6, 0.0001, 1e-5, 3.14159, 0.0', "100000 1e+06 0.0001 1E-05 3.14 0"],
    ['"%f %F", zero / zero, -1 / zero,', "nan -INF"],
    [String.raw`"a, \"b\" // (c; \\"`, 'a, "b" // (c; \\'],
    ['\n"%u",\nmax(vec2<u32>(1, 2).y, 1u)\n', "2"],
  ];
  const calls = cases.map(([given]) => `debugPrintf(${given});`).join("\n");
  const { prints, unchecked } = await check(kernel(`if i == 0 {\n${calls}\n}`, PRINTF));
  expect(unchecked).toEqual([]);
  expect(prints.map(({ text }) => text)).toEqual(cases.map(([, text]) => text));
  expect(prints[0]).toMatchObject({ line: 7, invocation: [0, 0, 0], frame: 0, values: [7, -3, 4] });
});

test("a debugPrintf that wgpu would refuse says so, and still prints", async ({ check }) => {
  const { prints, unchecked } = await check(
    kernel('if i == 0 { debugPrintf("%d", i);\ndebugPrintf("%u %u", i); }', PRINTF),
  );
  expect(prints.map(({ text }) => text)).toEqual(["0", "0 ?"]);
  expect(unchecked.map(({ reason }) => reason)).toEqual([
    expect.stringContaining("%d does not take a value of type u32"),
    expect.stringContaining("takes 2 of them, and it is given 1"),
  ]);
});

test("a shader with debugPrintf runs as usual, and keeps its calls when it is exported", async ({ inPage }) => {
  const source = `\ufeff// A counter.\n${kernel(
    'debugPrintf("%u of %f", bump(i), gain);\nout[i] += u32(gain);',
    `ENABLE
     @group(0) @binding(0) var<storage, read_write> out: array<u32, 8>;
     fn bump(i: u32) -> u32 { out[i] = i; debugPrintf("\\"( // %u", i); return i; }
     @group(0) @binding(1) var<uniform> gain: f32;`,
  )}`;
  for (const enable of [
    PRINTF,
    "enable wgpu_debug_printf,;",
    "enable wgpu_debug_printf, subgroups;",
    "enable subgroups, wgpu_debug_printf;",
  ]) {
    const text = source.replace("ENABLE", enable);
    const found = await inPage(async (source) => {
      const pad = await loadPad(source, {}, { params: { gain: 10 } });
      const { steps } = await pad.trace({ entry: "main", invocation: [2] });
      const { diagnostics, portability } = pad;
      return {
        out: await words(pad, "out"),
        diagnostics,
        portability,
        names: steps.map(({ name }) => name),
        exported: await pad.exportSource(),
      };
    }, text);
    expect(found).toEqual({
      out: range(8).map((i) => i + 10),
      diagnostics: [],
      portability: expect.arrayContaining([
        { feature: "wgpu-debug-printf", line: 2, reason: expect.stringContaining("debugPrintf") },
      ]),
      names: ["id", "i", "i", "out[i]", "return", "out[i]"],
      exported: text.slice(1).replace("gain: f32;", "gain: f32; // @default(10)"),
    });
  }
});

test("a mistake near a debugPrintf is shown at its own place", async ({ inPage }) => {
  const placeOf = (source) =>
    inPage(
      async (source) => (await refusal(() => loadPad(source))).diagnostics.map(({ line, column }) => [line, column])[0],
      source,
    );
  expect(await placeOf(kernel('debugPrintf("%u %u", i, nope);', PRINTF))).toEqual([6, 29]);
  expect(await placeOf(kernel('debugPrintf("%u", i); let a = nope;', PRINTF))).toEqual([6, 35]);
  // `debugPrintf` has to be enabled, as in wgpu.
  expect((await placeOf(kernel('debugPrintf("%u", i);')))[0]).toBe(6);
});
