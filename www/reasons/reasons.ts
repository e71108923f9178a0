/** Keeps the reasons for a pad's blank output, and under an editor looks for them unasked. It is a chunk of its own. */

import { looksBlank } from "../debugger/blank.js";
import type { View } from "../element/view.js";
import type { Capture, Session } from "../engine/session.js";
import { areSame, type Texts } from "../project/texts.js";
import type { Diagnostic, Fix } from "../types.js";
import { ReasonsPanel } from "./panel.js";

/** After the last change, so that typing and dragging a slider start nothing. */
const PAUSE_MS = 400;
/** Between looks at a moving shader, whose picture may come after all. */
const SECOND_LOOK_MS = 1000;

type Work = (session: Session) => Promise<void>;

export interface ReasonsHost {
  view: View;
  /** Nothing while the pad must do no GPU work. */
  session(): Session | undefined;
  /** What the editor has, if there is an editor. */
  editorTexts(): Texts | undefined;
  apply(fix: Fix): void;
  reveal(reason: Diagnostic): void;
  onChange(): void;
}

export class Reasons {
  /** Of the pad as it is now. */
  list: Diagnostic[] = [];
  #host: ReasonsHost;
  #panel: ReasonsPanel;
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** What fell due while the pad was out of view. */
  #missed: Work | undefined;
  /** It is aborted when the pad changes. */
  #current = new AbortController();

  constructor(host: ReasonsHost) {
    this.#host = host;
    this.#panel = new ReasonsPanel(host);
  }

  /** The pad has changed. The panel stays until the next answer, unless its fixes are for another text. */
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

  async explain(capturing: Promise<Capture>, isAwaited = true): Promise<Diagnostic[]> {
    const before = this.#current.signal;
    const [capture, { reasonsFor }] = await Promise.all([capturing, import("../debugger/index.js")]);
    if (!isAwaited && before.aborted) return [];
    const { signal } = this.#current;
    this.#cancelLater();
    const reasons = await reasonsFor(capture, isAwaited ? undefined : signal);
    // One colour may be just what was meant.
    if (!signal.aborted)
      this.#show(
        reasons.filter(({ code }) => code !== "unexplained"),
        capture.request,
      );
    return structuredClone(reasons);
  }

  /** A buffer can look full and still be wrong, for a dispatch of the wrong shape. */
  async #lookUnasked(session: Session): Promise<void> {
    const { signal } = this.#current;
    const hasDrawn = await session.run((runtime) => runtime.hasDrawn());
    if (signal.aborted) return;
    if (!hasDrawn) return this.#later(SECOND_LOOK_MS, () => this.#lookUnasked(session));
    const isSuspect = session.scene?.output !== undefined || (await looksBlank(session));
    if (signal.aborted) return;
    if (isSuspect) await this.explain(session.capture(), false);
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

  /** The pad may have come into view. */
  catchUp(): void {
    const missed = this.#missed;
    if (missed) this.#later(PAUSE_MS, missed);
  }

  /** Nobody waits for the work, so nobody is told if it fails. */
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
