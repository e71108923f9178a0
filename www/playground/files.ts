/** Files that are opened, dropped or pasted: shaders, and images and data for their inputs. */

import { h } from "../dom.js";
import { decodeText, MAX_SOURCE_FILE_BYTES, parseSettings } from "../media/source.js";
import { byId } from "../page.js";
import { Inputs } from "./inputs.js";
import { attempt } from "./notice.js";
import type { Workspace } from "./workspace.js";

const SHADER = /\.(wgsl|wesl|txt)$/i;
const IMAGE = /\.(png|jpe?g|webp|avif|gif|svg|bmp|hdr|exr|ktx2|dds|cube|mp4|webm)$/i;
const DATA = /\.(csv|tsv|json|npy|npz|bin|raw|dat)$/i;

export function setUpFiles(workspace: Workspace): void {
  const inputs = new Inputs(workspace.pad, (name) => choose(name));
  workspace.onOpen = () => inputs.stopCamera();
  const take = (files: File[], input?: string): Promise<boolean> =>
    attempt("That file could not be used.", () =>
      input === undefined || files.some(({ name }) => /\.w[ge]sl$/i.test(name))
        ? openFiles(workspace, inputs, files)
        : giveOne(inputs, input, files),
    );
  const choose = (input?: string): void => {
    const picker = h("input", { type: "file", multiple: input === undefined });
    picker.addEventListener("change", () => take([...(picker.files ?? [])], input));
    picker.click();
  };
  byId("open").addEventListener("click", () => choose());

  // These capture, since the editor would put a file's bytes in among the text.
  const receive = (event: Event, data: DataTransfer | null, path: unknown[]): void => {
    document.body.classList.remove("dropping");
    if (!data?.files.length) return;
    event.preventDefault();
    event.stopPropagation();
    take([...data.files], path.map((target) => (target as HTMLElement).dataset?.input).find(Boolean));
  };
  addEventListener("drop", (event) => receive(event, event.dataTransfer, event.composedPath()), true);
  addEventListener(
    "paste",
    (event) =>
      event.clipboardData?.getData("text/plain").includes("\n") ||
      receive(event, event.clipboardData, [document.activeElement, ...event.composedPath()]),
    true,
  );
  addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
}

async function giveOne(inputs: Inputs, name: string, [file, second]: File[]): Promise<void> {
  if (second) throw new Error(`${name} takes one file. Drop them anywhere else, and each goes to the next input.`);
  if (file) await inputs.give(name, file);
}

async function openFiles(workspace: Workspace, inputs: Inputs, files: File[]): Promise<void> {
  const isImage = ({ name, type }: File): boolean => IMAGE.test(name) || /^(image|video)\//.test(type);
  const shader = files.find(({ name }) => SHADER.test(name));
  const other = files.find((file) => file !== shader && !isImage(file) && !DATA.test(file.name));
  if (other)
    throw new Error(
      `${other.name} is not what the playground opens: one .wgsl shader, its compute.toys .json, images, and data as .npy, CSV, JSON or .bin.`,
    );
  const json = files.find(({ name }) => /\.json$/i.test(name));
  const toy = json && (await toyIn(json, shader !== undefined || inputs.buffers.length > 0));
  if (shader) await workspace.open({ name: shader.name, source: await textOf(shader), params: {}, toy });
  else if (toy) await workspace.open({ ...workspace.sketch, params: {}, toy });

  const { textures, buffers } = inputs;
  for (const file of files.filter((file) => file !== shader && !(toy && file === json))) {
    const isArray = /\.npy$/i.test(file.name);
    const free = isImage(file) ? [textures] : isArray ? [textures, buffers] : [buffers];
    // A file with the name of an input goes to that one.
    const stem = file.name.replace(/\.\w+$/, "");
    const names = free.find((names) => names.includes(stem)) ?? free.find((names) => names.length > 0) ?? [];
    const [name] = names.splice(Math.max(0, names.indexOf(stem)), 1);
    const wanted = isImage(file) ? "a texture_2d<f32>" : "a storage buffer";
    if (!name) throw new Error(`The shader has no input left for ${file.name}. Declare ${wanted}, and read from it.`);
    await inputs.give(name, file);
  }
}

/** If it may be data for a buffer, it is that unless it has a toy's settings. */
async function toyIn(json: File, mayBeData: boolean): Promise<object | undefined> {
  const isToy = json.size <= MAX_SOURCE_FILE_BYTES && /"(uniforms|textures)"/.test(await textOf(json));
  return isToy || !mayBeData ? parseSettings(await textOf(json), json.name) : undefined;
}

async function textOf(file: File): Promise<string> {
  if (file.size > MAX_SOURCE_FILE_BYTES) throw new Error(`${file.name} is too long: the limit for a source is 1 MiB.`);
  const text = decodeText(new Uint8Array(await file.arrayBuffer()));
  if (text.includes("\0")) throw new Error(`${file.name} is not text.`);
  return text;
}
