/** The types of texelpad's public interface. */

import type { Code } from "./generated/codes.js";

export type * from "./capture/types.js";

export interface Diagnostic {
  severity: "error" | "warning" | "info";
  /** The kind of problem, for programs to match on. Later releases may add more codes. */
  code: Code;
  message: string;
  /** The path of the file that the diagnostic is in. It is absent for the main file. */
  file?: string;
  /** The line number, counted from 1. */
  line: number;
  /** The column, counted from 1 in UTF-16 code units. */
  column: number;
  /** The length of the source text that is marked. It is 0 when no place in the source is to blame. */
  length: number;
  /** An edit of the source that would fix the problem, if one is known. */
  fix?: Fix;
}

/** An edit that replaces a part of the source. The offsets are in UTF-16 code units, as `slice` takes them. */
export interface Fix {
  label: string;
  start: number;
  end: number;
  text: string;
}

/** The error that every texelpad method throws or rejects with. */
export interface TexelpadError extends Error {
  diagnostics: Diagnostic[];
}

/** A parameter's value. A matrix is a flat array, column by column. */
export type ParamValue = number | boolean | number[];

/** What a parameter can be set to: a value, nested arrays, a `@choice` label, or a `@color` such as `"#ff8800"`. */
export type ParamInput = number | boolean | string | ArrayLike<ParamInput>;

/** An image for a texture: a URL, a file, or anything that the browser can draw. A video or a stream keeps updating. */
export type ImageInput = string | URL | ImageBitmapSource | MediaStream;

/** The data for a buffer: bytes, or the URL or `Blob` of a file of raw bytes, `.npy`, CSV or JSON. */
export type BufferInput = ArrayBufferLike | ArrayBufferView | Blob | string | URL;

/** The value of a preprocessor define. `#ifdef` and `@if` take `false` as not defined, though it is still a value. */
export type Define = boolean | number | string;

/** The files and defines that go with a pad's `source`, as last loaded or typed. */
export interface Project {
  /** The path of the main file, or "" if none was given. */
  path: string;
  files: Record<string, string>;
  defines: Record<string, Define>;
  /** The paths of the other files that the shader uses, whether they were given or fetched. */
  used: string[];
  /** The WGSL that linking the files produced, even if it does not run. It is `undefined` if nothing was linked. */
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
  /** The path of the main file, from the same root as `files`. */
  path?: string | undefined;
  /** The preprocessor defines, which `#ifdef`, `#{NAME}` and `@if` read. */
  defines?: Record<string, Define> | undefined;
  /**
   * The source's URL, against which `@image` and `@data` resolve instead of the page's. Giving it lets imports be
   * fetched.
   */
  baseUrl?: string;
  /** Treats the source as an edit: the project, parameters, images, data, time and unchanged textures are kept. */
  keep?: boolean;
  /** Whether to run the first frame. `false` only compiles, and leaves the pad before frame 0, as `reset` does. */
  draw?: boolean;
  /**
   * Guards against endless loops. `true` does a trial run, and refuses the shader, or a later change to it, if a loop
   * runs away. `"watch"` does no trial run, and only halts the pad once a loop has run away.
   */
  guard?: boolean | "watch" | undefined;
  /**
   * The dialect, `"wgsl"` or `"compute.toys"`. By default it is the element's attribute, or detected from the source.
   */
  dialect?: string | undefined;
  /** The settings of a compute.toys shader: the `body` object of its JSON file. */
  toy?: object | undefined;
  /** The URL of the folder from which a compute.toys shader's `#include` reads. */
  includeBase?: string | undefined;
  /** The URL of the folder that holds a compute.toys shader's images, such as `/textures/noise0.png`. */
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
  /** How many frames to run. The default is 1. */
  frames?: number;
  /** The time of the first frame, in seconds. By default, time continues from the previous frame. */
  time?: number;
  /** The time between frames, in seconds. The default is 1/60. */
  delta?: number;
}

export interface CheckOptions {
  /** How many frames to check, starting at frame 0. The default is 3. */
  frames?: number | undefined;
  /** Cancels the check, which then rejects with the code `cancelled`. */
  signal?: AbortSignal | undefined;
  onProgress?: ((progress: CheckProgress) => void) | undefined;
}

export interface CheckProgress {
  /** The check's current stage. A check that finds a fault compiles again, and runs a few more times to locate it. */
  stage: "compiling" | "running" | "locating";
  /** The progress of the current run, from 0 to 1. */
  fraction: number;
}

export interface CheckResult {
  /** The faults found, the most severe first, and then in source order. */
  findings: Finding[];
  /** The code that could not be checked. A shader with no findings is clean only if this list is empty too. */
  unchecked: Unchecked[];
  /** The output of `@print` and `debugPrintf`, ordered by frame, entry point and invocation. */
  prints: Print[];
  /** How many prints were left out of `prints`, if any. */
  printsTruncated?: number;
}

/** A source line in the file at the path `file`, or in the main file if that is absent. */
export interface Line {
  file?: string;
  line: number;
}

export interface Unchecked extends Line {
  reason: string;
}

/** A WGSL value in JavaScript: a vector or an array is an array, a matrix an array of columns, a struct an object. */
export type Value = number | boolean | Value[] | { [member: string]: Value };

/** Identifies one shader invocation of one dispatch. */
export interface Invoked {
  entry: string;
  /** Which dispatch of the frame this was, counted from 0, for an entry point that is dispatched repeatedly. */
  iteration: number;
  invocation: Invocation;
}

export interface Print extends Line, Invoked {
  frame: number;
  values: Value[];
  text: string;
}

export interface FrameOption {
  /** The frame to examine, which is reached by replaying from the start. The default is the frame on screen. */
  frame?: number | undefined;
}

