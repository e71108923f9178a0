/** Shows a buffer in the picture's place, for a shader that writes only buffers. This file is fetched on first use. */

import type { SceneInfo } from "#wasm";
import { adoptStyles, h } from "../dom.js";
import type { View } from "../element/view.js";
import type { Session } from "../engine/session.js";
import { Refresher } from "../inspector/refresher.js";
import { labelled, setOptions } from "../inspector/text.js";
import css from "./buffers.css";
import { BufferPanel } from "./panel.js";

/** The least width and height, in CSS pixels, at which the buffer is read back. Nothing could be made out in less. */
const LEAST_SIDE = 48;

export class Output {
  #element = h("div", { class: "output", role: "group", "aria-label": "Output" });
  #choice = h("select");
  #label = labelled("Buffer", this.#choice);
  #open: { key: string; panel: BufferPanel } | undefined;
  #refresher = new Refresher(() => this.#refresh());
  #resizes = new ResizeObserver(() => this.invalidate());
  #session: () => Session | undefined;
  #root: ShadowRoot;
  #inspectorPanel: HTMLElement;

  /**
   * Adds the display of a shader's output buffer to a pad. `session` returns the pad's GPU session, or `undefined`
   * while the pad must do no GPU work.
   */
  constructor(session: () => Session | undefined, { root, stage, inspectorPanel }: View) {
    adoptStyles(root, css);
    this.#inspectorPanel = inspectorPanel;
    this.#session = session;
    this.#root = root;
    stage.canvas.after(this.#element);
    this.#resizes.observe(this.#element);
  }

  /** Schedules a refresh, because the pad's buffers may have changed. */
  invalidate(): void {
    this.#refresher.request();
  }

  destroy(): void {
    this.#session = () => undefined;
    this.#resizes.disconnect();
    this.#element.remove();
  }

  async #refresh(): Promise<void> {
    const session = this.#session();
    const resource = session?.scene && this.#choose(session.scene);
    if (!session || !resource || Math.min(this.#element.offsetWidth, this.#element.offsetHeight) < LEAST_SIDE) return;
    // The open inspector already shows this buffer's table of values, so only the plot is shown in the picture's place.
    const isOnlyPlot = !this.#inspectorPanel.hidden;
    const key = JSON.stringify([resource.name, "type" in resource && resource.type, isOnlyPlot]);
    if (this.#open?.key !== key) {
      const hadFocus = this.#choice.matches(":focus");
      const onChange = (): void => this.#refresher.hurry();
      this.#open = {
        key,
        panel: new BufferPanel(resource.name, { root: this.#root, onChange, tools: [this.#label], isOnlyPlot }),
      };
      this.#element.replaceChildren(this.#open.panel.element);
      if (hadFocus) this.#choice.focus();
    }
    // Errors are ignored: the pad itself reports a lost device, and the refresh runs again when the device is back.
    await this.#open.panel.refresh(session).catch(() => {});
  }

  #choose({ resources, output }: SceneInfo): SceneInfo["resources"][number] | undefined {
    const names = resources.filter(({ writtenBy }) => writtenBy.length > 0).map(({ name }) => name);
    setOptions(this.#choice, names, output);
    return resources.find(({ name }) => name === this.#choice.value);
  }
}
