// Cargo runs the tests on wasm through this script. wasm-bindgen-test-runner serves them, and the script opens them in
// Chromium, or with TEST_BROWSER=firefox in Firefox, so no WebDriver is needed.

import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";

const PATIENCE_MS = 600_000;

const server = spawn("wasm-bindgen-test-runner", process.argv.slice(2), {
  env: { ...process.env, NO_HEADLESS: "1", WASM_BINDGEN_TEST_ADDRESS: "127.0.0.1:0" },
  stdio: ["ignore", "pipe", "inherit"],
});

async function address() {
  for await (const line of createInterface(server.stdout)) {
    const [url] = line.match(/http:\/\/\S+/) ?? [];
    if (url) return url;
    console.log(line);
  }
  throw new Error("wasm-bindgen-test-runner served no tests.");
}

async function launch() {
  if (process.env.TEST_BROWSER === "firefox") return (await import("./firefox.mjs")).launchFirefox();
  return (await import("./browser.mjs")).launchChromium();
}

let browser;
try {
  const url = await address();
  browser = await launch();
  const page = await browser.newPage();
  await page.goto(url);
  let output = "";
  for (const end = Date.now() + PATIENCE_MS; Date.now() < end && !output.includes("test result:"); ) {
    await setTimeout(250);
    output = await page.evaluate(() => document.querySelector("#output")?.textContent ?? "");
  }
  console.log(output);
  process.exitCode = output.includes("test result: ok") ? 0 : 1;
} finally {
  server.kill();
  await browser?.close();
}
