// Tests small shaders for each directive and built-in of the compute.toys dialect.

import { expect, expectOnScreen, fetchedFromBuild, png } from "./support/fixtures.js";
import { give, linkTo, test } from "./support/playground.js";
import { GREEN } from "./support/shaders.js";

const entry = (name, body) =>
  `@compute @workgroup_size(16, 16)\nfn ${name}(@builtin(global_invocation_id) id: uint3) { ${body} }\n`;
const shows = (color, before = "") =>
  `${before}\n${entry("main_image", `textureStore(screen, id.xy, float4(${color}));`)}`;
/** Makes a compute.toys shader that puts four numbers in the buffer `found`. */
const finds = (numbers, before = "") =>
  `${before}\n#storage found float4\n#workgroup_count find 1 1 1\n@compute @workgroup_size(1) fn find() { found = float4(${numbers}); }`;
const found = (inPage, source, options, frames = 0) =>
  inPage(
    async ([source, options, frames]) => {
      const pad = await loadPad(source, {}, options);
      await pad.step({ frames });
      return (await words(pad, "found", Float32Array)).map((value) => Math.round(value * 1000) / 1000);
    },
    [source, options, frames],
  );

test("a toy is recognised, shown in sRGB, and costs only its screen", async ({ inPage }) => {
  const { pixel, calls, bytes } = await inPage(async (source) => {
    const pad = await loadPad(source, { width: 320, height: 200 });
    const sizeOf = (object) =>
      object.size ?? object.width * object.height * object.depthOrArrayLayers * { rgba16float: 8 }[object.format];
    const bytes = [...gpuSpy.live].reduce((sum, object) => sum + sizeOf(object), 0);
    return { calls: await countCalls(() => pad.step()), pixel: await firstPixel(pad), bytes };
  }, shows("0.2, 1, 0 * time.elapsed, 0"));
  console.log(`${bytes - 8 * 320 * 200} bytes beyond 8 a pixel`);
  expect(pixel).toEqual([124, 255, 0, 255]);
  expect(calls).toEqual({ dispatchWorkgroups: 1, beginRenderPass: 1, submit: 1 });
  expect(bytes).toBeLessThanOrEqual(9 * 320 * 200 + 65536);
});

test("the translator is fetched only for a toy, and translates it again on a resize", async ({
  page,
  inPage,
  open,
}) => {
  await open();
  const fetched = fetchedFromBuild(page);
  await inPage((source) => loadPad(source), GREEN);
  expect(fetched.join()).not.toContain("translator");
  const size = await inPage(async (source) => {
    const pad = await loadPad(source);
    pad.width = 50;
    await pad.step();
    return words(pad, "found", Float32Array);
  }, finds("SCREEN_WIDTH, SCREEN_HEIGHT, 0, 0"));
  expect(size).toEqual([50, 23, 0, 0]);
  expect(fetched.join()).toContain("translator");
});

test("a toy whose translator cannot be fetched says so", async ({ page, inPage, open }) => {
  await open();
  await page.route("**/*translator*", (route) => route.abort());
  const load = (source) => loadPad(source).catch(({ diagnostics }) => diagnostics);
  expect(await inPage(load, shows("1"))).toMatchObject([
    { code: "fetch", message: "The translator, which a compute.toys shader needs, could not be fetched." },
  ]);
});

