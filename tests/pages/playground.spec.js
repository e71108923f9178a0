import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { PNG } from "pngjs";
import { expect, expectOnScreen, png, screenPixels } from "./support/fixtures.js";
import { give, linkTo, numpyLoad, test } from "./support/playground.js";
import { COUNTER, copyOf, RED, solid, TINTED } from "./support/shaders.js";

const stage = (page) => page.locator("[part=canvas]");

test("the first page shows noise, and a slider changes it", async ({ page, playground }) => {
  await playground.open();
  await expect.poll(async () => new Set((await screenPixels(stage(page))).data).size).toBeGreaterThan(100);
  const before = await screenPixels(stage(page));
  await page.getByRole("slider", { name: "scale" }).fill("20");
  await expect.poll(async () => (await screenPixels(stage(page))).centre).not.toEqual(before.centre);
});

test("a new user's whole visit", async ({ page, playground, browser }) => {
  const { button, editor } = playground;
  await playground.open();
  await button("Examples").click();
  await button(/^Box blur/).click();
  await expect(page.getByRole("slider", { name: "radius" })).toBeVisible();

  await editor.getByText("const", { exact: true }).click();
  await page.keyboard.press("End");
  await page.keyboard.type(" oops");
  await expect(page.getByRole("alert")).toContainText("13:18");
  await expect(page.locator(".cm-lintRange-error")).toHaveText("oops");
  await page.keyboard.press("Home");
  await page.keyboard.press("Shift+End");
  await page.keyboard.type("const RUN = 16;");
  await expect(page.getByRole("alert")).toBeHidden();

  // One white texel on black spreads over 5 by 5, and 255 / 25 is stored as 10.
  await page.getByRole("slider", { name: "radius" }).fill("2");
  const photo = png(21, 13, (x, y) => (x === 10 && y === 6 ? [255, 255, 255, 255] : [0, 0, 0, 255]));
  await give(button(/^photo: choose/), "drop", "dot.png", photo);
  const expected = Array.from({ length: 21 * 13 }, (_, index) => {
    const level = Math.abs((index % 21) - 10) <= 2 && Math.abs(Math.floor(index / 21) - 6) <= 2 ? 10 : 0;
    return [level, level, level, 255];
  }).flat();

  await button("Inspect").click();
  await expect(button(/^picture rgba8unorm 21×13/)).toContainText("written by down");
  await page.getByRole("application").hover();
  await expect(page.getByRole("table", { name: "Texel" }).getByRole("row").nth(1)).toHaveText("R0.03921568610");

  expect(numpyLoad(readFileSync(await playground.exported("Texture picture as .npy")))).toEqual({
    shape: [13, 21, 4],
    dtype: "uint8",
    values: expected,
  });
  expect([...PNG.sync.read(readFileSync(await playground.exported("Picture as PNG"))).data]).toEqual(expected);
  const source = await playground.source();
  expect(readFileSync(await playground.exported("Shader with today's values"), "utf8")).toBe(
    source.replace("@default(6)", "@default(2)"),
  );

  await button("Share").click();
  const friend = await (await browser.newContext()).newPage();
  await friend.goto(await page.getByRole("textbox", { name: "Link" }).inputValue());
  await give(friend.getByRole("button", { name: /^photo: choose/ }), "drop", "dot.png", photo);
  const seen = () =>
    friend.locator("texel-pad").evaluate(async (pad) => [pad.source, [...(await pad.snapshot()).data.slice(0, 2000)]]);
  await expect.poll(seen).toEqual([source, expected]);
  await friend.context().close();
});

test("the embed snippet runs as it is, with today's values", async ({ page, site, playground }) => {
  await playground.open();
  await playground.editor.fill(`// </pre></script> & co\n\n${TINTED}`);
  await page.getByLabel("level value").fill("0.4");
  await playground.button("Export").click();
  await playground.button("Embed snippet").click();
  const snippet = await page.getByRole("textbox", { name: "Embed" }).inputValue();
  expect(snippet).not.toContain("\n\n");
  site.files.set("/blog.html", snippet);
  await page.goto(`${site.url}/blog.html`);
  await expectOnScreen(stage(page), [102, 0, 255]);
  expect(await playground.source()).toBe(`// </pre></script> & co\n\n${TINTED.replace("0.2", "0.4")}`);
});

test("an edit keeps parameters, and the resources that it did not change", async ({ page, playground }) => {
  const source = `${COUNTER.replace("0, 0, 1, 1", "level, 0, 1, 1")}\n@group(1) @binding(0) var<uniform> level: f32;`;
  await playground.open();
  await playground.button("Pause").click();
  await playground.editor.fill(source);
  await page.getByLabel("level value").fill("0.4");
  await playground.button("Reset").click();
  for (let step = 0; step < 3; step++) await playground.button("Step").click();
  await playground.editor.fill(source.replace("level, 0", "level, 1"));
  await expect.poll(playground.pixel).toEqual([102, 255, 255, 255]);
  expect(await playground.pad.evaluate((pad) => words(pad, "count"))).toEqual([4]);
});

