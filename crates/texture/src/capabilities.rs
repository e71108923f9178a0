//! A device's optional features and limits, under WebGPU's own names. Start from [`Capabilities`].

/// The feature that lets `bgra8unorm` be a write-only storage texture.
pub const BGRA8_STORAGE: &str = "bgra8unorm-storage";
/// The feature that stands for `debugPrintf` in shaders, which only native wgpu has.
pub const DEBUG_PRINTF: &str = "wgpu-debug-printf";
/// The feature that adds the `depth32float-stencil8` format.
pub(crate) const DEPTH32_STENCIL8: &str = "depth32float-stencil8";
/// The feature that lets 32-bit float textures be sampled with linear filtering.
pub const FLOAT32_FILTERABLE: &str = "float32-filterable";
/// The feature that lets `rg11b10ufloat` be a render attachment.
pub(crate) const RG11B10_RENDERABLE: &str = "rg11b10ufloat-renderable";
/// The feature that adds the ASTC compressed formats.
pub(crate) const ASTC: &str = "texture-compression-astc";
/// The feature that lets ASTC textures be 3D.
pub(crate) const ASTC_3D: &str = "texture-compression-astc-sliced-3d";
/// The feature that adds the BC compressed formats.
pub(crate) const BC: &str = "texture-compression-bc";
/// The feature that lets BC textures be 3D.
pub(crate) const BC_3D: &str = "texture-compression-bc-sliced-3d";
/// The feature that adds the ETC2 and EAC compressed formats.
pub(crate) const ETC2: &str = "texture-compression-etc2";
/// The feature that lets a compressed texture's size be other than a multiple of its block size.
pub const UNALIGNED_COMPRESSION: &str = "texture-compression-unaligned";
/// The feature that adds 16-bit normalized formats, and lets more formats be storage textures.
pub const TIER1: &str = "texture-formats-tier1";
/// The feature that lets more formats be `read_write` storage textures.
pub const TIER2: &str = "texture-formats-tier2";

/// Pairs of features in which having the first implies the second. They are ordered so that one
/// pass adds every implied feature.
const IMPLICATIONS: [(&str, &str); 3] = [
    (TIER2, TIER1),
    (TIER1, RG11B10_RENDERABLE),
    ("subgroup-size-control", "subgroups"),
];

/// A WebGPU limit: its name, and the baseline value that every device supports.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limit {
    pub name: &'static str,
    pub baseline: u64,
}

#[rustfmt::skip]
impl Limit {
    pub const TEXTURE_1D:            Self = Self::new("maxTextureDimension1D",             8192);
    pub const TEXTURE_2D:            Self = Self::new("maxTextureDimension2D",             8192);
    pub const TEXTURE_3D:            Self = Self::new("maxTextureDimension3D",             2048);
    pub const ARRAY_LAYERS:          Self = Self::new("maxTextureArrayLayers",             256);
    pub const BIND_GROUPS:           Self = Self::new("maxBindGroups",                     4);
    pub const BINDINGS_PER_GROUP:    Self = Self::new("maxBindingsPerBindGroup",           1000);
    pub const SAMPLED_TEXTURES:      Self = Self::new("maxSampledTexturesPerShaderStage",  16);
    pub const SAMPLERS:              Self = Self::new("maxSamplersPerShaderStage",         16);
    pub const STORAGE_BUFFERS:       Self = Self::new("maxStorageBuffersPerShaderStage",   8);
    pub const STORAGE_TEXTURES:      Self = Self::new("maxStorageTexturesPerShaderStage",  4);
    pub const UNIFORM_BUFFERS:       Self = Self::new("maxUniformBuffersPerShaderStage",   12);
    pub const DYNAMIC_UNIFORMS:      Self = Self::new("maxDynamicUniformBuffersPerPipelineLayout", 8);
    pub const UNIFORM_SIZE:          Self = Self::new("maxUniformBufferBindingSize",       64 << 10);
    pub const STORAGE_SIZE:          Self = Self::new("maxStorageBufferBindingSize",       128 << 20);
    pub const BUFFER_SIZE:           Self = Self::new("maxBufferSize",                     256 << 20);
    pub const WORKGROUP_STORAGE:     Self = Self::new("maxComputeWorkgroupStorageSize",    16 << 10);
    pub const WORKGROUP_INVOCATIONS: Self = Self::new("maxComputeInvocationsPerWorkgroup", 256);
    pub const WORKGROUP_X:           Self = Self::new("maxComputeWorkgroupSizeX",          256);
    pub const WORKGROUP_Y:           Self = Self::new("maxComputeWorkgroupSizeY",          256);
    pub const WORKGROUP_Z:           Self = Self::new("maxComputeWorkgroupSizeZ",          64);
    pub const WORKGROUPS:            Self = Self::new("maxComputeWorkgroupsPerDimension",  65535);

    const fn new(name: &'static str, baseline: u64) -> Self {
        Self { name, baseline }
    }
}

/// A device's optional features and limits. The default is a baseline device, which has no optional
/// feature and no raised limit.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Capabilities {
    features: Vec<String>,
    limits: Vec<(String, u64)>,
}

impl Capabilities {
    #[doc(hidden)]
    pub const BASELINE: Self = Self {
        features: Vec::new(),
        limits: Vec::new(),
    };

    /// Makes the capabilities from WebGPU's names, such as `"float32-filterable"` and
    /// `"maxTextureDimension2D"`. Implied features are added, and a limit that is left out has its
    /// baseline value.
    pub fn new(mut features: Vec<String>, limits: Vec<(String, u64)>) -> Self {
        for (given, implied) in IMPLICATIONS {
            let has = |feature| features.iter().any(|name| name == feature);
            if has(given) && !has(implied) {
                features.push(implied.into());
            }
        }
        Self { features, limits }
    }

    /// Whether the device has the optional feature of this name.
    pub fn has(&self, feature: &str) -> bool {
        self.features.iter().any(|name| name == feature)
    }

    #[doc(hidden)]
    pub fn features(&self) -> &[String] {
        &self.features
    }

    #[doc(hidden)]
    pub fn limits(&self) -> &[(String, u64)] {
        &self.limits
    }

    #[doc(hidden)]
    pub fn limit(&self, limit: Limit) -> u64 {
        let reported = self.limits.iter().find(|(name, _)| name == limit.name);
        reported.map_or(limit.baseline, |&(_, value)| value)
    }
}
