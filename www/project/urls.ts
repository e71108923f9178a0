import type { LoadRequest } from "../engine/loading.js";

/** Returns the URL of a file of the project whose main file is at `baseUrl`. No path can name another origin. */
export function urlOf(file: string, { baseUrl, project }: LoadRequest): URL {
  const partsOf = (path: string): string[] => path.split(/[/\\]/).filter((part) => part !== "" && part !== ".");
  const toRoot = partsOf(project.path ?? "")
    .slice(1)
    .map(() => "..");
  return new URL([".", ...toRoot, ...partsOf(file).map(encodeURIComponent)].join("/"), baseUrl);
}

/** Returns the names of the folders in a URL's path, from the server's root down to the file. */
export function foldersOf(url: string): string[] {
  const decoded = (part: string): string => {
    try {
      return decodeURIComponent(part);
    } catch {
      return part;
    }
  };
  return new URL(url).pathname.split("/").slice(1, -1).map(decoded);
}
