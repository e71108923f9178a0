/** Between files on disk and the URLs by which a page asks for them. */

import { dirname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isFile } from "./files.js";
import { MARKDOWN } from "./markdown.js";

/** A file's URL is this, and then its whole path. */
const FILES = "/files";

export function urlOf(file: string): string {
  return FILES + pathToFileURL(file).pathname;
}

/** The reverse of `urlOf`, from the text alone. It is for naming a file, and is no leave to serve it. */
export function pathNamedBy(url: string): string | undefined {
  try {
    return url.startsWith(`${FILES}/`) ? fileURLToPath(`file://${url.slice(FILES.length)}`) : undefined;
  } catch {
    return undefined;
  }
}

/** The file that a relative URL in `owner` stands for. `/` is the root. */
export function locate(url: string, owner: string, root: string): string {
  const from = (base: string, way: string): string => {
    try {
      return fileURLToPath(new URL(way, pathToFileURL(base)));
    } catch {
      return resolve(dirname(base), way);
    }
  };
  if (url.startsWith("/")) return from(join(root, "index"), `.${url}`);
  // Some sites give each page a folder of its own, from which a URL has to climb one more.
  const [direct, fromPage] = [from(owner, url), from(join(owner, "index"), url)];
  return MARKDOWN.test(owner) && !isFile(direct) && isFile(fromPage) ? fromPage : direct;
}
