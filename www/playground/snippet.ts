/** Builds the HTML snippet, a `<script>` and a `<texel-pad>`, that embeds a shader in any page. */

import type { TexelPad } from "../texelpad.js";

export function snippetOf(pad: TexelPad, source: string, toy: object | undefined): string {
  // Escape blank lines too, because in Markdown a blank line would end the HTML block.
  const text = source
    .trim()
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replace(/\n(?=\s*?\n)/g, "&#10;");
  const size = (["width", "height"] as const).map((side) => (pad[side] ? ` ${side}="${pad[side]}"` : "")).join("");
  const module = new URL("texelpad.js", location.href);
  return `<script type="module" src="${module}"></script>\n<texel-pad${size}${toy ? ` toy="${settingsUrl(pad, toy)}"` : ""} editable><pre>\n${text}\n</pre></texel-pad>`;
}

/** Returns a data: URL of a compute.toys shader's JSON settings, with the current parameter values in them. */
function settingsUrl({ params }: TexelPad, toy: { uniforms?: unknown }): string {
  const withValue = (uniform: { name: string } | null): unknown =>
    uniform && Object.hasOwn(params, uniform.name) ? { ...uniform, value: params[uniform.name] } : uniform;
  // If `uniforms` is malformed, pass it on unchanged rather than fail the export.
  const uniforms = Array.isArray(toy.uniforms) ? toy.uniforms.map(withValue) : toy.uniforms;
  return `data:application/json,${encodeURIComponent(JSON.stringify({ ...toy, uniforms }))}`;
}
