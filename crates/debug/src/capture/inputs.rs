//! Puts the recorded inputs of each dispatch on the GPU, and keeps those that a later one needs too.

use std::collections::HashMap;
use std::rc::Rc;

use futures_util::future::try_join_all;
use js_sys::Uint8Array;
use texelpad_capture::{self as capture, Extents, InputKind, Run};
use texelpad_gpu::{Gpu, Input, RecordedView};
use texelpad_wgsl::diagnostic::Fault;

/// The most bytes of inputs that stay on the GPU for later dispatches.
const MOST_KEPT_BYTES: u64 = 2 << 30;

/// The data of a capture, which stays in its file until it is needed.
pub trait RecordedBytes {
    /// Reads these ranges of the file, one after the other.
    fn read(&self, extents: &Extents) -> impl Future<Output = Result<Uint8Array, Fault>>;
}

/// The inputs of a series of dispatches. What is only read, such as a model's weights, is uploaded
/// once and freed after its last use.
pub struct Inputs<'r> {
    /// How many uses of the same bytes are still to come.
    uses_left: HashMap<&'r Extents, usize>,
    kept: HashMap<&'r Extents, (&'r InputKind, Rc<Input>)>,
    kept_bytes: u64,
    /// How many bytes have been uploaded in all.
    pub uploaded: u64,
}

/// An input that is either on the GPU already, or has been read from the file.
pub enum Fetched {
    Kept(Rc<Input>),
    Read(Uint8Array),
}

/// The inputs of one dispatch, each with its group and its binding number.
pub type Uploaded = Vec<([u32; 2], Rc<Input>)>;

fn length_of(extents: &Extents) -> u64 {
    extents.iter().map(|it| it.end - it.start).sum()
}

fn can_be_kept(input: &capture::Input) -> bool {
    !input.is_written && !input.extents.is_empty()
}

impl<'r> Inputs<'r> {
    pub fn new(runs: impl Iterator<Item = &'r Run>) -> Self {
        let mut uses_left = HashMap::new();
        for input in runs
            .flat_map(|run| &run.inputs)
            .filter(|it| can_be_kept(it))
        {
            *uses_left.entry(&input.extents).or_default() += 1;
        }
        Self {
            uses_left,
            kept: HashMap::new(),
            kept_bytes: 0,
            uploaded: 0,
        }
    }

    /// Reads from the file those of a dispatch's inputs that are not on the GPU.
    pub async fn fetch(
        &self,
        run: &Run,
        bytes: &impl RecordedBytes,
    ) -> Result<Vec<Fetched>, Fault> {
        try_join_all(run.inputs.iter().map(|it| self.fetch_one(it, bytes))).await
    }

    pub fn upload(
        &mut self,
        gpu: &Gpu,
        run: &'r Run,
        fetched: Vec<Fetched>,
    ) -> Result<Uploaded, Fault> {
        let upload = |(input, fetched): (&'r capture::Input, _)| {
            Ok((input.slot, self.upload_one(gpu, input, fetched)?))
        };
        run.inputs.iter().zip(fetched).map(upload).collect()
    }

    async fn fetch_one(
        &self,
        input: &capture::Input,
        bytes: &impl RecordedBytes,
    ) -> Result<Fetched, Fault> {
        let kept = self.kept.get(&input.extents).filter(|_| can_be_kept(input));
        Ok(match (&input.kind, kept) {
            (kind, Some((known, kept))) if kind == *known => Fetched::Kept(kept.clone()),
            (InputKind::Immediates(bytes), _) => Fetched::Read(bytes[..].into()),
            _ => Fetched::Read(bytes.read(&input.extents).await?),
        })
    }

    fn upload_one(
        &mut self,
        gpu: &Gpu,
        input: &'r capture::Input,
        fetched: Fetched,
    ) -> Result<Rc<Input>, Fault> {
        let (extents, length) = (&input.extents, length_of(&input.extents));
        let made = match fetched {
            Fetched::Kept(kept) => kept,
            Fetched::Read(bytes) => {
                self.uploaded += length;
                Rc::new(make(gpu, &input.kind, &bytes)?)
            }
        };
        if let Some(left) = self
            .uses_left
            .get_mut(extents)
            .filter(|_| can_be_kept(input))
        {
            *left -= 1;
            self.kept_bytes -= self.kept.remove(extents).map_or(0, |_| length);
            if *left > 0 && self.kept_bytes + length <= MOST_KEPT_BYTES {
                self.kept.insert(extents, (&input.kind, made.clone()));
                self.kept_bytes += length;
            }
        }
        Ok(made)
    }
}

fn make(gpu: &Gpu, kind: &InputKind, bytes: &Uint8Array) -> Result<Input, Fault> {
    match kind {
        InputKind::Buffer(size) => Input::buffer(gpu, *size, bytes),
        InputKind::Immediates(_) => Input::buffer(gpu, bytes.length().into(), bytes),
        InputKind::Sampler(sampler) => Ok(Input::sampler(gpu, sampler)),
        InputKind::Texture { view, is_storage } => {
            let view = RecordedView {
                texture: &view.texture,
                dimension: view.dimension,
                base_mip_level: view.mip_levels.start,
                stored: &view.stored_texture(),
                is_storage: *is_storage,
            };
            Input::texture(gpu, &view, bytes)
        }
    }
}
