//! Lays out the shadow memory in which one dispatch's races are found: a cell for each texel or
//! scalar that could race, which records who accessed it.
//!
//! A cell has a word for the workgroups that touch its location, since nothing orders those. If the
//! entry point has a barrier for that kind of memory, a second word is for the invocations that
//! touch it between two barriers. If the cells do not fit one buffer, the shader runs several
//! times, and each run covers one range (a window) of them.

use super::check::Rewritten;
use super::grid::Grid;
use super::probe::{AccessKind, MOST_LOCATIONS, Memory, Variable, VariableId};

/// The most ranges that memory locations may be split into, when the race detector cannot track
/// them all at once. Each range costs a run of all the frames.
const MOST_WINDOWS: u64 = 32;
/// The extra words that the race detector keeps for each memory location when it counts races: one
/// for flags that say what has been counted, and one for the last value written.
pub const DETAIL_WORDS: u32 = 2;
const MOST_CELL_WORDS: u64 = 2 + DETAIL_WORDS as u64;

#[derive(Default)]
pub struct Shadows {
    /// For each variable, the index of its first cell (the race detector's record of one texel or
    /// scalar), or `None` if it is not checked for races.
    pub first_cells: Vec<Option<u32>>,
    pub cell_words: u32,
    /// How many texels or scalars the race detector can track in one run.
    pub cells: u32,
    pub windows: u32,
}

impl Shadows {
    /// Lays out the race detector's memory, with a cell for each texel or scalar of the `watched`
    /// variables. One run uses at most `room` words, and each cell gets `extra_words` more.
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
