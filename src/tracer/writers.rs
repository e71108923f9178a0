//! Finds every store to one texel, or to one scalar of a buffer.

use super::variants::gaps_of;
use super::{Invocation, Job, Moment, Tracer};
use crate::debug::trace::{Aim, Kind, Logged, Query, Target, Value, scalar_at};
use crate::debug::{Unchecked, dispatches_of};
use crate::diagnostic::{Code, Error, Fault};
use crate::eval::{Layout, Type};
use crate::plan::{ResourceId, ResourceKind};
use crate::shader::{BindingId, EntryId};
use crate::source::FileSpan;

/// Of more than this many, the first are kept, and the last.
const MOST_WRITERS: usize = 100_000;
const FIRST_ROOM: u32 = 512;

pub struct Location {
    pub target: Target,
    /// Of a buffer's scalar.
    scalar: Option<Type>,
}

pub struct Writer {
    pub invocation: Invocation,
    pub place: FileSpan,
    pub value: Value,
}

pub struct Writers {
    /// In the order of the dispatches, and within one in the order in which they were recorded.
    pub list: Vec<Writer>,
    pub cut: u32,
    pub gaps: Vec<Unchecked>,
}

/// A read of a location. Only the stores before it count.
pub struct Reader {
    pub invocation: Invocation,
    /// How many times the invocation had read there before. `None` if it reads through a binding
    /// that cannot see the stores of its own dispatch.
    pub earlier_reads: Option<u32>,
}

impl Location {
    /// What a store gave it, from the words that were recorded.
    pub fn value(&self, stored: &Type, words: &[u32]) -> Value {
        Value::read(
            self.scalar.as_ref().unwrap_or(stored),
            &mut words.iter().copied(),
        )
    }
}

impl Tracer {
    fn resource_named(&self, name: &str) -> Result<(BindingId, ResourceId), Fault> {
        let program = &self.replica.program;
        let binding = program.owner(program.binding_named(name)?);
        let resource = self.replica.plan.resource_of(program, binding);
        let unused =
            || Code::WrongResource.fault(format!("{name} has no texture or buffer behind it."));
        Ok((binding, resource.ok_or_else(unused)?))
    }

    pub fn texel(&self, name: &str, at: [u32; 3]) -> Result<Location, Fault> {
        let (_, resource) = self.resource_named(name)?;
        let is_buffer = || {
            Code::WrongResource.fault(format!(
                "{name} is a buffer. Give it as buffer, with an offset."
            ))
        };
        let size = self.replica.plan.resources[resource]
            .descriptor()
            .ok_or_else(is_buffer)?
            .size;
        if (0..3).any(|axis| at[axis] >= size[axis]) {
            let ([x, y, z], [width, height, depth]) = (at, size);
            return Err(Code::BadArgument.fault(format!(
                "{name} has no texel ({x}, {y}, {z}): it is {width}×{height}×{depth}."
            )));
        }
        Ok(Location {
            target: Target { resource, at },
            scalar: None,
        })
    }

    pub fn scalar(&self, name: &str, offset: u64) -> Result<Location, Fault> {
        let (binding, resource) = self.resource_named(name)?;
        let ty = self.replica.program.bindings[binding].buffer_type();
        let (Some(ty), &ResourceKind::Buffer { bytes, .. }) =
            (ty, &self.replica.plan.resources[resource].kind)
        else {
            return Err(Code::WrongResource.fault(format!("{name} is not a storage buffer.")));
        };
        let refusal = |why: String| {
            Code::BadArgument.fault(format!("{name} has no scalar at byte {offset}: {why}."))
        };
        if offset >= bytes {
            return Err(refusal(format!("it is {bytes} bytes long")));
        }
        let (number, scalar) =
            scalar_at(ty, offset).ok_or_else(|| refusal("that is padding".into()))?;
        Ok(Location {
            target: Target {
                resource,
                at: [number as u32, 0, 0],
            },
            scalar: Some(Layout::numeric(scalar, 1, 1)),
        })
    }

