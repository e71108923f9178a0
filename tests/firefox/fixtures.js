// Gives the fixtures of tests/pages/ a page of a real Firefox, in the place of Chromium's.

import { readFileSync } from "node:fs";
import { launchFirefox } from "../../scripts/lib/firefox.mjs";
import { test as base, expect } from "../pages/support/fixtures.js";

export const test = base.extend({
  firefox: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const browser = await launchFirefox();
      await use(browser);
      await browser.close();
    },
    { scope: "worker" },
  ],

  page: async ({ firefox }, use) => {
    const [page, exceptions] = [await firefox.newPage(), []];
    page.on("pageerror", (error) => exceptions.push(error.message));
    page.on("console", (message) => /panicked/.test(message.text()) && exceptions.push(message.text()));
    await page.setViewport({ width: 1300, height: 1000 });
    await page.evaluateOnNewDocument(readFileSync("tests/pages/support/spy.js", "utf8"));
    await use(page);
    await page.close();
    expect(exceptions).toEqual([]);
  },
});

/** Resolves to the text of each element that the selector matches, also inside shadow roots. */
export async function textsOf(page, selector) {
  return page.$$eval(`pierce/${selector}`, (all) => all.map((it) => it.textContent));
}
