/** Keeps the reasons why a pad's output is blank. If the pad has an editor, they are sought after every change. */

import { looksBlank } from "../debugger/blank.js";
import type { View } from "../element/view.js";
import type { Handoff, Session } from "../engine/session.js";
import { areSame, type Texts } from "../project/texts.js";
import type { Diagnostic, Fix } from "../types.js";
import { ReasonsPanel } from "./panel.js";

/**
 * The delay from the pad's last change to the search for why its output is blank, so that typing or dragging a slider
 * starts no search.
 */
const PAUSE_MS = 400;
/** The interval at which an animated shader's blank output is tested again, since a picture may yet appear. */
const SECOND_LOOK_MS = 1000;

type Work = (session: Session) => Promise<void>;

export interface ReasonsHost {
  view: View;
  /** Returns the pad's session, or `undefined` while the pad must do no GPU work, as when it is off screen. */
  session(): Session | undefined;
  /** Returns the texts in the editor, or `undefined` if the pad has no editor. */
  editorTexts(): Texts | undefined;
  apply(fix: Fix): void;
  reveal(reason: Diagnostic): void;
  onChange(): void;
}

export class Reasons {
  /** The explanations found for the pad's blank or wrong output. Any change to the pad clears them. */
  list: Diagnostic[] = [];
  #host: ReasonsHost;
  #panel: ReasonsPanel;
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** The delayed work that fell due while the pad was out of view, to run when it is back. */
  #missed: Work | undefined;
  /** Aborted and replaced whenever the pad changes, to cancel a search for why the old output was blank. */
  #current = new AbortController();

  constructor(host: ReasonsHost) {
    this.#host = host;
    this.#panel = new ReasonsPanel(host);
  }

  /**
   * Drops the explanations of a blank output after the pad has changed, and schedules a new search for them. The panel
   * keeps showing the old ones meanwhile, unless the editor's text has changed.
   */
  reconsider(): void {
    this.#current.abort();
    this.#current = new AbortController();
    this.#cancelLater();
    const hadAny = this.list.length > 0;
    this.list = [];
    if (hadAny) this.#host.onChange();
    this.#panel.keepOnlyFor(this.#host.editorTexts());
    if (this.#host.editorTexts() !== undefined) this.#later(PAUSE_MS, (session) => this.#lookUnasked(session));
  }

  async explain(pendingHandoff: Promise<Handoff>, isAwaited = true): Promise<Diagnostic[]> {
    const before = this.#current.signal;
    const [handoff, { reasonsFor }] = await Promise.all([pendingHandoff, import("../debugger/index.js")]);
    if (!isAwaited && before.aborted) return [];
    const { signal } = this.#current;
    this.#cancelLater();
    const reasons = await reasonsFor(handoff, isAwaited ? undefined : signal);
    // Hide the result that says no cause was found, because an output of one colour may be what the author meant.
    if (!signal.aborted)
      this.#show(
        reasons.filter(({ code }) => code !== "unexplained"),
        handoff.request,
      );
    return structuredClone(reasons);
  }

  /**
   * Searches for the cause, without the user asking, if the picture looks blank. A shader whose output is a buffer is
   * always examined, since a dispatch of the wrong shape can leave the buffer full but wrong.
   */
  async #lookUnasked(session: Session): Promise<void> {
    const { signal } = this.#current;
    const hasDrawn = await session.run((runtime) => runtime.hasDrawn());
    if (signal.aborted) return;
    if (!hasDrawn) return this.#later(SECOND_LOOK_MS, () => this.#lookUnasked(session));
    const isSuspect = session.scene?.output !== undefined || (await looksBlank(session));
    if (signal.aborted) return;
    if (isSuspect) await this.explain(session.handOff(), false);
    else this.#show([], undefined);
  }

  #show(reasons: Diagnostic[], texts: Texts | undefined): void {
    const isNews = reasons.length + this.list.length > 0;
    this.list = reasons;
    this.#panel.show(areSame(texts, this.#host.editorTexts()) ? reasons : [], texts);
    if (isNews) this.#host.onChange();
    const { animated, picture } = this.#host.session()?.scene ?? {};
    if (animated && picture && reasons.some(({ code }) => code !== "dispatch-shape")) this.#lookAgain(texts);
  }

  #lookAgain(texts: Texts | undefined): void {
    this.#later(SECOND_LOOK_MS, async (session) => {
      const { signal } = this.#current;
      const isBlank = await looksBlank(session);
      if (signal.aborted) return;
      if (isBlank) this.#lookAgain(texts);
      else
        this.#show(
          this.list.filter(({ code }) => code === "dispatch-shape"),
          texts,
        );
    });
  }

  /** Schedules again any work that was missed while the pad was out of view. */
  catchUp(): void {
    const missed = this.#missed;
    if (missed) this.#later(PAUSE_MS, missed);
  }

  /** Runs `work` after `delay` ms, in place of any work already scheduled. No caller waits, so failures are ignored. */
  #later(delay: number, work: Work): void {
    this.#cancelLater();
    this.#timer = setTimeout(() => {
      const session = this.#host.session();
      if (session) work(session).catch(() => {});
      else this.#missed = work;
    }, delay);
  }

  #cancelLater(): void {
    clearTimeout(this.#timer);
    this.#missed = undefined;
  }
}
