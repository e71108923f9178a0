/** A server on loopback for the package's own pages, and for the few files that a shader is given. */

import { once } from "node:events";
import { open } from "node:fs/promises";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join, relative } from "node:path";
import { pipeline } from "node:stream/promises";
import { fileURLToPath } from "node:url";
import { PATH_HEADER } from "../www/media/download.js";
import { CallError, reasonOf } from "./errors.js";
import { isFile } from "./files.js";
import { pathNamedBy } from "./urls.js";

/** This module runs as part of `dist/cli/texelpad.js`. */
export const DIST: string = fileURLToPath(new URL("..", import.meta.url));

const TYPES: Record<string, string> = {
  ".css": "text/css",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".mp4": "video/mp4",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
  ".webm": "video/webm",
  ".webp": "image/webp",
};

export type Route = (request: IncomingMessage, response: ServerResponse) => unknown;

export class Server {
  /** Both are by the path of a URL, and come before the package's files. */
  readonly routes = new Map<string, Route>();
  files = new Map<string, string>();
  #http = createServer((request, response) => this.#answer(request, response).catch(() => response.destroy()));

  /** With port 0, on any that is free. Resolves to the origin. */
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
    const route = this.routes.get(path);
    if (route) return route(request, response);
    if (request.method !== "GET") return response.writeHead(405).end();

    const given = this.files.get(path);
    const file = given ?? (/^(\/[\w-][\w.-]*)+$/.test(path) ? join(DIST, path) : "");
    const named = given ?? pathNamedBy(path);
    if (named !== undefined) response.setHeader(PATH_HEADER, encodeURIComponent(relative(".", named)));
    const opened = isFile(file) && (await open(file).catch(() => undefined));
    if (!opened) return response.writeHead(404).end();
    // An SVG of the user's must not run as one of our pages.
    if (given !== undefined) response.setHeader("content-security-policy", "sandbox");
    response.setHeader("content-type", TYPES[extname(file).toLowerCase()] ?? "application/octet-stream");
    return pipeline(opened.createReadStream(), response);
  }
}

/** Another site can reach loopback from a reader's browser, and can point a name of its own at it. */
function isOwn({ headers, socket }: IncomingMessage): boolean {
  const { host = "", origin = `http://${host}` } = headers;
  const isOwnHost = ["127.0.0.1", "localhost"].some((name) => host === `${name}:${socket.localPort}`);
  const isFromElsewhere = headers["sec-fetch-site"]?.endsWith("-site") && headers["sec-fetch-dest"] !== "document";
  return isOwnHost && origin === `http://${host}` && !isFromElsewhere;
}
