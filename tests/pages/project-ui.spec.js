import { readFileSync } from "node:fs";
import { inflateSync } from "node:zlib";
import { strFromU8, unzipSync } from "fflate";
import { expectNothingSerious } from "./support/axe.js";
import { DIST, expect, png } from "./support/fixtures.js";
import { asLoad, REDUCTION, TINT, writeFolder } from "./support/imports.js";
import { give, linkTo, test } from "./support/playground.js";
import { copyOf, GREEN, RED, solid } from "./support/shaders.js";

const PAINT = { name: "paint.wgsl", source: TINT["paint.wgsl"], path: "paint.wgsl", version: 2 };
const TINTED_LINK = linkTo({
  ...PAINT,
  source: `// é😀\n${PAINT.source}`.replaceAll("\n", "\r\n"),
  files: { "lib/tint.wgsl": TINT["lib/tint.wgsl"] },
  defines: { LEVEL: 0.6 },
});

const tab = (page, name) => page.getByRole("group", { name: "Files" }).getByRole("button", { name });
const draftsOf = (page) =>
  page.evaluate(() =>
    Object.keys(localStorage)
      .filter((key) => /draft\.\d/.test(key))
      .map((key) => JSON.parse(localStorage[key])),
  );
const storedKeys = (page) =>
  page.evaluate(async () => {
    const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const database = await done(indexedDB.open("texelpad"));
    return done(database.transaction("inputs").objectStore("inputs").getAllKeys());
  });

async function choose(page, button, paths) {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button.click()]);
  await chooser.setFiles(paths);
}

/** Drops paths on the page as the desktop would, so that the page gets a directory entry for a folder. */
async function drop(page, files) {
  const session = await page.context().newCDPSession(page);
  for (const type of ["dragEnter", "dragOver", "drop"])
    await session.send("Input.dispatchDragEvent", {
      type,
      x: 200,
      y: 200,
      data: { items: [], files, dragOperationsMask: 1 },
    });
}

async function shared(page, playground) {
  await playground.button("Share").click();
  const link = await page.getByRole("textbox", { name: "Link" }).inputValue();
  await page.keyboard.press("Escape");
  return JSON.parse(inflateSync(Buffer.from(link.split("#s=")[1], "base64url")));
}

for (const way of ["chosen", "dropped"]) {
  test(`a folder that is ${way} opens with its shaders alone, and its main file can be changed`, async ({
    page,
    playground,
  }, info) => {
    const folder = writeFolder(info.outputPath("my game"), {
      ...TINT,
      ...Object.fromEntries(Array.from({ length: 120 }, (_, n) => [`lib/spare${n}.wgsl`, ""])),
      "a ü/green.wesl": GREEN,
      "binary.wgsl": "\0\0\0\0",
      "notes.txt": "Not a shader",
      "target/copy.wgsl": TINT["lib/tint.wgsl"],
    });
    await playground.open();
    await page.evaluate(() => {
      const { arrayBuffer } = Blob.prototype;
      window.read = [];
      File.prototype.arrayBuffer = function () {
        read.push(this.name);
        return arrayBuffer.call(this);
      };
    });
    await (way === "chosen" ? choose(page, playground.button("Folder"), folder) : drop(page, [folder]));
    await expect(playground.notice).toContainText("2 files have a compute entry");
    await expect(playground.notice).toContainText("Left out: binary.wgsl is not text.");
    expect(await playground.pixel()).toEqual([0, 255, 0, 255]);
    const read = await page.evaluate(() => window.read);
    expect([read.length, read.includes("notes.txt"), read.includes("copy.wgsl")]).toEqual([124, false, false]);
    expect(await shared(page, playground)).toEqual({ version: 1, name: "green.wesl", source: GREEN, params: {} });

    await playground.editor.fill(RED);
    await page.getByLabel("Main file").selectOption("paint.wgsl");
    await expect(page.getByRole("alert")).toContainText("4:31: The define LEVEL has no value");
    await playground.button("Set it").click();
    await page.keyboard.type("0.6\n");
    await expect.poll(playground.pixel).toEqual([51, 0, 153, 255]);
    const { files, ...rest } = await shared(page, playground);
    expect([Object.keys(files), rest]).toEqual([["lib/tint.wgsl"], { ...PAINT, params: {}, defines: { LEVEL: 0.6 } }]);

    // The draft has the file that was changed too, though it is not used now.
    await page.reload();
    await page.getByLabel("Main file").selectOption("a ü/green.wesl");
    await expect.poll(playground.source).toBe(RED);
    await playground.editor.press("Control+z");
    expect(await playground.source()).toBe(RED);
    await page.getByLabel("Main file").selectOption("paint.wgsl");
    await expect.poll(playground.pixel).toEqual([51, 0, 153, 255]);
  });
}

