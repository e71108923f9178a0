//! Writes the WGSL of the race detector: a function for each watched variable, which notes an
//! access in that variable's shadow memory, and the calls of those functions.

use std::collections::BTreeSet;

use texelpad_wgsl::eval::Layout;

use super::{Emitter, Size, words};
use crate::check::Rewritten;
use crate::grid::OWNER_BITS;
use crate::probe::{AccessKind, Memory, ProbeId, Variable, VariableId};
use crate::records::{Alarm, Slot};
use crate::shadows::DETAIL_WORDS;

/// Says for each variable whether all its accesses cover the same number of scalars. Two parts of a
/// value either nest or are apart, so such accesses overlap only if they start at the same scalar. A
/// survey then need watch no other.
pub(super) fn have_one_size(rewritten: &Rewritten) -> Vec<bool> {
    let mut sizes = vec![BTreeSet::new(); rewritten.variables.len()];
    for access in rewritten.probes.iter().filter_map(|probe| probe.access) {
        sizes[access.variable].insert(access.scalars);
    }
    sizes.iter().map(|sizes| sizes.len() == 1).collect()
}

impl Emitter<'_> {
    /// Returns the statements that tell the race detector of a probe's memory access, if that
    /// memory is checked for races. For a texture, `texel` is WGSL for the texel's index. `value`
    /// is WGSL for what a write stores.
    pub(super) fn visits(
        &self,
        id: ProbeId,
        texel: Option<&str>,
        ty: &Layout,
        value: &str,
    ) -> String {
        let is_watched = |variable: VariableId| self.own.shadows.first_cells[variable].is_some();
        let Some(access) = self.entry.rewritten.probes[id]
            .access
            .filter(|it| is_watched(it.variable))
        else {
            return String::new();
        };
        let mut rest = format!("{}u", access.kind.flags());
        if let Some(sighting) = self.own.sightings.get(id.0).copied().flatten() {
            rest += &format!(", {sighting}u, {}", hash(access.kind, ty, value));
        }
        let (variable, first) = (
            access.variable.0,
            texel.map_or(access.location.wgsl(), String::from),
        );
        let is_coarse = self.is_survey() && self.has_one_size[access.variable];
        match if is_coarse { 1 } else { access.scalars } {
            1 => format!("$visit{variable}({first}, {rest});"),
            scalars => format!(
                "for (var $n = 0u; $n < {scalars}u; $n++) {{ $visit{variable}({first} + $n, \
                 {rest}); }}"
            ),
        }
    }

    /// Declares a WGSL function for each variable that is checked for races. The function logs one
    /// access to that variable, and reports a race with an earlier access.
    pub(super) fn visitors(&self) -> String {
        let first_cells = &self.own.shadows.first_cells;
        VariableId::enumerate(&self.entry.rewritten.variables)
            .filter(|&(id, _)| first_cells[id].is_some())
            .map(|(id, variable)| self.visitor(id, variable))
            .collect()
    }

    fn visitor(&self, id: VariableId, variable: &Variable) -> String {
        let [first_cell, locations, cells] =
            [Size::FirstCell(id), Size::Locations(id), Size::Cells].map(|it| self.size(it));
        let location = match variable.memory {
            Memory::Workgroup => format!("($invocation >> $LANE_BITS) * {locations} + at"),
            Memory::Storage | Memory::Texture => "at".into(),
        };
        let (parameters, record) = match self.own.races.get(id.0).copied().flatten() {
            Some(slot) => (", sighting: u32, hash: u32", self.details(slot)),
            None => ("", self.raise(Alarm::Race(id), "$is_race(seen)")),
        };
        format!(
            "fn $visit{number}(at: u32, flags: u32{parameters}) {{
               let location = {location};
               let cell = {first_cell} + location - $window;
               let epoch = {epoch};
               if (at < {locations}) & (cell < {cells}) {{
                 let word = {start}u + cell * {cell_words}u;
                 {touch}
                 {record}
               }}
             }}\n",
            number = id.0,
            epoch = self.epoch(variable.memory),
            start = self.records.shadows_start,
            cell_words = self.own.shadows.cell_words,
            touch = self.touch(variable.memory),
        )
    }

    /// Returns statements that log an access in the race detector's shadow memory. They declare
    /// `seen`: the combined read and write flags of all the accesses to the same scalar or texel
    /// that no barrier separates from this one.
    fn touch(&self, memory: Memory) -> String {
        let lane = "($invocation & ((1u << $LANE_BITS) - 1u))";
        let within = |word| format!("$touch({word}, epoch, {lane}, $LANE_BITS, flags)");
        let across = |owner| format!("$touch(word, 1u, {owner}, {OWNER_BITS}u, flags)");
        match memory {
            Memory::Workgroup => format!("let seen = {};", within("word")),
            // Each scalar or texel has two words of shadow memory here. The first finds races
            // between workgroups, and the second those within one. Another workgroup may overwrite
            // the second, but then the first already shows the race.
            _ if self.has_barrier(memory) => format!(
                "let across = {}; let seen = select({}, across, $is_race(across));",
                across(format!("$invocation - {lane}")),
                within("word + 1u"),
            ),
            _ => format!("let seen = {};", across("$invocation".into())),
        }
    }

    /// Returns the statements that write the details of a race to its slot (its words in the
    /// checker's output buffer). They are for the second run, after a first has found the race.
    fn details(&self, Slot { start, texels }: Slot) -> String {
        let marks = self.own.shadows.cell_words - DETAIL_WORDS;
        let mark = texels.map_or(String::new(), |bitmap| {
            format!("$set_bit({bitmap}u, location);")
        });
        format!(
            "if $is_race(seen) {{
               let is_new = $mark({start}u, word + {marks}u, $RACED);
               if $is_first({start}u) {{ {mark} $note_race({start}u, is_new, location, epoch, seen); }}
             }}
             if $is_watching({start}u) {{ $sight({start}u, sighting, location, epoch); }}
             if flags != 0u {{ $compare({start}u, word + {marks}u, epoch, hash); }}"
        )
    }
}

/// Returns WGSL for a hash of a written value, which tells whether racing writes store the same.
fn hash(kind: AccessKind, ty: &Layout, value: &str) -> String {
    let mut words = words::of(value, ty);
    if kind != AccessKind::Write || words.is_empty() {
        return "$UNLIKE_ANY".into();
    }
    words.resize(4, "0u".into());
    format!("$hash(vec4({}))", words.join(", "))
}
