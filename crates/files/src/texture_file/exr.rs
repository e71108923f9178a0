//! Reads OpenEXR pictures. Half floats stay half floats, and anything wider becomes 32 bits.

use std::io::Cursor;

use ::exr::block::UncompressedBlock;
use ::exr::block::chunk::{Chunk, CompressedBlock};
use ::exr::block::reader::Reader;
use ::exr::compression::Compression;
use ::exr::error::Error;
use ::exr::meta::MetaData;
use ::exr::meta::attribute::SampleType;
use ::exr::meta::header::Header;
use texelpad_texture::capabilities::Capabilities;
use texelpad_texture::encoding::Encoding;
use texelpad_texture::{Descriptor, Format, SampleKind};
use texelpad_wgsl::diagnostic::{Code, Fault};
use wgpu::TextureFormat;

use super::{InputKind, MAX_BYTES, Slot, TextureFile, allocate, check_size};
use crate::data_file::{Number, little_endian};

/// A layer of an OpenEXR file: the channels of one part that share a prefix, as `beauty.R` and
/// `beauty.G` do.
struct Layer {
    part: usize,
    name: String,
    /// Each channel's name in upper case and without the layer's name (`R` for `beauty.R`), with
    /// its index in the channel list of its OpenEXR part.
    channels: Vec<(String, usize)>,
}

pub fn read(bytes: &[u8], slot: &Slot, device: &Capabilities) -> Result<TextureFile, Fault> {
    let reader = Reader::read_from_buffered(Cursor::new(bytes), false).map_err(refusal)?;
    let layers = layers(reader.headers());
    let layer = layers.iter().min_by_key(|layer| layer.rank());
    let layer = layer.ok_or_else(|| Code::BadFile.fault("The OpenEXR file has no channels."))?;
    let (header, sources) = (reader.headers()[layer.part].clone(), layer.sources());
    let descriptor = describe(&header, &sources, slot);
    check_size(&descriptor, device)?;
    check_blocks(reader.headers(), bytes.len())?;

    let encoding = Encoding::of(descriptor.format).unwrap_or(Encoding::loaded(SampleKind::Float));
    let (width, each) = (header.layer_size.width(), encoding.bytes);
    let blank = [0.0, 0.0, 0.0, 1.0]
        .map(|value| encoding.bits(value).to_le_bytes()[..each].to_vec())
        .concat();
    let mut texels = allocate(descriptor.memory_bytes())?;
    (0..header.layer_size.area()).for_each(|_| texels.extend_from_slice(&blank));

    let meta_data = reader.meta_data().clone();
    let chunks = reader.filter_chunks(false, |_, _, block| {
        block.layer == layer.part && block.level == (0, 0).into()
    });
    let mut area = 0;
    for chunk in chunks.map_err(refusal)? {
        let block = decompress(chunk.map_err(refusal)?, &meta_data)?;
        let (end, size) = (
            block.index.pixel_position + block.index.pixel_size,
            block.index.pixel_size.area(),
        );
        let is_inside = end.x() <= width && end.y() <= header.layer_size.height();
        if block.index.layer != layer.part
            || !is_inside
            || block.data.len() != size * header.channels.bytes_per_pixel
        {
            return Err(corrupt("a block is out of place"));
        }
        area += size;
        for line in block.lines(&header.channels) {
            let (at, ty) = (
                line.location.position,
                header.channels.list[line.location.channel].sample_type,
            );
            for channel in (0..4).filter(|&channel| sources[channel] == Some(line.location.channel))
            {
                let row = texels[(at.y() * width + at.x()) * 4 * each..].chunks_mut(4 * each);
                for (texel, sample) in row.zip(line.value.chunks(ty.bytes_per_sample())) {
                    let bits = number(sample, ty).stored_as(encoding).unwrap_or(0);
                    texel[channel * each..][..each].copy_from_slice(&bits.to_le_bytes()[..each]);
                }
            }
        }
    }
    if area != header.layer_size.area() {
        return Err(corrupt("blocks are missing"));
    }
    Ok(TextureFile {
        note: note(layer, &layers),
        ..TextureFile::new(InputKind::Image, descriptor, vec![texels])
    })
}

