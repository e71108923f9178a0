import { DIST, editorIn, expect, expectOnScreen, png, said, test } from "./support/fixtures.js";
import { asLoad, REDUCTION, TINT } from "./support/imports.js";
import { GREEN, MAIN, OUT, solid } from "./support/shaders.js";

function requestsOf(page) {
  const paths = [];
  page.on("request", (request) => paths.push(decodeURIComponent(new URL(request.url()).pathname)));
  return { all: paths, own: () => paths.filter((path) => !path.startsWith(DIST)) };
}

test("each style links, with the same names in two files", async ({ inPage }) => {
  for (const [before, color, files] of [
    [
      "import package::a::{level as red}; import super::b;\n@if(BLUE) const level = 0.6; @else const level = 0.0;",
      "red(), b::level(), level, constants::ALPHA",
      {
        "a.wesl": "fn level() -> f32 { return 0.2; }",
        "b.wesl": "fn level() -> f32 { return 2 * super::a::level(); }",
      },
    ],
    [
      '#import game::{a::level as red}\n#import "lib/b.wgsl" as b\n#if ALPHA == 1\nconst level = 0.6;\n#endif',
      "red(), b::level(), level, #{ALPHA}",
      {
        "x.wgsl": "#define_import_path game::a\nfn level() -> f32 { return 0.2; }",
        "lib\\b.wgsl": "fn level() -> f32 { return 2 * game::a::level(); }",
      },
    ],
    [
      "const red = 0.2;\n#import mix",
      "color(), 1",
      { "shared/mix.wgsl": "fn color() -> vec3f { return red * vec3f(1, 2, 3); }" },
    ],
    [
      '#define RED 0.2\n#include "мои файлы/色.wgsl"',
      "TIMES(1), TIMES(2), TIMES(3), ALPHA",
      { "мои файлы/色.wgsl": "#ifdef BLUE\n#define TIMES(n) (n * RED)\n#endif" },
    ],
  ]) {
    const load = [`${before}\n${solid(color)}`, { files, defines: { BLUE: true, ALPHA: 1 } }];
    const shown = await inPage(async ([source, options]) => firstPixel(await loadPad(source, {}, options)), load);
    expect(shown, before).toEqual([51, 102, 153, 255]);
  }
});

test("the linker is fetched on first use, and a comment or a toy is no use", async ({ page, inPage, open }) => {
  await open();
  const requests = requestsOf(page);
  await inPage((source) => loadPad(source, {}, { files: { "a.wgsl": "" } }), `// #import a::b @if\n${GREEN}`);
  await inPage((source) => loadPad(source), `#define A 1\n${MAIN} { textureStore(screen, id.xy, float4(A)); }`);
  expect(requests.all.join()).not.toContain("link");
  await inPage((source) => loadPad(source), `#define A 1\n${GREEN}`);
  expect(requests.all.join()).toContain("linker");
});

test("a `screen` that comes from another file does not make a toy", async ({ inPage }) => {
  const files = { "bindings.wgsl": OUT.replace("out", "screen") };
  for (const line of [
    '#include "bindings"',
    '#include "bindings.wgsl"',
    "#import bindings",
    "import package::bindings::screen;",
  ]) {
    const source = `${line}\n${MAIN} { textureStore(screen, id.xy, vec4f(1)); }`;
    const resources = await inPage(
      async ([source, files]) => (await loadPad(source, {}, { files })).resources,
      [source, files],
    );
    expect(resources, line).toMatchObject([{ name: "screen", format: "rgba8unorm" }]);
  }
});

