/** Gathers what the recorders in an app's pages, frames and workers report into one capture. */

import { fileOf } from "../../www/recorder/file.js";
import type { AppError, Dispatch, Ending, Step } from "../../www/recorder/schema.js";

const MOST_EXCEPTIONS = 100;

/** An entry of the index, as far as the command looks into it. */
interface Entry {
  realm?: number;
  id?: number;
  steps?: Step[];
  text?: string;
  error?: AppError;
  ending?: Ending;
}

export class Draft {
  /** How many dispatches have been submitted. */
  dispatches = 0;
  /** The limit that a recorder has met, if one has. */
  ending: Ending | undefined;
  readonly errors: AppError[] = [];
  #entries = new Map<string, Entry>();
  #data = new Map<number, Buffer<ArrayBuffer>[]>();
  /** The realm of each entry whose dispatches are still being read back. */
  #unsettled = new Map<string, number>();

  /** Takes a message of the script in a realm, which is a page, a frame or a worker. */
  take(realm: number, message: string): void {
    if (!message.startsWith("{")) {
      if (!this.#data.has(realm)) this.#data.set(realm, []);
      this.#data.get(realm)?.push(Buffer.from(message, "base64"));
      return;
    }
    const entry: Entry = { realm, ...JSON.parse(message) };
    const key = `${realm} ${entry.id}`;
    if (entry.ending?.limit) this.ending ??= entry.ending;
    if (entry.error) this.errors.push(entry.error);
    if (entry.ending || entry.error) return;
    this.dispatches += dispatchesIn(entry).length - dispatchesIn(this.#entries.get(key)).length;
    this.#entries.set(key, entry);
    if (dispatchesIn(entry).some(({ problem }) => problem === "unsettled")) this.#unsettled.set(key, realm);
    else this.#unsettled.delete(key);
  }

  addError(error: AppError): void {
    if (this.errors.length < MOST_EXCEPTIONS || error.kind !== "exception") this.errors.push(error);
  }

  isWaitingFor(realm: number): boolean {
    return [...this.#unsettled.values()].includes(realm);
  }

  /** Replaces the stack of each dispatch and each error by what `change` makes of it. */
  async changeStacks(change: (stack: string) => Promise<string>): Promise<void> {
    const entries = [...this.#entries.values()];
    const keys = new Set(entries.flatMap((entry) => dispatchesIn(entry).map(({ stack }) => `${entry.realm} ${stack}`)));
    for (const key of keys) {
      const entry = this.#entries.get(key);
      if (entry?.text) entry.text = await change(entry.text);
    }
    for (const error of this.errors) if (error.stack) error.stack = await change(error.stack);
  }

  /** Returns the pieces of the file. Each realm kept to the limit by itself, so together they may have passed it. */
  file(ending: Ending, mostDispatches: number): Uint8Array[] {
    let [count, offset] = [0, 0];
    const isWithinLimit = ({ kind }: Step): boolean => (kind === "dispatch" ? count++ : count) < mostDispatches;
    const entries: object[] = [...this.#entries.values()].map((it) => ({
      ...it,
      steps: it.steps?.filter(isWithinLimit),
    }));
    for (const [realm, data] of this.#data) {
      entries.push({ realm, dataOffset: offset });
      for (const { length } of data) offset += length;
    }
    const errors = this.errors.map((error) => ({ error: { ...error, message: wellFormed(error.message) } }));
    const all = [...entries, ...errors, { ending }].map((entry) => JSON.stringify(entry));
    return fileOf(all, [...this.#data.values()].flat());
  }
}

function dispatchesIn(entry: Entry | undefined): Dispatch[] {
  return entry?.steps?.filter((step) => step.kind === "dispatch") ?? [];
}

function wellFormed(text: string): string {
  return Buffer.from(text).toString();
}
