/** Rejects a `--set` value that is not in a `@choice` parameter's menu, although a script may set any number. */

import { failure } from "../errors.js";
import type { ParamInput, TexelPad } from "../texelpad.js";

/** Selects the `@choice` menus in a pad's shadow tree, which exist even when hidden. No API gives their labels. */
const MENUS = "[part=control] select";

export function requireChoices(pad: TexelPad, given: Record<string, ParamInput>): void {
  const [numbers, values] = [Object.values(given).flat().map(Number), pad.params];
  for (const { ariaLabel: name, options } of pad.shadowRoot?.querySelectorAll<HTMLSelectElement>(MENUS) ?? []) {
    const index = Number(values[name ?? ""]);
    // Skip a value that is in the parameter's menu, and one that the shader set itself rather than a `--set` flag.
    if (options[index] || !numbers.includes(index)) continue;
    const choices = [...options].map(({ index, text }) => `${index} ("${text}")`);
    throw failure("bad-value", `For ${name}, ${index} is not a choice. Choose from: ${choices.join(", ")}.`);
  }
}
