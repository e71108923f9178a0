/**
 * Runs a call in one of the readers' wasms. Each call has an instance of its own: its memory is freed
 * afterwards, and a decoder that gives way under a corrupt file takes nothing else with it.
 */

import { failure } from "../errors.js";
import type { Code } from "../generated/codes.js";

/** What a reader throws. */
interface Refusal {
  code: Code;
  message: string;
}

/** As `scripts/lib/build/readers.mjs` packs one. */
export interface Packed<Exports> {
  instantiate(): Promise<Exports>;
}

export async function withReader<Exports, T>(
  packed: Promise<Packed<Exports>>,
  call: (reader: Exports) => T,
): Promise<T> {
  const reader = await packed
    .then(({ instantiate }) => instantiate())
    .catch(() => Promise.reject(failure("fetch", "The reader for this kind of file could not be fetched.")));
  try {
    return call(reader);
  } catch (thrown) {
    if (thrown instanceof Error)
      throw failure("bad-file", "It cannot be decoded. It may be corrupt, or too large for memory.");
    const { code, message } = thrown as Refusal;
    throw failure(code, message);
  }
}
