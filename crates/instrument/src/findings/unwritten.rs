//! Finds the texels that no frame wrote, and whether the dispatch is to blame.

use texelpad_plan::ResourceId;
use texelpad_shader::EntryId;
use texelpad_wgsl::diagnostic::{Code, Severity};

use super::coverage::Coverage;
use super::wording::{axes_of, counted, extent, number, tuple};
use super::{Finding, Report, Texels};
use crate::grid::coordinates;
use crate::probe::{Function, Probe};
use crate::{InstrumentedShader, Readings, Records};

pub fn add_findings(
    instrumented: &InstrumentedShader,
    survey: &Records,
    readings: &Readings,
    report: &mut Report,
) {
    for (id, resource) in ResourceId::enumerate(&instrumented.plan.resources) {
        let (Some(descriptor), Some(stores)) = (resource.descriptor(), stores_to(instrumented, id))
        else {
            continue;
        };
        let declared = &instrumented.declarations[id];
        let is_allowed = |&(_, probe): &(EntryId, &Probe)| {
            instrumented
                .allowances
                .on(probe.place)
                .contains(&Code::Unwritten)
        };
        let Some(&(entry, store)) = stores.first() else {
            continue;
        };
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
            report.leave(place, reason);
            continue;
        };
        // A dialect's texture has layers that the author never asked for.
        let spares_layers = declared.place.is_empty() && descriptor.size[2] > 1;
        let [once, each_frame] =
            [written.once, written.each_frame].map(|start| readings.bitmap(start, descriptor.size));
        let by_any = once.iter().zip(&each_frame).map(|(a, b)| a | b);
        let mut coverage = Coverage::of(by_any.collect(), descriptor.size, spares_layers);
        if coverage.count == 0 && written.once != written.each_frame {
            // What a seed wrote is in only one of the two textures that swap.
            coverage = Coverage::of(each_frame, descriptor.size, spares_layers);
        }
        if let Some((severity, blamed, message)) = explain(instrumented, id, &stores, &coverage) {
            report.findings.push(Finding {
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
                    place,
                    blamed.unwrap_or(entry),
                    message,
                )
            });
        }
    }
}

/// `None` if there may be others.
fn stores_to(
    instrumented: &InstrumentedShader,
    texture: ResourceId,
) -> Option<Vec<(EntryId, &Probe)>> {
    let mut stores = Vec::new();
    for (id, pass) in EntryId::enumerate(&instrumented.plan.passes) {
        let entry = &instrumented.entries[id];
        if pass.repeat == 0 || !pass.writes.contains(&texture) {
            continue;
        }
        if !entry.has_probes() || entry.rewritten.is_partly_unknown {
            return None;
        }
        let is_store = |probe: &&Probe| match &probe.function {
            Function::Texel(call) => call.resource == texture && call.texel.is_none(),
            _ => false,
        };
        stores.extend(
            entry
                .rewritten
                .probes
                .iter()
                .filter(is_store)
                .map(|probe| (id, probe)),
        );
    }
    Some(stores)
}

/// `None` if all is written. It names an entry where one is to blame.
fn explain(
    instrumented: &InstrumentedShader,
    id: ResourceId,
    stores: &[(EntryId, &Probe)],
    coverage: &Coverage,
) -> Option<(Severity, Option<EntryId>, String)> {
    let (plan, size) = (&instrumented.plan, coverage.size);
    let (name, axes) = (&plan.resources[id].name, axes_of(size));
    let fact = format!(
        "{} unwritten in {name}, of {}. The first is {}.",
        counted(coverage.count, "texel is", "texels are"),
        number(coverage.count + coverage.written),
        tuple(&coordinates(coverage.first?, size)[..axes]),
    );
    let too_small = stores.iter().find_map(|&(entry, _)| {
        let grid = instrumented.entries[entry].grid;
        let needed = coverage.workgroups_needed_in_a_row(grid);
        Some((entry, needed.or_else(|| coverage.workgroups_needed(grid))?))
    });
    let swapping = EntryId::find(&plan.passes, |pass| pass.swaps.contains(&id));
    Some(match (too_small, swapping) {
        (Some((entry, needed)), _) => {
            let pass = &plan.passes[entry];
            let axes = axes.max(axes_of(needed));
            let message = format!(
                "{fact} {} runs {} workgroups, and {} would cover them all. Round the count up{}.",
                pass.entry,
                extent(&pass.workgroups[..axes]),
                extent(&needed[..axes]),
                if instrumented.can_annotate {
                    format!(", or use @over({name})")
                } else {
                    String::new()
                },
            );
            (Severity::Warning, Some(entry), message)
        }
        (None, Some(entry)) => {
            let message = format!(
                "{fact} {} swaps two textures, so a texel that it skips is left stale. Store every \
                 texel, or read through @from({name}, copy).",
                plan.passes[entry].entry
            );
            (Severity::Warning, Some(entry), message)
        }
        (None, None) => (
            Severity::Info,
            None,
            format!("{fact} They keep what they held at the start."),
        ),
    })
}
