// Runs the `texelpad` command as a user does, in a temporary folder.

import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { PNG } from "pngjs";
import { expect, expectOnScreen } from "./fixtures.js";
import { writeFolder } from "./imports.js";
import { test as base } from "./projects.js";
import { GREEN, RED } from "./shaders.js";

const BUILT = resolve("dist/cli/texelpad.js");

/** Starts a Node program. `printed` grows with its output, and `ended` resolves to `{ code, stdout, stderr }`. */
function start(program, args, cwd, env) {
  const { GITHUB_ACTIONS, GITHUB_WORKSPACE, FORCE_COLOR, NO_COLOR, ...inherited } = process.env;
  const child = spawn(process.execPath, [program, ...args], { cwd, env: { ...inherited, ...env } });
  const printed = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (it) => (printed[name] += it));
  return { child, printed, ended: once(child, "close").then(([code]) => ({ code, ...printed })) };
}

/** Lists the running processes whose arguments name the folder, each as a line with its id and arguments. */
const processesIn = (folder) =>
  execFileSync("ps", ["-eww", "-o", "pid,args"], { encoding: "utf8" })
    .split("\n")
    .filter((line) => line.includes(folder));

/** The whole seconds of CPU time that the GPU process of the folder's browser has used. */
function gpuSecondsIn(folder) {
  const lines = execFileSync("ps", ["-eww", "-o", "cputimes,args"], { encoding: "utf8" }).split("\n");
  const gpuProcess = lines.find((line) => line.includes(folder) && line.includes("--type=gpu-process"));
  return Number.parseInt(gpuProcess ?? "0", 10);
}

/** An environment in which the command's timers of this length fire on SIGUSR2, and never by the clock. */
export const holdingTimersOf = (milliseconds) => ({
  NODE_OPTIONS: `--import=${new URL("held-timers.js", import.meta.url)}`,
  HELD_TIMER_MS: String(milliseconds),
});

async function urlPrintedBy({ printed }) {
  await expect.poll(() => printed.stdout + printed.stderr).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\n/);
  return printed.stdout.split("\n")[0];
}

export const test = base.extend({
  prefix: "texelpad with a space ",

  /** Runs the built command in the test's project. Its arguments are a list, or one string with spaces between them. */
  command: async ({ project }, use) => {
    const [started, temporary] = [[], project.path(".tmp")];
    mkdirSync(temporary);
    const begin = (args, env) => {
      const listed = typeof args === "string" ? args.split(" ") : args;
      started.push(start(BUILT, listed, project.path(), { TMPDIR: temporary, ...env }));
      return started.at(-1);
    };
    await use({
      temporary,
      start: begin,
      run: (args, env) => begin(args, env).ended,
      open: (args) => urlPrintedBy(begin(`open ${args}`)),
      write: (files) => writeFolder(project.path(), files),
      read: (path) => readFileSync(project.path(path)),
      list: (folder) => readdirSync(project.path(folder)),
      makeExecutable: (path) => chmodSync(project.path(path), 0o755),
      browsers: () => processesIn(temporary),
      /** Waits until the GPU process has worked for longer than starting and compiling would take it. */
      async gpuIsBusy() {
        const before = gpuSecondsIn(temporary);
        await expect
          .poll(() => gpuSecondsIn(temporary), { timeout: 60_000, intervals: [200] })
          .toBeGreaterThan(before + 1);
      },
    });
    for (const { child } of started) child.kill();
    await Promise.all(started.map(({ ended }) => ended));
    try {
      await expect.poll(() => processesIn(temporary)).toEqual([]);
    } finally {
      // A browser that is left running would take a core from every later test.
      for (const line of processesIn(temporary)) spawnSync("kill", ["-KILL", String(Number.parseInt(line, 10))]);
    }
  },
});

/** Tries `run`, `check`, `export` and `open` in a project that has installed the package. */
export async function useEveryCommand(page, { path, run }) {
  writeFileSync(path("my shader.wgsl"), GREEN);
  run('npx texelpad run "my shader.wgsl" --size 3x2 --output "my picture.png"');
  expect([...PNG.sync.read(readFileSync(path("my picture.png"))).data]).toEqual(Array(6).fill([0, 255, 0, 255]).flat());
  expect(JSON.parse(run('npx texelpad check "my shader.wgsl" --json'))).toEqual([
    { file: "my shader.wgsl", findings: [], unchecked: [] },
  ]);
  run('npx texelpad export "my shader.wgsl" --to rust --out ".my kernel"');
  expect(readFileSync(path(".my kernel/my-shader.wgsl"), "utf8")).toBe(GREEN);

  const opened = start(path("node_modules/.bin/texelpad"), ["open", "my shader.wgsl"], path());
  try {
    await page.goto(await urlPrintedBy(opened));
    await expectOnScreen(page.locator("canvas").first(), [0, 255, 0]);
    writeFileSync(path("my shader.wgsl"), RED);
    await expectOnScreen(page.locator("canvas").first(), [255, 0, 0]);
    await page.goto("about:blank");
  } finally {
    opened.child.kill();
  }
}
