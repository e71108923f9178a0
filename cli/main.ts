/** The entry point of the `texelpad` command, whose manual is docs/command.md. */

import { constants } from "node:os";
import { version } from "../package.json";
import { capture } from "./commands/capture.js";
import { check } from "./commands/check.js";
import { exportProject } from "./commands/export.js";
import { open } from "./commands/open.js";
import { run } from "./commands/run.js";
import { CALL_AT_FAULT, CallError, SUCCESS } from "./errors.js";
import { Flags } from "./flags.js";
import { clearProgress, tell } from "./report/terminal.js";
import { type CommandName, help } from "./usage.js";

const ACTIONS: Record<CommandName, (flags: Flags) => Promise<number>> = {
  run,
  check,
  capture,
  open,
  export: exportProject,
};

async function main([name, ...args]: string[]): Promise<number> {
  const commandNamed = (name = ""): CommandName | undefined =>
    Object.hasOwn(ACTIONS, name) ? (name as CommandName) : undefined;
  const command = commandNamed(name);
  const wantsHelp = name === "help" || [name, ...args].some((arg) => arg === "--help" || arg === "-h");
  if (wantsHelp || name === "--version") {
    console.log(wantsHelp ? help(command ?? commandNamed(args[0])) : version);
    return SUCCESS;
  }
  if (command) return ACTIONS[command](new Flags(command, args));
  throw new CallError(`${name === undefined ? "Name a command." : `There is no command "${name}".`}\n\n${help()}`);
}

// Turn signals into `process.exit`, whose handler kills the browser. Dying of the signal would leave the browser's
// profile folder behind.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
  process.on(signal, () => {
    clearProgress();
    process.exit(128 + constants.signals[signal]);
  });
}
// Exit quietly when an output stream breaks, as it does when piped into `head`.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => process.exit(CALL_AT_FAULT));

process.exitCode = await main(process.argv.slice(2)).catch((error: Error) => {
  const text = error instanceof CallError || "diagnostics" in error ? error.message : (error.stack ?? "");
  const [first = "", ...rest] = text.split("\n");
  tell(["red", "error: "], first);
  for (const line of rest) tell(line);
  return CALL_AT_FAULT;
});
