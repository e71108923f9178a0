import { failure } from "../errors.js";

export const MAX_FILE_BYTES: number = 512 * 2 ** 20;
export const PATH_HEADER = "texelpad-path";

/** Fetches a URL. A cross-origin failure, a network failure and an HTTP error each throw their own message. */
export async function download(url: URL, signal?: AbortSignal): Promise<Response> {
  const name = nameOf(url);
  const response = await fetch(url, { signal: signal ?? null }).catch(() => {
    signal?.throwIfAborted();
    throw failure(
      "fetch",
      url.protocol.startsWith("http") && url.origin !== location.origin
        ? `${name} could not be fetched. It is cross-origin, so its server must be up and allow this page through CORS.`
        : `${name} could not be fetched. The network may be down, or the page's security policy may forbid it.`,
    );
  });
  if (!response.ok)
    throw failure(
      "fetch",
      `${nameOf(url, response)} could not be fetched: the server answered ${response.status} ${response.statusText}`.trim(),
    );
  return response;
}

/** Returns a function that fetches and initialises a wasm module once. After a failure, the next call tries again. */
export function wasmLoader(
  init: (given: { module_or_path: Response }) => Promise<unknown>,
  url: () => string | URL,
): () => Promise<unknown> {
  let loading: Promise<unknown> | undefined;
  const load = async (): Promise<unknown> => init({ module_or_path: await download(new URL(url(), document.baseURI)) });
  return () => {
    loading ??= load().catch((error: unknown) => {
      loading = undefined;
      throw error;
    });
    return loading;
  };
}

/** Returns the name for a URL in messages: the file's path on disk if the command's server sent it, or else the URL. */
export function nameOf(url: URL, response?: Response): string {
  const path = response?.headers.get(PATH_HEADER);
  if (path) return decodeURIComponent(path);
  return url.protocol === "data:" ? "The data: URL" : url.href;
}

/** Reads a stream into a `Blob`. Returns `undefined` as soon as the stream exceeds `limit` bytes. */
export async function readAtMost(
  body: ReadableStream<Uint8Array<ArrayBuffer>> | null,
  limit: number,
): Promise<Blob | undefined> {
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  const reader = body?.getReader();
  for (let length = 0; length <= limit; ) {
    const chunk = (await reader?.read())?.value;
    if (!chunk) return new Blob(chunks);
    chunks.push(chunk);
    length += chunk.length;
  }
  await reader?.cancel();
  return undefined;
}

/** Returns whether a text starts like HTML. Many servers answer a wrong path with their home page and status 200. */
export function looksLikeHtml(start: string): boolean {
  return /^\s*(<!--.*?-->\s*)*<(!doctype html|html|head|body|meta|script|title|div|p|h1)\b/is.test(
    start.slice(0, 1024),
  );
}

export function tooLarge(name: string): Error {
  return failure("limit", `${name} is too large: the limit for a file is 512 MiB.`);
}
