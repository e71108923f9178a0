/** Installs all of the recorder's hooks, and passes what they see to the recording that is under way. */

import { MAP_READ } from "./flags.js";
import { after, around, aroundGetter } from "./hooks.js";
import { bytesGiven, hookEncoders, logs, setRecording } from "./logs.js";
import { hookMemory } from "./memory.js";
import { hookPipelines } from "./pipelines.js";
import { type Recorder, startRecorder } from "./recorder.js";
import { bytesIn, texelsIn } from "./regions.js";
import type { AppError, Limits, Output, Region } from "./schema.js";

const MOST_ERRORS = 100;

/** The latest recording, until it is done. It still takes errors after it has ended. */
let latest: Recorder | undefined;
let errorCount = 0;
/** The names of the app's adapters. */
const adapters = new Set<string>();

export function active(): Recorder | undefined {
  return latest?.ending ? undefined : latest;
}

export function startRecording(limits: Limits, output: Output): Recorder {
  const recorder = startRecorder(limits, output);
  [latest, errorCount] = [recorder, 0];
  setRecording(true);
  recorder.done.then(() => {
    recorder.add({ machine: { userAgent: globalThis.navigator?.userAgent, adapters: [...adapters] } });
    if (latest === recorder) latest = undefined;
    setRecording(latest !== undefined);
  });
  return recorder;
}

export function install(): void {
  hookMemory();
  hookPipelines();
  hookEncoders();
  hookHostWrites();
  hookWaits();
  around("Adapter", "requestDevice", (_, proceed, ...args) => proceed(...args).then(watch));
  around("Device", "popErrorScope", (_, proceed) =>
    proceed().then((error) => {
      if (error) onError("handled", error);
      return error;
    }),
  );
  around("Queue", "submit", (queue, proceed, given) => {
    const buffers = [...given];
    const found = buffers.map((buffer) => logs.get(buffer));
    // Such a submit is invalid, and runs nothing.
    const isRefused = found.some(
      (it, at) => it && (it.submitted || it.device.queue !== queue || found.indexOf(it) < at),
    );
    const recorder = active();
    if (recorder && !isRefused) recorder.onSubmit(buffers, found, proceed);
    else proceed(buffers.map((buffer, index) => found[index]?.submitted ?? buffer));
    for (const [index, log] of found.entries()) if (log) log.submitted ??= buffers[index] as GPUCommandBuffer;
  });
}

function hookHostWrites(): void {
  // The region is worked out only during a recording, since apps make thousands of these calls.
  const onWrite = (region: () => Region): void => active()?.onHostWrite(region());
  after("Queue", "writeBuffer", (_, _queue, buffer, offset, ...data) =>
    onWrite(() => bytesIn(buffer, offset, bytesGiven(...data).length)),
  );
  after("Queue", "writeTexture", (_, _queue, to, _data, _layout, size) => onWrite(() => texelsIn(to, size)));
  after("Queue", "copyExternalImageToTexture", (_, _queue, _from, to, size) => onWrite(() => texelsIn(to, size)));
  // No command can use a buffer while it is mapped, so it may as well count as written from here on.
  after("Buffer", "getMappedRange", ({ byteLength }, buffer, offset) => {
    if (!(buffer.usage & MAP_READ)) onWrite(() => bytesIn(buffer, offset, byteLength));
  });
}

/** An app may end its device or its worker as soon as it has its results, so it is told only once ours are back too. */
function hookWaits(): void {
  const held = new WeakSet<GPUBuffer>();
  around("Queue", "onSubmittedWorkDone", (_, proceed) => {
    const [done, settled] = [proceed(), latest?.settled()];
    return settled ? settled.then(() => done) : done;
  });
  around("Buffer", "mapAsync", (buffer, proceed, ...args) => {
    const [done, settled] = [proceed(...args), latest?.settled()];
    if (!settled) return done;
    return done.then(async () => {
      held.add(buffer);
      await settled;
      held.delete(buffer);
      if (buffer.mapState !== "mapped") throw new DOMException("The buffer was unmapped.", "AbortError");
    }) as typeof done;
  });
  aroundGetter("Buffer", "mapState", (buffer, state) => (held.has(buffer) && state === "mapped" ? "pending" : state));
}

function onError(kind: AppError["kind"], { message }: { message: string }): void {
  if (errorCount++ < MOST_ERRORS || kind === "lost") latest?.add({ error: { kind, message } });
}

function watch(device: GPUDevice): GPUDevice {
  const { vendor, architecture, description } = device.adapterInfo ?? {};
  adapters.add(`${vendor} ${architecture} ${description}`);
  device.addEventListener("uncapturederror", ({ error }) => onError("gpu", error));
  device.lost.then((info) => onError(info.reason === "destroyed" ? "destroyed" : "lost", info));
  return device;
}
