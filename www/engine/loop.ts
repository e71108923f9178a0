/** Runs the one animation loop that all pads share. The loop sleeps whenever no pad has anything to draw. */

import type { Batch } from "#wasm";
import type { Connection } from "./device.js";

/** The most frames queued on the GPU: one is encoded while the one before runs, and more would only add lag. */
const MOST_FRAMES_IN_FLIGHT = 2;

export interface Drawable {
  wantsFrame(): boolean;
  draw(batch: Batch, now: number): void;
  /** Called after the commands from `draw` have been submitted to the GPU. */
  onSubmitted(): void;
}

export class FrameLoop {
  static #loops = new WeakMap<Connection, FrameLoop>();

  readonly drawables = new Set<Drawable>();
  #connection: Connection;
  #isScheduled = false;
  #framesInFlight = 0;

  static of(connection: Connection): FrameLoop {
    const loop = FrameLoop.#loops.get(connection) ?? new FrameLoop(connection);
    FrameLoop.#loops.set(connection, loop);
    return loop;
  }

  private constructor(connection: Connection) {
    this.#connection = connection;
  }

  wake(): void {
    if (this.#isScheduled || this.#framesInFlight >= MOST_FRAMES_IN_FLIGHT) return;
    this.#isScheduled = true;
    requestAnimationFrame((now) => this.#frame(now));
  }

  #frame(now: number): void {
    this.#isScheduled = false;
    const due = [...this.drawables].filter((drawable) => drawable.wantsFrame());
    if (due.length === 0) return;

    const { device } = this.#connection;
    const batch = device.batch();
    try {
      for (const drawable of due) drawable.draw(batch, now);
    } finally {
      batch.free();
    }
    for (const drawable of due) drawable.onSubmitted();
    this.#framesInFlight++;
    const landed = (): void => {
      this.#framesInFlight--;
      this.wake();
    };
    device.idle().then(landed, landed);
    this.wake();
  }
}
