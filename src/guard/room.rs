//! Whether a shader has left the guard what it needs of the device.

use crate::capabilities::{Capabilities, Limit};
use crate::shader::{Binding, BindingKind, Entry, EntryId, Program, TextureClass};

/// WebGPU rounds each workgroup variable up to this.
const VOTE_BYTES: u64 = 16;

/// What every one of some entries can take besides its own.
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
        let one_more_fits = |limit, is_alike: fn(&Binding) -> bool| {
            all_fit(limit, &|entry| {
                let used = entry
                    .uses
                    .iter()
                    .map(|used| &program.bindings[used.binding]);
                1 + used.filter(|binding| is_alike(binding)).count() as u64
            })
        };
        Self {
            has_storage_buffer: one_more_fits(Limit::STORAGE_BUFFERS, is_storage_buffer),
            has_storage_texture: one_more_fits(Limit::STORAGE_TEXTURES, is_storage_texture),
            has_workgroup_memory: all_fit(Limit::WORKGROUP_STORAGE, &|entry| {
                entry.workgroup_bytes.saturating_add(VOTE_BYTES)
            }),
        }
    }
}

fn is_storage_buffer(binding: &Binding) -> bool {
    matches!(binding.kind, BindingKind::Buffer(_))
}

fn is_storage_texture(binding: &Binding) -> bool {
    binding
        .texture()
        .is_some_and(|texture| matches!(texture.class, TextureClass::Storage { .. }))
}
