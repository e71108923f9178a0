/** The types that the inspector's panels share. */

import type { ChannelStatistics, ChannelValue } from "#wasm";
import type { Query } from "../debugger/tracing.js";
import type { Editor } from "../editor/editor.js";
import type { View } from "../element/view.js";
import type { Session } from "../engine/session.js";
import type { Texts } from "../project/texts.js";
import type { TextureResource } from "../types.js";
import type { Framing } from "./viewport.js";

export interface InspectorHost {
  pad: HTMLElement & { paused: boolean; editable: boolean };
  /** Returns the source and the project files as last loaded or typed. */
  texts(): Texts;
  view: View;
  check(frames: number): void;
  ask<T>(query: Query<T>): Promise<T>;
  editor(): Editor | undefined;
}

/** Identifies one layer or depth slice of one mip level of a texture. */
export interface Subresource {
  name: string;
  mip: number;
  layer: number;
}

/** The display range: the values that are drawn as black and as white, which the histogram also spans. */
export interface Bounds {
  low: number;
  high: number;
}

/** The data behind a texture view: a texture on the GPU, or a watched variable's value in every invocation. */
export interface TexelSource {
  readonly texture: TextureResource;
  /** A value that changes whenever the texels may have changed. */
  readonly revision: unknown;
  statistics(request: Subresource & Bounds): Promise<ChannelStatistics[]>;
  /** Renders the requested view to RGBA bytes, and also returns the channels of the texel under the cursor. */
  look(
    request: Subresource & Bounds & Framing & { channel: number | undefined },
    cursor: [number, number],
  ): Promise<[Uint8Array<ArrayBuffer>, ChannelValue[]]>;
}

export interface Item {
  title: string;
  lines: string[];
  /** Whether the item is a binding that accepts a dropped file. */
  takes?: boolean;
  /** A key for the panel's layout, compared as JSON. The open panel is rebuilt only when the key changes. */
  shape: unknown;
  open(onChange: () => void): Panel;
}

export interface Panel {
  readonly element: HTMLElement;
  refresh(session: Session): Promise<void>;
}
