/** What a shader wrote to one texture or buffer, and its numbers. */

import type { NpyNumbers } from "#numbers";
import { withReader } from "../../www/data/reader.js";
import type { Reading } from "../../www/headless/protocol.js";

export interface Written {
  name: string;
  /** A buffer has none. */
  format: string | undefined;
  npy: Buffer;
  /** Empty unless it was asked for. */
  raw: Buffer;
  /** The `.bin` reference of a buffer, in the form that `npy` has. */
  reference: Buffer | undefined;
  /** Of the resolution. A buffer's picture has rows of this length. */
  width: number;
}

export type Numbers = NpyNumbers;

export function writtenOf(
  { name, format, npy, raw, reference }: Reading,
  attachments: Buffer[],
  width: number,
): Written {
  const bytesAt = (index: number | undefined): Buffer | undefined => attachments[index ?? -1];
  const none = Buffer.of();
  return { name, format, npy: bytesAt(npy) ?? none, raw: bytesAt(raw) ?? none, reference: bytesAt(reference), width };
}

/** The page's own reader does it, so the command takes every file that a page does. */
export function numbersIn(npy: Uint8Array): Promise<Numbers> {
  return withReader(import("#packed/numbers"), (reader) => reader.numbersInNpy(npy));
}

/** The stored number that a shader reads as 1, if it is a normalised format that is stored as integers. */
export function stepsOf({ format }: Written, { dtype }: Numbers): number | undefined {
  return format?.includes("norm") ? { "<u1": 255, "<i1": 127, "<u2": 65535, "<i2": 32767 }[dtype ?? ""] : undefined;
}
