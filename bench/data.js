// Benchmark cases, run in the browser, that measure the upload of 64 MiB into a GPU buffer.

import { medians } from "../www/kernels/timing.ts";
import * as byHand from "./by-hand.js";
import { padWith } from "./pads.js";

const WORDS = 16 << 20;
const LAST_WORD = `@group(0) @binding(0) var<storage> data: array<u32>;
  @group(0) @binding(1) var out: texture_storage_2d<r32uint, write>;
  @compute @workgroup_size(1) fn main() { textureStore(out, vec2(0), vec4(data[arrayLength(&data) - 1])); }`;

/**
 * Returns a pad, the test data as `form` says (a typed array, a raw file or a `.npy` file), and a function that gets
 * the same data's bytes without texelpad, for the plain WebGPU baseline.
 */
async function inputs(form) {
  const words = Uint32Array.from({ length: WORDS }, (_, index) => index);
  const header = `{'descr': '<u4', 'fortran_order': False, 'shape': (${WORDS},), }`.padEnd(117).concat("\n");
  const start = Uint8Array.from(`\x93NUMPY\x01\x00\x76\x00${header}`, (letter) => letter.charCodeAt(0));
  const file = new Blob(form === "npy" ? [start, words] : [words]);
  const pad = await padWith(LAST_WORD, 1, 1);
  const bytesOfFile = async () => new Uint8Array(await file.arrayBuffer(), file.size - words.byteLength);
  return form === "array" ? [pad, words, () => words] : [pad, file, bytesOfFile];
}

async function requireArrival(pad) {
  const [last] = new Uint32Array((await pad.readTexture("out")).data.buffer);
  if (last !== WORDS - 1) throw new Error(`The buffer ends in ${last}.`);
}

export const DATA_CASES = {
  async upload(form) {
    const [pad, data, bytes] = await inputs(form);
    const times = await medians([() => pad.setBuffer("data", data), async () => byHand.fillBuffer(await bytes())], 21);
    await requireArrival(pad);
    return times;
  },

  /**
   * Times an upload into new memory, by texelpad and by plain WebGPU. Each round uploads 4 bytes more than the last, so
   * that neither can reuse an earlier allocation.
   */
  async firstUpload() {
    const [pad, words] = await inputs("array");
    const growing =
      (fill, left = 22) =>
      () =>
        fill(words.subarray(--left));
    const times = await medians([growing((part) => pad.setBuffer("data", part)), growing(byHand.fillBuffer)], 21);
    await requireArrival(pad);
    return times;
  },

  /**
   * Returns the KiB by which wasm memory grows during an upload, and the KiB of data uploaded. The growth includes any
   * wasm that is started to parse the file.
   */
  async uploadMemory(form) {
    const { instantiate } = WebAssembly;
    const readers = [];
    WebAssembly.instantiate = async (...given) => {
      const instance = await instantiate(...given);
      readers.push(instance.exports.memory);
      return instance;
    };
    const [pad, data] = await inputs(form);
    const before = gpuSpy.memory.buffer.byteLength;
    await pad.setBuffer("data", data);
    await requireArrival(pad);
    const after = [gpuSpy.memory, ...readers].reduce((sum, { buffer }) => sum + buffer.byteLength, 0);
    return [(after - before) / 1024, (WORDS * 4) / 1024];
  },
};
