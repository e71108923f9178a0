/** Decides what a pad loads: its `src`, its children, or a script's text. When loads overlap, the last one wins. */

import type { LoadRequest } from "../engine/loading.js";
import type { Session } from "../engine/session.js";
import { asFailure, failure } from "../errors.js";
import { fetchSettings, fetchSource } from "../media/source.js";
import { areSame, type Linked, NO_PROJECT, type Texts } from "../project/texts.js";
import type { LoadOptions, ParamInput, TexelpadError } from "../types.js";
import { childImages, childSource } from "./children.js";
import { copyData, copyImage, plainCopy } from "./copies.js";
import type { ReflectingElement } from "./reflecting.js";

type Text = Pick<LoadRequest, "source" | "baseUrl">;

type Context = LoadOptions & { fetchesImports?: boolean | undefined };

interface Load {
  abort: AbortController;
  isEdit: boolean;
  /** Whether the load was given its source text, rather than a URL to fetch. */
  hasText: boolean;
  /** Whether a queued call depends on this load, so that a later load must not abort it. */
  isNeeded: boolean;
}

export interface LoaderOwner {
  start(): Promise<Session>;
  onChildren(): void;
  onTexts(texts: Texts, isEdit: boolean): void;
  onLinked(linked: Linked | undefined): void;
  /** Called when a load has succeeded or failed, unless a later load aborted it. */
  onEnd(error: TexelpadError | undefined, isEdit: boolean): void;
}

export class Loader {
  /** The source and the project files as last loaded or typed, even if they failed to compile. */
  texts: Texts = { source: "", project: NO_PROJECT };
  /** Whether the attributes or the children have changed since the last load began. */
  isStale = false;
  /** The parameter values that were set before any shader had loaded. The first load applies them. */
  earlyParams: Record<string, ParamInput> = {};
  #host: ReflectingElement;
  #owner: LoaderOwner;
  #children = new MutationObserver(() => this.#readChildren());
  /** The source and the images last read from the element's children, as JSON, to detect changes. */
  #seenChildren = "";
  /** The options of the last load, such as its base URL and dialect, that a load with `keep: true` inherits. */
  #context: Context = {};
  #current: Load | undefined;
  /** The options with which to retry the last load, if it failed after getting its source text. */
  #failedOptions: LoadOptions | undefined;
  #wantsRetry = false;
  /** The `guard` option (protection from endless loops) of the last call to `load`. */
  #guard: LoadOptions["guard"];
  /** The source for which the user chose "Run anyway". Until it changes, it loads with no endless-loop protection. */
  #trusted: Texts | undefined;

  constructor(host: ReflectingElement, owner: LoaderOwner) {
    this.#host = host;
    this.#owner = owner;
  }

  get underWay(): "edit" | "new shader" | undefined {
    return this.#current && (this.#current.isEdit ? "edit" : "new shader");
  }

  connect(): void {
    const attributeFilter = ["src", "data-texture"];
    this.#children.observe(this.#host, { subtree: true, childList: true, characterData: true, attributeFilter });
    this.#readChildren();
  }

  disconnect(): void {
    this.#children.disconnect();
  }

