/** Serves the package's own pages, and a shader's input files, over HTTP on the loopback address. */

import { once } from "node:events";
import { open } from "node:fs/promises";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join, relative } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { fileURLToPath } from "node:url";
import { PATH_HEADER } from "../www/media/download.js";
import { CallError, reasonOf } from "./errors.js";
import { isFile } from "./files.js";
import { pathNamedBy } from "./urls.js";

/** The package's `dist` folder. The URL is relative to `dist/cli/texelpad.js`, into which this module is bundled. */
export const DIST: string = fileURLToPath(new URL("..", import.meta.url));

const TYPES: Record<string, string> = {
  ".css": "text/css",
  ".htm": "text/html; charset=utf-8",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".json": "application/json",
  ".mjs": "text/javascript",
  ".mp4": "video/mp4",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
  ".webm": "video/webm",
  ".webp": "image/webp",
};

export type Route = (request: IncomingMessage, response: ServerResponse) => unknown;

export class Server {
  /** Request handlers and files on disk, both keyed by URL path. They take precedence over the package's files. */
  readonly routes = new Map<string, Route>();
  files = new Map<string, string>();
  #http = createServer((request, response) => this.#answer(request, response).catch(() => response.destroy()));
  #ownRoute: Route | undefined;

  /** With `ownRoute`, that answers every path, and nothing of the package is served. */
  constructor(ownRoute?: Route) {
    this.#ownRoute = ownRoute;
  }

  /** Starts listening, and resolves to the server's origin. Port 0 picks any free port. */
  async listen(port = 0): Promise<string> {
    await once(this.#http.listen(port, "127.0.0.1"), "listening").catch((error: unknown) => {
      throw new CallError(`Port ${port} of 127.0.0.1 cannot be used: ${reasonOf(error)}. Choose another --port.`);
    });
    return `http://127.0.0.1:${(this.#http.address() as AddressInfo).port}`;
  }

  close(): void {
    this.#http.closeAllConnections();
    this.#http.close();
  }

  async #answer(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    response.setHeader("cache-control", "no-store");
    response.setHeader("cross-origin-resource-policy", "same-origin");
    response.setHeader("x-frame-options", "DENY");
    if (!isOwn(request)) return response.writeHead(403).end("This server answers only its own pages.\n");
    const path = (request.url ?? "").replace(/\?.*/s, "");
    const route = this.routes.get(path) ?? this.#ownRoute;
    if (route) return route(request, response);
    if (request.method !== "GET") return response.writeHead(405).end();

    const given = this.files.get(path);
    const file = given ?? (/^(\/[\w-][\w.-]*)+$/.test(path) ? join(DIST, path) : "");
    const named = given ?? pathNamedBy(path);
    if (named !== undefined) response.setHeader(PATH_HEADER, encodeURIComponent(relative(".", named)));
    // Sandbox the user's files, so that a script in an SVG cannot run with this server's origin.
    if (given !== undefined) response.setHeader("content-security-policy", "sandbox");
    return sendFile(file, response);
  }
}

export async function sendFile(file: string, response: ServerResponse): Promise<unknown> {
  const opened = isFile(file) && (await open(file).catch(() => undefined));
  if (!opened) return response.writeHead(404).end();
  response.setHeader("content-type", TYPES[extname(file).toLowerCase()] ?? "application/octet-stream");
  const [start, end] = answerRange(response, (await opened.stat()).size);
  return pipeline(opened.createReadStream({ start, end: Math.max(end - 1, 0) }), response);
}

/** Sends a file that is in memory, as some pieces. */
export function sendPieces(pieces: Uint8Array[], response: ServerResponse): Promise<void> {
  const [start, end] = answerRange(
    response,
    pieces.reduce((sum, { length }) => sum + length, 0),
  );
  const [parts, rest] = [[] as Uint8Array[], { start, end }];
  for (const piece of pieces) {
    if (rest.start < piece.length && rest.end > 0) parts.push(piece.subarray(Math.max(rest.start, 0), rest.end));
    [rest.start, rest.end] = [rest.start - piece.length, rest.end - piece.length];
  }
  return pipeline(Readable.from(parts), response);
}

/** Returns the bytes of a file of this size that were asked for, and sets the headers for them. A capture is read in ranges. */
function answerRange(response: ServerResponse, size: number): [number, number] {
  const [, first, last] = /^bytes=(\d+)-(\d+)$/.exec(response.req.headers.range ?? "") ?? [];
  let [start, end] = [Number(first), Math.min(Number(last) + 1, size)];
  if (start < end) response.setHeader("content-range", `bytes ${start}-${end - 1}/${size}`).statusCode = 206;
  else [start, end] = [0, size];
  response.setHeader("content-length", end - start);
  return [start, end];
}

/**
 * Returns whether a request comes from this server's own pages. Any website can make the user's browser send requests
 * to loopback, also under a host name of its own (DNS rebinding).
 */
function isOwn({ headers, socket }: IncomingMessage): boolean {
  const { host = "", origin = `http://${host}` } = headers;
  const isOwnHost = ["127.0.0.1", "localhost"].some((name) => host === `${name}:${socket.localPort}`);
  const isFromElsewhere = headers["sec-fetch-site"]?.endsWith("-site") && headers["sec-fetch-dest"] !== "document";
  return isOwnHost && origin === `http://${host}` && !isFromElsewhere;
}