test("directives, aliases and older syntax", async ({ site, inPage }) => {
  site.files.set("/inc/me/outer.wgsl", '#include "me/inner"\nfn outer() -> float { return INNER + 1; }');
  site.files.set("/inc/me/inner.wgsl", "#define INNER 6.");
  site.files.set("/inc/std/string.wgsl", "struct String { len: uint, chars: array<uint, STRING_MAX_LEN> }");
  for (const [source, expected] of [
    [
      finds("SCREEN_WIDTH, SCREEN_HEIGHT, TWICE, N", "#define A 4\n#define TWICE A * 2\n#calcdefine N 2^A + 1"),
      [37, 23, 8, 17],
    ],
    [
      finds(
        "A, B, 0, 0",
        '#if SCREEN_WIDTH < 9\n#include "me/gone"\n#else\nconst A = 1;\n#endif\n#ifndef B\n#define B 2\n#endif\n#ifdef C\noops\n#endif',
      ),
      [1, 2, 0, 0],
    ],
    [
      finds('outer(), float("Hi".len), float("Hi".chars[1]), 0', '#include "me/outer"\n#include <string>'),
      [7, 2, 105, 0],
    ],
    [
      finds(
        "float2x2(1, 2, 3, 4)[1], Pair(bool2(true, false))",
        "type float2x2 = mat2x2<f32>;\ntype Pair = float2;\nlet N = int3(1);\nenable subgroups;",
      ).replace("@compute", "@stage(compute)"),
      [3, 4, 1, 0],
    ],
    [finds("checked()", "fn checked() -> float { assert(0, false); return 5; }"), [5, 5, 5, 5]],
  ]) {
    expect(await found(inPage, source, { includeBase: "/inc" }), source).toEqual(expected);
  }
});

test("entries repeat, run once, and know the time", async ({ inPage }) => {
  const tally = `#storage sums array<float, 2>
    #dispatch_once first\n#workgroup_count first 1 1 1\n#dispatch_count again 4\n#workgroup_count again 1 1 1
    @compute @workgroup_size(1) fn first() { sums[0] += 1; }
    @compute @workgroup_size(1) fn again() { sums[1] += float(dispatch.id); }`;
  expect(
    await found(inPage, finds("sums[0], sums[1], float(time.frame), time.elapsed / time.delta", tally), {}, 2),
  ).toEqual([1, 18, 2, 2]);
  expect(await inPage(() => pad.resources.find(({ name }) => name === "sums").bytes)).toBe(8);
});

test("a runtime-sized buffer has 128 MiB, and the old buffers appear when used", async ({ inPage }) => {
  const source = shows(
    "float(arrayLength(&atomic_storage) == 1 << 25), float(arrayLength(&float_storage) == 1 << 23), 0, 1",
  );
  expect(await inPage(async (source) => firstPixel(await loadPad(source)), source)).toEqual([255, 255, 0, 255]);
});

test("a toy may declare bindings of its own, wherever it likes", async ({ inPage }) => {
  for (const places of [
    [0, 1],
    [32, 20],
    ["LOW + 3", 36],
  ]) {
    const own = places.map(
      (place, index) => `@group(0) @binding(${place}) var<storage, read_write> own${index}: array<float>;`,
    );
    const paint = entry(
      "paint",
      "textureStore(screen, id.xy, float4(1)); passStore(0, int2(id.xy), float4(2)); own0[9] = 3; own1[9] = time.delta * 240; found = float4();",
    );
    const source = finds(
      "passLoad(0, int2(0), 0).r, own0[9], own1[9], float(arrayLength(&own0) >> 20)",
      `const LOW = 1;\n${own.join("\n")}\n${paint}`,
    );
    expect(await found(inPage, source), source).toEqual([2, 3, 4, 32]);
  }
  const bare = shows("own[0] + 1", "@group(0) @binding(0) var<storage, read_write> own: array<float>;");
  expect(await inPage(async (source) => firstPixel(await loadPad(source)), bare)).toEqual([255, 255, 255, 255]);
});

test("pass layers persist, and only those that are stale and read are copied", async ({ inPage }) => {
  const passes = `#dispatch_once seed
    ${entry("seed", "passStore(0, int2(id.xy), float4(7)); passStore(2, int2(id.xy), float4(3));")}
    ${entry("grow", "if all(id.xy == uint2(time.frame, 0)) { passStore(1, int2(id.xy), passLoad(1, int2(id.xy) - int2(1, 0), 0) * float(id.x) + passLoad(0, int2(0), 0)); }")}`;
  const source = finds(
    "passLoad(1, int2(0), 0).r, passLoad(1, int2(1, 0), 0).r, passLoad(1, int2(2, 0), 0).r, passLoad(2, int2(5), 0).r",
    passes,
  );
  expect(await found(inPage, source, {}, 2)).toEqual([7, 14, 35, 3]);
  expect((await inPage(() => countCalls(() => pad.step({ frames: 5 })))).copyTextureToTexture).toBe(5);
  expect(
    await found(inPage, finds("passLoad(0, int2(0), 0)", entry("fill", "passStore(0, int2(id.xy), float4(2));"))),
  ).toEqual([2, 2, 2, 2]);
  expect((await inPage(() => countCalls(() => pad.step()))).copyTextureToTexture).toBeUndefined();
});

