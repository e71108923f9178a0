// Reads the outline of a wasm file, and trims it.

const IMPORTS = 2;

/** An unsigned LEB128 number, and the offset after it. */
export function readNumber(bytes, start) {
  let [value, at] = [0, start];
  do value += (bytes[at] & 0x7f) * 2 ** (7 * (at - start));
  while (bytes[at++] & 0x80);
  return [value, at];
}

/** Each has its `id`, its `body`, and all its `bytes`. Custom sections have the id 0. */
export function* sections(wasm) {
  for (let at = 8; at < wasm.length; ) {
    const [length, start] = readNumber(wasm, at + 1);
    yield { id: wasm[at], body: wasm.subarray(start, start + length), bytes: wasm.subarray(at, start + length) };
    at = start + length;
  }
}

/** Cargo's `strip` would come too early: wasm-bindgen reads one of these sections. */
export function withoutCustomSections(wasm) {
  const kept = [...sections(wasm)].filter(({ id }) => id !== 0);
  return Buffer.concat([wasm.subarray(0, 8), ...kept.map(({ bytes }) => bytes)]);
}

function writeNumber(value) {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...writeNumber(value >>> 7)];
}

/**
 * wasm-bindgen puts a hash in the name of each import, in the wasm and again in its glue. Hashes
 * do not compress. Returns both with short names.
 */
export function withShortImports(wasm, glue) {
  const names = new Map();
  const rewrite = (body) => {
    // Each name comes after its length, which takes one byte.
    const text = body.toString("latin1").replace(/(.)(__wbg_\w+?_[0-9a-f]{16})/gs, (whole, length, name) => {
      if (length.charCodeAt(0) !== name.length) return whole;
      names.set(name, `_${names.size.toString(36)}`);
      return String.fromCharCode(names.get(name).length) + names.get(name);
    });
    return Buffer.from([IMPORTS, ...writeNumber(text.length), ...Buffer.from(text, "latin1")]);
  };
  const all = [...sections(wasm)].map(({ id, body, bytes }) => (id === IMPORTS ? rewrite(body) : bytes));
  return [Buffer.concat([wasm.subarray(0, 8), ...all]), glue.replace(/__wbg_\w+/g, (name) => names.get(name) ?? name)];
}
