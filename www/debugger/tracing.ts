/**
 * Runs a pad's trace, watch and profile queries one at a time. Between queries it caches the compiled tracing shader,
 * and a copy of the pad's textures and buffers.
 */

import type { Checkpoint, Tracer } from "#debugger";
import type { State } from "#wasm";
import type { Handoff } from "../engine/session.js";
import { asFailure } from "../errors.js";
import { Frames } from "./frames.js";
import { debuggerOn, rethrow } from "./wasm.js";

export type Query<T> = (frames: Frames) => Promise<T>;

/**
 * A cached copy of a pad's textures and buffers, with the frame that was last traced from it. `revision` is the pad's
 * change counter when the copy was made.
 */
interface CachedState {
  revision: number;
  state: State | undefined;
  last?: { frame: unknown; checkpoint: Checkpoint };
}

export class Tracing {
  #queue: Promise<unknown> = Promise.resolve();
  #compiled: { scene: number | undefined; tracer: Tracer } | undefined;
  #cached: CachedState | undefined;

  ask<T>(pendingHandoff: Promise<Handoff>, query: Query<T>): Promise<T> {
    return this.#enqueue(async () => {
      const handoff = await pendingHandoff;
      const cached = this.#cache(handoff);
      const { source, project, linked } = handoff.request;
      const answer = query(
        new Frames({ source, project, linked }, (frame, signal) => this.#checkpoint(handoff, cached, frame, signal)),
      );
      return answer.catch((error: unknown) => rethrow(error, handoff.connection, "trace"));
    });
  }

  /** Frees the cached copy of the pad's GPU state. Call it when the pad's contents have changed. */
  forget(): void {
    if (this.#cached) this.#enqueue(async () => this.#release());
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

  #cache({ revision, state }: Handoff): CachedState {
    if (this.#cached?.revision === revision) {
      state?.free();
      return this.#cached;
    }
    this.#release();
    this.#cached = { revision, state };
    return this.#cached;
  }

  #release(): void {
    this.#cached?.last?.checkpoint.free();
    this.#cached?.state?.free();
    this.#cached = undefined;
  }

  async #checkpoint(
    { connection, request }: Handoff,
    cached: CachedState,
    frame: unknown,
    signal?: AbortSignal,
  ): Promise<Checkpoint> {
    if (cached.last && cached.last.frame === frame) return cached.last.checkpoint;
    const handles = cached.state?.handles();
    if (!this.#compiled || this.#compiled.scene !== handles?.scene) {
      const tracer = await (await debuggerOn(connection)).tracer(request);
      this.#compiled?.tracer.free();
      this.#compiled = { scene: handles?.scene, tracer };
    }
    const onProgress = (): void => signal?.throwIfAborted();
    const checkpoint = await this.#compiled.tracer.checkpoint({ params: request.params, handles, frame, onProgress });
    cached.last?.checkpoint.free();
    cached.last = { frame, checkpoint };
    return checkpoint;
  }
}
