/** Keeps the playground's `<texel-pad>` and the current draft in sync. */

import { isRunaway } from "../errors.js";
import { saveFile } from "../media/save.js";
import { byId } from "../page.js";
import type { TexelPad, TexelpadError } from "../texelpad.js";
import { type Draft, newDraftId, SCRATCH, saveDraft } from "./drafts.js";
import { notify } from "./notice.js";
import type { Sketch } from "./sketch.js";

export class Workspace {
  readonly pad: TexelPad;
  /** Whether the current draft's latest state has been saved to storage. */
  isSaved = true;
  /** The edited drafts that could not be saved to storage. They can still be opened until the page closes. */
  readonly unsaved = new Set<Draft>();
  /** Called just before another shader is opened. `draws` says whether its first frame will run. */
  onOpen: ((sketch: Sketch, draws: boolean) => void) | undefined;
  #draft: Draft | undefined;
  /** Whether the opened shader's saved parameter values still have to be applied, once its source compiles. */
  #owesParams = false;
  /** Whether to start playing once the newly opened shader has compiled. Starting sooner would run the previous one. */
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

  /** Applies changes and makes a temporary draft permanent, so that opening an example does not overwrite it. */
  keep(changes: Partial<Sketch>): void {
    if (this.#draft?.id === SCRATCH) this.#draft.id = newDraftId();
    this.change(changes);
  }

  /**
   * Returns the files and defines to save in the draft. Of an opened folder, only the files that were ever imported or
   * edited are saved. None is dropped later, so that a typo in an import cannot lose a file.
   */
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

  /**
   * The shader and settings for a share link, without the files that it does not import. If its imports could not be
   * resolved, all the files stay.
   */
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
    // The rejection is ignored, because the pad shows the error itself.
    await this.pad.load(this.pad.source, { keep: true, guard: true, files }).catch(() => {});
  }

  /** Loads texts that were saved on disk as an edit, so that the parameters and the simulation's state are kept. */
  async takeSaved(texts: Pick<Sketch, "source" | "files" | "toy">): Promise<void> {
    const before = this.#draft;
    if (before && before.id !== SCRATCH) {
      this.#draft = { ...before, id: SCRATCH, sketch: { ...before.sketch } };
      if (before.sketch.source !== texts.source)
        notify("The file was saved. What you typed here is among the drafts, under Examples.");
    }
    this.change(texts);
    const { source, ...options } = texts;
    // The rejection is ignored, because the pad shows the error itself.
    await this.pad.load(source, { ...options, keep: true, guard: true }).catch(() => {});
  }

  /** Makes another file of the project the main file, within the same draft. */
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

  /** Makes a draft the current one and loads it. With `draw` false, not even its first frame runs. */
  async openDraft(draft: Draft, draw = true, note = ""): Promise<void> {
    const before = this.#draft;
    const { name, source, params, width, height, toy, path, files, defines } = draft.sketch;
    const hadChanges = before && (before.id !== SCRATCH || Object.keys(before.sketch.params).length > 0);
    if (hadChanges && before.id + before.savedAt !== draft.id + draft.savedAt) {
      notify(`Opened ${name}.${note}`, { "Go back": () => this.openDraft(before) });
    } else if (note) notify(`Opened ${name}.${note}`);
    // Reset the pause state, except for the first sketch (which may be paused after a crash) or a reload from disk.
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
      // The pad shows the error. A saved parameter may be the cause, so try once more without the parameters.
      this.#owesParams = Object.keys(params).length > 0;
      if (this.#owesParams && !isRunaway(diagnostics)) await this.pad.load(source, options).catch(() => {});
    });
  }

  /** Resets the pause state for a newly opened shader: it plays, unless the user prefers reduced motion. */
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
        // Drop a saved value whose parameter an edit has removed or given another type.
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
