mod exact;

use half::f16;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

const SAMPLED: Slot = Slot {
    dimension: TextureViewDimension::D2,
    kind: SampleKind::Float,
    format: None,
    is_srgb: false,
    needs_filterable: false,
};

fn read(bytes: &[u8]) -> Result<TextureFile, texelpad_wgsl::diagnostic::Fault> {
    let features = [
        "texture-compression-bc",
        "texture-compression-etc2",
        "texture-compression-astc",
    ];
    TextureFile::read(
        bytes,
        &SAMPLED,
        &Capabilities::new(features.map(String::from).into(), Vec::new()),
    )
}

fn refusal(bytes: &[u8]) -> String {
    read(bytes).err().expect("a refusal").message
}

fn radiance(size: &str, body: &[u8]) -> Vec<u8> {
    [
        format!("#?RADIANCE\n# a comment\nFORMAT=32-bit_rle_rgbe\n\n{size}\n").as_bytes(),
        body,
    ]
    .concat()
}

fn reds(file: &TextureFile) -> Vec<f32> {
    file.levels[0]
        .chunks(8)
        .map(|texel| f16::from_le_bytes([texel[0], texel[1]]).to_f32())
        .collect()
}

/// One run-length coded Radiance row of 8 texels, in which red has a run and then literals.
const RUNS: [u8; 16] = [
    2,
    2,
    0,
    8,
    128 + 5,
    128,
    3,
    64,
    32,
    16,
    128 + 8,
    0,
    128 + 8,
    0,
    128 + 8,
    131,
];

/// Makes a KTX2 file. `shape` is its width, height, depth, layers and faces, and `levels` has the
/// length of each mip level.
fn ktx2(vk_format: u32, shape: [u32; 5], levels: &[usize]) -> Vec<u8> {
    let mut bytes = b"\xabKTX 20\xbb\r\n\x1a\n".to_vec();
    let fields = [&[vk_format, 1][..], &shape, &[levels.len() as u32], &[0; 9]].concat();
    bytes.extend(fields.iter().flat_map(|field| field.to_le_bytes()));
    let mut offset = 80 + 24 * levels.len();
    for &length in levels {
        bytes.extend(
            [offset, length, length]
                .iter()
                .flat_map(|&field| (field as u64).to_le_bytes()),
        );
        offset += length;
    }
    bytes.extend(
        levels
            .iter()
            .zip(1..)
            .flat_map(|(&length, fill)| vec![fill; length]),
    );
    bytes
}

#[test]
fn radiance_rows_are_read_in_each_encoding() {
    assert_eq!(
        reds(&read(&radiance("-Y 1 +X 8", &RUNS)).unwrap()),
        [4., 4., 4., 4., 4., 2., 1., 0.5]
    );
    let flat = [128, 0, 0, 129, 1, 1, 1, 1, 128, 0, 0, 130, 0, 0, 0, 0];
    assert_eq!(
        reds(&read(&radiance("-Y 2 +X 2", &flat)).unwrap()),
        [1., 1., 2., 0.]
    );
    assert_eq!(
        reds(&read(&radiance("+Y 2 +X 2", &flat)).unwrap()),
        [2., 0., 1., 1.]
    );
}

#[test]
fn a_radiance_header_may_have_crlf_and_must_be_of_rgb() {
    let file = |format| {
        let header = format!("#?RGBE\r\nFORMAT=32-bit_rle_{format}\r\n\r\n-Y 1 +X 1\r\n");
        [header.as_bytes(), &[128, 0, 0, 129]].concat()
    };
    assert_eq!(reds(&read(&file("rgbe")).unwrap()), [1.]);
    assert!(refusal(&file("xyze")).contains("only 32-bit_rle_rgbe is supported"));
}

#[test]
fn radiance_says_when_it_clamps() {
    let file = read(&radiance("-Y 1 +X 1", &[128, 0, 0, 200])).unwrap();
    assert_eq!(
        (reds(&file)[0], file.loss.unwrap().contains("65504")),
        (65504., true)
    );
}

