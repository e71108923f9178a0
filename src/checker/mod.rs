//! Runs a check: builds a copy of a pad, runs its frames with probes, and reads the records.

mod assertions;
mod compiler;
mod copy;
mod frames;

pub use compiler::Compiler;
pub use frames::Progress;

use crate::debug::{Inquiry, Probed, Records, Report};
use crate::diagnostic::Error;
use crate::gpu::Gpu;
use crate::input::UserInput;
use crate::pad::{SceneRequest, Settings};
use crate::source::Source;
use crate::texture::Region;
use compiler::Refusal;
use copy::{PadCopy, copy_with_probes};
use frames::Frames;

/// All that a pad has been given.
pub struct CheckRequest {
    pub scene: SceneRequest,
    pub settings: Settings,
    pub writes: Vec<Write>,
    pub input: UserInput,
    pub frames: u32,
}

/// A call of `writeTexture`.
pub struct Write {
    pub texture: String,
    pub region: Region,
    pub bytes: Vec<u8>,
    pub layout: wgpu::TexelCopyBufferLayout,
}

pub struct Checked {
    pub report: Report,
    /// What the report's places, entries and resources are in.
    pub source: Source,
    pub probed: Probed,
}

/// It ends with the error that `on_progress` gives, if that gives one.
pub async fn check(
    gpu: &Gpu,
    compiler: &Compiler,
    mut request: CheckRequest,
    on_progress: &dyn Fn(Progress) -> Result<(), Error>,
) -> Result<Checked, Error> {
    let (source, copy, mut probed) = copy_with_probes(gpu, &mut request).await?;
    let frames = Frames {
        gpu,
        source: &source,
        copy: &copy,
        request: &request,
        on_progress,
    };
    let report = loop {
        if copy.unguarded.is_some() {
            break Report::before_running(&probed);
        }
        match investigate(&frames, compiler, &probed).await {
            Ok(report) => break report,
            Err(Stop::Failed(error)) => return Err(error),
            Err(Stop::Refused((entry, complaint))) => {
                if !probed.give_up_on(entry, &complaint.message) {
                    return Err(source.error(complaint.at(copy.program.entries[entry].span)));
                }
            }
        }
    };
    Ok(Checked {
        report,
        source,
        probed,
    })
}

enum Stop {
    /// The check can go on without that entry's probes.
    Refused(Refusal),
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

async fn investigate(
    frames: &Frames<'_>,
    compiler: &Compiler,
    probed: &Probed,
) -> Result<Report, Stop> {
    let compile = async |records: &Records| {
        (frames.on_progress)(Progress::Compiling)?;
        let compiled = compiler.compile(frames.gpu, probed, records).await;
        compiled.map_err(Stop::Refused)
    };
    let survey = Records::for_survey(probed);
    let (readings, runaway) = frames.survey(&survey, &compile(&survey).await?).await?;

    let mut inquiry = None;
    if let Some(details) = readings.details_wanted(probed, &survey) {
        let pipelines = compile(&details).await?;
        let end = runaway.as_ref().map_or(u32::MAX, |it| it.dispatch);
        let counts = frames.details(&details, &pipelines, &[], end).await?;
        let inquiry = inquiry.insert(Inquiry::new(details, counts));
        while let Some(asked) = inquiry.questions() {
            let end = end.min(asked.last_dispatch.saturating_add(1));
            let answers = frames.details(&inquiry.records, &pipelines, &asked.words, end);
            inquiry.take_answers(probed, answers.await?);
        }
    }
    let (files, surveyed) = (frames.source.files(), (&survey, &readings));
    Ok(Report::new(
        probed,
        files,
        surveyed,
        inquiry.as_ref(),
        runaway,
    ))
}
