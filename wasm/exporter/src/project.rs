//! Makes a pad's resources as they are before the first frame, and reads them back for the exporter.
//! So a project starts from the very texels that the pad does, however those were made.

use texelpad_export::{self as export, Contents, ExportRequest, Language, Project, refusal};
use texelpad_gpu::{Allocation, Gpu, read_buffer, read_texture};
use texelpad_pad::{PadRequest, allocate, plan_for, read_program};
use texelpad_plan::{Content, Plan, ResourceId, ResourceKind};
use texelpad_shader::Program;
use texelpad_texture::Region;
use texelpad_wgsl::diagnostic::{Error, Fault};
use texelpad_wgsl::source::MappedText;

/// Exports a pad as a project in this language. `path` is the main file's path. `live` names the
/// bindings that were given a video, which cannot be exported.
pub async fn project_of(
    mut pad: PadRequest,
    gpu: &Gpu,
    language: Language,
    path: &str,
    live: &[String],
) -> Result<Project, Error> {
    let translation = pad.scene.setup.translate(&pad.settings)?;
    let translation = translation.keeping_external_textures();
    let exporting = async {
        let program = read_program(&translation, &translation.parse()?, &mut pad.scene)?;
        let mut bindings = program.bindings.iter();
        if let Some(video) = bindings.find(|binding| live.contains(&binding.name)) {
            let why = "it is a video. Give it a still image first.";
            return Err(refusal(video.span, &video.name, why));
        }
        let (scene, settings) = (&pad.scene, &pad.settings);
        let plan = plan_for(gpu, &program, scene, settings, &[], export::portable_plan)?;
        let edits = program.edits(plan.canvas_format);
        let request = ExportRequest {
            path,
            wgsl: &MappedText::edited(translation.source.wgsl(), edits).text,
            program: &program,
            plan: &plan,
            values: &scene.values,
            contents: &first_contents(&pad, gpu, &program, &plan).await?,
        };
        export::export(request, language)
    };
    (exporting.await).map_err(|fault| translation.source.error(fault))
}

async fn first_contents(
    pad: &PadRequest,
    gpu: &Gpu,
    program: &Program,
    plan: &Plan,
) -> Result<Vec<Contents>, Fault> {
    let setup = &pad.scene.setup;
    let (allocations, verdict) = gpu.watch(|| allocate(gpu, setup, program, plan, &Vec::new()));
    let (allocations, mut written) = (allocations?, Vec::new());
    verdict.await?;
    for write in &pad.writes {
        let Some(id) = plan.resource_of(program, program.binding_named(&write.texture)?) else {
            continue;
        };
        let resource = &plan.resources[id];
        if write.region.mip_level > 0 && resource.has_mips() {
            let why = "it has @mips, and a lower level was written to. Remove @mips.";
            return Err(refusal(resource.span(program), &resource.name, why));
        }
        allocations[id].write(gpu, &write.region, &write.bytes, write.layout)?;
        written.push(id);
    }

    let mut all = Vec::new();
    for (id, resource) in ResourceId::enumerate(&plan.resources) {
        let is_made_up = resource.fill.is_some();
        let levels = match &resource.kind {
            ResourceKind::Buffer { .. } => {
                let mut given = setup.bound(program);
                (is_made_up || given.any(|(owner, _)| Some(owner) == resource.binding)).into()
            }
            ResourceKind::Texture(texture) => {
                let is_zero = texture.content == Content::Zero && !written.contains(&id);
                match texture.mips {
                    _ if is_zero && !is_made_up => 0,
                    true => 1,
                    false => texture.descriptor.mip_level_count,
                }
            }
            ResourceKind::Uniform { .. } | ResourceKind::Canvas(_) => 0,
        };
        for level in 0..levels {
            let reading = read(gpu, &allocations[id], resource.bytes(), level).await;
            let span = resource.span(program);
            all.push(Contents {
                resource: id,
                level,
                bytes: reading.map_err(|it| refusal(span, &resource.name, &it.message))?,
            });
        }
    }
    Ok(all)
}

async fn read(
    gpu: &Gpu,
    memory: &Allocation,
    bytes: u64,
    mip_level: u32,
) -> Result<Vec<u8>, Fault> {
    let region = Region::default().with_mip_level(mip_level);
    let reading = match (memory.front_texture(), memory.front_buffer()) {
        (Some(texture), _) => read_texture(gpu, texture, &region)?,
        (_, Some(buffer)) => read_buffer(gpu, buffer, 0, bytes)?,
        _ => return Ok(Vec::new()),
    };
    Ok(reading.await?.to_vec())
}
