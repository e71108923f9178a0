/** Stores the playground's drafts in `localStorage`. Each has its own key, so that saving one cannot harm another. */

import type { LoadOptions } from "../types.js";
import { parseSketch, type Sketch, serialize } from "./sketch.js";

const PREFIX = "texelpad.draft.";

/** The id of the temporary draft for a shader that the user has not edited or named. The next one overwrites it. */
export const SCRATCH = "scratch";

export interface Draft {
  id: string;
  savedAt: number;
  sketch: Sketch;
  /** Every shader of the folder that the draft was opened from, by path, as first read. This field is not stored. */
  folder?: Record<string, string>;
  /** The URLs at which `texelpad open` serves the shader and its inputs. This field is not stored. */
  onDisk?: Pick<LoadOptions, "baseUrl" | "images" | "buffers">;
}

/** Lists the stored drafts, newest first. A draft that cannot be parsed is skipped, but not deleted. */
export function listDrafts(): Draft[] {
  try {
    const ids = Object.keys(localStorage)
      .filter((key) => key.startsWith(PREFIX))
      .map((key) => key.slice(PREFIX.length));
    return ids.flatMap((id) => readDraft(id) ?? []).sort((a, b) => b.savedAt - a.savedAt);
  } catch {
    return [];
  }
}

function readDraft(id: string): Draft | undefined {
  try {
    const json = localStorage.getItem(PREFIX + id) ?? "";
    return { id, savedAt: Number(JSON.parse(json).savedAt) || 0, sketch: parseSketch(json) };
  } catch {
    return undefined;
  }
}

/** Returns whether any stored draft's raw JSON contains `text`, including drafts in a newer format. */
export function isInAnyDraft(text: string): boolean {
  return Object.keys(localStorage).some((key) => key.startsWith(PREFIX) && localStorage.getItem(key)?.includes(text));
}

export function newDraftId(): string {
  return crypto.getRandomValues(new Uint32Array(2)).join("-");
}

/** Saves a draft, under a new id if another tab has changed it meanwhile. Throws if storage is full or blocked. */
export function saveDraft(draft: Draft): void {
  const stored = readDraft(draft.id);
  if (draft.id !== SCRATCH && stored && stored.savedAt !== draft.savedAt) draft.id = newDraftId();
  const savedAt = Date.now();
  localStorage.setItem(PREFIX + draft.id, serialize(draft.sketch, { savedAt }));
  draft.savedAt = savedAt;
}

export function deleteDraft({ id }: Draft): void {
  localStorage.removeItem(PREFIX + id);
}
