/**
 * Presents a watched variable as a texture, with one texel for each invocation. An invocation that never gave it a
 * value is transparent, and is left out of the statistics.
 */

import type { PictureInfo } from "#debugger";
import type { ChannelStatistics, ChannelValue } from "#wasm";
import type { Bounds, TexelSource } from "../inspector/types.js";
import type { TextureResource } from "../types.js";

/** The histogram's bins and the colours of NaN and infinity match `shaders/statistics.wgsl` and `shaders/view.wgsl`. */
const BINS = 64;
const [NAN, INFINITE] = [
  [255, 0, 255, 255],
  [0, 255, 255, 255],
];

function inRange(value: number, { low, high }: Bounds): number {
  return Math.max(0, Math.min((value - low) / Math.max(high - low, Number.MIN_VALUE), 1));
}

export class WatchedTexels implements TexelSource {
  readonly texture: TextureResource;
  readonly revision: number;
  #picture: PictureInfo;
  static #count = 0;

  constructor(name: string, picture: PictureInfo) {
    const { width, height, channels, type } = picture;
    this.#picture = picture;
    this.revision = WatchedTexels.#count++;
    this.texture = {
      name,
      width,
      height,
      channels,
      depthOrArrayLayers: 1,
      mipLevelCount: 1,
      bytes: 0,
      readBy: [],
      writtenBy: [],
      kind: "texture",
      dimension: "2d",
      format: /^(vec\d<)?(i32|u32|bool)/.test(type) ? "rgba32sint" : "rgba32float",
    };
  }

  async statistics(bounds: Bounds): Promise<ChannelStatistics[]> {
    const { numbers, reached, channels } = this.#picture;
    return Array.from({ length: channels }, (_, channel) => {
      const histogram = new Array<number>(BINS).fill(0);
      let [least, most, sum, count, nan, infinite] = [Infinity, -Infinity, 0, 0, 0, 0];
      for (let cell = 0; cell < reached.length; cell++) {
        const value = numbers[cell * 4 + channel] ?? 0;
        if (!reached[cell]) continue;
        if (Number.isNaN(value)) nan++;
        else if (!Number.isFinite(value)) infinite++;
        else {
          [least, most, sum, count] = [Math.min(least, value), Math.max(most, value), sum + value, count + 1];
          const bin = Math.min(Math.floor(inRange(value, bounds) * BINS), BINS - 1);
          histogram[bin] = (histogram[bin] ?? 0) + 1;
        }
      }
      return { summary: count > 0 ? [least, most, sum / count] : undefined, nan, infinite, histogram };
    });
  }

  async look(
    ...[request, [x, y]]: Parameters<TexelSource["look"]>
  ): Promise<[Uint8Array<ArrayBuffer>, ChannelValue[]]> {
    const { width, height, left, top, texelsPerPixel, channel } = request;
    const pixels = new Uint8Array(width * height * 4);
    for (let row = 0; row < height; row++) {
      for (let column = 0; column < width; column++) {
        const cell = this.#cellAt(
          Math.floor(left + (column + 0.5) * texelsPerPixel),
          Math.floor(top + (row + 0.5) * texelsPerPixel),
        );
        if (cell)
          pixels.set(
            color(channel === undefined ? cell : cell.subarray(channel, channel + 1), request),
            (row * width + column) * 4,
          );
      }
    }
    return [pixels, [...(this.#cellAt(x, y) ?? [])].map((value) => ({ value, stored: undefined }))];
  }

  #cellAt(x: number, y: number): Float64Array | undefined {
    const { width, height, numbers, reached, channels } = this.#picture;
    const cell = y * width + x;
    const hasValue = x >= 0 && x < width && y >= 0 && y < height && reached[cell];
    return hasValue ? numbers.subarray(cell * 4, cell * 4 + channels) : undefined;
  }
}

/** Returns the RGBA bytes that display a value. A scalar is drawn in grey, and a vector as red, green and blue. */
function color(numbers: Float64Array, bounds: Bounds): number[] {
  if (numbers.some(Number.isNaN)) return NAN;
  if (!numbers.every(Number.isFinite)) return INFINITE;
  const level = (index: number): number => {
    const value = numbers[numbers.length === 1 ? 0 : index];
    return value === undefined ? 0 : Math.round(255 * inRange(value, bounds));
  };
  return [level(0), level(1), level(2), 255];
}
