/** Keeps the pad and the current draft in step. */

import { isRunaway } from "../errors.js";
import { saveFile } from "../media/save.js";
import { byId } from "../page.js";
import type { TexelPad, TexelpadError } from "../texelpad.js";
import { type Draft, newDraftId, SCRATCH, saveDraft } from "./drafts.js";
import { notify } from "./notice.js";
import type { Sketch } from "./sketch.js";

export class Workspace {
  readonly pad: TexelPad;
  /** Whether storage has the draft as it is now. */
  isSaved = true;
  /** Typed text that storage refused. It can still be opened until the page closes. */
  readonly unsaved = new Set<Draft>();
  /** Another sketch is about to be loaded. */
  onOpen: (() => void) | undefined;
  #draft: Draft | undefined;
  /** Whether the sketch's parameters are still waiting for its source to compile. */
  #owesParams = false;

  constructor(pad: TexelPad) {
    this.pad = pad;
    pad.addEventListener("edit", () => this.keep({ source: pad.source }));
    pad.addEventListener("paramchange", ({ detail }) =>
      this.change({ params: { ...this.sketch.params, [detail.name]: detail.value } }),
    );
    pad.addEventListener("load", () => this.#giveOwedParams());
    addEventListener("beforeunload", (event) => this.unsaved.size > 0 && event.preventDefault());
  }

  get sketch(): Sketch {
    return this.#draft?.sketch ?? { name: "shader.wgsl", source: "", params: {} };
  }

  change(changes: Partial<Sketch>): void {
    this.#draft ??= { id: newDraftId(), savedAt: 0, sketch: this.sketch };
    const { width, height } = Object.assign(this.#draft.sketch, changes);
    Object.assign(this.pad, { width, height });
    this.#save(this.#draft);
  }

  /** A change that makes the sketch the user's own, so that the next example does not take its place. */
  keep(changes: Partial<Sketch>): void {
    if (this.#draft?.id === SCRATCH) this.#draft.id = newDraftId();
    this.change(changes);
  }

  open(sketch: Sketch, draw = true): Promise<void> {
    return this.openDraft({ id: SCRATCH, savedAt: 0, sketch }, draw);
  }

  /** With `draw` false, not even the first frame runs. */
  async openDraft(draft: Draft, draw = true): Promise<void> {
    const before = this.#draft;
    const { name, source, params, width, height, toy } = draft.sketch;
    const hadChanges = before && (before.id !== SCRATCH || Object.keys(before.sketch.params).length > 0);
    if (hadChanges && before.id + before.savedAt !== draft.id + draft.savedAt) {
      notify(`Opened ${name}.`, { "Go back": () => this.openDraft(before) });
    }
    this.onOpen?.();
    this.#draft = draft;
    this.change({});
    byId<HTMLInputElement>("name").value = name;
    byId<HTMLInputElement>("width").value = String(width ?? "");
    byId<HTMLInputElement>("height").value = String(height ?? "");

    this.#owesParams = false;
    const options = { draw, toy, guard: draw || ("watch" as const) };
    await this.pad.load(source, { ...options, params }).catch(async ({ diagnostics }: TexelpadError) => {
      // The pad shows the error. If a parameter is to blame, the source may run without it.
      this.#owesParams = Object.keys(params).length > 0;
      if (this.#owesParams && !isRunaway(diagnostics)) await this.pad.load(source, options).catch(() => {});
    });
  }

  #giveOwedParams(): void {
    if (!this.#owesParams) return;
    this.#owesParams = false;
    const { params } = this.sketch;
    this.change({ params: {} });
    for (const [name, value] of Object.entries(params)) {
      try {
        this.pad.setParam(name, value);
      } catch {
        // An edit has removed it, or changed its type.
      }
    }
  }

  #save(draft: Draft): void {
    try {
      saveDraft(draft);
      this.unsaved.delete(draft);
      this.isSaved = true;
    } catch {
      this.isSaved = false;
      if (draft.id === SCRATCH || this.unsaved.has(draft)) return;
      this.unsaved.add(draft);
      const download = (): void => saveFile(new Blob([draft.sketch.source]), draft.sketch.name);
      notify("The draft is not saved: this browser's storage is full or blocked.", { Download: download }, true);
    }
  }
}
