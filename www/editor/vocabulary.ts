/** The words of WGSL, for highlighting and completion. */

import { STORAGE_FORMATS } from "../generated/formats.js";

const list = (words: string): string[] => words.trim().split(/\s+/);
const combine = (...parts: string[][]): string[] =>
  parts.reduce((starts, ends) => starts.flatMap((start) => ends.map((end) => start + end)));
const SIZES = list("2 3 4");

export const KEYWORDS: string[] = list(`
  alias break case const const_assert continue continuing default diagnostic discard else enable false fn for if let
  import loop override requires return struct switch true var while
  function private workgroup uniform storage read write read_write`);

export const TYPES: string[] = [
  ...list("bool f16 f32 i32 u32 array atomic ptr sampler sampler_comparison texture_external"),
  ...combine(["vec"], SIZES, ["", "f", "h", "i", "u"]),
  ...combine(["mat"], SIZES, ["x"], SIZES, ["", "f", "h"]),
  ...combine(["texture_"], list("1d 2d 2d_array 3d cube cube_array multisampled_2d")),
  ...combine(["texture_depth_"], list("2d 2d_array cube cube_array multisampled_2d")),
  ...combine(["texture_storage_"], list("1d 2d 2d_array 3d")),
  ...STORAGE_FORMATS,
];

export const FUNCTIONS: string[] = [
  ...list(`
    abs acos acosh all any arrayLength asin asinh atan atan2 atanh bitcast ceil clamp cos cosh countLeadingZeros
    countOneBits countTrailingZeros cross degrees determinant distance dot dot4I8Packed dot4U8Packed exp exp2
    extractBits faceForward firstLeadingBit firstTrailingBit floor fma fract frexp insertBits inverseSqrt ldexp length
    log log2 max min mix modf normalize pow quantizeToF16 radians reflect refract reverseBits round saturate select
    sign sin sinh smoothstep sqrt step tan tanh transpose trunc storageBarrier textureBarrier workgroupBarrier
    workgroupUniformLoad`),
  ...combine(
    ["texture"],
    list(`Dimensions Gather GatherCompare Load NumLayers NumLevels NumSamples Store
    SampleBaseClampToEdge SampleCompareLevel SampleGrad SampleLevel`),
  ),
  ...combine(["atomic"], list("Add And CompareExchangeWeak Exchange Load Max Min Or Store Sub Xor")),
  ...combine(list("pack unpack"), list("2x16float 2x16snorm 2x16unorm 4x8snorm 4x8unorm 4xI8 4xU8")),
  ...combine(
    ["subgroup"],
    list(`Add All And Any Ballot Broadcast BroadcastFirst Elect ExclusiveAdd ExclusiveMul
    InclusiveAdd InclusiveMul Max Min Mul Or Shuffle ShuffleDown ShuffleUp ShuffleXor Xor`),
  ),
];

export const ATTRIBUTES: string[] = list(
  "align binding builtin compute diagnostic group id must_use size workgroup_size",
);

export const BUILTIN_VALUES: string[] = list(`
  global_invocation_id local_invocation_id local_invocation_index num_workgroups workgroup_id
  subgroup_invocation_id subgroup_size`);
