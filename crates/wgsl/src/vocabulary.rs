//! The words that WGSL gives a compute shader. The editor's highlighting and completions are made
//! from these lists, by way of `www/generated/vocabulary.ts`.

use crate::syntax::ATTRIBUTES;

/// Lists the keywords, the address spaces and the access modes.
pub fn keywords() -> impl Iterator<Item = &'static str> {
    "alias break case const const_assert continue continuing default diagnostic discard else enable
    false fn for if let import loop override requires return struct switch true var while
    function private workgroup uniform storage read write read_write"
        .split_whitespace()
}

/// Lists the predeclared types and type generators, such as `vec3f`, `array` and `texture_2d`.
pub fn types() -> impl Iterator<Item = String> {
    const OTHERS: &str = "bool f16 f32 i32 u32 array atomic ptr sampler sampler_comparison
        texture_external texture_1d texture_2d texture_2d_array texture_3d texture_cube
        texture_cube_array texture_multisampled_2d texture_depth_2d texture_depth_2d_array
        texture_depth_cube texture_depth_cube_array texture_depth_multisampled_2d
        texture_storage_1d texture_storage_2d texture_storage_2d_array texture_storage_3d";
    let vectors =
        (2..=4).flat_map(|rows| ["", "f", "h", "i", "u"].map(|of| format!("vec{rows}{of}")));
    let matrices = (2..=4).flat_map(|columns| {
        (2..=4).flat_map(move |rows| ["", "f", "h"].map(|of| format!("mat{columns}x{rows}{of}")))
    });
    let others = OTHERS.split_whitespace().map(String::from);
    others.chain(vectors).chain(matrices)
}

/// Lists the built-in functions.
pub fn functions() -> impl Iterator<Item = &'static str> {
    "abs acos acosh all any arrayLength asin asinh atan atan2 atanh bitcast ceil clamp cos cosh
    countLeadingZeros countOneBits countTrailingZeros cross degrees determinant distance dot
    dot4I8Packed dot4U8Packed exp exp2 extractBits faceForward firstLeadingBit firstTrailingBit
    floor fma fract frexp insertBits inverseSqrt ldexp length log log2 max min mix modf normalize
    pow quantizeToF16 radians reflect refract reverseBits round saturate select sign sin sinh
    smoothstep sqrt step tan tanh transpose trunc
    storageBarrier textureBarrier workgroupBarrier workgroupUniformLoad
    textureDimensions textureGather textureGatherCompare textureLoad textureNumLayers
    textureNumLevels textureNumSamples textureStore textureSampleBaseClampToEdge
    textureSampleCompareLevel textureSampleGrad textureSampleLevel
    atomicAdd atomicAnd atomicCompareExchangeWeak atomicExchange atomicLoad atomicMax atomicMin
    atomicOr atomicStore atomicSub atomicXor
    pack2x16float pack2x16snorm pack2x16unorm pack4x8snorm pack4x8unorm pack4xI8 pack4xU8
    unpack2x16float unpack2x16snorm unpack2x16unorm unpack4x8snorm unpack4x8unorm unpack4xI8
    unpack4xU8
    subgroupAdd subgroupAll subgroupAnd subgroupAny subgroupBallot subgroupBroadcast
    subgroupBroadcastFirst subgroupElect subgroupExclusiveAdd subgroupExclusiveMul
    subgroupInclusiveAdd subgroupInclusiveMul subgroupMax subgroupMin subgroupMul subgroupOr
    subgroupShuffle subgroupShuffleDown subgroupShuffleUp subgroupShuffleXor subgroupXor"
        .split_whitespace()
}

/// Lists the attributes, less those that only a vertex or fragment shader uses, and `@const`, which
/// no user may write.
pub fn attributes() -> impl Iterator<Item = &'static str> {
    const LEFT_OUT: &str = "blend_src const fragment interpolate invariant location vertex";
    let is_kept = |name: &&str| !LEFT_OUT.split(' ').any(|other| other == *name);
    ATTRIBUTES.into_iter().filter(is_kept).chain(["size"])
}

/// Lists the names that `@builtin` takes.
pub fn builtin_values() -> impl Iterator<Item = &'static str> {
    "global_invocation_id local_invocation_id local_invocation_index num_workgroups workgroup_id
    subgroup_invocation_id subgroup_size"
        .split_whitespace()
}