    pub async fn writers(
        &self,
        moment: &Moment,
        location: &Location,
        reader: Option<Reader>,
    ) -> Result<Writers, Error> {
        let (plan, target) = (&self.replica.plan, location.target);
        let dispatches: Vec<_> = dispatches_of(plan, moment.inputs.frame).collect();
        let (mut end, mut asked) = (dispatches.len(), None);
        if let Some(Reader {
            invocation,
            earlier_reads,
        }) = reader
        {
            let (number, index) = self.find(invocation)?;
            end = number as usize + usize::from(earlier_reads.is_some());
            asked =
                earlier_reads.map(|earlier| (invocation.dispatch.entry, number, index, earlier));
        }
        let stores = |entry: EntryId| {
            plan.passes[entry].writes.contains(&target.resource)
                && dispatches[..end].iter().any(|it| it.entry == entry)
        };
        let Some(last) = dispatches[..end].iter().rposition(|it| stores(it.entry)) else {
            return Ok(Writers {
                list: Vec::new(),
                cut: 0,
                gaps: Vec::new(),
            });
        };
        let aim_of = |entry| match asked {
            Some((reading, ..)) if reading == entry => Aim::StoresAndReads,
            _ => Aim::Stores,
        };
        // Whichever of them proves to be a writer can then be traced with no compiling.
        let traced = (0..plan.passes.len()).map(EntryId).filter(|&it| stores(it));
        let plain = dispatches[..last]
            .iter()
            .filter(|it| it.iteration == 0 && stores(it.entry));
        let ahead = traced
            .map(|it| (it, Some(Aim::Steps)))
            .chain(plain.map(|it| (it.entry, None)));
        let cast = self.cast(|entry| stores(entry).then(|| aim_of(entry)));
        let cast = futures_util::future::join(cast, self.variants(ahead))
            .await
            .0?;

        let (stride, mut records) = (Logged::stride(4), FIRST_ROOM);
        let (log, count) = loop {
            let query = |dispatch, _| Query {
                invocations: asked
                    .filter(|it| it.1 == dispatch)
                    .map_or(0..0, |it| it.2..it.2 + 1),
                target,
                room: records * stride,
                stride,
                ..Default::default()
            };
            let job = Job {
                last: Some(last as u32),
                ..Job::new(&cast, &query)
            };
            let outcome = self
                .run(moment, &job, Logged::HEADER as u32 + (records + 1) * stride)
                .await?;
            let [count, _] = outcome.header();
            if count <= records {
                let end = Logged::HEADER as u64 + u64::from(count * stride);
                break (
                    Logged::read(&self.words_of(&outcome, Logged::HEADER, end).await?, stride),
                    count,
                );
            }
            records = count.saturating_add(count / 8);
            if records >= self.most_words() / stride - 1 {
                let message = format!(
                    "It is stored to {count} times in the frame, which is too many to record. Use a smaller size."
                );
                return Err(Code::Limit.fault(message).into());
            }
        };

        let (mut list, mut reads) = (Vec::with_capacity(count as usize), 0);
        for logged in log {
            let Some(&dispatch) = dispatches.get(logged.dispatch as usize) else {
                continue;
            };
            let site = cast[dispatch.entry].recording.sites.get(logged.site.0);
            match site.and_then(|site| Some((site, site.types.first()?))) {
                Some((site, _))
                    if site.kind == Kind::Read && asked.is_some_and(|it| it.3 == reads) =>
                {
                    break;
                }
                Some((site, _)) if site.kind == Kind::Read => reads += 1,
                Some((site, stored)) => list.push(Writer {
                    invocation: Invocation {
                        dispatch,
                        id: self.grid(dispatch.entry).id_at(logged.invocation),
                    },
                    place: site.place,
                    value: location.value(stored, &logged.words),
                }),
                None => {}
            }
        }
        let cut = list.len().saturating_sub(MOST_WRITERS);
        if cut > 0 {
            list.drain(MOST_WRITERS - 1..list.len() - 1);
        }
        Ok(Writers {
            list,
            cut: cut as u32,
            gaps: gaps_of(&cast),
        })
    }
}