/** A place in GPU memory: a texel of a texture, or the scalar at a byte offset in a buffer. */
export type Location = { texture: string; x: number; y: number; z?: number } | { buffer: string; offset: number };

export type TraceOptions = FrameOption &
  (Location | { entry: string; invocation: Iterable<number>; iteration?: number });

export interface Writer extends Line, Invoked {
  /** The stored value as the shader gave it, before any rounding to the texture's format. */
  value: Value;
}

export interface Step extends Line {
  /** The variable or other target that got a value in this step, as written in the source, or `"return"`. */
  name: string;
  /**
   * The value that this step of the trace computed; for a pointer, what it points to. A bare `return`, a texture and a
   * sampler have none.
   */
  value?: Value;
  /** The depth of the call stack, which is 0 in the entry point. */
  depth: number;
}

/** The result of `trace`. If nothing wrote the traced location, it has no invocation and no steps. */
export interface Trace extends Partial<Invoked> {
  /**
   * The frame that was traced. If the state from before the frame on screen can no longer be recreated, the next frame
   * is traced instead.
   */
  frame: number;
  /** Every store to the traced location in that frame. The other fields describe the last of these stores. */
  writers?: Writer[];
  /** How many stores were left out of `writers` before its last item, if any. */
  writersTruncated?: number;
  steps: Step[];
  /** How many steps were left out at the end of `steps`. */
  truncated: number;
  /** Set if the invocation stored another value, or to another place, when it was run again to record its steps. */
  isUnstable?: true;
  /** The code that could not be traced, if any. Its values or stores may be missing from the result. */
  unchecked?: Unchecked[];
}

export interface WatchOptions extends FrameOption, Line {
  /** The variable to watch, or a part of it, such as `ray.origin` or `m[0]`. */
  name: string;
  /** The z coordinate of the invocations to watch. The default is 0. */
  z?: number;
}

export interface Watch {
  frame: number;
  width: number;
  height: number;
  /** The watched value of every invocation, row by row, as four floats each, padded with 0. */
  data: Float32Array<ArrayBuffer>;
  /** A flag for each invocation: 1 if it gave the variable a value on that line, and 0 if not. */
  reached: Uint8Array<ArrayBuffer>;
}

export interface LineCount extends Line {
  count: number;
}

/** The x, y and z of a shader invocation's `global_invocation_id`. */
export type Invocation = [number, number, number];

export interface Finding extends Omit<Diagnostic, "severity"> {
  severity: "error" | "warning" | "note";
  /** The entry point in which the fault first happened. `frame` and `iteration` say when. */
  entry: string;
  frame: number;
  /** Which dispatch of the frame this was, counted from 0, for an entry point that is dispatched repeatedly. */
  iteration: number;
  /**
   * The name of the texture, buffer or variable with the fault. For a binding marked `@from(name)`, which reads another
   * binding's resource, it is `name`.
   */
  resource?: string;
  /** How often the fault occurred, in the first dispatch in which it happened. docs/checker.md has each code's unit. */
  count?: number;
  /** An example of an invocation in which the fault happened. */
  invocation?: Invocation;
  /** For a data race, the other access: the one that conflicts with `invocation`'s. */
  other?: { file?: string; line: number; column: number; invocation: Invocation };
}

export type Extent = Iterable<number> | { width: number; height?: number; depthOrArrayLayers?: number };
export type Origin = Iterable<number> | { x?: number; y?: number; z?: number };
export type Aspect = "all" | "depth-only" | "stencil-only";

/** Describes a texture to create, as WebGPU's `GPUTextureDescriptor` does. `usage` may be left out. */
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

/** Describes how texels are laid out in the given bytes, as WebGPU's `GPUTexelCopyBufferLayout` does. */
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
  /** The raw bytes of the texels, with no padding between rows. */
  data: Uint8Array<ArrayBuffer>;
}

export type Resource = TextureResource | BufferResource;

interface AnyResource {
  /** The name of the binding that declares the resource. */
  name: string;
  /** How much GPU memory the resource takes, in bytes. */
  bytes: number;
  /** The names of the entry points that read the resource, and of those that write it. */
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
  /** The buffer's type, as it is written in WGSL. */
  type: string;
}

/** A feature or a raised limit that a shader needs and a baseline WebGPU device lacks. */
export type Need = Line & { reason: string } & (
    | { feature: string /** Set if the feature is a WGSL language extension, not a GPU feature. */; language?: true }
    | { limit: string; value: number; baseline: number }
  );

export interface Capabilities {
  adapter: { vendor: string; architecture: string; device: string; description: string; isFallbackAdapter?: boolean };
  features: string[];
  limits: Record<string, number>;
  canvasFormat: string;
}

/**
 * The device to check against. Each field defaults to the shared device's, and an unlisted limit is at its baseline.
 */
export interface DeviceOptions {
  features?: Iterable<string>;
  limits?: object;
}

export type StorageAccess = "write" | "read" | "read_write";

export interface FormatRow {
  format: string;
  blockWidth: number;
  blockHeight: number;
  /** The size of one texel block in bytes, or `null` for a format whose layout WebGPU hides. */
  blockBytes: number | null;
  channels: number;
  sampleType: "float" | "uint" | "sint" | "depth";
  available: boolean;
  storage: StorageAccess[];
  filterable: boolean;
  renderable: boolean;
  multisample: boolean;
  /** Whether the format can be used for a 3D texture. */
  volume: boolean;
  /** For each ability of the format that needs an optional GPU feature, the name of that feature. */
  unlockedBy: Partial<
    Record<"available" | "filterable" | "renderable" | "multisample" | "volume" | StorageAccess, string>
  >;
}

export interface Violation {
  rule: string;
  message: string;
}