test("files are edited in tabs, defines are switched, and all of it is kept and exported", async ({
  page,
  playground,
}) => {
  const { editor, pixel } = playground;
  await playground.open(TINTED_LINK);
  await expect(page.locator(".switched-off")).toHaveText(["color.g = 1;"]);
  await page.getByLabel("GREEN").check();
  await expect(page.locator(".switched-off")).toHaveCount(0);
  await expect.poll(pixel).toEqual([51, 255, 153, 255]);

  await tab(page, "tint.wgsl").click();
  await editor.fill(TINT["lib/tint.wgsl"].replace("0.2", "oops"));
  await expect(page.getByRole("alert")).toContainText("lib/tint.wgsl:2:26: ");
  await expect(page.locator(".cm-lintRange-error")).toHaveText("oops");
  await tab(page, "paint.wgsl").click();
  await expect(editor).toContainText("#import game::tint");
  await expect(page.locator(".cm-lintRange-error")).toHaveCount(0);
  await expect(tab(page, "tint.wgsl")).toHaveAccessibleDescription("Has diagnostics");
  await expectNothingSerious(page, "a project");

  // Each file has its own history.
  await editor.press("Control+z");
  await playground.button("Go to the error, on line 2 of lib/tint.wgsl").click();
  await expect(editor).toContainText("oops");
  await editor.press("Control+z");
  await expect(page.getByRole("alert")).toBeHidden();
  await editor.fill(TINT["lib/tint.wgsl"].replace("0.2", "0.4"));
  await expect.poll(pixel).toEqual([102, 255, 153, 255]);

  // A slip in an import loses no file.
  await tab(page, "paint.wgsl").click();
  await editor.fill(RED);
  await expect.poll(pixel).toEqual([255, 0, 0, 255]);
  await page.reload();
  await editor.fill(TINT["paint.wgsl"]);
  await expect.poll(pixel).toEqual([102, 255, 153, 255]);

  const linked = readFileSync(await playground.exported(/^Linked WGSL/), "utf8");
  expect(linked).not.toContain("#");
  await page.evaluate((fragment) => (location.hash = fragment), linkTo({ source: linked }));
  await expect.poll(playground.source).toBe(linked);
  expect(await pixel()).toEqual([102, 255, 153, 255]);
  await expect(page.getByRole("group", { name: "Files" })).toBeHidden();
});

test("the edited files can be saved as they are, and within their folder", async ({ page, playground }) => {
  const files = { "../lib/tint.wgsl": TINT["lib/tint.wgsl"], "unused.wgsl": "" };
  await playground.open(linkTo({ ...PAINT, files, defines: { LEVEL: 0.6 } }));
  const mended = TINT["lib/tint.wgsl"].replace("0.2", "0.4");
  await tab(page, "tint.wgsl").click();
  await playground.editor.fill(mended);
  const saved = Object.entries(unzipSync(readFileSync(await playground.exported("Source files as .zip"))));
  expect(saved.map(([path, bytes]) => [path, strFromU8(bytes)])).toEqual([
    ["paint.wgsl", PAINT.source],
    ["lib/tint.wgsl", mended],
  ]);
});

test("a new image is named on its button, and the last check's verdict goes", async ({ page, playground }) => {
  await playground.open(linkTo({ source: copyOf().replace("photo, id.xy", "photo, vec2(0)") }));
  await page.locator("#check").click();
  await expect(page.getByText("No problems found").first()).toBeVisible();
  const chooser = playground.button(/^photo: choose/);
  await give(
    chooser,
    "drop",
    "<dot>.png",
    png(1, 1, () => [1, 2, 3, 255]),
  );
  await expect(chooser).toContainText("(has <dot>.png)");
  await expect(page.getByText("No problems found")).toHaveCount(0);
});

