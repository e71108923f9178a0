/** Parses `--allow`, which accepts findings in shaders that cannot be given an `@allow`. */

import { ALLOWED_CODES } from "../www/generated/constants.js";
import { type Flags, wrongValue } from "./flags.js";
import type { Message } from "./report/messages.js";

const APP_ERROR = "app-error";

export class Allowances {
  #given: string[];

  constructor(flags: Flags) {
    this.#given = flags.all("allow");
    const wrong = this.#given.find((text) => text !== APP_ERROR && !ALLOWED_CODES.includes(text.replace(/:.+/s, "")));
    const wanted = `CODE or CODE:LABEL, where CODE is one of ${ALLOWED_CODES.join(", ")}, or else ${APP_ERROR}`;
    if (wrong !== undefined) throw wrongValue("allow", wrong, wanted);
  }

  /** The allowances that a capture's check applies itself, dispatch by dispatch. */
  get forCaptures(): string[] {
    return this.#given.filter((text) => text !== APP_ERROR);
  }

  /** Whether a message is accepted. A shader in a file has no labels, so the name of its entry stands for one. */
  covers({ code, entry }: Message & { entry?: string }): boolean {
    return this.#given.includes(code) || (entry !== undefined && this.#given.includes(`${code}:${entry}`));
  }
}
