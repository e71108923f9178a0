/** The entries of a capture's index, which docs/capture-format.md describes. */

export type Triple = [number, number, number];
/** Where some bytes are in the capture's data: the offset and the length of each piece, one after the other. */
export type Extents = number[];

/** In the file, a `resource` is a number, and so are a dispatch's `shader` and `stack`. */
export type Memory = GPUBuffer | GPUTexture;

export interface Bytes {
  resource: GPUBuffer;
  offset: number;
  size: number;
  /** A copy to or from a texture may have these two. Its `size` then reaches to the end of the buffer. */
  bytesPerRow?: number | undefined;
  rowsPerImage?: number | undefined;
}

export interface Texels {
  resource: GPUTexture;
  mipLevel: number;
  origin: Triple;
  extent: Triple;
  aspect: GPUTextureAspect;
}

export type Region = Bytes | Texels;

export interface View {
  format: string;
  dimension: string;
  swizzle: string | undefined;
}

/** Why a dispatch or a binding's contents are missing. The reader has the sentence for each. */
export type Problem = "made-early" | "encoded-early" | "unsettled" | "lost" | "too-large" | "unreadable";

export interface Binding {
  group: number;
  binding: number;
  /** The bytes that are bound, or the texels of each mip level. A sampler has none. */
  regions: Region[];
  view?: View;
  sampler?: GPUSamplerDescriptor | undefined;
  mayBeWritten?: boolean;
  before?: Extents | undefined;
  after?: Extents | undefined;
  problem?: Problem | undefined;
}

export interface Dispatch {
  kind: "dispatch";
  shader: number;
  stack: number;
  entry: string | undefined;
  constants: Record<string, number>;
  /** The labels of the pipeline, the pass and the shader module. */
  labels: string[];
  startsPass: boolean;
  debugGroups: string[];
  workgroups: Triple;
  isIndirect: boolean;
  immediates: number[];
  bindings: Binding[];
  problem?: Problem | undefined;
}

export interface Write {
  kind: "host" | "copy" | "clear" | "query" | "render";
  from?: Region | undefined;
  to: Region;
}

/** An `unknown` step stands for commands that were encoded out of the recorder's sight, and may have written anything. */
export type Step = Dispatch | Write | { kind: "unknown" };

export interface AppError {
  /** `handled` is an error that one of the app's own error scopes caught, and `destroyed` a device that it ended. */
  kind: "gpu" | "handled" | "exception" | "lost" | "destroyed";
  message: string;
  stack?: string;
}

export interface Limits {
  skip: number;
  dispatches: number;
  bytes: number;
}

export interface Ending {
  reason: "stopped" | "dispatches" | "bytes" | "timeout";
  /** The value of the limit that ended the recording. */
  limit?: number | undefined;
}

/** Takes what a recorder makes. */
export interface Output {
  /** Adds bytes to the end of the data. */
  data(bytes: Uint8Array<ArrayBuffer>): void;
  /** Adds an entry to the index, as JSON. One with the number of an earlier entry takes its place. */
  entry(number: number, json: string): void;
}
