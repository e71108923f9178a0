/** The two places that a capture's bytes can be read from: a `Blob`, and a server that answers range requests. */

import { failure } from "../errors.js";
import { download, nameOf } from "../media/download.js";

export type Bytes = Uint8Array<ArrayBuffer>;

export interface Source {
  /** What messages call the file. */
  name: string;
  size: number;
  read(start: number, end: number): Promise<Bytes>;
}

export async function sourceOf(given: Blob | string | URL): Promise<Source> {
  if (given instanceof Blob) return blobSource(given, given instanceof File ? given.name : "This file");
  if (typeof given !== "string" && !(given instanceof URL))
    throw failure("bad-argument", "openCapture takes a Blob, a File or a URL.");
  const base = globalThis.document?.baseURI ?? location.href;
  if (!URL.canParse(given, base)) throw failure("fetch", `${given} is not a URL.`);
  const url = new URL(given, base);
  const first = url.protocol.startsWith("http") ? await fetchRange(url, 0, 1).catch(() => undefined) : undefined;
  const size = sizeIn(first);
  if (first && size) return rangeSource(url, nameOf(url, first), size);
  const whole = first?.status === 200 ? first : await download(url);
  return blobSource(await whole.blob(), nameOf(url, whole));
}

function fetchRange(url: URL, start: number, end: number): Promise<Response> {
  return fetch(url, { headers: { range: `bytes=${start}-${end - 1}` }, cache: "no-store" });
}

/** Returns the size of the whole file, if the response has a range of it. */
function sizeIn(response: Response | undefined): number | undefined {
  return response?.status === 206 ? Number(response.headers.get("content-range")?.split("/")[1]) : undefined;
}

function rangeSource(url: URL, name: string, size: number): Source {
  const read = async (start: number, end: number): Promise<Bytes> => {
    const response = await fetchRange(url, start, end);
    if (sizeIn(response) !== size) throw new Error(`its server answered ${response.status}, or with another size.`);
    return new Uint8Array(await response.arrayBuffer());
  };
  return { name, size, read };
}

function blobSource(blob: Blob, name: string): Source {
  let pieces: Promise<Bytes[]> | undefined;
  const fromPieces = async (start: number, end: number): Promise<Bytes> => {
    pieces ??= piecesOf(blob);
    const bytes = new Uint8Array(end - start);
    let at = -start;
    for (const piece of await pieces) {
      if (at < bytes.length && at + piece.length > 0)
        bytes.set(piece.subarray(Math.max(-at, 0), bytes.length - at), Math.max(at, 0));
      at += piece.length;
    }
    return bytes;
  };
  // Chromium copies each slice of a blob that is in memory, and makes no more once the copies that await collection
  // fill its store. A stream needs no copy, so from then on the whole file is kept here.
  const read = (start: number, end: number): Promise<Bytes> =>
    pieces
      ? fromPieces(start, end)
      : blob
          .slice(start, end)
          .arrayBuffer()
          .then(
            (buffer) => new Uint8Array(buffer),
            () => fromPieces(start, end),
          );
  return { name, size: blob.size, read };
}

async function piecesOf(blob: Blob): Promise<Bytes[]> {
  const [reader, pieces] = [blob.stream().getReader(), [] as Bytes[]];
  for (let next = await reader.read(); !next.done; next = await reader.read()) pieces.push(next.value);
  return pieces;
}
