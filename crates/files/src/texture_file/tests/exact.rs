//! Tests the readers of DDS, PNG, OpenEXR, `.cube` and `.npy`. `tests/pages/files.spec.js` tests
//! them on files that other programs wrote.

use std::io::Cursor;

use ::exr::prelude::{
    Compression, Encoding as ExrEncoding, Image, SpecificChannels, Vec2, WritableImage,
};
use proptest::prelude::*;
use texelpad_testing::seeded;

use super::*;
use crate::data_file::tests::{floats, npy};

/// Makes a DDS file. `pixel_format` has the flags, the four-letter code, the bit count and the
/// masks.
fn dds(
    [width, height, mips]: [u32; 3],
    pixel_format: [u32; 7],
    caps2: u32,
    rest: &[u32],
) -> Vec<u8> {
    let start = [
        u32::from_le_bytes(*b"DDS "),
        124,
        0x2_1007,
        height,
        width,
        0,
        0,
        mips,
    ];
    let words = [
        &start[..],
        &[0; 11],
        &[32],
        &pixel_format,
        &[0x1000, caps2, 0, 0, 0],
        rest,
    ]
    .concat();
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn named(letters: &[u8; 4]) -> [u32; 7] {
    [4, u32::from_le_bytes(*letters), 0, 0, 0, 0, 0]
}

fn png(
    depth: ::png::BitDepth,
    color: ::png::ColorType,
    [width, height]: [u32; 2],
    exif: Option<&[u8]>,
    data: &[u8],
) -> Vec<u8> {
    let (mut file, mut info) = (Vec::new(), ::png::Info::with_size(width, height));
    (info.bit_depth, info.color_type, info.exif_metadata) = (depth, color, exif.map(Into::into));
    let mut writer = ::png::Encoder::with_info(&mut file, info)
        .unwrap()
        .write_header()
        .unwrap();
    writer.write_image_data(data).unwrap();
    drop(writer);
    file
}

fn exr(compression: Compression) -> Vec<u8> {
    let channels = SpecificChannels::rgb(|Vec2(x, y)| {
        (
            f16::from_f32(x as f32),
            f16::from_f32((y / 4) as f32),
            f16::ONE,
        )
    });
    let (mut file, encoding) = (
        Vec::new(),
        ExrEncoding {
            compression,
            ..ExrEncoding::UNCOMPRESSED
        },
    );
    Image::from_encoded_channels((20, 18), encoding, channels)
        .write()
        .to_buffered(Cursor::new(&mut file))
        .unwrap();
    file
}

const LUT: &str = "TITLE \"a # b\"\nLUT_3D_SIZE 2\n\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n0 0 1\n1 0 1\n0 1 1\n1 1 0.1234567 # last\n";

#[test]
fn dds_layers_are_regrouped_by_mip() {
    let faces: Vec<u32> = (0..6)
        .flat_map(|face| [face, face, face, face, 10 + face])
        .collect();
    let expected = [
        (0..6).flat_map(|face| [face; 4]).collect::<Vec<u32>>(),
        (10..16).collect(),
    ];
    let expected = expected.map(|words| {
        words
            .iter()
            .flat_map(|word| word.to_le_bytes())
            .collect::<Vec<_>>()
    });
    let legacy = dds(
        [2, 2, 2],
        [0x41, 0, 32, 0xff, 0xff00, 0xff_0000, 0xff00_0000],
        0xfe00,
        &faces,
    );
    let extended = dds(
        [2, 2, 2],
        named(b"DX10"),
        0,
        &[&[28, 3, 4, 1, 0][..], &faces].concat(),
    );
    for file in [legacy, extended].map(|bytes| read(&bytes).unwrap()) {
        assert_eq!(
            (file.descriptor.format.name(), file.descriptor.size),
            ("rgba8unorm", [2, 2, 6])
        );
        assert_eq!(file.levels, expected);
    }
}

#[test]
fn dds_formats_are_those_that_direct3d_numbers() {
    let extended = |number| {
        dds(
            [4, 4, 1],
            named(b"DX10"),
            0,
            &[&[number, 3, 0, 1, 0][..], &[0; 64]].concat(),
        )
    };
    for (number, name) in [
        (2, "rgba32float"),
        (6, "rgba32float"),
        (10, "rgba16float"),
        (26, "rg11b10ufloat"),
        (29, "rgba8unorm-srgb"),
        (34, "rg16float"),
        (42, "r32uint"),
        (56, "r32float"),
        (63, "r8snorm"),
        (72, "bc1-rgba-unorm-srgb"),
        (84, "bc5-rg-snorm"),
        (87, "bgra8unorm"),
        (95, "bc6h-rgb-ufloat"),
        (97, "bc7-rgba-unorm"),
    ] {
        assert_eq!(
            read(&extended(number)).unwrap().descriptor.format.name(),
            name
        );
    }
    assert!(refusal(&extended(103)).contains("NV12"));
    let texel = |format, word| {
        read(&dds([1, 1, 1], format, 0, &[word]))
            .unwrap()
            .levels
            .concat()
    };
    assert_eq!(
        texel([0x40, 0, 24, 0xff_0000, 0xff00, 0xff, 0], 0x01_0203),
        [1, 2, 3, 255]
    );
    assert_eq!(
        texel([0x40, 0, 16, 0xf800, 0x7e0, 0x1f, 0], 0xf810),
        [255, 0, 132, 255]
    );
    assert_eq!(texel([0x2_0000, 0, 8, 0xff, 0, 0, 0], 9), [9, 9, 9, 255]);
}

#[test]
fn blocks_that_the_device_cannot_take_are_decoded() {
    // The file has four blocks of red, green, blue and white, of which 5×5 texels are used, and
    // then one more mip level.
    let bytes = dds(
        [5, 5, 2],
        named(b"DXT1"),
        0,
        &[0xf800, 0, 0x07e0, 0, 0x001f, 0, 0xffff, 0, 0xf81f, 0],
    );
    let file = read(&bytes).unwrap();
    let at = |x: usize, y: usize| &file.levels[0][(y * 5 + x) * 4..][..3];
    assert_eq!(
        [at(3, 3), at(4, 0), at(0, 4), at(4, 4)],
        [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255; 3]]
    );
    assert_eq!(file.levels[1], [255, 0, 255, 255].repeat(4));
    assert!(file.note.unwrap().contains("no multiple of 4"));
    let aligned = dds([4, 4, 1], named(b"DXT1"), 0, &[0, 0]);
    let on_baseline = TextureFile::read(&aligned, &SAMPLED, &Capabilities::default()).unwrap();
    assert_eq!(
        [read(&aligned).unwrap(), on_baseline].map(|it| it.descriptor.format.name()),
        ["bc1-rgba-unorm", "rgba8unorm"]
    );
}

