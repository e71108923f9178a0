//! Finds which pass layers each entry can touch, so that no other is allocated or copied.

use crate::shader::cursor::Cursor;
use crate::shader::parts::indexed_by;
use crate::shader::program::*;
use crate::shader::syntax::{Keyword, Module};

const LAYERS: u32 = 4;
const ALL: u32 = (1 << LAYERS) - 1;
const READS: usize = 0;
const WRITES: usize = 1;

/// What one function does by itself.
#[derive(Default)]
struct Summary {
    /// A bit for each layer that it reads, and for each that it writes.
    masks: [u32; 2],
    callees: Vec<usize>,
}

pub fn narrow(module: &Module, program: &mut Program, [width, height]: [u32; 2]) {
    let Ok(pass_out) = program.binding_named("pass_out") else { return };
    let summarize = |body| {
        let mut summary = Summary::default();
        summary.scan(module, body);
        summary
    };
    let summaries: Vec<Summary> = module.declarations.iter().map(|declaration| summarize(declaration.value)).collect();
    let mut touched = 1;
    for entry in &mut program.entries {
        let masks = reached(&summaries, module.find(&entry.name).map(|(index, _)| index));
        touched |= masks[READS] | masks[WRITES];
        for used in &mut entry.uses {
            match program.bindings[used.binding].name.as_str() {
                "pass_in" => used.access.reads = masks[READS],
                "pass_out" => used.access.writes = masks[WRITES],
                _ => {}
            }
        }
    }
    if let BindingKind::Texture(texture) = &mut program.bindings[pass_out].kind {
        texture.size = Size::Fixed { width, height: Some(height), depth: Some(touched.ilog2() + 1) };
    }
}

fn reached(summaries: &[Summary], entry: Option<usize>) -> [u32; 2] {
    let (mut masks, mut is_seen, mut pending) = ([0; 2], vec![false; summaries.len()], Vec::from_iter(entry));
    while let Some(function) = pending.pop() {
        if !std::mem::replace(&mut is_seen[function], true) {
            masks = [READS, WRITES].map(|kind| masks[kind] | summaries[function].masks[kind]);
            pending.extend(&summaries[function].callees);
        }
    }
    masks
}

impl Summary {
    fn scan(&mut self, module: &Module, mut body: Cursor) {
        while !body.is_empty() {
            let name = body.advance();
            let arguments = { body }.group("(").unwrap_or_default();
            let first = arguments.peek();
            let (kind, position) = match (name, first) {
                ("passLoad" | "passSampleLevelBilinearRepeat", _) => (READS, 0),
                ("passStore", _) => (WRITES, 0),
                ("textureLoad", "pass_in") => (READS, 2),
                ("textureSampleLevel", "pass_in") => (READS, 3),
                ("textureStore", "pass_out") => (WRITES, 2),
                ("textureDimensions", "pass_in" | "pass_out") => {
                    body.group("(");
                    continue;
                }
                ("pass_in", _) => (READS, usize::MAX),
                ("pass_out", _) => (WRITES, usize::MAX),
                _ => {
                    self.callees.extend(
                        module.find(name).filter(|(_, found)| found.keyword == Keyword::Fn).map(|(index, _)| index),
                    );
                    continue;
                }
            };
            let layers = arguments.list().get(position).map_or(ALL, |&layer| indexed_by(layer));
            // A layer that is past the last may be clamped to any.
            self.masks[kind] |= if layers > ALL { ALL } else { layers };
            if name.starts_with("texture") {
                // The texture's own name is accounted for.
                body.advance();
                body.advance();
            }
        }
    }
}
