//! Turns the initial contents of textures and buffers into files of the exported project.

use texelpad_plan::{Plan, Resource, ResourceId};
use texelpad_texture::Descriptor;
use texelpad_wgsl::diagnostic::{Code, Fault};
use wgpu::{TextureDimension, TextureFormat};

use super::names::identifier;

/// The initial contents of a buffer, or of one mip level of a texture, with no row padding.
pub struct Contents {
    pub resource: ResourceId,
    pub level: u32,
    pub bytes: Vec<u8>,
}

pub struct Input {
    pub resource: ResourceId,
    pub level: u32,
    pub path: String,
    pub is_png: bool,
    pub bytes: Vec<u8>,
}

/// Makes a PNG or a raw file of each resource's initial contents. Contents that are all zeros get
/// none, as new GPU memory is zeroed.
pub fn files(plan: &Plan, contents: &[Contents]) -> Result<Vec<Input>, Fault> {
    let mut inputs: Vec<Input> = Vec::new();
    for &Contents {
        resource,
        level,
        ref bytes,
    } in contents
    {
        if bytes.iter().all(|&byte| byte == 0) {
            continue;
        }
        let planned = &plan.resources[resource];
        let picture = planned.descriptor().filter(|it| is_picture(it, bytes));
        let picture = picture.filter(|_| level == 0);
        inputs.push(Input {
            resource,
            level,
            path: free_path(&inputs, planned, level, picture.is_some()),
            is_png: picture.is_some(),
            bytes: picture.map_or_else(|| Ok(bytes.clone()), |it| png(it, bytes))?,
        });
    }
    Ok(inputs)
}

/// Whether these texels can be saved as a PNG. Only an opaque 8-bit RGBA image is sure to come
/// through every browser's decoder unchanged.
fn is_picture(texture: &Descriptor, texels: &[u8]) -> bool {
    texture.format.without_srgb().wgpu() == TextureFormat::Rgba8Unorm
        && (texture.dimension, texture.size[2]) == (TextureDimension::D2, 1)
        && texels.chunks(4).all(|texel| texel.last() == Some(&u8::MAX))
}

/// Returns a path for a resource's file that no other input has. Case is ignored, since some file
/// systems take `a.bin` and `A.bin` for one file.
fn free_path(inputs: &[Input], resource: &Resource, level: u32, is_png: bool) -> String {
    let extension = match (is_png, level) {
        (true, _) => "png".into(),
        (_, 0) => "bin".into(),
        _ => format!("level{level}.bin"),
    };
    let mut stem = identifier(&resource.name);
    loop {
        let path = format!("inputs/{stem}.{extension}");
        let is_same = |input: &Input| input.path.to_lowercase() == path.to_lowercase();
        if !inputs.iter().any(is_same) {
            return path;
        }
        stem.push('_');
    }
}

fn png(texture: &Descriptor, texels: &[u8]) -> Result<Vec<u8>, Fault> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, texture.size[0], texture.size[1]);
    encoder.set_color(png::ColorType::Rgba);
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(texels))
        .map_err(|error| Code::Other.fault(format!("A PNG could not be made: {error}")))?;
    Ok(file)
}
