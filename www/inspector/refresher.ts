/** Between refreshes while a shader runs, so that looking at it hardly slows it. */
const REST_MS = 150;

/** Brings a view up to date, one refresh at a time and with a rest after each. */
export class Refresher {
  #refresh: () => Promise<void>;
  #isStale = false;
  #isBusy = false;
  /** Whether the user has done something since the last refresh, and so should not wait for the next. */
  #isUrgent = false;

  /** `refresh` must not reject. */
  constructor(refresh: () => Promise<void>) {
    this.#refresh = refresh;
  }

  async request(): Promise<void> {
    this.#isStale = true;
    if (this.#isBusy) return;
    this.#isBusy = true;
    while (this.#isStale) {
      this.#isStale = this.#isUrgent = false;
      await this.#refresh();
      const end = performance.now() + REST_MS;
      do await new Promise((resolve) => setTimeout(resolve, 10));
      while (!this.#isUrgent && performance.now() < end);
    }
    this.#isBusy = false;
  }

  hurry(): void {
    this.#isUrgent = true;
    this.request();
  }
}
