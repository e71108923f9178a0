/** What the inspector's views share. */

import type { ChannelStatistics, ChannelValue } from "#wasm";
import type { Question } from "../debugger/tracing.js";
import type { Editor } from "../editor/editor.js";
import type { View } from "../element/view.js";
import type { Session } from "../engine/session.js";
import type { Texts } from "../project/texts.js";
import type { TextureResource } from "../types.js";
import type { Framing } from "./viewport.js";

export interface InspectorHost {
  pad: HTMLElement & { paused: boolean; editable: boolean };
  /** As last loaded or typed. */
  texts(): Texts;
  view: View;
  check(frames: number): void;
  ask<T>(question: Question<T>): Promise<T>;
  editor(): Editor | undefined;
}

/** One layer or slice of one mip level. */
export interface Subresource {
  name: string;
  mip: number;
  layer: number;
}

/** The values that show as black and as white, and that the histogram spans. */
export interface Bounds {
  low: number;
  high: number;
}

/** What a texture's panel shows: a texture on the GPU, or a watched value. */
export interface TexelSource {
  readonly texture: TextureResource;
  /** It changes whenever the texels may have. */
  readonly revision: unknown;
  statistics(request: Subresource & Bounds): Promise<ChannelStatistics[]>;
  /** RGBA bytes, and the texel under the cursor. */
  look(
    request: Subresource & Bounds & Framing & { channel: number | undefined },
    cursor: [number, number],
  ): Promise<[Uint8Array<ArrayBuffer>, ChannelValue[]]>;
}

export interface Item {
  title: string;
  lines: string[];
  /** Whether it is a binding that a file can be dropped on. */
  takes?: boolean;
  /** A panel is kept for as long as this stays the same. */
  shape: unknown;
  open(onChange: () => void): Panel;
}

export interface Panel {
  readonly element: HTMLElement;
  refresh(session: Session): Promise<void>;
}