fn describe(header: &Header, sources: &[Option<usize>; 4], slot: &Slot) -> Descriptor {
    let are_all = |ty| {
        sources
            .iter()
            .flatten()
            .all(|&index| header.channels.list[index].sample_type == ty)
    };
    let format = match slot.kind {
        _ if are_all(SampleType::F16) => TextureFormat::Rgba16Float,
        SampleKind::Uint if are_all(SampleType::U32) => TextureFormat::Rgba32Uint,
        _ => TextureFormat::Rgba32Float,
    };
    let [width, height] = [header.layer_size.width(), header.layer_size.height()]
        .map(|side| side.try_into().unwrap_or(u32::MAX));
    Descriptor::new(Format::of(format), [width, height, 1])
}

/// Refuses blocks that are too many for the file or too large for memory. A header can claim any
/// number and size, whatever the size of the picture.
fn check_blocks(headers: &[Header], file_bytes: usize) -> Result<(), Fault> {
    const OFFSET_BYTES: u64 = 8;
    let table_bytes = headers
        .iter()
        .map(|header| header.chunk_count as u64 * OFFSET_BYTES)
        .sum::<u64>();
    let block_bytes = |header: &Header| {
        let size = header.max_block_pixel_size();
        (size.width() as u64 * size.height() as u64)
            .saturating_mul(header.channels.bytes_per_pixel as u64)
    };
    if table_bytes > file_bytes as u64 {
        Err(truncated())
    } else if headers.iter().any(|header| block_bytes(header) > MAX_BYTES) {
        Err(Code::Limit
            .fault("A block of the OpenEXR file takes more than 512 MiB, which is the limit."))
    } else {
        Ok(())
    }
}

/// Decompresses one block. The `exr` crate allocates whatever the counts at the start of a DWA
/// block ask for, so those are first checked against the size of the block.
fn decompress(chunk: Chunk, meta_data: &MetaData) -> Result<UncompressedBlock, Fault> {
    const DWA_COUNTS: usize = 10;
    let stored = match &chunk.compressed_block {
        CompressedBlock::ScanLine(block) => &block.compressed_pixels_le[..],
        CompressedBlock::Tile(block) => &block.compressed_pixels_le,
        _ => &[],
    };
    if let Some(header) = meta_data.headers.get(chunk.layer_index)
        && matches!(
            header.compression,
            Compression::DWAA(_) | Compression::DWAB(_)
        )
    {
        let place = header.get_block_data_indices(&chunk.compressed_block);
        let size = place
            .and_then(|it| header.get_absolute_block_pixel_coordinates(it))
            .map_err(refusal)?
            .size;
        // DWA compression works in squares of 8 pixels, and at worst its run-length coding doubles
        // the data.
        let most = (size.width() as u64 + 8)
            * (size.height() as u64 + 8)
            * header.channels.bytes_per_pixel as u64
            * 2;
        let is_raw = stored.len() == size.area() * header.channels.bytes_per_pixel;
        let mut counts = stored.as_chunks().0.iter().take(DWA_COUNTS);
        if !is_raw && counts.any(|&count| u64::from_le_bytes(count) > most) {
            return Err(corrupt("a block claims more data than it can hold"));
        }
    }
    UncompressedBlock::decompress_chunk(chunk, meta_data, false).map_err(refusal)
}

fn number(sample: &[u8], ty: SampleType) -> Number {
    let bits = little_endian(sample) as u32;
    match ty {
        SampleType::F16 => Number::F16(bits as u16),
        SampleType::F32 => Number::F32(bits),
        SampleType::U32 => Number::Other(bits.into()),
    }
}

fn layers(headers: &[Header]) -> Vec<Layer> {
    let mut layers: Vec<Layer> = Vec::new();
    for (part, header) in headers.iter().enumerate() {
        let part_name = header
            .own_attributes
            .layer_name
            .as_ref()
            .filter(|_| headers.len() > 1);
        for (index, channel) in header.channels.list.iter().enumerate() {
            let full = channel.name.to_string();
            let (name, end) = match full.rsplit_once('.') {
                Some((prefix, end)) => (prefix.into(), end),
                None => (
                    part_name.map(|name| name.to_string()).unwrap_or_default(),
                    &*full,
                ),
            };
            let channel = (end.to_ascii_uppercase(), index);
            match layers
                .iter_mut()
                .rfind(|layer| layer.part == part && layer.name == name)
            {
                Some(layer) => layer.channels.push(channel),
                None => layers.push(Layer {
                    part,
                    name,
                    channels: vec![channel],
                }),
            }
        }
    }
    layers
}

