/** Ties a pad's view, its loader and its session together. The element is a thin face on this. */

import type { ParamInfo, Runtime, Settings } from "#wasm";
import type { Output } from "../buffers/output.js";
import type { Editor } from "../editor/editor.js";
import type { Loss } from "../engine/device.js";
import type { Session } from "../engine/session.js";
import { asFailure, failure, withPlace } from "../errors.js";
import type { Inspector } from "../inspector/inspector.js";
import { whyNoWebGpu } from "../support.js";
import type {
  CheckOptions,
  CheckResult,
  Diagnostic,
  Fix,
  ParamInput,
  TexelPadEvents,
  TexelpadError,
} from "../types.js";
import { Debugging } from "./debugging.js";
import { followInput } from "./input.js";
import { Lazy } from "./lazy.js";
import { Loader } from "./loader.js";
import { Presence } from "./presence.js";
import type { AttributeName, ReflectingElement } from "./reflecting.js";
import { View } from "./view.js";

export class Controller {
  readonly loader: Loader;
  readonly debugging: Debugging;
  session: Session | undefined;
  #host: ReflectingElement;
  #view: View;
  #presence: Presence;
  #starting: Promise<Session> | undefined;
  #editor = new Lazy(() => this.#fetchEditor());
  #inspector = new Lazy(() => this.#fetchInspector());
  #output = new Lazy(() => this.#fetchOutput());
  /** Why the last load failed. */
  #failure: Diagnostic[] = [];
  /** Why a later change failed, such as a resize or an override. */
  #notice: Diagnostic[] = [];
  /** The values that the notice is about, if it is about any. */
  #refused: ParamInfo[] = [];
  #isHeld = false;
  #hasConnected = false;
  #unfinishedCalls = 0;

