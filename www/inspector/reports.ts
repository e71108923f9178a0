/** Builds the inspector's reports on the whole shader: GPU time for each entry point, and portability. */

import type { EntryInfo } from "#wasm";
import { button, h } from "../dom.js";
import type { Need } from "../types.js";
import { table } from "./text.js";
import type { Panel } from "./types.js";

export function timingPanel(entries: EntryInfo[], onChange: () => void): Panel {
  let measureAgain = true;
  const [results, note] = [h("div"), h("p")];
  const again = button("Measure again", () => {
    measureAgain = true;
    onChange();
  });
  return {
    element: h("div", { class: "report" }, results, note, again),
    async refresh(session): Promise<void> {
      const wanted = measureAgain;
      measureAgain = false;
      const times: (number | undefined)[] = await session.run((runtime) => runtime.timings(wanted));
      const rows = entries.map(({ name, workgroups, indirect, repeat, once }, index) => [
        name,
        indirect ? `from ${indirect}` : workgroups.join(" × "),
        `${repeat}${once ? ", once" : " a frame"}`,
        times[index] === undefined ? "–" : `${times[index].toFixed(2)} ms`,
      ]);
      results.replaceChildren(table("GPU time", ["Entry", "Workgroups", "Dispatches", "GPU time"], rows));
      note.textContent =
        times.length > 0
          ? "From the last frame in which each entry ran. Browsers round these times, often to 0.1 ms."
          : 'Times appear once a frame has run, on a device that has "timestamp-query".';
    },
  };
}

export function portabilityPanel(needs: Need[]): Panel {
  const rows = needs.map((need) => [
    "feature" in need ? need.feature : `${need.limit} of ${need.value} (baseline ${need.baseline})`,
    need.file ? `${need.line} of ${need.file}` : String(need.line),
    need.reason,
  ]);
  const content =
    rows.length > 0
      ? table("Portability", ["Needs", "Line", "For"], rows)
      : h(
          "p",
          {},
          "This shader needs no optional feature and no raised limit, and no WGSL extension that a browser lacks.",
        );
  return { element: h("div", { class: "report" }, content), refresh: async () => {} };
}
