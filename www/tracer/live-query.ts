/** Keeps the result of a tracer query up to date as its inputs change, with one query running at a time. */

import type { Checkpoint } from "#debugger";
import { asFailure } from "../errors.js";
import type { InspectorHost } from "../inspector/types.js";
import type { Texts } from "../project/texts.js";
import type { FrameContext } from "./wording.js";

export interface Answer<T> extends FrameContext {
  result: T;
  /** The source texts of the shader that the result is about. */
  texts: Texts;
}

export class LiveQuery<T> {
  /** The result of the last tracer query that finished. It is kept while the next query runs. */
  answer: Answer<T> | undefined;
  /** The error message of the last query, or "" if it succeeded. */
  problem = "";
  #host: InspectorHost;
  #onChange: () => void;
  #wanted: { key: string; start(signal: AbortSignal): Promise<Answer<T>> } | undefined;
  #underWay: AbortController | undefined;
  #frame: number | undefined;

  constructor(host: InspectorHost, onChange: () => void) {
    this.#host = host;
    this.#onChange = onChange;
  }

  get isBusy(): boolean {
    return this.#underWay !== undefined;
  }

  /** Runs `query` on a frame, unless `key` and `frame` are the same as in the last call. */
  follow(key: unknown, frame: number | undefined, query: (checkpoint: Checkpoint) => Promise<T>): void {
    const text = JSON.stringify([key, frame]);
    if (text === this.#wanted?.key) return;
    // Abort a running query of another frame, because replaying up to that frame can take long.
    if (frame !== this.#frame) this.#underWay?.abort();
    this.#frame = frame;
    const start = (signal: AbortSignal): Promise<Answer<T>> =>
      this.#host.ask(async ({ at, texts }) => {
        const checkpoint = await at(frame, signal);
        return {
          frame: checkpoint.frame,
          shownFrame: checkpoint.shownFrame,
          asked: frame,
          texts,
          result: await query(checkpoint),
        };
      });
    this.#wanted = { key: text, start };
    if (!this.#underWay) this.#catchUp();
  }

  /** Sets a status element's text only if it differs, because a screen reader announces every change. */
  report(status: HTMLElement, text: string): void {
    if (text !== status.textContent) status.textContent = text;
    status.classList.toggle("failed", text === this.problem);
  }

  stop(): void {
    this.#underWay?.abort();
    this.#wanted = this.answer = undefined;
    this.problem = "";
  }

  async #catchUp(): Promise<void> {
    for (let done: unknown; this.#wanted && this.#wanted !== done; ) {
      const [wanted, own] = [this.#wanted, new AbortController()];
      [done, this.#underWay] = [wanted, own];
      this.#onChange();
      const [answer, problem] = await wanted.start(own.signal).then(
        (answer) => [answer, ""] as const,
        (error: unknown) => [undefined, asFailure(error).message] as const,
      );
      if (!own.signal.aborted) [this.answer, this.problem] = [answer, problem];
    }
    this.#underWay = undefined;
    this.#onChange();
  }
}
