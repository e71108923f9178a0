/** Files that are opened, dropped or pasted: shaders, and images for their inputs. */

import { button, h } from "../dom.js";
import { decodeText, MAX_SOURCE_FILE_BYTES, parseSettings } from "../media/source.js";
import { byId } from "../page.js";
import type { TexelPad } from "../texelpad.js";
import { attempt, notify } from "./notice.js";
import type { Workspace } from "./workspace.js";

const SHADER = /\.(wgsl|wesl|txt)$/i;
const IMAGE = /\.(png|jpe?g|webp|avif|gif|svg|bmp|hdr|ktx2|mp4|webm)$/i;

export function setUpFiles(workspace: Workspace): void {
  const { pad } = workspace;
  const take = (files: File[], input?: string): Promise<boolean> =>
    attempt("That file could not be used.", () => openFiles(workspace, files, input));
  const choose = (input?: string): void => {
    const picker = h("input", { type: "file", multiple: input === undefined });
    picker.addEventListener("change", () => take([...(picker.files ?? [])], input));
    picker.click();
  };
  byId("open").addEventListener("click", () => choose());
  pad.addEventListener("load", () => {
    const buttons = inputsOf(pad).map((name) =>
      button(`${name}: choose, drop or paste an image`, () => choose(name), { "data-input": name }),
    );
    byId("inputs").replaceChildren(...buttons);
  });

  // These capture, since the editor would put a file's bytes in among the text.
  const receive = (event: Event, data: DataTransfer | null, target: unknown): void => {
    document.body.classList.remove("dropping");
    if (!data?.files.length) return;
    event.preventDefault();
    event.stopPropagation();
    take([...data.files], target instanceof HTMLElement ? target.dataset.input : undefined);
  };
  addEventListener("drop", (event) => receive(event, event.dataTransfer, event.target), true);
  addEventListener(
    "paste",
    (event) =>
      event.clipboardData?.getData("text/plain").includes("\n") ||
      receive(event, event.clipboardData, document.activeElement),
    true,
  );
  addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
}

/** The textures that the shader reads and never writes. */
function inputsOf(pad: TexelPad): string[] {
  return pad.resources
    .filter(({ kind, writtenBy }) => kind === "texture" && writtenBy.length === 0)
    .map(({ name }) => name);
}

async function openFiles(workspace: Workspace, files: File[], input: string | undefined): Promise<void> {
  const shader = files.find(({ name }) => SHADER.test(name));
  const images = files.filter(({ name, type }) => IMAGE.test(name) || /^(image|video)\//.test(type));
  const json = files.find(({ name }) => /\.json$/i.test(name));
  const other = files.find((file) => file !== shader && file !== json && !images.includes(file));
  if (other)
    throw new Error(
      `${other.name} is not what the playground opens: one .wgsl shader, its compute.toys .json, and images.`,
    );
  const toy = json && parseSettings(await textOf(json), json.name);
  if (shader) await workspace.open({ name: shader.name, source: await textOf(shader), params: {}, toy });
  else if (toy) await workspace.open({ ...workspace.sketch, params: {}, toy });

  const inputs = input === undefined ? inputsOf(workspace.pad) : [input];
  for (const [index, image] of images.entries()) {
    const name = inputs[index];
    if (!name)
      throw new Error(`The shader has no input left for ${image.name}. Declare a texture_2d<f32>, and read from it.`);
    for (const { message } of await workspace.pad.setImage(name, image)) notify(message);
  }
}

async function textOf(file: File): Promise<string> {
  if (file.size > MAX_SOURCE_FILE_BYTES) throw new Error(`${file.name} is too long: the limit for a source is 1 MiB.`);
  const text = decodeText(new Uint8Array(await file.arrayBuffer()));
  if (text.includes("\0")) throw new Error(`${file.name} is not text.`);
  return text;
}
