// Gives a test a temporary project outside the checkout, which uses texelpad as a user's project would.

import { execFileSync, execSync } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { test as base } from "./fixtures.js";

/** Unlike `renameSync`, `mv` also moves a folder to another file system. */
const move = (from, to) => execFileSync("mv", [from, to]);

/** Moves a node_modules folder to `kept`, without texelpad and without anything that a bundler has made from it. */
function keepInstall(modules, kept) {
  for (const name of ["texelpad", ".bin/texelpad", ".cache", ".vite"])
    rmSync(join(modules, name), { recursive: true, force: true });
  mkdirSync(dirname(kept), { recursive: true });
  move(modules, kept);
}

export const test = base.extend({
  /** The name of the project's temporary folder starts with this. */
  prefix: ["texelpad-", { option: true }],

  project: async ({ prefix }, use, testInfo) => {
    const folder = mkdtempSync(join(tmpdir(), prefix));
    const path = (...parts) => join(folder, ...parts);
    const run = (command, env = {}) =>
      execSync(command, { cwd: folder, encoding: "utf8", env: { ...process.env, ...env }, stdio: "pipe" });
    let keptInstall;
    await use({
      path,
      run,
      /** Starts the project with the npm packages that the last passing test installed for the same package.json. */
      reuseInstall() {
        const key = createHash("sha256")
          .update(process.version)
          .update(readFileSync(path("package.json")));
        keptInstall = resolve("target/installs", key.digest("hex").slice(0, 16));
        if (existsSync(keptInstall)) move(keptInstall, path("node_modules"));
      },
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
    if (keptInstall && testInfo.status === "passed") keepInstall(path("node_modules"), keptInstall);
    rmSync(folder, { recursive: true });
  },
});

export const INSTALL = "npm install --prefer-offline --no-audit --no-fund";
