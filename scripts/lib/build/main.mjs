// Makes the release build. scripts/build, Trunk's hook and npm's `prepare` all run this. It needs no shell.

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { parseArgs } from "node:util";
import { hasWasmTarget, needNpmPackages, TARGET } from "./tools.mjs";

const { values } = parseArgs({ options: { dist: { type: "string", default: "dist" } } });

// npm 10 runs `prepare` even for `npm pack --ignore-scripts`. The tests run that command, and it must pack
// the build that is there, which other tests are using.
if (process.env.npm_command === "pack" && process.env.npm_config_ignore_scripts === "true") process.exit(0);

const succeeds = (command, ...flags) => spawnSync(command, flags, { stdio: "inherit" }).status === 0;
if (!hasWasmTarget() && !succeeds("rustup", "target", "add", TARGET)) {
  // On Debian, scripts/build can get the wasm target without rustup.
  if (existsSync("/usr/bin/apt-get")) process.exit(succeeds("scripts/build", ...process.argv.slice(2)) ? 0 : 1);
  throw new Error(`Building texelpad needs Rust with the ${TARGET} target. Install rustup, and try again.`);
}
needNpmPackages();

const { compile, WASMS } = await import("./compile.mjs");
const { bundle, writeSite } = await import("./site.mjs");
await compile(WASMS);
// Trunk has already put an index.html that reloads itself into its staging folder, so that file is left alone.
const { TRUNK_STAGING_DIR } = process.env;
await (TRUNK_STAGING_DIR ? bundle(TRUNK_STAGING_DIR) : writeSite(values.dist));
