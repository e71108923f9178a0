/** Stores the files given to a draft's bindings in the browser, and restores them when the draft is opened again. */

import { isInAnyDraft, newDraftId } from "./drafts.js";
import type { Inputs } from "./inputs.js";
import { attempt, notify } from "./notice.js";
import { deleteFilesUnless, storedFile, storeFile } from "./stored.js";
import type { Workspace } from "./workspace.js";

export class KeptInputs {
  #workspace: Workspace;
  #inputs: Inputs;
  /** The bindings whose stored files have not been restored yet. A missing binding may reappear after an edit. */
  #owed = new Set<string>();
  #draws = true;

  constructor(workspace: Workspace, inputs: Inputs) {
    this.#workspace = workspace;
    this.#inputs = inputs;
    workspace.pad.addEventListener("load", () => this.#giveOwed());
    // Delete the images and data files in IndexedDB that no saved draft refers to. A file that another tab is adding is
    // safe, because its draft is saved first.
    deleteFilesUnless(isInAnyDraft).catch(() => {});
  }

  /**
   * Records which bindings of the draft being opened have images or data in browser storage, to be restored once it has
   * loaded. If `draws` is false, restoring them runs no frame.
   */
  expect(names: string[], draws: boolean): void {
    this.#owed = new Set(names);
    this.#draws = draws;
  }

  async keep(name: string, file: File): Promise<void> {
    const [workspace, key] = [this.#workspace, newDraftId()];
    this.#owed.delete(name);
    workspace.keep({ inputs: { ...workspace.sketch.inputs, [name]: key } });
    await storeFile(key, file).catch(() =>
      notify(`The draft does not keep ${file.name}: this browser's storage is full or blocked.`, {}, true),
    );
  }

  #giveOwed(): void {
    const { pad, sketch } = this.#workspace;
    const owed = this.#owed;
    const give = async (name: string, key: string): Promise<void> => {
      const file = await storedFile(key);
      if (owed !== this.#owed || sketch.inputs?.[name] !== key) return;
      if (!file) throw new Error("This browser no longer has it. Drop it again.");
      await this.#inputs.give(name, file, this.#draws);
    };
    const giveAll = async (): Promise<void> => {
      // Restore the files in the order in which they were first given, because the first image sets the resolution.
      for (const [name, key] of Object.entries(sketch.inputs ?? {})) {
        if (pad.resources.some((resource) => resource.name === name) && owed.delete(name))
          await attempt(`The draft's file for ${name} could not be used.`, () => give(name, key));
      }
    };
    giveAll();
  }
}
