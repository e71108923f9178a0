// Trunk's post-build hook: bundles the front end around the wasm that Trunk has just staged.

import { execFile, execSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { packed, packedDeclarations } from "./lib/readers.mjs";
import { withoutCustomSections, withShortImports } from "./lib/wasm.mjs";

const staging = process.env.TRUNK_STAGING_DIR;
if (!staging) throw new Error("Trunk runs this script. Use `trunk build` or scripts/build.");

if (!existsSync("node_modules/binaryen")) {
  console.log("Installing the npm packages.");
  execSync("npm ci --ignore-scripts", { stdio: "inherit" });
}
const { build } = await import("esbuild");
const { bundleCommand } = await import("./lib/command.mjs");
const { writePackageFiles } = await import("./lib/package.mjs");

/** wasm-bindgen's glue is an input to the bundle, and its name is wanted for the bundle itself. */
function takeBindings(crate, name = crate) {
  const [staged, kept] = [(end) => join(staging, crate + end), (end) => join("target/bindings", name + end)];
  const [wasm, glue] = withShortImports(readFileSync(staged("_bg.wasm")), readFileSync(staged(".js"), "utf8"));
  writeFileSync(kept("_bg.wasm"), wasm);
  writeFileSync(kept(".js"), glue.replace(`'${crate}_bg.wasm'`, `'${name}_bg.wasm'`));
  cpSync(staged(".d.ts"), kept(".d.ts"));
  for (const end of [".js", ".d.ts", "_bg.wasm", "_bg.wasm.d.ts"]) rmSync(staged(end), { force: true });
  return [withoutCustomSections(wasm), glue];
}

mkdirSync("target/bindings", { recursive: true });
takeBindings("texelpad-engine", "texelpad");
takeBindings("texelpad-debugger");
for (const reader of ["exporter", "linker", "numbers", "textures"]) {
  writeFileSync(`target/bindings/packed-${reader}.js`, packed(...takeBindings(`texelpad-${reader}`)));
  writeFileSync(`target/bindings/packed-${reader}.d.ts`, packedDeclarations(`texelpad-${reader}`));
}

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
  "vacuum",
  "reorder-locals",
  "reorder-functions-by-name",
];
const flags = ["--optimize-level=2", "--shrink-level=1", ...PASSES.map((pass) => `--${pass}`)];
async function shrink(name) {
  const [from, to] = ["target/bindings", staging].map((folder) => join(folder, `${name}_bg.wasm`));
  await promisify(execFile)(process.execPath, ["node_modules/binaryen/bin/wasm-opt", from, ...flags, "-o", to]);
  writeFileSync(to, withoutCustomSections(readFileSync(to)));
}
await Promise.all(["texelpad", "texelpad-debugger"].map(shrink));

const shared = { bundle: true, format: "esm", minify: true, target: "es2023", outdir: staging, logLevel: "warning" };

/** Components adopt their stylesheets as text, which the JavaScript minifier would leave alone. */
const minifiedText = {
  name: "css-as-text",
  setup(bundler) {
    bundler.onLoad({ filter: /\.css$/ }, async ({ path }) => {
      const { code } = await bundler.esbuild.transform(readFileSync(path), { loader: "css", minify: true });
      return { contents: code, loader: "text" };
    });
  },
};

/** Pages import the published module, as any embedder would, so there is one engine on a page. */
const publishedModule = {
  name: "published-module",
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\.\/texelpad\.js$/ }, () => ({ path: "./texelpad.js", external: true }));
  },
};

const [{ metafile }] = await Promise.all([
  build({
    ...shared,
    entryPoints: ["www/texelpad.ts"],
    splitting: true,
    metafile: true,
    chunkNames: "texelpad-[name]-[hash]",
    plugins: [minifiedText],
  }),
  build({
    ...shared,
    entryPoints: [
      { in: "www/playground/main.ts", out: "playground" },
      { in: "www/playground/playground.css", out: "playground" },
      { in: "www/lesson/main.ts", out: "lesson" },
      { in: "www/lesson/lesson.css", out: "lesson" },
      { in: "www/kernels/main.ts", out: "kernels" },
      { in: "www/headless/main.ts", out: "headless" },
      { in: "www/page.css", out: "page" },
    ],
    plugins: [publishedModule],
  }),
]);
writePackageFiles(staging);
await bundleCommand(staging, metafile.outputs);
