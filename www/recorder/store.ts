/** Stores the bytes of snapshots in chunks, and leaves out each chunk that is the same as when it was last stored. */

import type { Extents, Output } from "./schema.js";
import { bytesOf, type Segment, type Snapshot } from "./snapshots.js";

const CHUNK_BYTES = 262_144;

export interface Store {
  /** How many bytes have been stored. */
  length: number;
  output: Output;
}

/** Stores a snapshot from its bytes in a staging buffer, which are overwritten and not kept. */
export function keep(store: Store, snapshot: Snapshot, staged: Uint8Array): void {
  const { source, start, latest } = snapshot;
  const { rowBytes, bytesPerRow } = source;
  const [first, length] = [bytesOf(source, { start: 0, end: start }), bytesOf(source, snapshot)];
  if (rowBytes < bytesPerRow)
    for (let row = 0; row * rowBytes < length; row++)
      staged.copyWithin(row * rowBytes, row * bytesPerRow, row * bytesPerRow + rowBytes);

  snapshot.chunks = [];
  for (let at = 0; at < length; ) {
    // Chunks end at fixed positions in the source, so that overlapping ranges share them.
    const part = staged.subarray(at, Math.min(at + CHUNK_BYTES - ((first + at) % CHUNK_BYTES), length));
    let chunk = latest.get(first + at);
    if (!chunk || !areEqual(chunk.bytes, part)) {
      const bytes = part.slice();
      chunk = { bytes, offset: store.length };
      latest.set(first + at, chunk);
      store.length += bytes.length;
      store.output.data(bytes);
    }
    snapshot.chunks.push(chunk);
    at += part.length;
  }
}

function areEqual(one: Uint8Array, other: Uint8Array): boolean {
  let index = 0;
  while (index < one.length && one[index] === other[index]) index++;
  return index === one.length && index === other.length;
}

/** Lists the pieces of the capture's data that hold some contents, or returns `undefined` if any is missing. */
export function piecesOf(contents: Segment[]): [offset: number, bytes: Uint8Array][] | undefined {
  if (contents.some(({ snapshot }) => !snapshot.chunks)) return undefined;
  return contents.flatMap(({ snapshot, start, end }) => {
    let [from, to] = [start, end].map((end) => bytesOf(snapshot.source, { start: snapshot.start, end })) as [
      number,
      number,
    ];
    return (snapshot.chunks ?? []).map(({ bytes, offset }): [number, Uint8Array] => {
      const piece: [number, Uint8Array] = [offset + from, bytes.subarray(from, to)];
      [from, to] = [Math.max(from - bytes.length, 0), Math.max(to - bytes.length, 0)];
      return piece;
    });
  });
}

export function extentsOf(contents: Segment[]): Extents | undefined {
  return piecesOf(contents)?.reduce((extents: Extents, [offset, { length }]) => {
    const [lastOffset = -1, lastLength = 0] = extents.slice(-2);
    if (lastOffset + lastLength === offset) extents[extents.length - 1] = lastLength + length;
    else if (length > 0) extents.push(offset, length);
    return extents;
  }, []);
}
