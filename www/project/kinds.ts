/** Tells the files and folders of a project apart, as both the playground and the command do. */

export const SHADER_FILE: RegExp = /\.w[ge]sl$/i;

/** Whether a search for shaders skips a folder. Those skipped hold copies and others' code, and are slow to list. */
export function isPassedOver(folder: string): boolean {
  return folder.startsWith(".") || folder === "node_modules" || folder === "target";
}
