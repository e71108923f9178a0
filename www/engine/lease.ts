/** A lease owns what one pad holds while it uses the GPU: its wasm runtime, and its place in the frame loop. */

import { type Batch, Runtime } from "#wasm";
import { DEFAULT_DELTA } from "../generated/constants.js";
import type { Connection, Loss } from "./device.js";
import { type Drawable, FrameLoop } from "./loop.js";

export interface LeaseOwner {
  readonly canvas: HTMLCanvasElement;
  isPlaying(): boolean;
  isVisible(): boolean;
  videos(): Iterable<[string, HTMLVideoElement]>;
  onDraw(): void;
  onLoss(loss: Loss): void;
  /** Called when the loop guard has stopped an endless loop in an animation frame, which no caller awaits. */
  onRunaway(error: unknown): void;
}

export class Lease implements Drawable {
  readonly runtime: Runtime;
  readonly connection: Connection;
  /** The settings last given to the runtime, as JSON, to detect changes. */
  configured = "";
  #owner: LeaseOwner;
  #loop: FrameLoop;
  #lastDrawn: number | undefined;
  #videoTimes = new WeakMap<HTMLVideoElement, number>();
  #onLoss = (loss: Loss): void => this.#owner.onLoss(loss);

  constructor(connection: Connection, owner: LeaseOwner) {
    this.runtime = new Runtime(connection.device, owner.canvas);
    this.#owner = owner;
    this.connection = connection;
    this.#loop = FrameLoop.of(connection);
    this.#loop.drawables.add(this);
    connection.listeners.add(this.#onLoss);
  }

  close(): void {
    this.connection.listeners.delete(this.#onLoss);
    this.#loop.drawables.delete(this);
    this.runtime.dispose();
    // Unconfiguring the context frees the canvas's own textures.
    (this.#owner.canvas.getContext("webgpu") as { unconfigure(): void } | null)?.unconfigure();
  }

  get isLost(): boolean {
    return this.connection.isLost;
  }

  wake(): void {
    this.#loop.wake();
  }

  /** Forgets when the last frame was drawn, so that the shader's time does not jump after a gap in drawing. */
  forgetClock(): void {
    this.#lastDrawn = undefined;
  }

  wantsFrame(): boolean {
    const canDraw = !this.isLost && this.#owner.isVisible();
    const playing = this.#owner.isPlaying();
    if (canDraw && playing) {
      this.takeVideoFrames();
      // Keep the loop awake to poll any video, because not every browser has an event for a new video frame.
      if (!this.#owner.videos()[Symbol.iterator]().next().done) this.wake();
    }
    const wanted = canDraw && this.runtime.wantsFrame(playing);
    if (!wanted) this.forgetClock();
    return wanted;
  }

  draw(batch: Batch, now: number): void {
    const delta = this.#lastDrawn === undefined ? DEFAULT_DELTA : (now - this.#lastDrawn) / 1000;
    const playing = this.#owner.isPlaying();
    this.runtime.tick(batch, playing ? delta : undefined);
    this.#lastDrawn = playing ? now : undefined;
    this.#owner.onDraw();
  }

  onSubmitted(): void {
    this.runtime.readReport()?.catch((error: unknown) => this.isLost || this.#owner.onRunaway(error));
  }

  takeVideoFrames(): void {
    for (const [name, video] of this.#owner.videos()) {
      if (video.seeking || this.#videoTimes.get(video) === video.currentTime) continue;
      try {
        this.runtime.refreshImage(name);
        this.#videoTimes.set(video, video.currentTime);
      } catch {
        // The video has no frame ready, so the texture keeps the last one.
      }
    }
  }
}
