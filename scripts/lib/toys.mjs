// Runs a folder of compute.toys shaders, and compares them with the reference pictures that docs/compute-toys.md
// describes.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { parseArgs } from "node:util";
import { withPage } from "./browser.mjs";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { pictures: { type: "string" }, includes: { type: "string" }, guard: { type: "boolean" } },
});
if (positionals.length !== 1)
  throw new Error("Usage: scripts/toys FOLDER [--pictures FILE] [--includes FOLDER] [--guard]");
const path = (given) => resolve(process.env.CALLED_FROM ?? ".", given);
const folder = path(positionals[0]);
const pictures = values.pictures ? JSON.parse(readFileSync(path(values.pictures), "utf8")) : {};

/** The timeouts for one shader. Drawing gets longer, as a software driver can take minutes to generate machine code. */
const PATIENCE_MS = { compiling: 15_000, drawing: 120_000 };

/** Compiles one shader in the browser page. If it `draws`, also returns the mean colour of each 16×16 cell. */
async function run({ id, draws, hasJson, includeBase, guard }) {
  const { getCompilationInfo } = GPUShaderModule.prototype;
  window.isValidWgsl = false;
  GPUShaderModule.prototype.getCompilationInfo = async function () {
    const info = await getCompilationInfo.call(this);
    window.isValidWgsl = info.messages.every(({ type }) => type !== "error");
    return info;
  };
  const pad = Object.assign(document.createElement("texel-pad"), { width: 160, height: 96, paused: true });
  try {
    const source = await (await fetch(`/toys/${id}.wgsl`)).text();
    const toy = hasJson ? { ...(await (await fetch(`/toys/${id}.json`)).json()).body, textures: [] } : undefined;
    await document.body
      .appendChild(pad)
      .load(source, { dialect: "compute.toys", toy, includeBase, guard, draw: false });
    const unguarded = pad.diagnostics.find(({ code }) => code === "unguarded");
    if (unguarded) return { error: unguarded.message };
    if (!draws) return {};
    await pad.step({ frames: 3, time: 1, delta: 1 / 60 });
    const cells = Array(180).fill(0);
    (await pad.snapshot()).data.forEach((value, index) => {
      const [x, y] = [(index >> 2) % 160, Math.floor(index / 640)];
      if (index % 4 < 3) cells[((y >> 4) * 10 + (x >> 4)) * 3 + (index % 4)] += value / 256;
    });
    return { cells };
  } catch (error) {
    return { error: error.message.split("\n")[0] };
  } finally {
    GPUShaderModule.prototype.getCompilationInfo = getCompilationInfo;
    pad.remove();
  }
}

const ids = readdirSync(folder)
  .filter((name) => name.endsWith(".wgsl"))
  .map((name) => name.slice(0, -5));
const waiting = ids.toSorted((a, b) => b.localeCompare(a, "en", { numeric: true }));
const verdicts = [];

function verdictOn(id, { error, cells }) {
  if (!cells) return error ? `FAILS: ${error}` : "compiles";
  const errors = [...Buffer.from(pictures[id], "hex")].map((value, index) => Math.abs(value - cells[index]));
  const [mean, largest] = [errors.reduce((sum, error) => sum + error) / errors.length, Math.max(...errors)];
  return `${mean <= 2 && largest <= 12 ? "matches" : "DIFFERS"}: mean ${mean.toFixed(1)}, largest ${largest.toFixed(1)}`;
}

/** Runs the waiting shaders in one browser. Returns early if one times out, so that the caller starts a new browser. */
async function runWaiting({ page }) {
  while (waiting.length > 0) {
    const id = waiting.pop();
    const request = {
      id,
      draws: id in pictures,
      hasJson: existsSync(join(folder, `${id}.json`)),
      includeBase: values.includes && "/include/",
      guard: values.guard && (id in pictures || "watch"),
    };
    const patience = setTimeout(PATIENCE_MS[request.draws ? "drawing" : "compiling"], undefined, { ref: false });
    const result = await Promise.race([page.evaluate(run, request), patience]);
    const late = "SLOW: it is valid WGSL, and the driver has not finished with it";
    verdicts.push(
      result ? verdictOn(id, result) : (await page.evaluate(() => isValidWgsl)) ? late : "FAILS: no answer",
    );
    console.log(`${id}\t${verdicts.at(-1)}`);
    if (!result) return;
  }
}

while (waiting.length > 0)
  await withPage({ ...(values.includes && { "/include/": path(values.includes) }), "/toys/": folder }, runWaiting);
const count = (pattern) => verdicts.filter((verdict) => pattern.test(verdict)).length;
console.log(
  `Of ${ids.length} shaders, ${count(/^(compiles|matches|DIFFERS)/)} compile, ${count(/^SLOW/)} are valid but slow, and ${count(/^FAILS/)} fail.`,
);
console.log(`Of ${ids.filter((id) => id in pictures).length} pictures, ${count(/^matches/)} match.`);
