//! Puts together the WGSL modules that one run of a check compiles.

use std::collections::HashMap;

use super::emit::{self, Size};
use super::instrumented::groups_sharing_a_module;
use super::{DispatchId, Instrumented, Records};

/// One module for the browser to compile.
pub struct InstrumentedModule {
    pub wgsl: String,
    /// The values of overrides, by the keys that they have in this module.
    pub constants: Vec<(String, f64)>,
    /// The dispatches that run this module, each with the name that its entry has in it.
    pub entries: Vec<(DispatchId, String)>,
    sizes: Vec<Size>,
}

impl InstrumentedModule {
    pub fn size_count(&self) -> usize {
        self.sizes.len()
    }

    /// Returns the words that a dispatch which takes sizes needs in its uniform to run this module.
    pub fn sizes_of(&self, all: &Instrumented, records: &Records, id: DispatchId) -> Vec<u32> {
        Vec::from_iter(self.sizes.iter().map(|size| size.of(all, records, id)))
    }
}

impl Instrumented {
    /// Generates the modules for a run of all the dispatches. Those that record no faults share
    /// their shader's uninstrumented code.
    pub fn modules(&self, records: &Records) -> Vec<InstrumentedModule> {
        let workload = &self.workload;
        let all = DispatchId::enumerate(&records.dispatches);
        let plain = all.filter(|(_, own)| !own.is_wanted()).map(|(id, _)| id);
        let mut modules = self.recording_modules(records);
        for group in groups_sharing_a_module(workload, plain) {
            let names = &workload.shader_of(group[0]).names;
            let entry = |&id: &DispatchId| (id, names.renamed(&workload.dispatches[id].entry));
            modules.push(InstrumentedModule {
                entries: group.iter().map(entry).collect(),
                ..self.plain_module(group[0])
            });
        }
        modules
    }

    /// Generates the modules of the dispatches that record faults. In a survey, the dispatches of
    /// one pipeline share a module. Otherwise each has its own.
    pub fn recording_modules(&self, records: &Records) -> Vec<InstrumentedModule> {
        let (mut modules, mut positions) = (Vec::new(), HashMap::new());
        for (id, own) in DispatchId::enumerate(&records.dispatches) {
            if !own.is_wanted() {
                continue;
            }
            let names = &self.workload.shader_of(id).names;
            let first = own
                .alarms
                .map_or(id, |_| self.workload.first_of_pipeline(id));
            // A variable that is too large to watch has no code to watch it.
            let key = (first, &self.dispatches[id].watched);
            let position = *positions.entry(key).or_insert_with(|| {
                let (appendix, sizes) = emit::appendix(self, records, id);
                let plain = self.plain_module(id);
                modules.push(InstrumentedModule {
                    wgsl: format!("{}\n{}", plain.wgsl, names.spelled(&appendix)),
                    sizes,
                    ..plain
                });
                modules.len() - 1
            });
            (modules[position].entries).push((id, names.spelled("$entry")));
        }
        modules
    }

    /// Returns a dispatch's shader and constants, with no probes and no entries yet.
    fn plain_module(&self, id: DispatchId) -> InstrumentedModule {
        let shader = self.workload.shader_of(id);
        InstrumentedModule {
            wgsl: shader.code.wgsl().into(),
            constants: (shader.names).renamed_keys(&self.workload.dispatches[id].constants),
            entries: Vec::new(),
            sizes: Vec::new(),
        }
    }
}
