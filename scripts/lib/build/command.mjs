// Bundles the `texelpad` command into one file for Node, so that the package has no dependencies.

import { chmodSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";

const BANNER = [
  "#!/usr/bin/env node",
  // pngjs is CommonJS, and requires Node's own modules.
  'import { createRequire } from "node:module";',
  "const require = createRequire(import.meta.url);",
];

/**
 * Writes `cli/texelpad.js` into `dist`. `outputs` lists the chunks of the browser's module, from esbuild's metafile.
 * The command imports the packed wasms from those chunks, so the package holds each once.
 */
export async function bundleCommand(dist, outputs) {
  const sharedWasms = {
    name: "shared-wasms",
    setup(bundler) {
      bundler.onResolve({ filter: /^#packed\// }, ({ path }) => {
        const input = `target/bindings/packed-${basename(path)}.js`;
        const chunk = Object.keys(outputs).find((name) => outputs[name].entryPoint === input);
        return { path: `../${basename(chunk)}`, external: true };
      });
    },
  };
  // This script goes into the pages and workers of an app, where it cannot be a module.
  const agent = { entryPoints: ["www/recorder/agent.ts"], outfile: join(dist, "cli/agent.js"), format: "iife" };
  await build({ ...agent, bundle: true, minify: true, target: "es2023", logLevel: "warning" });
  const outfile = join(dist, "cli/texelpad.js");
  await build({
    entryPoints: ["cli/main.ts"],
    outfile,
    bundle: true,
    platform: "node",
    format: "esm",
    target: "node20",
    banner: { js: BANNER.join("\n") },
    plugins: [sharedWasms],
    logLevel: "warning",
  });
  chmodSync(outfile, 0o755);
}