  constructor(host: ReflectingElement) {
    this.#host = host;
    this.#view = new View(host, {
      togglePlay: () => (host.paused = !host.paused),
      restyle: () => this.#render(),
      restart: () => this.#restart(),
      runAnyway: () => this.#runAnyway(),
      setParam: (path, numbers) => this.#unattended(this.#setFromControl(path, numbers)),
    });
    this.loader = new Loader(host, {
      start: () => this.#start(),
      onChildren: () => this.#update(),
      onTexts: (texts, isEdit) => this.#editor.part?.show(texts, isEdit),
      onLinked: (linked) => this.#editor.part?.showLinked(linked),
      onEnd: (error, isEdit) => this.#onLoadEnd(error, isEdit),
    });
    this.debugging = new Debugging(this, (isOnlyProgress) => this.#showCheck(isOnlyProgress), {
      view: this.#view,
      // A pad that has halted, or has refused a change, has said why already.
      session: () => (this.#notice.length > 0 ? undefined : this.#sessionInView()),
      editorTexts: () => this.#editor.part && this.loader.texts,
      apply: (fix) => this.#applyFix(fix),
      reveal: (place) => this.#editor.part?.reveal(place),
      onChange: () => this.#showMarks(),
    });
    followInput(this.#view.stage.canvas, (kind) =>
      this.session?.scene?.follows[kind] ? this.session.input : undefined,
    );
    this.#presence = new Presence(host, this.#view.stage.element, () => {
      this.#update();
      this.debugging.reasons?.catchUp();
    });
  }

  get diagnostics(): Diagnostic[] {
    if (this.#failure.length > 0) return this.#failure;
    return [
      ...(this.session?.scene?.diagnostics ?? []),
      ...(this.session?.warnings ?? []),
      ...(this.debugging.reasons?.list ?? []),
    ];
  }

  connect(): void {
    if (!this.#hasConnected && !this.#host.paused && matchMedia("(prefers-reduced-motion: reduce)").matches)
      this.#hold();
    this.#hasConnected = true;
    this.#presence.connect();
    this.loader.connect();
  }

  disconnect(): void {
    this.#presence.disconnect();
    this.loader.disconnect();
    this.debugging.tracing?.close();
    // A move in the DOM reconnects before this looks.
    this.#starting?.then((session) => session.release(() => !this.#host.isConnected)).catch(() => {});
    queueMicrotask(() => this.#update());
  }

  onAttribute(name: AttributeName): void {
    if (name === "src" || name === "dialect" || name === "toy") this.loader.isStale = true;
    if (/^(width|height|pixel-ratio|core-only)$/.test(name)) this.loader.noteSetting();
    // Making room for the inspector must not restart the simulation that it is to show.
    if (name === "inspector" && this.session?.scene?.hasState) this.#view.stage.keepsSize = true;
    if (name === "paused") {
      this.#emit(this.#host.paused ? "pause" : "play");
      this.#isHeld &&= this.#host.paused;
      if (!this.#host.paused) this.session?.resume();
    }
    // Attributes that are set together take effect together.
    queueMicrotask(() => this.#update());
  }

  #update(): void {
    const host = this.#host;
    const isWanted = host.isConnected && (this.#presence.isNear || host.loading === "eager");
    if (isWanted) this.loader.loadDeclared();
    for (const [lazy, isAsked] of [
      [this.#editor, host.editable],
      [this.#inspector, host.inspector],
    ] as const) {
      const wanted = lazy.want(isAsked && host.isConnected && (isWanted || lazy.part !== undefined));
      this.#unattended(wanted.then((isNew) => isNew && this.#onScene()));
    }
    this.#invalidate();
    this.#render();
    this.session?.wake();
  }

  #invalidate(): void {
    this.#unattended(this.#output.want(this.#host.isConnected && this.session?.scene?.output !== undefined));
    for (const { part } of [this.#inspector, this.#output]) part?.invalidate();
  }

  /** Nothing while the pad must do no GPU work. */
  #sessionInView = (): Session | undefined =>
    this.#presence.isNear && !document.hidden && this.session?.isLive ? this.session : undefined;

  async #fetchOutput(): Promise<() => Output> {
    const { Output } = await import("../buffers/output.js");
    return () => new Output(this.#sessionInView, this.#view);
  }

  #render(): void {
    const errors = [...this.#failure, ...this.#notice].filter(({ severity }) => severity === "error");
    const { scene, params = [] } = this.session ?? {};
    this.#view.render({
      scene,
      params,
      errors,
      isHeld: this.#isHeld,
      hasEditor: this.#editor.part !== undefined,
      hasInspector: this.#inspector.part !== undefined,
    });
  }

  async #fetchEditor(): Promise<() => Editor> {
    const { Editor } = await import("../editor/editor.js");
    return () => {
      const editor = new Editor(this.#view.root, this.#view.editorPanel, this.loader.texts, {
        onInput: (texts) => {
          this.loader.texts = texts;
          this.debugging.reasons?.reconsider();
          this.#emit("edit");
        },
        onPause: () => this.loader.load(this.loader.texts.source, { keep: true, guard: true }).catch(() => {}),
        onFix: (fix) => this.#applyFix(fix),
      });
      editor.showDiagnostics(this.#marks);
      return editor;
    };
  }

  async #fetchInspector(): Promise<() => Inspector> {
    const { Inspector } = await import("../inspector/inspector.js");

    return () => {
      const inspector = new Inspector(this.#sessionInView, {
        // The panel itself shows a failure.
        check: (frames) => this.check({ frames }, true).catch(() => {}),
        ask: (question) => this.debugging.ask(question),
        editor: () => this.#editor.part,
        texts: () => this.loader.texts,
        pad: this.#host,
        view: this.#view,
      });
      inspector.showCheck(this.debugging.checks?.state);
      return inspector;
    };
  }

  /** Makes a call after all those before it, without waiting for the pad to come into view. */
  async call<T>(work: (session: Session) => Promise<T>): Promise<T> {
    this.loader.catchUp();
    this.loader.loadDeclared();
    this.loader.noteCall();
    this.#unfinishedCalls++;
    try {
      return await work(await this.#start());
    } finally {
      this.#unfinishedCalls--;
    }
  }

  run<T>(work: (runtime: Runtime) => T | Promise<T>): Promise<T> {
    return this.call((session) => session.run(work));
  }

  async reset(): Promise<void> {
    this.#view.stage.keepsSize = false;
    await this.call((session) => session.reset());
    // What an earlier version of the shader drew may have hidden that this one draws nothing.
    this.debugging.reasons?.reconsider();
  }

  check(options: CheckOptions, isOnlyShown = false): Promise<CheckResult> {
    this.#editor.part?.finishTyping();
    return this.debugging.check(options, isOnlyShown);
  }

  explain(): Promise<Diagnostic[]> {
    this.#editor.part?.finishTyping();
    return this.debugging.explain();
  }

  /** What the shader wrote before it was mended is of no more use. */
  #applyFix({ start, end, text }: Fix): void {
    const { source } = this.loader.texts;
    this.#editor.part?.edit(source.slice(0, start) + text + source.slice(end));
    this.#restart();
  }

  #restart(): void {
    this.#unattended(Promise.all([this.reset(), this.call((session) => session.step({}))]));
  }

  #onScene(): void {
    this.#render();
    const { reasons } = this.debugging;
    if (reasons) reasons.reconsider();
    else if (this.#editor.part && this.session?.scene)
      this.debugging.fetchReasons().then(
        (fetched) => fetched.reconsider(),
        () => {},
      );
  }

  /** As `call`, for new input. What the last check found was about the old. */
  async give<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const result = await this.call(work);
    this.debugging.checks?.forget();
    this.#showCheck();
    return result;
  }

  #showCheck(isOnlyProgress = false): void {
    if (!isOnlyProgress) this.#showMarks();
    this.#inspector.part?.showCheck(this.debugging.checks?.state);
  }

  #showMarks(): void {
    this.#editor.part?.showDiagnostics(this.#marks);
  }

  /** After a failed load the editor has other text than the shader that a notice is about. */
  get #marks(): Diagnostic[] {
    const notice = this.#failure.length > 0 ? [] : this.#notice;
    return [...notice, ...this.diagnostics, ...(this.debugging.checks?.marksIn(this.loader.texts) ?? [])];
  }

  #onLoadEnd(error: TexelpadError | undefined, isEdit: boolean): void {
    if (this.session?.scene) this.loader.earlyParams = {};
    if (!isEdit) this.#inspector.part?.forgetTrace();
    this.#failure = error?.diagnostics ?? [];
    this.debugging.checks?.forget();
    this.#showNotice([]);
    this.#showCheck();
    if (!error && !this.#editor.part) for (const note of this.diagnostics) console.warn(`texelpad: ${withPlace(note)}`);
    this.#emit(error ? "error" : "load", error);
  }

  #start(): Promise<Session> {
    const reason = whyNoWebGpu();
    if (reason) return Promise.reject(failure("no-webgpu", reason));
    const host = this.#host;
    this.#starting ??= import("../engine/index.js").then(
      ({ Session }) => {
        this.session = new Session({
          canvas: this.#view.stage.canvas,
          settings: () => this.#settings(),
          isPlaying: () => !host.paused,
          isVisible: () => this.#presence.isVisible,
          onScene: () => this.#onScene(),
          onContent: () => {
            this.debugging.tracing?.forget();
            this.#invalidate();
          },
          onError: (error) => this.#report(error),
          onTakenBack: (refused) => this.#onTakenBack(refused),
          onLoss: (loss) => this.#onLoss(loss),
          onRecovery: () => this.#showNotice([]),
        });
        return this.session;
      },
      (error: unknown) => {
        this.#starting = undefined;
        throw asFailure(error);
      },
    );
    return this.#starting;
  }

  #settings(): Settings {
    const { transparent, coreOnly, inspector } = this.#host;
    const [width, height] = [this.#host.width, this.#host.height].map(
      (side) => side && Math.min(Math.ceil(side), 2 ** 32 - 1),
    );
    const [elementWidth, elementHeight] = width && height ? [width, height] : this.#measureStage();
    return { width, height, elementWidth, elementHeight, transparent, coreOnly, isTimed: inspector };
  }

  #measureStage(): [number, number] {
    // Attributes that have only just changed may give it another shape.
    this.#render();
    if (this.loader.underWay === "new shader") this.#view.stage.keepsSize = false;
    return this.#view.stage.measure(this.#host.pixelRatio ?? devicePixelRatio);
  }

  /** It takes effect at once if nothing is ahead of it, and throws at once if the shader is known. */
  setParam(name: string, value: ParamInput): void {
    const { session, loader } = this;
    loader.catchUp();
    const isShaderKnown = session?.isLive && !loader.underWay && !loader.isStale;
    if (isShaderKnown && this.#unfinishedCalls === 0) {
      this.#applyParam(name, value);
    } else if (loader.underWay || session?.scene) {
      if (isShaderKnown) session.checkParam(name, value);
      this.#unattended(this.run(() => this.#applyParam(name, value)));
    } else {
      loader.earlyParams[name] = value;
    }
  }

  /** A slider does not wait for a script's calls. */
  async #setFromControl(path: string, numbers: number[]): Promise<void> {
    if (this.session?.isLive) this.#applyParam(path, numbers);
    else this.setParam(path, numbers);
  }

  #applyParam(name: string, value: ParamInput): void {
    this.session?.setParam(name, value);
    this.#onScene();
    this.#announceParam(name, value);
  }

  #announceParam(name: string, value: ParamInput): void {
    const param = this.session?.params.find((known) => known.path === name || known.name === name);
    this.#emit("paramchange", { name: param?.name ?? name, value: param?.value ?? value });
  }

  #onTakenBack(refused: ParamInfo[]): void {
    this.#refused = refused;
    for (const { path, value } of refused) this.#announceParam(path, value);
  }

  #runAnyway(): void {
    const refused = this.#failure.length > 0 ? [] : this.#refused;
    this.loader.loadUnguarded();
    for (const { path, value } of refused) this.setParam(path, value);
  }

  #onLoss({ message, isRepeated }: Loss): void {
    this.#emit("devicelost", { message });
    if (!isRepeated) return;
    this.#hold();
    const why = "The GPU device was lost again and again, so this pad stays paused. A shader may be too slow for it.";
    this.#report(failure("device-lost", `${why} ${message}`));
  }

  #hold(): void {
    this.#host.paused = true;
    this.#isHeld = true;
  }

  #unattended(work: Promise<unknown>): void {
    work.catch((error: unknown) => this.#report(asFailure(error)));
  }

  #report(error: TexelpadError): void {
    this.#refused = [];
    this.#showNotice(error.diagnostics);
    this.#emit("error", error);
  }

  #showNotice(notice: Diagnostic[]): void {
    const isNews = notice.length + this.#notice.length > 0;
    this.#notice = notice;
    if (isNews) {
      this.debugging.reasons?.reconsider();
      this.#showMarks();
    }
    this.#render();
  }

  #emit(type: keyof TexelPadEvents, detail?: unknown): void {
    this.#host.dispatchEvent(new CustomEvent(type, { detail }));
  }
}
