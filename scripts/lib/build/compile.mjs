// From the Rust to target/bindings/, where the front end's imports find each wasm and its glue.

import { execFile, spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { packed, packedDeclarations } from "./readers.mjs";
import { outputOf, TARGET } from "./tools.mjs";
import { withoutCustomSections, withShortImports } from "./wasm.mjs";

export const BINDINGS = "target/bindings";
/** What is shipped. The wasms in `BINDINGS` keep their names, by which the benchmark tells their parts. */
export const SHRUNK = `${BINDINGS}/shrunk`;
export const WASMS = ["engine", "debugger", "exporter", "linker", "numbers", "textures"];
/** These are files of their own, under these names. The others are packed into JavaScript. */
export const FILE_NAMES = { engine: "texelpad", debugger: "texelpad-debugger" };

// The engine and the debugger each have a limit to keep. wasm-opt's own -Oz would order the functions by how
// often they are called, and cost 12 KB: by name, those that are alike stand together and compress well.
const PASSES = [
  "dae-optimizing",
  "duplicate-function-elimination",
  "optimize-instructions",
  "simplify-locals",
  "coalesce-locals",
  "code-folding",
  "remove-unused-brs",
  "merge-blocks",
  "optimize-added-constants",
  "precompute",
  "dce",
  "optimize-instructions",
  "remove-unused-names",
  "vacuum",
  "remove-unused-module-elements",
  "reorder-locals",
  "reorder-functions-by-name",
];

/** The files that decide what is made of a wasm after Cargo has built it. */
const TOOL_FILES = [
  "node_modules/binaryen/package.json",
  "scripts/bindgen/main.rs",
  "scripts/lib/build/compile.mjs",
  "scripts/lib/build/readers.mjs",
  "scripts/lib/build/wasm.mjs",
];

const run = promisify(execFile);

/** `wasms` are some of `WASMS`. */
export async function compile(wasms) {
  const packages = wasms.flatMap((wasm) => ["--package", `texelpad-${wasm}`]);
  const [bindgen, built] = await Promise.all([findBindgen(), cargoBuild("--release", "--target", TARGET, ...packages)]);
  mkdirSync(SHRUNK, { recursive: true });
  const finish = async (wasm) => {
    const crate = `texelpad_${wasm}`;
    const [file] = built.find(({ target }) => target.name === crate).filenames;
    await unlessUnchanged(join(BINDINGS, `${wasm}.sha256`), [file, ...TOOL_FILES], async () => {
      await bindgen(file, "target/wasm-bindgen");
      await writeBindings(wasm, join("target/wasm-bindgen", crate));
    });
  };
  await Promise.all(wasms.map(finish));
}

/** Runs `work`, unless the file `stamp` shows that it last finished with the same contents in the files `inputs`. */
async function unlessUnchanged(stamp, inputs, work) {
  const digest = inputs.reduce((hash, path) => hash.update(readFileSync(path)), createHash("sha256")).digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;
  rmSync(stamp, { force: true });
  await work();
  writeFileSync(stamp, digest);
}

/** Gives Cargo's record of each artifact, since the user's settings decide where they go. */
async function cargoBuild(...flags) {
  const format = "--message-format=json-render-diagnostics";
  const cargo = spawn("cargo", ["build", "--locked", format, ...flags], { stdio: ["ignore", "pipe", "inherit"] });
  const [closed, messages] = [once(cargo, "close"), []];
  for await (const line of createInterface(cargo.stdout)) messages.push(JSON.parse(line));
  if ((await closed)[0] !== 0) throw new Error("Cargo could not build the crates. Its errors are above.");
  return messages.filter(({ reason }) => reason === "compiler-artifact");
}

/** An installed wasm-bindgen of the right version, or else our own cut of it. */
async function findBindgen() {
  const [, version] = readFileSync("Cargo.lock", "utf8").match(/name = "wasm-bindgen"\s+version = "(.*)"/);
  if (outputOf("wasm-bindgen", "--version").split(" ")[1] === version)
    return (wasm, folder) => run("wasm-bindgen", ["--target", "web", wasm, "--out-dir", folder]);
  const { executable } = (await cargoBuild("--package", "texelpad-bindgen")).find((it) => it.executable);
  return (wasm, folder) => run(executable, [wasm, folder]);
}

/** `from` is wasm-bindgen's output, less the ends of its names. */
async function writeBindings(wasm, from) {
  const name = FILE_NAMES[wasm] ?? `texelpad-${wasm}`;
  const to = join(BINDINGS, name);
  const [bytes, glue] = withShortImports(readFileSync(`${from}_bg.wasm`), readFileSync(`${from}.js`, "utf8"));
  writeFileSync(`${to}.js`, glue.replace(`'${basename(from)}_bg.wasm'`, `'${name}_bg.wasm'`));
  cpSync(`${from}.d.ts`, `${to}.d.ts`);
  if (wasm in FILE_NAMES) {
    writeFileSync(`${to}_bg.wasm`, bytes);
    await shrink(`${to}_bg.wasm`, join(SHRUNK, `${name}_bg.wasm`));
  } else {
    writeFileSync(join(BINDINGS, `packed-${wasm}.js`), packed(withoutCustomSections(bytes), glue));
    writeFileSync(join(BINDINGS, `packed-${wasm}.d.ts`), packedDeclarations(name));
  }
}

async function shrink(from, to) {
  // Rust's stack grows down to address 0, so the lowest kilobyte is reached only as the stack overflows.
  const flags = ["--optimize-level=2", "--shrink-level=1", "--low-memory-unused", ...PASSES.map((pass) => `--${pass}`)];
  await run(process.execPath, ["node_modules/binaryen/bin/wasm-opt", from, ...flags, "-o", to]);
  writeFileSync(to, withoutCustomSections(readFileSync(to)));
}
