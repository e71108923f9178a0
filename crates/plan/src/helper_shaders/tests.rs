//! Validates every variant of the helper shaders with naga, which is Firefox's compiler, and is
//! stricter than Chromium's in places.

use std::collections::BTreeSet;

use texelpad_testing::assert_valid;
use texelpad_texture::Support;
use wgpu::{StorageTextureAccess, TextureDimension};

use super::*;

/// Returns a texture of every format in each dimension, and a multisampled one of every format.
fn textures() -> impl Iterator<Item = Descriptor> {
    use TextureDimension::{D1, D2, D3};
    Format::all().flat_map(|format| {
        [(D1, 1), (D2, 1), (D3, 1), (D2, 4)].map(|(dimension, sample_count)| {
            Descriptor::new(format, [4, 4, 1])
                .with_dimension(dimension)
                .with_sample_count(sample_count)
        })
    })
}

fn assert_all_valid(variants: impl Iterator<Item = String>, at_least: usize) {
    let variants: BTreeSet<_> = variants.collect();
    assert!(variants.len() >= at_least, "only {}", variants.len());
    variants.iter().for_each(|code| assert_valid(code));
}

#[test]
fn naga_takes_every_way_to_present() {
    let mut variants = Vec::new();
    for source in textures() {
        for transfer in [Transfer::AsStored, Transfer::LinearToSrgb] {
            for alpha in [Alpha::Opaque, Alpha::Premultiplied, Alpha::Straight] {
                variants.extend([2, 4].map(|side| present(&source, transfer, alpha, [side; 2])));
            }
        }
    }
    assert_all_valid(variants.into_iter(), 500);
}

#[test]
fn naga_takes_every_way_to_resample() {
    let is_plain = |texture: &Descriptor| texture.sample_count == 1;
    let can_be_filled = |target: &Descriptor| {
        !is_resampled_by_compute(target)
            || target.format.storage(StorageTextureAccess::WriteOnly) != Support::Never
    };
    let mut sources: Vec<_> = textures().filter(is_plain).collect();
    // The shader's text depends only on the source's dimension and scalar type, so one source of
    // each such pair is enough.
    sources.sort_by_key(|it| (it.dimension as u8, it.format.kind().wgsl_scalar()));
    sources.dedup_by_key(|it| (it.dimension as u8, it.format.kind().wgsl_scalar()));
    let targets = textures().filter(is_plain).filter(can_be_filled);
    let variants = targets.flat_map(|target| sources.iter().map(move |it| resample(it, &target)));
    assert_all_valid(variants, 500);
}

#[test]
fn naga_takes_every_way_to_inspect() {
    let inspections = [Inspection::View, Inspection::Statistics, Inspection::Unpack];
    let variants = textures().flat_map(|source| inspections.map(|it| inspect(&source, it)));
    assert_all_valid(variants, 100);
}

#[test]
fn naga_takes_every_draw_of_a_first_texel() {
    assert_all_valid(textures().map(|source| first_texel(&source)), 12);
}