impl Layer {
    fn find(&self, names: &[&str]) -> Option<usize> {
        let found = self
            .channels
            .iter()
            .find(|(name, _)| names.contains(&&**name));
        found.map(|&(_, index)| index)
    }

    /// Ranks the layer as the file's main picture, where the lowest wins: first a layer with
    /// colour, then one with no name, then one with a name such as `beauty`.
    fn rank(&self) -> (bool, bool, bool) {
        let name = self.name.to_ascii_lowercase();
        let is_main = ["combined", "beauty", "rgba"]
            .iter()
            .any(|main| name.ends_with(main));
        (
            self.find(&["R", "RED"]).is_none(),
            !name.is_empty(),
            !is_main,
        )
    }

    /// Returns the channel that each of red, green, blue and alpha comes from. A lone channel is
    /// used for all three colours.
    fn sources(&self) -> [Option<usize>; 4] {
        let alpha = self.find(&["A", "ALPHA"]);
        let named = |names: [&[&str]; 3]| names.map(|names| self.find(names));
        let others: Vec<_> = self
            .channels
            .iter()
            .map(|&(_, index)| index)
            .filter(|&index| Some(index) != alpha)
            .collect();
        let [red, green, blue] = match (
            named([&["R", "RED"], &["G", "GREEN"], &["B", "BLUE"]]),
            &others[..],
        ) {
            (_, &[only]) if self.find(&["G", "GREEN", "B", "BLUE"]).is_none() => [Some(only); 3],
            (colors, _) if colors != [None; 3] => colors,
            _ if self.find(&["X", "U"]).is_some() => named([&["X", "U"], &["Y", "V"], &["Z", "W"]]),
            _ if self.find(&["Y"]).is_some() => [self.find(&["Y"]); 3],
            _ => [0, 1, 2].map(|index| others.get(index).copied()),
        };
        [red, green, blue, alpha]
    }
}

/// Writes a note that names the channels and layers that were left out, if any were.
fn note(used: &Layer, layers: &[Layer]) -> Option<String> {
    const MOST_NAMED: usize = 8;
    let sources = used.sources();
    let channels = used
        .channels
        .iter()
        .filter(|(_, index)| !sources.contains(&Some(*index)))
        .map(|(name, _)| &**name);
    let others = layers
        .iter()
        .filter(|layer| !std::ptr::eq(*layer, used))
        .map(|layer| match &*layer.name {
            "" => &*layer.channels[0].0,
            name => name,
        });
    let mut left_out: Vec<_> = channels.chain(others).collect();
    if left_out.len() > MOST_NAMED {
        left_out.splice(MOST_NAMED.., ["more"]);
    }
    let name = if used.name.is_empty() {
        "the main layer"
    } else {
        &used.name
    };
    (!left_out.is_empty()).then(|| {
        format!(
            "Of this OpenEXR file, {name} is used. Left out: {}.",
            left_out.join(", ")
        )
    })
}

fn truncated() -> Fault {
    Code::BadFile.fault("The OpenEXR file ends early. It may be truncated.")
}

fn corrupt(why: &str) -> Fault {
    Code::BadFile.fault(format!(
        "The OpenEXR file may be truncated or corrupt: {why}."
    ))
}

fn refusal(error: Error) -> Fault {
    match error {
        Error::NotSupported(what) => Code::BadFile.fault(format!(
            "The OpenEXR file is of a variety that is not supported: {what}. Save it flat, with ZIP or PIZ."
        )),
        Error::Io(_) => truncated(),
        Error::Invalid(why) if why.contains("missing bytes") => truncated(),
        Error::Invalid(why) => corrupt(&why),
        Error::Aborted => corrupt("reading was given up"),
    }
}