test("the editor completes built-ins and annotations", async ({ page, playground }) => {
  await playground.open();
  for (const [typed, completed] of [
    ["textureSto", "textureStore"],
    ["// @anis", "// @anisotropy(8)"],
    ["// @sho", "// @show"],
  ]) {
    await playground.editor.fill("");
    await page.keyboard.type(typed);
    await page.getByRole("option").first().click();
    expect(await playground.source()).toBe(completed);
  }
});

test("files are opened, dropped and pasted, and a wrong one loses nothing", async ({ page, playground }) => {
  const { button, editor, notice } = playground;
  await playground.open();
  const source = solid(
    "textureLoad(a, id.xy, 0).r, textureLoad(b, id.xy, 0).g, 0, 1",
    "@group(1) @binding(0) var a: texture_2d<f32>; @group(1) @binding(1) var b: texture_2d<f32>;",
  );
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button("Open").click()]);
  await chooser.setFiles({ name: "two.wgsl", mimeType: "", buffer: Buffer.from(`\ufeff${source}`, "utf16le") });
  await button(/^b: choose/).focus();
  await give(
    button(/^b: choose/),
    "paste",
    "image.png",
    png(4, 4, () => [0, 77, 0, 255]),
  );
  await give(
    editor,
    "drop",
    "first.png",
    png(4, 4, () => [33, 0, 0, 255]),
  );
  await expect.poll(playground.pixel).toEqual([33, 77, 0, 255]);

  for (const [name, bytes, cause] of [
    ["report.pdf", "%PDF", "report.pdf is not what the playground opens"],
    ["binary.wgsl", [1, 2, 3, 0, 0], "binary.wgsl is not text"],
    ["fake.png", "hello", "not in a supported format"],
  ]) {
    await give(editor, "drop", name, bytes);
    await expect(notice).toContainText(cause);
    expect([await playground.source(), await playground.pixel()]).toEqual([source, [33, 77, 0, 255]]);
  }
  await give(editor, "drop", "red.wgsl", RED);
  await expect.poll(playground.pixel).toEqual([255, 0, 0, 255]);
});

test("the resolution, core only and full screen can be set", async ({ page, playground }) => {
  await playground.open();
  await playground.editor.fill(copyOf().replace("rgba8unorm", "bgra8unorm"));
  await page.getByLabel("Width").fill("50");
  await page.getByLabel("Height").fill("30");
  await page.getByLabel("Height").press("Enter");
  await expect
    .poll(() => playground.pad.evaluate((pad) => pad.resources[0]))
    .toMatchObject({ format: "bgra8unorm", width: 50, height: 30 });
  await playground.button("Core only").click();
  await expect(page.getByRole("alert")).toContainText("bgra8unorm-storage");
  await playground.button("Full screen").click();
  await expect(playground.editor).toBeHidden();
});

test("a project comes as a zip, with today's values, and not while the shader has errors", async ({
  page,
  playground,
}) => {
  await playground.open(linkTo({ name: "my tint.wgsl", source: TINTED, params: { level: 0.4 } }));
  const script =
    "import json, sys, zipfile; z = zipfile.ZipFile(sys.argv[1]); print(json.dumps({n: z.read(n).decode() for n in z.namelist()}))";
  const unzipped = async (item) => JSON.parse(execFileSync("python3", ["-c", script, await playground.exported(item)]));
  expect(await unzipped("JavaScript project as .zip")).toMatchObject({
    "my-tint-js/shader.wgsl": TINTED,
    "my-tint-js/main.js": expect.stringContaining("level: 0.4,"),
  });
  expect((await unzipped("Rust project as .zip"))["my-tint-rust/src/lib.rs"]).toContain("let level = 0.4;");

  await playground.editor.fill(`${TINTED} oops`);
  await playground.button("Export").click();
  await playground.button("Rust project as .zip").click();
  await expect(page.locator("#notice")).toContainText("The export failed.");
});

for (const [reducedMotion, press, starts] of [
  ["no-preference", "Pause", "playing"],
  ["reduce", "Play", "paused"],
]) {
  test(`after ${press}, the next example starts ${starts} where reduced motion is ${reducedMotion}`, async ({
    page,
    playground,
  }) => {
    const { button } = playground;
    await page.emulateMedia({ reducedMotion });
    await playground.open(linkTo({ source: RED }));
    await page.locator("#play", { hasText: press }).click();
    await button("Examples").click();
    await button(/^Box blur/).click();
    await expect(page.getByRole("slider", { name: "radius" })).toBeVisible();
    await expect(page.locator("#play")).toHaveText(press);
    expect(await playground.pad.evaluate((pad) => pad.paused)).toBe(starts === "paused");
  });
}
