/** Runs one pad's calls in order, and rebuilds the pad whenever its GPU device was lost or released. */

import type { ParamInfo, Runtime, SceneInfo, Settings, State } from "#wasm";
import type { Source } from "../data/source.js";
import type { InputSink } from "../element/input.js";
import { asFailure, failure, isRunaway } from "../errors.js";
import type {
  BufferInput,
  Diagnostic,
  ImageInput,
  ParamInput,
  ProjectFiles,
  StepOptions,
  TexelpadError,
  TextureDescriptor,
} from "../types.js";
import { type Connection, type Loss, sharedDevice } from "./device.js";
import { FallbackLoads } from "./fallback-loads.js";
import { Lease } from "./lease.js";
import { type LoadRequest, load } from "./loading.js";
import type { Given, Recipe, Write } from "./recipe.js";
import { translatedOnce } from "./toy.js";

export interface SessionHost {
  readonly canvas: HTMLCanvasElement;
  settings(): Settings;
  isPlaying(): boolean;
  isVisible(): boolean;
  /** Called when the shader, its resolution or its parameters may have changed. */
  onScene(): void;
  /** Called when the contents of the textures and buffers may have changed. */
  onContent(): void;
  /** Called with an error that no caller is waiting for. */
  onError(error: TexelpadError): void;
  /**
   * Called with the new parameter values that were reverted because applying them caused an error, such as an endless
   * loop or a failure to recompile.
   */
  onTakenBack(refused: ParamInfo[]): void;
  onLoss(loss: Loss): void;
  /** Called when the problem that `onError` or `onLoss` last reported has cleared. */
  onRecovery(): void;
}

/** Everything that the debugger or the exporter needs to build its own copy of a pad. */
export interface Handoff {
  connection: Connection;
  request: Recipe["request"];
  revision: number;
  /** A copy of the pad's textures and buffers, if the caller asked for one. The receiver must free it. */
  state: State | undefined;
}

type Data = typeof import("../data/index.js");

export class Session {
  scene: SceneInfo | undefined;
  /** A counter that goes up whenever the contents of the textures and buffers may have changed. */
  revision = 0;
  #host: SessionHost;
  #lease: Lease | undefined;
  #recipe: Recipe | undefined;
  #fallbackLoads = new FallbackLoads();
  #queue: Promise<unknown> = Promise.resolve();
  #params: ParamInfo[] = [];
  #hasValuesToApply = false;
  #isHalted = false;
  #hasRunAway = false;

  constructor(host: SessionHost) {
    this.#host = host;
  }

