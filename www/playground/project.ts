/** Opens several shaders as a project, and lets the user choose its main file. */

import { h } from "../dom.js";
import { byId } from "../page.js";
import { type Listing, readAll } from "./folders.js";
import { notifyOutcome } from "./notice.js";
import type { Workspace } from "./workspace.js";

const HAS_ENTRY = /^(?:(?!\/\/).)*@compute\b/m;

export function setUpProject(workspace: Workspace): void {
  const { pad } = workspace;
  const chooser = byId<HTMLSelectElement>("main-file");
  const show = (): void => {
    const { path, files } = pad.project;
    const paths = [...new Set([path, ...mainsAmong(files)])].sort();
    chooser.hidden = paths.length < 2;
    if (String(paths) !== String([...chooser.options].map(({ value }) => value)))
      chooser.replaceChildren(...paths.map((value) => h("option", { value }, labelOf(value) || workspace.sketch.name)));
    chooser.value = path;
  };
  for (const type of ["load", "error"]) pad.addEventListener(type, show);
  chooser.addEventListener("change", () => workspace.chooseMain(chooser.value));
}

/** The name comes first, as a long path is cut off at its end. */
function labelOf(path: string): string {
  return path.replace(/^(.*)\/(.*)$/, "$2, in $1");
}

function mainsAmong(files: Record<string, string>): string[] {
  return Object.keys(files).filter((path) => files[path]?.includes("@compute") && HAS_ENTRY.test(files[path]));
}

/** If the pad lacks an import and none of the files has an entry, they join its project. */
export async function openProject(workspace: Workspace, listing: Listing): Promise<void> {
  const [files, problems] = await readAll(listing);
  const [paths, mains] = [Object.keys(files), mainsAmong(files)];
  const path = mains.find((path) => /(^|\/)main\.\w+$/.test(path)) ?? mains[0] ?? paths[0];
  if (path === undefined) throw new Error(problems[0] ?? "It has no .wgsl or .wesl file.");
  const notes = problems.slice(0, 3).map((problem) => `Left out: ${problem}`);
  if (mains.length === 0 && lacksImport(workspace)) {
    await workspace.addFiles(files);
  } else {
    await workspace.openFolder(files, path);
    if (mains.length > 1) notes.unshift(`${mains.length} files have a compute entry. Choose the main one at the top.`);
  }
  if (notes.length > 0) notifyOutcome(notes.join("\n"), problems.length > 0);
}

export function lacksImport({ pad }: Workspace): boolean {
  return pad.diagnostics.some(({ code }) => code === "missing-import");
}
