/**
 * Knows which parts of the app's memory have a snapshot that is still true, so that each state is copied only once.
 *
 * A snapshot is first only promised. It is taken as late as can be: just before its memory is written, or else after the
 * submit. So one that outlives a submit is true even if that submit turns out to be invalid, and runs nothing.
 */

import type { Source } from "./sources.js";

/** The most bytes of a snapshot, unless one layer of a texture has more. */
export const PIECE_BYTES = 33_554_432;
/** A range whose known parts lie in more pieces than this is copied again as a whole. */
const MOST_FRAGMENTS = 128;

export interface Range {
  start: number;
  end: number;
}

/** A piece of the capture's data. */
export interface Chunk {
  bytes: Uint8Array;
  offset: number;
}

export interface Snapshot extends Range {
  source: Source;
  /** The chunk that was last stored at each byte position of the source. */
  latest: Map<number, Chunk>;
  /** The snapshot's bytes once they are back, in order. It is `null` if they never will be. */
  chunks?: Chunk[] | null;
}

/** A range of units whose contents are in a snapshot. */
export interface Segment extends Range {
  snapshot: Snapshot;
}

interface Track {
  /** What is known of a source's present contents, in order and with no overlap. */
  segments: Segment[];
  latest: Snapshot["latest"];
}

export interface Snapshots {
  tracks: WeakMap<object, Record<string, Track>>;
  /** The snapshots that are promised and not yet taken. */
  promised: Snapshot[];
}

export function bytesOf({ rows, rowBytes }: Source, { start, end }: Range): number {
  return (end - start) * rows * rowBytes;
}

/** Returns the parts of a source whose present contents have a snapshot. */
export function knownOf(snapshots: Snapshots, source: Source): Segment[] {
  const known = within(trackOf(snapshots, source).segments, source).filter(({ snapshot }) => snapshot.chunks !== null);
  return known.length > MOST_FRAGMENTS ? [] : known;
}

/** Returns the present contents of a source, and promises a snapshot of whatever is not known yet. */
export function contentsOf(snapshots: Snapshots, source: Source): Segment[] {
  const [track, known, contents] = [trackOf(snapshots, source), knownOf(snapshots, source), [] as Segment[]];
  const unitsAPiece = Math.ceil(PIECE_BYTES / source.rows / source.bytesPerRow);
  for (let start = source.start; start < source.end; ) {
    const end = Math.min(start + unitsAPiece, known[0]?.start ?? source.end);
    const snapshot = { source, start, end, latest: track.latest };
    const segment = start < end ? { snapshot, start, end } : (known.shift() as Segment);
    if (start < end) snapshots.promised.push(snapshot);
    contents.push(segment);
    start = segment.end;
  }
  replace(track, source, contents);
  return contents;
}

/** Notes a write, and returns the promised snapshots that must be taken before it. */
export function overwrite(snapshots: Snapshots, source: Source): Snapshot[] {
  const [track, due] = [trackOf(snapshots, source), [] as Snapshot[]];
  replace(track, source, []);
  snapshots.promised = snapshots.promised.filter((snapshot) => {
    const isDue = snapshot.latest === track.latest && snapshot.start < source.end && source.start < snapshot.end;
    // What is taken within a submit is worth nothing if that submit fails, so no later dispatch may rely on it.
    if (isDue) replace(track, snapshot, []);
    if (isDue) due.push(snapshot);
    return !isDue;
  });
  return due;
}

function trackOf({ tracks }: Snapshots, { resource, name }: Source): Track {
  const all = tracks.get(resource) ?? {};
  tracks.set(resource, all);
  all[name] ??= { segments: [], latest: new Map() };
  return all[name];
}

/** Returns the parts of some segments that lie in a range. */
function within(segments: Segment[], range: Range): Segment[] {
  return segments
    .filter(({ start, end }) => start < range.end && range.start < end)
    .map(({ snapshot, start, end }) => ({
      snapshot,
      start: Math.max(start, range.start),
      end: Math.min(end, range.end),
    }));
}

/** Puts `contents` in the place of whatever a track says of a range. */
function replace({ segments }: Track, { start, end }: Range, contents: Segment[]): void {
  if (start >= end) return;
  const from = segments.findLastIndex((it) => it.end <= start) + 1;
  const met = segments.slice(from, segments.findLastIndex((it) => it.start < end) + 1);
  segments.splice(
    from,
    met.length,
    ...within(met, { start: 0, end: start }),
    ...contents,
    ...within(met, { start: end, end: Infinity }),
  );
}
