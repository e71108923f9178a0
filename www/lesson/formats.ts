/** The lesson page's table of texture formats, with a checkbox for each optional GPU feature. */

import { h } from "../dom.js";
import { byId } from "../page.js";
import { type FormatRow, formats } from "../texelpad.js";

const ACCESSES = ["write", "read", "read_write"] as const;

export function addSwitches(rows: FormatRow[], present: string[]): void {
  for (const feature of new Set(rows.flatMap(({ unlockedBy }) => Object.values(unlockedBy)).sort())) {
    const checked = present.includes(feature);
    byId("features").append(
      h("label", {}, h("input", { type: "checkbox", value: feature, checked }), " ", h("code", {}, feature)),
    );
  }
}

export function chosenFeatures(): string[] {
  return [...byId("features").querySelectorAll<HTMLInputElement>(":checked")].map(({ value }) => value);
}

export async function showFormats(): Promise<void> {
  const canBeStorage = ({ storage, unlockedBy }: FormatRow): boolean => storage.length > 0 || "write" in unlockedBy;
  const all = await formats({ features: chosenFeatures() });
  byId("formats").replaceChildren(
    ...(byId<HTMLInputElement>("storage-only").checked ? all.filter(canBeStorage) : all).map(row),
  );
}

function row({
  format,
  blockWidth,
  blockHeight,
  blockBytes,
  storage,
  unlockedBy,
  filterable,
  renderable,
}: FormatRow): HTMLElement {
  const cell = (can: boolean, feature: string | undefined): HTMLElement =>
    h(
      "td",
      { class: can ? "yes" : "no" },
      can ? "yes" : feature ? `needs ${feature.replace(/^texture-(formats-)?/, "")}` : "no",
    );
  return h(
    "tr",
    {},
    h("th", { scope: "row" }, h("code", {}, format)),
    h("td", {}, `${blockBytes ?? "hidden"}${blockWidth > 1 ? ` for ${blockWidth}×${blockHeight}` : ""}`),
    ...ACCESSES.map((access) => cell(storage.includes(access), unlockedBy[access])),
    cell(filterable, unlockedBy.filterable),
    cell(renderable, unlockedBy.renderable),
  );
}
