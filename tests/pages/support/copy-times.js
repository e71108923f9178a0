// Git runs this as a hook in a new clone. Each file that has the same bytes as in the checkout named by the argument
// gets that file's modification time. Cargo goes by those times, so it then reuses what it built from the checkout.

import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";

for (const path of execFileSync("git", ["ls-files", "-z"], { encoding: "utf8" }).split("\0").filter(Boolean)) {
  const original = join(process.argv[2], path);
  if (!existsSync(original) || !readFileSync(original).equals(readFileSync(path))) continue;
  const { atime, mtime } = statSync(original);
  utimesSync(path, atime, mtime);
}