#[test]
fn bc1_without_alpha_is_opaque() {
    let with_block = |number| {
        let mut bytes = ktx2(number, [4, 4, 0, 0, 1], &[8]);
        bytes.splice(104.., [0, 0, 255, 255, 255, 255, 255, 255]);
        read(&bytes).unwrap()
    };
    assert_eq!(with_block(131).levels[0], [0, 0, 0, 255].repeat(16));
    assert_eq!(with_block(133).descriptor.format.name(), "bc1-rgba-unorm");
}

#[test]
fn a_png_keeps_its_16_bits_unless_they_could_not_be_filtered() {
    let bytes = png(
        ::png::BitDepth::Sixteen,
        ::png::ColorType::GrayscaleAlpha,
        [1, 1],
        None,
        &[0x80, 0x01, 0x00, 0x01],
    );
    let with = |slot| TextureFile::read(&bytes, &slot, &Capabilities::default()).unwrap();
    let (grey, alpha) = (32769.0 / 65535.0, 1.0 / 65535.0);
    assert_eq!(floats(&with(SAMPLED).levels[0]), [grey, grey, grey, alpha]);
    assert_eq!(
        with(Slot {
            kind: SampleKind::Uint,
            ..SAMPLED
        })
        .levels[0],
        [1, 0x80, 1, 0x80, 1, 0x80, 1, 0]
    );
    let linear = floats(
        &with(Slot {
            is_srgb: true,
            ..SAMPLED
        })
        .levels[0],
    );
    assert!((linear[0] - 0.21406).abs() < 1e-5 && linear[3] == alpha);
    let filtered = with(Slot {
        needs_filterable: true,
        ..SAMPLED
    });
    assert_eq!(
        (filtered.descriptor.format.name(), filtered.loss.is_some()),
        ("rgba16float", true)
    );
}

#[test]
fn a_png_is_turned_upright() {
    let upright = [
        "123456", "321654", "654321", "456123", "142536", "415263", "635241", "362514",
    ];
    for (orientation, expected) in (1..).zip(upright) {
        let exif = [
            b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0",
            &[orientation, 0, 0][..],
        ]
        .concat();
        let file = read(&png(
            ::png::BitDepth::Eight,
            ::png::ColorType::Grayscale,
            [3, 2],
            Some(&exif),
            b"123456",
        ))
        .unwrap();
        assert_eq!(
            file.levels[0]
                .iter()
                .step_by(4)
                .copied()
                .collect::<Vec<_>>(),
            expected.as_bytes()
        );
        assert_eq!(file.descriptor.size[0], if orientation > 4 { 2 } else { 3 });
    }
}

#[test]
fn a_lut_has_red_along_x_and_says_what_it_cannot_keep() {
    for text in [
        LUT.into(),
        LUT.replace('\n', "\r").replace(' ', "\t"),
        LUT.replace("0.1", "0,1"),
    ] {
        let file = read(text.as_bytes()).unwrap();
        let texels = floats(&file.levels[0]);
        assert_eq!((file.descriptor.size, file.loss), ([2; 3], None));
        assert_eq!(
            [&texels[4..8], &texels[28..]],
            [[1., 0., 0., 1.], [1., 1., 0.1234567, 1.]]
        );
    }
    assert!(
        read(format!("DOMAIN_MAX 2 2 2\n{LUT}").as_bytes())
            .unwrap()
            .loss
            .unwrap()
            .contains("DOMAIN")
    );
}

