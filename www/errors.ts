import type { Code } from "./generated/codes.js";
import type { Diagnostic, TexelpadError } from "./types.js";

export type Place = Pick<Diagnostic, "line" | "column" | "length">;

const NOWHERE: Place = { line: 1, column: 1, length: 0 };

export function diagnostic(
  severity: Diagnostic["severity"],
  code: Code,
  message: string,
  place: Place = NOWHERE,
): Diagnostic {
  return { severity, code, message, line: place.line, column: place.column, length: place.length };
}

export function withPlace({ message, file, line, column, length }: Diagnostic): string {
  return length > 0 && file === undefined ? `${line}:${column}: ${message}` : message;
}

export function failure(code: Code, message: string, place?: Place): TexelpadError {
  const only = diagnostic("error", code, message, place);
  return Object.assign(new Error(withPlace(only)), { diagnostics: [only] });
}

export function isRunaway(diagnostics: Diagnostic[]): boolean {
  return diagnostics[0]?.code === "runaway-loop";
}

export function asFailure(thrown: unknown): TexelpadError {
  if (thrown instanceof Error)
    return "diagnostics" in thrown ? (thrown as TexelpadError) : failure("other", thrown.message);
  return failure("other", String(thrown));
}
