/** Opens several shaders as a project, and lets the user choose its main file. */

import { h } from "../dom.js";
import { byId } from "../page.js";
import { type Listing, readAll } from "./folders.js";
import { mainsAmong } from "./mains.js";
import { notify } from "./notice.js";
import type { Workspace } from "./workspace.js";

export function setUpProject(workspace: Workspace): void {
  const { pad } = workspace;
  const chooser = byId<HTMLSelectElement>("main-file");
  let latest = 0;
  const show = async (): Promise<void> => {
    const [{ path, files }, call] = [pad.project, ++latest];
    const mains = [...new Set([path, ...(await mainsAmong(files))])].sort();
    if (call !== latest) return;
    // Also offer the files with no entry point of their own, since they may get one from an include.
    const others = Object.keys(files).filter((other) => !mains.includes(other));
    const option = (value: string): HTMLElement => h("option", { value }, labelOf(value) || workspace.sketch.name);
    chooser.hidden = mains.length + others.length < 2;
    if (String([...mains, ...others]) !== String([...chooser.options].map(({ value }) => value)))
      chooser.replaceChildren(
        ...mains.map(option),
        h("optgroup", { label: "With no entry of their own", hidden: others.length === 0 }, ...others.map(option)),
      );
    chooser.value = path;
  };
  for (const type of ["load", "error"]) pad.addEventListener(type, show);
  chooser.addEventListener("change", () => workspace.chooseMain(chooser.value));
}

/** Formats a path as "name, in folder". The name comes first, because the menu cuts off the end of a long label. */
function labelOf(path: string): string {
  return path.replace(/^(.*)\/(.*)$/, "$2, in $1");
}

export async function openProject(workspace: Workspace, listing: Listing): Promise<void> {
  const [files, problems] = await readAll(listing);
  const [paths, mains] = [Object.keys(files), await mainsAmong(files)];
  const path = mains.find((path) => /(^|\/)main\.\w+$/.test(path)) ?? mains[0] ?? paths[0];
  if (path === undefined) throw new Error(problems[0] ?? "It has no .wgsl or .wesl file.");
  const notes = problems.slice(0, 3).map((problem) => `\nLeft out: ${problem}`);
  if (mains.length > 1) notes.unshift(` ${mains.length} files have a compute entry. Choose the main one at the top.`);
  if (!(await join(workspace, files, notes.join("")))) await workspace.openFolder(files, path, notes.join(""));
}

/**
 * Adds dropped files to the open project, and resolves to whether it did. They are added only if none has an entry
 * point, and either the project lacks an import or they all replace files of the same names.
 */
export async function join(workspace: Workspace, dropped: Record<string, string>, note = ""): Promise<boolean> {
  if ((await mainsAmong(dropped)).length > 0) return false;
  const { files, path: main } = workspace.pad.project;
  const homeOf = (path: string): string | undefined => {
    const [first, second] = Object.keys(files).filter((known) => known !== main && `/${known}`.endsWith(`/${path}`));
    return second === undefined ? first : undefined;
  };
  const lacksImport = workspace.pad.diagnostics.some(({ code }) => code === "missing-import");
  if (!lacksImport && !Object.keys(dropped).every(homeOf)) return false;

  const added = Object.entries(dropped).map(([path, text]) => [homeOf(path) ?? path, text] as const);
  const replaced = added.flatMap(([path, text]) =>
    files[path] !== undefined && files[path] !== text ? [[path, files[path]] as const] : [],
  );
  const { sketch } = workspace;
  const undo = (): unknown => workspace.sketch === sketch && workspace.addFiles(Object.fromEntries(replaced));
  if (replaced.length > 0) notify(`Replaced ${replaced.map(([path]) => path).join(", ")}.${note}`, { Undo: undo });
  else if (note) notify(note.trim());
  await workspace.addFiles(Object.fromEntries(added));
  return true;
}
