//! The table of texture formats, with one row for each `GPUTextureFormat`. Block sizes and channels
//! come from wgpu. What a format can do is stated here, because wgpu does not know WebGPU's
//! `texture-formats-tier` features.

use wgpu::AstcBlock::*;
use wgpu::AstcChannel::{Unorm, UnormSrgb};
use wgpu::TextureFormat::{self, *};

use super::format::Support;
use crate::capabilities::*;

pub(super) struct Row {
    pub name: &'static str,
    pub wgpu: TextureFormat,
    pub exists: Support,
    pub filter: Support,
    pub render: Support,
    pub multisample: Support,
    /// Which devices allow the format as a storage texture, for write, read and read-write access
    /// in that order.
    pub storage: [Support; 3],
}

const YES: Support = Support::Always;
const NO: Support = Support::Never;
const T1: Support = Support::Needs(TIER1);
const T2: Support = Support::Needs(TIER2);
const BGRA: Support = Support::Needs(BGRA8_STORAGE);
const F32: Support = Support::Needs(FLOAT32_FILTERABLE);
const RG11: Support = Support::Needs(RG11B10_RENDERABLE);
const D32S8: Support = Support::Needs(DEPTH32_STENCIL8);

const fn plain(name: &'static str, wgpu: TextureFormat, gates: [Support; 7]) -> Row {
    let [exists, filter, render, multisample, write, read, read_write] = gates;
    Row {
        name,
        wgpu,
        exists,
        filter,
        render,
        multisample,
        storage: [write, read, read_write],
    }
}

const fn compressed(name: &'static str, wgpu: TextureFormat, feature: &'static str) -> Row {
    plain(
        name,
        wgpu,
        [
            Support::Needs(feature),
            Support::Needs(feature),
            NO,
            NO,
            NO,
            NO,
            NO,
        ],
    )
}

