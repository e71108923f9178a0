/** Copies snapshots into staging buffers, and stores their bytes once the GPU has run those copies. */

import { COPY_DST, COPY_SRC, MAP_READ } from "./flags.js";
import { PIECE_BYTES, type Snapshot } from "./snapshots.js";
import { aligned } from "./sources.js";
import { keep, type Store } from "./store.js";

export type Outcome = "ran" | "invalid" | "lost";

/** The snapshots of one submit. They are all taken or, if that submit is invalid, none is. */
export interface Readback {
  take(encoder: GPUCommandEncoder, snapshots: Snapshot[]): void;
  /** Encodes the copy that tells whether the submit was valid. */
  mark(encoder: GPUCommandEncoder): void;
  /** Stores the snapshots. It is called right after the submit. */
  read(store: Store): Promise<Outcome>;
}

interface Page {
  size: number;
  buffer?: GPUBuffer;
}

/** For each device, a buffer whose first word is not zero. */
const marks = new WeakMap<GPUDevice, GPUBuffer>();

export function readbackOf(device: GPUDevice, snapshots: Snapshot[]): Readback {
  // The first word of the first page is for the mark, which stays zero if the submit ran nothing.
  let page: Page = { size: aligned(4) };
  const [pages, places] = [[page], new Map<Snapshot, [Page, number]>()];
  for (const snapshot of snapshots) {
    const { source, start, end } = snapshot;
    const bytes = aligned((end - start) * source.rows * source.bytesPerRow);
    if (page.size + bytes > PIECE_BYTES) {
      page = { size: 0 };
      pages.push(page);
    }
    places.set(snapshot, [page, page.size]);
    page.size += bytes;
  }
  const buffers = pages.map((page) => {
    page.buffer = device.createBuffer({ size: page.size, usage: MAP_READ | COPY_DST });
    return page.buffer;
  });

  return {
    take(encoder, due) {
      for (const snapshot of due) {
        const [{ buffer }, offset] = places.get(snapshot) as [Required<Page>, number];
        snapshot.source.copy(encoder, snapshot.start, snapshot.end, buffer, offset);
      }
    },
    mark(encoder) {
      const mark = marks.get(device) ?? device.createBuffer({ size: 4, usage: COPY_SRC | COPY_DST });
      if (!marks.has(device)) device.queue.writeBuffer(mark, 0, Uint32Array.of(1));
      marks.set(device, mark);
      encoder.copyBufferToBuffer(mark, 0, buffers[0] as GPUBuffer, 0, 4);
    },
    async read(store) {
      let outcome: Outcome = "ran";
      // Each page is stored as soon as it is mapped, since the app may destroy its device once its own results are back.
      for (const [index, mapping] of buffers.map((it) => it.mapAsync(MAP_READ).catch(() => {})).entries()) {
        await mapping;
        const buffer = buffers[index] as GPUBuffer;
        const bytes = buffer.mapState === "mapped" && new Uint8Array(buffer.getMappedRange());
        if (!bytes) outcome = "lost";
        else if (index === 0 && bytes[0] === 0) outcome = "invalid";
        for (const [snapshot, [page, offset]] of places) {
          if (page.buffer !== buffer) continue;
          if (bytes && outcome === "ran") keep(store, snapshot, bytes.subarray(offset));
          else snapshot.chunks = null;
        }
        buffer.destroy();
      }
      return outcome;
    },
  };
}
