//! Finds the texels that no frame wrote, and whether the dispatch is to blame.

use super::wording::{axes_of, counted, extent, number, tuple};
use super::{Finding, Report, Texels};
use crate::debug::grid::{Grid, coordinates};
use crate::debug::probe::{Function, Probe};
use crate::debug::{Probed, Readings, Records};
use crate::diagnostic::{Code, Severity};
use crate::plan::ResourceId;
use crate::shader::EntryId;

pub fn add_findings(probed: &Probed, survey: &Records, readings: &Readings, report: &mut Report) {
    for (id, resource) in ResourceId::enumerate(&probed.plan.resources) {
        let (Some(descriptor), Some(stores)) = (resource.descriptor(), stores_to(probed, id))
        else {
            continue;
        };
        let declared = &probed.declarations[id];
        let is_allowed = |&(_, probe): &(EntryId, &Probe)| {
            probed.allowances.on(probe.place).contains(&Code::Unwritten)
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
        let Some(start) = survey.written[id] else {
            let reason = format!(
                "{} was not checked for unwritten texels: it is past the checker's memory limit.",
                resource.name
            );
            report.leave(place, reason);
            continue;
        };
        // A dialect's texture has layers that the author never asked for.
        let spares_layers = declared.place.is_empty() && descriptor.size[2] > 1;
        let coverage = Coverage::of(
            readings.bitmap(start, descriptor.size),
            descriptor.size,
            spares_layers,
        );
        if let Some((severity, blamed, message)) = explain(probed, id, &stores, &coverage) {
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
fn stores_to(probed: &Probed, texture: ResourceId) -> Option<Vec<(EntryId, &Probe)>> {
    let mut stores = Vec::new();
    for (id, pass) in EntryId::enumerate(&probed.plan.passes) {
        let entry = &probed.entries[id];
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

struct Coverage {
    size: [u32; 3],
    unwritten: Vec<u32>,
    /// Of the unwritten texels.
    count: u64,
    first: Option<u32>,
    /// Of the least box at the origin that has all the written ones.
    reach: [u32; 3],
    written: u64,
}

impl Coverage {
    fn of(written: Vec<u32>, size: [u32; 3], spares_layers: bool) -> Self {
        let [width, height, depth] = size;
        let mut coverage = Self {
            size,
            unwritten: vec![0; written.len()],
            count: 0,
            first: None,
            reach: [0; 3],
            written: written
                .iter()
                .map(|word| u64::from(word.count_ones()))
                .sum(),
        };
        if coverage.written == size.map(u64::from).iter().product() {
            return coverage;
        }
        let is_written = |texel: &u32| written[*texel as usize / 32] >> (texel % 32) & 1 == 1;
        for layer in 0..depth {
            let texels = layer * width * height..(layer + 1) * width * height;
            if spares_layers && !texels.clone().any(|texel| is_written(&texel)) {
                coverage.reach[2] = depth;
                continue;
            }
            texels.for_each(|texel| coverage.add(texel, is_written(&texel)));
        }
        coverage
    }

    fn add(&mut self, texel: u32, is_written: bool) {
        if is_written {
            for (reach, at) in self.reach.iter_mut().zip(coordinates(texel, self.size)) {
                *reach = (*reach).max(at + 1);
            }
        } else {
            self.unwritten[texel as usize / 32] |= 1 << (texel % 32);
            self.count += 1;
            self.first.get_or_insert(texel);
        }
    }

    /// The workgroups that would cover the texture, if the writes stop just where this grid does.
    fn workgroups_needed(&self, grid: Grid) -> Option<[u32; 3]> {
        let is_box_full = self.written == self.reach.map(u64::from).iter().product();
        let mut needed = grid.workgroups;
        for (axis, workgroups) in needed.iter_mut().enumerate() {
            let (reach, size, invocations) = (self.reach[axis], self.size[axis], grid.reach(axis));
            if invocations == 0 {
                *workgroups = size.div_ceil(grid.workgroup_size[axis]);
                continue;
            }
            let each = reach / *workgroups;
            // An invocation may write a tile. Then only a division that rounded down is recognised.
            let is_tiled =
                is_box_full && invocations > 1 && reach % invocations == 0 && size - reach < each;
            if is_tiled || reach == invocations && (is_box_full || invocations > 1) {
                *workgroups = size.div_ceil(each);
            }
        }
        (needed != grid.workgroups).then_some(needed)
    }
}

/// `None` if all is written. It names an entry where one is to blame.
fn explain(
    probed: &Probed,
    id: ResourceId,
    stores: &[(EntryId, &Probe)],
    coverage: &Coverage,
) -> Option<(Severity, Option<EntryId>, String)> {
    let (plan, size) = (&probed.plan, coverage.size);
    let (name, axes) = (&plan.resources[id].name, axes_of(size));
    let fact = format!(
        "{} unwritten in {name}, of {}. The first is {}.",
        counted(coverage.count, "texel is", "texels are"),
        number(coverage.count + coverage.written),
        tuple(&coordinates(coverage.first?, size)[..axes]),
    );
    let too_small = stores.iter().find_map(|&(entry, _)| {
        Some((
            entry,
            coverage.workgroups_needed(probed.entries[entry].grid)?,
        ))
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
                if probed.can_annotate {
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
