/** The types of the public interface to a capture. */

import type { CheckOptions, Finding, Print, Texels, Unchecked } from "../types.js";

/** A recording of the dispatches that an app ran, with what each of their bindings held. */
export interface Capture {
  /** The dispatches, in the order in which they ran. */
  readonly dispatches: CapturedDispatch[];
  /** What went wrong in the app itself while it was recorded. */
  readonly errors: AppError[];
  readonly ending: Ending;
  /** Reads what the variable `name` held just before a dispatch: the bytes of a buffer, or the texels of a texture. */
  read(index: number, name: string, options?: ReadOptions): Promise<ArrayBuffer | Texels>;
  /** Checks every dispatch, on its recorded inputs. */
  check(options?: CaptureCheckOptions): Promise<CaptureCheckResult>;
  /** Frees the capture's memory, and cancels any check. */
  close(): void;
}

export interface CapturedDispatch {
  index: number;
  /** The label of the pipeline, or else of the pass, or else of the shader module. */
  label: string;
  entry: string;
  /** The workgroup counts. For an indirect dispatch, they are those that its buffer held. */
  workgroups: [number, number, number];
  /** The values of overrides, by the names or the ids that the app gave. */
  constants: Record<string, number>;
  source: string;
}

export interface ReadOptions {
  /** Whether to read what the variable held just after the dispatch. */
  after?: boolean | undefined;
}

export interface Ending {
  reason: "stopped" | "dispatches" | "bytes" | "timeout";
  /** The value of the limit that ended the recording, if one did. A timeout's is in seconds. */
  limit?: number;
}

export interface AppError {
  /**
   * `gpu` is an error of WebGPU that the app did not catch, and `handled` one that it did. `lost` and `destroyed` are
   * the two ways for a device to end.
   */
  kind: "gpu" | "handled" | "exception" | "lost" | "destroyed";
  message: string;
  stack: StackFrame[];
}

/** A call in the app's JavaScript. */
export interface StackFrame {
  /** The name of the function, which may be empty. */
  name: string;
  url: string;
  line: number;
  column: number;
}

export interface CaptureCheckOptions extends Omit<CheckOptions, "frames"> {
  /** The findings to accept, each as `"CODE"` or `"CODE:LABEL"`. */
  allow?: string[] | undefined;
}

/** Says which dispatches something is about. Its line is in the `source` of the first. */
export interface InDispatches {
  /** The index of the first dispatch. */
  dispatch: number;
  /** How many dispatches there are. */
  dispatches: number;
}

export interface CaptureFinding extends Omit<Finding, "frame" | "iteration">, InDispatches {
  /** Where the app encoded the first dispatch, with the innermost call first. */
  stack: StackFrame[];
}

export interface CaptureCheckResult {
  findings: CaptureFinding[];
  unchecked: (Unchecked & InDispatches)[];
  prints: (Omit<Print, "frame" | "iteration"> & { dispatch: number })[];
  printsTruncated?: number;
}
