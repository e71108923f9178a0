/** Sketches in the browser's storage. Each has a key of its own, so saving one cannot harm another. */

import type { LoadOptions } from "../types.js";
import { parseSketch, type Sketch, serialize } from "./sketch.js";

const PREFIX = "texelpad.draft.";

/** The one draft that the user has neither typed in nor named. The next such sketch takes its place. */
export const SCRATCH = "scratch";

export interface Draft {
  id: string;
  savedAt: number;
  sketch: Sketch;
  /** All the shaders of the folder that it came from, as they were read. They are not stored. */
  folder?: Record<string, string>;
  /** Where `texelpad open` serves its inputs. That is not stored either. */
  onDisk?: Pick<LoadOptions, "baseUrl" | "images" | "buffers">;
}

/** The newest first. What cannot be read is left where it is. */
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

/** It looks in those that a newer texelpad wrote, too. */
export function isInAnyDraft(text: string): boolean {
  return Object.keys(localStorage).some((key) => key.startsWith(PREFIX) && localStorage.getItem(key)?.includes(text));
}

export function newDraftId(): string {
  return crypto.getRandomValues(new Uint32Array(2)).join("-");
}

/** Throws if storage is full or blocked. A draft that another tab has changed is saved beside it. */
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
