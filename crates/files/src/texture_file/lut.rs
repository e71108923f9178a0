//! Reads colour look-up tables in the `.cube` format. Red runs along x, green along y and blue
//! along z.

use texelpad_texture::capabilities::Capabilities;
use texelpad_texture::{Descriptor, Format};
use texelpad_wgsl::diagnostic::{Code, Fault};
use wgpu::{TextureDimension, TextureViewDimension};

use super::{InputKind, Slot, TextureFile, allocate, check_size, push_float};

const OTHER_DOMAIN: &str = "Its DOMAIN or INPUT_RANGE is not 0 to 1, which a texture has no place for. \
                            Scale the colour to that before you look it up.";

pub fn is_lut(bytes: &[u8]) -> bool {
    let is_keyword = |word: &[u8]| {
        [b"LUT_1D_SIZE", b"LUT_3D_SIZE"]
            .iter()
            .any(|it| word.eq_ignore_ascii_case(*it))
    };
    !bytes.starts_with(b"\xabKTX") && bytes.windows(11).any(is_keyword)
}

pub fn read(bytes: &[u8], slot: &Slot, device: &Capabilities) -> Result<TextureFile, Fault> {
    let text = String::from_utf8_lossy(bytes).replace("\r\n", "\n");
    let (format, mut loss) = slot.float_format();
    let (mut table, mut rows): (Option<(Descriptor, Vec<u8>)>, u64) = (None, 0);
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        let line = line.split('#').next().unwrap_or_default().trim();
        let refusal = |why: &str| {
            Code::BadFile.fault(format!(
                "Line {number} of the .cube file is \"{line:.40}\", {why}."
            ))
        };
        let Some(first) = line.split_whitespace().next() else {
            continue;
        };
        let values = || numbers(&line[first.len()..]).unwrap_or_default();
        match (&*first.to_ascii_uppercase(), &mut table) {
            ("LUT_1D_SIZE" | "LUT_3D_SIZE", Some(_)) => {
                return Err(refusal(
                    "and a second table, such as a shaper, is not supported",
                ));
            }
            (keyword @ ("LUT_1D_SIZE" | "LUT_3D_SIZE"), None) => {
                let side = line[first.len()..]
                    .trim()
                    .parse()
                    .map_err(|_| refusal("and the size must be a whole number"))?;
                let descriptor = describe(keyword == "LUT_3D_SIZE", side, format, slot);
                check_size(&descriptor, device)?;
                let texels = allocate(descriptor.memory_bytes())?;
                table = Some((descriptor, texels));
            }
            ("DOMAIN_MIN", _) if values() != [0.0; 3] => loss = Some(OTHER_DOMAIN),
            ("DOMAIN_MAX", _) if values() != [1.0; 3] => loss = Some(OTHER_DOMAIN),
            ("LUT_1D_INPUT_RANGE" | "LUT_3D_INPUT_RANGE", _) if values() != [0.0, 1.0] => {
                loss = Some(OTHER_DOMAIN)
            }
            _ if rows == 0 && first.starts_with(char::is_alphabetic) => {}
            (_, None) => {
                return Err(refusal(
                    "and LUT_3D_SIZE or LUT_1D_SIZE must come before it",
                ));
            }
            (_, Some((_, texels))) => {
                let Some(&[red, green, blue]) = numbers(line).as_deref() else {
                    return Err(refusal("which is not three numbers"));
                };
                [red, green, blue, 1.0]
                    .into_iter()
                    .for_each(|value| push_float(texels, format, value));
                rows += 1;
            }
        }
    }
    let (descriptor, texels) = table
        .ok_or_else(|| Code::BadFile.fault("The .cube file has no LUT_3D_SIZE or LUT_1D_SIZE."))?;
    let needed: u64 = descriptor.size.map(u64::from).iter().product();
    if rows != needed {
        let hint = if rows < needed {
            " It may be truncated."
        } else {
            ""
        };
        return Err(Code::BadFile.fault(format!(
            "The .cube file has {rows} colours, and its size needs {needed}.{hint}"
        )));
    }
    Ok(TextureFile {
        loss,
        ..TextureFile::new(InputKind::Array, descriptor, vec![texels])
    })
}

fn describe(is_volume: bool, side: u32, format: Format, slot: &Slot) -> Descriptor {
    let (dimension, size) = match slot.dimension {
        _ if is_volume => (TextureDimension::D3, [side; 3]),
        TextureViewDimension::D1 => (TextureDimension::D1, [side, 1, 1]),
        _ => (TextureDimension::D2, [side, 1, 1]),
    };
    Descriptor::new(format, size).with_dimension(dimension)
}

/// Parses a line of finite numbers. A comma counts as a decimal point, since some tools follow
/// their locale.
fn numbers(line: &str) -> Option<Vec<f32>> {
    let number = |word: &str| {
        word.replace(',', ".")
            .parse()
            .ok()
            .filter(|it: &f32| it.is_finite())
    };
    line.split_whitespace().map(number).collect()
}
