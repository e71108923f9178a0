//! Lays out the shadow memory in which one dispatch's races are found: a cell for each texel or
//! scalar that could race.
//!
//! A cell has a word for the workgroups that touch its location, since nothing orders those. If the
//! entry has the memory's barrier, it has another for the invocations that do so between two of
//! them. Cells that do not fit one buffer are watched a window at a time, in several runs.

use super::check::Rewritten;
use super::grid::Grid;
use super::probe::{AccessKind, MOST_LOCATIONS, Memory, Variable, VariableId};

/// The most windows that shadow memory may be split into. Each window costs a run of all the
/// frames.
const MOST_WINDOWS: u64 = 32;
/// The extra words in a cell when races are counted: one for its marks, one for its last value.
pub const DETAIL_WORDS: u32 = 2;
const MOST_CELL_WORDS: u64 = 2 + DETAIL_WORDS as u64;

#[derive(Default)]
pub struct Shadows {
    /// For each variable, the index of its first cell, or `None` if it is not watched for races.
    pub first_cells: Vec<Option<u32>>,
    pub cell_words: u32,
    /// How many cells one run can watch.
    pub cells: u32,
    pub windows: u32,
}

impl Shadows {
    /// Lays out cells for the `watched` variables, in at most `room` words at a time.
    pub fn new(
        entry: &Rewritten,
        grid: Grid,
        watched: &[VariableId],
        extra_words: u32,
        room: u64,
    ) -> Self {
        let (mut first_cells, mut all, mut owner_words) = (vec![None; entry.variables.len()], 0, 1);
        for &id in watched {
            let variable = &entry.variables[id];
            first_cells[id] = Some(all as u32);
            all += cells_of(variable, grid);
            if variable.memory != Memory::Workgroup && entry.barriers[variable.memory as usize] {
                owner_words = 2;
            }
        }
        let cell_words = owner_words + extra_words;
        let cells = all.min(room / u64::from(cell_words));
        Self {
            first_cells,
            cell_words,
            cells: cells as u32,
            windows: all.div_ceil(cells.max(1)) as u32,
        }
    }

    pub fn words(&self) -> u32 {
        self.cells * self.cell_words
    }
}

fn cells_of(variable: &Variable, grid: Grid) -> u64 {
    match variable.memory {
        Memory::Workgroup => variable.locations.saturating_mul(grid.workgroup_count()),
        Memory::Storage | Memory::Texture => variable.locations,
    }
}

/// Splits the variables that could race into two lists: those that there is room to watch, and
/// those that are too large.
pub fn choose_watched(
    entry: &Rewritten,
    grid: Grid,
    room: u64,
) -> (Vec<VariableId>, Vec<VariableId>) {
    let mut flags = vec![0; entry.variables.len()];
    for access in entry.probes.iter().filter_map(|probe| probe.access) {
        flags[access.variable] |= access.kind.flags();
    }
    let mut left = MOST_LOCATIONS.min(MOST_WINDOWS * (room / MOST_CELL_WORDS));
    VariableId::enumerate(&entry.variables)
        .map(|(id, _)| id)
        .filter(|&id| flags[id] == AccessKind::CONFLICT && !entry.is_partly_unknown)
        .partition(|&id| {
            let rest = left.checked_sub(cells_of(&entry.variables[id], grid));
            rest.inspect(|&rest| left = rest).is_some()
        })
}
