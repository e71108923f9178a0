/** The command's exit codes, and the error that ends it with 2. */

import { getSystemErrorMap } from "node:util";

export const SUCCESS = 0;
export const SHADER_AT_FAULT = 1;
export const CALL_AT_FAULT = 2;

/** The call or the machine is at fault. The message says how to mend it. */
export class CallError extends Error {}

/** Such as "no such file or directory". */
export function reasonOf(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return (errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1]) ?? message;
}

/** Says `lead` and why, if the work fails. */
export function orCallError<T>(lead: string, work: () => T, advice = ""): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof CallError ? error : new CallError(`${lead}: ${reasonOf(error)}. ${advice}`.trim());
  }
}
