/** A part of a pad whose code is fetched only once it is wanted. */
export class Lazy<Part extends { destroy(): void }> {
  part: Part | undefined;
  #fetch: () => Promise<() => Part>;
  #isWanted = false;

  /** `fetch` resolves to the way to make the part. */
  constructor(fetch: () => Promise<() => Part>) {
    this.#fetch = fetch;
  }

  /** Resolves to whether the part has just been made. */
  async want(isWanted: boolean): Promise<boolean> {
    if (isWanted === this.#isWanted) return false;
    this.#isWanted = isWanted;
    this.part?.destroy();
    this.part = undefined;
    const make = isWanted && (await this.#fetch());
    if (!make || !this.#isWanted || this.part) return false;
    this.part = make();
    return true;
  }
}
