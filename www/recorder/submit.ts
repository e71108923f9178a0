/** Submits the app's commands with snapshots among them, in a way that the app cannot tell from its own submit. */

import { encodeAgain, type Pauses } from "./encode.js";
import { unseen } from "./hooks.js";
import type { Log } from "./logs.js";
import { type Outcome, readbackOf } from "./readback.js";
import type { Snapshot } from "./snapshots.js";
import type { Store } from "./store.js";

const ERROR_FILTERS = ["validation", "out-of-memory", "internal"] as const;

/** WebGPU's own `submit`. */
export type Submit = (buffers: GPUCommandBuffer[]) => void;

/**
 * Submits new command buffers in the place of `buffers`, and then takes the snapshots that are still `promised`. Returns
 * the outcome of each of those two submits.
 */
export function submitWithSnapshots(
  buffers: GPUCommandBuffer[],
  logs: Log[],
  pauses: Pauses,
  promised: Snapshot[],
  store: Store,
  submit: Submit,
): Promise<Outcome>[] {
  const { device } = logs[0] as Log;
  const within = quietly(device, () => {
    const readback = readbackOf(device, [...pauses.values()].flat());
    for (const [position, log] of logs.entries()) {
      const encoder = encodeAgain(log, pauses, readback);
      if (position === 0) readback.mark(encoder);
      log.submitted = encoder.finish({ label: (buffers[position] as GPUCommandBuffer).label });
    }
    return readback;
  });
  // This submit is outside our error scopes, so that the app hears of whatever is wrong with its commands.
  submit(logs.map(({ submitted }) => submitted as GPUCommandBuffer));
  return quietly(device, () => {
    const [afterwards, encoder] = [readbackOf(device, promised), device.createCommandEncoder()];
    afterwards.take(encoder, promised);
    afterwards.mark(encoder);
    submit([encoder.finish()]);
    return [within, afterwards].map(({ read }) => read(store));
  });
}

/** Does the recorder's own work on a device, so that neither the hooks nor the app's error handling sees any of it. */
function quietly<T>(device: GPUDevice, work: () => T): T {
  return unseen(() => {
    for (const filter of ERROR_FILTERS) device.pushErrorScope(filter);
    const result = work();
    for (const _ of ERROR_FILTERS) device.popErrorScope().catch(() => {});
    return result;
  });
}
