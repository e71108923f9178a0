/** Reads pieces of a capture's file as they are needed, so that the whole of it need not be in memory. */

import { failure } from "../errors.js";
import type { Bytes, Source } from "./sources.js";

/** Small pieces are read through blocks of this size, since each read takes a while however short it is. */
const BLOCK_BYTES = 2 ** 20;
const BLOCKS_KEPT = 16;

export class CaptureFile {
  readonly name: string;
  readonly size: number;
  #source: Source;
  /** The blocks that were read most recently, oldest first. */
  #blocks = new Map<number, Promise<Bytes>>();

  constructor(source: Source) {
    [this.#source, this.name, this.size] = [source, source.name, source.size];
  }

  /** Reads some pieces one after the other. `extents` has the offset and the length of each. */
  async read(extents: Float64Array): Promise<Bytes> {
    const [offset = 0, length = 0] = extents;
    if (extents.length === 2 && length > BLOCK_BYTES) return this.#bytes(offset, offset + length);
    const bytes = new Uint8Array(extents.reduce((sum, number, index) => sum + (index % 2) * number, 0));
    for (let [index, at] = [0, 0]; index < extents.length; index += 2) {
      const [offset = 0, length = 0] = extents.subarray(index);
      if (length > 0) bytes.set(await this.#piece(offset, length), at);
      at += length;
    }
    return bytes;
  }

  async #piece(offset: number, length: number): Promise<Bytes> {
    const start = offset - (offset % BLOCK_BYTES);
    if (offset + length > start + BLOCK_BYTES) return this.#bytes(offset, offset + length);
    const block = this.#blocks.get(start) ?? this.#bytes(start, Math.min(start + BLOCK_BYTES, this.size));
    this.#blocks.delete(start);
    this.#blocks.set(start, block);
    for (const oldest of this.#blocks.keys()) if (this.#blocks.size > BLOCKS_KEPT) this.#blocks.delete(oldest);
    return (await block).subarray(offset - start, offset - start + length);
  }

  #bytes(start: number, end: number): Promise<Bytes> {
    return this.#source.read(start, end).catch((error: Error) => {
      this.#blocks.clear();
      throw failure(
        "bad-file",
        `${this.name} could not be read, and may have changed since it was opened: ${error.message}`,
      );
    });
  }
}
