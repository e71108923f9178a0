/** The stage is the canvas, with what lies over it: the poster, error messages, and the play and restart buttons. */

import type { SceneInfo } from "#wasm";
import { button, h } from "../dom.js";

const SIZE_BEFORE_LAYOUT = [640, 360] as const;
const LONGEST_SIDE = 8192;
const NO_PICTURE = "This shader writes no storage texture and no buffer, so there is no picture.";

export interface StageActions {
  togglePlay(): void;
  restart(): void;
  runAnyway(): void;
}

interface Transport {
  canPlay: boolean;
  canRestart: boolean;
  paused: boolean;
  /** Whether the buttons show without hovering, so that a reader can start a pad that was paused automatically. */
  stays: boolean;
}

export class Stage {
  readonly canvas = h("canvas", { part: "canvas", role: "img", "aria-label": "What the shader draws" });
  readonly element: HTMLElement;
  /** Whether `measure` keeps using the last CSS size, even if the element has been resized. */
  keepsSize = false;
  #poster = h("img", { part: "poster", alt: "", loading: "lazy", hidden: true });
  #message = h("div", { part: "message", role: "alert", tabindex: 0, hidden: true });
  #note = h("p", { class: "note", hidden: true }, NO_PICTURE);
  #text = new Text();
  #runAnyway: HTMLButtonElement;
  #play: HTMLButtonElement;
  #transport: HTMLElement;
  #cssSize: readonly [number, number] | undefined;

  constructor(actions: StageActions) {
    this.#message.append(this.#text);
    this.#runAnyway = button("Run anyway", actions.runAnyway, {
      part: "button",
      title: "With no guard. A loop that never ends may freeze the page.",
    });
    this.#play = button("Pause", actions.togglePlay, { part: "button" });
    this.#transport = h(
      "div",
      { part: "transport", hidden: true },
      this.#play,
      button("Restart", actions.restart, { part: "button" }),
    );
    this.element = h("div", { part: "stage" }, this.canvas, this.#poster, this.#note, this.#transport, this.#message);
  }

  /** Returns the picture area's size in device pixels. While it is hidden or has no size, its last size is used. */
  measure(pixelRatio: number): [number, number] {
    // Use the computed style's size, which is fractional like the layout, and which CSS transforms do not affect.
    const { width, height } = getComputedStyle(this.element);
    if (!this.keepsSize && this.element.clientWidth > 0 && this.element.clientHeight > 0)
      this.#cssSize = [Number.parseFloat(width), Number.parseFloat(height)];
    const [cssWidth, cssHeight] = this.#cssSize ?? SIZE_BEFORE_LAYOUT;
    const scale = Math.min(pixelRatio, LONGEST_SIDE / Math.max(cssWidth, cssHeight));
    return [Math.max(1, Math.round(cssWidth * scale)), Math.max(1, Math.round(cssHeight * scale))];
  }

  showScene(scene: SceneInfo | undefined): void {
    const { pointer = false, wheel, keys } = scene?.follows ?? {};
    this.#note.hidden = !scene || (scene.picture ?? scene.output) !== undefined;
    this.canvas.classList.toggle("follows-pointer", pointer);
    if (wheel || keys) this.canvas.tabIndex = 0;
    else this.canvas.removeAttribute("tabindex");
    this.canvas.classList.toggle("coarse", (scene?.width ?? Infinity) * 2 <= this.element.clientWidth);
  }

  showTransport({ canPlay, canRestart, paused, stays }: Transport): void {
    this.#transport.hidden = !canPlay && !canRestart;
    this.#play.hidden = !canPlay;
    this.#transport.classList.toggle("stays", stays);
    this.#play.textContent = paused ? "Play" : "Pause";
  }

  showPoster(url: string): void {
    this.#poster.hidden = !url;
    if (url && this.#poster.getAttribute("src") !== url) this.#poster.src = url;
  }

  showMessage(text: string, offersRunAnyway: boolean): void {
    this.#message.hidden = !text;
    if (this.#text.data !== text) this.#text.data = text;
    if (!offersRunAnyway) this.#runAnyway.remove();
    else if (!this.#runAnyway.parentNode) this.#message.append(this.#runAnyway);
  }
}
