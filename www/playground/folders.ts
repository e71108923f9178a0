/** Finds and reads the shader files in a dropped or chosen folder. No other file is read. */

import { MOST_FILES, MOST_MEBIBYTES } from "../generated/constants.js";
import { readSource } from "../media/source.js";
import { isPassedOver, SHADER_FILE } from "../project/kinds.js";

/** The limit on folder depth, because a symbolic link may lead back into its own folder. */
const DEEPEST_FOLDER = 32;

/** A list of files, each with its path relative to the project's root. */
export type Listing = [string, File][];

/** Lists the shaders in a drop, or returns `undefined` if it has no folder. Call it during the drop event. */
export function listDropped({ items }: DataTransfer): Promise<Listing> | undefined {
  const entries = [...items].flatMap((item) => item.webkitGetAsEntry?.() ?? []);
  const [first] = entries;
  if (!entries.some(({ isDirectory }) => isDirectory)) return undefined;
  const listing: Listing = [];
  const list = async (): Promise<Listing> => {
    const atRoot = entries.length === 1 ? await entriesIn(first as FileSystemDirectoryEntry) : entries;
    await addEntries(atRoot, [], listing);
    return listing;
  };
  return list();
}

async function addEntries(entries: FileSystemEntry[], folders: string[], listing: Listing): Promise<void> {
  for (const entry of entries) {
    const path = [...folders, entry.name];
    if (entry.isDirectory && !isPassedOver(entry.name) && folders.length < DEEPEST_FOLDER) {
      await addEntries(await entriesIn(entry as FileSystemDirectoryEntry), path, listing);
    } else if (entry.isFile && isShader(entry.name) && listing.length <= MOST_FILES) {
      const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
      listing.push([path.join("/"), file]);
    }
  }
}

/** Reads all the entries of a folder, which the browser returns a hundred at a time. */
async function entriesIn(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const [reader, all] = [folder.createReader(), [] as FileSystemEntry[]];
  for (;;) {
    const some = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (some.length === 0) return all;
    all.push(...some);
  }
}

/** Lists the shaders among the files of a folder that was chosen in a file dialog. */
export function listChosen(files: File[]): Listing {
  return files.flatMap((file): Listing => {
    const path = file.webkitRelativePath.split("/").slice(1);
    return isShader(file.name) && !path.slice(0, -1).some(isPassedOver) ? [[path.join("/"), file]] : [];
  });
}

/** Returns whether a file name is a shader's. The `._name` files that macOS leaves on foreign disks are not. */
function isShader(name: string): boolean {
  return SHADER_FILE.test(name) && !name.startsWith("._");
}

/** Reads the listed files. Returns their texts by path, and a message for each file that could not be read. */
export async function readAll(listing: Listing): Promise<[Record<string, string>, string[]]> {
  const bytes = listing.reduce((sum, [, { size }]) => sum + size, 0);
  if (listing.length > MOST_FILES || bytes > MOST_MEBIBYTES << 20)
    throw new Error(
      `A project may have ${MOST_FILES} shaders, of ${MOST_MEBIBYTES} MiB in all. Open a smaller folder.`,
    );
  const [texts, problems] = [new Map<string, string>(), [] as string[]];
  for (const [path, file] of listing.toSorted(([a], [b]) => (a < b ? -1 : 1))) {
    // Normalise each path to NFC: some file systems store an accent apart from its letter, and source text does not.
    await readSource(file).then(
      (text) => texts.set(path.normalize(), text),
      (error: Error) => problems.push(error.message),
    );
  }
  return [Object.fromEntries(texts), problems];
}
