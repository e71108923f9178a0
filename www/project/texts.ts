/** All the text that a shader is made from, so that what is said about it can be told from what is out of date. */

import type { AskedDefine, SourceInfo, SwitchedOff } from "#linker";
import type { Diagnostic, LoadOptions } from "../types.js";

/** It is never changed: an edit makes another. */
export type GivenProject = Readonly<Pick<LoadOptions, "files" | "path" | "defines">>;

/** What the linker made of a project. If it failed, there is no text. */
export interface Linked extends Partial<SourceInfo> {
  /** The path and the text of each other file that is used, whether it was given or fetched. */
  files: [string, string][];
  asked: AskedDefine[];
  warnings: Diagnostic[];
  /** With the main file's text, as the offsets are those of what was linked. */
  switchedOff: { source: string; stretches: SwitchedOff[] };
  missingFile: string | undefined;
  missingDefine: string | undefined;
  /** By path: the text, or why it could not be had. An edit does not fetch these again. */
  fetched: Map<string, string | Error>;
}

export interface Texts {
  source: string;
  project: GivenProject;
  linked?: Linked | undefined;
}

export const NO_PROJECT: GivenProject = {};

export function areSame(one: Texts | undefined, other: Texts | undefined): boolean {
  return one?.source === other?.source && one?.project === other?.project;
}
