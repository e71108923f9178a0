//! One value of one line, for every invocation of a frame.

use texelpad_instrument::Dispatch;
use texelpad_instrument::trace::{Aim, Line, Picture, Query, Site, Target, Watched};
use texelpad_shader::EntryId;
use texelpad_wgsl::diagnostic::{Code, Error, Fault};
use texelpad_wgsl::eval::Type;

use super::{Checkpoint, Job, Tracer};

pub struct Watch {
    pub picture: Picture,
    /// How many invocations there are along z.
    pub depth: u32,
    /// Of those that can come to the line.
    pub last: Dispatch,
}

impl Tracer {
    /// The value that a name last got on a line, or else had there, for the invocations with this z.
    pub async fn watch(
        &self,
        checkpoint: &Checkpoint,
        line: Line,
        name: &str,
        z: u32,
    ) -> Result<Watch, Error> {
        let (aim, ty, entries) = self.find_watched(line, name)?;
        let running: Vec<_> = entries
            .iter()
            .copied()
            .filter(|&it| self.runs(checkpoint, it))
            .collect();
        let sized = if running.is_empty() {
            &entries
        } else {
            &running
        };
        let reach = |axis| {
            sized
                .iter()
                .map(|&it| self.grid(checkpoint, it).reach(axis))
                .max()
                .unwrap_or(0)
        };
        let [width, height, depth] = [0, 1, 2].map(reach);
        if z >= depth.max(1) {
            return Err(Code::BadArgument
                .fault(format!(
                    "No invocation has a z of {z}: the last is {}.",
                    depth.max(1) - 1
                ))
                .into());
        }
        let length = u64::from(width) * u64::from(height) * Picture::WORDS_OF_A_CELL as u64;
        if length > self.most_words().into() {
            let most = self.most_words() as usize / Picture::WORDS_OF_A_CELL;
            let message = format!(
                "{width}×{height} invocations are too many to watch: the limit is {most}. Use a smaller size."
            );
            return Err(Code::Limit.fault(message).into());
        }
        let cast = self
            .cast(|entry| running.contains(&entry).then(|| aim.clone()))
            .await?;
        let query = |_, _| Query {
            target: Target {
                at: [0, 0, z],
                ..Default::default()
            },
            stride: width,
            ..Default::default()
        };
        let outcome = self
            .run(checkpoint, &Job::new(&cast, &query), length as u32)
            .await?;
        let entry = sized.last().copied().unwrap_or_default();
        Ok(Watch {
            picture: Picture::read(
                [width, height],
                ty,
                &self.words_of(&outcome, 0, length).await?,
            ),
            depth,
            last: Dispatch {
                frame: checkpoint.inputs.frame,
                entry,
                iteration: self.replica.plan.passes[entry].repeat.saturating_sub(1),
            },
        })
    }

    /// With the type of the value, and the entries that can come to it.
    fn find_watched(&self, line: Line, name: &str) -> Result<(Aim, Type, Vec<EntryId>), Error> {
        for is_only_used in [false, true] {
            let name = name.split_whitespace().collect();
            let aim = Aim::Watch(Watched {
                line,
                name,
                is_only_used,
            });
            let (mut sites, mut entries) = (Vec::new(), Vec::new());
            for (entry, _) in EntryId::enumerate(&self.replica.plan.passes) {
                let found = self.recording(entry, Some(&aim))?.sites;
                entries.extend((!found.is_empty()).then_some(entry));
                sites.extend(found);
            }
            if !sites.is_empty() {
                return Ok((aim, one_type(&sites, line)?, entries));
            }
        }
        let message = format!(
            "Line {} has no value named \"{name}\", in code that an entry can reach.",
            line.number
        );
        Err(Code::UnknownName.fault(message).into())
    }
}

fn one_type(sites: &[Site], Line { number, .. }: Line) -> Result<Type, Fault> {
    let refusal =
        |why: &str| Code::BadArgument.fault(format!("{} on line {number} {why}", sites[0].name));
    let mut types = sites
        .iter()
        .map(|site| site.types.first().filter(|_| !site.is_cut));
    let first = types
        .next()
        .flatten()
        .filter(|ty| ty.scalars <= Picture::CHANNELS as u64);
    let first = first.ok_or_else(|| {
        refusal("has more than the four numbers that a picture holds. Name a part of it, as in m[0] or ray.origin.")
    })?;
    match types.all(|ty| ty.is_some_and(|ty| ty.to_string() == first.to_string())) {
        true => Ok(first.clone()),
        false => Err(refusal(
            "stands for values of different types. Give each a line of its own.",
        )),
    }
}
