/** Fetches the debugger's wasm, and joins it to the device that the pads share. */

import init, { Debugger } from "#debugger";
import { configuration } from "../config.js";
import type { Connection } from "../engine/device.js";
import { download } from "../media/download.js";

let loading: Promise<unknown> | undefined;
let current: { connection: Connection; joined: Promise<Debugger> } | undefined;

/** After a failure, the next call tries again. */
export async function debuggerOn(connection: Connection): Promise<Debugger> {
  loading ??= fetchWasm().then((response) => init({ module_or_path: response }));
  await loading.catch((error: unknown) => {
    loading = undefined;
    throw error;
  });
  if (current?.connection !== connection)
    current = { connection, joined: Debugger.connect(connection.device.handles()) };
  return current.joined;
}

function fetchWasm(): Promise<Response> {
  // Bundlers know this exact form, and copy the file along.
  const beside = new URL("./texelpad-debugger_bg.wasm", import.meta.url);
  return download(new URL(configuration.debuggerUrl ?? beside, document.baseURI));
}
