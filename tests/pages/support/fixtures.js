import { test as base, expect } from "@playwright/test";
import { PNG } from "pngjs";
import { DIST, Tab } from "./tab.js";

export const test = base.extend({
  /** With this, `inPage` never reuses a page, so the test sees the engine load and ask for its device. */
  startsFresh: [false, { option: true }],

  /** Holds the tab that the last test left clean, if it did, and the settings that the tab was opened with. */
  spare: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const spare = {};
      await use(spare);
      await spare.tab?.close();
    },
    { scope: "worker" },
  ],

  /** Opens a tab that shares no storage with any other. */
  newTab: ({ browser }, use) =>
    use(async () => {
      const context = await browser.newContext();
      await context.addInitScript({ path: "tests/pages/support/spy.js" });
      const tab = await Tab.around(await context.newPage(), () => context.close());
      context.on("page", () => (tab.isSpoilt = true));
      return tab;
    }),

  /** The test's tab, which is the last test's if that will do. An exception in its page fails the test. */
  tab: async ({ spare, newTab, viewport, deviceScaleFactor, hasTouch }, use, testInfo) => {
    const settings = JSON.stringify([viewport, deviceScaleFactor, hasTouch]);
    const left = spare.tab;
    spare.tab = undefined;
    if (spare.settings !== settings) await left?.close();
    const tab = (spare.settings === settings && left) || (await newTab());
    await use(tab);
    if (testInfo.status === "passed" && (await tab.reset())) Object.assign(spare, { tab, settings });
    const exceptions = tab.exceptions.splice(0);
    if (spare.tab !== tab) await tab.close();
    expect(exceptions).toEqual([]);
  },

  page: ({ tab }, use) => use(tab.page),

  /** The server of the test's page. */
  site: ({ tab }, use) => use(tab.site),

  /** Loads a new page with this body, and with the module as `texelpad`. */
  open: ({ tab }, use) => use((body, headers) => tab.open(body, headers)),

  /**
   * Runs a function in an empty page, in which an earlier test may already have started the engine. A test about what
   * is fetched, or about how the engine starts, calls `open()` first or sets `startsFresh`.
   */
  inPage: async ({ tab, startsFresh }, use) => {
    await tab.showEmptyPage(startsFresh);
    await use((run, argument) => tab.page.evaluate(run, argument));
  },
});

export { DIST, expect };
export const said = (pattern) => expect.stringMatching(pattern);

/** Returns a list that gains the name of each file of the build that the page fetches from now on. */
export function fetchedFromBuild(page) {
  const names = [];
  page.on("request", (request) => request.url().includes(DIST) && names.push(request.url().split(DIST)[1]));
  return names;
}

/** Takes a screenshot of an element, and returns its size, its bytes and ways to read its RGB pixels. */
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

/** Skips the test if `condition` holds, and prints the reason, which the list of tests has no room for. */
export function skipIf(condition, reason) {
  if (condition) console.log(`Skipped: ${reason}`);
  base.skip(condition, reason);
}

/**
 * Locates a pad's editor. Shortly after CodeMirror gets the focus it puts its own selection back, and on a busy machine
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
