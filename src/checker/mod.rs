//! Runs a check: builds a copy of a pad, runs its frames with probes, and reads the records.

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
use copy::PadCopy;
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
    let (copy, mut probed) = PadCopy::build(gpu, &mut request).await?;
    let frames = Frames {
        gpu,
        copy: &copy,
        request: &request,
        on_progress,
    };
    let report = loop {
        if !copy.is_safe_to_run {
            break Report::before_running(&probed);
        }
        match investigate(&frames, compiler, &probed).await? {
            Ok(report) => break report,
            Err((entry, complaint)) if probed.give_up_on(entry, &complaint.message) => {}
            Err((entry, complaint)) => {
                return Err(copy
                    .source
                    .error(complaint.at(copy.program.entries[entry].span)));
            }
        }
    };
    Ok(Checked {
        report,
        source: copy.source,
        probed,
    })
}

/// The inner error is for an entry that does not compile.
async fn investigate(
    frames: &Frames<'_>,
    compiler: &Compiler,
    probed: &Probed,
) -> Result<Result<Report, compiler::Refusal>, Error> {
    let survey = Records::for_survey(probed);
    (frames.on_progress)(Progress::Compiling)?;
    let pipelines = match compiler.compile(frames.gpu, probed, &survey).await {
        Ok(pipelines) => pipelines,
        Err(refusal) => return Ok(Err(refusal)),
    };
    let (readings, runaway) = frames.survey(&survey, &pipelines).await?;

    let mut inquiry = None;
    if let Some(details) = readings.details_wanted(probed, &survey) {
        (frames.on_progress)(Progress::Compiling)?;
        let pipelines = match compiler.compile(frames.gpu, probed, &details).await {
            Ok(pipelines) => pipelines,
            Err(refusal) => return Ok(Err(refusal)),
        };
        let end = runaway
            .as_ref()
            .map_or(u32::MAX, |runaway| runaway.dispatch);
        let counts = frames.details(&details, &pipelines, &[], end).await?;
        let inquiry = inquiry.insert(Inquiry::new(details, counts));
        while let Some(asked) = inquiry.questions() {
            let end = asked.last_dispatch + 1;
            let answers = frames
                .details(&inquiry.records, &pipelines, &asked.words, end)
                .await?;
            inquiry.take_answers(probed, answers);
        }
    }
    let files = frames.copy.source.files();
    Ok(Ok(Report::new(
        probed,
        files,
        (&survey, &readings),
        inquiry.as_ref(),
        runaway,
    )))
}
