/** The one message at the foot of the page. */

import { button, h } from "../dom.js";
import { asFailure } from "../errors.js";
import { byId } from "../page.js";

const SHOWN_MS = 10_000;
let lastOutcome: Node | null = null;
let timer: ReturnType<typeof setTimeout> | undefined;

export function notify(text: string, actions: Record<string, () => void> = {}, isProblem = false): void {
  const notice = byId("notice");
  const close = (): void => notice.replaceChildren();
  const buttons = Object.entries({ ...actions, Dismiss: () => {} }).map(([label, act]) =>
    button(label, () => {
      close();
      act();
    }),
  );
  notice.replaceChildren(h("span", {}, text), ...buttons);
  notice.classList.toggle("problem", isProblem);
  clearTimeout(timer);
  if (!isProblem) timer = setTimeout(close, SHOWN_MS);
}

/** It stands only until the next attempt. */
export function notifyOutcome(text: string, isProblem: boolean): void {
  notify(text, {}, isProblem);
  lastOutcome = byId("notice").firstChild;
}

/** Runs what the user asked for. If it fails, says `lead` and why. */
export async function attempt(lead: string, work: () => unknown): Promise<boolean> {
  // What the last attempt said would be taken for this one's outcome.
  if (byId("notice").firstChild === lastOutcome) byId("notice").replaceChildren();
  try {
    await work();
    return true;
  } catch (error) {
    notifyOutcome(`${lead} ${asFailure(error).message}`, true);
    return false;
  }
}
