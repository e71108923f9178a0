/** Holds an optional part of the UI, such as the editor, whose code is fetched only when the part is wanted. */
export class Lazy<Part extends { destroy(): void }> {
  part: Part | undefined;
  #fetch: () => Promise<() => Part>;
  #isWanted = false;

  /** `fetch` imports the part's code, and resolves to a function that creates the part. */
  constructor(fetch: () => Promise<() => Part>) {
    this.#fetch = fetch;
  }

  /** Creates or destroys the part, as `isWanted` says. Resolves to whether this call created it. */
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
