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
    { name: "chromium", testDir: "tests/pages", grepInvert: /@timed/ },
    { name: "timed", testDir: "tests/pages", grep: /@timed/, workers: 1 },
    { name: "firefox", testDir: "tests/firefox", workers: 1 },
  ],
});