test("a race in an imported function is reported there, and the trace steps into it", async ({ inPage }) => {
  const load = asLoad(REDUCTION, "shaders/main.wesl");
  const { findings, unchecked } = await inPage(
    async ([source, options]) => (await loadPad(source, {}, options)).check(),
    load,
  );
  expect([findings, unchecked]).toMatchObject([
    [{ code: "race", resource: "shared_values", file: "lib/sum.wesl" }],
    [],
  ]);
  expect(findings[0].other.file).toBe("lib/sum.wesl");
  expect([findings[0].line, findings[0].other.line].sort()).toEqual([3, 7]);

  const { sums, clean, steps, watched, counts } = await inPage(async () => {
    await pad.load(pad.source, { keep: true, defines: { SAFE: true } });
    return {
      sums: await words(pad, "result"),
      clean: await pad.check(),
      steps: (await pad.trace({ buffer: "result", offset: 8 })).steps,
      watched: (await pad.watch({ file: "lib/sum.wesl", line: 11, name: "sum" })).data[0],
      counts: await pad.profile(),
    };
  });
  expect([sums, clean.findings, watched]).toEqual([Array(64).fill(64), [], 64]);
  expect(steps).toContainEqual({ file: "lib/sum.wesl", line: 7, name: "shared_values[i]", value: 1, depth: 1 });
  expect(steps).toContainEqual({ file: "lib/sum.wesl", line: 3, name: "found", value: 1, depth: 2 });
  expect(steps.at(-1)).toEqual({ line: 7, name: "result[i]", value: 64, depth: 0 });
  expect(counts).toContainEqual({ file: "lib/sum.wesl", line: 3, count: 64 * 64 });
});

test("names that clash are the user's in errors, findings, traces, resources and parameters", async ({ inPage }) => {
  const twin = (binding) => `struct Cells { at: array<f32, 2> }
@group(${binding}) @binding(0) var<storage, read_write> cells: Cells;
@group(${binding}) @binding(1) var<uniform> gain: f32; // @range(0, 4) @default(${binding + 1})
fn scale(x: f32) -> f32 { return x * gain; }`;
  const files = {
    "a.wesl": twin(0),
    "b.wesl": twin(1),
    "main.wesl": `import package::{a, b};
// @dispatch(1)
@compute @workgroup_size(2) fn main(@builtin(local_invocation_index) i: u32) {
  let scale = a::scale(1);
  a::cells.at[i] = a::scale(scale) + b::scale(1);
  b::cells.at[0] = f32(i);
}`,
  };
  const seen = await inPage(
    async ([source, options]) => {
      await loadPad(source, {}, { ...options, params: { "b::gain": 3 } });
      const results = {
        resources: pad.resources.map(({ name, type }) => `${name} ${type}`),
        params: pad.params,
        cells: await words(pad, "a::cells", Float32Array),
        findings: (await pad.check()).findings,
        names: (await pad.trace({ buffer: "a::cells", offset: 0 })).steps.map(({ name }) => name),
        exported: await pad.exportSource(),
      };
      const files = { ...options.files, "b.wesl": options.files["b.wesl"].replace("x * gain", "scale(x, x)") };
      return { ...results, refused: await refusal(() => pad.load(source, { keep: true, files })) };
    },
    asLoad(files, "main.wesl"),
  );
  expect(seen.resources.sort()).toEqual(["a::cells Cells", "a::gain f32", "b::cells Cells", "b::gain f32"]);
  expect([seen.params, seen.cells]).toEqual([{ "a::gain": 1, "b::gain": 3 }, [4, 4]]);
  expect(seen.findings).toMatchObject([{ code: "race", resource: "b::cells", line: 6, message: said(/b::cells/) }]);
  expect(seen.names).toEqual(expect.arrayContaining(["scale", "a::cells.at[i]"]));
  expect(seen.refused.diagnostics[0]).toMatchObject({ file: "b.wesl", line: 4, message: said(/\bscale\b/) });
  expect(seen.refused.message).toMatch(/^b\.wesl:4:\d+: /);
  expect(JSON.stringify([seen.findings, seen.names, seen.refused])).not.toMatch(/[ab]_|_local/);

  // The export is plain WGSL, with today's values.
  const alone = await inPage(async (source) => {
    await loadPad(source);
    return [pad.project.wgsl, await words(pad, "a_cells", Float32Array)];
  }, seen.exported);
  expect(alone).toEqual([undefined, [4, 4]]);
});

