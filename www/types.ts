/** The types of texelpad's public interface. */

import type { Code } from "./generated/codes.js";

export interface Diagnostic {
  severity: "error" | "warning" | "info";
  /** The kind of thing that is wrong. Later releases may add more. */
  code: Code;
  message: string;
  /** The path of the file that the place is in, unless that is the main one. */
  file?: string;
  /** Counted from 1. */
  line: number;
  /** Counted from 1, in UTF-16 code units. */
  column: number;
  /** Of the text concerned. Zero when no place in the source is to blame. */
  length: number;
  /** One edit that would mend it, if there is one. */
  fix?: Fix;
}

/** Replaces a part of the source. The offsets are in UTF-16 code units, as `slice` takes them. */
export interface Fix {
  label: string;
  start: number;
  end: number;
  text: string;
}

/** What every method rejects or throws with. */
export interface TexelpadError extends Error {
  diagnostics: Diagnostic[];
}

/** A parameter's value. A matrix goes column by column. */
export type ParamValue = number | boolean | number[];

/** A value, nested arrays of values, a `@choice` label, or a `@color` such as `"#ff8800"`. */
export type ParamInput = number | boolean | string | ArrayLike<ParamInput>;

/** A URL, a file, or anything that the browser can draw. A video or a stream stays live. */
export type ImageInput = string | URL | ImageBitmapSource | MediaStream;

/** Bytes, or the URL or `Blob` of a file: raw bytes, `.npy`, CSV or JSON. */
export type BufferInput = ArrayBufferLike | ArrayBufferView | Blob | string | URL;

/** `false` is the same as not defined, except that it has a value. */
export type Define = boolean | number | string;

/** What goes with a pad's `source`, as it was last loaded or typed. */
export interface Project {
  /** Of the main file. It is empty if none was given. */
  path: string;
  files: Record<string, string>;
  defines: Record<string, Define>;
  /** The paths of the other files that the shader uses, whether they were given or fetched. */
  used: string[];
  /** The one text that was linked of them, even if that does not run. Plain WGSL has none. */
  wgsl: string | undefined;
}

/** The files of a stand-alone project, by their paths. */
export type ProjectFiles = Record<string, string | Uint8Array<ArrayBuffer>>;

export interface LoadOptions {
  params?: Record<string, ParamInput>;
  images?: Record<string, ImageInput>;
  buffers?: Record<string, BufferInput>;
  /** The other files of a project, by their paths from its root. */
  files?: Record<string, string> | undefined;
  /** The main file's own path among them. */
  path?: string | undefined;
  /** For `#ifdef`, `#{NAME}` and `@if`. */
  defines?: Record<string, Define> | undefined;
  /** The URL of the source. `@image` and `@data` are relative to it, or else to the page. With it, imports are fetched. */
  baseUrl?: string;
  /** Treats the source as an edit: the project, parameters, images, data, time and unchanged textures are kept. */
  keep?: boolean;
  /** `false` compiles and leaves the pad before frame 0, as `reset` does. */
  draw?: boolean;
  /**
   * `true` refuses the shader, and later changes to it, if a loop runs away. `"watch"` tries nothing first, and only
   * halts the pad once a frame has run away.
   */
  guard?: boolean | "watch" | undefined;
  /** `"wgsl"` or `"compute.toys"`. By default it is the attribute, or else told from the source. */
  dialect?: string | undefined;
  /** The `body` of a compute.toys shader's JSON. */
  toy?: object | undefined;
  /** The folder that `#include` reads from. */
  includeBase?: string | undefined;
  /** The folder that a channel's path, such as `/textures/noise0.png`, is in. */
  imageBase?: string | undefined;
}

export interface TexelPadEvents {
  load: CustomEvent<null>;
  error: CustomEvent<TexelpadError>;
  paramchange: CustomEvent<{ name: string; value: ParamInput }>;
  play: CustomEvent<null>;
  pause: CustomEvent<null>;
  edit: CustomEvent<null>;
  devicelost: CustomEvent<{ message: string }>;
}

export interface StepOptions {
  /** Defaults to 1. */
  frames?: number;
  /** Of the first frame, in seconds. By default time goes on from the last frame. */
  time?: number;
  /** Defaults to 1/60. */
  delta?: number;
}

export interface CheckOptions {
  /** How many frames to run, from the start. Defaults to 3. */
  frames?: number | undefined;
  /** Cancels the check, which then rejects with the code `cancelled`. */
  signal?: AbortSignal | undefined;
  onProgress?: ((progress: CheckProgress) => void) | undefined;
}

export interface CheckProgress {
  /** A check that finds something compiles again, and runs a few more times to locate it. */
  stage: "compiling" | "running" | "locating";
  /** Of this run, from 0 to 1. */
  fraction: number;
}

export interface CheckResult {
  /** The gravest first, and then in the order of the source. */
  findings: Finding[];
  /** What could not be covered. With no findings, the shader is clean only if this is empty too. */
  unchecked: Unchecked[];
  /** From `@print` and `debugPrintf`, in the order of frame, entry and invocation. */
  prints: Print[];
  /** How many more there were, if any. */
  printsTruncated?: number;
}

/** A line of the main file, or of the one with this path. */
export interface Line {
  file?: string;
  line: number;
}

export interface Unchecked extends Line {
  reason: string;
}

/** A vector or an array is an array, a matrix an array of columns, and a struct an object. */
export type Value = number | boolean | Value[] | { [member: string]: Value };

/** One invocation of one dispatch. */
export interface Invoked {
  entry: string;
  /** Of an entry that repeats, counted from 0. */
  iteration: number;
  invocation: Invocation;
}

export interface Print extends Line, Invoked {
  frame: number;
  values: Value[];
  text: string;
}

