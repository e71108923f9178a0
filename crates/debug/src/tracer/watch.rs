//! Records one value on one line for every invocation, as a picture.

use texelpad_instrument::trace::{Aim, Line, Picture, Query, Site, Target, Watched};
use texelpad_instrument::{DispatchId, ShaderId};
use texelpad_wgsl::diagnostic::{Code, Error, Fault};
use texelpad_wgsl::eval::Type;

use super::{Job, Tracer, dispatches_run};
use crate::replay::Replay;

pub struct Watch {
    pub picture: Picture,
    /// How many invocations there are along z.
    pub depth: u32,
    /// The last dispatch whose entry point can reach the source line on which a value is recorded.
    pub last: DispatchId,
}

impl Tracer {
    /// Records a value on a line of a shader, for each invocation with this z. It is the last value
    /// that the line assigns to `name`, or else the last that the line uses.
    pub async fn watch(
        &self,
        replay: &impl Replay,
        shader: ShaderId,
        line: Line,
        name: &str,
        z: u32,
    ) -> Result<Watch, Error> {
        let (aim, ty, reaching) = self.find_watched(shader, line, name)?;
        let run = dispatches_run(replay);
        let running: Vec<_> = reaching
            .iter()
            .copied()
            .filter(|it| run.contains(it))
            .collect();
        let sized = if running.is_empty() {
            &reaching
        } else {
            &running
        };
        let reach = |axis| {
            sized
                .iter()
                .map(|&it| self.grid(replay, it).reach(axis))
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
        let variants = self
            .variant_of_each(|id| running.contains(&id).then(|| aim.clone()))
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
            .run(replay, &Job::new(&variants, &query), length as u32)
            .await?;
        Ok(Watch {
            picture: Picture::read(
                [width, height],
                ty,
                &self.words_of(&outcome, 0, length).await?,
            ),
            depth,
            last: sized.last().copied().unwrap_or_default(),
        })
    }

    /// Finds the value called `name` on a line of a shader. Returns the instruction for the tracer
    /// to record it, its type, and the dispatches that can reach that line.
    fn find_watched(
        &self,
        shader: ShaderId,
        line: Line,
        name: &str,
    ) -> Result<(Aim, Type, Vec<DispatchId>), Error> {
        for is_only_used in [false, true] {
            let name = name.split_whitespace().collect();
            let aim = Aim::Watch(Watched {
                line,
                name,
                is_only_used,
            });
            let (mut sites, mut reaching) = (Vec::new(), Vec::new());
            let all = DispatchId::enumerate(&self.workload.dispatches);
            for (id, _) in all.filter(|(_, it)| it.shader == shader) {
                let found = self.recording(id, Some(&aim))?.sites;
                reaching.extend((!found.is_empty()).then_some(id));
                sites.extend(found);
            }
            if !sites.is_empty() {
                return Ok((aim, one_type(&sites, line)?, reaching));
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
