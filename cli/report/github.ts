/** Writes GitHub Actions annotations, which GitHub shows beside the lines of a pull request. */

import { relative, resolve, sep } from "node:path";
import { levelOf, type Message } from "./messages.js";
import { clearProgress } from "./terminal.js";

const COMMANDS = { error: "error", warning: "warning", note: "notice" };

export function annotate(stream: NodeJS.WriteStream, file: string, message: Message): void {
  const { line, column, length, code } = message;
  const properties = {
    // GitHub knows a file by its path in the repository, wherever the step runs.
    file: relative(process.env.GITHUB_WORKSPACE ?? ".", resolve(file))
      .split(sep)
      .join("/"),
    line,
    col: column,
    ...(length > 0 && { endColumn: column + length }),
    title: `texelpad ${code}`,
  };
  const listed = Object.entries(properties).map(([key, value]) => `${key}=${escaped(String(value), /[%\r\n:,]/g)}`);
  clearProgress();
  stream.write(`::${COMMANDS[levelOf(message)]} ${listed.join(",")}::${escaped(message.message, /[%\r\n]/g)}\n`);
}

/** Percent-encodes the `special` characters, and turns other control characters into spaces to keep the log safe. */
function escaped(text: string, special: RegExp): string {
  return text.replace(special, encodeURIComponent).replace(/\p{Cc}/gu, " ");
}
