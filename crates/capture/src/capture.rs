//! [`Capture`]: the dispatches of a recording in the order in which they ran, from its index.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use texelpad_instrument::AllocationId;
use texelpad_texture::Descriptor;
use texelpad_wgsl::diagnostic::{Code, Fault, suggest};

use super::bound::{Bound, Damage, Extents, Memory, Missing, Realm};
use super::entries::{AppError, Ending, Entry, Problem, Step};
use super::header::Header;
use super::interface::{Variable, VariableKind, only_entry, source_of, variables_of};

/// An error is compared with only this many before it, to leave out repeats.
const MOST_ERRORS: usize = 256;

pub struct Capture {
    /// The distinct texts of the shaders.
    pub shaders: Vec<Rc<str>>,
    pub dispatches: Vec<RecordedDispatch>,
    /// What went wrong in the app, with each message once.
    pub errors: Vec<AppError>,
    /// Why the recording ended: `stopped`, or the name of a limit and its value.
    pub ending: (String, Option<u64>),
    /// The mip levels and layers of textures that anything but a dispatch wrote to.
    pub(super) other_writes: Vec<(AllocationId, u32, Range<u32>)>,
}

pub struct RecordedDispatch {
    /// An index into [`Capture::shaders`].
    pub shader: usize,
    /// The name of the entry point. It is empty if the shader was not recorded.
    pub entry: String,
    pub constants: Vec<(String, f64)>,
    /// The labels that the app gave to the pipeline, the pass and the shader module, in that order.
    pub labels: Vec<String>,
    pub workgroups: [u32; 3],
    /// The JavaScript stack at which the dispatch was encoded, as its browser wrote it.
    pub stack: Rc<str>,
    pub(super) immediates: Vec<u8>,
    /// What was bound, by group and binding number.
    pub(super) bindings: Vec<([u32; 2], Result<Bound, Missing>)>,
    pub(super) problem: Option<Problem>,
    /// The position in the index of the submit that the dispatch was part of.
    pub(super) submit: usize,
}

/// Where to find what a variable held.
pub enum Reading {
    /// These bytes of the file, cut or padded with zeros to this length.
    Buffer(Extents, u64),
    /// These bytes of the file have the first mip level of this texture, and perhaps more.
    Texture(Extents, Descriptor),
    Immediates(Vec<u8>),
}

impl Capture {
    /// Reads the index of a file. An error is a sentence that lacks its subject, the file.
    pub fn read(header: &Header, index: &[u8]) -> Result<Self, Fault> {
        let damaged = |why: &str| Code::BadFile.fault(format!("is damaged: {why}."));
        let entries = serde_json::from_slice(index).map_err(|error| {
            damaged(&format!(
                "its index cannot be read at line {}",
                error.line()
            ))
        })?;
        Self::from_entries(header, entries).map_err(damaged)
    }

    fn from_entries(header: &Header, mut entries: Vec<Entry>) -> Result<Self, Damage> {
        let mut capture = Self {
            shaders: Vec::new(),
            dispatches: Vec::new(),
            errors: Vec::new(),
            ending: ("stopped".into(), None),
            other_writes: Vec::new(),
        };
        // An entry may refer to one that comes after it, so all that can be referred to is read first.
        let mut reader = Reader::default();
        for (position, entry) in entries.iter_mut().enumerate() {
            reader.define(header, AllocationId(position), entry);
        }
        for (position, entry) in entries.into_iter().enumerate() {
            for step in entry.steps {
                reader.add_step(&mut capture, (entry.realm, position), step)?;
            }
            if let Some(Ending { reason, limit }) = entry.ending {
                capture.ending = (reason, limit);
            }
            let is_new = |error: &AppError| {
                let mut known = capture.errors.iter().take(MOST_ERRORS);
                !known.any(|it| (it.kind, &it.message) == (error.kind, &error.message))
            };
            capture.errors.extend(entry.error.filter(is_new));
        }
        Ok(capture)
    }

    /// Says where to find what a dispatch's variable held before that dispatch, or after it.
    pub fn reading(&self, index: usize, name: &str, is_after: bool) -> Result<Reading, Fault> {
        let dispatch = self.dispatches.get(index).ok_or_else(|| {
            let count = self.dispatches.len();
            Code::BadArgument.fault(format!(
                "There is no dispatch {index}. The capture has {count}."
            ))
        })?;
        let missing = |why: String| {
            Code::WrongResource.fault(format!(
                "Dispatch {index} has no contents for {name}: {why}."
            ))
        };
        if let Some(why) = dispatch.why_unrecorded() {
            return Err(missing(why));
        }
        let source = source_of(&self.shaders[dispatch.shader])?;
        let variables = variables_of(&source, &dispatch.constants)?;
        let variable = variables.iter().find(|it| it.name == name).ok_or_else(|| {
            let hint = suggest(name, variables.iter().map(|it| it.name.as_str()));
            Code::UnknownName.fault(format!(
                "The shader of dispatch {index} has no binding named \"{name}\". {hint}"
            ))
        })?;
        if let VariableKind::Immediate(bytes) = variable.kind {
            return Ok(Reading::Immediates(dispatch.immediates_of(bytes)));
        }
        let chosen = |contents: &super::Contents| {
            let after = contents.after.as_ref().filter(|_| is_after);
            after.unwrap_or(&contents.before).clone()
        };
        match dispatch.bound_to(variable).map_err(missing)? {
            Bound::Buffer(_, range, contents) => {
                Ok(Reading::Buffer(chosen(contents), range.end - range.start))
            }
            Bound::Texture(_, view, contents) => {
                Ok(Reading::Texture(chosen(contents), view.stored_texture()))
            }
            Bound::Sampler(_) => Err(missing("it is a sampler".into())),
        }
    }
}

