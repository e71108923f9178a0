/** Reads the JavaScript stacks that a capture keeps, as Chromium, Firefox, Safari and Node write them. */

import type { StackFrame } from "../types.js";

/** Matches `at name (url:1:2)`, `at url:1:2` and `name@url:1:2`. */
const FRAME = /^\s*(?:at (?:async )?(?:(.*?) \()?|([^@]*)@)(.+):(\d+):(\d+)\)?$/;
/** A line that is longer than this is no frame that a person could use, such as one in a `data:` URL. */
const LONGEST_LINE = 2000;

export function framesOf(stack: string): StackFrame[] {
  return stack.split("\n").flatMap((text) => {
    const [, name, otherName, url, line, column] = (text.length <= LONGEST_LINE && FRAME.exec(text)) || [];
    return url ? { name: name ?? otherName ?? "", url, line: Number(line), column: Number(column) } : [];
  });
}
