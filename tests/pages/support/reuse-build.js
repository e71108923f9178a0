// Git runs this as a hook in a new clone, so that the clone's build reuses the wasms of the checkout that the argument
// names, wherever their sources are the same.

import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";

const checkout = process.argv[2];

// Cargo goes by modification times, so a file with the same bytes as the checkout's gets the same time.
for (const path of execFileSync("git", ["ls-files", "-z"], { encoding: "utf8" }).split("\0").filter(Boolean)) {
  const original = join(checkout, path);
  if (!existsSync(original) || !readFileSync(original).equals(readFileSync(path))) continue;
  const { atime, mtime } = statSync(original);
  utimesSync(path, atime, mtime);
}

// The build runs wasm-bindgen and wasm-opt again unless the hashes in this folder match what Cargo gives it.
cpSync(join(checkout, "target/bindings"), "target/bindings", { recursive: true });
