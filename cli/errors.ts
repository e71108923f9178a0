/** Defines the command's exit codes, and the error that makes it exit with code 2. */

import { getSystemErrorMap } from "node:util";

export const SUCCESS = 0;
export const SHADER_AT_FAULT = 1;
export const CALL_AT_FAULT = 2;

/** An error of the command line or the machine, rather than of the shader. Its message says how to fix it. */
export class CallError extends Error {}

/** Returns the plain description of a system error, such as "no such file or directory". */
export function reasonOf(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return (errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1]) ?? message;
}

/** Returns the result of `work`. If that throws, throws a `CallError` made of `lead`, the reason and `advice`. */
export function orCallError<T>(lead: string, work: () => T, advice = ""): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof CallError ? error : new CallError(`${lead}: ${reasonOf(error)}. ${advice}`.trim());
  }
}
