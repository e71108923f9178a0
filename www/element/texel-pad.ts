import type {
  BufferInput,
  CheckOptions,
  CheckResult,
  DataLayout,
  Diagnostic,
  Extent,
  FrameOption,
  ImageInput,
  LineCount,
  LoadOptions,
  Need,
  ParamInput,
  ParamValue,
  Project,
  ProjectFiles,
  Resource,
  StepOptions,
  TexelPadEvents,
  Texels,
  TextureDescriptor,
  TexturePlace,
  Trace,
  TraceOptions,
  Watch,
  WatchOptions,
} from "../types.js";
import { Controller } from "./controller.js";
import { copyBytes, copyData, copyImage, plainCopy } from "./copies.js";
import { type AttributeName, ReflectingElement } from "./reflecting.js";

type Listen = (<Type extends keyof TexelPadEvents>(
  type: Type,
  listener: (this: TexelPad, event: TexelPadEvents[Type]) => void,
  options?: boolean | AddEventListenerOptions,
) => void) &
  HTMLElement["addEventListener"];

/**
 * Runs a WGSL compute shader and shows what it writes. Calls take effect in the order made.
 *
 * @fires {CustomEvent} load - A shader has drawn its first frame.
 * @fires {CustomEvent} error - A load failed, or an error occurred that no caller waits for.
 * @fires {CustomEvent} paramchange - A parameter changed.
 * @fires {CustomEvent} play - The animation has started.
 * @fires {CustomEvent} pause - The animation has been paused.
 * @fires {CustomEvent} edit - A file or a define changed in the editor.
 * @fires {CustomEvent} devicelost - The GPU device was lost.
 * @csspart stage
 * @csspart canvas
 * @csspart poster
 * @csspart message
 * @csspart transport
 * @csspart button
 * @csspart controls
 * @csspart control
 * @csspart label
 * @csspart editor
 * @csspart inspector
 * @slot toolbar - Content to show between the picture and the controls.
 * @cssprop --texel-background
 * @cssprop --texel-text
 * @cssprop --texel-muted
 * @cssprop --texel-border
 * @cssprop --texel-accent
 * @cssprop --texel-stage
 * @cssprop --texel-font
 * @cssprop --texel-code-font
 * @cssprop --texel-radius
 * @cssprop --texel-stage-height
 * @cssprop --texel-editor-height
 * @cssprop --texel-inspector-height
 */
export class TexelPad extends ReflectingElement {
  declare addEventListener: Listen;
  declare removeEventListener: Listen;
  #controller = new Controller(this);

  connectedCallback(): void {
    this.adoptEarlyProperties(["source", "params"]);
    this.#controller.connect();
  }

  disconnectedCallback(): void {
    this.#controller.disconnect();
  }

  attributeChangedCallback(name: string, before: string | null, after: string | null): void {
    const isSame = name === "paused" ? (before === null) === (after === null) : before === after;
    if (!isSame) this.#controller.onAttribute(name as AttributeName);
  }

  /** The text last loaded or typed, even if it has errors. Setting it loads it. */
  get source(): string {
    return this.#controller.loader.texts.source;
  }

  set source(source: string) {
    // The rejection is ignored, because a failed load also fires an `error` event.
    this.load(source).catch(() => {});
  }

  /** The imported files and the preprocessor defines that go with `source`, as last loaded or typed. */
  get project(): Project {
    const { project, linked } = this.#controller.loader.texts;
    const used = linked?.files.map(([path]) => path) ?? [];
    return {
      path: project.path ?? "",
      files: { ...project.files },
      defines: { ...project.defines },
      used,
      wgsl: linked?.wgsl,
    };
  }

