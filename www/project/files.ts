import type { Texts } from "./texts.js";

/**
 * Returns the text of the project's file with this path, or of the main file if no path is given. A standard include of
 * compute.toys is not part of the project, and gives `undefined`.
 */
export function textOf({ source, project, linked }: Texts, file: string | undefined): string | undefined {
  if (file === undefined) return source;
  const given = project.files && Object.hasOwn(project.files, file) ? project.files[file] : undefined;
  return typeof given === "string" ? given : linked?.files.find(([path]) => path === file)?.[1];
}