export interface FrameOption {
  /** Replays from the start up to this frame. By default it is about the frame shown. */
  frame?: number | undefined;
}

/** A texel, or the scalar at a byte offset. */
export type Location = { texture: string; x: number; y: number; z?: number } | { buffer: string; offset: number };

export type TraceOptions = FrameOption &
  (Location | { entry: string; invocation: Iterable<number>; iteration?: number });

export interface Writer extends Line, Invoked {
  /** As the shader gave it, before any rounding to the texture's format. */
  value: Value;
}

export interface Step extends Line {
  /** The place as it is written, or `"return"`. */
  name: string;
  /** A pointer's is what it points to. A `return` of nothing, a texture and a sampler have none. */
  value?: Value;
  /** Of calls. It is 0 in the entry. */
  depth: number;
}

/** With no writer, it has no invocation and no steps. */
export interface Trace extends Partial<Invoked> {
  /** The frame that was traced. It is the next, if the state before the one shown is gone. */
  frame: number;
  /** Every store to the location in that frame. The rest of the trace is of the last. */
  writers?: Writer[];
  /** How many writers were left out before the last, if any. */
  writersTruncated?: number;
  steps: Step[];
  /** How many steps were left out at the end. */
  truncated: number;
  /** Set if the writer, when it was run again for its steps, stored something else or elsewhere. */
  isUnstable?: true;
  /** Set if there is code whose values or stores may be missing. */
  unchecked?: Unchecked[];
}

export interface WatchOptions extends FrameOption, Line {
  /** It may go on into a part of the value: `ray.origin`, `m[0]`. */
  name: string;
  /** The z of the invocations. Defaults to 0. */
  z?: number;
}

export interface Watch {
  frame: number;
  width: number;
  height: number;
  /** Four for each invocation, padded with 0. */
  data: Float32Array<ArrayBuffer>;
  /** 1 for each invocation that got a value, and 0 for the others. */
  reached: Uint8Array<ArrayBuffer>;
}

export interface LineCount extends Line {
  count: number;
}

/** A `global_invocation_id`. */
export type Invocation = [number, number, number];

export interface Finding extends Omit<Diagnostic, "severity"> {
  severity: "error" | "warning" | "note";
  /** Where it first happened. */
  entry: string;
  frame: number;
  /** Of an entry that repeats, counted from 0. */
  iteration: number;
  /** The texture, buffer or variable. For a binding marked `@from`, the one that it reads. */
  resource?: string;
  /** How much of it there was, in the first dispatch in which it happened. */
  count?: number;
  /** One to which it happened. */
  invocation?: Invocation;
  /** For a race, the access that the example conflicts with. */
  other?: { file?: string; line: number; column: number; invocation: Invocation };
}

export type Extent = Iterable<number> | { width: number; height?: number; depthOrArrayLayers?: number };
export type Origin = Iterable<number> | { x?: number; y?: number; z?: number };
export type Aspect = "all" | "depth-only" | "stencil-only";

/** A `GPUTextureDescriptor`. */
export interface TextureDescriptor {
  format: string;
  size: Extent;
  usage?: number;
  dimension?: "1d" | "2d" | "3d";
  mipLevelCount?: number;
  sampleCount?: number;
  viewFormats?: Iterable<string>;
}

export interface TexturePlace {
  mipLevel?: number;
  origin?: Origin;
  aspect?: Aspect;
}

/** A `GPUTexelCopyBufferLayout`. */
export interface DataLayout {
  offset?: number;
  bytesPerRow?: number;
  rowsPerImage?: number;
}

export interface Texels {
  format: string;
  width: number;
  height: number;
  depthOrArrayLayers: number;
  /** Raw texels, with no row padding. */
  data: Uint8Array<ArrayBuffer>;
}

export type Resource = TextureResource | BufferResource;

interface AnyResource {
  /** Of the binding that declares it. */
  name: string;
  /** Of GPU memory. */
  bytes: number;
  /** The names of entries. */
  readBy: string[];
  writtenBy: string[];
}

export interface TextureResource extends AnyResource {
  kind: "texture" | "canvas";
  format: string;
  channels: number;
  dimension: "1d" | "2d" | "3d";
  width: number;
  height: number;
  depthOrArrayLayers: number;
  mipLevelCount: number;
}

export interface BufferResource extends AnyResource {
  kind: "buffer" | "uniform";
  /** In WGSL. */
  type: string;
}

/** Something that a shader needs and a baseline device lacks. */
export type Need = Line & { reason: string } & (
    | { feature: string /** Set for a language extension of WGSL, which no device is asked for. */; language?: true }
    | { limit: string; value: number; baseline: number }
  );

export interface Capabilities {
  adapter: { vendor: string; architecture: string; device: string; description: string; isFallbackAdapter?: boolean };
  features: string[];
  limits: Record<string, number>;
  canvasFormat: string;
}

/** Each defaults to that of the shared device. A limit that is left out has its baseline value. */
export interface DeviceOptions {
  features?: Iterable<string>;
  limits?: object;
}

export type StorageAccess = "write" | "read" | "read_write";

export interface FormatRow {
  format: string;
  blockWidth: number;
  blockHeight: number;
  /** `null` where WebGPU hides the layout. */
  blockBytes: number | null;
  channels: number;
  sampleType: "float" | "uint" | "sint" | "depth";
  available: boolean;
  storage: StorageAccess[];
  filterable: boolean;
  renderable: boolean;
  multisample: boolean;
  /** Whether it can be a 3D texture. */
  volume: boolean;
  /** The feature that each ability needs, for those that need one. */
  unlockedBy: Partial<
    Record<"available" | "filterable" | "renderable" | "multisample" | "volume" | StorageAccess, string>
  >;
}

export interface Violation {
  rule: string;
  message: string;
}