test("annotations work in imported files", async ({ inPage }) => {
  const files = {
    "main.wgsl": `#import state::{advance}\n${MAIN} { advance(id.xy); }`,
    "state.wgsl": `const SIDE = 5;
@group(0) @binding(0) var next: texture_storage_2d<r32float, write>; // @size(SIDE, #{ROWS})
@group(0) @binding(1) var last: texture_2d<f32>; // @from(next)
@group(0) @binding(2) var<storage, read_write> unused: u32; // @fill(1)
override gain = 1.0; // @default(2)
fn limit() -> f32 { return 5; }
fn advance(at: vec2u) {
  let value = textureLoad(last, min(at, vec2(4, 2)), 0).x + gain;
  // @assert(value < limit())
  textureStore(next, at, vec4f(value)); // @print(value)
}`,
  };
  const seen = await inPage(
    async ([source, options]) => {
      await (await loadPad(source, {}, options)).step(2);
      return { resources: pad.resources, texels: await texels(pad, "next", Float32Array), ...(await pad.check()) };
    },
    asLoad(files, "main.wgsl", { ROWS: 3 }),
  );
  expect(seen.resources).toMatchObject([{ name: "next", width: 5, height: 3 }]);
  expect(seen.texels).toEqual(Array(15).fill(6));
  expect(seen.findings).toMatchObject([{ code: "assert", file: "state.wgsl", line: 9, frame: 2 }]);
  expect(seen.prints[0]).toMatchObject({ file: "state.wgsl", line: 10, values: [2] });
});

test("a runaway and a need are at their lines in an imported file, and a fix is right after a directive", async ({
  inPage,
}) => {
  const spin = {
    "spin.wgsl": "\nfn spin(x: u32) -> f32 {\n  var n = x;\n  while n != 1 { n *= 2; }\n  return f32(n);\n}",
  };
  const refused = await inPage(
    ([source, files]) => refusal(() => loadPad(source, {}, { files, guard: true })),
    [`#import spin\n${solid("spin(id.x * 2)")}`, spin],
  );
  expect(refused.diagnostics[0]).toMatchObject({ code: "runaway-loop", file: "spin.wgsl", line: 4 });

  const source = `#import out\n@group(0) @binding(1) var<uniform> width: u32;\n${MAIN} { if id.x >= width || id.y >= width { return; } textureStore(out, id.xy, vec4f(vec3f(id) / 40, 1)); }`;
  const seen = await inPage(
    async ([source, files]) => {
      await loadPad(source, {}, { files });
      return [pad.portability, (await pad.explain())[0].fix];
    },
    [source, { "out.wgsl": `\nenable subgroups;\n${OUT}` }],
  );
  expect(seen[0]).toMatchObject([{ feature: "subgroups", file: "out.wgsl", line: 2 }]);
  expect(source.slice(0, seen[1].start) + seen[1].text).toMatch(/width: u32; \/\/ @auto\(width\)$/);
});

test("a reason about an imported file says what to add there", async ({ inPage }) => {
  const files = { "input.wgsl": "\n@group(0) @binding(1) var<storage> levels: array<f32, 64>;" };
  const [reason] = await inPage(
    async ([source, files]) => (await loadPad(source, {}, { files })).explain(),
    [`#import input\n${solid("levels[id.x]")}`, files],
  );
  expect(reason).toMatchObject({
    code: "blank-input",
    file: "input.wgsl",
    line: 2,
    message: said(/Add \/\/ @fill\(random\) to line 2 of input.wgsl.$/),
  });
  expect(reason.fix).toBeUndefined();
});

test("an edit keeps the project and a new shader drops it, whatever the caller does to its objects", async ({
  inPage,
}) => {
  const seen = await inPage(
    async ([source, options]) => {
      const loading = addPad().load(source, options);
      options.files["lib/tint.wgsl"] = options.defines.LEVEL = "oops";
      await loading;
      await pad.load(source.replace("red(), 0", "red(), 0.4"), { keep: true });
      gpuSpy.devices[0].destroy();
      await nextEvent(pad, "devicelost");
      const [pixel, { path, defines, used }] = [await firstPixel(pad), pad.project];
      return { pixel, path, defines, used, refused: await refusal(() => pad.load(source, { defines: { LEVEL: 1 } })) };
    },
    asLoad(TINT, "paint.wgsl", { LEVEL: "0.6" }),
  );
  expect(seen).toMatchObject({
    pixel: [51, 102, 153, 255],
    path: "paint.wgsl",
    defines: { LEVEL: "0.6" },
    used: ["lib/tint.wgsl"],
  });
  expect(seen.refused.diagnostics).toMatchObject([
    { code: "missing-import", line: 1, message: said(/no other files/) },
  ]);
});