#[test]
fn ktx2_formats_are_those_that_vulkan_numbers() {
    let plain = |number: ::ktx2::Format, bytes| (number.value(), [1, 1, 0, 0, 1], bytes);
    let block =
        |number: ::ktx2::Format, side, bytes| (number.value(), [side, side, 0, 0, 1], bytes);
    for ((number, shape, bytes), name) in [
        (plain(::ktx2::Format::R8G8_SINT, 2), "rg8sint"),
        (plain(::ktx2::Format::B8G8R8A8_SRGB, 4), "bgra8unorm-srgb"),
        (plain(::ktx2::Format::R16_SFLOAT, 2), "r16float"),
        (plain(::ktx2::Format::R16G16_SFLOAT, 4), "rg16float"),
        (plain(::ktx2::Format::R32_SFLOAT, 4), "r32float"),
        (
            plain(::ktx2::Format::R32G32B32A32_SFLOAT, 16),
            "rgba32float",
        ),
        (
            plain(::ktx2::Format::E5B9G9R9_UFLOAT_PACK32, 4),
            "rgb9e5ufloat",
        ),
        (
            block(::ktx2::Format::BC1_RGB_SRGB_BLOCK, 4, 8),
            "bc1-rgba-unorm-srgb",
        ),
        (
            block(::ktx2::Format::BC6H_SFLOAT_BLOCK, 4, 16),
            "bc6h-rgb-float",
        ),
        (
            block(::ktx2::Format::EAC_R11G11_SNORM_BLOCK, 4, 16),
            "eac-rg11snorm",
        ),
        (
            block(::ktx2::Format::ASTC_12x12_SRGB_BLOCK, 12, 16),
            "astc-12x12-unorm-srgb",
        ),
    ] {
        assert_eq!(
            read(&ktx2(number, shape, &[bytes]))
                .unwrap()
                .descriptor
                .format
                .name(),
            name
        );
    }
}

#[test]
fn ktx2_keeps_its_mips_and_layers() {
    let file = read(&ktx2(9, [2, 2, 0, 2, 6], &[48, 12])).unwrap();
    assert_eq!(
        (file.descriptor.size, file.levels),
        ([2, 2, 12], vec![vec![1; 48], vec![2; 12]])
    );
}

#[test]
fn a_bad_file_is_refused_with_its_cause() {
    let mut zstd = ktx2(9, [1, 1, 0, 0, 1], &[1]);
    zstd[44] = 2;
    for (bytes, cause) in [
        (zstd, "supercompression"),
        (ktx2(23, [1, 1, 0, 0, 1], &[3]), "vkFormat is 23"),
        (
            ktx2(9, [2, 2, 0, 0, 1], &[3]),
            "has 3 bytes, and its size needs 4",
        ),
        (
            ktx2(9, [u32::MAX, 1, 0, u32::MAX, 6], &[1]),
            "maxTextureDimension2D is 8192",
        ),
        (
            ktx2(109, [8192, 8192, 0, 0, 1], &[1]),
            "1024 MiB, and the limit for a file is 512 MiB",
        ),
        (
            radiance("-Y 99999 +X 99999", &[]),
            "maxTextureDimension2D is 8192",
        ),
        (radiance("+X 1 -Y 1", &[0; 4]), "size is \"+X 1 -Y 1\""),
        (radiance("-Y 1 +X 9", &RUNS), "corrupt"),
    ] {
        assert!(refusal(&bytes).contains(cause), "{}", refusal(&bytes));
    }
}

fn samples() -> [Vec<u8>; 2] {
    [
        radiance("-Y 1 +X 8", &RUNS),
        ktx2(133, [8, 4, 0, 2, 1], &[32, 16]),
    ]
}

#[test]
fn a_file_cut_anywhere_is_called_truncated() {
    for sample in samples() {
        assert!((0..sample.len()).all(|length| refusal(&sample[..length]).contains("truncated")));
    }
}

proptest! {
    #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_file_is_refused_or_has_all_its_texels(which in 0..2usize, damage in any::<[(u8, u8); 2]>()) {
        let mut bytes = samples()[which].clone();
        for (at, byte) in damage {
            let at = usize::from(at) % bytes.len();
            bytes[at] = byte;
        }
        if let Ok(file) = read(&bytes) {
            prop_assert_eq!(file.levels.concat().len() as u64, file.descriptor.memory_bytes());
        }
    }
}
