/** The one message at the foot of the page. */

import { button, h } from "../dom.js";
import { asFailure } from "../errors.js";
import { byId } from "../page.js";

const SHOWN_MS = 10_000;
let lastFailure: Node | null = null;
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

/** Runs what the user asked for. If it fails, says `lead` and why. */
export async function attempt(lead: string, work: () => unknown): Promise<boolean> {
  // What the last attempt said would be taken for this one's outcome.
  if (byId("notice").firstChild === lastFailure) byId("notice").replaceChildren();
  try {
    await work();
    return true;
  } catch (error) {
    notify(`${lead} ${asFailure(error).message}`, {}, true);
    lastFailure = byId("notice").firstChild;
    return false;
  }
}
