/** The module `texelpad/capture`. Importing it installs the recorder's hooks, and `record` starts a recording. */

import { fileOf } from "./file.js";
import { active, install, startRecording } from "./install.js";
import { DEFAULT_LIMITS } from "./limits.js";
import { RECORD } from "./protocol.js";

export interface RecordOptions {
  /** How many dispatches to let pass before the first that is recorded. The default is 0. */
  skip?: number | undefined;
  /** The most dispatches to record. The default is 256. */
  dispatches?: number | undefined;
  /** The most bytes of buffers and textures to keep. The default is 1 GiB. */
  bytes?: number | undefined;
}

export interface Recording {
  /** Resolves to the capture once `stop` or a limit has ended the recording, and the GPU has given everything back. */
  readonly done: Promise<Blob>;
  /** Ends the recording, and returns `done`. */
  stop(): Promise<Blob>;
}

const realm = globalThis as { [RECORD]?: typeof start };
// Two sets of hooks would each take the other's work for the app's, so a second copy of this module uses the first.
if (!realm[RECORD]) install();
realm[RECORD] ??= start;

/** Starts to record the dispatches that the app submits from now on, on any device. */
export const record: (options?: RecordOptions) => Recording = realm[RECORD];

function start(options: RecordOptions = {}): Recording {
  const limits = { ...DEFAULT_LIMITS };
  for (const name of ["skip", "dispatches", "bytes"] as const) {
    const [value, least] = [options[name] ?? limits[name], name === "skip" ? 0 : 1];
    if (!(value >= least && Math.floor(value) === value))
      throw new RangeError(`${name} must be a whole number from ${least}.`);
    limits[name] = value;
  }
  if (!globalThis.GPUDevice) throw new Error("There is no WebGPU. In Node, first assign its globals.");
  if (active()) throw new Error("A recording is under way. Stop it first.");

  const [entries, data] = [[] as string[], [] as Uint8Array<ArrayBuffer>[]];
  const recorder = startRecording(limits, {
    data: (bytes) => data.push(bytes),
    entry(number, json) {
      entries[number] = json;
    },
  });
  const done = recorder.done.then(({ reason, limit }) => {
    if (limit) console.info(`texelpad: the recording ended at its limit of ${limit} ${reason}.`);
    return new Blob(fileOf(entries, data.splice(0)));
  });
  return {
    done,
    stop() {
      recorder.end("stopped");
      return done;
    },
  };
}