test("options of the wrong type are refused by name", async ({ inPage }) => {
  const messages = await inPage(async (source) => {
    const all = [
      { files: ["a"] },
      { files: new Map() },
      { files: { "a.wgsl": 1 } },
      { path: 1 },
      { defines: "A" },
      { defines: { A: Number.NaN } },
    ];
    return Promise.all(all.map(async (options) => (await refusal(() => loadPad(source, {}, options))).message));
  }, `#define A\n${GREEN}`);
  expect(messages).toEqual([
    said(/^options.files must be a plain object/),
    said(/^options.files must be a plain object/),
    'files["a.wgsl"] must be a string, and is 1.',
    "options.path must be a string, and is 1.",
    said(/^options.defines must be a plain object/),
    said(/^defines\["A"\] must be true, false, a finite number or a string/),
  ]);
});

test("with src, imports and their images are fetched relative to it, once", async ({ page, site, open }) => {
  const source = `#import game::tint::red\n#include "../my lib/#1?.wgsl"\n#ifdef X\n#include "never"\n#endif\n${solid("red(), green(), 0, 1")}`;
  site.files.set("/docs/shaders/main.wgsl", source);
  site.files.set("/docs/shaders/game/tint.wgsl", "<!doctype html><title>A home page for every path</title>");
  site.files.set("/docs/shaders/tint.wgsl", TINT["lib/tint.wgsl"]);
  site.files.set(
    "/docs/my lib/#1?.wgsl",
    '@group(0) @binding(1) var photo: texture_2d<f32>; // @image("dot.png")\nfn green() -> f32 { return textureLoad(photo, vec2(0), 0).g; }',
  );
  site.files.set(
    "/docs/my lib/dot.png",
    png(1, 1, () => [0, 102, 0, 255]),
  );
  await open('<texel-pad src="docs/shaders/main.wgsl" width="40" height="40" editable></texel-pad>');
  await expectOnScreen(page.locator("canvas"), [51, 102, 0]);

  const requests = requestsOf(page);
  await page.getByRole("button", { name: "tint.wgsl" }).click();
  await editorIn(page).fill(TINT["lib/tint.wgsl"].replace("0.2", "1"));
  await expectOnScreen(page.locator("canvas"), [255, 102, 0]);
  expect(requests.own()).toEqual([]);
  await page.getByLabel("X", { exact: true }).check();
  await expect(page.getByRole("alert")).toContainText(/4:1: No file was found for never.*404/);
  expect(requests.own()).toEqual(["/docs/shaders/never.wgsl", "/docs/shaders/never.wesl"]);
});

test("an import is a path, and is fetched only for a source that has a URL", async ({ page, site, inPage, open }) => {
  await open();
  site.files.set("/lib.wgsl", "const level = 1.0;");
  const requests = requestsOf(page);
  const source = `#include "lib.wgsl"\n${solid("level")}`;
  await inPage(async (source) => {
    await refusal(() => loadPad(source));
    // A change of size tries a failed load again.
    pad.width = 9;
    await nextEvent(pad, "error");
    await refusal(() => pad.load(source, { keep: true }));
  }, source);
  expect(requests.own()).toEqual([]);

  const asUrl = source.replace("lib.wgsl", `${site.url}/lib.wgsl`);
  await inPage((source) => refusal(() => loadPad(source, {}, { baseUrl: "/sub/main.wgsl" })), asUrl);
  expect(requests.own().filter((path) => !path.startsWith("/sub/"))).toEqual([]);
  const load = async (source) =>
    firstPixel(await loadPad(source, {}, { baseUrl: "/sub/main.wgsl", path: "sub/main.wgsl" }));
  expect(await inPage(load, source)).toEqual([255, 255, 255, 255]);
});
