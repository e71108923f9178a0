/** What the command and its pages say to each other. It is private to one release. */

import type { Define, Diagnostic, Finding, ParamInput, Unchecked } from "../types.js";

/** A shader on disk, with all that the command's flags give it. */
export interface Shader {
  source: string;
  path: string;
  files: Record<string, string>;
  defines: Record<string, Define>;
  toy: object | undefined;
  params: Record<string, ParamInput>;
  /** URLs, by binding. */
  images: Record<string, string>;
  buffers: Record<string, string>;
  /** What `@image` and `@data` are relative to. */
  url: string;
  /** Of the element, such as `width`. */
  attributes: Record<string, string>;
  /** The element's size, which is the resolution if nothing else sets that. */
  elementSize: [number, number];
}

/** What `texelpad open` sends the playground, at first and after each save. */
export interface Saved {
  shader: Shader;
  /** It changes when an image or a file of data does. */
  inputsVersion: number;
  /** To run at first, and then pause. */
  frames: number | undefined;
}

/** No name means what the pad shows. */
export interface Read {
  name: string | undefined;
  form: "png" | "npy" | "bin";
  /** The URL of raw bytes, to be laid out as the buffer is. */
  rawReference?: string | undefined;
}

/** The position of some bytes among those that come with a reply. */
export type Attachment = number;

export interface Reading {
  name: string;
  /** A buffer has none. */
  format: string | undefined;
  npy: Attachment;
  raw?: Attachment;
  /** The raw reference as `.npy`, for a buffer. */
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
  /** There is none if it failed. */
  result?: Tasks[Name]["result"];
  /** Why it failed, or else the warnings of the load. */
  diagnostics: Diagnostic[];
  /** The parameters and inputs that a check left out, as this shader has none of their names. */
  unknownNames: string[];
}

/** The first thing that the page sends. */
export type Greeting = { adapter: string; isSoftware: boolean; browser: string } | { problem: string };

/** A message is one line of this JSON, and then the attachments. */
export interface Envelope<Message> {
  message: Message;
  sizes: number[];
}
