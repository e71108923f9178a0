/** Declares `Source`: an image or data from the user, which is not yet converted to what its binding takes. */

import type { BufferSlot, TextureSlot } from "#wasm";
import type { Upload } from "../engine/recipe.js";
import type { Capabilities, Diagnostic } from "../types.js";

export interface Fitted {
  upload: Upload;
  notes: Pick<Diagnostic, "severity" | "code" | "message">[];
}

export type Source = { label?: string | undefined } & (
  | { kind: "texture"; fit(slot: TextureSlot, device: Capabilities): Promise<Fitted> }
  | { kind: "buffer"; fit(slot: BufferSlot): Promise<Fitted> }
);