test("a link fetches no import, and what it lacks can be chosen, written or dropped", async ({
  page,
  site,
  playground,
}, info) => {
  const source = `#include "lib/red.wgsl"\n#include "lib/green.wgsl"\n#include "blue.wgsl"\n${solid("red, green, blue, 1")}`;
  site.files.set(`${DIST}lib/red.wgsl`, "const red = 1.0;");
  const fetched = [];
  page.on("request", (request) => fetched.push(request.url()));
  await page.goto(playground.url + linkTo({ source, baseUrl: playground.url }));
  await expect(page.getByRole("alert")).toContainText(
    "1:1: No file was found for lib/red.wgsl. It is not at lib/red.wgsl",
  );
  const folder = writeFolder(info.outputPath(), { "any name.txt": "const red = 0.2;" });
  await choose(page, playground.button("Choose the file"), `${folder}/any name.txt`);
  await expect(page.getByRole("group", { name: "Missing" })).toContainText("lib/green.wgsl is missing");
  await playground.button("Write it").click();
  await page.keyboard.type("const green = 0.4;");
  await expect(page.getByRole("group", { name: "Missing" })).toContainText("blue.wgsl is missing");
  await give(playground.pad, "drop", "blue.wgsl", "const blue = 0.6;");
  await expect(page.getByRole("alert")).toBeHidden();
  expect([await playground.source(), await playground.pixel()]).toEqual([source, [51, 102, 153, 255]]);
  expect(fetched.filter((url) => url.includes(".wgsl"))).toEqual([]);
  expect(await draftsOf(page)).toMatchObject([{ version: 2, files: { "lib/green.wgsl": "const green = 0.4;" } }]);
});

test("a dropped file takes the place of the project's own, with a way back", async ({ page, playground }) => {
  await playground.open(TINTED_LINK);
  await give(playground.pad, "drop", "tint.wgsl", TINT["lib/tint.wgsl"].replace("0.2", "1"));
  await expect.poll(playground.pixel).toEqual([255, 0, 153, 255]);
  await expect(playground.notice).toContainText("Replaced lib/tint.wgsl.");
  await playground.button("Undo").click();
  await expect.poll(playground.pixel).toEqual([51, 0, 153, 255]);

  // An imported file keeps its tab, even if the main file has not linked since the page loaded.
  await playground.editor.fill("#import {");
  await page.reload();
  await expect(tab(page, "tint.wgsl")).toBeVisible();
});

test("several files open as a project, with an image for it", async ({ page, playground }, info) => {
  const folder = writeFolder(info.outputPath(), {
    "a.wgsl": "@group(0) @binding(1) var photo: texture_2d<f32>;",
    "b.wgsl": `#include "lib/a.wgsl"\n${solid("textureLoad(photo, id.xy, 0)")}`,
    "dot.png": png(2, 2, () => [1, 2, 3, 255]),
  });
  await playground.open();
  await choose(
    page,
    playground.button("Open"),
    ["a.wgsl", "b.wgsl", "dot.png"].map((name) => `${folder}/${name}`),
  );
  await expect.poll(playground.pixel).toEqual([1, 2, 3, 255]);
  await expect(page.locator(".cm-lintRange-warning")).toHaveText('#include "lib/a.wgsl"');
  await expect(page.getByLabel("Main file").getByRole("option")).toHaveText(["b.wgsl", "a.wgsl"]);
});

test("a finding opens its file, and the trace follows a call into it", async ({ page, playground }) => {
  const [source, { files, path }] = asLoad(REDUCTION, "shaders/main.wesl");
  await page.setViewportSize({ width: 1280, height: 1200 });
  await playground.open(linkTo({ version: 2, source, files, path }));
  await playground.button("Check").click();
  await playground.button("Line 7 of lib/sum.wesl").click();
  await expect(tab(page, "sum.wesl")).toHaveAttribute("aria-pressed", "true");
  await expect(page.locator(".cm-lintRange")).toHaveText(["shared_values[i]", "shared_values[i]"]);

  await tab(page, "main.wesl").click();
  await page.getByRole("listitem").getByRole("button", { name: "Trace", exact: true }).click();
  await expect(page.locator(".cm-line.current")).toContainText("shared_values[i]");
  await expect(page.locator(".cm-line", { hasText: "fn total" })).toContainText("own = 1");
  await tab(page, "main.wesl").click();
  await expect(page.locator(".cm-line", { hasText: "let value" })).toContainText(/value = \d+/);

  // A check's findings are out of date once any file or define has changed.
  await page.getByLabel("SAFE").check();
  await tab(page, "sum.wesl").click();
  await expect(page.locator(".cm-lintRange")).toHaveCount(0);
});

