/** The script that the command puts into each page, frame and worker of an app. It records from the start. */

import { around } from "./hooks.js";
import { install, startRecording } from "./install.js";
import { AGENT, type Agent, BINDING, RECORD } from "./protocol.js";
import type { Limits } from "./schema.js";

/** The command wraps this script in a function that takes the limits. */
declare const limits: Limits;

const BEAT_MS = 250;
const BASE64_PIECE = 0x8000;

function base64(bytes: Uint8Array): string {
  if ("toBase64" in bytes) return (bytes.toBase64 as () => string)();
  let text = "";
  for (let at = 0; at < bytes.length; at += BASE64_PIECE)
    text += String.fromCharCode(...bytes.subarray(at, at + BASE64_PIECE));
  return btoa(text);
}

/**
 * Calls `beat` now and then while the app dispatches or compiles. These hooks go in before the recorder's, so that they
 * add nothing to the stack of a dispatch.
 */
function hookSignsOfLife(beat: () => void): void {
  let beatAt = -Infinity;
  for (const method of ["dispatchWorkgroups", "dispatchWorkgroupsIndirect"] as const) {
    around("ComputePassEncoder", method, (_, proceed, ...args) => {
      proceed(...args);
      if (performance.now() - beatAt < BEAT_MS) return;
      beatAt = performance.now();
      beat();
    });
  }
  around("Device", "createComputePipelineAsync", (_, proceed, descriptor) => {
    const [pending, timer] = [proceed(descriptor), setInterval(beat, BEAT_MS)];
    return pending.finally(() => clearInterval(timer));
  });
}

if ("GPUDevice" in globalThis && !(AGENT in globalThis)) {
  const tell = Reflect.get(globalThis, BINDING) as (text: string) => void;
  Reflect.deleteProperty(globalThis, BINDING);
  hookSignsOfLife(() => tell(""));
  install();
  const recorder = startRecording(limits, {
    data: (bytes) => tell(base64(bytes)),
    entry: (_, json) => tell(json),
  });
  const agent: Agent = {
    async stop() {
      recorder.end("stopped");
      await recorder.done;
    },
  };
  Object.defineProperty(globalThis, AGENT, { value: agent });
  Reflect.set(globalThis, RECORD, () => {
    throw new Error("The texelpad command is recording this app, so it cannot call record() itself.");
  });
}
