// Times whole runs of the `texelpad` command, from the start of Node to its exit.

import { deepStrictEqual } from "node:assert";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "esbuild";
import { PNG } from "pngjs";
import { launchOptions } from "../scripts/lib/browser.mjs";

const COMMAND = "dist/cli/texelpad.js";
const SHADER = "shaders/gallery/gradient.wgsl";

/** Runs Node with each of two argument lists, and returns their median times. Their order alternates by round. */
function medians(rounds, ...runs) {
  const times = runs.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const index of round % 2 ? [1, 0] : [0, 1]) {
      const start = performance.now();
      execFileSync(process.execPath, runs[index], { stdio: "pipe" });
      times[index].push(performance.now() - start);
    }
  }
  return times.map((all) => all.sort((a, b) => a - b)[rounds >> 1]);
}

function inFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), "texelpad-"));
  try {
    return work((...parts) => join(folder, ...parts));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export async function runAgainstByHand() {
  const options = { bundle: true, platform: "node", format: "esm", write: false };
  const { outputFiles } = await build({ entryPoints: ["cli/browser/process.ts"], ...options });
  const { browserFlags } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
  return inFolder((path) => {
    const times = medians(
      15,
      [COMMAND, "run", SHADER, "--size", "256x256", "--adapter", "software", "--output", path("a.png")],
      ["bench/run-by-hand.mjs", SHADER, path("b.png"), 256, launchOptions.executablePath, ...browserFlags("software")],
    );
    deepStrictEqual(...["a.png", "b.png"].map((file) => PNG.sync.read(readFileSync(path(file))).data));
    return times;
  });
}

/**
 * Times `texelpad check` on a folder of 200 shaders and on one of 20. All the shaders differ, and each includes a file
 * from its folder, so that the set of files searched for imports grows too.
 */
export function checkTenTimesTheFiles() {
  return inFolder((path) => {
    const folderOf = (count) => {
      mkdirSync(path(`${count}`));
      writeFileSync(path(`${count}`, "gain.wgsl"), "const GAIN = 0.5;");
      for (let index = 0; index < count; index++) {
        const source = readFileSync(SHADER, "utf8").replace("vec4f(", `GAIN / ${index + 1} * vec4f(`);
        writeFileSync(path(`${count}`, `${index}.wgsl`), `#include "gain.wgsl"\n${source}`);
      }
      return [COMMAND, "check", path(`${count}`), "--size", "64x64", "--adapter", "software"];
    };
    return medians(3, folderOf(200), folderOf(20));
  });
}
