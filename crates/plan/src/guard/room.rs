//! Checks whether a shader leaves room within the device's limits for the loop guard's binding and
//! workgroup memory.

use texelpad_shader::{Entry, EntryId, Program};
use texelpad_texture::capabilities::{Capabilities, Limit};

use crate::bindings_counted;

/// The workgroup memory taken by the one `u32` through which a workgroup agrees to leave an endless
/// loop. WebGPU rounds each workgroup variable up to 16 bytes.
const VOTE_BYTES: u64 = 16;

/// Which extra resources, for the code that stops endless loops, can be added to every entry point
/// that needs that code without exceeding the device's limits.
pub struct Room {
    pub has_storage_buffer: bool,
    pub has_storage_texture: bool,
    pub has_workgroup_memory: bool,
}

impl Room {
    pub fn in_entries(entries: &[EntryId], program: &Program, device: &Capabilities) -> Self {
        let all_fit = |limit, need: &dyn Fn(&Entry) -> u64| {
            entries
                .iter()
                .all(|&id| need(&program.entries[id]) <= device.limit(limit))
        };
        let one_more_fits =
            |limit| all_fit(limit, &|entry| bindings_counted(program, entry, limit) + 1);
        Self {
            has_storage_buffer: one_more_fits(Limit::STORAGE_BUFFERS),
            has_storage_texture: one_more_fits(Limit::STORAGE_TEXTURES),
            has_workgroup_memory: all_fit(Limit::WORKGROUP_STORAGE, &|entry| {
                entry.workgroup_bytes.saturating_add(VOTE_BYTES)
            }),
        }
    }
}
