/** A script may give a `@choice` any number. From `--set`, one that the menu does not have is a mistake. */

import { failure } from "../errors.js";
import type { ParamInput, TexelPad } from "../texelpad.js";

/** No call gives the labels out, but a pad has its controls even while they are hidden. */
const MENUS = "[part=control] select";

export function requireChoices(pad: TexelPad, given: Record<string, ParamInput>): void {
  const [numbers, values] = [Object.values(given).flat().map(Number), pad.params];
  for (const { ariaLabel: name, options } of pad.shadowRoot?.querySelectorAll<HTMLSelectElement>(MENUS) ?? []) {
    const index = Number(values[name ?? ""]);
    // A value that no flag gave is the shader's own affair.
    if (options[index] || !numbers.includes(index)) continue;
    const choices = [...options].map(({ index, text }) => `${index} ("${text}")`);
    throw failure("bad-value", `For ${name}, ${index} is not a choice. Choose from: ${choices.join(", ")}.`);
  }
}
