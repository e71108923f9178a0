/** The inspector's panel that starts a check of the shader, and lists its findings. */

import type { FindingInfo, PlaceInfo, ReportInfo, UncheckedInfo } from "#debugger";
import type { CheckState } from "../debugger/checks.js";
import { button, h } from "../dom.js";
import { textOf } from "../project/files.js";
import { areSame, type Texts } from "../project/texts.js";
import type { Invocation } from "../types.js";
import { labelled } from "./text.js";
import type { Panel } from "./types.js";

const STAGES = { compiling: "Compiling…", running: "Running…", locating: "Finding the lines…" };
const PURPOSE = "Finds races, bad indices, undefined maths and more, on a copy of the pad.";
const BEHIND = " in the shader that is running, which is not the editor's text";

export interface CheckHost {
  check(frames: number): void;
  /** Returns the texts in the editor, or `undefined` if the pad has no editor. */
  editorTexts(): Texts | undefined;
  reveal(place: PlaceInfo): void;
  showTexels(finding: FindingInfo): void;
  /** Opens a trace of one of the finding's invocations, with the cursor at `place`. */
  trace(finding: FindingInfo, invocation: Invocation, place: PlaceInfo): void;
}

export class FindingsPanel implements Panel {
  readonly element: HTMLElement;
  #host: CheckHost;
  #state: CheckState | undefined;
  #frames = h("input", { type: "number", min: 1, max: 100_000, value: 3 });
  /** The Check button, which is placed outside the panel. It doubles as Cancel, so that it keeps the focus. */
  readonly button = button("Check", () =>
    this.#state?.kind === "running" ? this.#state.cancel() : this.#host.check(this.#frames.valueAsNumber),
  );
  #progress = h("progress", { "aria-label": "Progress of the check", hidden: true });
  #status = h("span", { role: "status" }, PURPOSE);
  #list = h("ul", { "aria-label": "Findings", tabindex: 0 });

  constructor(host: CheckHost) {
    this.#host = host;
    const tools = h("div", { class: "tools" }, labelled("Frames", this.#frames), this.#progress, this.#status);
    this.#frames.addEventListener("keydown", ({ key }) => key === "Enter" && this.button.click());
    this.element = h("div", { class: "findings" }, tools, this.#list);
  }

  async refresh(): Promise<void> {}

  show(state: CheckState | undefined): void {
    if (state === this.#state) return;
    this.#state = state;
    const progress = state?.kind === "running" ? state.progress : undefined;
    this.button.textContent = progress ? "Cancel" : "Check";
    if (state && "frames" in state && state.frames !== this.#frames.valueAsNumber)
      this.#frames.value = String(state.frames);
    this.#progress.hidden = !progress;
    if (progress?.stage === "compiling") this.#progress.removeAttribute("value");
    else this.#progress.value = progress?.fraction ?? 0;
    const isBehind = state?.kind === "done" && !areSame(state.texts, this.#host.editorTexts() ?? state.texts);
    const status = state ? summary(state) + (isBehind ? BEHIND : "") : PURPOSE;
    if (status !== this.#status.textContent) this.#status.textContent = status;
    this.#list.replaceChildren(...(state?.kind === "done" ? this.#rows(state.report, state.texts) : []));
  }

  #rows({ findings, unchecked }: ReportInfo, checked: Texts): HTMLElement[] {
    const texts = this.#host.editorTexts();
    const link = (place: PlaceInfo): HTMLElement => {
      const text = place.file ? `Line ${place.line} of ${place.file}` : `Line ${place.line}`;
      const canReveal = texts && areSame(texts, checked) && textOf(texts, place.file) !== undefined;
      return canReveal ? button(text, () => this.#host.reveal(place)) : h("span", {}, text);
    };
    const ofFinding = (finding: FindingInfo): HTMLElement => {
      const { severity, code, message, place, other, entry, frame, texels, invocation } = finding;
      return row(severity, `${severity}: ${code}`, message, [
        link(place),
        ...(other && (other.place.line !== place.line || other.place.file !== place.file) ? [link(other.place)] : []),
        ...(texels ? [button("Show texels", () => this.#host.showTexels(finding))] : []),
        ...(invocation ? [button("Trace", () => this.#host.trace(finding, invocation, place))] : []),
        ...(other ? [button("Trace the other", () => this.#host.trace(finding, other.invocation, other.place))] : []),
        h("span", {}, `in ${entry}, frame ${frame}`),
      ]);
    };
    const ofUnchecked = ({ place, reason }: UncheckedInfo): HTMLElement =>
      row("note", "not checked", reason, [link(place)]);
    return [...findings.map(ofFinding), ...unchecked.map(ofUnchecked)];
  }
}

function row(severity: string, title: string, message: string, details: HTMLElement[]): HTMLElement {
  return h("li", { "data-severity": severity }, h("div", {}, h("b", {}, title), ...details), h("p", {}, message));
}

export function summary(state: CheckState): string {
  if (state.kind === "running") return STAGES[state.progress.stage];
  if (state.kind === "failed") return state.message;
  const { findings, unchecked } = state.report;
  const counted = (count: number, noun: string): string[] => (count ? [`${count} ${noun}${count > 1 ? "s" : ""}`] : []);
  const parts = ["error", "warning", "note"].flatMap((severity) =>
    counted(findings.filter((finding) => finding.severity === severity).length, severity),
  );
  parts.push(...counted(unchecked.length, "part").map((part) => `${part} not checked`));
  return parts.length > 0 ? parts.join(", ") : `No problems found in ${counted(state.frames, "frame")}`;
}
