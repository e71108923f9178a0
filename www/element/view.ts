/** Builds and updates the shadow tree of a `<texel-pad>`. The view shows the state it is given, and keeps none. */

import type { ParamInfo, SceneInfo } from "#wasm";
import { adoptStyles, h } from "../dom.js";
import { isRunaway, withPlace } from "../errors.js";
import type { Diagnostic } from "../types.js";
import { Controls } from "./controls.js";
import css from "./pad.css";
import type { ReflectingElement } from "./reflecting.js";
import { Stage, type StageActions } from "./stage.js";

export interface ViewActions extends StageActions {
  setParam(path: string, numbers: number[]): void;
  /** Called when the page's text colour changes, which may mean a switch between light and dark themes. */
  restyle(): void;
}

export interface ViewState {
  scene: SceneInfo | undefined;
  params: ParamInfo[];
  errors: Diagnostic[];
  /** Whether texelpad paused the pad itself, for reduced motion or after repeated device losses. */
  isHeld: boolean;
  hasEditor: boolean;
  hasInspector: boolean;
}

export class View {
  readonly root: ShadowRoot;
  readonly stage: Stage;
  readonly editorPanel = h("div", { part: "editor", hidden: true });
  readonly inspectorPanel = h("div", { part: "inspector", hidden: true });
  #host: ReflectingElement;
  #controls: Controls;
  /** The default slot, which shows the child `<pre>` until the editor arrives, or if no shader could be loaded. */
  #fallback = h("slot");
  #sizing = new CSSStyleSheet();
  #sizingText = "";

  constructor(host: ReflectingElement, actions: ViewActions) {
    this.#host = host;
    this.stage = new Stage(actions);
    this.#controls = new Controls(actions.setParam);
    this.root = host.attachShadow({ mode: "open" });
    this.root.append(
      this.stage.element,
      h("slot", { name: "toolbar" }),
      this.#controls.element,
      this.editorPanel,
      this.inspectorPanel,
      this.#fallback,
    );
    adoptStyles(this.root, css);
    this.root.adoptedStyleSheets = [...this.root.adoptedStyleSheets, this.#sizing];
    // Detect theme changes by the stage's colour transition, the only event that an inherited style's change fires.
    this.stage.element.addEventListener("transitionend", actions.restyle);
    // Keep key events inside the pad, because documentation sites bind bare keys, such as "s", on the whole page.
    for (const type of ["keydown", "keypress", "keyup"])
      this.root.addEventListener(type, (event) => event.stopPropagation());
  }

  render({ scene, params, errors, isHeld, hasEditor, hasInspector }: ViewState): void {
    const host = this.#host;
    this.#size(scene, params.some((param) => param.isUsed) && !host.noControls);
    this.#controls.show(params);
    this.stage.showScene(scene);
    this.stage.showPoster(scene ? "" : host.poster);
    this.stage.showMessage(errors.map(withPlace).join("\n"), isRunaway(errors));
    const canPlay = isHeld || (scene?.animated === true && !host.noControls);
    // Offer Restart with the editor, because an edit keeps the textures' contents and the user needs a way to clear
    // them.
    const canRestart = scene !== undefined && hasEditor && !host.noControls;
    this.stage.showTransport({ canPlay, canRestart, paused: host.paused, stays: isHeld });
    this.editorPanel.hidden = !hasEditor;
    this.inspectorPanel.hidden = !hasInspector || !scene;
    this.#fallback.hidden = hasEditor || !(host.editable || (!scene && errors.length > 0));
  }

  /**
   * Sets the element's width and aspect ratio from its attributes or an input image. A resolution that was measured
   * from the element is never used, as that would be circular.
   */
  #size(scene: SceneInfo | undefined, hasControls: boolean): void {
    const { width, height } = this.#host;
    const hasPanels = this.#host.editable || this.#host.inspector;
    // Ignore width and height when a buffer's table is shown: a dispatch such as 1024×1 is a poor shape for it.
    const isShaped = width && height && !(hasPanels && scene?.output);
    const aspect = isShaped ? width / height : scene?.isSizedByImage ? scene.width / scene.height : 16 / 9;
    const natural = width ?? (height && height * aspect);
    const hostWidth = natural && !hasPanels ? `${Math.max(natural, hasControls ? 280 : 0)}px` : "auto";
    const text = `:host { width: ${hostWidth}; --_aspect: ${aspect} }
      ${hasPanels ? '[part="stage"] { max-height: var(--texel-stage-height, 70vh) }' : ""}
      ${pageScheme(this.#host)}`;
    if (text !== this.#sizingText) this.#sizing.replaceSync(text);
    this.#sizingText = text;
  }
}

/** Returns CSS that makes the pad dark if the page declares no `color-scheme` and has light text. */
function pageScheme(host: Element): string {
  const parent = host.parentElement ?? (host.getRootNode() as ShadowRoot).host;
  if (!parent) return "";
  const { color, colorScheme } = getComputedStyle(parent);
  const [red = 0, green = 0, blue = 0] = color.match(/[\d.]+/g)?.map(Number) ?? [];
  const isLight = color.startsWith("rgb") ? red + green + blue > 384 : red > 0.6;
  return colorScheme === "normal" && isLight ? ":host { color-scheme: dark }" : "";
}
