/** Parses the flags that say how an app is recorded. */

import { resolve } from "node:path";
import { Script } from "node:vm";
import { DEFAULT_LIMITS } from "../../www/recorder/limits.js";
import type { Limits } from "../../www/recorder/schema.js";
import { CallError } from "../errors.js";
import { makeFolder } from "../files.js";
import { type Flags, wrongValue } from "../flags.js";
import { rootOf } from "../settings.js";

const MOST_DISPATCHES = 1_000_000;
/** The command holds the capture in memory until it is whole. */
const MOST_BYTES = 2 ** 34;

export interface AppOptions {
  limits: Limits;
  /** JavaScript that is truthy once the recording is to end. */
  until: string | undefined;
  root: string | undefined;
  isHeaded: boolean;
  /** Whether `--timeout` ends the recording. A person at a window has as long as they like, unless they give it. */
  isTimed: boolean;
  profile: string | undefined;
}

export function appOptionsOf(flags: Flags): AppOptions {
  const [until, profile] = [flags.text("until"), flags.text("profile")];
  const limits = {
    skip: flags.wholeNumber("skip", 0, Number.MAX_SAFE_INTEGER) ?? DEFAULT_LIMITS.skip,
    dispatches: flags.wholeNumber("dispatches", 1, MOST_DISPATCHES) ?? DEFAULT_LIMITS.dispatches,
    bytes: flags.wholeNumber("bytes", 1, MOST_BYTES) ?? DEFAULT_LIMITS.bytes,
  };
  const isHeaded = flags.has("headed");
  if (isHeaded && process.platform === "linux" && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY)
    throw new CallError("--headed needs a screen, and DISPLAY is not set. Leave it out, or run this under xvfb-run.");
  if (profile !== undefined) makeFolder(profile);
  return {
    limits,
    until: until && compiled(until),
    root: rootOf(flags),
    isHeaded,
    isTimed: !isHeaded || flags.text("timeout") !== undefined,
    profile: profile && resolve(profile),
  };
}

/** Returns the JavaScript that tests an expression. It is only parsed here, and is run in the page. */
function compiled(expression: string): string {
  const test = `Boolean(${expression.replace(/[;\s]+$/, "")}\n)`;
  try {
    new Script(test);
  } catch {
    throw wrongValue("until", expression, "a JavaScript expression, such as window.done");
  }
  return test;
}
