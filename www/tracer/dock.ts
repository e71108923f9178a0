/** The panel under the code that shows one trace, and steps through it. */

import type { LineInfo } from "#debugger";
import type { SceneInfo } from "#wasm";
import { button, h } from "../dom.js";
import type { TraceNotes } from "../editor/notes.js";
import type { InspectorHost } from "../inspector/types.js";
import { Code } from "./code.js";
import { lineEnds } from "./ends.js";
import { type Answer, Follower } from "./follower.js";
import { Stepper } from "./stepper.js";
import { storesOf } from "./stores.js";
import { type Found, find, firstCursor, type Subject, sourceOf } from "./subject.js";
import { Values } from "./values.js";
import { counted, frameText, invocationText, lineText, locationText } from "./wording.js";

export interface DockOwner {
  /** Called when the panel starts tracing something else, or is closed. */
  onSubject(): void;
  watch(at: LineInfo, name: string): void;
}

export class Dock {
  readonly code: Code;
  subject: Subject | undefined;
  #host: InspectorHost;
  #owner: DockOwner;
  #follower: Follower<Found>;
  #scene: SceneInfo | undefined;
  #shown: Answer<Found> | undefined;
  #cursor = 0;
  /** The history for the Back button: the earlier traces, each with its cursor position. */
  #earlier: [Subject, number][] = [];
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
    this.#follower = new Follower(host, () => this.render());
    this.#values = new Values({
      watch: owner.watch,
      follow: (read, scalar) => this.#goOn(this.#shown && sourceOf(this.#shown.result, read, scalar)),
    });
    this.#frame.addEventListener("change", () => {
      const frame = this.#frame.value === "" ? undefined : this.#frame.valueAsNumber;
      this.#change({ ...this.subject, frame, writer: undefined });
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
  get invocation(): Subject["by"] {
    return this.#shown?.result.steps?.by;
  }

  /** What the user first chose to trace, before following any value back to its writer. */
  get origin(): Subject | undefined {
    return this.#earlier[0]?.[0] ?? this.subject;
  }

  open(subject: Subject | undefined): void {
    this.#earlier = [];
    this.#change(subject);
  }

  /** Scrolls the trace panel into view. `takesFocus` also focuses it, for a user who may be on the keyboard. */
  reveal(takesFocus: boolean): void {
    if (takesFocus) this.#element.focus({ preventScroll: true });
    this.#element.scrollIntoView({ block: "nearest" });
  }

  refresh(scene: SceneInfo | undefined, revision: number): void {
    const { subject } = this;
    this.#scene = scene;
    if (subject) this.#follower.follow([subject, revision], subject.frame, (moment) => find(subject, moment));
    this.code.draw();
  }

  #change(subject: Subject | undefined): void {
    const hadFocus = this.#element.matches(":focus-within") && !this.#frame.matches(":focus");
    this.subject = subject;
    this.#frame.value = String(subject?.frame ?? "");
    if (!subject) this.#follower.stop();
    this.render();
    // Move the focus to the panel itself, because the focused child is about to be replaced.
    if (hadFocus) this.#element.focus({ preventScroll: true });
    this.#owner.onSubject();
  }

  #goOn(subject: Subject | undefined): void {
    if (!subject || !this.subject) return;
    this.#earlier.push([this.subject, this.#cursor]);
    this.#change(subject);
  }

  #goBack(): void {
    const [subject, cursor] = this.#earlier.pop() ?? [];
    this.#resumesAt = cursor;
    this.#change(subject);
  }

  render(): void {
    const { subject } = this;
    const { answer, problem, isBusy } = this.#follower;
    this.#element.hidden = !subject;
    this.#back.hidden = this.#earlier.length === 0;
    const isCurrent = JSON.stringify(answer?.result.subject) === JSON.stringify(subject);
    this.#element.ariaBusy = String(!isCurrent && !problem);
    this.#title.textContent = subject?.location
      ? locationText(subject.location, isCurrent ? answer?.result.writers?.name : undefined)
      : subject?.by
        ? invocationText(subject.by)
        : "";
    const status = answer && isCurrent ? this.#remarks(answer).join(". ") : (!isBusy && problem) || "Tracing…";
    this.#follower.report(this.#status, status);
    if (answer !== this.#shown) this.#take(answer);
    else this.code.draw();
  }

  #remarks({ result: { steps, writers, store }, texts, ...about }: Answer<Found>): string[] {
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
    ].filter((remark) => typeof remark === "string");
  }

  /** Shows a new trace result. If it is a rerun of the same trace, the cursor stays on its step. */
  #take(answer: Answer<Found> | undefined): void {
    const [before, now] = [this.#shown?.result, answer?.result];
    this.#shown = answer;
    this.#frame.placeholder = String(answer?.frame ?? "");
    const actions = {
      change: (subject: Subject) => this.#change(subject),
      goOn: (subject: Subject) => this.#goOn(subject),
      check: this.#host.check,
    };
    this.#stores.replaceChildren(...(answer ? storesOf(answer.result, answer.frame, this.#scene, actions) : []));
    const isSame = before?.subject === now?.subject;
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
    this.#follower.stop();
    this.code.destroy();
  }
}
