/** Highlights, on the view of a texture, the texels that a check's findings are about. */

import type { FindingInfo, TexelsInfo } from "#debugger";
import { h } from "../dom.js";
import type { TextureResource } from "../types.js";
import type { Framing } from "./viewport.js";

/** The kinds of finding that are highlighted, in painting order. Each kind has its own colour and slant of stripes. */
const KINDS = [
  { code: "unwritten", label: "Unwritten", color: [64, 160, 255], slant: 0 },
  { code: "clamped", label: "Clamped", color: [255, 200, 0], slant: -1 },
  { code: "race", label: "Raced", color: [255, 48, 48], slant: 1 },
] as const;

type Kind = (typeof KINDS)[number];

export class Overlay {
  readonly element = h("span", { class: "overlay", role: "group", "aria-label": "Findings shown", hidden: true });
  #switches = KINDS.map((kind) => {
    const input = h("input", { type: "checkbox", checked: true });
    const key = h("span", { class: "key" }, kind.label);
    key.style.borderColor = `rgb(${kind.color.join(" ")})`;
    return { kind, input, label: h("label", {}, key, input) };
  });
  #outdated = h("span", {}, "The size has changed since the check.");
  #findings: FindingInfo[] = [];

  constructor() {
    this.element.append(...this.#switches.map(({ label }) => label), this.#outdated);
  }

  show(findings: FindingInfo[], { name, width, height, depthOrArrayLayers }: TextureResource): void {
    const own = findings.filter(({ texels }) => texels?.texture === name);
    this.#findings = own.filter(({ texels }) => String(texels?.size) === String([width, height, depthOrArrayLayers]));
    this.element.hidden = own.length === 0;
    this.#outdated.hidden = this.#findings.length > 0;
    for (const { kind, label } of this.#switches) label.hidden = !this.#findings.some(({ code }) => code === kind.code);
  }

  showOnly(code: string): void {
    for (const { kind, input } of this.#switches) input.checked = kind.code === code;
  }

  paint(pixels: Uint8Array, framing: Framing, layer: number): void {
    for (const { kind, input } of this.#switches) {
      for (const { code, texels } of this.#findings)
        if (input.checked && code === kind.code && texels) paint(pixels, framing, texels, layer, kind);
    }
  }
}

/** Returns the x, y and layer of the first texel that is set in a finding's bit mask. */
export function firstTexel({ bits, size: [width, height] }: TexelsInfo): [number, number, number] {
  const word = Math.max(0, bits.findIndex(Boolean));
  const lowest = (bits[word] ?? 1) & -(bits[word] ?? 1);
  const index = word * 32 + Math.max(0, 31 - Math.clz32(lowest));
  return [index % width, Math.floor(index / width) % height, Math.floor(index / width / height)];
}

function paint(pixels: Uint8Array, framing: Framing, texels: TexelsInfo, layer: number, { color, slant }: Kind): void {
  const [width, height] = texels.size;
  const columns = footprints(framing.width, framing.left, framing.texelsPerPixel, width);
  const rows = footprints(framing.height, framing.top, framing.texelsPerPixel, height);
  const hasAny = ([left, right]: Range, [top, bottom]: Range): boolean => {
    for (let row = layer * height + top; row < layer * height + bottom; row++) {
      for (let index = row * width + left; index < row * width + right; index++)
        if (((texels.bits[index >>> 5] ?? 0) >>> (index & 31)) & 1) return true;
    }
    return false;
  };
  for (const [y, row] of rows.entries()) {
    for (const [x, column] of columns.entries()) {
      if (!hasAny(column, row)) continue;
      const at = (y * framing.width + x) * 4;
      const cover = (y + slant * x) & 4 ? 1 : 0.55;
      const mixed = color.map((value, channel) => value * cover + (pixels[at + channel] ?? 0) * (1 - cover));
      pixels.set([...mixed, 255], at);
    }
  }
}

type Range = [number, number];

/**
 * Returns, for each pixel along one axis, the range of texels it covers, so that a lone texel shows when zoomed out.
 */
function footprints(pixels: number, start: number, texelsPerPixel: number, texels: number): Range[] {
  return Array.from({ length: pixels }, (_, pixel) => {
    const first = Math.floor(start + (pixel + 0.5) * texelsPerPixel);
    const next = Math.floor(start + (pixel + 1.5) * texelsPerPixel);
    return [Math.max(0, first), Math.min(texels, Math.max(next, first + 1))];
  });
}
