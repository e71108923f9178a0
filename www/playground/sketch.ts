/** What the playground works on, and what links and drafts both carry. docs/playground.md has the format. */

import type { ParamInput } from "../types.js";

export interface Sketch {
  name: string;
  source: string;
  /** Only those that the user has changed. */
  params: Record<string, ParamInput>;
  width?: number | undefined;
  height?: number | undefined;
  /** The settings of a compute.toys shader. */
  toy?: object | undefined;
}

export const VERSION = 1;

export function serialize(sketch: Sketch, extras: object = {}): string {
  return JSON.stringify({ version: VERSION, ...extras, ...sketch });
}

/** A field that makes no sense is dropped, so that the source still opens. */
export function parseSketch(json: string): Sketch {
  const { version, name, source, params, width, height, toy } = JSON.parse(json) ?? {};
  if (version > VERSION) throw new Error("It was made by a newer texelpad than this one.");
  if (typeof source !== "string") throw new Error("It holds no shader.");
  const side = (value: unknown): number | undefined => (typeof value === "number" && value >= 1 ? value : undefined);
  return {
    name: typeof name === "string" ? name : "shader.wgsl",
    source,
    params: typeof params === "object" ? { ...params } : {},
    width: side(width),
    height: side(height),
    toy: (typeof toy === "object" && toy) || undefined,
  };
}
