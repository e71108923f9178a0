/** Sets up the playground's Export menu and Share button: file downloads, a link and an embed snippet. */

import { strToU8, zipSync } from "fflate";
import { button } from "../dom.js";
import { saveFile } from "../media/save.js";
import { byId } from "../page.js";
import type { TexelPad } from "../texelpad.js";
import { handOut } from "./handout.js";
import { fragmentOf } from "./link.js";
import { attempt, notify } from "./notice.js";
import { snippetOf } from "./snippet.js";
import type { Workspace } from "./workspace.js";

const LINK_HOLDS = "The link holds the source, the files that it uses, the defines and the parameters.";
const NO_FILES = "Images and data that you gave it are not included.";
const BUFFER_FORMATS = [
  ["npy", ".npy"],
  ["csv", "CSV"],
  ["bin", "raw bytes"],
] as const;

const LANGUAGES = [
  ["js", "JavaScript"],
  ["rust", "Rust"],
] as const;

export function setUpExports(workspace: Workspace): void {
  const { pad } = workspace;
  const menu = byId("exports");
  const item = (label: string, act: () => Promise<void>): HTMLElement =>
    button(label, () => {
      menu.hidePopover();
      attempt("The export failed.", act);
    });
  const snippet = async (): Promise<string> => snippetOf(pad, await sourceOf(pad), workspace.sketch.toy);
  menu.addEventListener("beforetoggle", ({ newState }) => {
    if (newState !== "open") return;
    const stem = workspace.sketch.name.replace(/\.\w+$/, "");
    const textures = pad.resources.filter((resource) => "format" in resource);
    const buffers = pad.resources.filter(({ kind }) => kind === "buffer");
    const hasPicture = textures.some(({ writtenBy }) => writtenBy.length > 0) || buffers.length === 0;
    menu.replaceChildren(
      ...(hasPicture ? [item("Picture as PNG", async () => saveFile(await pictureOf(pad), `${stem}.png`))] : []),
      ...textures.map(({ name }) =>
        item(`Texture ${name} as .npy`, async () => saveFile(await pad.exportTexture(name), `${name}.npy`)),
      ),
      ...buffers.flatMap(({ name }) =>
        BUFFER_FORMATS.map(([format, label]) =>
          item(`Buffer ${name} as ${label}`, async () =>
            saveFile(await pad.exportBuffer(name, { format }), `${name}.${format}`),
          ),
        ),
      ),
      item(
        pad.project.wgsl === undefined ? "Shader with today's values" : "Linked WGSL with today's values",
        async () => saveFile(new Blob([await sourceOf(pad)]), `${stem}.wgsl`),
      ),
      ...(pad.project.used.length > 0
        ? [item("Source files as .zip", async () => saveFile(zipOf(sourcesOf(workspace)), `${stem}-sources.zip`))]
        : []),
      ...LANGUAGES.map(([language, label]) =>
        item(`${label} project as .zip`, async () => {
          const folder = `${stem.replace(/[^\p{L}\p{N}_]+/gu, "-")}-${language}`;
          saveFile(await projectOf(pad, language, folder), `${folder}.zip`);
        }),
      ),
      item("Embed snippet", () => handOut("Embed", snippet(), NO_FILES)),
    );
  });
  const link = async (): Promise<string> => new URL(await fragmentOf(workspace.sketchToShare), location.href).href;
  byId("share").addEventListener("click", () =>
    attempt("No link could be made.", () => handOut("Link", link(), `${LINK_HOLDS} ${NO_FILES}`)),
  );
}

async function pictureOf(pad: TexelPad): Promise<Blob> {
  const picture = await pad.snapshot();
  const canvas = new OffscreenCanvas(picture.width, picture.height);
  canvas.getContext("2d")?.putImageData(picture, 0, 0);
  return canvas.convertToBlob();
}

/** Loads the editor's current text, so that an export is of that text and not of an older shader that still runs. */
function loadAsEdit(pad: TexelPad): Promise<void> {
  return pad.load(pad.source, { keep: true, guard: true });
}

async function projectOf(pad: TexelPad, language: "js" | "rust", folder: string): Promise<Blob> {
  await loadAsEdit(pad);
  const files = Object.entries(await pad.exportProject(language));
  return zipOf(files.map(([path, contents]) => [`${folder}/${path}`, contents]));
}

/** Returns the paths and the edited texts of the main file and its imports, for saving back to disk. */
function sourcesOf({ pad, sketch }: Workspace): [string, string][] {
  const { path, files, used } = pad.project;
  const others = Object.entries(files).filter(([other]) => other !== path && used.includes(other));
  // Strip `..` and the like from paths, which a shared link controls, so that the zip cannot unpack outside its folder.
  const within = (given: string): string =>
    given
      .split(/[/\\:]/)
      .filter((part) => !/^\.*$/.test(part))
      .join("/");
  return [[path || sketch.name, pad.source] as const, ...others].map(([given, text]) => [within(given), text]);
}

function zipOf(files: [string, string | Uint8Array][]): Blob {
  const bytes = files.map(([path, contents]) => [path, typeof contents === "string" ? strToU8(contents) : contents]);
  return new Blob([zipSync(Object.fromEntries(bytes)) as Uint8Array<ArrayBuffer>], { type: "application/zip" });
}

/** Returns the editor's shader with the current parameter values, or without them if it does not compile. */
async function sourceOf(pad: TexelPad): Promise<string> {
  const compiles = await loadAsEdit(pad).then(
    () => true,
    () => false,
  );
  if (!compiles) notify("The shader has errors, so it goes out as it is, without today's values.");
  return compiles ? pad.exportSource() : (pad.project.wgsl ?? pad.source);
}
