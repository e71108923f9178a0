/**
 * Tests whether this browser decodes a PNG without changing its values. WebKit may change them, whatever the options.
 */

import { sharedDevice } from "../engine/device.js";
import { UNCHANGED } from "./options.js";

/** A 1×1 PNG in base64, whose pixel is `COLOR` and whose gAMA chunk declares a gamma of 1. */
const PNG =
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAABGdBTUEAAYagMeiWXwAAAA1JREFUeJxjOJnMzgwABGMBN71N6KsAAAAASUVORK5CYII=";
const COLOR = [201, 99, 7, 3];
const [COPY_SRC_DST_AND_RENDER, MAP_READ_AND_COPY_DST, MAP_READ] = [0x13, 0x9, 0x1];

/** The part of WebGPU's `GPUDevice` interface that this file uses. */
interface RawDevice {
  createTexture(descriptor: object): { destroy(): void };
  createBuffer(descriptor: object): {
    mapAsync(mode: number): Promise<void>;
    getMappedRange(): ArrayBuffer;
    destroy(): void;
  };
  createCommandEncoder(): { copyTextureToBuffer(from: object, to: object, size: number[]): void; finish(): object };
  queue: {
    copyExternalImageToTexture(from: object, to: object, size: number[]): void;
    submit(commands: object[]): void;
  };
}

let verdict: Promise<boolean> | undefined;

/** Resolves to whether the browser uploads a PNG's values unchanged. If the test itself fails, the answer is false. */
export function keepsPngValues(): Promise<boolean> {
  verdict ??= probe().catch(() => false);
  return verdict;
}

async function probe(): Promise<boolean> {
  const file = new Blob([Uint8Array.from(atob(PNG), (letter) => letter.charCodeAt(0))]);
  const [source, connection] = await Promise.all([createImageBitmap(file, UNCHANGED), sharedDevice()]);
  const device: RawDevice = connection.device.handles()[1];
  const texture = device.createTexture({ format: "rgba8unorm", size: [1, 1], usage: COPY_SRC_DST_AND_RENDER });
  const buffer = device.createBuffer({ size: COLOR.length, usage: MAP_READ_AND_COPY_DST });
  try {
    device.queue.copyExternalImageToTexture({ source }, { texture, premultipliedAlpha: false }, [1, 1]);
    const encoder = device.createCommandEncoder();
    encoder.copyTextureToBuffer({ texture }, { buffer }, [1, 1]);
    device.queue.submit([encoder.finish()]);
    await buffer.mapAsync(MAP_READ);
    return new Uint8Array(buffer.getMappedRange()).join() === COLOR.join();
  } finally {
    texture.destroy();
    buffer.destroy();
  }
}
