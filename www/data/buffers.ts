/** Turns bytes or a file of numbers into a source of data for a buffer or a uniform. */

import type { BufferData } from "#numbers";
import { type BufferSlot, misfit } from "#wasm";
import { asFailure, failure } from "../errors.js";
import { download, looksLikeHtml, MAX_FILE_BYTES, nameOf, readAtMost, tooLarge } from "../media/download.js";
import { decodeText } from "../media/source.js";
import type { BufferInput } from "../types.js";
import { withReader } from "./reader.js";
import type { Fitted, Source } from "./source.js";

type Bytes = Uint8Array<ArrayBuffer>;
type Form = "raw" | "npy" | "csv" | "json";

const FORMS: [RegExp, Form][] = [
  [/\.npy$/i, "npy"],
  [/\.(csv|tsv)$|^text\/(csv|tab-sep)/i, "csv"],
  [/[./]json$/i, "json"],
  [/\.(bin|raw)$/i, "raw"],
];
/** The first bytes of files that users may bring by mistake, each with the end of the message that refuses it. */
const OTHERS: [string, string][] = [
  ["PK\x03\x04", "a zip archive, as .npz and .xlsx files are. Save one array as .npy, or the sheet as CSV"],
  ["\xd0\xcf\x11\xe0", "an Office file. Save the sheet as CSV"],
  ["\x1f\x8b\x08", "compressed with gzip. Unpack it first"],
  ["\x89HDF", "an HDF5 file. Save one array as .npy"],
  ["PAR1", "a Parquet file. Save it as .npy or CSV"],
  ...["\x89PNG", "\xff\xd8\xff\xe0", "\xff\xd8\xff\xe1", "v/1\x01", "DDS |", "\xabKTX"].map(
    (start): [string, string] => [start, "an image. Give it to a texture, or save its numbers as .npy"],
  ),
];

/**
 * Wraps bytes, a `Blob` or a URL as a `Source`: data that is later converted to fit a buffer. Bytes are not copied
 * here, so the caller must already have copied any that the user could change.
 */
export async function bufferSource(input: BufferInput, signal?: AbortSignal): Promise<Source> {
  if (input instanceof Uint8Array) return sourceOf(input as Bytes, "raw");
  if (input instanceof Blob) return fromFile(input, input instanceof File ? input.name : "", [input.type]);
  if (typeof input !== "string" && !(input instanceof URL))
    throw failure("bad-argument", "The data must be an ArrayBuffer, a typed array, a Blob or a URL.");
  const url = new URL(input, document.baseURI);
  const response = await download(url, signal);
  const name = nameOf(url, response);
  const file = await readAtMost(response.body, MAX_FILE_BYTES);
  if (!file) throw tooLarge(name);
  const type = response.headers.get("content-type")?.split(";")[0] ?? "";
  return fromFile(file, name, [url.protocol === "data:" ? "" : url.pathname, type]);
}

/** Reads a file as data for a buffer. Each of `hints` is a path or a media type that may tell its format. */
async function fromFile(file: Blob, name: string, hints: string[]): Promise<Source> {
  if (file.size > MAX_FILE_BYTES) throw tooLarge(name || "The file");
  const bytes = new Uint8Array(await file.arrayBuffer());
  const hinted = [name, ...hints].map((hint) => FORMS.find(([pattern]) => pattern.test(hint))?.[1]).find(Boolean);
  return sourceOf(bytes, formOf(bytes, hinted, name || "The file"), name || undefined);
}

function formOf(bytes: Bytes, hinted: Form | undefined, name: string): Form {
  const [start, text] = [String.fromCharCode(...bytes.subarray(0, 8)), decodeText(bytes.subarray(0, 4096))];
  if (start.startsWith("\x93NUMPY")) return "npy";
  if (looksLikeHtml(text)) throw failure("bad-file", `${name} is an HTML page, not data. Check the path.`);
  const other = hinted !== "raw" && OTHERS.find(([magic]) => start.startsWith(magic));
  if (other) throw failure("bad-file", `${name} is ${other[1]}.`);
  // Binary numbers that pass for text, in some encoding, have control characters or hardly any ASCII.
  const isText =
    /^[\t\n\r\P{Cc}]*$/u.test(text) && /\d/.test(text) && text.replace(/\P{ASCII}/gu, "").length > 0.8 * text.length;
  return hinted ?? (!isText ? "raw" : /^\s*[[{]/.test(text) ? "json" : "csv");
}

function sourceOf(file: Bytes, form: Form, label?: string): Source {
  const layOut = async (slot: BufferSlot): Promise<BufferData> => {
    if (form !== "raw")
      return withReader(import("#packed/numbers"), (reader) =>
        form === "npy"
          ? reader.readNpy(file, slot)
          : reader[form === "csv" ? "readCsv" : "readJson"](decodeText(file), slot),
      );
    const why = misfit(slot, file.length);
    if (why) throw failure("bad-data", why);
    return { bytes: file, warnings: [] };
  };
  return {
    kind: "buffer",
    label,
    async fit(slot): Promise<Fitted> {
      const { bytes, warnings } = await layOut(slot).catch((error: unknown) => Promise.reject(asFailure(error)));
      const notes = warnings.map((message) => ({ severity: "warning", code: "bad-data", message }) as const);
      return { upload: { bytes: inWholeWords(bytes) }, notes };
    },
  };
}

/** Pads bytes to whole 4-byte words, the only ones that WebGPU writes. An odd number of `f16`s ends in mid-word. */
function inWholeWords(bytes: Bytes): Bytes {
  if (bytes.length % 4 === 0) return bytes;
  const padded = new Uint8Array(bytes.length + 2);
  padded.set(bytes);
  return padded;
}
