// How the tests and the tools start Chromium: with WebGPU on SwiftShader, so no GPU is needed.

import { execSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { chromium } from "@playwright/test";
import { serve } from "./server.mjs";

const webdriver = JSON.parse(readFileSync(new URL("../../webdriver.json", import.meta.url), "utf8"));

export const launchOptions = {
  executablePath: process.env.CHROMIUM ?? execSync("command -v chromium", { encoding: "utf8" }).trim(),
  args: webdriver["goog:chromeOptions"].args,
};

/** Runs a tool in a page of the release build, on which the module is `texelpad`. */
export async function withPage(folders, run, options = {}) {
  const site = await serve({ ...folders, "/": "dist" });
  site.files.set(
    "/blank.html",
    '<!doctype html><script type="module">window.texelpad = await import("./texelpad.js")</script>',
  );
  const browser = await chromium.launch(launchOptions);
  try {
    const page = await browser.newPage(options);
    await page.goto(`${site.url}/blank.html`);
    await page.waitForFunction(() => window.texelpad);
    return await run({ page, site });
  } finally {
    await browser.close();
    site.close();
  }
}
