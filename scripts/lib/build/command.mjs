// Bundles the command into one file for Node, so that the package has no dependencies.

import { chmodSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";

const BANNER = [
  "#!/usr/bin/env node",
  // pngjs is CommonJS, and requires Node's own modules.
  'import { createRequire } from "node:module";',
  "const require = createRequire(import.meta.url);",
];

/** `outputs` are those of the module's metafile. The command imports the readers from its chunks. */
export async function bundleCommand(dist, outputs) {
  const sharedReaders = {
    name: "shared-readers",
    setup(bundler) {
      bundler.onResolve({ filter: /^#packed\// }, ({ path }) => {
        const input = `target/bindings/packed-${basename(path)}.js`;
        const chunk = Object.keys(outputs).find((name) => outputs[name].entryPoint === input);
        return { path: `../${basename(chunk)}`, external: true };
      });
    },
  };
  const outfile = join(dist, "cli/texelpad.js");
  await build({
    entryPoints: ["cli/main.ts"],
    outfile,
    bundle: true,
    platform: "node",
    format: "esm",
    target: "node20",
    banner: { js: BANNER.join("\n") },
    plugins: [sharedReaders],
    logLevel: "warning",
  });
  chmodSync(outfile, 0o755);
}
