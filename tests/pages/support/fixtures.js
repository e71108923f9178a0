import { test as base, expect } from "@playwright/test";
import { PNG } from "pngjs";
import { serve } from "../../../scripts/lib/server.mjs";

/** The release build is served from a sub-path, as most hosts would have it. */
export const DIST = "/some/path/";

export const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  site: async ({}, use) => {
    const site = await serve({ [DIST]: "dist" });
    await use(site);
    site.close();
  },

  page: async ({ page }, use) => {
    const exceptions = [];
    page.on("pageerror", (error) => exceptions.push(error.message));
    page.on(
      "console",
      (message) => /panicked|Content Security Policy/.test(message.text()) && exceptions.push(message.text()),
    );
    await page.addInitScript({ path: "tests/pages/support/spy.js" });
    await use(page);
    expect(exceptions).toEqual([]);
  },

  /** Opens a page with this body, and with the module as `texelpad`. */
  open: async ({ page, site }, use) => {
    await use(async (body = "", headers = {}) => {
      const head = `<!doctype html><html lang="en"><title>test</title><script type="module" src="/boot.js"></script>`;
      site.files.set("/boot.js", `import * as texelpad from "${DIST}texelpad.js"; window.texelpad = texelpad;`);
      site.files.set("/index.html", { body: `${head}<body>${body}`, headers });
      await page.goto(site.url);
    });
  },

  /** Runs a function in an empty page. */
  inPage: async ({ page, open }, use) => {
    await open();
    await use((run, argument) => page.evaluate(run, argument));
  },
});

export { expect };
export const said = (pattern) => expect.stringMatching(pattern);

/** A list that gains the name of each file of the build that the page fetches from now on. */
export function fetchedFromBuild(page) {
  const names = [];
  page.on("request", (request) => request.url().includes(DIST) && names.push(request.url().split(DIST)[1]));
  return names;
}

/** What is really on the screen. */
export async function screenPixels(locator) {
  const { width, height, data } = PNG.sync.read(Buffer.from(await locator.screenshot()));
  const at = (x, y) => [...data.subarray((y * width + x) * 4, (y * width + x) * 4 + 3)];
  return { width, height, data, at, centre: at(width >> 1, height >> 1) };
}

export async function expectOnScreen(locator, rgb) {
  await expect.poll(async () => (await screenPixels(locator)).centre).toEqual(rgb);
}

export function png(width, height, color) {
  const image = new PNG({ width, height });
  for (let index = 0; index < width * height; index++)
    image.data.set(color(index % width, Math.floor(index / width)), index * 4);
  return PNG.sync.write(image);
}

/** Skips the test, and says why, in a browser that lacks one of these language extensions. */
export async function skipWithout(inPage, ...extensions) {
  const lacking = await inPage((all) => all.filter((it) => !navigator.gpu.wgslLanguageFeatures.has(it)), extensions);
  skipIf(lacking.length > 0, `This browser's WGSL lacks ${lacking.join(" and ")}.`);
}

/** The list of tests has no room for the reason, so it is printed. */
export function skipIf(condition, reason) {
  if (condition) console.log(`Skipped: ${reason}`);
  base.skip(condition, reason);
}

/**
 * The editor of a pad. Shortly after CodeMirror gets the focus it puts its own selection back, and on a busy machine
 * that can fall between `fill`'s selecting all and its typing. So this `fill` lets the focus settle first.
 */
export function editorIn(scope) {
  const editor = scope.getByLabel("WGSL source");
  const fill = editor.fill.bind(editor);
  editor.fill = async (text) => {
    await editor.focus();
    await editor.evaluate(() => pendingWork(10).then(() => animationFrames(1)));
    await fill(text);
  };
  return editor;
}
