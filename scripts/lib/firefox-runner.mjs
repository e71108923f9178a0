// A cargo test runner: has wasm-bindgen-test-runner serve a test binary, and opens it in Firefox.

import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import puppeteer from "puppeteer-core";

const server = spawn("wasm-bindgen-test-runner", process.argv.slice(2), {
  env: { ...process.env, NO_HEADLESS: "1", WASM_BINDGEN_TEST_ADDRESS: "127.0.0.1:0" },
  stdio: ["ignore", "pipe", "inherit"],
});

async function address() {
  for await (const line of createInterface(server.stdout)) {
    const [url] = line.match(/http:\/\/\S+/) ?? [];
    if (url) return url;
  }
  throw new Error("wasm-bindgen-test-runner served no tests.");
}

const browser = await puppeteer.launch({
  browser: "firefox",
  executablePath: process.env.FIREFOX,
  extraPrefsFirefox: { "dom.webgpu.enabled": true, "gfx.webgpu.ignore-blocklist": true },
});
try {
  const page = await browser.newPage();
  await page.goto(await address());
  const output = () => page.$eval("#output", (element) => element.textContent);
  await page
    .waitForFunction(() => document.querySelector("#output")?.textContent.includes("test result:"), {
      timeout: 170_000,
    })
    .finally(async () => console.log(await output()));
  process.exitCode = (await output()).includes("test result: ok") ? 0 : 1;
} finally {
  await browser.close();
  server.kill();
}
