/** The view of one texture: channel, layer and mip selectors, a zoomable picture, and statistics. */

import type { ChannelStatistics } from "#wasm";
import { button, h } from "../dom.js";
import { UNORM_FORMATS } from "../generated/formats.js";
import type { TextureResource } from "../types.js";
import { CHANNELS, drawHistogram, statisticsTable, texelTable } from "./figures.js";
import { exactFloat, indexIn, indexInput, labelled, setMax } from "./text.js";
import type { Bounds, Subresource, TexelSource } from "./types.js";
import { Viewport } from "./viewport.js";

export interface TexelsOwner {
  onChange(): void;
  /** Called when the user picks a texel of mip level 0 to trace. */
  onPick(x: number, y: number, layer: number): void;
  /** Extra controls to put in the middle of the toolbar, and at its end. */
  tools: Partial<Record<"middle" | "last", HTMLElement[]>>;
}

export class TexelsView {
  readonly element: HTMLElement;
  #texture: TextureResource;
  #viewport: Viewport;
  #channel: HTMLSelectElement;
  #mip: HTMLInputElement;
  #layer: HTMLInputElement;
  #isAuto = h("input", { type: "checkbox" });
  #range = [0, 1].map((value) => h("input", { type: "number", step: "any", value }));
  #cursor = [indexInput(0), indexInput(0)] as const;
  #texel = h("div");
  #statistics = h("div");
  #histogram = h("canvas", {
    class: "histogram",
    width: 512,
    height: 96,
    role: "img",
    "aria-label": "Histogram over the range",
  });
  /** The inputs for which the statistics were last computed, as JSON, so that panning does not recompute them. */
  #measured = "";
  #pick = button("Trace", () => this.#onPick(), { title: "Who wrote this, and how. A click on a texel does the same" });
  #owner: TexelsOwner;

  constructor(texture: TextureResource, owner: TexelsOwner) {
    const { onChange } = owner;
    const { channels, dimension, depthOrArrayLayers: depth, mipLevelCount, format } = texture;
    const viewport = new Viewport(onChange, () => this.#onPick());
    this.#texture = texture;
    this.#viewport = viewport;
    this.#owner = owner;
    this.#channel = h("select", {}, ...["All", ...CHANNELS.slice(0, channels)].map((name) => h("option", {}, name)));
    this.#mip = indexInput(mipLevelCount - 1);
    this.#layer = indexInput(depth - 1, dimension === "3d" ? depth >> 1 : 0);
    this.#isAuto.checked = !UNORM_FORMATS.includes(format);
    const tools = h(
      "div",
      { class: "tools" },
      ...(channels > 1 ? [labelled("Channel", this.#channel)] : []),
      ...(depth > 1 ? [labelled(dimension === "3d" ? "Slice" : "Layer", this.#layer)] : []),
      ...(mipLevelCount > 1 ? [labelled("Mip", this.#mip)] : []),
      ...this.#range.map((input, index) => labelled(index ? "High" : "Low", input)),
      labelled("Auto range", this.#isAuto),
      ...(owner.tools.middle ?? []),
      h(
        "span",
        { class: "end" },
        button("−", () => viewport.zoomBy(0.5), { "aria-label": "Zoom out" }),
        button("+", () => viewport.zoomBy(2), { "aria-label": "Zoom in" }),
        button("Fit", () => viewport.fit()),
        ...(owner.tools.last ?? []),
      ),
    );
    tools.addEventListener("input", ({ target }) => {
      if (this.#range.some((input) => input === target)) this.#isAuto.checked = false;
      onChange();
    });
    const [x, y] = this.#cursor;
    const place = h("div", { class: "place" }, labelled("x", x), labelled("y", y), this.#pick);
    place.addEventListener("input", () => viewport.moveCursor([indexIn(x), indexIn(y)]));
    const figures = h(
      "div",
      { class: "figures" },
      h("div", {}, place, this.#texel),
      h("div", {}, this.#histogram, this.#statistics),
    );
    this.element = h("div", { class: "texture" }, tools, h("div", { class: "viewport" }, viewport.canvas), figures);
  }

  #onPick(): void {
    if (indexIn(this.#mip) === 0) this.#owner.onPick(...this.#viewport.cursor, indexIn(this.#layer));
  }

  /** Puts the cursor on a texel. */
  pointAt(x: number, y: number, layer: number): void {
    this.#layer.valueAsNumber = layer;
    this.subresource();
    this.#viewport.moveCursor([x, y]);
  }

  focus(): void {
    this.#viewport.canvas.focus();
  }

  async show(source: TexelSource): Promise<void> {
    this.#texture = source.texture;
    const subresource = this.subresource();
    // Only mip level 0 can be traced, because a frame stores to no other level.
    this.#pick.disabled = subresource.mip > 0;
    const channel = this.#channel.selectedIndex > 0 ? this.#channel.selectedIndex - 1 : undefined;
    const measured = (): string =>
      JSON.stringify([source.revision, subresource, channel, this.#isAuto.checked, this.#bounds()]);
    if (measured() !== this.#measured) await this.#measure(source, subresource, channel);
    this.#measured = measured();

    const { framing, cursor } = this.#viewport;
    const request = { ...subresource, ...framing, ...this.#bounds(), channel };
    const [pixels, texel] = await source.look(request, cursor);
    this.#viewport.draw(framing, pixels);
    this.#texel.replaceChildren(texelTable(this.#texture.format, texel));
    this.#cursor.forEach((input, axis) => {
      const now = this.#viewport.cursor[axis] ?? 0;
      if (indexIn(input) !== now) input.valueAsNumber = now;
    });
  }

  /** Returns the chosen mip level and layer, after fitting the selectors' limits to the texture and that level. */
  subresource(): Subresource {
    const { name, width, height, depthOrArrayLayers: depth, dimension, mipLevelCount } = this.#texture;
    setMax(this.#mip, mipLevelCount - 1);
    const mip = indexIn(this.#mip);
    const shrunk = (extent: number): number => Math.max(1, extent >> mip);
    setMax(this.#layer, (dimension === "3d" ? shrunk(depth) : depth) - 1);
    setMax(this.#cursor[0], shrunk(width) - 1);
    setMax(this.#cursor[1], shrunk(height) - 1);
    this.#viewport.showLevel(mip, [shrunk(width), shrunk(height)]);
    return { name, mip, layer: indexIn(this.#layer) };
  }

  #bounds(): Bounds {
    const [low = 0, high = 1] = this.#range.map((input) => input.valueAsNumber || 0);
    return { low, high };
  }

  async #measure(source: TexelSource, subresource: Subresource, channel: number | undefined): Promise<void> {
    const shown = channel === undefined ? [0, 1, 2].slice(0, this.#texture.channels) : [channel];
    const measure = (): Promise<ChannelStatistics[]> => source.statistics({ ...subresource, ...this.#bounds() });
    let channels = await measure();
    const ends = shown.flatMap((index) => channels[index]?.summary?.slice(0, 2) ?? []);
    if (this.#isAuto.checked && ends.length > 0) {
      const before = JSON.stringify(this.#bounds());
      const [least, most] = [Math.min(...ends), Math.max(...ends)];
      // If all texels have one value, extend the display range to include 0 (or use 0 to 1), so that it is not empty.
      const range = least < most ? [least, most] : [Math.min(0, least), Math.max(0, most) || Number(least === 0)];
      for (const [index, input] of this.#range.entries()) input.value = exactFloat(range[index] ?? 0);
      if (JSON.stringify(this.#bounds()) !== before) channels = await measure();
    }
    this.#statistics.replaceChildren(statisticsTable(channels));
    drawHistogram(this.#histogram, channels, shown);
  }
}
