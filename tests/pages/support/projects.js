// Gives a test a temporary project outside the checkout, which uses texelpad as a user's project would.

import { execSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test as base } from "./fixtures.js";

export const test = base.extend({
  /** The name of the project's temporary folder starts with this. */
  prefix: ["texelpad-", { option: true }],

  project: async ({ prefix }, use) => {
    const folder = mkdtempSync(join(tmpdir(), prefix));
    const path = (...parts) => join(folder, ...parts);
    await use({
      path,
      run: (command, env = {}) =>
        execSync(command, { cwd: folder, encoding: "utf8", env: { ...process.env, ...env }, stdio: "pipe" }),
      copyExample: (name) => cpSync(`examples/${name}`, folder, { recursive: true }),
      /** Copies the built module into the project, as `cp dist/texelpad* FOLDER` does. */
      copyModule(to) {
        for (const name of readdirSync("dist").filter((name) => name.startsWith("texelpad")))
          cpSync(`dist/${name}`, path(to, name));
      },
      /** Packs the existing release build into a tarball in the project, and returns its path. */
      pack() {
        execSync(`npm pack --ignore-scripts --pack-destination "${folder}"`, { stdio: "pipe" });
        return path(readdirSync(folder).find((name) => name.endsWith(".tgz")));
      },
    });
    rmSync(folder, { recursive: true });
  },
});

export const INSTALL = "npm install --prefer-offline --no-audit --no-fund";
