/** Converts between paths on disk and the URLs by which the browser asks for those files. */

import { dirname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isFile } from "./files.js";
import { MARKDOWN } from "./markdown.js";

/** The prefix of a local file's URL, which the file's absolute path follows. */
const FILES = "/files";

export function urlOf(file: string): string {
  return FILES + pathToFileURL(file).pathname;
}

/** Reverses `urlOf`, to name a file in a message. The URL is untrusted, so the result must not be served. */
export function pathNamedBy(url: string): string | undefined {
  try {
    return url.startsWith(`${FILES}/`) ? fileURLToPath(`file://${url.slice(FILES.length)}`) : undefined;
  } catch {
    return undefined;
  }
}

/** Resolves a URL written in the file `owner` to a path on disk. A leading `/` stands for the folder `root`. */
export function locate(url: string, owner: string, root: string): string {
  const from = (base: string, way: string): string => {
    try {
      return fileURLToPath(new URL(way, pathToFileURL(base)));
    } catch {
      return resolve(dirname(base), way);
    }
  };
  if (url.startsWith("/")) return from(join(root, "index"), `.${url}`);
  // Some site generators publish page.md as page/index.html, so its URLs climb one more folder. Try both.
  const [direct, fromPage] = [from(owner, url), from(join(owner, "index"), url)];
  return MARKDOWN.test(owner) && !isFile(direct) && isFile(fromPage) ? fromPage : direct;
}
