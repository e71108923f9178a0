import init from "#wasm";
import { configuration } from "../config.js";
import { download } from "../media/download.js";

let loading: Promise<unknown> | undefined;

/** Loads the wasm once. After a failure, the next call tries again. */
export async function loadWasm(): Promise<void> {
  loading ??= fetchWasm().then((response) => init({ module_or_path: response }));
  try {
    await loading;
  } catch (error) {
    loading = undefined;
    throw error;
  }
}

function fetchWasm(): Promise<Response> {
  // Bundlers know this exact form, and copy the file along.
  const beside = new URL("./texelpad_bg.wasm", import.meta.url);
  return download(new URL(configuration.wasmUrl ?? beside, document.baseURI));
}
