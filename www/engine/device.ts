/** Requests the one GPU device that all pads share, and tells them when it is lost. */

import { Device } from "#wasm";
import { failure } from "../errors.js";
import { whyNoWebGpu } from "../support.js";
import { loadWasm } from "./wasm.js";

/** This many device losses within `REPEAT_WINDOW_MS` are blamed on a shader, so the pads pause instead of retrying. */
const REPEATED_LOSSES = 3;
const REPEAT_WINDOW_MS = 60_000;

export interface Loss {
  message: string;
  isRepeated: boolean;
}

export interface Connection {
  device: Device;
  /** The callbacks to call, once, when the device is lost. */
  listeners: Set<(loss: Loss) => void>;
  isLost: boolean;
}

let current: Promise<Connection> | undefined;
let lossTimes: number[] = [];

export function sharedDevice(): Promise<Connection> {
  current ??= connect().catch((error: unknown) => {
    current = undefined;
    throw error;
  });
  return current;
}

async function connect(): Promise<Connection> {
  const reason = whyNoWebGpu();
  if (reason) throw failure("no-webgpu", reason);
  await loadWasm();
  const connection: Connection = { device: await Device.request(), listeners: new Set(), isLost: false };
  connection.device.lost().then(({ message }: { message: string }) => {
    console.warn(`texelpad: the GPU device was lost. ${message}`);
    const now = performance.now();
    lossTimes = [...lossTimes.filter((time) => now - time < REPEAT_WINDOW_MS), now];
    current = undefined;
    connection.isLost = true;
    for (const listener of [...connection.listeners])
      listener({ message, isRepeated: lossTimes.length >= REPEATED_LOSSES });
  });
  return connection;
}
