/** Types for all the text that a shader is made from. Comparing two `Texts` tells whether a result is out of date. */

import type { AskedDefine, SourceInfo, SwitchedOff } from "#linker";
import type { Diagnostic, LoadOptions } from "../types.js";

/** The files, main path and defines that the user gave. An edit makes a new object, so identity shows a change. */
export type GivenProject = Readonly<Pick<LoadOptions, "files" | "path" | "defines">>;

/** What the linker made of a project. If linking failed, the fields of `SourceInfo`, such as `wgsl`, are missing. */
export interface Linked extends Partial<SourceInfo> {
  /** The path and the text of each file that is used besides the main one, whether it was given or fetched. */
  files: [string, string][];
  asked: AskedDefine[];
  warnings: Diagnostic[];
  /** The ranges of code that conditions such as `#ifdef` excluded, and the main file's text when they were found. */
  switchedOff: { source: string; stretches: SwitchedOff[] };
  missingFile: string | undefined;
  missingDefine: string | undefined;
  /** The text of each fetched file by its path, or why the fetch failed. An edit does not fetch these again. */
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
