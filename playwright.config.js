import { defineConfig } from "@playwright/test";
import { testLaunchOptions as launchOptions } from "./scripts/lib/browser.mjs";

/** `scripts/test quick` runs these specs of tests/pages/, which cover much and cost little. */
const QUICK_SPECS = [
  ["bad-input", "data", "element", "gallery", "images", "projects", "state", "textures", "toys"],
  ["check-cases", "check-findings", "reasons", "trace-prints", "trace-values"],
  ["capture-check", "playground"],
].flat();

/**
 * These specs of tests/pages/ show much and take no screenshot. So their browser composites on the CPU, which is
 * cheaper than a software GPU, but leaves a WebGPU canvas out of screenshots.
 */
const UNSEEN_SPECS = [
  ["accessibility", "command-open", "lesson", "project-ui", "reasons", "sharing", "still"],
  ["check-calls", "check-cases", "trace-frames", "trace-programs"],
  ["capture-apps", "capture-check", "capture-files", "command-capture"],
].flat();

const filesOf = (specs) => specs.map((name) => `${name}.spec.js`);

export default defineConfig({
  reporter: "list",
  forbidOnly: true,
  fullyParallel: true,
  // A test mostly compiles on one core, and a software GPU uses every core, so more workers would gain little.
  workers: 2,
  timeout: 120_000,
  expect: { timeout: 20_000 },
  use: { launchOptions, viewport: { width: 800, height: 600 } },
  projects: [
    { name: "chromium", testDir: "tests/pages", testIgnore: filesOf(["tiers", ...UNSEEN_SPECS]) },
    {
      name: "unseen",
      testDir: "tests/pages",
      testMatch: filesOf(UNSEEN_SPECS),
      use: { launchOptions: { ...launchOptions, args: [...launchOptions.args, "--disable-gpu-compositing"] } },
    },
    {
      name: "tiers",
      testDir: "tests/pages",
      grep: /tiers\.spec\.js|conformance\.spec\.js.*every feature/,
      use: {
        launchOptions: { ...launchOptions, executablePath: process.env.TIERS_CHROMIUM ?? launchOptions.executablePath },
      },
    },
    { name: "quick", testDir: "tests/pages", testMatch: filesOf(QUICK_SPECS) },
    { name: "firefox", testDir: "tests/firefox", workers: 1 },
  ],
});
