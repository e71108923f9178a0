//! What a recorded dispatch had bound, checked against the resources and the data of its file.

use std::collections::HashMap;
use std::ops::Range;

use texelpad_instrument::{AllocationId, BoundRange};
use texelpad_texture::{Descriptor, Format};
use wgpu::{
    AddressMode, CompareFunction, FilterMode, MipmapFilterMode, TextureDimension, TextureFormat,
    TextureViewDimension,
};

use super::entries::{self, Problem, Region};

/// The ranges of the file that hold some bytes, in order.
pub type Extents = Vec<Range<u64>>;
pub type Sampler = wgpu::SamplerDescriptor<'static>;

pub enum Bound {
    Buffer(AllocationId, Range<u64>, Contents),
    Texture(AllocationId, View, Contents),
    Sampler(Sampler),
}

/// What a binding held around one dispatch. The last bytes of a buffer that make up no whole word
/// are not stored, and are zero.
pub struct Contents {
    pub before: Extents,
    /// It is `None` if the shader cannot write to the binding.
    pub after: Option<Extents>,
}

#[derive(Clone, PartialEq)]
pub struct View {
    /// The whole texture, but in the view's format.
    pub texture: Descriptor,
    pub dimension: TextureViewDimension,
    pub mip_levels: Range<u32>,
    pub layers: Range<u32>,
    /// The format of the recorded bytes. It is the view's, unless a shader had to read the texture.
    pub stored: Format,
}

impl View {
    /// Describes the recorded bytes as a texture. Each sample of a multisampled one is a layer.
    pub fn stored_texture(&self) -> Descriptor {
        let mut size = self.texture.mip_size(self.mip_levels.start);
        if self.texture.dimension == TextureDimension::D2 {
            size[2] = self.layers.len() as u32 * self.texture.sample_count;
        }
        (Descriptor::new(self.stored, size).with_dimension(self.texture.dimension))
            .with_mip_level_count(self.mip_levels.len() as u32)
    }

    pub fn range(&self) -> BoundRange {
        BoundRange::View {
            texture: self.texture.clone(),
            mip_levels: self.mip_levels.clone(),
            layers: self.layers.clone(),
        }
    }
}

/// Why a binding of a sound file has no contents to run on.
pub enum Missing {
    Recorded(Problem),
    /// The binding needs something of WebGPU that texelpad does not know, which this names.
    Unknown(String),
}

impl Missing {
    /// Returns a clause that says why the variable `name` cannot be given its recorded contents.
    pub fn about(&self, name: &str) -> String {
        match self {
            Self::Recorded(problem) => problem.about(&format!("what is bound to {name}")),
            Self::Unknown(what) => format!("{name} has {what}, which texelpad does not know"),
        }
    }
}

pub enum Memory {
    Buffer(entries::Buffer),
    Texture(entries::Texture),
}

/// What the entries of one page, frame or worker refer to.
#[derive(Default)]
pub struct Realm {
    pub memories: HashMap<u32, (AllocationId, Memory)>,
    /// The part of the file from the realm's first byte of data to the end.
    pub data: Range<u64>,
}

/// A sentence that says how a file is damaged.
pub type Damage = &'static str;

impl Realm {
    pub fn bound(&self, binding: &entries::Binding) -> Result<Result<Bound, Missing>, Damage> {
        if let Some(sampler) = &binding.sampler {
            return Ok(sampler_of(sampler).map(Bound::Sampler));
        }
        let (Some(first), Some(before), None) =
            (binding.regions.first(), &binding.before, binding.problem)
        else {
            return Ok(Err(Missing::Recorded(
                binding.problem.unwrap_or(Problem::MadeEarly),
            )));
        };
        let contents = |bytes| {
            Ok::<_, Damage>(Contents {
                before: self.extents(before, bytes)?,
                after: (binding.after.as_ref().map(|it| self.extents(it, bytes))).transpose()?,
            })
        };
        match (self.memory_of(first)?, &binding.view) {
            (&(id, Memory::Buffer(entries::Buffer { size })), _) => {
                let end = first
                    .offset
                    .checked_add(first.size)
                    .filter(|&end| end <= size);
                let range = first.offset..end.ok_or("a binding reaches past its buffer")?;
                let in_words = (first.size.checked_next_multiple_of(4).unwrap_or(0))
                    .min((size - first.offset) / 4 * 4);
                Ok(Ok(Bound::Buffer(id, range, contents(in_words)?)))
            }
            ((id, Memory::Texture(texture)), Some(view)) => {
                let view = match view_of(texture, view, &binding.regions) {
                    Ok(view) => view.ok_or("a view reaches past its texture")?,
                    Err(missing) => return Ok(Err(missing)),
                };
                let contents = contents(view.stored_texture().memory_bytes())?;
                Ok(Ok(Bound::Texture(*id, view, contents)))
            }
            _ => Err("a texture is bound with no view"),
        }
    }

    pub fn memory_of(&self, region: &Region) -> Result<&(AllocationId, Memory), Damage> {
        let found = self.memories.get(&region.resource);
        found.ok_or("a step names a resource that is not there")
    }

    /// Reads pairs of an offset and a length, which must add up to `bytes`. No binding stores a byte
    /// twice, so contents can be no larger than the file, whatever size is claimed for them.
    fn extents(&self, numbers: &[u64], bytes: u64) -> Result<Extents, Damage> {
        let extent = |pair: &[u64]| {
            let start = self.data.start.checked_add(pair[0])?;
            Some(
                start
                    ..start
                        .checked_add(*pair.get(1)?)
                        .filter(|&end| end <= self.data.end)?,
            )
        };
        let extents = numbers.chunks(2).map(extent).collect::<Option<Extents>>();
        let extents = extents.ok_or("a binding's bytes lie outside the file")?;
        let total = (extents.iter()).fold(0, |sum: u64, it| sum.saturating_add(it.end - it.start));
        if total != bytes || total > self.data.end.saturating_sub(self.data.start) {
            return Err("a binding's bytes do not add up to its size");
        }
        Ok(extents)
    }
}

