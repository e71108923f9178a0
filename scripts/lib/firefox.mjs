// How the tests start Firefox. Playwright drives only its own builds of it, so Puppeteer does.

import puppeteer from "puppeteer-core";

/** It has a window, since without one it crashes when a canvas is drawn to. scripts/test gives it a display. */
export function launchFirefox() {
  const { FIREFOX, LAVAPIPE } = process.env;
  if (!FIREFOX) throw new Error("Set FIREFOX to the path of Firefox, or run `scripts/test firefox`.");
  return puppeteer.launch({
    browser: "firefox",
    executablePath: FIREFOX,
    headless: false,
    env: { ...process.env, ...(LAVAPIPE && { VK_ICD_FILENAMES: LAVAPIPE }) },
    extraPrefsFirefox: {
      "dom.webgpu.enabled": true,
      "gfx.webgpu.ignore-blocklist": true,
      // A software GPU cannot share its textures with the compositor.
      "dom.webgpu.allow-present-without-readback": false,
    },
  });
}
