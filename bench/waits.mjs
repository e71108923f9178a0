// Times what a user waits for, each against a limit of its own. The tests check the outcomes, and never the clock.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { withPage } from "../scripts/lib/browser.mjs";
import { launchFirefox } from "../scripts/lib/firefox.mjs";
import { serve } from "../scripts/lib/server.mjs";
import { editorIn } from "../tests/pages/support/fixtures.js";
import { linkTo } from "../tests/pages/support/playground.js";
import { RUNAWAYS } from "../tests/pages/support/runaways.js";
import { COUNTER, GREEN, SLOW } from "../tests/pages/support/shaders.js";
import { figure, isWanted, printHead, printRow } from "./table.mjs";

const SPY = "tests/pages/support/spy.js";

/**
 * Types a shader with an endless loop into the playground. Gives the time until texelpad stops the loop with an error,
 * and the page's longest freeze.
 */
function typeRunaway(source) {
  const type = async ({ page, site }) => {
    await page.addInitScript({ path: SPY });
    await page.goto(`${site.url}/${linkTo({ source: GREEN })}`);
    await page.waitForFunction(() => document.querySelector("texel-pad")?.resources?.length);
    await page.locator("texel-pad").evaluate((pad) => {
      let [typedAt, lastBeat, longestFreeze] = [0, performance.now(), 0];
      setInterval(() => {
        [longestFreeze, lastBeat] = [Math.max(longestFreeze, performance.now() - lastBeat), performance.now()];
      }, 10);
      pad.addEventListener("edit", () => {
        typedAt = performance.now();
      });
      window.stopped = nextEvent(pad, "error").then(({ detail }) => {
        if (detail.diagnostics[0].code !== "runaway-loop") throw new Error(detail.diagnostics[0].message);
        return { waited: performance.now() - typedAt, longestFreeze };
      });
    });
    await editorIn(page).fill(source);
    return page.evaluate(() => stopped);
  };
  return withPage({}, type, { viewport: { width: 1280, height: 800 } });
}

const typed = new Map();
async function runaway(source) {
  if (!typed.has(source)) typed.set(source, await typeRunaway(source));
  return typed.get(source);
}

async function longestFreeze() {
  let longest = 0;
  for (const source of Object.values(RUNAWAYS)) longest = Math.max(longest, (await runaway(source)).longestFreeze);
  return longest;
}

function recovery() {
  return withPage({}, async ({ page }) => {
    await page.addScriptTag({ path: SPY });
    return page.evaluate(async (source) => {
      const pad = await loadPad(source, { width: 300, height: 200 });
      await animationFrames(3);
      const start = performance.now();
      gpuSpy.calls = {};
      gpuSpy.devices[0].destroy();
      await nextEvent(pad, "devicelost");
      while (!gpuSpy.calls.beginRenderPass) await animationFrames(1);
      await firstPixel(pad);
      return performance.now() - start;
    }, GREEN);
  });
}

/**
 * Measures how long `texelpad check --timeout 5` spends on a shader that hangs: from printing that file's name to
 * printing the next file's.
 */
async function timeoutOfFiveSeconds() {
  const folder = mkdtempSync(join(tmpdir(), "texelpad-"));
  try {
    for (const [name, source] of Object.entries({ a: GREEN, b: SLOW, c: GREEN }))
      writeFileSync(join(folder, `${name}.wgsl`), source);
    const flags = ["--json", "--size", "8x8", "--timeout", "5"];
    const command = spawn(process.execPath, ["dist/cli/texelpad.js", "check", folder, ...flags]);
    const namedAt = {};
    command.stderr.on("data", (text) => {
      for (const [name] of String(text).matchAll(/\w\.wgsl/g)) namedAt[name] ??= performance.now();
    });
    await once(command, "close");
    return namedAt["c.wgsl"] - namedAt["b.wgsl"];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function inFirefox(run, argument) {
  const [site, firefox] = await Promise.all([serve({ "/": "dist" }), launchFirefox()]);
  try {
    site.files.set("/blank.html", '<!doctype html><script type="module" src="texelpad.js"></script><body>');
    const page = await firefox.newPage();
    await page.evaluateOnNewDocument(readFileSync(SPY, "utf8"));
    await page.goto(`${site.url}/blank.html`);
    return await page.evaluate(run, argument);
  } finally {
    await firefox.close();
    site.close();
  }
}

async function medianOfCall([source, call]) {
  const [pad, times] = [await loadPad(source), []];
  while (times.length < 21) {
    const start = performance.now();
    await (call === "step" ? pad.step() : pad.readTexture("out"));
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b)[10];
}

async function timeBetweenFrames(source) {
  const pad = await loadPad(source, { paused: null, style: "width: 100px" });
  await animationFrames(10);
  const [[before], start] = [await words(pad, "count"), performance.now()];
  await animationFrames(60);
  return (performance.now() - start) / ((await words(pad, "count"))[0] - before);
}

/** Runs one native Rust unit test, and returns its time in milliseconds as Rust's test runner reports it. */
function hostTest(crate, name) {
  const flags = ["--locked", "--quiet", "--lib", name];
  const said = execFileSync("cargo", ["test", "--package", `texelpad-${crate}`, ...flags], { encoding: "utf8" });
  const [, seconds] = said.match(/ 1 passed;.* finished in ([\d.]+)s/);
  return 1000 * Number(seconds);
}

/** Each row has its name, what measures it, and its limit in milliseconds. */
const ROWS = [
  ...Object.entries(RUNAWAYS).map(([where, source]) => [
    `The guard stops a runaway in ${where}`,
    async () => (await runaway(source)).waited,
    3000,
  ]),
  ["The page's longest freeze while the guard stops any of those", longestFreeze, 1000],
  ["From a lost device to the picture", recovery, 3000],
  ["The command's `--timeout 5` on a shader that hangs", timeoutOfFiveSeconds, 7000],
  ["Firefox: `readTexture`", () => inFirefox(medianOfCall, [GREEN, "readTexture"]), 20],
  ["Firefox: `step`", () => inFirefox(medianOfCall, [GREEN, "step"]), 20],
  ["Firefox: between two frames of a simulation, at 60 Hz", () => inFirefox(timeBetweenFrames, COUNTER), 22],
  ["Refusing huge sources, past each limit", () => hostTest("instrument", "each_limit_is_a_refusal"), 5000],
  ["Planning huge sources, within the limits", () => hostTest("instrument", "large_sources_within_the_limits"), 5000],
  ["Refusing huge projects, past each limit", () => hostTest("link", "what_would_blow_up"), 20_000],
];

printHead("Wait", "Time", "Limit");
for (const [name, measure, limit] of ROWS.filter(([name]) => isWanted(name))) {
  const time = await measure();
  printRow(name, `${figure(time)} ms`, `${figure(limit)} ms${time <= limit ? "" : ", **missed**"}`);
}