  /**
   * The value of every parameter, keyed by the shortest name that identifies it. Assigning an object sets the
   * parameters that it names.
   */
  get params(): Record<string, ParamValue> {
    return Object.fromEntries(
      (this.#controller.session?.params ?? []).map(({ name, value }) => [name, structuredClone(value)]),
    );
  }

  set params(params: Record<string, ParamInput>) {
    for (const [name, value] of Object.entries(params ?? {})) this.setParam(name, value);
  }

  /** The errors of the last load if it failed, or else its warnings. */
  get diagnostics(): Diagnostic[] {
    return [...this.#controller.diagnostics];
  }

  /** The optional features and raised limits that the running shader needs, each with its line. */
  get portability(): Need[] {
    return [...(this.#controller.session?.scene?.portability ?? [])];
  }

  /** Every texture and buffer of the running shader. */
  get resources(): Resource[] {
    return structuredClone(this.#controller.session?.scene?.resources ?? []);
  }

  /** The name of the texture on screen, or of the buffer that is shown when the shader has no picture. */
  get shown(): string | undefined {
    const scene = this.#controller.session?.scene;
    return scene?.picture ?? scene?.output;
  }

  /** Compiles a shader and draws its first frame. If that fails, the previous shader keeps running. */
  load(source: string, options?: LoadOptions): Promise<void> {
    return this.#controller.loader.load(source, options ?? {});
  }

  /** Starts or resumes the animation. */
  play(): void {
    this.paused = false;
  }

  /** Pauses the animation. */
  pause(): void {
    this.paused = true;
  }

  /** Rewinds to before frame 0. What the shader wrote is cleared; parameters, images and data stay. */
  async reset(): Promise<void> {
    return this.#controller.reset();
  }

  /** Runs one or more frames, presents the last, and resolves when the GPU is done. */
  async step(options?: StepOptions): Promise<void> {
    const copy = typeof options === "number" ? { frames: options } : { ...options };
    return this.#controller.call((session) => session.step(copy));
  }

  /**
   * Checks the shader for races, bad indices, undefined maths and more. It runs a copy, and leaves the pad as it was.
   */
  async check(options?: CheckOptions): Promise<CheckResult> {
    return this.#controller.check({ ...options });
  }

  /** Resolves to the reasons why the output is blank or wrong. A reason has a `fix` if an annotation would mend it. */
  async explain(): Promise<Diagnostic[]> {
    return this.#controller.explain();
  }

  /**
   * Finds the invocations that stored to a texel or a buffer's scalar, and every value that one invocation computed.
   */
  async trace(options: TraceOptions): Promise<Trace> {
    const copy = plainCopy(options);
    return this.#controller.debugging.ask((frames) => frames.trace(copy));
  }

  /** Resolves to the value that a variable has on one line of the shader, for every invocation. */
  async watch(options: WatchOptions): Promise<Watch> {
    const copy = { ...options };
    return this.#controller.debugging.ask((frames) => frames.watch(copy));
  }

  /** Counts how often each line of the shader ran in one frame. The results are counts, not times. */
  async profile(options?: FrameOption): Promise<LineCount[]> {
    const copy = { ...options };
    return this.#controller.debugging.ask((frames) => frames.profile(copy));
  }

  /** Sets a parameter. While paused, this redraws the picture but does not advance a simulation. */
  setParam(name: string, value: ParamInput): void {
    this.#controller.setParam(name, plainCopy(value));
  }

  /** Fills a texture from an image, a file, a video or a stream. Resolves to warnings about any precision lost. */
  async setImage(name: string, source: ImageInput): Promise<Diagnostic[]> {
    const copy = copyImage(source);
    return this.#controller.give((session) => session.setImage(name, copy));
  }

  /**
   * Fills a storage buffer or a uniform with data, which `reset` restores. Resolves to warnings about ambiguous data.
   */
  async setBuffer(name: string, source: BufferInput): Promise<Diagnostic[]> {
    const copy = copyData(source);
    return this.#controller.give((session) => session.setBuffer(name, copy));
  }

  /** Backs a binding with a texture made from a `GPUTextureDescriptor`, whose usage may be left out. */
  async createTexture(name: string, descriptor: TextureDescriptor): Promise<void> {
    const copy = plainCopy(descriptor);
    return this.#controller.call((session) => session.createTexture(name, copy));
  }

  /** Writes texels as `GPUQueue.writeTexture` does, except that the texture is given by its binding's name. */
  async writeTexture(
    destination: TexturePlace & { texture: string },
    data: ArrayBufferLike | ArrayBufferView,
    layout: DataLayout,
    size: Extent,
  ): Promise<void> {
    // Copy the arguments, because WebGPU lets the caller reuse them as soon as the call returns.
    const write = { ...plainCopy({ destination, layout, size }), data: copyBytes(data) };
    return this.#controller.call((session) => session.writeTexture(write));
  }

  /** Reads a texture's raw texels back from the GPU: by default, all of mip level 0. */
  async readTexture(name: string, options?: TexturePlace & { size?: Extent }): Promise<Texels> {
    const copy = plainCopy(options);
    return this.#controller.run((runtime) => runtime.readTexture(name, copy));
  }

  /** Reads the bytes of a storage buffer or a uniform back from the GPU. */
  async readBuffer(name: string): Promise<ArrayBuffer> {
    return this.#controller.run((runtime) => runtime.readBuffer(name));
  }

  /** Resolves to the pixels of the picture as it is shown, at the shader's resolution. */
  async snapshot(): Promise<ImageData> {
    const { width, height, data }: Texels = await this.#controller.run((runtime) => runtime.snapshot());
    return new ImageData(new Uint8ClampedArray(data.buffer), width, height);
  }

  /** Exports a texture as a NumPy `.npy` file. */
  async exportTexture(name: string, options?: { mipLevel?: number }): Promise<Blob> {
    const copy = { ...options };
    return this.#controller.call((session) => session.exportTexture(name, copy));
  }

  /** Exports a buffer or a uniform as a file: NumPy's `.npy` by default, or else CSV or raw bytes. */
  async exportBuffer(name: string, options?: { format?: "npy" | "csv" | "bin" }): Promise<Blob> {
    const format = options?.format;
    return this.#controller.call((session) => session.exportBuffer(name, format));
  }

  /**
   * Exports the shader's source, with its parameters' current values as `@default`s. Imports are linked into one file.
   */
  async exportSource(): Promise<string> {
    return this.#controller.run((runtime) => runtime.exportSource());
  }

  /**
   * Exports the shader, with its parameters and inputs, as a JavaScript or Rust project that does not need texelpad.
   */
  async exportProject(language: "js" | "rust"): Promise<ProjectFiles> {
    return this.#controller.call((session) => session.exportProject(language));
  }
}
