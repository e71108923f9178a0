/** Starts a browser, and sees to it that none outlives the command. */

import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Readable, Writable } from "node:stream";
import { orCallError, reasonOf } from "../errors.js";
import { DevTools } from "./devtools.js";

export type Adapter = "gpu" | "software";

/** How a browser differs from the command's own if it is to show the user's app. */
export interface ForApp {
  isHeaded: boolean;
  /** The folder of a profile that is kept. */
  profile: string | undefined;
}

const FLAGS = [
  "--enable-unsafe-webgpu",
  // The browser quits when its debugging pipe closes, though it first waits for any shader that is running.
  "--remote-debugging-pipe",
  // The GPU watchdog is off, because the `--timeout` flag decides when a shader is too slow.
  "--disable-gpu-watchdog",
  "--disable-background-timer-throttling",
  // Even a headless window renders its toolbar and menus, and starts a spare process. Both slow the start.
  "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,WebUIReloadButton,SpareRendererForSitePerProcess",
  // Nobody sees the window, and drawing it on the GPU would first compile shaders for that.
  "--disable-gpu-rasterization",
  "--disable-component-extensions-with-background-pages",
  "--no-first-run",
  "--disable-extensions",
  "--disable-default-apps",
  "--disable-breakpad",
  "--disable-dev-shm-usage",
  "--password-store=basic",
  "--use-mock-keychain",
  // The flags below keep the browser itself off the network.
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
];
/** These keep shaders off the network too. An app's browser goes without them. */
const OFFLINE_FLAGS = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
/** Nobody clicks in a browser with no window, and it would then block every pop-up. */
const APP_FLAGS = ["--disable-popup-blocking"];
const ON_LINUX = process.platform === "linux";
const ADAPTER_FLAGS: Record<Adapter, string[]> = {
  gpu: ["--enable-gpu", ...(ON_LINUX ? ["--enable-features=Vulkan", "--use-angle=vulkan"] : [])],
  software: [
    "--use-webgpu-adapter=swiftshader",
    "--use-angle=swiftshader",
    // On Linux, drawing to a canvas loses the GPU device unless Vulkan runs on SwiftShader too.
    ...(ON_LINUX ? ["--enable-features=Vulkan", "--use-vulkan=swiftshader"] : []),
  ],
};
const KEPT_LOG_LENGTH = 2000;
/** The longest TMPDIR that the browser can use: it keeps a socket there, whose whole path must fit in 108 bytes. */
const LONGEST_TMPDIR = 56;

/**
 * A shell script that waits for its stdin to close, which happens however the command ends. It then kills the browser's
 * process group (`$1`) and deletes the profile folder (`$2`).
 */
const REAPER = 'read -r _; kill -s KILL -- "-$1"; rm -rf -- "$2"';

const running = new Set<BrowserProcess>();
process.on("exit", () => {
  for (const browser of running) browser.kill();
});

/** Returns false only on a Linux machine that has no GPU device file, which is known without starting a browser. */
export function mayHaveGpu(): boolean {
  const hasRenderNode = existsSync("/dev/dri") && readdirSync("/dev/dri").some((name) => name.startsWith("render"));
  return !ON_LINUX || hasRenderNode || existsSync("/dev/nvidiactl");
}

export function browserFlags(adapter: Adapter, app?: ForApp): string[] {
  const own = [...(app?.isHeaded ? [] : ["--headless"]), ...(app ? APP_FLAGS : OFFLINE_FLAGS)];
  // Chromium refuses to run its sandbox as root.
  return [...own, ...FLAGS, ...ADAPTER_FLAGS[adapter], ...(process.getuid?.() === 0 ? ["--no-sandbox"] : [])];
}

export class BrowserProcess {
  /** Resolves when the browser ends, to a sentence with its exit status and the end of its stderr. */
  readonly ended: Promise<string>;
  #child: ChildProcess;
  /** The browser's temporary folder, which is its profile too unless the user keeps one. */
  #profile: string;
  #devTools: DevTools | undefined;
  /**
   * A shell process that cleans up the browser if the command is killed before it can call `kill`. Windows needs none,
   * because children there end with their parent.
   */
  #reaper: ChildProcess | undefined;

  constructor(executable: string, adapter: Adapter, url: string, app?: ForApp) {
    const lead = `No folder can be made in ${tmpdir()}`;
    this.#profile = orCallError(lead, () => mkdtempSync(join(tmpdir(), "texelpad-")), "Set TMPDIR to another.");
    this.#child = spawn(
      executable,
      [...browserFlags(adapter, app), `--user-data-dir=${app?.profile ?? this.#profile}`, url],
      {
        stdio: ["ignore", "ignore", "pipe", "pipe", "pipe"],
        // With TMPDIR inside the profile folder, the browser's temporary files are deleted along with the profile.
        env: { ...process.env, ...(this.#profile.length <= LONGEST_TMPDIR && { TMPDIR: this.#profile }) },
        // Detaching gives the browser its own process group, so that all its processes can be killed at once.
        detached: process.platform !== "win32",
      },
    );
    running.add(this);
    if (this.#child.pid && process.platform !== "win32") this.#reaper = startReaper(this.#child.pid, this.#profile);
    let log = "";
    this.#child.stderr?.on("data", (chunk: Buffer) => {
      log = (log + chunk).slice(-KEPT_LOG_LENGTH);
    });
    this.ended = new Promise((resolve) => {
      this.#child.on("error", (error) => resolve(`it could not be started: ${reasonOf(error)}.`));
      // Wait for "close" rather than "exit": Edge on Windows may relaunch itself, and hand the pipes on.
      this.#child.on("close", (code, signal) => resolve(`it ended with ${signal ?? code}.\n${log}`.trim()));
    });
  }

  devTools(): DevTools {
    const [, , , commands, replies] = this.#child.stdio;
    this.#devTools ??= new DevTools(commands as Writable, replies as Readable);
    return this.#devTools;
  }

  /** Kills the browser and deletes its profile. A hung GPU process would ignore a polite request to quit. */
  kill(): void {
    if (!running.delete(this)) return;
    const { pid, stdio } = this.#child;
    try {
      if (pid && process.platform === "win32") spawnSync("taskkill", ["/pid", String(pid), "/T", "/F"]);
      else if (pid) process.kill(-pid, "SIGKILL");
    } catch {
      // The browser has already ended.
    }
    this.#reaper?.kill("SIGKILL");
    for (const stream of stdio) stream?.destroy();
    try {
      rmSync(this.#profile, { recursive: true, force: true, maxRetries: 5 });
    } catch {
      // A profile that cannot be deleted is left for the system to clear with its other temporary files.
    }
  }
}

function startReaper(group: number, profile: string): ChildProcess {
  // The cleanup shell is detached, so that it survives a signal sent to the command's whole process group.
  const reaper = spawn("/bin/sh", ["-c", REAPER, "texelpad-reaper", String(group), profile], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
  });
  // A missing /bin/sh is ignored: the browser still quits when its debugging pipe closes.
  return reaper.on("error", () => {});
}
