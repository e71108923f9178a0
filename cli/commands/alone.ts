import type { Task, Tasks } from "../../www/headless/protocol.js";
import type { Outcome, Runner } from "../browser/runner.js";
import { tellOf } from "../report/compiler.js";
import type { Settings } from "../settings.js";
import type { ShaderUnit } from "../unit.js";
import { UnusedFlags } from "../unused.js";

/** Runs the single job of `run` or `export`, closes the browser, and prints any warnings and errors. */
export async function performAlone<Name extends Task>(
  runner: Runner,
  settings: Settings,
  task: Name,
  unit: ShaderUnit,
  options: Tasks[Name]["options"],
): Promise<Outcome<Name>> {
  const outcome = await runner.perform(task, unit, options).finally(() => runner.close());
  new UnusedFlags(settings).note(unit).report();
  tellOf(unit, outcome.diagnostics);
  return outcome;
}
