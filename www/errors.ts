import type { Code } from "./generated/codes.js";
import type { Diagnostic, TexelpadError } from "./types.js";

export type Place = Pick<Diagnostic, "line" | "column" | "length"> & { file?: string | undefined };

const NOWHERE: Place = { line: 1, column: 1, length: 0 };

export function diagnostic(
  severity: Diagnostic["severity"],
  code: Code,
  message: string,
  { file, line, column, length }: Place = NOWHERE,
): Diagnostic {
  return { severity, code, message, ...(file !== undefined && { file }), line, column, length };
}

export function withPlace({ message, file, line, column, length }: Diagnostic): string {
  return length > 0 ? `${file === undefined ? "" : `${file}:`}${line}:${column}: ${message}` : message;
}

export function failure(code: Code, message: string, place?: Place): TexelpadError {
  return failureOf([diagnostic("error", code, message, place)]);
}

export function failureOf(diagnostics: Diagnostic[]): TexelpadError {
  return Object.assign(new Error(diagnostics.map(withPlace).join("\n")), { diagnostics });
}

export function isRunaway(diagnostics: Diagnostic[]): boolean {
  return diagnostics[0]?.code === "runaway-loop";
}

export function asFailure(thrown: unknown): TexelpadError {
  if (thrown instanceof Error)
    return "diagnostics" in thrown ? (thrown as TexelpadError) : failure("other", thrown.message);
  return failure("other", String(thrown));
}
