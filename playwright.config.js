import { defineConfig } from "@playwright/test";
import { testLaunchOptions as launchOptions } from "./scripts/lib/browser.mjs";

/** `scripts/test quick` runs these specs of tests/pages/, which cover much and cost little. */
const QUICK_SPECS = [
  ["bad-input", "data", "element", "gallery", "images", "projects", "state", "textures", "toys"],
  ["check-cases", "check-findings", "reasons", "trace-prints", "trace-values"],
  ["playground"],
].flat();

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
    { name: "chromium", testDir: "tests/pages", testIgnore: "tiers.spec.js" },
    {
      name: "tiers",
      testDir: "tests/pages",
      grep: /tiers\.spec\.js|conformance\.spec\.js.*every feature/,
      use: {
        launchOptions: { ...launchOptions, executablePath: process.env.TIERS_CHROMIUM ?? launchOptions.executablePath },
      },
    },
    { name: "quick", testDir: "tests/pages", testMatch: QUICK_SPECS.map((name) => `${name}.spec.js`) },
    { name: "firefox", testDir: "tests/firefox", workers: 1 },
  ],
});
