/** The objects that cross to and from `src/web/inspect.rs`, and what the inspector's views share. */

import type { Session } from "../engine/session.js";

/** One layer or slice of one mip level. */
export interface Subresource {
  name: string;
  mip: number;
  layer: number;
}

export interface ChannelStatistics {
  /** Minimum, maximum and mean of the finite values, if there are any. */
  summary?: [number, number, number];
  nan: number;
  infinite: number;
  histogram: number[];
}

export interface ChannelValue {
  /** The integer that a norm format stores. */
  stored?: number;
  value: number;
}

export interface TablePage {
  names: string[];
  length: number;
  isCut: boolean;
  columns: { name: string; type: string; isFloat: boolean }[];
  rows: { label: string; cells: number[][] }[];
}

export interface Panel {
  readonly element: HTMLElement;
  refresh(session: Session): Promise<void>;
}
