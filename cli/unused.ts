/** Finds the `--set`, `--input` and `--define` flags that no shader uses, since those are likely misspelt. */

import { CallError } from "./errors.js";
import { tell } from "./report/terminal.js";
import type { Settings } from "./settings.js";
import type { ShaderUnit } from "./unit.js";

export class UnusedFlags {
  #names: string[];
  #defines: string[];

  constructor({ params, inputs, defines }: Settings) {
    this.#names = [...Object.keys(params), ...inputs.map(([name]) => name)];
    this.#defines = Object.keys(defines);
  }

  /**
   * Records which flags a shader used. `unknownNames` are the parameters and bindings that it lacks. A shader that did
   * not run counts as having them all.
   */
  note({ shader, project }: ShaderUnit, unknownNames: string[] = []): this {
    this.#names = this.#names.filter((name) => unknownNames.includes(name));
    if (this.#defines.length === 0) return this;
    const texts = [shader.source, ...project.used.map((path) => project.files[path] ?? "")];
    const words = new Set(texts.flatMap((text) => text.match(/\p{ID_Continue}+/gu) ?? []));
    this.#defines = this.#defines.filter((name) => !words.has(name));
    return this;
  }

  /**
   * Throws if no shader used a `--set` or `--input` flag. An unused `--define` only warns, because game engines pass
   * one set of defines to all their shaders.
   */
  report(): void {
    for (const name of this.#defines) tell(["yellow", "warning: "], `No shader mentions the define ${name}.`);
    const [name] = this.#names;
    if (name !== undefined)
      throw new CallError(`No shader has a parameter or a binding named "${name}". Check its spelling.`);
  }
}
