/** A sketch is a shader with its settings, as saved in drafts and share links. docs/playground.md has the format. */

import type { Define, ParamInput } from "../types.js";

export interface Sketch {
  name: string;
  source: string;
  /** The values of the parameters that the user has changed. */
  params: Record<string, ParamInput>;
  width?: number | undefined;
  height?: number | undefined;
  /** The settings of a compute.toys shader. */
  toy?: object | undefined;
  path?: string | undefined;
  files?: Record<string, string> | undefined;
  defines?: Record<string, Define> | undefined;
  /** For each binding that was given a file, the file's key in IndexedDB. Drafts have these, and links do not. */
  inputs?: Record<string, string> | undefined;
}

const NEWEST_VERSION = 2;

/** Writes a sketch as JSON, in format version 1 where that is enough, so that an older texelpad can open it too. */
export function serialize(
  { path, files = {}, defines = {}, inputs = {}, ...rest }: Sketch,
  extras: object = {},
): string {
  const isEmpty = (record: object): boolean => Object.keys(record).length === 0;
  if ([files, defines, inputs].every(isEmpty)) return JSON.stringify({ version: 1, ...extras, ...rest });
  return JSON.stringify({ version: 2, ...extras, ...rest, path, files, defines, ...(!isEmpty(inputs) && { inputs }) });
}

/** Parses a sketch's JSON. An invalid field is dropped, so that the source still opens. */
export function parseSketch(json: string): Sketch {
  const { version, name, source, params, width, height, toy, path, files, defines, inputs } = JSON.parse(json) ?? {};
  // Version 2 is written only with files, defines or inputs. Without those, a version above 1 is a newer format.
  if (version > (files || defines || inputs ? NEWEST_VERSION : 1))
    throw new Error("It was made by a newer texelpad than this one.");
  if (typeof source !== "string") throw new Error("It holds no shader.");
  const side = (value: unknown): number | undefined => (typeof value === "number" && value >= 1 ? value : undefined);
  return {
    name: typeof name === "string" ? name : "shader.wgsl",
    source,
    params: typeof params === "object" ? { ...params } : {},
    width: side(width),
    height: side(height),
    toy: (typeof toy === "object" && toy) || undefined,
    path: typeof path === "string" ? path : undefined,
    files: recordOf(files, ["string"]),
    defines: recordOf(defines, ["boolean", "number", "string"]),
    inputs: recordOf(inputs, ["string"]),
  };
}

function recordOf<T>(given: unknown, types: string[]): Record<string, T> | undefined {
  if (typeof given !== "object" || given === null) return undefined;
  return Object.fromEntries(Object.entries(given).filter(([, value]) => types.includes(typeof value)));
}
