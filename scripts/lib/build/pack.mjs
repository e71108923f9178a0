// Packs a reader's wasm into a module, so that it travels as any other chunk does: a site that has
// told texelpad where its wasm is needs to be told of no other.

const GLUE_TO_FUNCTIONS = /^export (?=function)/gm;

/** The module exports `instantiate`, and each call of that gives the functions of a new instance. */
export function packed(wasm, glue) {
  const names = [...glue.matchAll(/^export function (\w+)/gm)].map(([, name]) => name);
  // wasm-bindgen keeps its instance in variables of the module. In a function, each call has its own.
  const body = glue.replace(GLUE_TO_FUNCTIONS, "").replace(/^export \{.*$/m, "");
  return `
    let compiling;
    function bind(module) {
      ${body}
      return WebAssembly.instantiate(module, __wbg_get_imports()).then((instance) => {
        __wbg_finalize_init(instance, module);
        return { ${names.join(", ")} };
      });
    }
    export function instantiate() {
      compiling ??= WebAssembly.compile(Uint8Array.from(atob("${wasm.toString("base64")}"), (it) => it.charCodeAt(0)));
      return compiling.then(bind);
    }`.replace(/new URL\([^)]*import\.meta\.url\)/, "undefined");
}

export function packedDeclarations(name) {
  return `export function instantiate(): Promise<typeof import("./${name}.js")>;\n`;
}
