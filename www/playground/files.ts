/** Handles files that are opened, dropped or pasted into the playground: shaders, images and data. */

import { DATA_FILE } from "../data/kinds.js";
import { h } from "../dom.js";
import { MAX_SOURCE_FILE_BYTES, parseSettings, readSource } from "../media/source.js";
import { byId } from "../page.js";
import { SHADER_FILE } from "../project/kinds.js";
import { type Listing, listChosen, listDropped } from "./folders.js";
import { Inputs } from "./inputs.js";
import { KeptInputs } from "./kept-inputs.js";
import { attempt } from "./notice.js";
import { join, openProject } from "./project.js";
import type { Workspace } from "./workspace.js";

const SHADER = /\.(wgsl|wesl|txt)$/i;
const IMAGE = /\.(png|jpe?g|webp|avif|gif|svg|bmp|hdr|exr|ktx2|dds|cube|mp4|webm)$/i;

type Give = (binding: string, file: File) => Promise<void>;

export function setUpFiles(workspace: Workspace): void {
  const inputs = new Inputs(workspace.pad, (name) => choose(name));
  const kept = new KeptInputs(workspace, inputs);
  workspace.onOpen = (sketch, draws) => {
    inputs.forget();
    kept.expect(Object.keys(sketch.inputs ?? {}), draws);
  };
  const give: Give = async (name, file) => {
    await inputs.give(name, file);
    await kept.keep(name, file);
  };
  const takeFolder = (listing: Listing | Promise<Listing>): Promise<boolean> =>
    attempt("That folder could not be used.", async () => openProject(workspace, await listing));
  const take = (files: File[], input?: string): Promise<boolean> =>
    attempt("That file could not be used.", () =>
      input === undefined || files.some(({ name }) => SHADER_FILE.test(name))
        ? openFiles(workspace, inputs, give, files)
        : giveOne(give, input, files),
    );
  const choose = (input?: string): void => {
    const picker = h("input", { type: "file", multiple: input === undefined });
    picker.addEventListener("change", () => take([...(picker.files ?? [])], input));
    picker.click();
  };
  byId("open").addEventListener("click", () => choose());
  byId("open-folder").addEventListener("click", () => {
    const picker = h("input", { type: "file", webkitdirectory: true });
    picker.addEventListener("change", () => takeFolder(listChosen([...(picker.files ?? [])])));
    picker.click();
  });

  // Take dropped and pasted files in the capture phase, before the editor can insert their bytes as text.
  const receive = (event: Event, data: DataTransfer | null, path: unknown[]): void => {
    document.body.classList.remove("dropping");
    if (!data?.files.length) return;
    event.preventDefault();
    event.stopPropagation();
    const listing = listDropped(data);
    if (listing) takeFolder(listing);
    else take([...data.files], path.map((target) => (target as HTMLElement).dataset?.input).find(Boolean));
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

async function giveOne(give: Give, name: string, [file, second]: File[]): Promise<void> {
  if (second) throw new Error(`${name} takes one file. Drop them anywhere else, and each goes to the next input.`);
  if (file) await give(name, file);
}

async function openFiles(workspace: Workspace, inputs: Inputs, give: Give, files: File[]): Promise<void> {
  const isImage = ({ name, type }: File): boolean => IMAGE.test(name) || /^(image|video)\//.test(type);
  const shaders = files.filter(({ name }) => SHADER.test(name));
  const [shader] = shaders;
  const other = files.find((file) => !shaders.includes(file) && !isImage(file) && !DATA_FILE.test(file.name));
  if (other)
    throw new Error(
      `${other.name} is not what the playground opens: .wgsl and .wesl shaders, a compute.toys .json, images, and data as .npy, CSV, JSON or .bin.`,
    );
  const json = shaders.length < 2 && files.find(({ name }) => /\.json$/i.test(name));
  const toy = json ? await toyIn(json, shader !== undefined || inputs.buffers.length > 0) : undefined;
  if (shaders.length > 1)
    await openProject(
      workspace,
      shaders.map((file) => [file.name, file]),
    );
  else if (shader) await openShader(workspace, shader, toy);
  else if (toy) await workspace.open({ ...workspace.sketch, params: {}, toy });

  const { textures, buffers } = inputs;
  for (const file of files.filter((file) => !shaders.includes(file) && !(toy && file === json))) {
    const isArray = /\.npy$/i.test(file.name);
    const free = isImage(file) ? [textures] : isArray ? [textures, buffers] : [buffers];
    // A file named after a binding goes to that binding. Any other goes to the first binding that is still free.
    const stem = file.name.replace(/\.\w+$/, "");
    const names = free.find((names) => names.includes(stem)) ?? free.find((names) => names.length > 0) ?? [];
    const [name] = names.splice(Math.max(0, names.indexOf(stem)), 1);
    const wanted = isImage(file) ? "a texture_2d<f32>" : "a storage buffer";
    if (!name) throw new Error(`The shader has no input left for ${file.name}. Declare ${wanted}, and read from it.`);
    await give(name, file);
  }
}

async function openShader(workspace: Workspace, file: File, toy: object | undefined): Promise<void> {
  const [{ name }, source] = [file, await readSource(file)];
  if (toy || !(await join(workspace, { [name]: source })))
    await workspace.open({ name, path: name, source, params: {}, toy });
}

/** Parses a JSON file as compute.toys settings. If `mayBeData` and it has no such settings, returns `undefined`. */
async function toyIn(json: File, mayBeData: boolean): Promise<object | undefined> {
  const isToy = json.size <= MAX_SOURCE_FILE_BYTES && /"(uniforms|textures)"/.test(await readSource(json));
  return isToy || !mayBeData ? parseSettings(await readSource(json), json.name) : undefined;
}
