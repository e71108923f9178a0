/** Fetches the debugger's wasm, and connects it to the GPU device that all pads share. */

import init, { Debugger } from "#debugger";
import { configuration } from "../config.js";
import type { Connection } from "../engine/device.js";
import { failure } from "../errors.js";
import { wasmLoader } from "../media/download.js";

// Keep the exact form `new URL("…", import.meta.url)`: bundlers recognise it, and copy the wasm file along.
export const loadDebugger: () => Promise<unknown> = wasmLoader(
  init,
  () => configuration.debuggerUrl ?? new URL("./texelpad-debugger_bg.wasm", import.meta.url),
);
let current: { connection: Connection; joined: Promise<Debugger> } | undefined;

export async function debuggerOn(connection: Connection): Promise<Debugger> {
  await loadDebugger();
  if (current?.connection !== connection)
    current = { connection, joined: Debugger.connect(connection.device.handles()) };
  return current.joined;
}

/** Rethrows an error, or throws a "device-lost" error instead if the GPU device was lost, which is the real cause. */
export async function rethrow(error: unknown, connection: { isLost: boolean }, work: string): Promise<never> {
  // Wait one task, because the device's loss may be reported just after the failure that it caused.
  await new Promise((resolve) => setTimeout(resolve));
  if (!connection.isLost) throw error;
  throw failure("device-lost", `The GPU device was lost during the ${work}. Try again, at a smaller size.`);
}
