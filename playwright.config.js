import { defineConfig } from "@playwright/test";
import { launchOptions } from "./scripts/lib/browser.mjs";

export default defineConfig({
  reporter: "list",
  forbidOnly: true,
  // Much of a test is compiling, on one core. A software GPU uses them all, so more would gain little.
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
    { name: "firefox", testDir: "tests/firefox", workers: 1 },
  ],
});
