import type { Diagnostic, TexelpadError } from "./types.js";

type Place = Pick<Diagnostic, "line" | "column" | "length">;

const NOWHERE: Place = { line: 1, column: 1, length: 0 };

export function diagnostic(severity: Diagnostic["severity"], message: string, place: Place = NOWHERE): Diagnostic {
  return { severity, message, line: place.line, column: place.column, length: place.length };
}

export function withPlace({ message, line, column, length }: Diagnostic): string {
  return length > 0 ? `${line}:${column}: ${message}` : message;
}

export function failure(message: string, place?: Place): TexelpadError {
  const only = diagnostic("error", message, place);
  return Object.assign(new Error(withPlace(only)), { diagnostics: [only] });
}

export function asFailure(thrown: unknown): TexelpadError {
  if (thrown instanceof Error) return "diagnostics" in thrown ? (thrown as TexelpadError) : failure(thrown.message);
  return failure(String(thrown));
}
