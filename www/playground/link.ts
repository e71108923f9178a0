/** Encodes a shader and its settings in a share link's URL fragment, which is never sent to a server. */

import { readAtMost } from "../media/download.js";
import { parseSketch, type Sketch, serialize } from "./sketch.js";

const PREFIX = "#s=";
/** The limit on a link's JSON, uncompressed. It leaves room for 1 MiB of source with escapes, and for parameters. */
const MAX_BYTES = 4 * 2 ** 20;

export async function fragmentOf(sketch: Sketch): Promise<string> {
  const json = new Blob([serialize({ ...sketch, inputs: undefined })]);
  if (json.size > MAX_BYTES)
    throw new Error("It would hold more than 4 MiB, which is the limit. Export the linked WGSL instead.");
  const stream = json.stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export function isLink(fragment: string): boolean {
  return fragment.startsWith(PREFIX);
}

export async function sketchIn(fragment: string): Promise<Sketch> {
  const file = await inflate(fragment.slice(PREFIX.length)).catch(() => {
    throw new Error("It is cut off or damaged. Ask for the whole link again.");
  });
  if (!file) throw new Error("It holds more than 4 MiB, which is the limit.");
  // Drop `inputs`, so that a link cannot refer to the files in this browser's storage.
  return { ...parseSketch(await file.text()), inputs: undefined };
}

async function inflate(text: string): Promise<Blob | undefined> {
  // Strip trailing punctuation, which chat programs often include in a link.
  const base64 = text
    .replace(/[).,;!?]+$/, "")
    .replaceAll("-", "+")
    .replaceAll("_", "/");
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return readAtMost(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")), MAX_BYTES);
}
