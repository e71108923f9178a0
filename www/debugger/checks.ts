/** Runs the checker on a pad's shader, and keeps the latest result for the editor and the inspector to show. */

import type { ReportInfo } from "#debugger";
import type { Handoff } from "../engine/session.js";
import { asFailure } from "../errors.js";
import { areSame, type Texts } from "../project/texts.js";
import type { CheckOptions, CheckProgress, CheckResult, Diagnostic } from "../types.js";
import { cancellable } from "./cancel.js";
import { marksOf, resultOf } from "./result.js";
import { debuggerOn, rethrow } from "./wasm.js";

const DEFAULT_FRAMES = 3;

export type CheckState =
  | { kind: "running"; progress: CheckProgress; frames: number; cancel(): void }
  | { kind: "done"; report: ReportInfo; texts: Texts; frames: number }
  | { kind: "failed"; message: string };

export class Checks {
  /** The progress or outcome of the latest check. It is cleared when the shader or its inputs change. */
  state: CheckState | undefined;
  #latest: { own: AbortController; isOnlyShown: boolean } | undefined;
  #onChange: (isOnlyProgress: boolean) => void;

  constructor(onChange: (isOnlyProgress: boolean) => void) {
    this.#onChange = onChange;
  }

  /** Returns the last check's findings as editor diagnostics, or none if `texts` differ from what was checked. */
  marksIn(texts: Texts): Diagnostic[] {
    return this.state?.kind === "done" && areSame(this.state.texts, texts) ? marksOf(this.state.report) : [];
  }

  forget(): void {
    if (this.#latest?.isOnlyShown) this.#latest.own.abort();
    this.#latest = this.state = undefined;
  }

  /**
   * Checks the shader for faults. `isOnlyShown` means that the result is only for display and no script awaits it, so a
   * change to the shader or its inputs may cancel the check.
   */
  async run(
    pendingHandoff: Promise<Handoff>,
    { frames = DEFAULT_FRAMES, signal, onProgress }: CheckOptions,
    isOnlyShown: boolean,
  ): Promise<CheckResult> {
    const own = new AbortController();
    const show = (state: CheckState): void => {
      if (this.#latest?.own !== own) return;
      const isOnlyProgress = this.state?.kind === state.kind;
      this.state = state;
      this.#onChange(isOnlyProgress);
    };
    const check = async (stop: AbortSignal): Promise<CheckState & { kind: "done" }> => {
      const listener = {
        onProgress(stage: CheckProgress["stage"], fraction: number): void {
          stop.throwIfAborted();
          show({ kind: "running", progress: { stage, fraction }, frames, cancel: () => own.abort() });
          onProgress?.({ stage, fraction });
        },
      };
      const { connection, request } = await pendingHandoff;
      // Clear the previous check only now. Every load clears the check's state too, and those queued earlier have
      // ended.
      this.forget();
      this.#latest = { own, isOnlyShown };
      listener.onProgress("compiling", 0);
      const checking = (await debuggerOn(connection)).check({ ...request, frames }, listener);
      const report = await checking.catch((error: unknown) => rethrow(error, connection, "check"));
      return { kind: "done", report, texts: { source: request.source, project: request.project }, frames };
    };
    try {
      const done = await cancellable([own.signal, signal], check);
      show(done);
      return resultOf(done.report);
    } catch (error) {
      show({ kind: "failed", message: asFailure(error).message });
      throw error;
    }
  }
}