#[test]
fn a_bad_file_of_these_kinds_is_refused_before_anything_is_allocated() {
    let mut vast = exr(Compression::ZIP16);
    let window = vast
        .windows(11)
        .position(|it| it == b"dataWindow\0")
        .unwrap()
        + 21;
    vast[window + 8..window + 12].copy_from_slice(&99_999u32.to_le_bytes());
    for (bytes, cause) in [
        (vast, "maxTextureDimension2D is 8192"),
        (
            dds([8192, 8192, 1], named(b"t\0\0\0"), 0, &[]),
            "the limit for a file is 512 MiB",
        ),
        (dds([4, 4, 9], named(b"DXT1"), 0, &[0; 64]), "mipLevelCount"),
        (
            dds([4, 4, 1], named(b"DXT1"), 0x600, &[0; 64]),
            "lacks some of its faces",
        ),
        (dds([4, 4, 1], named(b"UYVY"), 0, &[0; 64]), "\"UYVY\""),
        (
            LUT.replace("SIZE 2", "SIZE 2000").into(),
            "the limit for a file is 512 MiB",
        ),
        (
            LUT.replace("1 1 0\n", "").into(),
            "7 colours, and its size needs 8",
        ),
        (
            LUT.replace("1 1 0\n", "1 1\n").into(),
            "Line 7 of the .cube file is \"1 1\"",
        ),
        (format!("LUT_1D_SIZE 2\n{LUT}").into(), "shaper"),
        (
            npy("'<f4'", &[3, 8, 8], &[0; 768]),
            "shape is [3, 8, 8], and this texture takes [height, width]",
        ),
        (npy("[('a', '<f4')]", &[1, 1], &[0; 4]), "structured"),
    ] {
        assert!(refusal(&bytes).contains(cause), "{}", refusal(&bytes));
    }
}

fn samples() -> Vec<Vec<u8>> {
    use Compression::*;
    let mut all = Vec::from([Uncompressed, RLE, ZIP16, PIZ, PXR24, B44A].map(exr));
    all.extend([
        std::fs::read("../../tests/shaders/inputs/layered-dwaa.exr").unwrap(),
        std::fs::read("../../tests/shaders/inputs/ramp-zstd.ktx2").unwrap(),
        dds(
            [5, 5, 2],
            named(b"DX10"),
            0,
            &[&[98, 3, 0, 1, 0][..], &[0x1234_5678; 20]].concat(),
        ),
        dds(
            [5, 5, 1],
            named(b"DX10"),
            0,
            &[&[96, 3, 0, 1, 0][..], &[0x8765_4321; 16]].concat(),
        ),
        dds(
            [2, 2, 2],
            [0x41, 0, 32, 0x3ff, 0xf_fc00, 0x3ff0_0000, 0xc000_0000],
            0,
            &[7; 5],
        ),
        npy("'>i2'", &[2, 2, 3], &[1; 24]),
    ]);
    all
}

#[test]
fn a_file_of_these_kinds_that_is_cut_is_called_truncated() {
    let deep = png(
        ::png::BitDepth::Sixteen,
        ::png::ColorType::Rgb,
        [2, 2],
        None,
        &[7; 24],
    );
    for sample in samples()
        .into_iter()
        .chain([deep[..deep.len() - 20].into()])
    {
        for length in (8..sample.len()).rev().step_by(sample.len() / 40) {
            let message = refusal(&sample[..length]);
            assert!(
                message.contains("truncated"),
                "{length} of {}: {message}",
                sample.len()
            );
        }
    }
}

#[test]
fn no_damage_makes_a_reader_of_these_kinds_panic() {
    let mut samples = samples();
    samples.extend([
        LUT.into(),
        png(
            ::png::BitDepth::Sixteen,
            ::png::ColorType::Rgb,
            [2, 2],
            Some(b"II*\0\x08\0\0\0\x01\0"),
            &[7; 24],
        ),
    ]);
    // The device's limits are low, so that a damaged size is either refused or quick to read.
    let limits = ["maxTextureDimension2D", "maxTextureDimension3D"].map(|name| (name.into(), 128));
    let device = Capabilities::new(Vec::new(), limits.into());
    let damage = prop::collection::vec((any::<u16>(), any::<u8>(), any::<bool>()), 1..4);
    proptest!(seeded(6000), |(which in 0..samples.len(), damage in damage)| {
        let mut bytes = samples[which].clone();
        for (at, byte, is_in_header) in damage {
            let at = usize::from(at) % if is_in_header { bytes.len().min(400) } else { bytes.len() };
            bytes[at] = byte;
        }
        if let Ok(file) = TextureFile::read(&bytes, &SAMPLED, &device) {
            prop_assert_eq!(file.levels.concat().len() as u64, file.descriptor.memory_bytes());
        }
    });
}
