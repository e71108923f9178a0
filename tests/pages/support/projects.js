// Projects outside the checkout, which use texelpad as a user's would.

import { execSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test as base } from "./fixtures.js";

export const test = base.extend({
  /** What the folder's name starts with. */
  prefix: ["texelpad-", { option: true }],

  project: async ({ prefix }, use) => {
    const folder = mkdtempSync(join(tmpdir(), prefix));
    const path = (...parts) => join(folder, ...parts);
    await use({
      path,
      run: (command, env = {}) =>
        execSync(command, { cwd: folder, encoding: "utf8", env: { ...process.env, ...env }, stdio: "pipe" }),
      copyExample: (name) => cpSync(`examples/${name}`, folder, { recursive: true }),
      /** As `cp dist/texelpad* FOLDER`. */
      copyModule(to) {
        for (const name of readdirSync("dist").filter((name) => name.startsWith("texelpad")))
          cpSync(`dist/${name}`, path(to, name));
      },
      /** The release build is already there, so no script has to run. */
      pack() {
        execSync(`npm pack --ignore-scripts --pack-destination "${folder}"`, { stdio: "pipe" });
        return path(readdirSync(folder).find((name) => name.endsWith(".tgz")));
      },
    });
    rmSync(folder, { recursive: true });
  },
});

export const INSTALL = "npm install --prefer-offline --no-audit --no-fund";
