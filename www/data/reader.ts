/**
 * Runs a call in a wasm that is fetched on first use, such as a file reader or the linker. Each call has an instance of
 * its own, so its memory is freed afterwards, and a decoder that crashes on a corrupt file breaks nothing else.
 */

import { failure } from "../errors.js";
import type { Code } from "../generated/codes.js";

/** What a wasm module that parses files, such as images or CSV, throws when a file is invalid or unsupported. */
interface Refusal {
  code: Code;
  message: string;
}

/** A JavaScript module that has a wasm inside it, as the build writes one. */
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
