import { defineConfig } from "@playwright/test";
import { launchOptions } from "./scripts/lib/browser.mjs";

export default defineConfig({
  testDir: "tests/pages",
  reporter: "list",
  forbidOnly: true,
  // A software GPU uses every core by itself.
  workers: 1,
  timeout: 60_000,
  expect: { timeout: 10_000 },
  use: { launchOptions, viewport: { width: 800, height: 600 } },
});
