/** Shows notifications at the foot of the playground, one at a time. */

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

/** Shows the outcome of a user's action, in a notice that the next call to `attempt` clears. */
export function notifyOutcome(text: string, isProblem: boolean): void {
  notify(text, {}, isProblem);
  lastOutcome = byId("notice").firstChild;
}

/** Runs a user's action, and resolves to whether it succeeded. A failure is shown as `lead` and the error's message. */
export async function attempt(lead: string, work: () => unknown): Promise<boolean> {
  // Clear the previous action's notice, which would be mistaken for the outcome of this one.
  if (byId("notice").firstChild === lastOutcome) byId("notice").replaceChildren();
  try {
    await work();
    return true;
  } catch (error) {
    notifyOutcome(`${lead} ${asFailure(error).message}`, true);
    return false;
  }
}
