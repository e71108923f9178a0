/** Parses the flags that all subcommands share, which set a shader's size, parameters, inputs and defines. */

import { statSync } from "node:fs";
import type { Define, ParamInput } from "../www/types.js";
import { CallError, orCallError } from "./errors.js";
import { requireFile } from "./files.js";
import { type Flags, numberIn, wrongValue } from "./flags.js";

/** The largest `--frames`, which is also the most frames that the checker accepts. */
const MOST_FRAMES = 100_000;

export interface Settings {
  size: { width: string; height: string } | undefined;
  frames: number | undefined;
  params: Record<string, ParamInput>;
  /** The `--input` flags, as pairs of a binding's name and a file's path. */
  inputs: [string, string][];
  defines: Record<string, Define>;
  root: string | undefined;
}

export function settingsOf(flags: Flags): Settings {
  const [root, inputs] = [rootOf(flags), flags.pairs("input")];
  for (const [, file] of inputs) requireFile(file);
  return {
    size: sizeIn(flags.text("size")),
    frames: flags.wholeNumber("frames", 1, MOST_FRAMES),
    params: Object.fromEntries(flags.pairs("set").map(([name, text]) => [name, paramIn(text)])),
    inputs,
    defines: Object.fromEntries(flags.all("define").map(defineIn)),
    root,
  };
}

export function rootOf(flags: Flags): string | undefined {
  const root = flags.text("root");
  if (root !== undefined && !orCallError(`--root ${root} cannot be read`, () => statSync(root)).isDirectory())
    throw new CallError(`--root takes a folder, and ${root} is a file.`);
  return root;
}

function sizeIn(text: string | undefined): Settings["size"] {
  if (text === undefined) return undefined;
  const [, width, height] = /^([1-9]\d{0,8})[x×]([1-9]\d{0,8})$/i.exec(text) ?? [];
  if (width === undefined || height === undefined)
    throw wrongValue("size", text, "a width and a height, as in 640x360");
  return { width, height };
}

function booleanIn(text: string): boolean | undefined {
  return text === "true" || text === "false" ? text === "true" : undefined;
}

/** Parses a `--set` value into numbers or booleans. Other text, or any in quotes, is a choice's label or a colour. */
function paramIn(text: string): ParamInput {
  const quoted = /^"(.*)"$/s.exec(text)?.[1];
  const parts = text.replace(/[[\]]/g, "").split(",");
  const values = parts.flatMap((part) => numberIn(part) ?? booleanIn(part.trim()) ?? []);
  return quoted ?? (values.length === parts.length ? values : text);
}

/** Parses a `--define`. A number is kept as text, so that `1.0` is still a float in the shader. */
function defineIn(text: string): [string, Define] {
  const [, name, value] = /^([^=]+)(?:=(.*))?$/s.exec(text) ?? [];
  if (name === undefined) throw wrongValue("define", text, "NAME or NAME=VALUE");
  return [name, value === undefined ? true : (booleanIn(value) ?? value)];
}
