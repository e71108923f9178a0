/** Fetches, reads and decodes shader text and compute.toys settings, in whatever encoding they were saved. */

import { asFailure, failure } from "../errors.js";
import { MAX_SOURCE_BYTES } from "../generated/constants.js";
import { download, looksLikeHtml, nameOf, readAtMost } from "./download.js";

/** The largest source file to read: the engine's limit in UTF-16, with a byte order mark. The engine checks exactly. */
export const MAX_SOURCE_FILE_BYTES: number = 2 * MAX_SOURCE_BYTES + 2;

export async function fetchSource(url: URL, signal?: AbortSignal): Promise<{ source: string; baseUrl: string }> {
  const response = await download(url, signal);
  const name = nameOf(url, response);
  const file = await readAtMost(response.body, MAX_SOURCE_FILE_BYTES);
  if (!file) throw failure("limit", `${name} is too long: the limit for a source is 1 MiB.`);
  const source = decodeText(new Uint8Array(await file.arrayBuffer()));
  if (looksLikeHtml(source))
    throw failure("bad-file", `${name} is an HTML page, not WGSL or JSON. Check the path, and link to the raw file.`);
  return { source, baseUrl: url.protocol.startsWith("http") ? response.url || url.href : document.baseURI };
}

export async function readSource(file: File): Promise<string> {
  if (file.size > MAX_SOURCE_FILE_BYTES)
    throw failure("limit", `${file.name} is too long: the limit for a source is 1 MiB.`);
  const text = decodeText(new Uint8Array(await file.arrayBuffer()));
  if (text.includes("\0")) throw failure("bad-file", `${file.name} is not text.`);
  return text;
}

export async function fetchSettings(url: URL, signal?: AbortSignal): Promise<object> {
  return parseSettings((await fetchSource(url, signal)).source, nameOf(url));
}

/** Parses a compute.toys shader's settings, from either its whole JSON file or just that file's `body` object. */
export function parseSettings(json: string, name: string): object {
  let parsed: { body?: object } | null;
  try {
    parsed = JSON.parse(json);
  } catch (error) {
    throw failure("bad-file", `${name} is not valid JSON. ${asFailure(error).message}`);
  }
  const body = parsed?.body ?? parsed;
  if (typeof body === "object" && body && ("uniforms" in body || "textures" in body)) return body;
  throw failure("bad-file", `${name} is not the JSON of a compute.toys shader: it has neither uniforms nor textures.`);
}

/** Decodes UTF-8 or UTF-16 text. A line that is not valid UTF-8 is read as Windows-1252, which covers Latin-1. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return new TextDecoder("utf-16be").decode(bytes);

  const [utf8, legacy] = [new TextDecoder("utf-8", { fatal: true }), new TextDecoder("windows-1252")];
  const whole = new TextDecoder().decode(bytes);
  if (!whole.includes("\ufffd")) return whole;
  let text = "";
  for (let start = 0; start < bytes.length; ) {
    const line = bytes.subarray(start, bytes.indexOf(0x0a, start) + 1 || bytes.length);
    try {
      text += utf8.decode(line);
    } catch {
      text += legacy.decode(line);
    }
    start += line.length;
  }
  return text;
}
