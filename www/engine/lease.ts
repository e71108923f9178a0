/** A pad's hold on the GPU: its runtime in wasm, and its place in the frame loop. */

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
  /** The guard has stopped a frame that no caller waits for. */
  onRunaway(error: unknown): void;
}

export class Lease implements Drawable {
  readonly runtime: Runtime;
  readonly connection: Connection;
  /** The settings that the runtime last got, as JSON. */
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
    // This frees the canvas's own textures.
    (this.#owner.canvas.getContext("webgpu") as { unconfigure(): void } | null)?.unconfigure();
  }

  get isLost(): boolean {
    return this.connection.isLost;
  }

  wake(): void {
    this.#loop.wake();
  }

  /** Time stands still over any gap in drawing. */
  forgetClock(): void {
    this.#lastDrawn = undefined;
  }

  wantsFrame(): boolean {
    const canDraw = !this.isLost && this.#owner.isVisible();
    const playing = this.#owner.isPlaying();
    if (canDraw && playing) {
      this.takeVideoFrames();
      // A video tells of no new frame in every browser, so it is watched.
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
        // It has no frame just now. The last one stays.
      }
    }
  }
}