test("passes are sampled in both precisions", async ({ inPage }) => {
  const ramp = entry("ramp", "passStore(0, int2(id.xy), float4(float(id.x), 4097, 0, 0));");
  const source = finds(
    "passSampleLevelBilinearRepeat(0, float2(1 + 3. / 37, 0.5), 0).xy, passSampleLevelBilinearRepeat(0, float2(0), 0).x, 0",
    ramp,
  );
  expect(await found(inPage, source, { toy: {} })).toEqual([2.5, 4096, 0, 0]);
  expect(await found(inPage, source, { toy: { float32Enabled: true } })).toEqual([2.5, 4097, 18, 0]);
});

test("channels are sRGB with mips, under each sampler, and leave the resolution alone", async ({ site, inPage }) => {
  site.files.set(
    "/assets/textures/pair.png",
    png(2, 1, (x) => [255 * x, 188, 0, 255]),
  );
  site.files.set("/sun.hdr", Buffer.from("#?RADIANCE\n\n-Y 1 +X 1\n\x80\x40\x00\x84", "latin1"));
  const options = {
    imageBase: "/assets/",
    toy: { textures: [{ img: "/textures/pair.png" }, { img: `${site.url}/sun.hdr` }] },
  };
  const at = (sampler, u, lod = 0) =>
    `round(textureSampleLevel(channel0, ${sampler}, float2(${u}, 0.5), ${lod}).r * 10)`;
  expect(
    await found(
      inPage,
      finds([at("nearest", 0.45), at("bilinear", 0.45), at("bilinear", 0.25, 0.4), at("trilinear", 0.25, 0.4)]),
      options,
    ),
  ).toEqual([0, 4, 0, 2]);
  expect(
    await found(
      inPage,
      finds([
        at("nearest", 1.25),
        at("nearest_repeat", 1.25),
        at("bilinear_repeat", 1),
        at("trilinear_repeat", 1.25, 0.4),
      ]),
      options,
    ),
  ).toEqual([10, 0, 5, 2]);
  const others = finds(
    "round(textureLoad(channel0, int2(0), 0).g * 100), textureLoad(channel1, int2(0), 0).rg, SCREEN_WIDTH",
  );
  expect(await found(inPage, others, options)).toEqual([50, 8, 4, 37]);
  await inPage(() => Object.assign(pad, { width: null, height: null }).style.setProperty("width", "64px"));
  expect((await inPage(() => words(pad, "found", Float32Array)))[3]).toBe(64);
});

test("blank.png needs no fetch, and a missing image is blank with a warning", async ({ page, inPage, open }) => {
  await open();
  const fetched = [];
  page.on(
    "request",
    (request) => request.url().includes("/textures/") && fetched.push(request.url().split("/").at(-1)),
  );
  const options = {
    imageBase: "/",
    toy: { textures: [{ img: "/textures/blank.png" }, { img: "/textures/gone.png" }] },
  };
  const source = finds(
    "float(textureDimensions(channel0).x), textureLoad(channel0, int2(0), 0).a, textureLoad(channel1, int2(0), 0).ra",
  );
  expect(await found(inPage, source, options)).toEqual([128, 1, 0, 1]);
  expect(fetched).toEqual(["gone.png"]);
  expect(await inPage(() => pad.diagnostics)).toMatchObject([
    { severity: "warning", message: expect.stringMatching(/channel1.*404/) },
  ]);
});

