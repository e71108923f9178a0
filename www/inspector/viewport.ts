/** A canvas that pans and zooms over a texture, with a cursor on one texel. */

import { h, isWheelFor } from "../dom.js";
import { onClickInPlace } from "./clicks.js";

type Pair = [number, number];

const MOST_PIXELS_A_TEXEL = 96;
const GRID_FROM = 10;
const ARROWS: Record<string, Pair> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** The part of a texture to draw: the canvas's size in device pixels, the texel at its top left, and the scale. */
export interface Framing {
  width: number;
  height: number;
  left: number;
  top: number;
  texelsPerPixel: number;
}

export class Viewport {
  readonly canvas = h("canvas", {
    tabindex: 0,
    role: "application",
    "aria-label": "Texels. Arrow keys move the cursor, plus and minus zoom, Enter traces.",
  });
  cursor: Pair = [0, 0];
  #size: Pair = [1, 1];
  #mip = 0;
  /** The centre of the view, from 0 to 1 across the texture, so that it holds for every mip level. */
  #centre: Pair = [0.5, 0.5];
  /** The zoom factor, where 1 fits the whole texture in the canvas. */
  #zoom = 1;
  #onChange: () => void;

  /** `onChange` is called when the view needs redrawing, and `onPick` on Enter or on a click that is not a drag. */
  constructor(onChange: () => void, onPick: () => void) {
    const { canvas } = this;
    this.#onChange = onChange;
    new ResizeObserver(onChange).observe(canvas);
    let dragged: Pair | undefined;
    onClickInPlace(canvas, onPick);
    canvas.addEventListener("keydown", ({ key }) => key === "Enter" && onPick());
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      dragged = this.#texelAt(event);
      this.#point(dragged);
    });
    canvas.addEventListener("lostpointercapture", () => (dragged = undefined));
    canvas.addEventListener("pointermove", (event) => {
      if (dragged) this.#hold(dragged, event);
      this.#point(this.#texelAt(event));
    });
    canvas.addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
    canvas.addEventListener("keydown", (event) => this.#onKey(event));
  }

  /** Switches to a mip level of the given size, and keeps the cursor on the same part of the texture. */
  showLevel(mip: number, size: Pair): void {
    this.cursor = each((axis) => clamp(Math.floor(this.cursor[axis] * 2 ** (this.#mip - mip)), size[axis] - 1));
    [this.#mip, this.#size] = [mip, size];
  }

  fit(): void {
    [this.#zoom, this.#centre] = [1, [0.5, 0.5]];
    this.#onChange();
  }

  /** Zooms by `factor` about the mouse pointer if one is given, or else keeps the texel cursor in view. */
  zoomBy(factor: number, pointer?: MouseEvent): void {
    const held = pointer && this.#texelAt(pointer);
    this.#zoom = Math.max(1, this.#zoom * Math.min(factor, Math.max(1, MOST_PIXELS_A_TEXEL / this.#scale)));
    if (held) this.#hold(held, pointer);
    else this.moveCursor(this.cursor);
    if (this.#zoom === 1) this.#centre = [0.5, 0.5];
    this.#onChange();
  }

  /** Moves the cursor to a texel, and pans if that texel is out of view. */
  moveCursor(to: Pair): void {
    this.#point(to);
    this.#centre = each((axis) => {
      const [at, reach] = [
        (this.cursor[axis] + 0.5) / this.#size[axis],
        this.#box[axis] / 2 / this.#scale / this.#size[axis],
      ];
      return Math.abs(at - this.#centre[axis]) > reach ? at : this.#centre[axis];
    });
  }

  get framing(): Framing {
    const ratio = Math.min(devicePixelRatio, 2);
    const [width, height] = each((axis) => Math.min(4096, Math.round(this.#box[axis] * ratio)));
    const [left, top] = this.#corner;
    return { width, height, left, top, texelsPerPixel: 1 / (this.#scale * ratio) };
  }

  draw({ width, height, left, top, texelsPerPixel }: Framing, pixels: Uint8Array<ArrayBuffer>): void {
    const context = Object.assign(this.canvas, { width, height }).getContext("2d");
    if (!context) return;
    context.putImageData(new ImageData(new Uint8ClampedArray(pixels.buffer), width, height), 0, 0);
    const side = 1 / texelsPerPixel;
    if (this.#scale >= GRID_FROM) {
      Object.assign(context, { fillStyle: "#80808066", globalCompositeOperation: "source-atop" });
      for (let x = (Math.ceil(left) - left) * side; x < width; x += side) context.fillRect(Math.round(x), 0, 1, height);
      for (let y = (Math.ceil(top) - top) * side; y < height; y += side) context.fillRect(0, Math.round(y), width, 1);
    }
    context.globalCompositeOperation = "source-over";
    for (const [color, margin] of [
      ["black", 2],
      ["white", 1],
    ] as const) {
      const [x, y] = [(this.cursor[0] - left) * side, (this.cursor[1] - top) * side];
      context.strokeStyle = color;
      context.strokeRect(
        Math.round(x) - margin - 0.5,
        Math.round(y) - margin - 0.5,
        side + 2 * margin + 1,
        side + 2 * margin + 1,
      );
    }
  }

  get #box(): Pair {
    return [this.canvas.clientWidth || 1, this.canvas.clientHeight || 1];
  }

  /** The current scale, in CSS pixels per texel. */
  get #scale(): number {
    return this.#zoom * Math.min(...each((axis) => this.#box[axis] / this.#size[axis]));
  }

  get #corner(): Pair {
    return each((axis) => this.#centre[axis] * this.#size[axis] - this.#box[axis] / 2 / this.#scale);
  }

  #texelAt({ clientX, clientY }: MouseEvent): Pair {
    const { left, top } = this.canvas.getBoundingClientRect();
    return each((axis) => this.#corner[axis] + (axis ? clientY - top : clientX - left) / this.#scale);
  }

  /** Pans so that `texel` lies under the mouse pointer. */
  #hold(texel: Pair, pointer: MouseEvent): void {
    const now = this.#texelAt(pointer);
    this.#centre = each((axis) => clamp(this.#centre[axis] + (texel[axis] - now[axis]) / this.#size[axis], 1));
  }

  #point(at: Pair): void {
    this.cursor = each((axis) => clamp(Math.floor(at[axis]), this.#size[axis] - 1));
    this.#onChange();
  }

  #onWheel(event: WheelEvent): void {
    if (!isWheelFor(this.canvas, event)) return;
    event.preventDefault();
    this.zoomBy(2 ** (-Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY) / 100, 0.5)), event);
  }

  #onKey(event: KeyboardEvent): void {
    const arrow = ARROWS[event.key];
    if (arrow) this.moveCursor(each((axis) => this.cursor[axis] + arrow[axis] * (event.shiftKey ? 16 : 1)));
    else if (/^[-+=]$/.test(event.key) && !event.ctrlKey && !event.metaKey) this.zoomBy(event.key === "-" ? 0.5 : 2);
    else return;
    event.preventDefault();
  }
}

function each(value: (axis: 0 | 1) => number): Pair {
  return [value(0), value(1)];
}

function clamp(value: number, most: number): number {
  return Math.max(0, Math.min(value, most));
}