impl RecordedDispatch {
    /// Returns the first label that the app gave to the pipeline, the pass or the shader module.
    pub fn label(&self) -> &str {
        let mut labels = self.labels.iter();
        labels.find(|it| !it.is_empty()).map_or("", |it| it)
    }

    /// Returns a clause that says why the dispatch as a whole was not recorded, if it was not.
    pub(super) fn why_unrecorded(&self) -> Option<String> {
        let what = "its shader, its pipeline, a bind group or the buffer of its counts";
        self.problem.map(|problem| problem.about(what))
    }

    /// Finds what was bound to a variable, or returns a clause that says why it is not there.
    pub(super) fn bound_to(&self, variable: &Variable) -> Result<&Bound, String> {
        let found = self
            .bindings
            .iter()
            .find(|(slot, _)| *slot == variable.slot);
        let (_, bound) = found.ok_or_else(|| format!("nothing was bound to {}", variable.name))?;
        bound.as_ref().map_err(|it| it.about(&variable.name))
    }

    /// Returns the first `length` bytes of the immediates, with zeros where none were set.
    pub(super) fn immediates_of(&self, length: usize) -> Vec<u8> {
        let mut bytes = self.immediates.clone();
        bytes.resize(length, 0);
        bytes
    }
}

/// Resolves the numbers by which entries refer to each other.
#[derive(Default)]
struct Reader {
    realms: HashMap<u32, Realm>,
    /// The texts, by their realm and their number in it.
    texts: HashMap<(u32, u32), Rc<str>>,
    /// For each shader so far, its index and the name of its entry point if it has only one.
    shaders: HashMap<Rc<str>, (usize, Option<String>)>,
}

impl Reader {
    fn define(&mut self, header: &Header, allocation: AllocationId, entry: &mut Entry) {
        let realm = self.realms.entry(entry.realm).or_insert_with(|| Realm {
            data: header.data.clone(),
            ..Default::default()
        });
        if let Some(offset) = entry.data_offset {
            realm.data.start = header.data.start.saturating_add(offset);
        }
        let Some(id) = entry.id else { return };
        let memory =
            (entry.buffer.take().map(Memory::Buffer)).or(entry.texture.take().map(Memory::Texture));
        realm
            .memories
            .extend(memory.map(|it| (id, (allocation, it))));
        self.texts
            .extend(entry.text.take().map(|it| ((entry.realm, id), it.into())));
    }

    fn add_step(
        &mut self,
        capture: &mut Capture,
        (number, submit): (u32, usize),
        step: Step,
    ) -> Result<(), Damage> {
        let realm = &self.realms[&number];
        if let Some(to) = &step.to
            && let (id, Memory::Texture(texture)) = realm.memory_of(to)?
        {
            let layers = match texture.dimension.as_str() {
                "2d" => to.origin[2]..to.origin[2].saturating_add(to.extent[2]),
                _ => 0..1,
            };
            capture.other_writes.push((*id, to.mip_level, layers));
        }
        if step.kind != "dispatch" {
            return Ok(());
        }

        let text = |id| {
            self.texts
                .get(&(number, id))
                .ok_or("a dispatch names a text that is not there")
        };
        let (source, stack) = (text(step.shader)?, text(step.stack)?.clone());
        let (shader, only_entry) = self.shaders.entry(source.clone()).or_insert_with(|| {
            capture.shaders.push(source.clone());
            (capture.shaders.len() - 1, only_entry(source))
        });
        // The bindings of a dispatch that was not recorded may be invalid, and are never used.
        let recorded = step.bindings.iter().filter(|_| step.problem.is_none());
        let bindings = recorded.map(|it| Ok(([it.group, it.binding], realm.bound(it)?)));
        capture.dispatches.push(RecordedDispatch {
            shader: *shader,
            bindings: bindings.collect::<Result<_, Damage>>()?,
            entry: step.entry.or(only_entry.clone()).unwrap_or_default(),
            constants: step.constants.into_iter().collect(),
            labels: step.labels,
            workgroups: step.workgroups,
            stack,
            immediates: step.immediates,
            problem: step.problem,
            submit,
        });
        Ok(())
    }
}
