/** Answers the public `trace`, `watch` and `profile` calls, by converting the tracer's results to the public types. */

import type { Checkpoint, EventInfo, StepsInfo, UncheckedInfo, WriterInfo } from "#debugger";
import { failure } from "../errors.js";
import type { Texts } from "../project/texts.js";
import type { FrameOption, LineCount, Step, Trace, TraceOptions, Watch, WatchOptions } from "../types.js";
import { present, publicUnchecked } from "./result.js";
import { stepsOf } from "./stores.js";

export class Frames {
  /** The source and the project files of the running shader. */
  readonly texts: Texts;
  /**
   * Gets the GPU state from before a frame, by default the frame on screen. The result is valid until the current query
   * ends, or another frame is asked for.
   */
  readonly at: (frame: unknown, signal?: AbortSignal) => Promise<Checkpoint>;

  constructor(texts: Texts, at: Frames["at"]) {
    this.texts = texts;
    this.at = at;
  }

  async trace(options: TraceOptions): Promise<Trace> {
    const given = (["texture", "buffer", "entry"] as const).filter((key) => Object(options)[key] !== undefined);
    if (given.length !== 1)
      throw failure(
        "bad-argument",
        "trace takes one of { texture, x, y }, { buffer, offset } and { entry, invocation }.",
      );
    const checkpoint = await this.at(options.frame);
    const { frame } = checkpoint;
    if (given[0] === "entry") return { frame, ...publicSteps(await checkpoint.steps(options, undefined, false), []) };

    const { list, cut, gaps } = await checkpoint.writers(options, undefined);
    const writers = { frame, ...present({ writers: list.map(publicWriter), writersTruncated: cut || undefined }) };
    const last = list.at(-1);
    if (!last) return { ...writers, steps: [], truncated: 0, ...uncheckedIn(gaps) };
    const { steps, store } = await stepsOf(checkpoint, options, list, last);
    const isUnstable = steps.cut === 0 && store === undefined;
    return { ...writers, ...publicSteps(steps, gaps), ...(isUnstable && { isUnstable }) };
  }

  async watch(options: WatchOptions): Promise<Watch> {
    const checkpoint = await this.at(options.frame);
    const { width, height, numbers, reached } = await checkpoint.watch(options);
    return { frame: checkpoint.frame, width, height, data: new Float32Array(numbers), reached };
  }

  async profile({ frame }: FrameOption): Promise<LineCount[]> {
    const { counts } = await (await this.at(frame)).profile();
    return counts.map(({ at, count }) => ({ ...present(at), count }));
  }
}

function publicWriter({ by, at, value }: WriterInfo): NonNullable<Trace["writers"]>[number] {
  return { ...by, ...present(at), value };
}

function publicSteps({ by, events, cut, gaps }: StepsInfo, gapsOfWriters: UncheckedInfo[]): Omit<Trace, "frame"> {
  const steps = events.filter(({ site }) => site.isStep).map(publicStep);
  return { ...by, steps, truncated: cut, ...uncheckedIn([...gapsOfWriters, ...gaps]) };
}

function publicStep({ site: { at, name }, value, depth }: EventInfo): Step {
  return present({ ...at, name, value, depth });
}

function uncheckedIn(gaps: UncheckedInfo[]): Pick<Trace, "unchecked"> {
  const distinct = new Map(gaps.map((gap) => [JSON.stringify(gap), publicUnchecked(gap)]));
  return distinct.size > 0 ? { unchecked: [...distinct.values()] } : {};
}
