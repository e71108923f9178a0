// Packs a wasm into a JavaScript module, so that it travels as any other chunk does. A site that has told texelpad
// where the engine's wasm is then needs to tell it of no other.

import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";

/**
 * Writes the module `${to}.js` and its types. Each call of its `instantiate` gives the functions of a new instance.
 * `stem` is the path, less its endings, of wasm-bindgen's output for the target no-modules.
 */
export function pack(stem, to) {
  // That target's glue is a script that declares `wasm_bindgen`. Inside a function, each call has its own.
  const module = `
    let compiling;
    export async function instantiate() {
      const base64 = "${readFileSync(`${stem}_bg.wasm`, "base64")}";
      compiling ??= WebAssembly.compile(Uint8Array.from(atob(base64), (it) => it.charCodeAt(0)));
      ${readFileSync(`${stem}.js`, "utf8")}
      await wasm_bindgen({ module_or_path: await compiling });
      return wasm_bindgen;
    }`;
  writeFileSync(`${to}.js`, module);
  writeFileSync(`${to}.d.ts`, `export function instantiate(): Promise<typeof import("./${basename(stem)}.js")>;\n`);
  // The glue's types are declared as globals, and the front end imports them by name.
  appendFileSync(`${stem}.d.ts`, "\nexport = wasm_bindgen;\n");
}
