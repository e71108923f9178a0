/** Moves through the events of a trace. A cursor is the index of the last event that has happened. */

import type { EventInfo, SiteInfo } from "#debugger";

export class Walk {
  readonly events: EventInfo[];
  /** The events at which stepping stops. */
  readonly stops: number[];
  /** For each call, loop and turn, the events directly in it. */
  #children = new Map<number | undefined, number[]>();

  constructor(events: EventInfo[]) {
    this.events = events;
    events.forEach(({ parent }, index) => {
      if (!this.#children.has(parent)) this.#children.set(parent, []);
      this.#children.get(parent)?.push(index);
    });
    // A call and its parameters are one stop, and a read belongs to the statement that makes it.
    const isStop = (index: number): boolean =>
      !["read", "loop"].includes(this.kindOf(index) ?? "") && this.kindOf(index + 1) !== "parameter";
    this.stops = [...events.keys()].filter(isStop);
  }

  kindOf(index: number | undefined): SiteInfo["kind"] | undefined {
    return index === undefined ? undefined : this.events[index]?.site.kind;
  }

  /** The first at or after an event. */
  stopFrom(index: number): number {
    return this.stops.find((stop) => stop >= index) ?? this.stops.at(-1) ?? 0;
  }

  /** The next stop in a direction that is no more than `deeper` calls deeper than the cursor. */
  step(cursor: number, direction: 1 | -1, deeper: number): number | undefined {
    const deepest = (this.events[cursor]?.depth ?? 0) + deeper;
    const fits = (stop: number): boolean =>
      (stop - cursor) * direction > 0 && (this.events[stop]?.depth ?? 0) <= deepest;
    return direction > 0 ? this.stops.find(fits) : this.stops.findLast(fits);
  }

  /** The event itself, and the calls, loops and turns that it is in, from the inside out. */
  around(index: number): number[] {
    const chain = [];
    for (let at: number | undefined = index; at !== undefined; at = this.events[at]?.parent) chain.push(at);
    return chain;
  }

  /** All the turns of the innermost loop that the cursor is in, and the place among them of its own. */
  turns(cursor: number): { all: number[]; current: number } | undefined {
    const turn = this.around(cursor).find((index) => this.kindOf(index) === "turn");
    return turn === undefined ? undefined : this.turnsWith(turn);
  }

  turnsWith(turn: number): { all: number[]; current: number } {
    const all = this.#within(this.events[turn]?.parent, "turn");
    return { all, current: all.indexOf(turn) };
  }

  /** The same place in another turn, or else the start of that turn. */
  inTurn(cursor: number, turn: number): number {
    const { site } = this.events[cursor] ?? {};
    return this.#children.get(turn)?.find((index) => this.events[index]?.site === site) ?? turn;
  }

  /** For when the trace has been run again: the event that does in this one what `cursor` did in `before`. */
  counterpart(before: Walk, cursor: number): number | undefined {
    const wanted = before.events[cursor]?.site;
    const alike = ({ events }: Walk, isSame: (site: SiteInfo) => boolean): number[] =>
      [...events.keys()].filter((index) => events[index] && isSame(events[index].site));
    const isNamed = ({ kind, name }: SiteInfo): boolean => kind === wanted?.kind && name === wanted.name;
    return alike(this, isNamed)[alike(before, isNamed).indexOf(cursor)];
  }

  /**
   * The events whose values belong on the lines: one turn of each loop, and one call of each function.
   * That is the one that the cursor is in, or else the last before it, or else the first.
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
      const turns = this.#within(index, "turn");
      const turn = turns.findLast((it) => it <= cursor) ?? turns[0];
      for (const child of this.#children.get(index) ?? [])
        if (this.kindOf(child) !== "turn" || child === turn) open.push([child, call]);
    }
    const chosen = new Set(calls.values());
    return seen.flatMap(([index, call]) => (chosen.has(call) ? [index] : [])).sort((a, b) => a - b);
  }

  /** The latest value under each name in the call that the cursor is in, the newest first. */
  latestValues(cursor: number): number[] {
    const call = this.around(cursor).find((index) => this.kindOf(index) === "call") ?? 0;
    const latest = new Map<string, number>();
    for (let index = cursor; index >= call; index--) {
      const event = this.events[index];
      if (!event || event.depth !== this.events[call]?.depth) continue;
      const { kind, name, texture } = event.site;
      const hasValue = event.value !== undefined || texture !== undefined;
      // Each load of a texture on the current line is kept, since each may be followed.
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
