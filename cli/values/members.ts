/** Names the member of a struct that a number belongs to, from the header of a buffer's `.npy` file. */

/** A structured dtype lists fields, each with a name, a dtype and a shape. A plain one is a code such as `<f4`. */
type Dtype = string | [name: string, dtype: Dtype, shape: number[]][];

/** Such as `velocity[1]`, or nothing if the buffer has no struct. `index` counts all the numbers in the file. */
export function memberAt(npy: Buffer, index: number): string {
  const dtype = dtypeIn(npy);
  return pathIn(dtype, index % countOf(dtype)).slice(1);
}

/** Only for what `crates/files/src/data_file/export.rs` writes, whose names are WGSL's and so hold no punctuation. */
function dtypeIn(npy: Buffer): Dtype {
  const python = npy.toString("utf8", npy.indexOf("'descr':") + "'descr':".length, npy.indexOf(", 'fortran_order'"));
  return JSON.parse(python.replaceAll("'", '"').replaceAll("(", "[").replaceAll(")", "]").replaceAll(", ]", "]"));
}

function countOf(dtype: Dtype, shape: number[] = []): number {
  const each = typeof dtype === "string" ? 1 : dtype.reduce((sum, [, ...field]) => sum + countOf(...field), 0);
  return shape.reduce((all, extent) => all * extent, each);
}

function pathIn(dtype: Dtype, index: number, [extent, ...inner]: number[] = []): string {
  if (extent !== undefined) {
    const each = countOf(dtype, inner);
    return `[${Math.floor(index / each)}]${pathIn(dtype, index % each, inner)}`;
  }
  let start = 0;
  for (const [name, member, shape] of typeof dtype === "string" ? [] : dtype) {
    const end = start + countOf(member, shape);
    if (index < end) return `.${name}${pathIn(member, index - start, shape)}`;
    start = end;
  }
  return "";
}
