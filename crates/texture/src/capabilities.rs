//! What a device can do, in WebGPU's own names.

pub const BGRA8_STORAGE: &str = "bgra8unorm-storage";
/// Only native wgpu has it.
pub const DEBUG_PRINTF: &str = "wgpu-debug-printf";
pub const DEPTH32_STENCIL8: &str = "depth32float-stencil8";
pub const FLOAT32_FILTERABLE: &str = "float32-filterable";
pub const RG11B10_RENDERABLE: &str = "rg11b10ufloat-renderable";
pub const ASTC: &str = "texture-compression-astc";
pub const ASTC_3D: &str = "texture-compression-astc-sliced-3d";
pub const BC: &str = "texture-compression-bc";
pub const BC_3D: &str = "texture-compression-bc-sliced-3d";
pub const ETC2: &str = "texture-compression-etc2";
pub const UNALIGNED_COMPRESSION: &str = "texture-compression-unaligned";
pub const TIER1: &str = "texture-formats-tier1";
pub const TIER2: &str = "texture-formats-tier2";

/// A device that is given the first feature has the second too. Ordered so that one pass is enough.
const IMPLICATIONS: [(&str, &str); 3] = [
    (TIER2, TIER1),
    (TIER1, RG11B10_RENDERABLE),
    ("subgroup-size-control", "subgroups"),
];

/// A WebGPU limit, and the value that every device reaches.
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

/// A device's optional features and limits. The default is a baseline device, which has no
/// optional feature and no raised limit.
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

    /// Takes WebGPU's names, such as `"float32-filterable"` and `"maxTextureDimension2D"`.
    /// Implied features are added, and a limit that is left out has its baseline value.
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