/// Finds the meaning of one of WebGPU's words. A missing word has the first meaning.
fn meaning<T: Copy>(word: Option<&String>, choices: &[(&str, T)]) -> Result<T, Missing> {
    let found = (choices.iter()).find(|(name, _)| word.is_none_or(|word| word == name));
    let unknown = || Missing::Unknown(format!("the setting {:?}", word.map_or("", |it| it)));
    found.map(|&(_, meaning)| meaning).ok_or_else(unknown)
}

/// Describes a view, or returns `None` if the texture cannot have it.
fn view_of(
    texture: &entries::Texture,
    view: &entries::View,
    regions: &[Region],
) -> Result<Option<View>, Missing> {
    use TextureViewDimension::*;
    if let Some(swizzle) = view.swizzle.as_ref().filter(|&it| it != "rgba") {
        return Err(Missing::Unknown(format!("the swizzle {swizzle:?}")));
    }
    let unknown = || Missing::Unknown(format!("the format {:?}", view.format));
    let format = Format::named(&view.format).filter(|_| Format::named(&texture.format).is_some());
    let format = format.ok_or_else(unknown)?;
    let dimensions = [
        ("1d", D1),
        ("2d", D2),
        ("2d-array", D2Array),
        ("3d", D3),
        ("cube", Cube),
        ("cube-array", CubeArray),
    ];
    let [own, dimension] =
        [&texture.dimension, &view.dimension].map(|it| meaning(Some(it), &dimensions));
    let whole = Descriptor::new(format, texture.extent)
        .with_dimension(own?.compatible_texture_dimension())
        .with_mip_level_count(texture.mip_level_count)
        .with_sample_count(texture.sample_count);

    let (first, dimension) = (&regions[0], dimension?);
    let is_loaded = texture.is_external
        || whole.sample_count > 1
        || format.wgpu() == TextureFormat::Depth24Plus;
    let layers = match whole.dimension {
        TextureDimension::D2 => first.origin[2]..first.origin[2].saturating_add(first.extent[2]),
        _ => 0..1,
    };
    let mip_levels = first.mip_level..first.mip_level.saturating_add(regions.len() as u32);
    let is_sound = !whole.size.contains(&0)
        && dimension.compatible_texture_dimension() == whole.dimension
        && !layers.is_empty()
        && layers.end <= whole.size[2]
        && mip_levels.end <= whole.mip_level_count.min(whole.full_mip_count())
        && (whole.sample_count == 1 || whole.sample_count == 4 && whole.size[2] == 1);
    Ok(is_sound.then(|| View {
        texture: whole,
        dimension,
        mip_levels,
        layers,
        stored: if is_loaded { loaded_as(format) } else { format },
    }))
}

/// Returns the format in which the recorder keeps a texture that it reads with a shader.
fn loaded_as(format: Format) -> Format {
    Format::of(match format.kind().wgsl_scalar() {
        _ if format.wgpu().has_depth_aspect() => TextureFormat::Depth32Float,
        "u32" => TextureFormat::Rgba32Uint,
        "i32" => TextureFormat::Rgba32Sint,
        _ => TextureFormat::Rgba32Float,
    })
}

fn sampler_of(sampler: &entries::Sampler) -> Result<Sampler, Missing> {
    use CompareFunction::*;
    let address = |word: &Option<String>| {
        let modes = [
            ("clamp-to-edge", AddressMode::ClampToEdge),
            ("repeat", AddressMode::Repeat),
            ("mirror-repeat", AddressMode::MirrorRepeat),
        ];
        meaning(word.as_ref(), &modes)
    };
    let filters = [
        ("nearest", FilterMode::Nearest),
        ("linear", FilterMode::Linear),
    ];
    let mip_filters = [
        ("nearest", MipmapFilterMode::Nearest),
        ("linear", MipmapFilterMode::Linear),
    ];
    let comparisons = [
        ("never", Never),
        ("less", Less),
        ("equal", Equal),
        ("less-equal", LessEqual),
        ("greater", Greater),
        ("not-equal", NotEqual),
        ("greater-equal", GreaterEqual),
        ("always", Always),
    ];
    let compare = sampler
        .compare
        .as_ref()
        .map(|it| meaning(Some(it), &comparisons));
    // A number that is not finite would make the browser throw, and not report an error.
    let finite =
        |number: Option<f32>, default| number.filter(|it| it.is_finite()).unwrap_or(default);
    Ok(Sampler {
        address_mode_u: address(&sampler.address_mode_u)?,
        address_mode_v: address(&sampler.address_mode_v)?,
        address_mode_w: address(&sampler.address_mode_w)?,
        mag_filter: meaning(sampler.mag_filter.as_ref(), &filters)?,
        min_filter: meaning(sampler.min_filter.as_ref(), &filters)?,
        mipmap_filter: meaning(sampler.mipmap_filter.as_ref(), &mip_filters)?,
        lod_min_clamp: finite(sampler.lod_min_clamp, 0.0),
        lod_max_clamp: finite(sampler.lod_max_clamp, 32.0),
        compare: compare.transpose()?,
        anisotropy_clamp: finite(sampler.max_anisotropy, 1.0) as u16,
        ..Default::default()
    })
}
