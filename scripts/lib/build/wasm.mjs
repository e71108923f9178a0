// Reads the outline of a wasm file, and trims it.

const [IMPORTS, FUNCTION] = [2, 0];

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

function readName(bytes, start) {
  const [length, at] = readNumber(bytes, start);
  return [bytes.toString("utf8", at, at + length), at + length];
}

function writeName(name) {
  return [...writeNumber(Buffer.byteLength(name)), ...Buffer.from(name)];
}

/** An import section in which each function has the name that `rename` gives it. */
function renamedImports(body, rename) {
  let [left, at] = readNumber(body, 0);
  const bytes = writeNumber(left);
  for (; left > 0; left--) {
    const [module, afterModule] = readName(body, at);
    const [name, kind] = readName(body, afterModule);
    if (body[kind] !== FUNCTION) throw new Error(`The wasm imports ${name}, which is not a function.`);
    at = readNumber(body, kind + 1)[1];
    bytes.push(...writeName(module), ...writeName(rename(name)), ...body.subarray(kind, at));
  }
  return Buffer.from([IMPORTS, ...writeNumber(bytes.length), ...bytes]);
}

/**
 * wasm-bindgen puts a hash in the name of each import, in the wasm and again in its glue. Hashes
 * do not compress, and would take the download past its limit. Returns both with short names.
 */
export function withShortImports(wasm, glue) {
  const names = new Map();
  const shorten = (name) =>
    name.startsWith("__wbg_") ? names.set(name, `_${names.size.toString(36)}`).get(name) : name;
  const all = [...sections(wasm)].map(({ id, body, bytes }) =>
    id === IMPORTS ? renamedImports(body, shorten) : bytes,
  );
  return [Buffer.concat([wasm.subarray(0, 8), ...all]), glue.replace(/__wbg_\w+/g, (name) => names.get(name) ?? name)];
}
