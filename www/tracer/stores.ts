/** Lists the stores to a traced texel or buffer offset, or suggests what to try if there are none. */

import type { WriterInfo } from "#debugger";
import type { SceneInfo } from "#wasm";
import { button, h } from "../dom.js";
import type { TraceResult, TraceTarget } from "./target.js";
import { brief, counted, invocationText, lineText, locationText } from "./wording.js";

/** The most stores that are listed. A longer list shows half this many from its start, and half from its end. */
const MOST_LISTED = 200;

export interface StoreActions {
  /** Replaces the current trace with another, without adding to the Back history. */
  change(target: TraceTarget): void;
  /** Opens another trace, from which the Back button returns to the current one. */
  goOn(target: TraceTarget): void;
  check(frames: number): void;
}

export function storesOf(
  found: TraceResult,
  frame: number,
  scene: SceneInfo | undefined,
  actions: StoreActions,
): HTMLElement[] {
  const { target, writers } = found;
  if (!writers) return [];
  const { list, cut } = writers;
  if (list.length === 0) return withoutStores(target, frame, scene, actions);
  const row = ({ by, at, value }: WriterInfo, writer: number): HTMLElement => {
    const element = button("", () => actions.change({ ...target, writer }), {
      "aria-pressed": String(writer === found.writer),
    });
    element.append(
      h("span", {}, `${invocationText(by)}, ${lineText(at)}`),
      " ",
      h("code", {}, ...brief(value, 4, true)),
    );
    return element;
  };
  const skipped = Math.max(0, list.length - MOST_LISTED);
  const rows = [...list.entries()].toSpliced(MOST_LISTED / 2, skipped).map(([index, writer]) => row(writer, index));
  if (skipped > 0) rows.splice(MOST_LISTED / 2, 0, h("p", {}, `${counted(skipped + cut, "more store")} between these`));
  return [
    h("p", {}, `${counted(list.length + cut, "store")}${target.reader ? " before the read" : " in this frame"}`),
    ...rows,
  ];
}

function withoutStores(
  { location, reader, ...target }: TraceTarget,
  frame: number,
  scene: SceneInfo | undefined,
  actions: StoreActions,
): HTMLElement[] {
  if (!location) return [];
  const name = "buffer" in location ? location.buffer : location.texture;
  const writtenBy = scene?.resources.find((resource) => resource.name === name)?.writtenBy ?? [];
  const said = h(
    "p",
    {},
    `Nothing wrote ${locationText(location)} in this frame${reader ? " before it was read" : ""}.`,
  );
  if (writtenBy.length === 0) return [said, h("p", {}, `No entry stores to ${name}.`)];
  const offers: HTMLElement[] = [];
  const offer = (label: string, act: () => void): number => offers.push(button(label, act, { class: "offer" }));
  if (reader?.gotNaN) offer(`Check frames 0 to ${frame}, for where the NaN began`, () => actions.check(frame + 1));
  const running = scene?.entries.filter((entry) => writtenBy.includes(entry.name)) ?? [];
  for (const { name: entry, once } of reader || "buffer" in location ? [] : running) {
    const by = {
      entry,
      iteration: 0,
      invocation: "x" in location ? [location.x, location.y, location.z ?? 0] : [0, 0, 0],
    } satisfies TraceTarget["by"];
    if (!once || frame === 0)
      offer(`See what ${invocationText(by)} did`, () => actions.goOn({ frame: target.frame, by }));
  }
  if (frame > 0 && scene?.hasState)
    offer(`Look in frame ${frame - 1}`, () => actions.goOn({ location, frame: frame - 1 }));
  if (frame > 1 && running.some(({ once }) => once))
    offer("Look in frame 0", () => actions.goOn({ location, frame: 0 }));
  return [said, ...offers];
}
