/** The lesson page's form, which checks a `createTexture` or `writeTexture` call against WebGPU's rules. */

import { h } from "../dom.js";
import { byId } from "../page.js";
import {
  type Aspect,
  checkTexture,
  checkWrite,
  type DeviceOptions,
  type FormatRow,
  type TextureDescriptor,
} from "../texelpad.js";

const form = byId<HTMLFormElement>("call");

export function addFormatChoices(rows: FormatRow[]): void {
  const options = rows.map(({ format }) => h("option", { selected: format === "rgba8unorm-srgb" }, format));
  form.querySelector("[name=format]")?.append(...options);
}

export async function showVerdict(device: DeviceOptions): Promise<void> {
  const writes = form.querySelector("[name=writes]:checked") !== null;
  form.querySelector("[name=write]")?.toggleAttribute("disabled", !writes);
  const data = new FormData(form);
  const text = (name: string): string => String(data.get(name));
  const list = (name: string): number[] =>
    text(name)
      .split(/[\s,x×]+/)
      .filter(Boolean)
      .map(Number);
  const numbers = (...names: string[]): object =>
    Object.fromEntries(names.filter(text).map((name) => [name, Number(text(name))]));

  const texture: TextureDescriptor = {
    format: text("format"),
    size: list("size"),
    dimension: text("dimension") as "2d",
    usage: data.getAll("usage").reduce((all, flag) => all | Number(flag), 0),
    ...numbers("mipLevelCount", "sampleCount"),
  };
  const destination = { origin: list("origin"), aspect: text("aspect") as Aspect, ...numbers("mipLevel") };
  const layout = numbers("offset", "bytesPerRow", "rowsPerImage");
  const broken = await (writes
    ? checkWrite(texture, destination, Number(text("byteLength")), layout, list("copySize"), device)
    : checkTexture(texture, device));
  const items = broken.map(({ rule, message }) => h("li", {}, h("code", {}, rule), " ", message));
  byId("verdict").replaceChildren(
    ...(items.length > 0 ? items : [h("li", { class: "valid" }, "This call would succeed.")]),
  );
}
