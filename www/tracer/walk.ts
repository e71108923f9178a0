/** Moves through the events of a trace. A cursor is the index of the last event that has happened. */

import type { EventInfo, SiteInfo } from "#debugger";

export class Walk {
  readonly events: EventInfo[];
  /** The indices of the events at which stepping stops. */
  readonly stops: number[];
  /** The indices of the events directly inside each call, loop and loop iteration, by that parent's index. */
  #children = new Map<number | undefined, number[]>();

  constructor(events: EventInfo[]) {
    this.events = events;
    events.forEach(({ parent }, index) => {
      if (!this.#children.has(parent)) this.#children.set(parent, []);
      this.#children.get(parent)?.push(index);
    });
    // Stepping through a trace pauses once for a call and all its parameters, and never at a read or a loop's start.
    const isStop = (index: number): boolean =>
      !["read", "loop"].includes(this.kindOf(index) ?? "") && this.kindOf(index + 1) !== "parameter";
    this.stops = [...events.keys()].filter(isStop);
  }

  kindOf(index: number | undefined): SiteInfo["kind"] | undefined {
    return index === undefined ? undefined : this.events[index]?.site.kind;
  }

  /** Returns the first event at or after `index` at which stepping through the trace stops, or else the last such. */
  stopFrom(index: number): number {
    return this.stops.find((stop) => stop >= index) ?? this.stops.at(-1) ?? 0;
  }

  /**
   * Returns the event to step to from `cursor` in `direction`. Events more than `deeper` calls below the cursor are
   * skipped, so 0 steps over calls and -1 steps out.
   */
  step(cursor: number, direction: 1 | -1, deeper: number): number | undefined {
    const deepest = (this.events[cursor]?.depth ?? 0) + deeper;
    const fits = (stop: number): boolean =>
      (stop - cursor) * direction > 0 && (this.events[stop]?.depth ?? 0) <= deepest;
    return direction > 0 ? this.stops.find(fits) : this.stops.findLast(fits);
  }

  /** Returns `index`, followed by the calls, loops and iterations that enclose that event, innermost first. */
  around(index: number): number[] {
    const chain = [];
    for (let at: number | undefined = index; at !== undefined; at = this.events[at]?.parent) chain.push(at);
    return chain;
  }

  /** Returns all the iterations of the innermost loop around the cursor, and the position of the cursor's own. */
  loopIterations(cursor: number): { all: number[]; current: number } | undefined {
    const loopIteration = this.around(cursor).find((index) => this.kindOf(index) === "turn");
    return loopIteration === undefined ? undefined : this.loopIterationsWith(loopIteration);
  }

  loopIterationsWith(loopIteration: number): { all: number[]; current: number } {
    const all = this.#within(this.events[loopIteration]?.parent, "turn");
    return { all, current: all.indexOf(loopIteration) };
  }

  /** Returns the event at the cursor's place in the code in another loop iteration, or else that iteration's start. */
  inLoopIteration(cursor: number, loopIteration: number): number {
    const { site } = this.events[cursor] ?? {};
    return this.#children.get(loopIteration)?.find((index) => this.events[index]?.site === site) ?? loopIteration;
  }

  /** Returns the event of this trace that corresponds to `cursor` in `before`, an earlier run of the same trace. */
  counterpart(before: Walk, cursor: number): number | undefined {
    const wanted = before.events[cursor]?.site;
    const alike = ({ events }: Walk, isSame: (site: SiteInfo) => boolean): number[] =>
      [...events.keys()].filter((index) => events[index] && isSame(events[index].site));
    const isNamed = ({ kind, name }: SiteInfo): boolean => kind === wanted?.kind && name === wanted.name;
    return alike(this, isNamed)[alike(before, isNamed).indexOf(cursor)];
  }

  /**
   * Returns the events whose values are shown in the code: those of one iteration of each loop, and one call of each
   * function. That is the one that holds the cursor, or else the last before the cursor, or else the first.
   */
  inView(cursor: number): number[] {
    const holders = new Set(this.around(cursor));
    const calls = new Map<string, number>();
    const isBetter = (index: number, than: number | undefined): boolean =>
      than === undefined ||
      (!holders.has(than) && (holders.has(index) || (index <= cursor ? index > than || than > cursor : than > index)));
    const seen: [index: number, call: number][] = [];
    const open: [index: number, call: number][] = [[0, 0]];
    for (let next = open.pop(); next; next = open.pop()) {
      let [index, call] = next;
      const { site } = this.events[index] ?? {};
      if (!site) continue;
      if (site.kind === "call") {
        call = index;
        if (isBetter(index, calls.get(site.name))) calls.set(site.name, index);
      }
      seen.push([index, call]);
      const loopIterations = this.#within(index, "turn");
      const loopIteration = loopIterations.findLast((it) => it <= cursor) ?? loopIterations[0];
      for (const child of this.#children.get(index) ?? [])
        if (this.kindOf(child) !== "turn" || child === loopIteration) open.push([child, call]);
    }
    const chosen = new Set(calls.values());
    return seen.flatMap(([index, call]) => (chosen.has(call) ? [index] : [])).sort((a, b) => a - b);
  }

  /** Returns the latest event that gave each name a value, in the function call at the cursor, newest first. */
  latestValues(cursor: number): number[] {
    const call = this.around(cursor).find((index) => this.kindOf(index) === "call") ?? 0;
    const latest = new Map<string, number>();
    for (let index = cursor; index >= call; index--) {
      const event = this.events[index];
      if (!event || event.depth !== this.events[call]?.depth) continue;
      const { kind, name, texture } = event.site;
      const hasValue = event.value !== undefined || texture !== undefined;
      // Keep every texture or buffer read on the current line, since the user may follow each to its writer.
      const isOwnRead =
        kind === "read" &&
        event.site.at.line === this.events[cursor]?.site.at.line &&
        event.parent === this.events[cursor]?.parent;
      const key = isOwnRead && event.from ? `${name} ${event.from}` : `${name} ${kind === "read"}`;
      if (name && hasValue && kind !== "turn" && !latest.has(key)) latest.set(key, index);
    }
    return [...latest.values()];
  }

  #within(parent: number | undefined, kind: SiteInfo["kind"]): number[] {
    return this.#children.get(parent)?.filter((index) => this.kindOf(index) === kind) ?? [];
  }
}
