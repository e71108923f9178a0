// Splits a wasm file into its sections.

/** Reads the unsigned LEB128 number at `start`, and returns it with the offset after it. */
export function readNumber(bytes, start) {
  let [value, at] = [0, start];
  do value += (bytes[at] & 0x7f) * 2 ** (7 * (at - start));
  while (bytes[at++] & 0x80);
  return [value, at];
}

/** Yields each section's `id`, its `body`, and its `bytes` with the header. Custom sections have the id 0. */
export function* sections(wasm) {
  for (let at = 8; at < wasm.length; ) {
    const [length, start] = readNumber(wasm, at + 1);
    yield { id: wasm[at], body: wasm.subarray(start, start + length), bytes: wasm.subarray(at, start + length) };
    at = start + length;
  }
}
