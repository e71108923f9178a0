// Embeds a wasm in a JavaScript module as base64, so that it is imported like any other script. A website that hosts
// texelpad then has no URL to configure for that wasm.

import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";

/**
 * Writes the module `${to}.js` and its types. Each call of its `instantiate` gives the functions of a new instance.
 * `stem` is the path, less its endings, of wasm-bindgen's output for the target no-modules.
 */
export function pack(stem, to) {
  // wasm-bindgen's no-modules output is a script that declares `wasm_bindgen`. It is pasted inside `instantiate`, so
  // that each call gets a separate instance. `decode` indexes the text, since `Uint8Array.from` would iterate over it,
  // which takes several times as long.
  const module = `
    let compiling;
    const decode = (text) => new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
    export async function instantiate() {
      compiling ??= WebAssembly.compile(decode(atob("${readFileSync(`${stem}_bg.wasm`, "base64")}")));
      ${readFileSync(`${stem}.js`, "utf8")}
      await wasm_bindgen({ module_or_path: await compiling });
      return wasm_bindgen;
    }`;
  writeFileSync(`${to}.js`, module);
  writeFileSync(`${to}.d.ts`, `export function instantiate(): Promise<typeof import("./${basename(stem)}.js")>;\n`);
  // The glue's types are declared as globals, and the front end imports them by name.
  appendFileSync(`${stem}.d.ts`, "\nexport = wasm_bindgen;\n");
}
