/** The panel under the code that shows one trace, and steps through it. */

import type { LineInfo } from "#debugger";
import type { SceneInfo } from "#wasm";
import { button, h } from "../dom.js";
import type { TraceNotes } from "../editor/notes.js";
import type { InspectorHost } from "../inspector/types.js";
import { Code } from "./code.js";
import { lineEnds } from "./ends.js";
import { type Answer, LiveQuery } from "./live-query.js";
import { Stepper } from "./stepper.js";
import { storesOf } from "./stores.js";
import { find, firstCursor, sourceOf, type TraceResult, type TraceTarget } from "./target.js";
import { Values } from "./values.js";
import { counted, frameText, invocationText, lineText, locationText } from "./wording.js";

export interface DockOwner {
  /** Called when the panel starts tracing something else, or is closed. */
  onTarget(): void;
  watch(at: LineInfo, name: string): void;
}

export class Dock {
  readonly code: Code;
  target: TraceTarget | undefined;
  #host: InspectorHost;
  #owner: DockOwner;
  #liveQuery: LiveQuery<TraceResult>;
  #scene: SceneInfo | undefined;
  #shown: Answer<TraceResult> | undefined;
  #cursor = 0;
  /** The history for the Back button: the earlier traces, each with its cursor position. */
  #earlier: [TraceTarget, number][] = [];
  #resumesAt: number | undefined;

