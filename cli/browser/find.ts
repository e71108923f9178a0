/** Finds an installed Chrome, Chromium or Edge on Linux, macOS or Windows. */

import { homedir } from "node:os";
import { posix, win32 } from "node:path";
import { CallError } from "../errors.js";
import { isFile } from "../files.js";

const COMMANDS = [
  "google-chrome",
  "google-chrome-stable",
  "chromium",
  "chromium-browser",
  "microsoft-edge",
  "microsoft-edge-stable",
];
const MAC_APPS = ["Google Chrome", "Chromium", "Microsoft Edge"];
const WINDOWS_PROGRAMS = [
  "Google\\Chrome\\Application\\chrome.exe",
  "Chromium\\Application\\chrome.exe",
  "Microsoft\\Edge\\Application\\msedge.exe",
];

type Environment = Record<string, string | undefined>;

export function findBrowser(): string {
  const { CHROMIUM } = process.env;
  const found = candidates(process.platform, process.env, homedir()).find(isFile);
  if (found) return found;
  throw new CallError(
    CHROMIUM
      ? `CHROMIUM is ${CHROMIUM}, and there is no such browser. Set it to the path of Chrome, Chromium or Edge.`
      : "No browser was found. Install Chrome, Chromium or Edge, or set CHROMIUM to the path of one.",
  );
}

/** Lists the paths at which a browser's executable may be, the likeliest first. */
export function candidates(platform: string, environment: Environment, home: string): string[] {
  const { join, delimiter } = platform === "win32" ? win32 : posix;
  const within = (folders: (string | undefined)[], names: string[]): string[] =>
    names.flatMap((name) => folders.flatMap((folder) => (folder ? [join(folder, name)] : [])));
  const { CHROMIUM: chosen, PATH = "" } = environment;
  const searched = PATH.split(delimiter);
  if (chosen) return /[\\/]/.test(chosen) ? [chosen] : within(searched, [chosen, `${chosen}.exe`]);

  if (platform === "win32") {
    const folders = ["PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"].map((name) => environment[name]);
    return [...within(folders, WINDOWS_PROGRAMS), ...within(searched, ["chrome.exe", "msedge.exe"])];
  }
  if (platform === "darwin") {
    const programs = MAC_APPS.map((app) => `${app}.app/Contents/MacOS/${app}`);
    return [...within(["/Applications", join(home, "Applications")], programs), ...within(searched, COMMANDS)];
  }
  return [...within(searched, COMMANDS), "/opt/google/chrome/chrome", "/opt/microsoft/msedge/msedge"];
}