test("the mouse, the wheel and the keys", async ({ page, inPage }) => {
  const source = `#storage seen array<int2, 5>
    ${entry("see", "seen = array(mouse.pos, mouse.start, mouse.delta, int2(mouse.click, int(round(mouse.zoom * 100))), int2(int(keyDown(65)), int(keyDown(190))));")}`;
  await inPage((source) => loadPad(source, { width: 200, height: 100 }), source);
  const { x, y } = await page.locator("canvas").boundingBox();
  const seen = () => inPage(() => pad.step().then(async () => (await words(pad, "seen", Int32Array)).join(" ")));
  await page.mouse.move(x + 10.5, y + 20.5);
  expect(await seen()).toBe("100 50 100 50 0 0 0 100 0 0");
  await page.mouse.down();
  await page.mouse.move(x + 15.5, y + 18.5);
  await page.keyboard.down("a");
  expect(await seen()).toBe("15 18 10 20 5 -2 1 100 1 0");
  await page.mouse.up();
  await page.mouse.move(x + 90, y + 90);
  await page.keyboard.up("a");
  await page.keyboard.down(".");
  await page.mouse.wheel(0, 100);
  await expect.poll(seen).toBe("15 18 10 20 0 0 0 95 0 1");
});

test("an error is at the author's own line, through defines and includes", async ({ site, inPage }) => {
  site.files.set("/me/bad.wgsl", "\n\n\nfn bad() { oops(); }");
  site.files.set("/me/good.wgsl", "\n\n\nfn good() {}");
  site.files.set("/me/loop.wgsl", '#include "me/loop"');
  for (const [source, line, blamed, cause] of [
    [
      shows("LONG, oops, 1", '#include "me/good"\n#define LONG 0.000000, 0.000000\nenable subgroups;'),
      5,
      "oops",
      "oops",
    ],
    [shows("BROKEN", "#define BROKEN oops"), 3, "BROKEN", "oops"],
    [shows("1", '\n#include "me/bad"'), 2, "#", "oops"],
    [shows("1", '#include "me/gone"'), 1, "#", "404"],
    [shows("1", '#include "me/loop"'), 1, "#", "circle"],
    [shows("1", "\n#storage data oops"), 2, "#", "oops"],
  ]) {
    const { diagnostics } = await inPage((source) => refusal(() => loadPad(source, {}, { includeBase: "/" })), source);
    const column = source.split("\n")[line - 1].indexOf(blamed) + 1;
    expect(diagnostics[0], source).toMatchObject({ line, column, message: expect.stringContaining(cause) });
  }
});

const SLIDER = {
  body: {
    uniforms: [
      { name: "glow", value: 0.2, minRange: -1, maxRange: 3 },
      { name: "spare", value: 0 },
    ],
  },
};

test("the attributes choose the dialect and give its sliders", async ({ page, site, open }) => {
  site.files.set("/1.wgsl", shows("custom.glow, 0, 0, 1"));
  site.files.set("/1.json", `\ufeff${JSON.stringify(SLIDER)}`);
  await open(
    '<texel-pad src="1.wgsl" toy="1.json" dialect="compute.toys" width="400" height="200" inspector></texel-pad>',
  );
  await expectOnScreen(page.locator("[part=canvas]"), [124, 0, 0]);
  await expect(page.getByRole("slider", { name: "glow" })).toHaveAttribute("max", "3");
  await expect(page.getByRole("slider", { name: "spare" })).toHaveAttribute("max", "1");
  await expect(page.getByRole("button", { name: /^screen rgba16float 400×200/ })).toBeVisible();
  await page.locator("texel-pad").evaluate((pad) => (pad.dialect = "wgsl"));
  await expect(page.getByRole("alert")).toContainText("unresolved");
});

test("the playground opens a toy with its JSON, and keeps them together", async ({ page, site, playground }) => {
  await playground.open();
  await give(playground.editor, "drop", "7.wgsl", shows("custom.glow, 0, 0, 1"));
  await expect.poll(() => playground.pad.evaluate((pad) => pad.diagnostics[0]?.message)).toContain("without its .json");
  await give(playground.editor, "drop", "7.json", "{ oops");
  await expect(playground.notice).toContainText("7.json is not valid JSON");

  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), playground.button("Open").click()]);
  const file = (name, text) => ({ name, mimeType: "", buffer: Buffer.from(text) });
  await chooser.setFiles([file("7.json", JSON.stringify(SLIDER)), file("7.wgsl", shows("custom.glow, 0, 0, 1"))]);
  await expect.poll(playground.pixel).toEqual([124, 0, 0, 255]);
  await playground.editor.fill(shows("0, custom.glow, 0, 1"));
  await expect.poll(playground.pixel).toEqual([0, 124, 0, 255]);
  await page.reload();
  await expect(page.getByLabel("glow value")).toHaveValue("0.2");
  await page.getByLabel("glow value").fill("1");

  await playground.button("Export").click();
  await playground.button("Embed snippet").click();
  site.files.set("/blog.html", await page.getByRole("textbox", { name: "Embed" }).inputValue());
  await page.goto(`${site.url}/blog.html`);
  await expectOnScreen(page.locator("[part=canvas]"), [0, 255, 0]);
});

