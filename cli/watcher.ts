/**
 * Reads a shader again whenever it, an import or an input has been saved. The paths are polled rather than watched,
 * which also works with editors that save by renaming, folders that git replaces, and network disks.
 */

import { statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Settings } from "./settings.js";
import { readUnit, type ShaderUnit, toyFileOf } from "./unit.js";

const INTERVAL_MS = 100;
/** How often a project that fails to link is read again, since the missing import could appear under any path. */
const UNLINKED_INTERVAL_MS = 1000;

export interface Version {
  unit: ShaderUnit;
  /** A counter that goes up whenever an input image or data file is saved. */
  inputsVersion: number;
}

/** Yields the shader now and after each save, possibly unchanged. Only a failure of the first read is thrown. */
export async function* versionsOf(file: string, settings: Settings): AsyncGenerator<Version> {
  // Take the file's stamp before reading it, so that a save during the read is not missed.
  let seen = new Map([[file, stampOf(file)]]);
  let unit = await readUnit(file, settings);
  let inputsVersion = 0;
  const inputStamps = new Map<string, string>();
  for (;;) {
    const { root, used, isLinked } = unit.project;
    const inputs = [...unit.inputs.values()];
    const paths = [file, toyFileOf(file), ...used.map((path) => join(root, path)), ...inputs];
    const stamps = (): Map<string, string> => new Map(paths.map((path) => [path, stampOf(path)]));
    const differ = (one: Map<string, string>, other: Map<string, string>): boolean =>
      paths.some((path) => one.get(path) !== other.get(path));
    for (const input of inputs) {
      const [before, now] = [inputStamps.get(input), stampOf(input)];
      if (now && before !== undefined && now !== before) inputsVersion++;
      inputStamps.set(input, now || (before ?? ""));
    }
    yield { unit, inputsVersion };

    const deadline = isLinked ? Infinity : Date.now() + UNLINKED_INTERVAL_MS;
    while (!differ(seen, stamps()) && Date.now() < deadline) await sleep(INTERVAL_MS);
    // Wait until the files stop changing, because an editor may be halfway through its save.
    do {
      seen = stamps();
      await sleep(INTERVAL_MS);
    } while (differ(seen, stamps()));
    // Keep the previous version while the file cannot be read.
    unit = await readUnit(file, settings).catch(() => unit);
  }
}

/** Returns a string that changes whenever the file does, or "" if the file does not exist. */
function stampOf(path: string): string {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(path);
    return [ino, size, mtimeMs, ctimeMs].join(":");
  } catch {
    return "";
  }
}
