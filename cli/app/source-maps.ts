/** Rewrites a stack to name the lines that the app's author wrote, where a dev server or a bundler has moved them. */

import { SourceMap } from "node:module";
import { framesOf } from "../../www/capture/stack.js";
import type { StackFrame } from "../../www/types.js";
import type { Site } from "./site.js";

const FETCH_MS = 5000;

export class SourceMaps {
  #site: Site;
  /** The map of each script, with the URL that its sources are relative to. */
  #maps = new Map<string, Promise<[SourceMap, URL] | undefined>>();

  constructor(site: Site) {
    this.#site = site;
  }

  async rewrite(stack: string): Promise<string> {
    const frames = await Promise.all(framesOf(stack).map((frame) => this.#original(frame)));
    return frames.map(({ name, url, line, column }) => `at ${name} (${url}:${line}:${column})`).join("\n");
  }

  async #original(frame: StackFrame): Promise<StackFrame> {
    if (!this.#maps.has(frame.url))
      this.#maps.set(
        frame.url,
        this.#mapOf(frame.url).catch(() => undefined),
      );
    const [map, base] = (await this.#maps.get(frame.url)) ?? [];
    const found = map?.findEntry(frame.line - 1, frame.column - 1);
    if (!base || !found || !("originalSource" in found) || !URL.canParse(found.originalSource, base.href))
      return { ...frame, url: this.#site.nameOf(frame.url) };
    const url = this.#site.nameOf(base.href, found.originalSource);
    return { name: frame.name, url, line: found.originalLine + 1, column: found.originalColumn + 1 };
  }

  async #mapOf(script: string): Promise<[SourceMap, URL] | undefined> {
    const named = /\/\/# sourceMappingURL=(\S+)\s*$/.exec(await this.#textAt(new URL(script)))?.[1];
    if (!named) return undefined;
    const url = new URL(named, script);
    return [new SourceMap(JSON.parse(await this.#textAt(url))), url.protocol === "data:" ? new URL(script) : url];
  }

  /** Fetches from the app's own origin only, since a script may name any URL. */
  async #textAt(url: URL): Promise<string> {
    if (url.protocol !== "data:" && url.origin !== new URL(this.#site.url).origin) return "";
    return (await fetch(url, { redirect: "error", signal: AbortSignal.timeout(FETCH_MS) })).text();
  }
}
