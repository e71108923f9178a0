/** Draws the figures beside a texture: the values of the texel under the cursor, the statistics and the histogram. */

import type { ChannelStatistics, ChannelValue } from "#wasm";
import { h } from "../dom.js";
import { INTEGER_FORMATS } from "../generated/formats.js";
import { exactFloat, rounded, table } from "./text.js";

export const CHANNELS: string[] = ["R", "G", "B", "A"];
const COLORS = ["#ff4d4d", "#3ddc5a", "#4d8dff", "#bbbbbb"];

export function texelTable(format: string, channels: ChannelValue[]): HTMLElement {
  const isInteger = INTEGER_FORMATS.includes(format);
  const storesAnother = channels[0]?.stored !== undefined;
  const rows = channels.map(({ stored, value }, index) => [
    CHANNELS[index] ?? "",
    isInteger ? String(value) : exactFloat(value),
    ...(storesAnother ? [String(stored)] : []),
  ]);
  return table("Texel", ["", "Value", ...(storesAnother ? ["Stored"] : [])], rows);
}

export function statisticsTable(channels: ChannelStatistics[]): HTMLElement {
  const rows = channels.map(({ summary, nan, infinite }, index) => [
    CHANNELS[index] ?? "",
    ...(summary?.map(rounded) ?? ["–", "–", "–"]),
    String(nan),
    String(infinite),
  ]);
  const key = (name: string): HTMLElement => h("span", { class: `key ${name}` }, name);
  return table("Statistics", ["", "Min", "Max", "Mean", key("NaN"), key("Inf")], rows);
}

export function drawHistogram(canvas: HTMLCanvasElement, channels: ChannelStatistics[], shown: number[]): void {
  const context = canvas.getContext("2d");
  if (!context) return;
  const { width, height } = canvas;
  const tallest = Math.max(1, ...shown.flatMap((channel) => channels[channel]?.histogram ?? []));
  context.clearRect(0, 0, width, height);
  context.globalCompositeOperation = "lighter";
  for (const channel of shown) {
    context.fillStyle = `${COLORS[channels.length === 1 ? 3 : channel]}b0`;
    channels[channel]?.histogram.forEach((count, bin, { length }) => {
      // The square root keeps a bin with a few stray values visible beside a large peak.
      const bar = Math.ceil(Math.sqrt(count / tallest) * height);
      context.fillRect((bin * width) / length, height - bar, width / length, bar);
    });
  }
}