test("the debugger's copy of a toy has its directives, its sliders and its size", async ({ inPage }) => {
  const source = `#storage sum float
    #dispatch_once first\n#workgroup_count first 1 1 1\n#dispatch_count again 3\n#workgroup_count again 1 1 1
    @compute @workgroup_size(1) fn first() { sum = SCREEN_WIDTH; }
    @compute @workgroup_size(1) fn again() { sum += custom.gain; }`;
  const { writers } = await inPage(async (source) => {
    await loadPad(source, {}, { toy: { uniforms: [{ name: "gain", value: 0.5 }] } });
    return pad.trace({ buffer: "sum", offset: 0, frame: 1 });
  }, source);
  expect(writers.map(({ entry, value }) => [entry, value])).toEqual([39, 39.5, 40].map((value) => ["again", value]));
});

test("settings that make no sense get a warning or an error that names them", async ({ inPage }) => {
  const uniform = (fields) => ({ uniforms: [{ name: "glow", value: 0, ...fields }] });
  const cases = [
    [SLIDER],
    [{ uniforms: [], textures: [null, {}], float32Enabled: false }],
    [uniform({ value: null }), "warning: toy.uniforms[0].value is null, so glow starts at 0."],
    [uniform({ value: undefined }), "warning: toy.uniforms[0].value is missing, so glow starts at 0."],
    [uniform({ minRange: null }), "warning: toy.uniforms[0].minRange is null, so the slider of glow starts at 0."],
    [uniform({ maxRange: null }), "warning: toy.uniforms[0].maxRange is null, so the slider of glow ends at 1."],
    [
      { uniforms: [0, 1].map((value) => ({ name: "glow", value })) },
      "warning: toy.uniforms[1] is named glow, as an earlier uniform is. Rename or remove one.",
    ],
    [{ uniforms: null }, "warning: toy.uniforms is null, and should be an array."],
    [{ uniforms: [null] }, "error: toy.uniforms[0].name must be a string, and is missing."],
    [{ textures: "a.png" }, "warning: toy.textures is not an array, so it has no effect."],
    [{ textures: ["a.png"] }, 'warning: toy.textures[0] has no effect. Write it as { "img": URL }.'],
    [{ float32Enabled: "false" }, "warning: toy.float32Enabled should be true or false, and is taken as true."],
    ["1.json", "warning: The option toy has no effect: it takes the parsed JSON, and was given a string."],
  ];
  const said = await inPage(
    async ([source, toys]) => {
      const [pad, said] = [addPad(), []];
      for (const toy of toys) {
        await pad.load(source, { toy }).catch(() => {});
        said.push(pad.diagnostics.map(({ severity, message }) => `${severity}: ${message}`));
      }
      return said;
    },
    [shows("1"), cases.map(([toy]) => toy)],
  );
  expect(said).toEqual(cases.map(([, ...messages]) => messages));
});

test("settings with errors go into a snippet as they are", async ({ page, playground }) => {
  const toy = { uniforms: [null] };
  await page.goto(playground.url + linkTo({ source: shows("1"), toy }));
  await expect(page.getByRole("alert")).toContainText("toy.uniforms[0]");
  await playground.button("Export").click();
  await playground.button("Embed snippet").click();
  expect(await page.getByRole("textbox", { name: "Embed" }).inputValue()).toContain(
    encodeURIComponent(JSON.stringify(toy)),
  );
});
