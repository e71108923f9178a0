/** Coordinates a pad's view, its loader and its GPU session. The `<texel-pad>` element delegates to this class. */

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
  /** The diagnostics of the last load, if it failed. */
  #failure: Diagnostic[] = [];
  /** The errors that have occurred since the last load, as when a new size or parameter value could not be applied. */
  #notice: Diagnostic[] = [];
  /**
   * The parameter values that were reverted because they caused an error, such as an endless loop. The "Run anyway"
   * button sets them again.
   */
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
      // Do not explain a blank output while an error is on screen, since that error already explains it.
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
    // Free the GPU memory only if the element is still detached later, since moving it in the DOM reconnects it.
    this.#starting?.then((session) => session.release(() => !this.#host.isConnected)).catch(() => {});
    queueMicrotask(() => this.#update());
  }

  onAttribute(name: AttributeName): void {
    if (name === "src" || name === "dialect" || name === "toy") this.loader.isStale = true;
    if (/^(width|height|pixel-ratio|core-only)$/.test(name)) this.loader.noteSetting();
    // Opening the inspector shrinks the picture. Keep the resolution, so that a simulation does not restart.
    if (name === "inspector" && this.session?.scene?.hasState) this.#view.stage.keepsSize = true;
    if (name === "paused") {
      this.#emit(this.#host.paused ? "pause" : "play");
      this.#isHeld &&= this.#host.paused;
      if (!this.#host.paused) this.session?.resume();
    }
    // Update in a microtask, so that attributes which are set together take effect together.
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

  /** Returns the session, or `undefined` while the pad is off screen, hidden or unloaded and must do no GPU work. */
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
        // The rejection is ignored, because the inspector's panel shows a failed check itself.
        check: (frames) => this.check({ frames }, true).catch(() => {}),
        ask: (query) => this.debugging.ask(query),
        editor: () => this.#editor.part,
        texts: () => this.loader.texts,
        pad: this.#host,
        view: this.#view,
      });
      inspector.showCheck(this.debugging.checks?.state);
      return inspector;
    };
  }

  /** Runs `work` on the pad's GPU session after all earlier calls. It starts the pad even if it is not yet in view. */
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
    // Look for a blank output again: pixels left by an earlier shader may have hidden that this one draws nothing.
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

  /** Applies a quick fix to the source, then restarts, since what the faulty shader wrote is of no use. */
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

  /** Runs a call that gives the shader new input, and then clears the last check, which was about the old input. */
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

  /**
   * The diagnostics to underline in the editor. After a failed load, runtime errors are left out, because they are
   * about the older shader that is still running.
   */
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
    // Render before measuring, because attributes that have just changed may give the picture another shape.
    this.#render();
    if (this.loader.underWay === "new shader") this.#view.stage.keepsSize = false;
    return this.#view.stage.measure(this.#host.pixelRatio ?? devicePixelRatio);
  }

  /** Sets a parameter: at once if no call is pending, or else in order. A bad value throws if the shader is loaded. */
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

  /** Sets a parameter from its on-screen control, without queueing behind a script's pending calls. */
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
