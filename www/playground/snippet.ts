/** Two tags that run a shader on any page. */

import type { TexelPad } from "../texelpad.js";

export function snippetOf(pad: TexelPad, source: string, toy: object | undefined): string {
  // A blank line would end the HTML, in Markdown.
  const text = source
    .trim()
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replace(/\n(?=\s*?\n)/g, "&#10;");
  const size = (["width", "height"] as const).map((side) => (pad[side] ? ` ${side}="${pad[side]}"` : "")).join("");
  const module = new URL("texelpad.js", location.href);
  return `<script type="module" src="${module}"></script>\n<texel-pad${size}${toy ? ` toy="${settingsUrl(pad, toy)}"` : ""} editable><pre>\n${text}\n</pre></texel-pad>`;
}

/** A compute.toys shader has its values in its JSON, and not in its source. */
function settingsUrl({ params }: TexelPad, toy: { uniforms?: unknown }): string {
  const withValue = (uniform: { name: string } | null): unknown =>
    uniform && Object.hasOwn(params, uniform.name) ? { ...uniform, value: params[uniform.name] } : uniform;
  // Settings with errors go out as they are, as a source does.
  const uniforms = Array.isArray(toy.uniforms) ? toy.uniforms.map(withValue) : toy.uniforms;
  return `data:application/json,${encodeURIComponent(JSON.stringify({ ...toy, uniforms }))}`;
}
