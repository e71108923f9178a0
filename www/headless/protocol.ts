/** Defines the messages between the command and its pages. They are internal, and may change in any release. */

import type { Capture, CaptureCheckResult, Define, Diagnostic, Finding, ParamInput, Unchecked } from "../types.js";

/** A shader from disk as it is sent to the page, with everything that the command's flags give it. */
export interface Shader {
  source: string;
  path: string;
  files: Record<string, string>;
  defines: Record<string, Define>;
  toy: object | undefined;
  params: Record<string, ParamInput>;
  /** The URLs of the input images and of the buffers' data files, by binding name. */
  images: Record<string, string>;
  buffers: Record<string, string>;
  /** The shader's own URL, against which the paths in `@image` and `@data` are resolved. */
  url: string;
  /** The attributes to set on the `<texel-pad>`, such as `width`. */
  attributes: Record<string, string>;
  /** The size of the `<texel-pad>` element, which is the shader's resolution if nothing else sets that. */
  elementSize: [number, number];
}

/** The message that `texelpad open` sends the playground, at first and after each save. */
export interface Saved {
  shader: Shader;
  /** A counter that changes when an input image or data file has been saved. */
  inputsVersion: number;
  /** How many frames to run before pausing, if `--frames` was given. */
  frames: number | undefined;
}

/** A request to read a texture or a buffer back. With no `name`, the one that the pad shows is read. */
export interface Read {
  name: string | undefined;
  form: "png" | "npy" | "bin";
  /** The URL of a raw `.bin` file of the buffer's expected contents, to be interpreted with the buffer's layout. */
  rawReference?: string | undefined;
}

/** An index into the list of binary attachments that come with a reply. */
export type Attachment = number;

export interface Reading {
  name: string;
  /** The texture's format, or `undefined` for a buffer. */
  format: string | undefined;
  /** The texture's or buffer's contents as a `.npy` file. It is absent if the displayed image was read instead. */
  npy?: Attachment;
  raw?: Attachment;
  /** The width and height of the picture, if `raw` has its RGBA pixels. */
  pictureSize?: [number, number];
  /** The raw `.bin` file of a buffer's expected contents, converted to `.npy` for comparison. */
  reference?: Attachment;
}

export interface Tasks {
  check: {
    options: { frames: number | undefined };
    result: { findings: Finding[]; unchecked: Unchecked[] };
  };
  run: {
    options: { frames: number; hasGuard: boolean; reads: Read[] };
    result: { readings: Reading[]; width: number };
  };
  export: {
    options: { language: "js" | "rust" };
    result: { files: [string, Attachment][] };
  };
}

export type Task = keyof Tasks;

export interface Job<Name extends Task = Task> {
  task: Name;
  shader: Shader;
  options: Tasks[Name]["options"];
}

export interface Reply<Name extends Task = Task> {
  /** The task's result, which is absent if the task failed. */
  result?: Tasks[Name]["result"];
  /** The errors if the task failed, or else the warnings from loading the shader. */
  diagnostics: Diagnostic[];
  /** The names from `--set` and `--input` that a check ignored, because this shader does not have them. */
  unknownNames: string[];
}

export interface CaptureJob {
  /** The URL of the capture to check. */
  capture: string;
  allow: string[];
}

export interface CaptureReply {
  result?: Pick<Capture, "dispatches" | "errors" | "ending"> & Pick<CaptureCheckResult, "findings" | "unchecked">;
  diagnostics: Diagnostic[];
}

/** The page's first message: its GPU adapter and browser, or why WebGPU is unavailable. */
export type Greeting = { adapter: string; isSoftware: boolean; browser: string } | { problem: string };

/** The first line of a posted message, as JSON. The attachments follow it, with the byte lengths in `sizes`. */
export interface Envelope<Message> {
  message: Message;
  sizes: number[];
}
