/** Reads pieces of a capture's file as they are needed, so that the whole of it is never in memory. */

import { failure } from "../errors.js";
import { download, nameOf } from "../media/download.js";

/** Small pieces are read through blocks of this size, since each read of a `Blob` takes a while however short it is. */
const BLOCK_BYTES = 2 ** 20;
const BLOCKS_KEPT = 16;

export class CaptureFile {
  /** What messages call the file. */
  readonly name: string;
  readonly size: number;
  #blob: Blob;
  /** The blocks that were read most recently, oldest first. */
  #blocks = new Map<number, Promise<Uint8Array>>();

  static async of(source: Blob | string | URL): Promise<CaptureFile> {
    if (source instanceof Blob) return new CaptureFile(source, source instanceof File ? source.name : "This file");
    if (typeof source !== "string" && !(source instanceof URL))
      throw failure("bad-argument", "openCapture takes a Blob, a File or a URL.");
    const base = globalThis.document?.baseURI ?? location.href;
    if (!URL.canParse(source, base)) throw failure("fetch", `${source} is not a URL.`);
    const url = new URL(source, base);
    const response = await download(url);
    return new CaptureFile(await response.blob(), nameOf(url, response));
  }

  private constructor(blob: Blob, name: string) {
    [this.#blob, this.name, this.size] = [blob, name, blob.size];
  }

  /** Reads some pieces one after the other. `extents` has the offset and the length of each. */
  async read(extents: Float64Array): Promise<Uint8Array<ArrayBuffer>> {
    const pieces: Blob[] = [];
    for (let index = 0; index < extents.length; index += 2) {
      const [offset = 0, length = 0] = extents.subarray(index);
      const block = Math.floor(offset / BLOCK_BYTES);
      if (extents.length === 2 && offset + length <= (block + 1) * BLOCK_BYTES)
        return (await this.#block(block)).slice(offset % BLOCK_BYTES, (offset % BLOCK_BYTES) + length);
      pieces.push(this.#blob.slice(offset, offset + length));
    }
    return pieces.length === 0 ? new Uint8Array() : this.#bytesOf(new Blob(pieces));
  }

  #block(number: number): Promise<Uint8Array> {
    const start = number * BLOCK_BYTES;
    const block = this.#blocks.get(number) ?? this.#bytesOf(this.#blob.slice(start, start + BLOCK_BYTES));
    this.#blocks.delete(number);
    this.#blocks.set(number, block);
    for (const oldest of this.#blocks.keys()) if (this.#blocks.size > BLOCKS_KEPT) this.#blocks.delete(oldest);
    return block;
  }

  async #bytesOf(blob: Blob): Promise<Uint8Array<ArrayBuffer>> {
    const bytes = await blob.arrayBuffer().catch((error: Error) => {
      throw failure(
        "bad-file",
        `${this.name} could not be read. It may have changed since it was opened: ${error.message}`,
      );
    });
    return new Uint8Array(bytes);
  }
}
