// Written by src/tests/generated.rs. Do not edit.

/** Each annotation's example arguments, and what it does. */
export const ANNOTATIONS: Record<string, [string, string]> = {
  size: ["256, 256", "A texture's fixed size"],
  scale: ["0.5", "A texture's size, as a multiple of the resolution"],
  from: ["name", "Reads what another binding holds now"],
  image: ["\"photo.png\"", "An image, relative to the shader's URL"],
  mips: ["", "A full mip chain, kept up to date"],
  show: ["", "This texture is the picture"],
  canvas: ["", "Binds the canvas itself"],
  filter: ["nearest", "nearest or linear"],
  wrap: ["repeat", "clamp, repeat or mirror"],
  anisotropy: ["8", "Anisotropic filtering, up to 16"],
  count: ["1024", "The length of a runtime-sized array"],
  range: ["0, 10, 0.5", "A slider: min, max and an optional step"],
  default: ["0.5", "A parameter's first value"],
  color: ["", "A colour picker"],
  toggle: ["", "A checkbox"],
  choice: ["\"a\", \"b\"", "A menu, whose value is the index"],
  auto: ["time", "A value that texelpad fills in"],
  once: ["", "Runs in the first frame only"],
  repeat: ["8", "Runs this many times a frame"],
  over: ["name", "Enough workgroups to cover this resource"],
  dispatch: ["4, 4, 1", "Explicit workgroup counts"],
  assert: ["condition", "A check reports where this is false"],
  print: ["a, b", "Prints these values in the debugger's console"],
  allow: ["race", "A check leaves out these findings here"],
};
