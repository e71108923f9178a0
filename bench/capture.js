// Benchmark cases for recording an app and checking its capture, run in the browser.

import { medians } from "../www/kernels/timing.ts";
import { bytesIn } from "./pads.js";

/** Starts an app in a frame of its own, which has its own WebGPU classes. `prepare` runs in that frame first. */
async function inFrame(name, options, prepare = () => ({})) {
  const { contentWindow } = document.body.appendChild(document.createElement("iframe"));
  const load = (path) => contentWindow.eval(`import("${new URL(path, location.href)}")`);
  const prepared = await prepare(load, contentWindow);
  return { ...prepared, run: await (await load("/bench/capture-apps.js")).runnerOf(name, options) };
}

const withHooks = (name, options) => inFrame(name, options, (load) => load("/texelpad-capture.js"));

/** Records some frames, and resolves to the whole file. */
async function recorded({ record, run }, frames) {
  const recording = record({ dispatches: 10_000, bytes: 2 ** 31 });
  await run(frames);
  return new Blob([await recording.stop()]);
}

/** Opens a capture and checks it, from the first byte to the verdict. That includes a new device, and compiling. */
async function check(blob, dispatches, onProgress) {
  const capture = await texelpad.openCapture(blob);
  const { findings, unchecked } = await capture.check({ onProgress }).finally(() => capture.close());
  if (findings.length + unchecked.length > 0 || capture.dispatches.length !== dispatches)
    throw new Error(JSON.stringify({ findings, unchecked, dispatches: capture.dispatches.length }));
}

/** The app, its options, its frames and its dispatches, for 1 or 10 times the dispatches or the bytes. */
const SCALED = {
  dispatches: (times) => ["layers", { dispatches: 200 * times }, 1, 200 * times],
  bytes: (times) => ["particles", { count: 50_000 * times, isDrawn: false }, 10, 10],
};

/** Returns a function that gives the most bytes of GPU memory that have been alive at once, beyond those of now. */
function watchGpuMemory() {
  const [before, create] = [bytesIn(gpuSpy.live), GPUDevice.prototype.createBuffer];
  let peak = 0;
  GPUDevice.prototype.createBuffer = function (descriptor) {
    peak = Math.max(peak, bytesIn(gpuSpy.live) + descriptor.size - before);
    return create.call(this, descriptor);
  };
  return () => peak;
}

export const CAPTURE_CASES = {
  async hooksAlone([name, options]) {
    const [hooked, plain] = [await withHooks(name, options), await inFrame(name, options)];
    return medians([() => hooked.run(), () => plain.run()], 301);
  },

  async recording([name, options]) {
    const [hooked, plain] = [await withHooks(name, options), await inFrame(name, options)];
    return medians([() => recorded(hooked, 60), () => plain.run(60)], 5);
  },

  async checking([name, options]) {
    const [blob, plain] = [await recorded(await withHooks(name, options), 200), await inFrame(name, options)];
    return medians([() => check(blob, 200), () => plain.run(200)], 3);
  },

  async scaledCapture([what, isChecked]) {
    const runs = [];
    for (const [name, options, frames, dispatches] of [10, 1].map(SCALED[what])) {
      const app = await withHooks(name, options);
      const blob = await recorded(app, frames);
      runs.push(isChecked ? () => check(blob, dispatches) : () => recorded(app, frames));
    }
    return medians(runs, 5);
  },

  /** Returns the KiB of the peak of GPU memory, plus the file for a recording, or the wasm's growth for a check. */
  async scaledCaptureMemory([what, isChecked, times]) {
    const [name, options, frames, dispatches] = SCALED[what](times);
    const { record } = await import(new URL("/texelpad-capture.js", location.href));
    const run = await (await import(new URL("/bench/capture-apps.js", location.href))).runnerOf(name, options);
    const whileRecording = watchGpuMemory();
    const blob = await recorded({ record, run }, frames);
    if (!isChecked) return (whileRecording() + blob.size) / 1024;
    await check(await recorded({ record, run }, 0), 0);
    const [whileChecking, idle] = [watchGpuMemory(), gpuSpy.memory.buffer.byteLength];
    await check(blob, dispatches);
    return (whileChecking() + gpuSpy.memory.buffer.byteLength - idle) / 1024;
  },

  async weights() {
    const blob = await recorded(await withHooks("layers", { mebibytes: 512 }), 1);
    await check(blob, 200);
    return [blob.size / 2 ** 20, 512];
  },

  /**
   * Returns the time, or the KiB of the file, for 60 frames under texelpad and under webgpu_recorder. That records the
   * calls and what the host writes, in its binary form, and reads nothing back.
   */
  async againstWebGpuRecorder([name, options, isSize]) {
    const sizes = [0, 0];
    const ours = async () => (sizes[0] = (await recorded(await withHooks(name, options), 60)).size);
    const theirs = async () => {
      const { recorder, saved, run } = await inFrame(name, options, async (load, frame) => {
        const { WebGPURecorder } = await load("/apps/node_modules/webgpu_recorder/webgpu_recorder.js");
        const { promise: saved, resolve } = Promise.withResolvers();
        frame.URL.createObjectURL = (blob) => resolve(blob) ?? "#";
        frame.HTMLAnchorElement.prototype.click = () => {};
        return { recorder: new WebGPURecorder({ frames: 1000, output: "binary" }), saved };
      });
      await run(60);
      recorder.generateOutput();
      sizes[1] = (await saved).size;
    };
    const times = await medians([ours, theirs], isSize ? 1 : 5);
    return isSize ? sizes.map((size) => size / 1024) : times;
  },
};
