/** Formats values, invocations, locations and frames for the tracer's panels. */

import type { EventInfo, InvocationInfo, LineInfo, ValueInfo } from "#debugger";
import { h } from "../dom.js";
import { exactFloat, rounded } from "../inspector/text.js";
import type { Location } from "../types.js";

export function isAllFinite(value: ValueInfo | undefined): boolean {
  if (typeof value === "object") return Object.values(value).every(isAllFinite);
  return typeof value !== "number" || Number.isFinite(value);
}

/** Formats a number exactly: an integer with all its digits, and anything else as the shortest 32-bit float. */
function exact(number: number): string {
  return Number.isInteger(number) && Math.abs(number) <= 2 ** 32 && number !== 0 ? String(number) : exactFloat(number);
}

/** Formats a value on one line, with at most `room` scalars. A NaN or an infinity is highlighted, even if elided. */
export function brief(value: ValueInfo, room: number, isExact = false): (string | HTMLElement)[] {
  let left = room;
  const odd = (text: string): HTMLElement => h("b", { class: "odd" }, text);
  const write = (part: ValueInfo): (string | HTMLElement)[] => {
    if (typeof part !== "object") {
      left--;
      if (typeof part === "boolean") return [String(part)];
      return [Number.isFinite(part) ? (isExact ? exact : rounded)(part) : odd(String(part))];
    }
    const [isList, members, written] = [Array.isArray(part), Object.entries(part), [] as (string | HTMLElement)[]];
    for (const [index, [name, member]] of members.entries()) {
      if (index > 0) written.push(", ");
      if (left <= 0) {
        written.push(members.slice(index).every(([, rest]) => isAllFinite(rest)) ? "…" : odd("…"));
        break;
      }
      written.push(...(isList ? [] : [`${name}: `]), ...write(member));
    }
    return isList ? ["(", ...written, ")"] : ["{ ", ...written, " }"];
  };
  return write(value);
}

/** Returns the name that an event assigned or read, with the texel's coordinates for a texture read. */
export function nameOf({ site: { kind, name, touch }, from }: EventInfo): string {
  return kind === "read" && from && !touch?.isBuffer ? `${name}${coordinates(from)}` : name;
}

function coordinates([x, y, z]: (number | undefined)[]): string {
  return z ? `(${x}, ${y}, ${z})` : `(${x}, ${y})`;
}

/** Formats a texel or a buffer offset. `name` is the buffer's member at that offset, if that is known. */
export function locationText(location: Location, name?: string): string {
  if ("buffer" in location) return `${name ?? location.buffer} at byte ${location.offset}`;
  return `${location.texture}${coordinates([location.x, location.y, location.z])}`;
}

export function invocationText({ entry, iteration, invocation }: InvocationInfo): string {
  return `${entry} (${invocation.join(", ")})${iteration > 0 ? `, iteration ${iteration}` : ""}`;
}

export function lineText({ file, line }: LineInfo): string {
  return file ? `line ${line} of ${file}` : `line ${line}`;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** The frame that a result is about, the frame on screen, and the frame that the user asked for, if any. */
export interface FrameContext {
  frame: number;
  shownFrame: number | undefined;
  asked: number | undefined;
}

export function frameText({ frame, shownFrame, asked }: FrameContext): string {
  if (asked !== undefined) return `Frame ${frame}, replayed from the start`;
  if (frame === shownFrame) return `Frame ${frame}, which is shown`;
  return shownFrame === undefined
    ? "Frame 0, not yet drawn"
    : `Frame ${frame}, the next: the state before frame ${shownFrame} is gone`;
}
