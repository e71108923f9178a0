// Finds or installs what the build needs before it can start. This file itself needs only Node.

import { execSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";

export const TARGET = "wasm32-unknown-unknown";

/** Returns what a command prints, or an empty string if it fails or is not installed. */
export function outputOf(command, ...flags) {
  const { status, stdout } = spawnSync(command, flags, { encoding: "utf8" });
  return status === 0 ? stdout.trim() : "";
}

export function hasWasmTarget() {
  // With Debian's Rust, setup.sh builds the standard library for wasm, and names it with --sysroot.
  const sysroot = process.env.CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS?.includes("--sysroot");
  return sysroot || existsSync(outputOf("rustc", "--print", "target-libdir", "--target", TARGET));
}

export function needNpmPackages() {
  if (existsSync("node_modules/binaryen")) return;
  console.log("Installing the npm packages.");
  execSync("npm ci --ignore-scripts", { stdio: "inherit" });
}
