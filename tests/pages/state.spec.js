// Tests what a change does to a simulation, and to a picture that looks like one.

import { expect, expectOnScreen, test } from "./support/fixtures.js";
import { GREEN, MAIN } from "./support/shaders.js";

const STATE = `@group(0) @binding(0) var next: texture_storage_2d<r32uint, write>;
  @group(0) @binding(1) var last: texture_2d<u32>; // @from(next)
  @group(0) @binding(2) var<uniform> start: u32;
  @group(0) @binding(3) var given: texture_2d<u32>;`;
const entry = (name, body) => `\n${MAIN.replace("main", name)} { ${body} }\n`;
const store = (value) => `textureStore(next, id.xy, vec4u(${value}));`;
const GROW = entry("grow", store("textureLoad(last, id.xy, 0) + 1"));
const seeded = (value) => `${STATE}\n// @once${entry("seed", store(value))}${GROW}`;

test.beforeEach(({ page }) =>
  page.addInitScript(() => {
    window.cell = async (pad) => (await texels(pad, "next", Uint32Array))[0];
    window.put = (pad, texture, value) => pad.writeTexture({ texture }, new Uint32Array([value]), {}, [1]);
  }),
);

test("a change reaches the seed on frame 0, and not later", async ({ inPage }) => {
  const cells = await inPage(
    async ([byParam, byTexture]) => {
      const pad = await loadPad(byParam);
      const cells = [];
      for (const start of [10, 20]) {
        pad.setParam("start", start);
        await pad.step();
        cells.push(await cell(pad));
      }
      await pad.load(byTexture);
      await pad.createTexture("given", { format: "r32uint", size: [37, 23] });
      await put(pad, "given", 700);
      await pad.step();
      return [...cells, await cell(pad)];
    },
    [seeded("start"), seeded("textureLoad(given, id.xy, 0)")],
  );
  expect(cells).toEqual([12, 13, 702]);
});

test("state that the user wrote outlives a change on frame 0", async ({ inPage }) => {
  const value = await inPage(async (source) => {
    const pad = await loadPad(source);
    await put(pad, "next", 500);
    pad.setParam("start", 10);
    await pad.step();
    return cell(pad);
  }, seeded("start"));
  expect(value).toBe(501);
});

test("a store that may miss texels keeps a pad running, and a change still redraws frame 0", async ({
  page,
  inPage,
}) => {
  const brush = entry("brush", `if any(id.xy != vec2(0)) { return; } ${store("start")}`);
  const cells = await inPage(
    async (source) => {
      const pad = await loadPad(source);
      pad.setParam("start", 10);
      return (await texels(pad, "next", Uint32Array)).slice(0, 2);
    },
    STATE + brush + GROW,
  );
  expect(cells).toEqual([11, 1]);
  await page.evaluate(() => pad.play());
  await expect.poll(() => page.evaluate(async () => (await texels(pad, "next", Uint32Array))[1])).toBeGreaterThan(5);
});

test("the canvas reads back as it was shown, though a later entry has moved the state on", async ({ inPage }) => {
  const canvas = "\n@group(0) @binding(4) var out: texture_storage_2d<rgba8unorm, write>; // @canvas";
  const draw = entry("draw", "textureStore(out, id.xy, vec4f(textureLoad(last, id.xy, 0)) / 255);");
  const [red] = await inPage(
    async (source) => {
      await (await loadPad(source)).step({ frames: 3 });
      return firstPixel(pad);
    },
    STATE + canvas + draw + GROW,
  );
  expect(red).toBe(3);
});

test("a still picture that plays is drawn into a texture created for it", async ({ page, inPage }) => {
  await inPage(async (source) => {
    await (await loadPad(source, { paused: null })).createTexture("out", { format: "rgba8unorm", size: [8, 8] });
  }, GREEN);
  await expectOnScreen(page.locator("canvas"), [0, 255, 0]);
});

test("making room for the inspector does not restart a simulation", async ({ page, open }) => {
  await open(
    "<style>texel-pad { height: 560px } texel-pad::part(stage) { flex: 1; min-height: 0; aspect-ratio: auto }</style>",
  );
  await page.evaluate(
    async (source) => (await loadPad(source, { width: null, height: null })).step({ frames: 5 }),
    STATE + GROW,
  );
  const height = async () => (await page.locator("[part=stage]").boundingBox()).height;
  const before = await height();
  await page.evaluate(() => (pad.inspector = true));
  await expect.poll(height).toBeLessThan(before);
  expect(await page.evaluate(() => cell(pad))).toBe(6);
});

test("Restart clears what an earlier version of a still picture wrote", async ({ page, inPage }) => {
  await inPage(async (source) => {
    await (await loadPad(source, { editable: "" })).load(source.replace("id.xy", "vec2(0)"), { keep: true });
  }, GREEN);
  await expectOnScreen(page.locator("canvas"), [0, 255, 0]);
  await page.getByRole("button", { name: "Restart" }).click();
  await expectOnScreen(page.locator("canvas"), [0, 0, 0]);
});

test("a shader with no picture says so", async ({ page, inPage }) => {
  await inPage((source) => loadPad(source, { width: 400, height: 200 }).then(() => {}), entry("idle", ""));
  await expect(page.getByText("there is no picture")).toBeVisible();
});
