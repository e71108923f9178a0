//! Tests the wording of texture validation errors, and the rules for optional GPU features that the
//! test machine lacks. Which calls are valid is tested against the browser, in
//! `tests/pages/conformance.spec.js`.

use wgpu::{StorageTextureAccess, TexelCopyBufferLayout, TextureDimension, TextureUsages};

use super::*;
use crate::capabilities::Capabilities;

fn texture(format: &str, size: [u32; 3], usage: TextureUsages) -> Descriptor {
    Descriptor {
        usage,
        ..Descriptor::new(Format::named(format).unwrap(), size)
    }
}

fn device(features: &[&str]) -> Capabilities {
    Capabilities::new(
        features.iter().map(|&name| name.into()).collect(),
        Vec::new(),
    )
}

fn rules(violations: Vec<Violation>) -> Vec<&'static str> {
    violations.iter().map(|violation| violation.rule).collect()
}

#[test]
fn every_broken_rule_is_listed() {
    let broken = Descriptor {
        sample_count: 4,
        mip_level_count: 9,
        ..texture("bc1-rgba-unorm", [30, 0, 2], TextureUsages::STORAGE_BINDING)
    };
    assert_eq!(
        rules(check_texture(&broken, &device(&[]))).join(" "),
        "format-feature size-zero size-blocks mip-count multisample-mips multisample-layers multisample-storage \
         multisample-render multisample-format storage-format"
    );
}

#[test]
fn a_message_has_the_value_the_limit_and_the_way_out() {
    let target = texture("rgba8unorm", [5, 3, 1], TextureUsages::COPY_DST);
    let layout = TexelCopyBufferLayout {
        offset: 4,
        bytes_per_row: Some(19),
        rows_per_image: None,
    };
    assert_eq!(
        refuse_any(check_write(
            &target,
            &Region::default(),
            60,
            &layout,
            &device(&[])
        ))
        .unwrap_err()
        .message,
        "bytesPerRow is 19, and a row of this copy takes 20 bytes. Give at least that. The data is 60 bytes long, and \
         this copy needs 62, counting its offset of 4. Give more data, or copy less."
    );
}

#[test]
fn each_tier_brings_what_it_implies() {
    let can = |features: &[&str], access| {
        let device = device(features);
        Format::all()
            .filter(|format| {
                format.exists().is_met_by(&device) && format.storage(access).is_met_by(&device)
            })
            .count()
    };
    let counts = |features: &[&str]| {
        [
            StorageTextureAccess::WriteOnly,
            StorageTextureAccess::ReadOnly,
            StorageTextureAccess::ReadWrite,
        ]
        .map(|access| can(features, access))
    };
    assert_eq!(counts(&[]), [16, 16, 3]);
    assert_eq!(counts(&["bgra8unorm-storage"]), [17, 16, 3]);
    assert_eq!(counts(&["texture-formats-tier1"]), [39, 39, 3]);
    assert_eq!(counts(&["texture-formats-tier2"]), [39, 39, 18]);

    let target = texture("rg11b10ufloat", [1, 1, 1], TextureUsages::RENDER_ATTACHMENT);
    assert_eq!(
        rules(check_texture(&target, &device(&[]))),
        ["render-format"]
    );
    assert_eq!(
        check_texture(&target, &device(&["texture-formats-tier2"])),
        []
    );
}

#[test]
fn the_largest_numbers_overflow_nothing() {
    const MAX: u32 = u32::MAX;
    let layout = TexelCopyBufferLayout {
        offset: u64::MAX,
        bytes_per_row: Some(MAX),
        rows_per_image: Some(MAX),
    };
    for format in Format::all() {
        let huge = Descriptor {
            dimension: TextureDimension::D3,
            mip_level_count: MAX,
            sample_count: MAX,
            ..Descriptor::new(format, [MAX; 3])
        };
        assert_eq!(huge.memory_bytes(), u64::MAX);
        for (mip_level, size) in [(0, None), (MAX - 1, Some([MAX; 3]))] {
            let region = Region {
                mip_level,
                origin: [MAX; 3],
                size,
                ..Default::default()
            };
            assert!(
                rules(check_write(&huge, &region, 0, &layout, &device(&[])))
                    .contains(&"size-limit")
            );
        }
    }
}
