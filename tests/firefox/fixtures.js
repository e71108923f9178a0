// Gives the fixtures of tests/pages/ a page of a real Firefox, in the place of Chromium's.

import { readFileSync } from "node:fs";
import { launchFirefox } from "../../scripts/lib/firefox.mjs";
import { test as base } from "../pages/support/fixtures.js";
import { Tab } from "../pages/support/tab.js";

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

  newTab: ({ firefox }, use) =>
    use(async () => {
      const page = await firefox.newPage();
      await page.setViewport({ width: 1300, height: 1000 });
      await page.evaluateOnNewDocument(readFileSync("tests/pages/support/spy.js", "utf8"));
      // The browser may already have closed, at the end of the run.
      return Tab.around(page, async () => firefox.connected && page.close());
    }),
});

/** Resolves to the text of each element that the selector matches, also inside shadow roots. */
export async function textsOf(page, selector) {
  return page.$$eval(`pierce/${selector}`, (all) => all.map((it) => it.textContent));
}
