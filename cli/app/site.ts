/** Tells what kind of operand names an app, and serves an app that is a file on disk. */

import { closeSync, openSync, readSync } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { unescape as unescaped } from "node:querystring";
import { CAPTURE_MAGIC } from "../../www/generated/constants.js";
import { CallError, orCallError } from "../errors.js";
import { isFile, requireFile } from "../files.js";
import { Server, sendFile } from "../server.js";

const WEB_ADDRESS = /^https?:\/\//i;
/** Matches the path of a page, which may have a query or a fragment after it. */
const PAGE = /^(.+?\.html?)([?#].*)?$/is;

export interface Site {
  url: string;
  /**
   * Returns what to call one of the site's URLs, or a `link` that is relative to it: the path of its file, if it is served
   * from the disk. A source map's link may lead out of the folder that is served, which no URL can.
   */
  nameOf(url: string, link?: string): string;
  close(): void;
}

export function isApp(operand: string): boolean {
  return WEB_ADDRESS.test(operand) || PAGE.test(operand);
}

/** Whether an operand is a capture, by its name or else by its first bytes. */
export function isCapture(operand: string): boolean {
  if (isApp(operand)) return false;
  if (/\.texelpad$/i.test(operand)) return true;
  if (!isFile(operand)) return false;
  const start = Buffer.alloc(CAPTURE_MAGIC.length);
  const file = orCallError(`${operand} cannot be read`, () => openSync(operand, "r"));
  readSync(file, start);
  closeSync(file);
  return start.toString() === CAPTURE_MAGIC;
}

export async function siteOf(app: string, givenRoot: string | undefined): Promise<Site> {
  if (WEB_ADDRESS.test(app)) {
    if (!URL.canParse(app)) throw new CallError(`${app} is not a URL.`);
    return { url: app, nameOf: linked, close() {} };
  }
  const [, page = app, query = ""] = isFile(app) ? [] : (PAGE.exec(app) ?? []);
  requireFile(page);
  const root = givenRoot ?? dirname(page);
  const inside = relative(resolve(root), resolve(page));
  if (inside.startsWith(`..${sep}`) || isAbsolute(inside))
    throw new CallError(`${page} is not inside --root ${root}. Name a folder that holds it.`);

  const server = new Server((request, response) => answer(root, request, response));
  const origin = await server.listen();
  return {
    url: `${origin}/${inside.split(sep).map(encodeURIComponent).join("/")}${query}`,
    nameOf(url, link) {
      const whole = linked(url, link);
      if (!whole.startsWith(`${origin}/`)) return whole;
      const pathOf = (url: string): string => join(root, unescaped(new URL(url).pathname));
      return link?.startsWith(".") ? join(dirname(pathOf(url)), unescaped(link)) : pathOf(whole);
    },
    close: () => server.close(),
  };
}

function linked(url: string, link?: string): string {
  return link === undefined ? url : new URL(link, url).href;
}

function answer(root: string, request: IncomingMessage, response: ServerResponse): unknown {
  const path = unescaped((request.url ?? "").replace(/\?.*/s, "")).replace(/\/$/, "/index.html");
  // Hidden files, such as .env, are not served. Package managers keep the app's own code in hidden folders, though.
  const isHidden = /[\\/]\.\.([\\/]|$)/.test(path) || /[\\/]\./.test(path.replace(/\/node_modules\/.*/s, ""));
  response.setHeader("x-frame-options", "SAMEORIGIN");
  return sendFile(isHidden ? "" : join(root, path), response);
}
