// How the tests and the tools start Chromium: with WebGPU on SwiftShader, so no GPU is needed.

import { chromium } from "@playwright/test";
import { findBrowser } from "./chromium.mjs";
import { serve } from "./server.mjs";

/** Chromium heeds only the last such list, so this one repeats what we need of Playwright's. */
const DISABLED_FEATURES = [
  // Each window would render its address bar's menus as pages, for about a second of CPU a test.
  ["WebUIOmniboxPopup", "WebUIOmniboxAimPopup"],
  // These reach the network.
  ["AimEnabled", "LensOverlay", "MediaRouter", "NetworkTimeServiceQuerying", "OptimizationHints", "PreconnectToSearch"],
  // These get in the way of automation.
  ["AvoidUnnecessaryBeforeUnloadCheckSync", "DestroyProfileOnBrowserClose", "HttpsUpgrades", "PaintHolding"],
  ["SuppressFullscreenFromUnfocusedView", "ThirdPartyStoragePartitioning"],
].flat();

export const launchOptions = {
  executablePath: findBrowser(),
  args: [
    "--enable-unsafe-webgpu",
    "--use-webgpu-adapter=swiftshader",
    "--use-angle=swiftshader",
    // Without these, a canvas loses the device.
    ...(process.platform === "linux" ? ["--enable-features=Vulkan", "--use-vulkan=swiftshader"] : []),
    `--disable-features=${DISABLED_FEATURES.join()}`,
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
  ],
};

export const launchChromium = () => chromium.launch(launchOptions);

/** Runs a tool in a page of the release build, on which the module is `texelpad`. */
export async function withPage(folders, run, options = {}) {
  const site = await serve({ ...folders, "/": "dist" });
  site.files.set(
    "/blank.html",
    '<!doctype html><script type="module">window.texelpad = await import("./texelpad.js")</script>',
  );
  const browser = await launchChromium();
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
