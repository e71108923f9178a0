//! Finds the texels that no dispatch wrote, and whether too few workgroups are to blame.

use texelpad_wgsl::diagnostic::{Code, Severity};

use super::coverage::Coverage;
use super::wording::{axes_of, counted, extent, number, tuple};
use super::{Finding, Report, Texels};
use crate::grid::coordinates;
use crate::probe::{Function, Probe};
use crate::{DispatchId, Instrumented, Readings, Records, ResourceId};

pub fn add_findings(
    instrumented: &Instrumented,
    survey: &Records,
    readings: &Readings,
    report: &mut Report,
) {
    let workload = &instrumented.workload;
    for (id, resource) in ResourceId::enumerate(&workload.resources) {
        let Some(descriptor) = resource.descriptor() else {
            continue;
        };
        let stores = stores_to(instrumented, id).unwrap_or_default();
        let Some(&(first_writer, store)) = stores.first() else {
            continue;
        };
        let mut outputs = instrumented.dispatches[first_writer].outputs.iter();
        let Some(declared) = outputs.find(|output| output.resource == id) else {
            continue;
        };
        let is_allowed = |&(dispatch, probe): &(DispatchId, &Probe)| {
            let allowances = &workload.shader_of(dispatch).allowances;
            allowances.on(probe.place).contains(&Code::Unwritten)
                || (workload.dispatches[dispatch].allowed).contains(&Code::Unwritten)
        };
        let shader = workload.dispatches[first_writer].shader;
        if declared.allowed.contains(&Code::Unwritten) || stores.iter().any(is_allowed) {
            continue;
        }
        let place = if declared.place.is_empty() {
            store.place
        } else {
            declared.place
        };
        let Some(written) = survey.written[id] else {
            let reason = format!(
                "{} was not checked for unwritten texels: it is past the checker's memory limit.",
                resource.name
            );
            report.leave(shader, place, reason);
            continue;
        };
        // If texelpad declared the texture and the user did not, as in a compute.toys shader, it
        // may have layers that the author never wanted. So wholly unwritten layers are not
        // reported.
        let spares_layers = declared.place.is_empty() && descriptor.size[2] > 1;
        let [once, each_frame] =
            [written.once, written.each_frame].map(|start| readings.bitmap(start, descriptor.size));
        let by_any = once.iter().zip(&each_frame).map(|(a, b)| a | b);
        let mut coverage = Coverage::of(by_any.collect(), descriptor.size, spares_layers);
        if coverage.count == 0 && written.once != written.each_frame {
            // The texture has two copies that swap every frame, and what a run-once dispatch wrote
            // is in only one of them. So only the writes that happen every frame count.
            coverage = Coverage::of(each_frame, descriptor.size, spares_layers);
        }
        if let Some((severity, blamed, message)) = explain(instrumented, id, &stores, &coverage) {
            let mut dispatch = blamed.unwrap_or(first_writer);
            // A finding's line must be in the shader of its dispatch.
            if workload.dispatches[dispatch].shader != shader {
                dispatch = first_writer;
            }
            let writers = stores.iter().map(|&(writer, _)| writer);
            report.findings.push(Finding {
                dispatches: Vec::from_iter(
                    writers.filter(|&it| workload.dispatches[it].shader == shader),
                ),
                resource: Some(resource.name.clone()),
                count: Some(coverage.count),
                texels: Some(Texels {
                    texture: id,
                    size: coverage.size,
                    bits: coverage.unwritten,
                }),
                ..Finding::new(
                    severity,
                    Code::Unwritten,
                    (shader, place),
                    dispatch,
                    message,
                )
            });
        }
    }
}

/// Lists the probes (the added fault checks) of all the stores to a texture, each with its
/// dispatch. Returns `None` if some store may have no probe, and so go unseen.
fn stores_to(
    instrumented: &Instrumented,
    texture: ResourceId,
) -> Option<Vec<(DispatchId, &Probe)>> {
    let (workload, mut stores) = (&instrumented.workload, Vec::new());
    // Written texels are tracked separately for each view of a texture. If another view can write
    // the same texels, this view's record of them is incomplete.
    if (workload.bindings_overlapping(texture)).any(|it| it.writes && it.resource != texture) {
        return None;
    }
    for (id, dispatch) in DispatchId::enumerate(&workload.dispatches) {
        let own = &instrumented.dispatches[id];
        if dispatch.is_disabled || !dispatch.writes(texture) {
            continue;
        }
        if !own.has_probes() || own.rewritten.is_partly_unknown {
            return None;
        }
        let is_store = |probe: &&Probe| match &probe.function {
            Function::Texel(call) => {
                workload.counterpart(id, call.resource) == texture && call.texel.is_none()
            }
            _ => false,
        };
        stores.extend(
            own.rewritten
                .probes
                .iter()
                .filter(is_store)
                .map(|probe| (id, probe)),
        );
    }
    Some(stores)
}

/// Returns the severity and the message for a texture's unwritten texels, and the dispatch to blame
/// if there is one. Returns `None` if every texel was written.
fn explain(
    instrumented: &Instrumented,
    id: ResourceId,
    stores: &[(DispatchId, &Probe)],
    coverage: &Coverage,
) -> Option<(Severity, Option<DispatchId>, String)> {
    let (workload, size) = (&instrumented.workload, coverage.size);
    let (name, axes) = (&workload.resources[id].name, axes_of(size));
    let fact = format!(
        "{} unwritten in {name}, of {}. The first is {}.",
        counted(coverage.count, "texel is", "texels are"),
        number(coverage.count + coverage.written),
        tuple(&coordinates(coverage.first?, size)[..axes]),
    );
    let too_small = stores.iter().find_map(|&(writer, _)| {
        let grid = instrumented.dispatches[writer].grid;
        let needed = coverage.workgroups_needed_in_a_row(grid);
        Some((writer, needed.or_else(|| coverage.workgroups_needed(grid))?))
    });
    // If others write to the texture too, covering a part may be meant. Rounding down never is.
    let is_rounded_down = |&(writer, needed): &(DispatchId, [u32; 3])| {
        let grid = instrumented.dispatches[writer].grid;
        (0..3).all(|axis| {
            let (has, is_ragged) = (
                grid.workgroups[axis],
                size[axis] % grid.workgroup_size[axis] > 0,
            );
            needed[axis] == has || needed[axis] == has + 1 && is_ragged
        })
    };
    if workload.resources[id].is_written_elsewhere
        && !too_small.as_ref().is_some_and(is_rounded_down)
    {
        return None;
    }
    let swapping = DispatchId::find(&workload.dispatches, |it| it.swaps(id));
    Some(match (too_small, swapping) {
        (Some((writer, needed)), _) => {
            let dispatch = &workload.dispatches[writer];
            let axes = axes.max(axes_of(needed));
            let message = format!(
                "{fact} {} runs {} workgroups, and {} would cover them all. Round the count up{}.",
                dispatch.entry,
                extent(&dispatch.workgroups[..axes]),
                extent(&needed[..axes]),
                if workload.shader_of(writer).can_annotate {
                    format!(", or use @over({name})")
                } else {
                    String::new()
                },
            );
            (Severity::Warning, Some(writer), message)
        }
        (None, Some(writer)) => {
            let message = format!(
                "{fact} {} swaps two textures, so a texel that it skips is left stale. Store every \
                 texel, or read through @from({name}, copy).",
                workload.dispatches[writer].entry
            );
            (Severity::Warning, Some(writer), message)
        }
        (None, None) => (
            Severity::Info,
            None,
            format!("{fact} They keep what they held at the start."),
        ),
    })
}
