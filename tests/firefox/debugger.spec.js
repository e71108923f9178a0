// Tests the playground, the inspector, the checker and the tracer in Firefox, whose WGSL compiler is naga.

import { readdirSync, readFileSync } from "node:fs";
import { CLEAN, kernel, lineOf, outline } from "../pages/support/checking.js";
import { DIST, expect, expectOnScreen, said } from "../pages/support/fixtures.js";
import { MAIN, solid } from "../pages/support/shaders.js";
import { test, textsOf } from "./fixtures.js";

const shader = (path) => readFileSync(path, "utf8");

test("the playground shows what is typed, and keeps that picture under an error", async ({ page, site }) => {
  await page.goto(`${site.url}${DIST}`);
  const editor = await page.waitForSelector("pierce/.cm-content");
  const replaceWith = async (text) => {
    await editor.focus();
    await page.keyboard.down("Control");
    await page.keyboard.press("a");
    await page.keyboard.up("Control");
    await editor.evaluate((_, text) => document.execCommand("insertText", false, text), text);
  };
  await replaceWith(solid("0, 1, 0, 1"));
  await expectOnScreen(await page.$("pierce/canvas"), [0, 255, 0]);
  await replaceWith(solid("lost"));
  await expect.poll(async () => (await textsOf(page, "[role=alert]")).join()).toContain("lost");
  await expectOnScreen(await page.$("pierce/canvas"), [0, 255, 0]);
});

test("the inspector has a texture's statistics, and the texel that is chosen", async ({ page, inPage }) => {
  const source = `@group(0) @binding(0) var t: texture_storage_2d<r32float, write>;
    ${MAIN} { textureStore(t, id.xy, vec4f(f32(id.x) - 10.5)); }`;
  await inPage(
    (source) => loadPad(source, { inspector: "", style: "--texel-stage-height: 100px" }).then(() => {}),
    source,
  );
  const cells = (name) => textsOf(page, `table[aria-label=${name}] tbody :is(th, td)`);
  await expect.poll(() => cells("Statistics")).toEqual(["R", "-10.5", "25.5", "7.5", "0", "0"]);
  await (await page.$("pierce/[role=application]")).click();
  await expect.poll(() => cells("Texel")).toEqual(["R", "7.5"]);
});

test("a check finds a race, and nothing once it is mended", async ({ inPage }) => {
  const racy = shader("shaders/lesson/mirror.wgsl");
  const check = (source) => inPage(async (source) => (await loadPad(source, { width: 64, height: 1 })).check(), source);
  expect(outline(await check(racy))).toEqual([["race", lineOf(racy, "strip[lane] ="), 256]]);
  expect(await check(racy.replace("let mirrored", "workgroupBarrier(); let mirrored"))).toEqual(CLEAN);
});

for (const file of readdirSync("shaders/gallery")) {
  test(`${file} is checked whole, and a traced texel is what the texture holds`, async ({ page, inPage }) => {
    await page.addScriptTag({ path: "tests/pages/support/texels.js" });
    const { findings, unchecked, verdicts } = await inPage(
      async (source) => {
        const pad = await loadPad(source);
        return { ...(await pad.check()), ...(await traceAndCompare(pad, 1)) };
      },
      shader(`shaders/gallery/${file}`),
    );
    expect([findings.filter(({ severity }) => severity !== "note"), unchecked]).toEqual([[], []]);
    expect(verdicts).toEqual([said(/^(right|unwritten)$/)]);
  });
}

test("f16 is laid out, rounded, checked and traced", async ({ inPage }) => {
  const source = `enable f16;${kernel(
    "let half = gain * f16(i);\nhalves[i] = half / f16(i); // BUG",
    `@group(0) @binding(0) var<storage, read_write> halves: array<f16, 8>;
    @group(0) @binding(1) var<uniform> gain: f16; // @default(0.1)`,
  )}`;
  const { halves, checked, steps, portability } = await inPage(async (source) => {
    const pad = await loadPad(source);
    const { steps } = await pad.trace({ entry: "main", invocation: [4] });
    const [halves, checked] = [await words(pad, "halves", Uint16Array), await pad.check()];
    return { halves, checked, steps: steps.map(({ name, value }) => [name, value]), portability: pad.portability };
  }, source);
  // The nearest half float to 0.1 is 0x2e66, which is 1638 / 16384.
  expect([halves[1], halves[2], halves[4]]).toEqual([0x2e66, 0x2e66, 0x2e66]);
  expect(steps).toContainEqual(["half", (4 * 1638) / 16384]);
  expect(outline(checked)).toEqual([["undefined-math", lineOf(source), 1]]);
  expect(portability).toMatchObject([{ feature: "shader-f16", line: 1 }]);
});
