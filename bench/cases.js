// The benchmark cases, which run in the browser. Most verify their output, and then resolve to two measurements to
// compare, such as texelpad's time and that of plain WebGPU.

import { CONTESTS, runContest } from "../www/kernels/contests.ts";
import { medians, requireSamePixels } from "../www/kernels/timing.ts";
import * as byHand from "./by-hand.js";
import { CAPTURE_CASES } from "./capture.js";
import { CHECKER_CASES } from "./checker.js";
import { DATA_CASES } from "./data.js";
import { bytesIn, padWith } from "./pads.js";
import { TRACER_CASES } from "./tracer.js";
import { longShader, NOISE, noiseOnCpu, PING_PONG } from "./workloads.js";

const pixelsOf = async (pad) => (await pad.readTexture("out")).data;

async function bothWays(source, side, steps) {
  const [pad, own] = [
    await padWith(source, side, side),
    await byHand.compile(source, byHand.createCanvas(side, side), steps),
  ];
  await own.frame();
  requireSamePixels(await pixelsOf(pad), await byHand.read(own.picture));
  return [pad, own];
}

let salt = 0;

/**
 * Workloads that show how cost grows with pixels, source length and the number of pads. Each takes a size factor (1 or
 * 10), and resolves to the function to measure.
 */
const SCALED = {
  async pixels(times) {
    const pad = await padWith(NOISE, 512, 256 * times);
    return () => pad.step();
  },
  async source(times) {
    const pad = await padWith(NOISE, 256, 256);
    return () => pad.load(longShader(500 * times, salt++));
  },
  async pads(times) {
    const pads = await Promise.all(Array.from({ length: 5 * times }, () => padWith(NOISE, 128, 128)));
    return () => Promise.all(pads.map((pad) => pad.step()));
  },
};

window.cases = {
  ...CAPTURE_CASES,
  ...CHECKER_CASES,
  ...DATA_CASES,
  ...TRACER_CASES,

  async frame(steps) {
    const [pad, own] = await (steps > 1 ? bothWays(PING_PONG, 256, steps) : bothWays(NOISE, 1024));
    return medians([() => pad.step(), own.frame], 101);
  },

  /**
   * Times an 8×8 frame in texelpad and in plain WebGPU, which shows the fixed cost of a frame. A hundred frames are
   * timed together, because one is too short for the clock.
   */
  async smallFrame() {
    const [pad, own] = await bothWays(NOISE, 8);
    const hundredOf = (frame) => async () => {
      for (let left = 100; left > 0; left--) await frame();
    };
    return (await medians([hundredOf(() => pad.step()), hundredOf(own.frame)], 31)).map((time) => time / 100);
  },

  async readback() {
    const [pad, own] = await bothWays(NOISE, 2048);
    return medians([() => pixelsOf(pad), () => byHand.read(own.picture)], 61);
  },

  async load(lines) {
    const [pad] = await bothWays(longShader(lines, salt++), 256);
    const canvas = byHand.createCanvas(256, 256);
    return medians(
      [
        () => pad.load(longShader(lines, salt++)),
        async () => (await byHand.compile(longShader(lines, salt++), canvas)).frame(),
      ],
      lines > 500 ? 5 : 31,
    );
  },

  /**
   * Times texelpad's own share of loading a shader of 5,000 lines, and one of 500. The same source is loaded each time,
   * so texelpad analyses it again but the browser compiles nothing.
   */
  async ownLoadTime() {
    const pad = await padWith(NOISE, 256, 256);
    const load = (lines) => () => pad.load(longShader(lines, 0), { draw: false });
    const times = [];
    for (const lines of [5000, 500]) times.push(...(await medians([load(lines)], 31)));
    return times;
  },

  contest: (index) => runContest(CONTESTS[index], [1024, 512]),

  scaledTime: async (what) => medians([await SCALED[what](10), await SCALED[what](1)], what === "source" ? 5 : 21),

  /**
   * Returns the KiB that the workload `what` takes at the size factor `times`: its textures and buffers, plus the
   * growth of wasm memory. It needs a fresh page.
   */
  async scaledMemory([what, times]) {
    await texelpad.capabilities();
    const idle = gpuSpy.memory.buffer.byteLength;
    await (await SCALED[what](times))();
    return (bytesIn(gpuSpy.live) + gpuSpy.memory.buffer.byteLength - idle) / 1024;
  },

  async canvas() {
    const pads = [await padWith(NOISE.replace(";", "; // @canvas"), 1024, 1024), await padWith(NOISE, 1024, 1024)];
    requireSamePixels((await pads[0].snapshot()).data, (await pads[1].snapshot()).data);
    return medians(
      pads.map((pad) => () => pad.step()),
      41,
    );
  },

  /** Times filling a 4K texture with noise: by a shader, and on the CPU with an upload. Neither displays it. */
  async noise() {
    const pad = await padWith(
      `${NOISE.replace(";", "; // @size(3840, 2160)")} @group(1) @binding(0) var dot: texture_1d<f32>; // @show`,
      1,
      1,
    );
    const texture = byHand.createTexture(3840, 2160);
    const onCpu = () => byHand.upload(texture, noiseOnCpu(3840, 2160));
    await onCpu();
    requireSamePixels(await pixelsOf(pad), await byHand.read(texture), 1);
    return medians([() => pad.step(), onCpu], 5);
  },
};
