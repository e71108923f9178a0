/** The panel that explains how to start a trace, with a form to trace any invocation by its id. */

import type { EntryInfo } from "#wasm";
import { h } from "../dom.js";
import { indexIn, indexInput, labelled } from "../inspector/text.js";
import type { Panel } from "../inspector/types.js";
import type { TraceTarget } from "./target.js";

const HOW =
  "Click a texel, in the picture or in a texture here, or a number in a buffer. You see who wrote it, and every value on the way. Or choose any invocation by its global id:";

export function chooserPanel(entries: EntryInfo[], trace: (target: TraceTarget) => void): Panel {
  const entry = h("select", {}, ...entries.map(({ name }) => h("option", {}, name)));
  entry.selectedIndex = Math.max(
    0,
    entries.findIndex(({ once }) => !once),
  );
  const box = (): HTMLInputElement => indexInput(2 ** 32 - 1);
  const [x, y, z, iteration] = [box(), box(), box(), box()];
  const form = h(
    "form",
    { class: "place" },
    labelled("Entry", entry),
    labelled("x", x),
    labelled("y", y),
    labelled("z", z),
    ...(entries.some(({ repeat }) => repeat > 1) ? [labelled("Iteration", iteration)] : []),
    h("button", {}, "Trace"),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    trace({
      by: { entry: entry.value, iteration: indexIn(iteration), invocation: [indexIn(x), indexIn(y), indexIn(z)] },
      frame: entries[entry.selectedIndex]?.once ? 0 : undefined,
    });
  });
  return { element: h("div", { class: "report" }, h("p", {}, HOW), form), refresh: async () => {} };
}
