/** The pause between refreshes, so that inspecting a running shader hardly slows it. */
const REST_MS = 150;

/** Throttles the refreshes of a view: they run one at a time, with a pause after each. */
export class Refresher {
  #refresh: () => Promise<void>;
  #isStale = false;
  #isBusy = false;
  /** Whether the user has acted since the last refresh began, so that the pause is cut short. */
  #isUrgent = false;

  /** `refresh` updates the view, and must not reject. */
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
