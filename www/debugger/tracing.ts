/** Runs a pad's tracer queries one at a time, and caches the compiled tracer and the GPU state between them. */

import type { Moment, Tracer } from "#debugger";
import type { State } from "#wasm";
import type { Handoff } from "../engine/session.js";
import { asFailure } from "../errors.js";
import { Frames } from "./frames.js";
import { debuggerOn, rethrow } from "./wasm.js";

export type Question<T> = (frames: Frames) => Promise<T>;

/** A cached copy of a pad's GPU state at one revision, with the frame that was last traced from it. */
interface Held {
  revision: number;
  state: State | undefined;
  last?: { frame: unknown; moment: Moment };
}

export class Tracing {
  #queue: Promise<unknown> = Promise.resolve();
  #compiled: { scene: number | undefined; tracer: Tracer } | undefined;
  #held: Held | undefined;

  ask<T>(pendingHandoff: Promise<Handoff>, question: Question<T>): Promise<T> {
    return this.#enqueue(async () => {
      const handoff = await pendingHandoff;
      const held = this.#hold(handoff);
      const { source, project, linked } = handoff.request;
      const answer = question(
        new Frames({ source, project, linked }, (frame, signal) => this.#moment(handoff, held, frame, signal)),
      );
      return answer.catch((error: unknown) => rethrow(error, handoff.connection, "trace"));
    });
  }

  /** Frees the cached copy of the pad's GPU state. Call it when the pad's contents have changed. */
  forget(): void {
    if (this.#held) this.#enqueue(async () => this.#release());
  }

  /** Frees the tracer and the cached GPU state, once the queries under way have been answered. */
  close(): void {
    this.#enqueue(async () => {
      this.#release();
      this.#compiled?.tracer.free();
      this.#compiled = undefined;
    });
  }

  #enqueue<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(work).catch((error: unknown) => Promise.reject(asFailure(error)));
    this.#queue = result.catch(() => {});
    return result;
  }

  #hold({ revision, state }: Handoff): Held {
    if (this.#held?.revision === revision) {
      state?.free();
      return this.#held;
    }
    this.#release();
    this.#held = { revision, state };
    return this.#held;
  }

  #release(): void {
    this.#held?.last?.moment.free();
    this.#held?.state?.free();
    this.#held = undefined;
  }

  async #moment({ connection, request }: Handoff, held: Held, frame: unknown, signal?: AbortSignal): Promise<Moment> {
    if (held.last && held.last.frame === frame) return held.last.moment;
    const handles = held.state?.handles();
    if (!this.#compiled || this.#compiled.scene !== handles?.scene) {
      const tracer = await (await debuggerOn(connection)).tracer(request);
      this.#compiled?.tracer.free();
      this.#compiled = { scene: handles?.scene, tracer };
    }
    const onProgress = (): void => signal?.throwIfAborted();
    const moment = await this.#compiled.tracer.moment({ params: request.params, handles, frame, onProgress });
    held.last?.moment.free();
    held.last = { frame, moment };
    return moment;
  }
}
