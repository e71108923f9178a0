// Benchmark cases for `pad.check`, run in the browser. Each verifies the check's findings before it measures.

import { detectRaces } from "wgsl_reflect";
import { medians } from "../www/kernels/timing.ts";
import { bytesIn, padWith } from "./pads.js";
import { BLUR, NOISE, reduction } from "./workloads.js";

export const SHADERS = {
  noise: () => NOISE,
  blur: () => BLUR,
  life: async () => (await fetch("gallery/life.wgsl")).text(),
  reduction: (pixels) => reduction(pixels / 64),
};

async function checkedPad(name, width, height) {
  const pad = await padWith(await SHADERS[name](width * height), width, height);
  const { findings, unchecked } = await pad.check();
  if (findings.length + unchecked.length > 0) throw new Error(JSON.stringify({ findings, unchecked }));
  return pad;
}

/**
 * Returns a function that does one whole `pad.check`, for timing: it parses the shader, builds a version that records
 * faults, runs that for one frame, and reads the faults back.
 */
const checkOf = (pad) => () => pad.check({ frames: 1 });

export const CHECKER_CASES = {
  async checkedFrame(name) {
    const pad = await checkedPad(name, 512, 512);
    return medians([checkOf(pad), () => pad.step()], 21);
  },

  async scaledCheckTime(name) {
    return medians([checkOf(await checkedPad(name, 512, 2560)), checkOf(await checkedPad(name, 512, 256))], 11);
  },

  /**
   * Returns the KiB that `pad.check` takes: the peak of the textures and buffers that it creates, plus the growth of
   * its wasm memory. `times` multiplies the picture's height.
   */
  async scaledCheckMemory([name, times]) {
    await checkedPad("noise", 1, 1);
    const idle = gpuSpy.memory.buffer.byteLength;
    const pad = await checkedPad(name, 512, 256 * times);
    const before = new Set(gpuSpy.live);
    let peak = 0;
    const onProgress = () => {
      const made = [...gpuSpy.live].filter((object) => !before.has(object));
      peak = Math.max(peak, bytesIn(made));
    };
    await pad.check({ onProgress });
    return (peak + gpuSpy.memory.buffer.byteLength - idle) / 1024;
  },

  /**
   * Times the race detector of the wgsl_reflect library against `pad.check`. First, both must find a data race in a
   * shader whose barrier has been removed, and none in the intact shader.
   */
  async againstWgslReflect() {
    const [side, workgroups] = [256, 1024];
    const onCpu = (source, count) =>
      detectRaces(source, "main", [count, 1, 1], { 0: { 0: new Uint32Array(count).buffer } });
    const [pad, right] = [await checkedPad("reduction", side, side), reduction(workgroups)];
    const racy = right.replace("workgroupBarrier();", "");
    await pad.load(racy);
    const found = [onCpu(racy, 1).races.length > 0, (await pad.check()).findings.length > 0];
    const { races, errors } = onCpu(right, 1);
    if (found.includes(false) || races.length + errors.length > 0)
      throw new Error(JSON.stringify({ found, races, errors }));
    await pad.load(right);
    return medians([async () => onCpu(right, workgroups), checkOf(pad)], 3);
  },
};