  #title = h("b");
  #status = h("span", { role: "status" });
  #frame = h("input", {
    type: "number",
    min: 0,
    max: 100_000,
    "aria-label": "Frame to trace",
    title: "Replays from the start up to this frame. Leave it empty for the frame that is shown",
  });
  #back = button("Back", () => this.#goBack(), { title: "To the trace that led here" });
  #stepper = new Stepper((index) => this.#moveTo(index));
  #stores = h("div", { class: "stores", role: "group", "aria-label": "Stores" });
  #values: Values;
  #element: HTMLElement;

  constructor(host: InspectorHost, owner: DockOwner) {
    this.#host = host;
    this.#owner = owner;
    this.#liveQuery = new LiveQuery(host, () => this.render());
    this.#values = new Values({
      watch: owner.watch,
      follow: (read, scalar) => this.#goOn(this.#shown && sourceOf(this.#shown.result, read, scalar)),
    });
    this.#frame.addEventListener("change", () => {
      const frame = this.#frame.value === "" ? undefined : this.#frame.valueAsNumber;
      this.#change({ ...this.target, frame, writer: undefined });
    });
    const close = button("Close", () => this.open(undefined), { "aria-label": "Close the trace" });
    const tools = h("span", { class: "end" }, this.#back, h("label", {}, "Frame", this.#frame), close);
    this.#element = h(
      "section",
      { class: "dock", "aria-label": "Trace", hidden: true, tabindex: -1 },
      h("div", { class: "heading" }, h("div", {}, this.#title, " ", this.#status), tools),
      this.#stepper.element,
      h("div", { class: "panes" }, this.#stores, this.#values.element),
    );
    this.code = new Code(host, this.#element);
  }

  /** The shader invocation whose steps are shown. */
  get invocation(): TraceTarget["by"] {
    return this.#shown?.result.steps?.by;
  }

  /** What the user first chose to trace, before following any value back to its writer. */
  get origin(): TraceTarget | undefined {
    return this.#earlier[0]?.[0] ?? this.target;
  }

  open(target: TraceTarget | undefined): void {
    this.#earlier = [];
    this.#change(target);
  }

  /** Scrolls the trace panel into view. `takesFocus` also focuses it, for a user who may be on the keyboard. */
  reveal(takesFocus: boolean): void {
    if (takesFocus) this.#element.focus({ preventScroll: true });
    this.#element.scrollIntoView({ block: "nearest" });
  }

  refresh(scene: SceneInfo | undefined, revision: number): void {
    const { target } = this;
    this.#scene = scene;
    if (target) this.#liveQuery.follow([target, revision], target.frame, (checkpoint) => find(target, checkpoint));
    this.code.draw();
  }

  #change(target: TraceTarget | undefined): void {
    const hadFocus = this.#element.matches(":focus-within") && !this.#frame.matches(":focus");
    this.target = target;
    this.#frame.value = String(target?.frame ?? "");
    if (!target) this.#liveQuery.stop();
    this.render();
    // Move the focus to the panel itself, because the focused child is about to be replaced.
    if (hadFocus) this.#element.focus({ preventScroll: true });
    this.#owner.onTarget();
  }

  #goOn(target: TraceTarget | undefined): void {
    if (!target || !this.target) return;
    this.#earlier.push([this.target, this.#cursor]);
    this.#change(target);
  }

  #goBack(): void {
    const [target, cursor] = this.#earlier.pop() ?? [];
    this.#resumesAt = cursor;
    this.#change(target);
  }

  render(): void {
    const { target } = this;
    const { answer, problem, isBusy } = this.#liveQuery;
    this.#element.hidden = !target;
    this.#back.hidden = this.#earlier.length === 0;
    const isCurrent = JSON.stringify(answer?.result.target) === JSON.stringify(target);
    this.#element.ariaBusy = String(!isCurrent && !problem);
    this.#title.textContent = target?.location
      ? locationText(target.location, isCurrent ? answer?.result.writers?.name : undefined)
      : target?.by
        ? invocationText(target.by)
        : "";
    const status = answer && isCurrent ? this.#statusParts(answer).join(". ") : (!isBusy && problem) || "Tracing…";
    this.#liveQuery.report(this.#status, status);
    if (answer !== this.#shown) this.#take(answer);
    else this.code.draw();
  }

  #statusParts({ result: { steps, writers, store }, texts, ...about }: Answer<TraceResult>): string[] {
    const gap = steps?.gaps[0] ?? writers?.gaps[0];
    return [
      frameText(about),
      steps && steps.cut > 0 && `The last ${counted(steps.cut, "step")} did not fit`,
      steps?.cut === 0 &&
        writers &&
        store === undefined &&
        "The steps are from a second run, in which it stored something else: that depends on which invocations come first",
      this.code.isAheadOf(texts) && "This is the shader that is running, which is not the editor's text",
      gap && `On ${lineText(gap.place)}, ${gap.reason}`,
    ].filter((part) => typeof part === "string");
  }

  /** Shows a new trace result. If it is a rerun of the same trace, the cursor stays on its step. */
  #take(answer: Answer<TraceResult> | undefined): void {
    const [before, now] = [this.#shown?.result, answer?.result];
    this.#shown = answer;
    this.#frame.placeholder = String(answer?.frame ?? "");
    const actions = {
      change: (target: TraceTarget) => this.#change(target),
      goOn: (target: TraceTarget) => this.#goOn(target),
      check: this.#host.check,
    };
    this.#stores.replaceChildren(...(answer ? storesOf(answer.result, answer.frame, this.#scene, actions) : []));
    const isSame = before?.target === now?.target;
    const kept = isSame && before?.walk ? now?.walk?.counterpart(before.walk, this.#cursor) : this.#resumesAt;
    this.#resumesAt = undefined;
    this.#cursor = now?.walk && kept !== undefined ? now.walk.stopFrom(kept) : now ? firstCursor(now) : 0;
    this.#showCursor(!isSame);
    if (!isSame)
      this.#stores.scrollTop = this.#stores.querySelector<HTMLElement>('[aria-pressed="true"]')?.offsetTop ?? 0;
  }

  #moveTo(index: number): void {
    this.#cursor = index;
    this.#showCursor(true);
  }

  #showCursor(scrolls: boolean): void {
    const { texts, result } = this.#shown ?? {};
    const { walk, steps } = result ?? {};
    this.#stepper.show(walk, this.#cursor);
    this.#values.show(walk, this.#cursor);
    const at = walk?.events[this.#cursor]?.site.at;
    const notes =
      walk &&
      ((file: string | undefined): TraceNotes => ({
        ends: lineEnds(walk, this.#cursor, file, (index) => this.#moveTo(index)),
        idle: steps?.idle.filter((stretch) => stretch.file === file) ?? [],
        current: at?.file === file ? at?.line : undefined,
      }));
    this.code.showTrace(texts && notes && { texts, shown: notes });
    if (scrolls && at) this.code.scrollTo(at);
  }

  destroy(): void {
    this.#liveQuery.stop();
    this.code.destroy();
  }
}
