/** Runs a pad's checks, traces and explanations of blank output, and fetches the code for each on first use. */

import type { Checks } from "../debugger/checks.js";
import type { Query, Tracing } from "../debugger/tracing.js";
import type { Handoff, Session } from "../engine/session.js";
import { asFailure } from "../errors.js";
import type { Reasons, ReasonsHost } from "../reasons/reasons.js";
import type { CheckOptions, CheckResult, Diagnostic } from "../types.js";

export interface DebuggedPad {
  readonly session: Session | undefined;
  call<T>(work: (session: Session) => Promise<T>): Promise<T>;
}

export class Debugging {
  checks: Checks | undefined;
  tracing: Tracing | undefined;
  reasons: Reasons | undefined;
  #pad: DebuggedPad;
  #onCheck: (isOnlyProgress: boolean) => void;
  #reasonsHost: ReasonsHost;

  constructor(pad: DebuggedPad, onCheck: (isOnlyProgress: boolean) => void, reasonsHost: ReasonsHost) {
    this.#pad = pad;
    this.#onCheck = onCheck;
    this.#reasonsHost = reasonsHost;
  }

  async check(options: CheckOptions, isOnlyShown: boolean): Promise<CheckResult> {
    const [pendingHandoff, { Checks, looksBlank }] = await this.#handOff();
    this.checks ??= new Checks(this.#onCheck);
    const result = await this.checks.run(pendingHandoff, options, isOnlyShown);
    // After a check, also explain a blank output. A failure to do so does not fail the check.
    const explainIfBlank = async (session: Session): Promise<unknown> =>
      (await looksBlank(session)) && (await this.fetchReasons()).explain(session.handOff(), false);
    const { session } = this.#pad;
    if (session?.isLive) await explainIfBlank(session).catch(() => {});
    return result;
  }

  async explain(): Promise<Diagnostic[]> {
    const [pendingHandoff] = await this.#handOff();
    return (await this.fetchReasons()).explain(pendingHandoff);
  }

  /** Runs a query, such as a trace or a profile, on the tracer, which is fetched on first use. */
  async ask<T>(query: Query<T>): Promise<T> {
    const [pendingHandoff, { Tracing }] = await this.#handOff(true);
    this.tracing ??= new Tracing();
    return this.tracing.ask(pendingHandoff, query);
  }

  async fetchReasons(): Promise<Reasons> {
    const { Reasons } = await import("../reasons/reasons.js");
    this.reasons ??= new Reasons(this.#reasonsHost);
    return this.reasons;
  }

  /**
   * Queues the gathering of the pad's inputs, and fetches the debugger meanwhile. The debugger's own work is not
   * queued, so a long check or trace holds up no other call.
   */
  async #handOff(withState?: true): Promise<[Promise<Handoff>, typeof import("../debugger/index.js")]> {
    const pendingHandoff = this.#pad.call((session) => session.handOff(withState));
    pendingHandoff.catch(() => {});
    return [
      pendingHandoff,
      await import("../debugger/index.js").catch((error: unknown) => Promise.reject(asFailure(error))),
    ];
  }
}
