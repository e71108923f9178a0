/** Converts the checker's report into the public `CheckResult`, and into diagnostics for the editor. */

import type { FindingInfo, PlaceInfo, ReportInfo, UncheckedInfo } from "#debugger";
import type { CheckResult, Diagnostic, Finding, Unchecked } from "../types.js";

export function resultOf(report: ReportInfo): CheckResult {
  const { list = [], cut = 0 } = report.prints ?? {};
  return present({
    findings: report.findings.map(publicFinding),
    unchecked: report.unchecked.map(publicUnchecked),
    prints: list.map(({ at, by, ...rest }) => structuredClone({ ...present(at), ...by, ...rest })),
    printsTruncated: cut || undefined,
  });
}

export function publicUnchecked({ place: { file, line }, reason }: UncheckedInfo): Unchecked {
  return present({ file, line, reason });
}

export function publicFinding({ place, other, texels, ...rest }: FindingInfo): Finding {
  const { file, line, column } = other?.place ?? place;
  return structuredClone(
    present({ ...rest, ...place, other: other && present({ file, line, column, invocation: other.invocation }) }),
  );
}

type Present<T> = { [Key in keyof T as undefined extends T[Key] ? never : Key]: T[Key] } & {
  [Key in keyof T as undefined extends T[Key] ? Key : never]?: NonNullable<T[Key]>;
};

/** Returns a copy of an object without its `undefined` fields. */
export function present<T extends object>(fields: T): Present<T> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Present<T>;
}

/** Converts a check's findings into editor diagnostics. A data race gets one at each of its two accesses. */
export function marksOf({ findings }: ReportInfo): Diagnostic[] {
  return findings.flatMap(({ severity, code, message, place, other }) => {
    const mark = (at: PlaceInfo): Diagnostic =>
      present({ severity: severity === "note" ? "info" : severity, code, message, ...at } as const);
    const isElsewhere = other && JSON.stringify(other.place) !== JSON.stringify(place);
    return isElsewhere ? [mark(place), mark(other.place)] : [mark(place)];
  });
}
