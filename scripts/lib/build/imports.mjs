// Gives a wasm's imports short names. wasm-bindgen puts a hash in the name of each, in the wasm and again in its glue,
// and hashes do not compress: they would add 11 KB to the engine's download.
//
// esbuild renames them in the glue. No tool can then rename them in the wasm, so this file does. wasm-opt's
// --minify-imports leaves out every module but "env" and WASI's, and its wider form renames the exports as well,
// whose plain names, such as `formats`, esbuild cannot tell from other properties in the glue.

import { readFileSync, writeFileSync } from "node:fs";
import { transform } from "esbuild";
import { readNumber, sections } from "./wasm.mjs";

const [IMPORT_SECTION, FUNCTION] = [2, 0];

/** Rewrites a wasm and its glue in place. `stem` is the path of wasm-bindgen's output, less its endings. */
export async function shortenImports(stem) {
  const [gluePath, wasmPath] = [`${stem}.js`, `${stem}_bg.wasm`];
  const options = { mangleProps: /^__wb.*_[0-9a-f]{16}$/, mangleCache: {} };
  const { code, mangleCache } = await transform(readFileSync(gluePath), options);
  writeFileSync(gluePath, code);
  const wasm = readFileSync(wasmPath);
  const renamed = ({ id, body, bytes }) => (id === IMPORT_SECTION ? renamedImports(body, mangleCache) : bytes);
  writeFileSync(wasmPath, Buffer.concat([wasm.subarray(0, 8), ...[...sections(wasm)].map(renamed)]));
}

/** Returns the import section with this `body`, with each name that is a key of `shortNames` replaced by its value. */
function renamedImports(body, shortNames) {
  let [left, at] = readNumber(body, 0);
  const bytes = writeNumber(left);
  for (; left > 0; left--) {
    const [module, afterModule] = readName(body, at);
    const [name, kind] = readName(body, afterModule);
    if (body[kind] !== FUNCTION) throw new Error(`The wasm imports ${name}, which is not a function.`);
    at = readNumber(body, kind + 1)[1];
    bytes.push(...writeName(module), ...writeName(shortNames[name] ?? name), ...body.subarray(kind, at));
  }
  return Buffer.from([IMPORT_SECTION, ...writeNumber(bytes.length), ...bytes]);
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
