// Builds and runs exported Rust projects as members of one Cargo workspace under target/. They share one build of
// wgpu and one lock file, and Cargo compiles a project again only when its exported text has changed.

import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { writeFolder } from "./imports.js";

const WORKSPACE = resolve("target/exports/a workspace");

function readFolder(folder) {
  const entries = existsSync(folder) ? readdirSync(folder, { recursive: true, withFileTypes: true }) : [];
  const paths = entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  return Object.fromEntries(paths.map((path) => [relative(folder, path), readFileSync(path)]));
}

/**
 * Returns the manifest of the project in `folder`, changed to be the workspace's member `name`. Cargo first reads the
 * manifest as it was exported, and so it throws if that would not stand alone.
 */
function memberManifest(folder, name) {
  const metadata = execFileSync("cargo", ["metadata", "--no-deps", "--format-version=1"], { cwd: folder });
  const library = JSON.parse(metadata).packages[0].targets.find(({ kind }) => kind.includes("lib"));
  return readFileSync(join(folder, "Cargo.toml"), "utf8")
    .replace(/^name = .*/m, `name = "${name}"`)
    .replace("[workspace]", `[lib]\nname = "${library.name}"`);
}

/**
 * Builds the project in `folder` under clippy, and runs it on lavapipe. Returns `{ status, stdout, stderr }`.
 * Cargo repeats a project's warnings when it has nothing to compile. Only one call may be under way at a time.
 */
export function cargoRun(folder, name, args) {
  const member = join(WORKSPACE, "members", name);
  const files = { ...readFolder(folder), "Cargo.toml": Buffer.from(memberManifest(folder, name)) };
  if (!isDeepStrictEqual(readFolder(member), files)) {
    rmSync(member, { recursive: true, force: true });
    writeFolder(member, files);
  }
  // With this resolver, a member gets only the features of a dependency that its own manifest asks for.
  writeFolder(WORKSPACE, { "Cargo.toml": '[workspace]\nmembers = ["members/*"]\nresolver = "3"\n' });
  const outcome = spawnSync("cargo", ["run", "--", ...args], {
    cwd: member,
    encoding: "utf8",
    env: {
      ...process.env,
      CARGO_TARGET_DIR: resolve("target/exports"),
      CARGO_PROFILE_DEV_DEBUG: "false",
      CARGO_INCREMENTAL: "0",
      // This lints as `cargo clippy` does, but in the build itself.
      RUSTC_WORKSPACE_WRAPPER: "clippy-driver",
      WGPU_BACKEND: "vulkan",
      VK_ICD_FILENAMES: process.env.LAVAPIPE,
    },
  });
  // A member whose dependencies do not resolve would fail all the others.
  if (outcome.status !== 0) rmSync(member, { recursive: true });
  return outcome;
}
