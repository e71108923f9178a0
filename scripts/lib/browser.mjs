// Starts Chromium for the tests and the tools, with WebGPU on SwiftShader, so that no GPU is needed.

import { chromium } from "@playwright/test";
import { findBrowser } from "./chromium.mjs";
import { serve } from "./server.mjs";

/** Chromium heeds only its last `--disable-features` flag, so this list repeats what is needed of Playwright's. */
const DISABLED_FEATURES = [
  // Each window would render its address bar's menus as pages, for about a second of CPU a test.
  ["WebUIOmniboxPopup", "WebUIOmniboxAimPopup"],
  // These features reach the network.
  ["AimEnabled", "LensOverlay", "MediaRouter", "NetworkTimeServiceQuerying", "OptimizationHints", "PreconnectToSearch"],
  // These features get in the way of automation.
  ["AvoidUnnecessaryBeforeUnloadCheckSync", "DestroyProfileOnBrowserClose", "HttpsUpgrades", "PaintHolding"],
  ["SuppressFullscreenFromUnfocusedView", "ThirdPartyStoragePartitioning"],
].flat();

/** The tests also turn these features off, which cost CPU time and do nothing that a page can see. */
const COSTLY_FEATURES = [
  // These harden the browser's own heap, and slow its shader compiler.
  ["PartitionAllocBackupRefPtr", "PartitionAllocSchedulerLoopQuarantine", "PartitionAllocMemoryReclaimer"],
  // These start processes and pages that a test never uses.
  ["SpareRendererForSitePerProcess", "InitialWebUI", "WebUIReloadButton"],
  // This rebuilds a frame's compositor on every navigation.
  ["RenderDocument"],
].flat();

function optionsWith({ enabled = [], disabled = [], flags = [] }) {
  const isLinux = process.platform === "linux";
  const args = [
    "--enable-unsafe-webgpu",
    "--use-webgpu-adapter=swiftshader",
    "--use-angle=swiftshader",
    // Without Vulkan, a canvas loses the device on Linux.
    ...(isLinux ? [`--enable-features=${["Vulkan", ...enabled].join()}`, "--use-vulkan=swiftshader"] : []),
    `--disable-features=${[...DISABLED_FEATURES, ...disabled].join()}`,
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
  ];
  return { executablePath: findBrowser(), args: [...args, ...flags] };
}

/** The benchmark and the tools launch Chromium with these options, which keep it close to a user's browser. */
export const launchOptions = optionsWith({});

/** The page tests launch Chromium with these options. WebGPU and its validation are the same, at less CPU time. */
export const testLaunchOptions = optionsWith({
  enabled: ["NetworkServiceInProcess2"],
  disabled: COSTLY_FEATURES,
  flags: [
    // Rasterising the page's text and boxes on a software GPU costs more than doing it on the CPU directly.
    "--disable-gpu-rasterization",
    // Dawn then zeroes workgroup memory with a loop. SwiftShader's own way takes seconds to compile for a large array.
    "--disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension",
  ],
});

export const launchChromium = () => chromium.launch(launchOptions);

/** Serves the release build and `folders`, and calls `run` with a page in which the module is the global `texelpad`. */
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
