/** The ways out: files, a link and a snippet. */

import { strToU8, zipSync } from "fflate";
import { button } from "../dom.js";
import { saveFile } from "../media/save.js";
import { byId } from "../page.js";
import type { TexelPad } from "../texelpad.js";
import { handOut } from "./handout.js";
import { fragmentOf } from "./link.js";
import { attempt, notify } from "./notice.js";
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
      ...LANGUAGES.map(([language, label]) =>
        item(`${label} project as .zip`, async () => {
          const folder = `${stem.replace(/[^\p{L}\p{N}_]+/gu, "-")}-${language}`;
          saveFile(await projectOf(pad, language, folder), `${folder}.zip`);
        }),
      ),
      item("Embed snippet", () => handOut("Embed", snippetOf(pad, workspace.sketch.toy), NO_FILES)),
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

/** Of what is in the editor, and not of an older shader that still runs. */
async function projectOf(pad: TexelPad, language: "js" | "rust", folder: string): Promise<Blob> {
  await pad.load(pad.source, { keep: true, guard: true });
  const files = Object.entries(await pad.exportProject(language)).map(([path, contents]) => [
    `${folder}/${path}`,
    typeof contents === "string" ? strToU8(contents) : contents,
  ]);
  return new Blob([zipSync(Object.fromEntries(files)) as Uint8Array<ArrayBuffer>], { type: "application/zip" });
}

/** What is in the editor. If that does not compile, it goes out as it is. */
async function sourceOf(pad: TexelPad): Promise<string> {
  const compiles = await pad.load(pad.source, { keep: true, guard: true }).then(
    () => true,
    () => false,
  );
  if (!compiles) notify("The shader has errors, so it goes out as it is, without today's values.");
  return compiles ? pad.exportSource() : (pad.project.wgsl ?? pad.source);
}

async function snippetOf(pad: TexelPad, toy: object | undefined): Promise<string> {
  // A blank line would end the HTML, in Markdown.
  const text = (await sourceOf(pad))
    .trim()
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replace(/\n(?=\s*?\n)/g, "&#10;");
  const size = (["width", "height"] as const).map((side) => (pad[side] ? ` ${side}="${pad[side]}"` : "")).join("");
  const module = new URL("texelpad.js", location.href);
  return `<script type="module" src="${module}"></script>\n<texel-pad${size}${toy ? ` toy="${settingsUrl(pad, toy)}"` : ""} editable><pre>\n${text}\n</pre></texel-pad>`;
}

/** A compute.toys shader has its values in its JSON, and not in its source. */
function settingsUrl({ params }: TexelPad, toy: { uniforms?: { name: string }[] }): string {
  const uniforms = toy.uniforms?.map((uniform) =>
    uniform.name in params ? { ...uniform, value: params[uniform.name] } : uniform,
  );
  return `data:application/json,${encodeURIComponent(JSON.stringify({ ...toy, uniforms }))}`;
}
