/** The objects that cross to and from `src/web/`. */

import type { Diagnostic, Need, ParamValue, Resource } from "../types.js";

export interface Settings {
  width: number | undefined;
  height: number | undefined;
  elementWidth: number;
  elementHeight: number;
  transparent: boolean;
  coreOnly: boolean;
  isTimed: boolean;
}

export interface SceneInfo {
  width: number;
  height: number;
  isSizedByImage: boolean;
  animated: boolean;
  /** Whether starting again would lose anything. */
  hasState: boolean;
  /** Which kinds of input the shader reads. */
  follows: Record<"pointer" | "wheel" | "keys", boolean>;
  diagnostics: Diagnostic[];
  portability: Need[];
  /** The name of a resource. */
  picture: string | undefined;
  resources: Resource[];
  entries: EntryInfo[];
}

export interface EntryInfo {
  name: string;
  workgroups: [number, number, number];
  repeat: number;
  once: boolean;
}

export type Control =
  | { kind: "number" | "color" | "toggle" }
  | { kind: "range"; min: number; max: number; step?: number }
  | { kind: "choice"; labels: string[] };

export interface ParamInfo {
  name: string;
  path: string;
  scalar: "f32" | "f16" | "i32" | "u32" | "bool";
  rows: number;
  initial: number[];
  value: ParamValue;
  /** Whether the user has given it a value. */
  isSet: boolean;
  /** Whether any entry uses its uniform. */
  isUsed: boolean;
  control: Control;
}

/** An `@image` annotation. */
export interface NamedImage extends Pick<Diagnostic, "line" | "column" | "length"> {
  name: string;
  url: string;
  /** A channel of a compute.toys shader. */
  isOptional: boolean;
}
