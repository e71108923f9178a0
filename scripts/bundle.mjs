// Trunk's post-build hook: bundles the front end around the wasm that Trunk has just staged.

import { execFileSync, execSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { withoutCustomSections, withShortImports } from "./lib/wasm.mjs";

const staging = process.env.TRUNK_STAGING_DIR;
if (!staging) throw new Error("Trunk runs this script. Use `trunk build` or scripts/build.");

if (!existsSync("node_modules/binaryen")) {
  console.log("Installing the npm packages.");
  execSync("npm ci --ignore-scripts", { stdio: "inherit" });
}
const { build } = await import("esbuild");
const { writePackageFiles } = await import("./lib/package.mjs");

/** wasm-bindgen's glue is an input to the bundle, and its name is wanted for the bundle itself. */
function takeBindings(name) {
  const [staged, kept] = [staging, "target/bindings"].map((folder) => (end) => join(folder, name + end));
  const [wasm, glue] = withShortImports(readFileSync(staged("_bg.wasm")), readFileSync(staged(".js"), "utf8"));
  writeFileSync(kept("_bg.wasm"), wasm);
  writeFileSync(kept(".js"), glue);
  cpSync(staged(".d.ts"), kept(".d.ts"));
  for (const end of [".js", ".d.ts", "_bg.wasm.d.ts"]) rmSync(staged(end), { force: true });
  writeFileSync(staged("_bg.wasm"), withoutCustomSections(wasm));
}

mkdirSync("target/bindings", { recursive: true });
["texelpad", "texelpad-debugger"].forEach(takeBindings);

// Every page that runs a pad fetches the engine. wasm-opt's own -Oz would order the functions by how
// often they are called, and cost 12 KB: by name, those that are alike stand together and compress well.
const PASSES = [
  "dae-optimizing",
  "duplicate-function-elimination",
  "optimize-instructions",
  "simplify-locals",
  "coalesce-locals",
  "code-folding",
  "vacuum",
  "reorder-locals",
  "reorder-functions-by-name",
];
const engine = join(staging, "texelpad_bg.wasm");
const flags = ["--optimize-level=2", "--shrink-level=1", ...PASSES.map((pass) => `--${pass}`)];
execFileSync(process.execPath, [
  "node_modules/binaryen/bin/wasm-opt",
  "target/bindings/texelpad_bg.wasm",
  ...flags,
  "-o",
  engine,
]);
writeFileSync(engine, withoutCustomSections(readFileSync(engine)));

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

await Promise.all([
  build({
    ...shared,
    entryPoints: ["www/texelpad.ts"],
    splitting: true,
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
      { in: "www/page.css", out: "page" },
    ],
    plugins: [publishedModule],
  }),
]);
writePackageFiles(staging);
