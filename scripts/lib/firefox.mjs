// Starts Firefox for the tests through Puppeteer, since Playwright drives only its own builds of Firefox.

import puppeteer from "puppeteer-core";

/** Launches Firefox with a window, since headless it crashes when a canvas is drawn to. It needs a display. */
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
