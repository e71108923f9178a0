// Compiles the Rust into target/bindings/, where the front end's imports find each wasm and its JavaScript glue.

import { execFile, spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { shortenImports } from "./imports.mjs";
import { pack } from "./pack.mjs";
import { outputOf, TARGET } from "./tools.mjs";

export const BINDINGS = "target/bindings";
/**
 * The folder of the size-optimised wasm files that are shipped. The originals in `BINDINGS` keep their function names,
 * which the size benchmark reads.
 */
export const SHRUNK = `${BINDINGS}/shrunk`;
export const WASMS = ["engine", "debugger", "exporter", "linker", "numbers", "textures", "translator"];
/** The names of the wasms that are shipped as files of their own. The others are packed into JavaScript. */
export const FILE_NAMES = { engine: "texelpad", debugger: "texelpad-debugger" };

const WASM_OPT = "node_modules/binaryen/bin/wasm-opt";
/** How hard wasm-opt works on each wasm. Rebuilding the engine's control flow takes longer, and saves 2 KB. */
const OPTIMISATIONS = { engine: ["--flatten", "--rereloop", "-Oz", "-Oz"], debugger: ["-Oz"] };
const WASM_OPT_FLAGS = [
  // Rust's stack grows down to address 0, so the lowest kilobyte is reached only as the stack overflows.
  "--low-memory-unused",
  // These wasm-opt passes are skipped, because they make the raw wasm smaller but the gzipped wasm larger.
  "--skip-pass=local-cse",
  "--skip-pass=memory-packing",
  "--skip-pass=merge-similar-functions",
  // Ordered by name, similar functions stand together, and compress 12 KB better than in the order of -Oz.
  "--reorder-functions-by-name",
  "--strip-debug",
  "--strip-producers",
  "--strip-target-features",
];

/** The files that decide what is made of a wasm after Cargo has built it. */
const TOOL_FILES = [
  "package-lock.json",
  "scripts/bindgen/main.rs",
  "scripts/lib/build/compile.mjs",
  "scripts/lib/build/imports.mjs",
  "scripts/lib/build/pack.mjs",
  "scripts/lib/build/wasm.mjs",
];

const run = promisify(execFile);

/** Builds `wasms`, which are some of `WASMS`. With `isDraft`, wasm-opt is left out, to finish sooner. */
export async function compile(wasms, { isDraft = false } = {}) {
  const packages = wasms.flatMap((wasm) => ["--package", `texelpad-${wasm}`]);
  const [bindgen, built] = await Promise.all([findBindgen(), cargoBuild("--release", "--target", TARGET, ...packages)]);
  mkdirSync(SHRUNK, { recursive: true });
  const finish = async (wasm) => {
    const [file] = built.find(({ target }) => target.name === `texelpad_${wasm}`).filenames;
    const stamp = join(BINDINGS, `${wasm}.sha256`);
    const hash = [file, ...TOOL_FILES].reduce((all, path) => all.update(readFileSync(path)), createHash("sha256"));
    const digest = hash.digest("hex");
    if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;
    rmSync(stamp, { force: true });

    const name = FILE_NAMES[wasm] ?? `texelpad-${wasm}`;
    const stem = join(BINDINGS, name);
    const flags = wasm in FILE_NAMES ? ["--target", "web"] : ["--target", "no-modules", "--remove-name-section"];
    await run(bindgen, [file, "--out-dir", BINDINGS, "--out-name", name, "--omit-default-module-path", ...flags]);
    await shortenImports(stem);
    const [whole, shrunk] = [`${stem}_bg.wasm`, join(SHRUNK, `${name}_bg.wasm`)];
    if (!(wasm in FILE_NAMES)) pack(stem, join(BINDINGS, `packed-${wasm}`));
    else if (isDraft) cpSync(whole, shrunk);
    else await run(process.execPath, [WASM_OPT, whole, ...OPTIMISATIONS[wasm], ...WASM_OPT_FLAGS, "-o", shrunk]);
    if (!isDraft) writeFileSync(stamp, digest);
  };
  await Promise.all(wasms.map(finish));
}

/** Runs `cargo build`, and returns Cargo's record of each artifact, since the user's settings decide where they go. */
async function cargoBuild(...flags) {
  const format = "--message-format=json-render-diagnostics";
  const cargo = spawn("cargo", ["build", "--locked", format, ...flags], { stdio: ["ignore", "pipe", "inherit"] });
  const [closed, messages] = [once(cargo, "close"), []];
  for await (const line of createInterface(cargo.stdout)) messages.push(JSON.parse(line));
  if ((await closed)[0] !== 0) throw new Error("Cargo could not build the crates. Its errors are above.");
  return messages.filter(({ reason }) => reason === "compiler-artifact");
}

/** Returns the command to run for wasm-bindgen: an installed one of the right version, or else scripts/bindgen. */
async function findBindgen() {
  const installed = outputOf("wasm-bindgen", "--version").split(" ")[1];
  if (installed && outputOf("cargo", "pkgid", "wasm-bindgen").endsWith(`@${installed}`)) return "wasm-bindgen";
  return (await cargoBuild("--package", "texelpad-bindgen")).find((it) => it.executable).executable;
}
