/** Describes what to trace, and runs the tracer queries that find its writers and its steps. */

import type { Checkpoint, InvocationInfo, LineInfo, StepsInfo, WritersInfo } from "#debugger";
import { stepsOf } from "../debugger/stores.js";
import type { Location } from "../types.js";
import { Walk } from "./walk.js";
import { isAllFinite } from "./wording.js";

/** What to trace: a texel or a buffer offset (`location`), or one shader invocation (`by`). */
export interface TraceTarget {
  /** The frame to trace, or `undefined` for the frame on screen. */
  frame?: number | undefined;
  location?: Location;
  /**
   * The invocation that read `location`, when the user follows a value back to its writer. If it is set, only the
   * stores that came before that read are listed.
   */
  reader?: InvocationInfo & { earlierReads: number | undefined; gotNaN: boolean };
  /** The index of the store to trace, among the stores to `location`. The default is the last. */
  writer?: number | undefined;
  by?: InvocationInfo;
  /** The source line at which the trace's cursor starts. */
  at?: LineInfo;
}

export interface TraceResult {
  target: TraceTarget;
  writers: WritersInfo | undefined;
  /** The index in `writers.list` of the store that is traced. */
  writer: number;
  steps: StepsInfo | undefined;
  walk: Walk | undefined;
  /** The index of the traced store among the events of `steps`. */
  store: number | undefined;
}

export async function find(target: TraceTarget, checkpoint: Checkpoint): Promise<TraceResult> {
  const { location, reader } = target;
  const writers = location && (await checkpoint.writers(location, reader));
  const list = writers?.list ?? [];
  const writer = Math.min(target.writer ?? Infinity, list.length - 1);
  const chosen = list[writer];
  const { steps, store } = chosen
    ? await stepsOf(checkpoint, location, list, chosen)
    : { steps: target.by && (await checkpoint.steps(target.by, undefined, false)), store: undefined };
  return { target, writers, writer, steps, store, walk: steps && new Walk(steps.events) };
}

/** Returns the event at which a new trace's cursor starts: the store, or else the requested line, or else the end. */
export function firstCursor({ target: { at }, walk, store }: TraceResult): number {
  if (!walk) return 0;
  const onLine = walk.stops.filter((index) => {
    const place = walk.events[index]?.site.at;
    return place?.line === at?.line && place?.file === at?.file;
  });
  const isOdd = (index: number): boolean => !isAllFinite(walk.events[index]?.value);
  return walk.stopFrom(store ?? onLine.find(isOdd) ?? onLine[0] ?? Infinity);
}

/** Returns what to trace to find who wrote one scalar of the value that the event at index `read` loaded. */
export function sourceOf({ target, steps }: TraceResult, read: number, scalar: number): TraceTarget | undefined {
  const { site, from, value } = steps?.events[read] ?? {};
  if (!steps || !site?.touch || !from) return undefined;
  const { resource, isBuffer, isWritable } = site.touch;
  const [x = 0, y = 0, z = 0] = from;
  const offset = from[scalar] ?? 0;
  const earlier = steps.events.slice(0, read).filter((event) => {
    const isOfResource = event.site.touch?.resource === resource && event.site.touch.isWritable;
    return isOfResource && (isBuffer ? event.from?.includes(offset) : String(event.from) === String(from));
  });
  return {
    frame: target.frame,
    location: isBuffer ? { buffer: resource, offset } : { texture: resource, x, y, z },
    reader: { ...steps.by, earlierReads: isWritable ? earlier.length : undefined, gotNaN: !isAllFinite(value) },
  };
}
