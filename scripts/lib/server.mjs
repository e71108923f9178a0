// Serves static files on a loopback port, for the tests and the tools.

import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { unescape as unescaped } from "node:querystring";

const TYPES = {
  ".css": "text/css",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
  ".webp": "image/webp",
};

/**
 * Starts a server. Its `files` maps a path to a body, or to `{ body, headers }`, and takes precedence over the folders.
 * @param {Record<string, string>} folders Maps each URL prefix to the folder that is served under it.
 * @param {number} port The port to listen on, or 0 for any that is free.
 */
export async function serve(folders = {}, port = 0) {
  const files = new Map();
  const server = createServer(async (request, response) => {
    const path = unescaped(new URL(request.url, "http://127.0.0.1").pathname).replace(/\/$/, "/index.html");
    const prefix = Object.keys(folders).find((start) => path.startsWith(start) && !path.includes(".."));
    const found =
      files.get(path) ?? (prefix && (await readFile(join(folders[prefix], path.slice(prefix.length))).catch(() => {})));
    if (found === undefined) return response.writeHead(404).end();
    response.writeHead(200, { "content-type": TYPES[extname(path)] ?? "application/octet-stream", ...found.headers });
    response.end(found.body ?? found);
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  const close = () => {
    server.closeAllConnections();
    server.close();
  };
  return { url: `http://127.0.0.1:${server.address().port}`, files, folders, close };
}
