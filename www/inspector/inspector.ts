/**
 * The inspector lists a pad's textures and buffers, and shows the chosen one. This chunk is fetched when first used.
 */

import type { FindingInfo } from "#debugger";
import type { SceneInfo, Slot } from "#wasm";
import type { CheckState } from "../debugger/checks.js";
import { adoptStyles, button, h } from "../dom.js";
import type { Session } from "../engine/session.js";
import { asFailure } from "../errors.js";
import type { Texel } from "../tracer/picker.js";
import { TracerUi } from "../tracer/ui.js";
import type { Location } from "../types.js";
import { FindingsPanel, summary } from "./findings.js";
import css from "./inspector.css";
import panelsCss from "./panels.css";
import { Refresher } from "./refresher.js";
import { portabilityPanel, timingPanel } from "./reports.js";
import { bufferItems, textureItem } from "./resources.js";
import { memory } from "./text.js";
import { TexturePanel } from "./texture.js";
import type { InspectorHost, Item, Panel } from "./types.js";

/**
 * The title of the panel of a check's findings. Panels are keyed by title, and a texture's or a buffer's title is its
 * WGSL name. This title contains a space, so it cannot clash with such a name.
 */
const FINDINGS = "Findings report";

export class Inspector {
  #parent: HTMLElement;
  #session: () => Session | undefined;
  #list = h("div", { class: "items", role: "group", "aria-label": "Resources and reports" });
  #tools = h("div", { class: "tracer-tools", role: "group", "aria-label": "Tracer" });
  #detail = h("div", { class: "detail" });
  #problem = h("p", { class: "problem", role: "status", hidden: true });
  #listed = "";
  #chosen: string | undefined;
  #open: { key: string; panel: Panel } | undefined;
  #refresher = new Refresher(() => this.#refreshOrComplain());
  #root: ShadowRoot;
  /** The cached descriptions of the shader's bindings. `scene` describes the loaded shader that they came from. */
  #slots: { scene: SceneInfo; list: Slot[] } | undefined;
  #check: CheckState | undefined;
  #findings: FindingsPanel;
  #tracerUi: TracerUi;
  /** The finding whose texels are to be highlighted once its texture's panel has opened. */
  #pointedAt: FindingInfo | undefined;

