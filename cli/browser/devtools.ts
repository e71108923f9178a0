/** Speaks Chromium's DevTools protocol over the browser's debugging pipe, as far as recording an app needs it. */

import type { Readable, Writable } from "node:stream";

/** The parameters of an event or the result of a command, whose shape the caller states. */
type Fields = Record<string, unknown>;

interface Incoming {
  id?: number;
  method?: string;
  sessionId?: string;
  params?: Fields;
  result?: Fields;
}

export class DevTools {
  #commands: Writable;
  #lastId = 0;
  #waiting = new Map<number, (result: Fields | undefined) => void>();
  #listeners = new Map<string, (params: never, session: string) => void>();

  constructor(commands: Writable, replies: Readable) {
    this.#commands = commands.on("error", () => {});
    // Each message is JSON that ends with a zero byte.
    let pieces: Buffer[] = [];
    replies.on("error", () => {});
    replies.on("data", (chunk: Buffer) => {
      for (let end = chunk.indexOf(0); end >= 0; end = chunk.indexOf(0)) {
        this.#take(JSON.parse(Buffer.concat([...pieces, chunk.subarray(0, end)]).toString()));
        [pieces, chunk] = [[], chunk.subarray(end + 1)];
      }
      pieces.push(chunk);
    });
  }

  /**
   * Sends a command to a target's session, or else to the browser. It resolves to `undefined` if the command fails, as
   * any may once its target has gone. It never resolves if the target hangs.
   */
  send<Result = Fields>(method: string, params: object = {}, sessionId?: string): Promise<Result | undefined> {
    const id = ++this.#lastId;
    this.#commands.write(`${JSON.stringify({ id, method, params, sessionId })}\0`);
    return new Promise((resolve) => this.#waiting.set(id, resolve as (result: Fields | undefined) => void));
  }

  /** Sets the one listener of an event. */
  on<Params>(event: string, listener: (params: Params, session: string) => void): void {
    this.#listeners.set(event, listener);
  }

  #take({ id, method = "", sessionId = "", params, result }: Incoming): void {
    if (id === undefined) this.#listeners.get(method)?.(params as never, sessionId);
    else {
      this.#waiting.get(id)?.(result);
      this.#waiting.delete(id);
    }
  }
}
