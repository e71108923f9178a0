/** The buttons through which a shader's textures and buffers are given files, or the webcam. */

import { button, h } from "../dom.js";
import { byId } from "../page.js";
import type { Diagnostic, TexelPad } from "../texelpad.js";
import { attempt, notifyOutcome } from "./notice.js";

export class Inputs {
  #pad: TexelPad;
  #choose: (name: string) => void;
  #camera: { name: string; stream: MediaStream } | undefined;
  /** The name of the file that each binding was last given. */
  #fileNames = new Map<string, string>();

  constructor(pad: TexelPad, choose: (name: string) => void) {
    this.#pad = pad;
    this.#choose = choose;
    pad.addEventListener("load", () => this.#show());
  }

  /** The names of the textures that the shader never writes, which are its image inputs. */
  get textures(): string[] {
    const { resources } = this.#pad;
    return resources
      .filter(({ kind, writtenBy }) => kind === "texture" && writtenBy.length === 0)
      .map(({ name }) => name);
  }

  /** The names of the storage buffers, likeliest inputs first: read-only, then read and written, then write-only. */
  get buffers(): string[] {
    const buffers = this.#pad.resources.filter(({ kind }) => kind === "buffer");
    const rank = ({ readBy, writtenBy }: (typeof buffers)[number]): number =>
      (writtenBy.length > 0 ? 1 : 0) + (readBy.length > 0 ? 0 : 1);
    return buffers.sort((a, b) => rank(a) - rank(b)).map(({ name }) => name);
  }

  async give(name: string, file: File, draws = true): Promise<void> {
    const pad = this.#pad;
    if (pad.resources.some((resource) => resource.name === name && "type" in resource)) {
      tell(await pad.setBuffer(name, file));
      // Restart the shader, because whatever it computed from the old data is stale.
      await Promise.all([pad.reset(), draws && pad.step()]);
    } else {
      tell(await pad.setImage(name, file));
      if (this.#camera?.name === name) this.stopCamera();
    }
    this.#fileNames.set(name, file.name);
    this.#showFileNames();
  }

  /** Stops the webcam and forgets the inputs' file names. Call it when another shader is opened. */
  forget(): void {
    this.stopCamera();
    this.#fileNames.clear();
  }

  /** Turns the webcam off. The texture keeps its last frame. */
  stopCamera(): void {
    for (const track of this.#camera?.stream.getTracks() ?? []) track.stop();
    this.#camera = undefined;
    this.#showCamera();
  }

  async #toggleCamera(name: string): Promise<void> {
    const wasOn = this.#camera?.name === name;
    this.stopCamera();
    if (wasOn) return;
    const stream = await navigator.mediaDevices.getUserMedia({ video: true });
    // Stop any other stream: the button may have been pressed again while the browser asked for permission.
    this.stopCamera();
    this.#camera = { name, stream };
    this.#showCamera();
    await this.#pad.setImage(name, stream).catch((error: unknown) => {
      this.stopCamera();
      throw error;
    });
    this.#fileNames.delete(name);
    this.#showFileNames();
    this.#pad.play();
  }

  #show(): void {
    const { textures, buffers } = this;
    if (this.#camera && !textures.includes(this.#camera.name)) this.stopCamera();
    const chooser = (name: string, what: string): HTMLElement =>
      button(`${name}: choose, drop or paste ${what}`, () => this.#choose(name), { "data-input": name });
    const camera = (name: string): HTMLElement =>
      button("Webcam", () => attempt("The webcam could not be used.", () => this.#toggleCamera(name)), {
        "data-camera": name,
        "aria-label": `Webcam as ${name}`,
      });
    byId("inputs").replaceChildren(
      ...textures.flatMap((name) => [chooser(name, "an image"), camera(name)]),
      ...buffers.filter((name) => !this.#isScratch(name)).map((name) => chooser(name, "data")),
    );
    this.#showCamera();
    this.#showFileNames();
  }

  #showFileNames(): void {
    for (const button of byId("inputs").querySelectorAll<HTMLElement>("[data-input]")) {
      const fileName = this.#fileNames.get(button.dataset.input ?? "");
      button.querySelector("b")?.remove();
      if (fileName) button.append(h("b", {}, ` (has ${fileName})`));
    }
  }

  /** Returns whether a buffer is an intermediate result: the shader writes it, and also writes a texture. */
  #isScratch(buffer: string): boolean {
    const written = this.#pad.resources.filter(({ writtenBy }) => writtenBy.length > 0);
    return written.some(({ name }) => name === buffer) && written.some((resource) => "format" in resource);
  }

  #showCamera(): void {
    for (const button of byId("inputs").querySelectorAll<HTMLElement>("[data-camera]"))
      button.ariaPressed = String(button.dataset.camera === this.#camera?.name);
  }
}

function tell(notes: Diagnostic[]): void {
  const isWarning = notes.some(({ severity }) => severity === "warning");
  if (notes.length > 0) notifyOutcome(notes.map(({ message }) => message).join("\n"), isWarning);
}
