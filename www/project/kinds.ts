/** Tells the files and folders of a project apart, as both the playground and the command do. */

export const SHADER_FILE: RegExp = /\.w[ge]sl$/i;

const ENTRY = /^(?:(?!\/\/).)*@compute\b/m;

/** They hold copies and other people's code, and can take minutes to list. */
export function isPassedOver(folder: string): boolean {
  return folder.startsWith(".") || folder === "node_modules" || folder === "target";
}

/** Whether a file looks like one that runs, and not like a library. */
export function hasEntry(source: string): boolean {
  return source.includes("@compute") && ENTRY.test(source);
}
