/** A report, as a script gets it and as the editor marks it. */

import type { FindingInfo, PlaceInfo, ReportInfo } from "#debugger";
import type { CheckResult, Diagnostic, Finding } from "../types.js";

export function resultOf({ findings, unchecked }: ReportInfo): CheckResult {
  return {
    findings: findings.map(publicFinding),
    unchecked: unchecked.map(({ place: { file, line }, reason }) => present({ file, line, reason })),
  };
}

function publicFinding({ place, other, texels, ...rest }: FindingInfo): Finding {
  const { file, line, column } = other?.place ?? place;
  return structuredClone(
    present({ ...rest, ...place, other: other && present({ file, line, column, invocation: other.invocation }) }),
  );
}

type Present<T> = { [Key in keyof T as undefined extends T[Key] ? never : Key]: T[Key] } & {
  [Key in keyof T as undefined extends T[Key] ? Key : never]?: NonNullable<T[Key]>;
};

/** Without the fields that have no value. */
function present<T extends object>(fields: T): Present<T> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Present<T>;
}

/** A race is marked at both of its places. */
export function marksOf({ findings }: ReportInfo): Diagnostic[] {
  return findings.flatMap(({ severity, code, message, place, other }) => {
    const mark = (at: PlaceInfo): Diagnostic =>
      present({ severity: severity === "note" ? "info" : severity, code, message, ...at } as const);
    const isElsewhere = other && JSON.stringify(other.place) !== JSON.stringify(place);
    return isElsewhere ? [mark(place), mark(other.place)] : [mark(place)];
  });
}
