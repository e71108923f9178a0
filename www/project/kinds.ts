/** Decides which files are shaders and which folders to skip, for both the playground and the `texelpad` command. */

export const SHADER_FILE: RegExp = /\.w[ge]sl$/i;

/** Whether a search for shaders skips a folder. Those skipped hold copies and others' code, and are slow to list. */
export function isPassedOver(folder: string): boolean {
  return folder.startsWith(".") || folder === "node_modules" || folder === "target";
}
