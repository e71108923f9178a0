// Bundles the front end around the compiled wasms, with the pages and the files that they fetch.

import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";
import { minify } from "terser";
import { bundleCommand } from "./command.mjs";
import { FILE_NAMES, SHRUNK } from "./compile.mjs";
import { writePackageFiles } from "./package.mjs";

const COPIED = [
  "shaders/gallery",
  "shaders/kernels",
  "shaders/lesson",
  "www/icon.svg",
  "www/kernels/kernels.html",
  "www/lesson/lesson.html",
  "www/playground/thumbnails",
];

/** This plugin imports a stylesheet as minified text. esbuild's own text loader would not minify it. */
const minifiedText = {
  name: "css-as-text",
  setup(bundler) {
    bundler.onLoad({ filter: /\.css$/ }, async ({ path }) => {
      const { code } = await bundler.esbuild.transform(readFileSync(path), { loader: "css", minify: true });
      return { contents: code, loader: "text" };
    });
  },
};

/**
 * This esbuild plugin makes the site's pages import the published texelpad.js instead of bundling a second copy. A
 * direct import of the engine is pointed at texelpad.js's own engine chunk, found in `outputs` (esbuild's metafile).
 */
const publishedModule = (outputs) => ({
  name: "published-module",
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\.\/texelpad\.js$/ }, () => ({ path: "./texelpad.js", external: true }));
    bundler.onResolve({ filter: /^\.\.\/engine\/index\.js$/ }, () => {
      const chunk = Object.keys(outputs).find((name) => outputs[name].entryPoint === "www/engine/index.ts");
      return { path: `./${basename(chunk)}`, external: true };
    });
  },
});

/**
 * This esbuild plugin replaces every wasm but the engine's with a stub that throws, while they are still being built.
 * They are fetched only on first use, so a page works until it needs one.
 */
const unbuiltWasms = {
  name: "unbuilt-wasms",
  setup(bundler) {
    const message = "This part of texelpad is still being built. The page will reload when it is ready.";
    bundler.onResolve({ filter: /^#(debugger|packed)/ }, ({ path }) => ({ path, namespace: "unbuilt" }));
    // The stub for a wasm that is not yet built is CommonJS, so that esbuild lets any name be imported from it.
    bundler.onLoad({ filter: /./, namespace: "unbuilt" }, () => ({
      contents: `module.exports = {}; throw new Error(${JSON.stringify(message)});`,
    }));
  },
};

/** Writes the whole site into the folder `dist`. The default folder is emptied first, and any other is added to. */
export async function writeSite(dist, options) {
  if (dist === "dist") rmSync(dist, { recursive: true, force: true });
  cpSync("www/index.html", join(dist, "index.html"));
  await bundle(dist, options);
}

/** Writes all of the site but index.html. `engineOnly` leaves out every wasm but the one that runs shaders. */
export async function bundle(dist, { engineOnly = false } = {}) {
  const wasms = (engineOnly ? [FILE_NAMES.engine] : Object.values(FILE_NAMES)).map((it) => `${SHRUNK}/${it}_bg.wasm`);
  for (const path of [...COPIED, ...wasms]) cpSync(path, join(dist, basename(path)), { recursive: true });

  const shared = { bundle: true, format: "esm", minify: true, target: "es2023", outdir: dist, logLevel: "warning" };
  const { metafile } = await build({
    ...shared,
    entryPoints: ["www/texelpad.ts"],
    splitting: true,
    metafile: true,
    chunkNames: "texelpad-[name]-[hash]",
    plugins: engineOnly ? [minifiedText, unbuiltWasms] : [minifiedText],
  });
  await build({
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
    plugins: [publishedModule(metafile.outputs)],
  });
  if (engineOnly) return;
  writePackageFiles(dist);
  await bundleRecorder(dist, shared);
  await bundleCommand(dist, metafile.outputs);
}

/** Writes the recorder as one file with no imports, so that it can be copied into any app. */
async function bundleRecorder(dist, settings) {
  const { outputFiles } = await build({ ...settings, entryPoints: ["www/recorder/index.ts"], write: false });
  // Terser saves another twentieth, which keeps the recorder within its 10 KB.
  const { code } = await minify(outputFiles[0].text, { module: true, compress: { passes: 2 } });
  writeFileSync(join(dist, "texelpad-capture.js"), code);
}
