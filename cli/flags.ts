/** Parses and validates the command-line arguments of one subcommand. */

import { parseArgs } from "node:util";
import { CallError } from "./errors.js";
import { COMMANDS, type CommandName, type FlagName, flagsOf } from "./usage.js";

export class Flags {
  readonly operands: string[] = [];
  #command: CommandName;
  #given = new Map<string, string[]>();

  constructor(command: CommandName, args: string[]) {
    this.#command = command;
    const known = flagsOf(command);
    const types = [...known].map(([name, { value }]) => [name, { type: value ? "string" : "boolean" }] as const);
    const { tokens } = parseArgs({ args, options: Object.fromEntries(types), strict: false, tokens: true });
    for (const token of tokens) {
      if (token.kind === "positional") this.operands.push(token.value);
      if (token.kind !== "option") continue;
      const { name, rawName, value, inlineValue } = token;
      const flag = known.get(name);
      if (!flag) {
        const names = [...known.keys()].map((name) => `--${name}`).join(", ");
        throw new CallError(`texelpad ${command} has no flag ${rawName}. It has ${names}.`);
      }
      if (flag.value && (!value || (!inlineValue && value.startsWith("--"))))
        throw new CallError(`${rawName} needs a value, as in ${rawName} ${flag.value}.`);
      if (!flag.value && value !== undefined) throw new CallError(`${rawName} takes no value.`);
      this.#given.set(name, [...(this.#given.get(name) ?? []), value ?? ""]);
    }
  }

  /** Returns the only positional argument, and throws if there is not exactly one. */
  file(what = "a file"): string {
    const [file, second] = this.operands;
    if (file !== undefined && second === undefined) return file;
    const problem =
      file === undefined ? `needs ${what}` : `takes one ${what.replace(/^\w+ /, "")}, and was also given ${second}`;
    throw new CallError(`texelpad ${this.#command} ${problem}. ${this.usage}`);
  }

  get usage(): string {
    return `Usage: texelpad ${this.#command} ${COMMANDS[this.#command].operands}`;
  }

  all(name: FlagName): string[] {
    return this.#given.get(name) ?? [];
  }

  has(name: FlagName): boolean {
    return this.#given.has(name);
  }

  /** Throws if one of these flags was given, and ends the message with `why` it does not apply. */
  refuse(names: string[], why: string): void {
    const given = names.find((name) => this.#given.has(name));
    if (given !== undefined) throw new CallError(`--${given} ${why}.`);
  }

  /** Returns a flag's value. If the flag was given more than once, the last value wins. */
  text(name: FlagName): string | undefined {
    return this.all(name).at(-1);
  }

  number(name: FlagName, wanted: string, isValid: (value: number) => boolean): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const value = numberIn(text);
    if (value === undefined || !isValid(value)) throw wrongValue(name, text, wanted);
    return value;
  }

  wholeNumber(name: FlagName, least: number, most: number): number | undefined {
    const isValid = (value: number): boolean => Number.isInteger(value) && value >= least && value <= most;
    return this.number(name, `a whole number from ${least} to ${most}`, isValid);
  }

  choice<Choice extends string>(name: FlagName, choices: Choice[]): Choice | undefined {
    const text = this.text(name);
    const choice = choices.find((known) => known === text);
    if (text !== undefined && choice === undefined) throw wrongValue(name, text, choices.join(" or "));
    return choice;
  }

  /** Splits every value of a repeatable `NAME=VALUE` flag into its name and its value. */
  pairs(name: FlagName): [string, string][] {
    return this.all(name).map((text) => {
      const [, key, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
      if (key !== undefined && value !== undefined) return [key, value];
      throw wrongValue(name, text, flagsOf(this.#command).get(name)?.value ?? "");
    });
  }
}

export function wrongValue(name: FlagName, text: string, wanted: string): CallError {
  return new CallError(`--${name} takes ${wanted}, and was given "${text}".`);
}

/** Parses a decimal number, and returns `undefined` for any other text. */
export function numberIn(text: string): number | undefined {
  return /^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i.test(text) ? Number(text) : undefined;
}
