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
  onOpen: ((sketch: Sketch, draws: boolean) => void) | undefined;
  #draft: Draft | undefined;
  /** Whether the sketch's parameters are still waiting for its source to compile. */
  #owesParams = false;
  /** Whether time is to start once the sketch compiles. Any sooner, it would run the shader before it. */
  #owesPlay = false;

  constructor(pad: TexelPad) {
    this.pad = pad;
    pad.addEventListener("edit", () => this.keep({ source: pad.source, ...this.#project() }));
    for (const type of ["load", "error"]) pad.addEventListener(type, () => this.#keepFilesUsed());
    pad.addEventListener("paramchange", ({ detail }) =>
      this.change({ params: { ...this.sketch.params, [detail.name]: detail.value } }),
    );
    pad.addEventListener("load", () => {
      this.#giveOwedParams();
      if (this.#owesPlay) pad.play();
      this.#owesPlay = false;
    });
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

  /** Of a folder it has what has been used or changed. Nothing goes again, since a slip in an import must not lose a file. */
  #project(): Pick<Sketch, "files" | "defines"> {
    const { files, defines, used } = this.pad.project;
    const { folder, sketch } = this.#draft ?? {};
    const isKept = ([path, text]: [string, string]): boolean =>
      path !== sketch?.path && (used.includes(path) || sketch?.files?.[path] !== undefined || folder?.[path] !== text);
    return { files: Object.fromEntries(Object.entries(files).filter(isKept)), defines };
  }

  #keepFilesUsed(): void {
    const { files = {} } = this.#project();
    if (Object.keys(files).some((path) => this.sketch.files?.[path] === undefined)) this.change({ files });
  }

  /** With only the files that are used, if that is known. */
  get sketchToShare(): Sketch {
    const { used, wgsl } = this.pad.project;
    const files = Object.entries(this.sketch.files ?? {}).filter(([path]) => wgsl === undefined || used.includes(path));
    return { ...this.sketch, files: Object.fromEntries(files) };
  }

  openFolder(folder: Record<string, string>, path: string, note: string): Promise<void> {
    const sketch = { name: nameOf(path), source: folder[path] ?? "", params: {}, path };
    return this.openDraft({ id: SCRATCH, savedAt: 0, sketch, folder }, true, note);
  }

  async addFiles(added: Record<string, string>): Promise<void> {
    const files = { ...this.pad.project.files, ...added };
    this.keep({ files: { ...this.sketch.files, ...added } });
    // The pad shows the error, if there still is one.
    await this.pad.load(this.pad.source, { keep: true, guard: true, files }).catch(() => {});
  }

  /** Takes the texts from the disk as an edit, so parameters and state stay. */
  async takeSaved(texts: Pick<Sketch, "source" | "files" | "toy">): Promise<void> {
    const before = this.#draft;
    if (before && before.id !== SCRATCH) {
      this.#draft = { ...before, id: SCRATCH, sketch: { ...before.sketch } };
      if (before.sketch.source !== texts.source)
        notify("The file was saved. What you typed here is among the drafts, under Examples.");
    }
    this.change(texts);
    const { source, ...options } = texts;
    // The pad shows the error, if there is one.
    await this.pad.load(source, { ...options, keep: true, guard: true }).catch(() => {});
  }

  /** Another file of the project takes the main one's place, in the same draft. */
  async chooseMain(path: string): Promise<void> {
    const { sketch, folder } = this.#draft ?? {};
    if (!this.#draft || !sketch) return;
    const texts = Object.entries({ ...sketch.files, [sketch.path ?? sketch.name]: sketch.source });
    const others = texts.filter(([other]) => other !== path);
    const source = sketch.files?.[path] ?? folder?.[path] ?? "";
    const name = sketch.path === undefined || sketch.name === nameOf(sketch.path) ? nameOf(path) : sketch.name;
    this.#draft.sketch = { ...sketch, name, source, path, files: Object.fromEntries(others), params: {} };
    await this.openDraft(this.#draft);
  }

  open(sketch: Sketch, draw = true): Promise<void> {
    return this.openDraft({ id: SCRATCH, savedAt: 0, sketch }, draw);
  }

  /** With `draw` false, not even the first frame runs. */
  async openDraft(draft: Draft, draw = true, note = ""): Promise<void> {
    const before = this.#draft;
    const { name, source, params, width, height, toy, path, files, defines } = draft.sketch;
    const hadChanges = before && (before.id !== SCRATCH || Object.keys(before.sketch.params).length > 0);
    if (hadChanges && before.id + before.savedAt !== draft.id + draft.savedAt) {
      notify(`Opened ${name}.${note}`, { "Go back": () => this.openDraft(before) });
    } else if (note) notify(`Opened ${name}.${note}`);
    // The first sketch may be held after a crash, and a save to the disk brings no new one.
    if (before && before !== draft && !draft.onDisk) this.#forgetPause();
    this.onOpen?.(draft.sketch, draw);
    this.#draft = draft;
    this.change({});
    byId<HTMLInputElement>("name").value = name;
    byId<HTMLInputElement>("width").value = String(width ?? "");
    byId<HTMLInputElement>("height").value = String(height ?? "");

    this.#owesParams = false;
    const options = {
      ...draft.onDisk,
      draw,
      toy,
      path,
      files: { ...draft.folder, ...files },
      defines,
      guard: draw || ("watch" as const),
    };
    await this.pad.load(source, { ...options, params }).catch(async ({ diagnostics }: TexelpadError) => {
      // The pad shows the error. If a parameter is to blame, the source may run without it.
      this.#owesParams = Object.keys(params).length > 0;
      if (this.#owesParams && !isRunaway(diagnostics)) await this.pad.load(source, options).catch(() => {});
    });
  }

  /** Play and Pause were meant for the sketch before. This one starts as a new pad would. */
  #forgetPause(): void {
    const startsPaused = matchMedia("(prefers-reduced-motion: reduce)").matches;
    if (startsPaused) this.pad.pause();
    this.#owesPlay = this.pad.paused && !startsPaused;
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
      const download = (): void => {
        const { name, source, files } = draft.sketch;
        for (const [path, text] of [[name, source], ...Object.entries(files ?? {})] as const)
          saveFile(new Blob([text]), nameOf(path));
      };
      notify("The draft is not saved: this browser's storage is full or blocked.", { Download: download }, true);
    }
  }
}

function nameOf(path: string): string {
  return path.split("/").at(-1) ?? path;
}
