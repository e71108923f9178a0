/**
 * Keeps the load requests that were superseded while the pad had no shader yet. If the newest load fails, they are
 * tried instead, so that the pad still has a shader to run.
 */

import type { LoadRequest } from "./loading.js";

export class FallbackLoads {
  #requests: Promise<LoadRequest>[] = [];

  add(request: Promise<LoadRequest>): void {
    this.#requests.push(request);
  }

  clear(): void {
    this.#requests = [];
  }

  /**
   * Tries the load requests that were superseded earlier, newest first, until one succeeds. If `signal` aborts, the
   * remaining ones are kept for later.
   */
  async loadNewest(load: (request: Promise<LoadRequest>) => Promise<void>, signal: AbortSignal): Promise<void> {
    for (const request of this.#requests.toReversed()) {
      try {
        return await load(request);
      } catch {
        if (signal.aborted) return;
        this.#requests.pop();
      }
    }
  }
}
