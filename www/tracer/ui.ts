/** Ties the tracer into the inspector: the trace panel under the code, and the Watch, Counts and Console panels. */

import type { InvocationInfo, LineInfo } from "#debugger";
import type { SceneInfo } from "#wasm";
import { adoptStyles } from "../dom.js";
import type { Session } from "../engine/session.js";
import type { InspectorHost, Item } from "../inspector/types.js";
import { chooserPanel } from "./chooser.js";
import type { Code } from "./code.js";
import { ConsolePanel } from "./console.js";
import { CountsPanel } from "./counts.js";
import { Dock } from "./dock.js";
import { Picker, type Texel } from "./picker.js";
import type { TraceTarget } from "./target.js";
import css from "./tracer.css";
import { WatchPanel } from "./watch.js";

/**
 * The titles of the tracer's panels. The inspector keys its panels by title, and titles a texture or a buffer with its
 * WGSL name. These titles contain spaces, so they cannot clash with such a name.
 */
const [CHOOSER, WATCH, COUNTS, CONSOLE] = [
  "Trace an invocation",
  "Watch a variable",
  "Counts by line",
  "Print console",
];

export interface TracerUiOwner {
  /** Switches the inspector to the panel with this title. */
  choose(title: string): void;
  onChange(): void;
  /** Called when the user clicks a texel in the picture. */
  onTexel(texel: Texel): void;
}

/** The state and the actions that the tracer's panels share. */
export interface PanelContext {
  host: InspectorHost;
  code: Code;
  onChange(): void;
  /** Returns the frame chosen for the trace, which all panels follow, or `undefined` for the frame on screen. */
  frame(): number | undefined;
  traced(): InvocationInfo | undefined;
  trace(target: TraceTarget): void;
}

export class TracerUi {
  #host: InspectorHost;
  #dock: Dock;
  #picker: Picker;
  #watch: WatchPanel;
  #counts: CountsPanel;
  #console: ConsolePanel;
  #scene: SceneInfo | undefined;
  /** Whether the Watch panel was just asked for, and has yet to be scrolled into view. */
  #isWatchWanted = false;
  #onEdit = (): void => this.#dock.render();

  constructor(host: InspectorHost, { choose, onChange, onTexel }: TracerUiOwner) {
    adoptStyles(host.view.root, css);
    this.#host = host;
    this.#dock = new Dock(host, {
      onTarget: onChange,
      watch: (at, name) => {
        this.#watch.watch(at, name);
        choose(WATCH);
        this.#isWatchWanted = true;
      },
    });
    this.#picker = new Picker(host.view.stage, (location) => {
      this.trace({ location });
      onTexel(location);
    });
    const context: PanelContext = {
      host,
      code: this.#dock.code,
      onChange,
      frame: () => this.#dock.target?.frame,
      traced: () => this.#dock.invocation,
      trace: (target) => this.trace(target),
    };
    [this.#watch, this.#counts, this.#console] = [
      new WatchPanel(context),
      new CountsPanel(context),
      new ConsolePanel(context),
    ];
    host.pad.addEventListener("edit", this.#onEdit);
  }

  /** The element that shows the traced code when the pad has no editor. */
  get element(): HTMLElement {
    return this.#dock.code.element;
  }

  /** Opens a trace, and pauses an animated shader so that the traced values hold still. */
  trace(target: TraceTarget): void {
    if (this.#scene?.animated) this.#host.pad.paused = true;
    const isByButton = this.#host.view.root.activeElement?.matches("button, form *");
    const wasClosed = !this.#dock.target;
    this.#dock.open(target);
    if (isByButton || wasClosed) this.#dock.reveal(isByButton === true);
  }

  forget(): void {
    this.#dock.open(undefined);
    this.#watch.forget();
  }

  /**
   * Returns the inspector's entries for the Trace, Watch, Counts and Console panels. Each is shown as a button, so its
   * `lines` holds only the button's label.
   */
  items({ entries }: SceneInfo): Item[] {
    const item = (title: string, label: string, open: Item["open"], shape?: unknown): Item => ({
      title,
      lines: [label],
      shape,
      open,
    });
    return [
      item(CHOOSER, "Trace", () => chooserPanel(entries, (target) => this.trace(target)), entries),
      item(WATCH, "Watch", () => this.#watch),
      item(COUNTS, "Counts", () => this.#counts),
      item(CONSOLE, "Console", () => this.#console),
    ];
  }

  /** Updates the trace, and closes the tracer's panels other than `chosen`, the title of the one that is open. */
  refresh({ scene, revision }: Session, chosen: string): void {
    this.#scene = scene;
    for (const [title, panel] of [
      [WATCH, this.#watch],
      [COUNTS, this.#counts],
      [CONSOLE, this.#console],
    ] as const)
      if (title !== chosen) panel.close();
    const onName = (name: string, at: LineInfo): void => this.#watch.watch(at, name);
    this.#dock.code.letChoose(chosen === WATCH ? { texts: this.#host.texts(), shown: onName } : undefined);
    if (this.#isWatchWanted && chosen === WATCH) {
      this.#isWatchWanted = false;
      this.#host.view.inspectorPanel.querySelector(".inspector")?.scrollIntoView({ block: "nearest" });
    }
    this.#dock.refresh(scene, revision);
    this.#picker.show(scene, this.#dock.origin?.location);
  }

  destroy(): void {
    this.#host.pad.removeEventListener("edit", this.#onEdit);
    for (const panel of [this.#watch, this.#counts, this.#console]) panel.close();
    this.#dock.destroy();
    this.#picker.destroy();
  }
}
