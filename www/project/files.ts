import type { Texts } from "./texts.js";

/** Of the file with this path, or with none of the main file. There is none for an include of compute.toys. */
export function textOf({ source, project, linked }: Texts, file: string | undefined): string | undefined {
  if (file === undefined) return source;
  const given = project.files && Object.hasOwn(project.files, file) ? project.files[file] : undefined;
  return typeof given === "string" ? given : linked?.files.find(([path]) => path === file)?.[1];
}