  #readChildren(): void {
    const [source, images] = [childSource(this.#host), childImages(this.#host)];
    const seen = source === undefined && Object.keys(images).length === 0 ? "" : JSON.stringify([source, images]);
    this.isStale ||= seen !== this.#seenChildren;
    this.#seenChildren = seen;
    this.#owner.onChildren();
  }

  /** Reads the children again if they have changes that the `MutationObserver` has not yet reported. */
  catchUp(): void {
    if (this.#children.takeRecords().length > 0 || !this.#host.isConnected) this.#readChildren();
  }

  /** Records that a call depends on the load under way, so that a later load does not abort that one. */
  noteCall(): void {
    if (this.#current?.hasText) this.#current.isNeeded = true;
  }

  /** Arranges for a failed load to be retried, because a setting that may have caused the failure has changed. */
  noteSetting(): void {
    this.#wantsRetry = this.#failedOptions !== undefined;
  }

  /** Loads the shader from `src` or the children, if they have changed. A failure is reported only through `onEnd`. */
  loadDeclared(): void {
    const { source, project } = this.texts;
    if (this.#wantsRetry && !this.isStale) this.load(source, this.#failedOptions ?? {}).catch(() => {});
    if (!this.isStale) return;
    this.isStale = false;
    const { src } = this.#host;
    const inline = childSource(this.#host);
    const fetchText = async (signal: AbortSignal): Promise<Text> => fetchSource(new URL(src, document.baseURI), signal);
    if (src) this.#load(fetchText, {}, false).catch(() => {});
    else if (inline || source)
      this.load(inline ?? source, inline ? {} : { ...project, guard: this.#guard }).catch(() => {});
  }

  /** Repeats the last load without endless-loop protection. If that load had succeeded, the shader's state is kept. */
  loadUnguarded(): void {
    this.#trusted = this.texts;
    this.load(this.texts.source, { ...(this.#failedOptions ?? { keep: true }), guard: false }).catch(() => {});
  }

  load(source: string, given: LoadOptions): Promise<void> {
    if (!areSame({ ...this.texts, source }, this.#trusted) || (given.guard && !given.keep)) this.#trusted = undefined;
    const options = this.#trusted === undefined ? given : { ...given, guard: false };
    this.#children.takeRecords();
    this.isStale = false;
    this.#guard = options.guard;
    const baseUrl = options.baseUrl ?? (options.keep ? this.#context.baseUrl : undefined) ?? "";
    const text = async (): Promise<Text> => {
      if (typeof source !== "string")
        throw failure("bad-argument", `The source must be a string, and is of type ${typeof source}.`);
      return { source, baseUrl: new URL(baseUrl, document.baseURI).href };
    };
    if (typeof source === "string") this.#setSource(source, options);
    return this.#load(text, options, true);
  }

  /** Records the texts being loaded. An edit (`keep`) retains the files, path and defines that `options` leaves out. */
  #setSource(source: string, options: LoadOptions): void {
    let { project, linked }: Omit<Texts, "source"> = options.keep ? this.texts : { project: NO_PROJECT };
    for (const name of ["files", "path", "defines"] as const)
      if (options[name] !== undefined) project = { ...project, [name]: plainCopy(options[name]) };
    this.texts = { source, project, linked };
    this.#owner.onTexts(this.texts, options.keep === true);
  }

  async #load(getText: (signal: AbortSignal) => Promise<Text>, options: LoadOptions, hasText: boolean): Promise<void> {
    // `keep` retains the running shader's state across an edit. Ignore it if this load aborts that of a new shader,
    // because the running state then belongs to an older, unrelated shader.
    const keep = options.keep === true && (this.underWay !== "new shader" || this.#current?.isNeeded === true);
    if (!this.#current?.isNeeded) this.#current?.abort.abort();
    const load: Load = { abort: new AbortController(), isEdit: keep, hasText, isNeeded: false };
    [this.#current, this.#failedOptions, this.#wantsRetry] = [load, undefined, false];
    const { signal } = load.abort;
    let { texts } = this;
    const images = Object.entries(options.images ?? {}).map(async ([name, image]) => [name, await copyImage(image)]);
    const buffers = Object.entries(options.buffers ?? {}).map(([name, data]) => [name, copyData(data)]);
    let optionsToRetry: LoadOptions | undefined;
    const request = getText(signal).then(async (text): Promise<LoadRequest> => {
      // A load from a URL stops here if a later load has aborted it. A load that was given its text carries on, so that
      // the pad can fall back on it if the later load fails.
      if (!hasText) {
        signal.throwIfAborted();
        if (areSame(this.texts, texts)) this.#setSource(text.source, {});
        texts = { source: text.source, project: NO_PROJECT };
      }
      optionsToRetry = hasText ? options : { baseUrl: text.baseUrl };
      const gathered = await this.#request(text, optionsToRetry, signal);
      const onLinked = (linked: Linked | undefined): void => {
        if (this.#current !== load) return;
        this.texts = { ...this.texts, linked };
        this.#owner.onLinked(linked);
      };
      return {
        ...gathered,
        ...texts,
        onLinked,
        keep,
        buffers: Object.fromEntries(buffers),
        images: Object.fromEntries(await Promise.all(images)),
      };
    });
    const error = await Promise.all([request, this.#owner.start().then((session) => session.load(request, signal))])
      .then(() => undefined)
      .catch(asFailure);
    // An aborted load reports nothing: the later load that replaced it reports the outcome.
    if (signal.aborted) return;
    if (this.#current === load) [this.#current, this.#failedOptions] = [undefined, error && optionsToRetry];
    this.#owner.onEnd(error, keep);
    if (error) throw error;
  }

  async #request(
    text: Text,
    options: LoadOptions,
    signal: AbortSignal,
  ): Promise<Omit<LoadRequest, "project" | "onLinked">> {
    const host = this.#host;
    const known: Context = { ...(options.keep ? this.#context : {}), ...options };
    const { dialect, toy, includeBase, imageBase } = known;
    // Fetch imports only if the source has a URL of its own, against which they can be resolved.
    const fetchesImports = known.fetchesImports || options.baseUrl !== undefined;
    const context: Context = { baseUrl: text.baseUrl, dialect, toy, includeBase, imageBase, fetchesImports };
    this.#context = context;
    context.dialect ??= host.dialect || undefined;
    if (host.toy) context.toy ??= await fetchSettings(new URL(host.toy, document.baseURI), signal);
    return {
      ...options,
      ...context,
      ...text,
      optionNames: Object.keys(options),
      earlyParams: this.earlyParams,
      childImages: childImages(host),
    };
  }
}
