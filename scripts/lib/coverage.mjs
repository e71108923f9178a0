// Runs the checker, the tracer or the blank-output search on every shader of a folder, and prints the totals that the
// manual quotes. A shader with a .json file beside it is taken as a compute.toys shader.

import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { parseArgs } from "node:util";
import { withPage } from "./browser.mjs";

const PATIENCE_MS = 240_000;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    size: { type: "string", default: "64x64" },
    includes: { type: "string" },
    json: { type: "string" },
    trace: { type: "boolean" },
    explain: { type: "boolean" },
  },
});
if (positionals.length !== 1)
  throw new Error(
    "Usage: scripts/coverage FOLDER [--size WxH] [--includes FOLDER] [--json FILE] [--trace | --explain]",
  );
const path = (given) => resolve(process.env.CALLED_FROM ?? ".", given);
const folder = path(positionals[0]);
const [width, height] = values.size.split("x").map(Number);

const tool = values.trace ? "trace" : values.explain ? "explain" : "check";

/** Loads one shader and runs the chosen tool on it. This function is evaluated in the browser page. */
async function run({ source, toy, includeBase, width, height, tool }) {
  const pad = Object.assign(document.createElement("texel-pad"), { width, height, paused: true });
  try {
    await document.body.appendChild(pad).load(source, { toy, includeBase, guard: true });
  } catch {
    pad.remove();
    return { doesNotRun: true };
  }
  const start = performance.now();
  const tools = { check: checkAndCompare, trace: traceAndCompare, explain: mendAndLook };
  const result = await tools[tool](pad, 3).catch((error) => ({ error: error.message }));
  pad.remove();
  return { ...result, seconds: (performance.now() - start) / 1000 };
}

const waiting = readdirSync(folder)
  .filter((name) => name.endsWith(".wgsl"))
  .sort((a, b) => b.localeCompare(a, "en", { numeric: true }));
const results = {};

/** Runs the waiting shaders in one browser. Returns early if one times out, so that the caller starts a new browser. */
async function runWaiting({ page }) {
  for (const name of ["outputs", "texels", "mends"])
    await page.addScriptTag({ path: `tests/pages/support/${name}.js` });
  while (waiting.length > 0) {
    const name = waiting.pop();
    const settings = join(folder, name.replace(/wgsl$/, "json"));
    const request = {
      source: readFileSync(join(folder, name), "utf8"),
      toy: existsSync(settings) ? { ...JSON.parse(readFileSync(settings, "utf8")).body, textures: [] } : undefined,
      includeBase: values.includes && "/include/",
      width,
      height,
      tool,
    };
    const result = await Promise.race([
      page.evaluate(run, request),
      setTimeout(PATIENCE_MS, undefined, { ref: false }),
    ]);
    results[name] = result ?? { error: "no answer" };
    console.log(`${name}\t${describe(results[name])}`);
    if (!result) return;
  }
}

function describe({ doesNotRun, error, findings, unchecked, differing, verdicts, reasons, fixes, colors, seconds }) {
  if (doesNotRun || error) return error ? `FAILS: ${error}` : "does not run";
  if (verdicts) return [`${seconds.toFixed(1)} s`, ...verdicts].join(", ");
  if (reasons) return [`${seconds.toFixed(1)} s`, ...reasons, ...fixes, `${colors} colours`].join(", ");
  return [
    `${seconds.toFixed(1)} s`,
    ...new Set(findings.map(({ code }) => code)),
    ...unchecked.slice(0, 1).map(({ line, reason }) => `UNCHECKED at line ${line}: ${reason}`),
    ...differing.map(({ name, share }) => `${name} differs in ${(share * 100).toPrecision(2)}%`),
  ].join(", ");
}

while (waiting.length > 0) await withPage(values.includes ? { "/include/": path(values.includes) } : {}, runWaiting);
if (values.json) writeFileSync(path(values.json), JSON.stringify(results));

const running = Object.values(results).filter(({ doesNotRun }) => !doesNotRun);
({ check: summarizeChecks, trace: summarizeTraces, explain: summarizeReasons })[tool]();

function summarizeChecks() {
  const covered = running.filter(({ unchecked }) => unchecked?.length === 0);
  const defined = covered.filter(({ findings }) => !findings.some(({ code }) => /race|bounds|math/.test(code)));
  const same = defined.filter(({ differing }) => differing.length === 0);
  console.log(`Of ${running.length} shaders that run, ${covered.length} are checked with nothing left unchecked.`);
  console.log(`Of the ${defined.length} with no race or undefined result, ${same.length} write the same with probes.`);
}

function summarizeTraces() {
  const traced = running.filter(({ verdicts }) => verdicts);
  const verdicts = traced.flatMap(({ verdicts }) => verdicts);
  const counts = ["right", "unwritten", "racing"].map(
    (kind) => `${verdicts.filter((it) => it === kind).length} ${kind}`,
  );
  console.log(`Of ${running.length} shaders that run, ${traced.length} are traced.`);
  console.log(`Of their ${verdicts.length} texels: ${counts.join(", ")}.`);
}

function summarizeReasons() {
  const explained = running.filter(({ reasons }) => reasons?.some((code) => code !== "unexplained"));
  const fixed = explained.filter(({ fixes }) => fixes.length > 0);
  console.log(`Of ${running.length} shaders that run, ${explained.length} get a reason, and ${fixed.length} a fix.`);
  console.log(`After their fixes, ${fixed.filter(({ colors }) => colors > 1).length} show more than one colour.`);
}
