/** Lets the user click a texel in the picture, and marks the one that is traced. */

import type { SceneInfo } from "#wasm";
import { pointInPicture } from "../element/input.js";
import type { Stage } from "../element/stage.js";
import { onClickInPlace } from "../inspector/clicks.js";
import type { Location, TextureResource } from "../types.js";

export type Texel = Extract<Location, { texture: string }>;

function svg(tag: string, attributes: Record<string, string | number>): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  return element;
}

export class Picker {
  #stage: Stage;
  #scene: SceneInfo | undefined;
  #picture: TextureResource | undefined;
  #mark: SVGElement | undefined;
  #listening = new AbortController();

  constructor(stage: Stage, onPick: (texel: Texel) => void) {
    this.#stage = stage;
    const pick = (event: MouseEvent): void => {
      const [across, down] = pointInPicture(stage.canvas, event);
      const isInside = Math.min(across, down) >= 0 && Math.max(across, down) < 1;
      // If the shader reads the pointer, a plain click is its input, and only an Alt-click traces.
      if (!this.#picture || !isInside || (this.#scene?.follows.pointer && !event.altKey)) return;
      const { name, width, height, depthOrArrayLayers: depth, dimension } = this.#picture;
      onPick({
        texture: name,
        x: Math.floor(across * width),
        y: Math.floor(down * height),
        z: dimension === "3d" ? depth >> 1 : 0,
      });
    };
    onClickInPlace(stage.canvas, pick, this.#listening.signal);
  }

  show(scene: SceneInfo | undefined, traced: Location | undefined): void {
    const picture = scene?.resources.find(({ name }) => name === scene.picture);
    this.#scene = scene;
    this.#picture = picture && "format" in picture ? picture : undefined;
    const { canvas } = this.#stage;
    canvas.classList.toggle("can-trace", this.#picture !== undefined);
    canvas.title = this.#picture ? `${scene?.follows.pointer ? "Alt-click" : "Click"} a texel to trace it` : "";
    this.#mark?.remove();
    if (!scene || !this.#picture || !traced || !("texture" in traced) || traced.texture !== this.#picture.name) return;
    // Draw the marker in an SVG whose viewBox is the resolution, so that it is letterboxed exactly as the canvas is.
    const [width, height] = [scene.width / this.#picture.width, scene.height / this.#picture.height];
    const radius = Math.max(width, height, Math.max(scene.width, scene.height) / 70);
    const ring = { cx: (traced.x + 0.5) * width, cy: (traced.y + 0.5) * height, r: radius };
    this.#mark = svg("svg", {
      class: "traced-texel",
      viewBox: `0 0 ${scene.width} ${scene.height}`,
      "aria-hidden": "true",
    });
    this.#mark.append(svg("circle", ring), svg("circle", ring));
    canvas.after(this.#mark);
  }

  destroy(): void {
    this.#listening.abort();
    this.show(undefined, undefined);
  }
}
