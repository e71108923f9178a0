/** Keeps the loads that a later load aborted before the pad had any shader, as fallbacks in case that one fails. */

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
   * Tries the kept loads, newest first, until one succeeds. If `signal` aborts, the rest are kept for the next load.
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
