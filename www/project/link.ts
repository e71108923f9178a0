/** Runs the linker on a project, and fetches the files that it asks for. This module is fetched on first use. */

import type { Linking } from "#linker";
import { withReader } from "../data/reader.js";
import type { LoadRequest } from "../engine/loading.js";
import { asFailure, diagnostic, failure, failureOf } from "../errors.js";
import { fetchSource } from "../media/source.js";
import type { Linked } from "./texts.js";
import { foldersOf, urlOf } from "./urls.js";

/** The most requests that finding a project's imports may make, counting those that fail. */
const MOST_FETCHES = 1024;
/**
 * If a project's imports have never been resolved, all its files are assumed to be imported and so get editor tabs,
 * provided that there are at most this many.
 */
const FEW_FILES = 16;

/** Makes one WGSL text of a project. The request's `onLinked` is told what was found, even if linking fails. */
export async function linkProject(request: LoadRequest, signal: AbortSignal): Promise<Linked> {
  const { source, project, linked: before, fetchesImports } = request;
  const [given, defines] = [entriesOf(project.files, "files"), entriesOf(project.defines, "defines")];
  const fetched = new Map(before?.fetched);
  const aboveRoot = fetchesImports && !project.path ? foldersOf(request.baseUrl) : [];
  const allFiles = (): Map<string, string> =>
    new Map([...[...fetched].filter((pair): pair is [string, string] => typeof pair[1] === "string"), ...given]);
  const link = (): Promise<Linking> => {
    const failed = [...fetched].flatMap(([path, why]) => (why instanceof Error ? [[path, why.message]] : []));
    const unfetchable = fetchesImports ? failed : undefined;
    return withReader(import("#packed/linker"), (linker) =>
      linker.link({ source, path: project.path, files: allFiles(), defines, unfetchable, aboveRoot }),
    );
  };
  const fetchOne = async (path: string): Promise<void> => {
    const get = async (): Promise<string> => (await fetchSource(urlOf(path, request), signal)).source;
    fetched.set(path, await get().catch(asFailure));
  };

  let linking = await link();
  while (linking.wanted.length > 0) {
    if (fetched.size + linking.wanted.length > MOST_FETCHES)
      throw failure("limit", `Finding the imports takes more than ${MOST_FETCHES} requests, which is the limit.`);
    await Promise.all(linking.wanted.map(fetchOne));
    signal.throwIfAborted();
    linking = await link();
  }

  const { text, errors, warnings, used, asked, missingFile, missingDefine } = linking;
  // An error stops the linker before it has seen every file and define. Keep those of the previous attempt, so that a
  // typo does not remove them from the editor.
  const earlier = text ? undefined : before;
  const filesSoFar = (): [string, string][] => {
    const texts = allFiles();
    const unsure = before?.files ?? (given.length > FEW_FILES ? [] : given);
    const paths = new Set([...unsure.map(([path]) => path), ...used]);
    return [...paths]
      .filter((path) => texts.has(path) && path !== project.path)
      .map((path) => [path, texts.get(path) ?? ""]);
  };
  const linked: Linked = {
    ...text,
    files: text?.files ?? filesSoFar(),
    asked: [...new Map([...(earlier?.asked ?? []), ...asked].map((define) => [define.name, define])).values()],
    warnings: warnings.map((warning) => diagnostic("warning", warning.code, warning.message, warning)),
    missingFile,
    missingDefine,
    switchedOff: { source, stretches: linking.switchedOff },
    fetched,
  };
  request.onLinked(linked);
  if (!text) throw failureOf(errors.map((error) => diagnostic("error", error.code, error.message, error)));
  return linked;
}

function entriesOf<T>(option: Record<string, T> | undefined, name: string): [string, T][] {
  if (option != null && (typeof option !== "object" || Array.isArray(option)))
    throw failure("bad-argument", `options.${name} must be a plain object, as in { "name": value }.`);
  return Object.entries(option ?? {}).filter(([, value]) => value !== undefined);
}
