import { asFailure, failure } from "../errors.js";

/**
 * Runs a check, which rejects with the code `cancelled` as soon as one of `signals` aborts. It does not wait for the
 * work to notice, because the browser's compiler cannot be stopped.
 */
export async function cancellable<T>(
  signals: (AbortSignal | undefined)[],
  work: (stop: AbortSignal) => Promise<T>,
): Promise<T> {
  const given = signals.filter((signal) => signal !== undefined);
  if (!given.every((signal) => signal instanceof AbortSignal))
    throw failure("bad-argument", "options.signal must be an AbortSignal.");
  const stop = AbortSignal.any(given);
  const cancellation = new Promise<never>((_, reject) => stop.addEventListener("abort", reject, { once: true }));
  return Promise.race([work(stop), cancellation]).catch((thrown: unknown) => {
    throw stop.aborted ? failure("cancelled", "The check was cancelled.") : asFailure(thrown);
  });
}