test("a draft keeps its images and data, a link has neither, and they go with the draft", async ({
  page,
  playground,
}) => {
  const source = copyOf()
    .replace("0)));", "0)) + level[1]);")
    .concat("\n@group(0) @binding(2) var<storage> level: array<f32>;");
  await playground.open(linkTo({ name: "inputs.wgsl", source }));
  for (const red of [9, 0]) {
    await give(
      playground.button(/^photo: choose/),
      "drop",
      "dot.png",
      png(3, 2, () => [red, 51, 102, 255]),
    );
    await expect.poll(playground.pixel).toEqual([red, 51, 102, 255]);
  }
  await give(playground.button(/^level: choose/), "drop", "levels.csv", "0\n0.2\n");
  await expect.poll(async () => (await storedKeys(page)).length).toBe(3);
  expect(await shared(page, playground)).toEqual({ version: 1, name: "inputs.wgsl", source, params: {} });

  await page.evaluate(() => (location.hash = "#example=gradient"));
  await expect(page.locator("#name")).toHaveValue("gradient.wgsl");
  await playground.open();
  await playground.button("Examples").click();
  await playground.button("inputs.wgsl").click();
  await expect.poll(playground.pixel).toEqual([51, 102, 153, 255]);
  const [{ version, inputs }] = await draftsOf(page);
  expect(version).toBe(2);
  await expect.poll(() => storedKeys(page)).toEqual(Object.values(inputs).sort());

  await playground.button("Examples").click();
  await playground.button("Delete").click();
  await playground.open();
  await expect.poll(() => storedKeys(page)).toEqual([]);
});

test("when files cannot be stored, the page says so and goes on using them", async ({ page, playground }) => {
  await page.addInitScript("IDBObjectStore.prototype.put = () => { throw new DOMException('', 'QuotaExceededError') }");
  await playground.open(linkTo({ source: copyOf() }));
  await give(
    playground.pad,
    "drop",
    "dot.png",
    png(1, 1, () => [1, 2, 3, 255]),
  );
  await expect(playground.notice).toContainText("The draft does not keep dot.png");
  expect(await playground.pixel()).toEqual([1, 2, 3, 255]);
  await playground.open();
  await expect(playground.notice).toContainText(
    "The draft's file for photo could not be used. This browser no longer has it.",
  );
});

test("undo never brings back the text of another document", async ({ page, playground }) => {
  const { button, editor } = playground;
  const expectNothingToUndo = async () => {
    const before = await playground.pad.evaluate((pad) => [pad.source, pad.project.files]);
    await editor.press("Control+z");
    expect(await playground.pad.evaluate((pad) => [pad.source, pad.project.files])).toEqual(before);
  };
  await playground.open(linkTo({ source: RED }));
  await editor.fill(GREEN);
  await button("Examples").click();
  await button(/^Gradient/).click();
  await expect(page.locator("#name")).toHaveValue("gradient.wgsl");
  await expectNothingToUndo();
  await button("Go back").click();
  await expect.poll(playground.source).toBe(GREEN);
  await expectNothingToUndo();

  // Files of one name, and projects with the same paths, are other documents too.
  for (const source of [RED, GREEN]) {
    await give(editor, "drop", "same.wgsl", source);
    await expect.poll(playground.source).toBe(source);
    await expectNothingToUndo();
  }
  for (const red of [0.4, 0.8]) {
    const files = { "lib/tint.wgsl": TINT["lib/tint.wgsl"].replace("0.2", red) };
    await page.evaluate((link) => (location.hash = link), linkTo({ ...PAINT, files, defines: { LEVEL: 0.6 } }));
    await expect.poll(playground.pixel).toEqual([red * 255, 0, 153, 255]);
    await tab(page, "tint.wgsl").click();
    await expectNothingToUndo();
    await tab(page, "paint.wgsl").click();
  }

  // Exporting loads the text again, which must not cost the history.
  await editor.fill(RED);
  await playground.exported(/with today's values/);
  await editor.press("Control+z");
  expect(await playground.source()).toBe(PAINT.source);
});