  /** Builds the inspector. `session` returns `undefined` while the pad must do no GPU work, as when off screen. */
  constructor(session: () => Session | undefined, host: InspectorHost) {
    const { root, inspectorPanel: parent } = host.view;
    for (const styles of [panelsCss, css]) adoptStyles(root, styles);
    this.#root = root;
    this.#parent = parent;
    this.#session = session;
    this.#tracerUi = new TracerUi(host, {
      choose: (title) => this.#choose(title),
      onChange: this.#onInput,
      onTexel: (texel) => this.#pointAt(texel),
    });
    this.#findings = new FindingsPanel({
      check: host.check,
      editorTexts: () => (host.pad.editable ? host.texts() : undefined),
      reveal: (place) => host.editor()?.reveal(place),
      showTexels: (finding) => {
        this.#pointedAt = finding;
        this.#choose(finding.texels?.texture);
      },
      trace: ({ entry, iteration, frame }, invocation, at) =>
        this.#tracerUi.trace({ by: { entry, iteration, invocation }, frame, at }),
    });
    const side = h("div", { class: "side" }, this.#findings.button, this.#tools, this.#list);
    parent.append(h("div", { class: "inspector" }, side, this.#detail), this.#problem, this.#tracerUi.element);
    // Put off the first refresh until the parent has been unhidden, because a hidden list cannot be scrolled.
    setTimeout(() => this.invalidate());
  }

  /** Schedules a refresh, because the pad's textures and buffers may have changed. */
  invalidate(): void {
    this.#refresher.request();
  }

  async #refreshOrComplain(): Promise<void> {
    this.#problem.textContent = await this.#refresh().then(
      () => "",
      (error: unknown) => asFailure(error).message,
    );
    this.#problem.hidden = !this.#problem.textContent;
  }

  /** Shows the state of a check, and switches to the findings panel when a check starts. */
  showCheck(state: CheckState | undefined): void {
    if (state?.kind === "running" && this.#check?.kind !== "running") this.#chosen = FINDINGS;
    this.#check = state;
    this.#findings.show(state);
    this.#onInput();
  }

  /** Closes the current trace. Call it when another shader has been loaded. */
  forgetTrace(): void {
    this.#tracerUi.forget();
  }

  destroy(): void {
    this.#session = () => undefined;
    this.#tracerUi.destroy();
    this.#parent.replaceChildren();
  }

  #onInput = (): void => this.#refresher.hurry();

  #choose(title: string | undefined): void {
    this.#chosen = title;
    this.#onInput();
  }

  /** Moves the texture panel's cursor to a texel, if that texel's texture is the one that is open. */
  #pointAt({ texture, x, y, z = 0 }: Texel): void {
    const panel = this.#open?.panel;
    if (panel instanceof TexturePanel && panel.texels.subresource().name === texture) panel.texels.pointAt(x, y, z);
  }

  async #refresh(): Promise<void> {
    const session = this.#session();
    if (!session?.scene) return;
    if (this.#slots?.scene !== session.scene)
      this.#slots = await session.run((runtime) => session.scene && { scene: session.scene, list: runtime.slots() });
    if (!this.#slots) return;
    const { scene, list: slots } = this.#slots;
    const found = (): FindingInfo[] => (this.#check?.kind === "done" ? this.#check.report.findings : []);
    const trace = (location: Location): void => this.#tracerUi.trace({ location });
    const [resources, others] = [
      scene.resources.flatMap((resource) =>
        "type" in resource ? bufferItems(resource, slots, this.#root, trace) : [textureItem(resource, found, trace)],
      ),
      reports(scene),
    ];
    const [listed, tools] = [[this.#findingsItem(), ...resources, ...others], this.#tracerUi.items(scene)];
    const all = [...listed, ...tools];
    const item =
      all.find(({ title }) => title === this.#chosen) ??
      all.find(({ title }) => title === (scene.picture ?? scene.output)) ??
      resources[0] ??
      others[0];
    if (!item) return;
    this.#showList(listed, item);
    this.#showTools(tools, item);
    const key = JSON.stringify([item.title, item.shape]);
    if (this.#open?.key !== key) {
      this.#open = { key, panel: item.open(this.#onInput) };
      this.#detail.replaceChildren(this.#open.panel.element);
      const entry = this.#list.children[listed.indexOf(item)];
      if (entry instanceof HTMLElement && !entry.matches(":focus"))
        this.#list.scrollTo(entry.offsetLeft - 40, entry.offsetTop - 80);
    }
    if (this.#pointedAt && this.#open.panel instanceof TexturePanel) this.#open.panel.pointAt(this.#pointedAt);
    this.#pointedAt = undefined;
    this.#tracerUi.refresh(session, item.title);
    await this.#open.panel.refresh(session);
  }

  #findingsItem(): Item {
    const line = this.#check ? summary(this.#check) : "Look for races and other faults";
    return { title: FINDINGS, lines: [line], shape: undefined, open: () => this.#findings };
  }

  #showList(all: Item[], chosen: Item): void {
    const listed = JSON.stringify(all);
    if (listed !== this.#listed) {
      const focused = [...this.#list.children].findIndex((entry) => entry.matches(":focus"));
      const entries = all.map((item) => this.#entry(item));
      this.#list.replaceChildren(...entries);
      entries[focused]?.focus();
    }
    this.#listed = listed;
    for (const [index, item] of all.entries())
      this.#list.children[index]?.setAttribute("aria-pressed", String(item === chosen));
  }

  /** Shows the buttons of the tracer's tools, which sit above the resource list so that they never scroll away. */
  #showTools(tools: Item[], chosen: Item): void {
    const make = ({ title, lines }: Item): HTMLElement =>
      button(lines.join(), () => this.#choose(title), { title, "aria-label": title });
    if (!this.#tools.firstChild) this.#tools.append(...tools.map(make));
    for (const [index, item] of tools.entries())
      this.#tools.children[index]?.setAttribute("aria-pressed", String(item === chosen));
  }

  #entry({ title, lines, takes }: Item): HTMLElement {
    const entry = button("", () => this.#choose(title), { "data-input": takes && title });
    entry.append(h("b", {}, title), ...lines.flatMap((line) => [" ", h("span", {}, line)]));
    return entry;
  }
}

function reports({ resources, entries, portability }: SceneInfo): Item[] {
  const total = resources.reduce((sum, { bytes }) => sum + bytes, 0);
  const needs = portability.length;
  return [
    {
      title: "GPU time",
      lines: [`${entries.length} ${entries.length === 1 ? "entry" : "entries"} · ${memory(total)} in all`],
      shape: entries,
      open: (onChange) => timingPanel(entries, onChange),
    },
    {
      title: "Portability report",
      lines: [needs ? `${needs} beyond the baseline` : "Runs on any device"],
      shape: portability,
      open: () => portabilityPanel(portability),
    },
  ];
}
