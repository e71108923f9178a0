/** Starts a headless browser, and sees to it that none outlives the command. */

import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { orCallError, reasonOf } from "../errors.js";

export type Adapter = "gpu" | "software";

const FLAGS = [
  "--headless",
  "--enable-unsafe-webgpu",
  // The browser quits when this pipe closes, but waits for a shader that is running.
  "--remote-debugging-pipe",
  // `--timeout` decides what is too slow.
  "--disable-gpu-watchdog",
  "--disable-background-timer-throttling",
  // Even a headless window renders its address bar's menus, which slows the start.
  "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup",
  "--no-first-run",
  "--disable-extensions",
  "--disable-default-apps",
  "--disable-breakpad",
  "--disable-dev-shm-usage",
  "--password-store=basic",
  "--use-mock-keychain",
  // Neither the browser nor a shader reaches the network.
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--no-proxy-server",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];
const ON_LINUX = process.platform === "linux";
const ADAPTER_FLAGS: Record<Adapter, string[]> = {
  gpu: ["--enable-gpu", ...(ON_LINUX ? ["--enable-features=Vulkan", "--use-angle=vulkan"] : [])],
  software: [
    "--use-webgpu-adapter=swiftshader",
    "--use-angle=swiftshader",
    // Without these, a canvas loses the device.
    ...(ON_LINUX ? ["--enable-features=Vulkan", "--use-vulkan=swiftshader"] : []),
  ],
};
const KEPT_LOG_LENGTH = 2000;
/** The browser keeps a socket there, whose whole path has to fit in 108 bytes. */
const LONGEST_TMPDIR = 56;

/** Its input ends when the command does, however that comes about. */
const REAPER = 'read -r _; kill -s KILL -- "-$1"; rm -rf -- "$2"';

const running = new Set<BrowserProcess>();
process.on("exit", () => {
  for (const browser of running) browser.kill();
});

/** Linux says so without a browser having to start. */
export function mayHaveGpu(): boolean {
  const hasRenderNode = existsSync("/dev/dri") && readdirSync("/dev/dri").some((name) => name.startsWith("render"));
  return !ON_LINUX || hasRenderNode || existsSync("/dev/nvidiactl");
}

export function browserFlags(adapter: Adapter): string[] {
  // Chromium refuses to run its sandbox as root.
  return [...FLAGS, ...ADAPTER_FLAGS[adapter], ...(process.getuid?.() === 0 ? ["--no-sandbox"] : [])];
}

export class BrowserProcess {
  /** Resolves to why it ended, with the last that it printed. */
  readonly ended: Promise<string>;
  #child: ChildProcess;
  #profile: string;
  /** It does the work of `kill` if the command is killed outright. On Windows, children end with their parent. */
  #reaper: ChildProcess | undefined;

  constructor(executable: string, adapter: Adapter, url: string) {
    const lead = `No folder can be made in ${tmpdir()}`;
    this.#profile = orCallError(lead, () => mkdtempSync(join(tmpdir(), "texelpad-")), "Set TMPDIR to another.");
    this.#child = spawn(executable, [...browserFlags(adapter), `--user-data-dir=${this.#profile}`, url], {
      stdio: ["ignore", "ignore", "pipe", "pipe", "pipe"],
      // What it leaves among temporary files then goes with the profile.
      env: { ...process.env, ...(this.#profile.length <= LONGEST_TMPDIR && { TMPDIR: this.#profile }) },
      // As a group of its own, all its processes can be killed at once.
      detached: process.platform !== "win32",
    });
    running.add(this);
    if (this.#child.pid && process.platform !== "win32") this.#reaper = startReaper(this.#child.pid, this.#profile);
    let log = "";
    this.#child.stderr?.on("data", (chunk: Buffer) => {
      log = (log + chunk).slice(-KEPT_LOG_LENGTH);
    });
    this.ended = new Promise((resolve) => {
      this.#child.on("error", (error) => resolve(`it could not be started: ${reasonOf(error)}.`));
      // Not "exit": Edge on Windows may start itself again, and hand the pipes on.
      this.#child.on("close", (code, signal) => resolve(`it ended with ${signal ?? code}.\n${log}`.trim()));
    });
  }

  /** It has nothing to save, and a GPU process that hangs would not heed a request. */
  kill(): void {
    if (!running.delete(this)) return;
    const { pid, stdio } = this.#child;
    try {
      if (pid && process.platform === "win32") spawnSync("taskkill", ["/pid", String(pid), "/T", "/F"]);
      else if (pid) process.kill(-pid, "SIGKILL");
    } catch {
      // It has ended by itself.
    }
    this.#reaper?.kill("SIGKILL");
    for (const stream of stdio) stream?.destroy();
    try {
      rmSync(this.#profile, { recursive: true, force: true, maxRetries: 5 });
    } catch {
      // The system clears its temporary files in time.
    }
  }
}

function startReaper(group: number, profile: string): ChildProcess {
  // Detached, it survives a signal to the command's whole group.
  const reaper = spawn("/bin/sh", ["-c", REAPER, "texelpad-reaper", String(group), profile], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
  });
  // Where there is no shell, the browser's own pipe has to do.
  return reaper.on("error", () => {});
}
