/** What the inspector's views share. */

import type { Session } from "../engine/session.js";

/** One layer or slice of one mip level. */
export interface Subresource {
  name: string;
  mip: number;
  layer: number;
}

export interface Panel {
  readonly element: HTMLElement;
  refresh(session: Session): Promise<void>;
}