#[rustfmt::skip]
pub(super) static TABLE: [Row; 101] = [
    // The columns say which devices have the format, and can filter it, render to it, multisample
    // it, and use it as a write, read or read-write storage texture.
    //                                                    exists filter render msaa   write  read   both
    plain("r8unorm",               R8Unorm,              [YES,   YES,   YES,   YES,   T1,    T1,    T2]),
    plain("r8snorm",               R8Snorm,              [YES,   YES,   T1,    T1,    T1,    T1,    NO]),
    plain("r8uint",                R8Uint,               [YES,   NO,    YES,   YES,   T1,    T1,    T2]),
    plain("r8sint",                R8Sint,               [YES,   NO,    YES,   YES,   T1,    T1,    T2]),
    plain("rg8unorm",              Rg8Unorm,             [YES,   YES,   YES,   YES,   T1,    T1,    NO]),
    plain("rg8snorm",              Rg8Snorm,             [YES,   YES,   T1,    T1,    T1,    T1,    NO]),
    plain("rg8uint",               Rg8Uint,              [YES,   NO,    YES,   YES,   T1,    T1,    NO]),
    plain("rg8sint",               Rg8Sint,              [YES,   NO,    YES,   YES,   T1,    T1,    NO]),
    plain("rgba8unorm",            Rgba8Unorm,           [YES,   YES,   YES,   YES,   YES,   YES,   T2]),
    plain("rgba8unorm-srgb",       Rgba8UnormSrgb,       [YES,   YES,   YES,   YES,   NO,    NO,    NO]),
    plain("rgba8snorm",            Rgba8Snorm,           [YES,   YES,   T1,    T1,    YES,   YES,   NO]),
    plain("rgba8uint",             Rgba8Uint,            [YES,   NO,    YES,   YES,   YES,   YES,   T2]),
    plain("rgba8sint",             Rgba8Sint,            [YES,   NO,    YES,   YES,   YES,   YES,   T2]),
    plain("bgra8unorm",            Bgra8Unorm,           [YES,   YES,   YES,   YES,   BGRA,  NO,    NO]),
    plain("bgra8unorm-srgb",       Bgra8UnormSrgb,       [YES,   YES,   YES,   YES,   NO,    NO,    NO]),
    plain("r16unorm",              R16Unorm,             [T1,    NO,    T1,    T1,    T1,    T1,    NO]),
    plain("r16snorm",              R16Snorm,             [T1,    NO,    T1,    T1,    T1,    T1,    NO]),
    plain("r16uint",               R16Uint,              [YES,   NO,    YES,   YES,   T1,    T1,    T2]),
    plain("r16sint",               R16Sint,              [YES,   NO,    YES,   YES,   T1,    T1,    T2]),
    plain("r16float",              R16Float,             [YES,   YES,   YES,   YES,   T1,    T1,    T2]),
    plain("rg16unorm",             Rg16Unorm,            [T1,    NO,    T1,    T1,    T1,    T1,    NO]),
    plain("rg16snorm",             Rg16Snorm,            [T1,    NO,    T1,    T1,    T1,    T1,    NO]),
    plain("rg16uint",              Rg16Uint,             [YES,   NO,    YES,   YES,   T1,    T1,    NO]),
    plain("rg16sint",              Rg16Sint,             [YES,   NO,    YES,   YES,   T1,    T1,    NO]),
    plain("rg16float",             Rg16Float,            [YES,   YES,   YES,   YES,   T1,    T1,    NO]),
    plain("rgba16unorm",           Rgba16Unorm,          [T1,    NO,    T1,    T1,    T1,    T1,    NO]),
    plain("rgba16snorm",           Rgba16Snorm,          [T1,    NO,    T1,    T1,    T1,    T1,    NO]),
    plain("rgba16uint",            Rgba16Uint,           [YES,   NO,    YES,   YES,   YES,   YES,   T2]),
    plain("rgba16sint",            Rgba16Sint,           [YES,   NO,    YES,   YES,   YES,   YES,   T2]),
    plain("rgba16float",           Rgba16Float,          [YES,   YES,   YES,   YES,   YES,   YES,   T2]),
    plain("r32uint",               R32Uint,              [YES,   NO,    YES,   NO,    YES,   YES,   YES]),
    plain("r32sint",               R32Sint,              [YES,   NO,    YES,   NO,    YES,   YES,   YES]),
    plain("r32float",              R32Float,             [YES,   F32,   YES,   YES,   YES,   YES,   YES]),
    plain("rg32uint",              Rg32Uint,             [YES,   NO,    YES,   NO,    YES,   YES,   NO]),
    plain("rg32sint",              Rg32Sint,             [YES,   NO,    YES,   NO,    YES,   YES,   NO]),
    plain("rg32float",             Rg32Float,            [YES,   F32,   YES,   NO,    YES,   YES,   NO]),
    plain("rgba32uint",            Rgba32Uint,           [YES,   NO,    YES,   NO,    YES,   YES,   T2]),
    plain("rgba32sint",            Rgba32Sint,           [YES,   NO,    YES,   NO,    YES,   YES,   T2]),
    plain("rgba32float",           Rgba32Float,          [YES,   F32,   YES,   NO,    YES,   YES,   T2]),
    plain("rgb10a2uint",           Rgb10a2Uint,          [YES,   NO,    YES,   YES,   T1,    T1,    NO]),
    plain("rgb10a2unorm",          Rgb10a2Unorm,         [YES,   YES,   YES,   YES,   T1,    T1,    NO]),
    plain("rg11b10ufloat",         Rg11b10Ufloat,        [YES,   YES,   RG11,  RG11,  T1,    T1,    NO]),
    plain("rgb9e5ufloat",          Rgb9e5Ufloat,         [YES,   YES,   NO,    NO,    NO,    NO,    NO]),
    plain("stencil8",              Stencil8,             [YES,   NO,    YES,   YES,   NO,    NO,    NO]),
    plain("depth16unorm",          Depth16Unorm,         [YES,   NO,    YES,   YES,   NO,    NO,    NO]),
    plain("depth24plus",           Depth24Plus,          [YES,   NO,    YES,   YES,   NO,    NO,    NO]),
    plain("depth24plus-stencil8",  Depth24PlusStencil8,  [YES,   NO,    YES,   YES,   NO,    NO,    NO]),
    plain("depth32float",          Depth32Float,         [YES,   NO,    YES,   YES,   NO,    NO,    NO]),
    plain("depth32float-stencil8", Depth32FloatStencil8, [D32S8, NO,    D32S8, D32S8, NO,    NO,    NO]),

    compressed("bc1-rgba-unorm",        Bc1RgbaUnorm,                               BC),
    compressed("bc1-rgba-unorm-srgb",   Bc1RgbaUnormSrgb,                           BC),
    compressed("bc2-rgba-unorm",        Bc2RgbaUnorm,                               BC),
    compressed("bc2-rgba-unorm-srgb",   Bc2RgbaUnormSrgb,                           BC),
    compressed("bc3-rgba-unorm",        Bc3RgbaUnorm,                               BC),
    compressed("bc3-rgba-unorm-srgb",   Bc3RgbaUnormSrgb,                           BC),
    compressed("bc4-r-unorm",           Bc4RUnorm,                                  BC),
    compressed("bc4-r-snorm",           Bc4RSnorm,                                  BC),
    compressed("bc5-rg-unorm",          Bc5RgUnorm,                                 BC),
    compressed("bc5-rg-snorm",          Bc5RgSnorm,                                 BC),
    compressed("bc6h-rgb-ufloat",       Bc6hRgbUfloat,                              BC),
    compressed("bc6h-rgb-float",        Bc6hRgbFloat,                               BC),
    compressed("bc7-rgba-unorm",        Bc7RgbaUnorm,                               BC),
    compressed("bc7-rgba-unorm-srgb",   Bc7RgbaUnormSrgb,                           BC),
    compressed("etc2-rgb8unorm",        Etc2Rgb8Unorm,                              ETC2),
    compressed("etc2-rgb8unorm-srgb",   Etc2Rgb8UnormSrgb,                          ETC2),
    compressed("etc2-rgb8a1unorm",      Etc2Rgb8A1Unorm,                            ETC2),
    compressed("etc2-rgb8a1unorm-srgb", Etc2Rgb8A1UnormSrgb,                        ETC2),
    compressed("etc2-rgba8unorm",       Etc2Rgba8Unorm,                             ETC2),
    compressed("etc2-rgba8unorm-srgb",  Etc2Rgba8UnormSrgb,                         ETC2),
    compressed("eac-r11unorm",          EacR11Unorm,                                ETC2),
    compressed("eac-r11snorm",          EacR11Snorm,                                ETC2),
    compressed("eac-rg11unorm",         EacRg11Unorm,                               ETC2),
    compressed("eac-rg11snorm",         EacRg11Snorm,                               ETC2),
    compressed("astc-4x4-unorm",        Astc { block: B4x4, channel: Unorm },       ASTC),
    compressed("astc-4x4-unorm-srgb",   Astc { block: B4x4, channel: UnormSrgb },   ASTC),
    compressed("astc-5x4-unorm",        Astc { block: B5x4, channel: Unorm },       ASTC),
    compressed("astc-5x4-unorm-srgb",   Astc { block: B5x4, channel: UnormSrgb },   ASTC),
    compressed("astc-5x5-unorm",        Astc { block: B5x5, channel: Unorm },       ASTC),
    compressed("astc-5x5-unorm-srgb",   Astc { block: B5x5, channel: UnormSrgb },   ASTC),
    compressed("astc-6x5-unorm",        Astc { block: B6x5, channel: Unorm },       ASTC),
    compressed("astc-6x5-unorm-srgb",   Astc { block: B6x5, channel: UnormSrgb },   ASTC),
    compressed("astc-6x6-unorm",        Astc { block: B6x6, channel: Unorm },       ASTC),
    compressed("astc-6x6-unorm-srgb",   Astc { block: B6x6, channel: UnormSrgb },   ASTC),
    compressed("astc-8x5-unorm",        Astc { block: B8x5, channel: Unorm },       ASTC),
    compressed("astc-8x5-unorm-srgb",   Astc { block: B8x5, channel: UnormSrgb },   ASTC),
    compressed("astc-8x6-unorm",        Astc { block: B8x6, channel: Unorm },       ASTC),
    compressed("astc-8x6-unorm-srgb",   Astc { block: B8x6, channel: UnormSrgb },   ASTC),
    compressed("astc-8x8-unorm",        Astc { block: B8x8, channel: Unorm },       ASTC),
    compressed("astc-8x8-unorm-srgb",   Astc { block: B8x8, channel: UnormSrgb },   ASTC),
    compressed("astc-10x5-unorm",       Astc { block: B10x5, channel: Unorm },      ASTC),
    compressed("astc-10x5-unorm-srgb",  Astc { block: B10x5, channel: UnormSrgb },  ASTC),
    compressed("astc-10x6-unorm",       Astc { block: B10x6, channel: Unorm },      ASTC),
    compressed("astc-10x6-unorm-srgb",  Astc { block: B10x6, channel: UnormSrgb },  ASTC),
    compressed("astc-10x8-unorm",       Astc { block: B10x8, channel: Unorm },      ASTC),
    compressed("astc-10x8-unorm-srgb",  Astc { block: B10x8, channel: UnormSrgb },  ASTC),
    compressed("astc-10x10-unorm",      Astc { block: B10x10, channel: Unorm },     ASTC),
    compressed("astc-10x10-unorm-srgb", Astc { block: B10x10, channel: UnormSrgb }, ASTC),
    compressed("astc-12x10-unorm",      Astc { block: B12x10, channel: Unorm },     ASTC),
    compressed("astc-12x10-unorm-srgb", Astc { block: B12x10, channel: UnormSrgb }, ASTC),
    compressed("astc-12x12-unorm",      Astc { block: B12x12, channel: Unorm },     ASTC),
    compressed("astc-12x12-unorm-srgb", Astc { block: B12x12, channel: UnormSrgb }, ASTC),
];
