/** The loads that were overtaken before a pad had any shader. If the last load fails, one of them stands in. */

import type { LoadRequest } from "./loading.js";

export class Overtaken {
  #requests: Promise<LoadRequest>[] = [];

  add(request: Promise<LoadRequest>): void {
    this.#requests.push(request);
  }

  clear(): void {
    this.#requests = [];
  }

  /** Tries them from the newest, until one loads. Once `signal` aborts, the rest are left for the load that did it. */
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