  /** Queues `call` behind the earlier calls, and runs it once pending settings and parameters have been applied. */
  run<T>(call: (runtime: Runtime) => T | Promise<T>): Promise<T> {
    return this.#enqueue(async (lease) => {
      await this.#applyChanges(lease);
      return call(lease.runtime);
    });
  }

  #enqueue<T>(call: (lease: Lease) => Promise<T>): Promise<T> {
    const attempt = async (): Promise<T> => {
      const lease = await this.#connect();
      try {
        return await call(lease);
      } catch (error) {
        // Wait one task, because the device's loss may be reported just after the failure that it caused.
        await new Promise((resolve) => setTimeout(resolve));
        if (lease.isLost && !this.#isHalted) return call(await this.#connect());
        throw error;
      } finally {
        this.#lease?.onSubmitted();
        this.#lease?.wake();
      }
    };
    const result = this.#queue.then(attempt).catch((error: unknown) => Promise.reject(asFailure(error)));
    this.#queue = result.catch(() => {});
    return result;
  }

  async #connect(): Promise<Lease> {
    if (this.#lease && !this.#lease.isLost) return this.#lease;
    this.#disconnect();
    this.#isHalted = false;
    const host = this.#host;
    const lease = new Lease(await sharedDevice(), {
      canvas: host.canvas,
      isPlaying: () => host.isPlaying(),
      isVisible: () => host.isVisible(),
      videos: () => this.#videos(),
      onDraw: () => this.#noteContent(),
      onLoss: (loss) => this.#onLoss(loss),
      onRunaway: (error) => this.#onRunaway(error),
    });
    this.#lease = lease;
    if (this.#recipe) {
      this.#configure(lease);
      await this.#tellHost(this.#recipe.replay(lease.runtime));
      this.#describe(lease);
    }
    return lease;
  }

  #disconnect(): void {
    this.#lease?.close();
    this.#lease = undefined;
  }

  #onLoss(loss: Loss): void {
    this.#isHalted = loss.isRepeated;
    this.#host.onLoss(loss);
    this.wake();
  }

  /** Frees the pad's GPU and wasm memory after the queued calls, if `isWanted` still returns true then. */
  release(isWanted: () => boolean): void {
    this.#queue = this.#queue.then(() => isWanted() && this.#disconnect());
  }

  /** Lets a pad that was halted by repeated device losses try again. */
  resume(): void {
    this.#isHalted = false;
  }

  /** Applies the element's current settings and resumes drawing, unless the pad is not visible or is halted. */
  wake(): void {
    if (!this.#host.isVisible() || !this.#host.isPlaying()) this.#lease?.forgetClock();
    if (!this.#recipe || !this.#host.isVisible() || this.#isHalted) return;
    this.run(() => {}).catch((error: TexelpadError) => this.#host.onError(error));
  }

  #configure(lease: Lease): boolean {
    const settings = this.#host.settings();
    const previous = lease.configured;
    lease.configured = JSON.stringify(settings);
    lease.runtime.configure(settings);
    return lease.configured !== previous;
  }

  async #applyChanges(lease: Lease): Promise<void> {
    if (!this.#configure(lease) && !this.#hasValuesToApply) return;
    this.#hasValuesToApply = false;
    this.#hasRunAway = false;
    await this.#tellHost(lease.runtime.applyChanges());
    const asked = this.#params;
    this.#describe(lease);
    const isRefused = ({ path, value, isSet }: ParamInfo, index: number): boolean =>
      isSet && this.#params[index]?.path === path && String(this.#params[index].value) !== String(value);
    this.#host.onTakenBack(asked.filter(isRefused));
  }

  #onRunaway(error: unknown): void {
    // Report an endless loop only once, though the frames already in flight hit it too.
    if (!this.#hasRunAway) this.#host.onError(asFailure(error));
    this.#hasRunAway = true;
  }

  /** Clears the endless-loop error before frames run again, so that a new one is reported afresh. */
  #forgetRunaway(): void {
    if (this.#hasRunAway) this.#host.onRecovery();
    this.#hasRunAway = false;
  }

  #tellHost(work: Promise<unknown>): Promise<void> {
    return work.then(
      () => this.#host.onRecovery(),
      (error: unknown) => this.#host.onError(asFailure(error)),
    );
  }

  #describe({ runtime }: Lease): void {
    this.scene = runtime.describe() ?? this.scene;
    this.#recipe?.catchUp(runtime);
    this.#readParams(runtime);
    this.#host.onScene();
    this.#noteContent();
  }

  #noteContent(): void {
    this.revision++;
    this.#host.onContent();
  }

  #readParams(runtime: Runtime): void {
    this.#params = runtime.params() ?? this.#params;
    // Clear the parameter values kept for rebuilding the pad, and record them anew: an edit may have removed one.
    this.#recipe?.params.clear();
    for (const { path, value, isSet } of this.#params) if (isSet) this.#recipe?.params.set(path, value);
  }

  *#videos(): Iterable<[string, HTMLVideoElement]> {
    for (const [name, { upload }] of this.#recipe?.given ?? []) {
      if (upload && "source" in upload && upload.source instanceof HTMLVideoElement) yield [name, upload.source];
    }
  }

  /** The warnings about images, data and load options. They are kept apart from those about the shader's source. */
  get warnings(): Diagnostic[] {
    const { given = new Map<string, Given>(), warnings = [] } = this.#recipe ?? {};
    return [...warnings, ...[...given.values()].flatMap(({ notes }) => notes)];
  }

  get params(): ParamInfo[] {
    return this.#params;
  }

  /** Whether a shader is on the GPU now, so that its parameters can be checked and set at once. */
  get isLive(): boolean {
    return this.#lease?.runtime.isLoaded() === true && !this.#lease.isLost;
  }

  load(request: Promise<LoadRequest>, signal: AbortSignal): Promise<void> {
    return this.#enqueue(async (lease) => {
      try {
        await this.#load(lease, request, signal);
      } catch (error) {
        if (this.#recipe || lease.isLost) throw error;
        if (!signal.aborted)
          await this.#fallbackLoads.loadNewest((earlier) => this.#load(lease, earlier, signal), signal);
        else this.#fallbackLoads.add(request);
        throw error;
      }
    });
  }

  async #load(lease: Lease, request: Promise<LoadRequest>, signal: AbortSignal): Promise<void> {
    const given = await request;
    signal.throwIfAborted();
    this.#configure(lease);
    this.#recipe = await load(lease, given, this.#recipe, signal);
    this.#fallbackLoads.clear();
    this.#hasRunAway = false;
    lease.forgetClock();
    this.#describe(lease);
  }

  /** Validates a parameter's name and value without setting it, and throws if `setParam` would. */
  checkParam(name: string, value: ParamInput): void {
    this.#lease?.runtime.checkParam(name, value);
  }

  setParam(name: string, value: ParamInput): void {
    if (!this.#lease) return;
    const mustWait = this.#lease.runtime.setParam(name, value);
    this.#forgetRunaway();
    this.#readParams(this.#lease.runtime);
    this.#lease.wake();
    this.#noteContent();
    if (mustWait) {
      this.#hasValuesToApply = true;
      this.wake();
    }
  }

  /** The receiver for one pointer, wheel or key event. Reading it wakes the frame loop to draw the change. */
  get input(): InputSink | undefined {
    this.#lease?.wake();
    return this.#lease?.runtime;
  }

  step(options: StepOptions): Promise<void> {
    return this.run((runtime) => {
      this.#lease?.takeVideoFrames();
      this.#forgetRunaway();
      const stepping = runtime.step(options).finally(() => this.#noteContent());
      // An endless loop halts the pad, so show the error on screen as well as rejecting the caller's promise.
      stepping.catch((error: unknown) => isRunaway(asFailure(error).diagnostics) && this.#onRunaway(error));
      return stepping;
    });
  }

  reset(): Promise<void> {
    return this.run(async (runtime) => {
      await runtime.reset();
      this.#recipe?.catchUp(runtime);
      this.#forgetRunaway();
      this.#noteContent();
    });
  }

  setImage(name: string, input: Promise<ImageInput>): Promise<Diagnostic[]> {
    return this.#give(name, async ({ imageSource }) => imageSource(await input));
  }

  setBuffer(name: string, input: BufferInput): Promise<Diagnostic[]> {
    return this.#give(name, ({ bufferSource }) => bufferSource(input));
  }

  /** Gives a binding an image or data. The file is fetched at once, while earlier calls are still running. */
  #give(name: string, open: (data: Data) => Promise<Source>): Promise<Diagnostic[]> {
    const opening = import("../data/index.js").then(async (data) => [data, await open(data)] as const);
    opening.catch(() => {});
    return this.#change(async (runtime) => {
      const [{ give }, source] = await opening;
      const given = await give(runtime, this.#lease?.connection.device.capabilities(), name, source);
      await runtime.setInput(name, given.upload);
      this.#recipe?.give(name, given);
      return [...given.notes];
    });
  }

  createTexture(name: string, descriptor: TextureDescriptor): Promise<void> {
    return this.#change(async (runtime) => {
      await runtime.createTexture(name, descriptor);
      this.#recipe?.give(name, { upload: { descriptor }, notes: [] });
    });
  }

  writeTexture(write: Write): Promise<void> {
    return this.run(async (runtime) => {
      await runtime.writeTexture(write.destination, write.data, write.layout, write.size);
      this.#recipe?.write(runtime, write);
      this.#forgetRunaway();
      this.#noteContent();
    });
  }

  async exportTexture(name: string, options: { mipLevel?: number }): Promise<Blob> {
    return new Blob(await this.run((runtime) => runtime.exportTexture(name, options)));
  }

  exportBuffer(name: string, format: unknown): Promise<Blob> {
    return this.run(async (runtime) => (await import("../data/index.js")).exportBuffer(runtime, name, format));
  }

  async exportProject(language: unknown): Promise<ProjectFiles> {
    const fetching = import("../exporter/index.js").catch(() =>
      Promise.reject(failure("fetch", "The exporter could not be fetched.")),
    );
    const [handoff, { exportProject }] = await Promise.all([this.handOff(), fetching]);
    return exportProject(
      handoff,
      [...this.#videos()].map(([name]) => name),
      language,
    );
  }

  handOff(withState?: true): Promise<Handoff> {
    return this.run((runtime) => {
      if (!this.#recipe || !this.scene || !this.#lease) throw failure("not-loaded", "No shader is loaded yet.");
      const { width, height } = this.scene;
      const { toy } = this.#recipe;
      return {
        connection: this.#lease.connection,
        request: {
          ...this.#recipe.lend(),
          toy: toy && translatedOnce(toy, width, height),
          width,
          height,
          input: runtime.input(),
        },
        revision: this.revision,
        state: withState && runtime.state(),
      };
    });
  }

  /** Runs a call that changes the shader's textures or buffers, and then refreshes their cached description. */
  #change<T>(call: (runtime: Runtime) => Promise<T>): Promise<T> {
    return this.run(async (runtime) => {
      const result = await call(runtime);
      this.#forgetRunaway();
      if (this.#lease) this.#describe(this.#lease);
      return result;
    });
  }
}
