/**
 * Reads a shader again whenever it, an import or an input has been saved. It looks at paths now and then,
 * and holds no handle. So it follows editors that save by renaming, a folder that git replaces, and a network's disk.
 */

import { statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Settings } from "./settings.js";
import { type Subject, subjectOf, toyFileOf } from "./subject.js";

const INTERVAL_MS = 100;
/** A missing import could turn up under any path, so the whole project is read again this often. */
const UNLINKED_INTERVAL_MS = 1000;

export interface Version {
  subject: Subject;
  /** It goes up when an input has been saved. */
  inputsVersion: number;
}

/** It throws only if the first cannot be read. One version may be the same as the last. */
export async function* versionsOf(file: string, settings: Settings): AsyncGenerator<Version> {
  // The stamps are from before the reading, so that a save during it is not missed.
  let seen = new Map([[file, stampOf(file)]]);
  let subject = await subjectOf(file, settings);
  let inputsVersion = 0;
  const inputStamps = new Map<string, string>();
  for (;;) {
    const { root, used, isLinked } = subject.project;
    const inputs = [...subject.inputs.values()];
    const paths = [file, toyFileOf(file), ...used.map((path) => join(root, path)), ...inputs];
    const stamps = (): Map<string, string> => new Map(paths.map((path) => [path, stampOf(path)]));
    const differ = (one: Map<string, string>, other: Map<string, string>): boolean =>
      paths.some((path) => one.get(path) !== other.get(path));
    for (const input of inputs) {
      const [before, now] = [inputStamps.get(input), stampOf(input)];
      if (now && before !== undefined && now !== before) inputsVersion++;
      inputStamps.set(input, now || (before ?? ""));
    }
    yield { subject, inputsVersion };

    const deadline = isLinked ? Infinity : Date.now() + UNLINKED_INTERVAL_MS;
    while (!differ(seen, stamps()) && Date.now() < deadline) await sleep(INTERVAL_MS);
    // An editor may be half way through its save.
    do {
      seen = stamps();
      await sleep(INTERVAL_MS);
    } while (differ(seen, stamps()));
    // While the file is gone, the page keeps what it has.
    subject = await subjectOf(file, settings).catch(() => subject);
  }
}

/** It is empty if there is no such file. */
function stampOf(path: string): string {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(path);
    return [ino, size, mtimeMs, ctimeMs].join(":");
  } catch {
    return "";
  }
}
