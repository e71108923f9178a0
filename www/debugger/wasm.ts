/** Fetches the debugger's wasm, and joins it to the device that the pads share. */

import init, { Debugger } from "#debugger";
import { configuration } from "../config.js";
import type { Connection } from "../engine/device.js";
import { failure } from "../errors.js";
import { wasmLoader } from "../media/download.js";

// Bundlers know this exact form of URL, and copy the file along.
const loadWasm = wasmLoader(
  init,
  () => configuration.debuggerUrl ?? new URL("./texelpad-debugger_bg.wasm", import.meta.url),
);
let current: { connection: Connection; joined: Promise<Debugger> } | undefined;

export async function debuggerOn(connection: Connection): Promise<Debugger> {
  await loadWasm();
  if (current?.connection !== connection)
    current = { connection, joined: Debugger.connect(connection.device.handles()) };
  return current.joined;
}

/** A lost device fails calls in odd ways, so the loss is thrown in the place of their errors. */
export async function rethrow(error: unknown, connection: Connection, work: string): Promise<never> {
  // News of the loss can trail the failure that it caused.
  await new Promise((resolve) => setTimeout(resolve));
  if (!connection.isLost) throw error;
  throw failure("device-lost", `The GPU device was lost during the ${work}. Try again, at a smaller size.`);
}
