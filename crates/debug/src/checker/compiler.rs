//! Compiles each instrumented dispatch as a module of its own, so that if the browser refuses one,
//! the others can still be checked.

use std::cell::RefCell;
use std::rc::Rc;

use texelpad_gpu::{CompileError, Compiling, Gpu, Pipelines};
use texelpad_instrument::{DispatchId, Instrumented, InstrumentedModule, Records};
use texelpad_wgsl::diagnostic::Fault;

/// How many compiled modules are kept, so that checking the same shader again compiles nothing.
const MODULES_KEPT: usize = 16;

/// A dispatch that the browser would not compile, with what the browser said.
pub type Refusal = (DispatchId, Fault);

#[derive(Default)]
pub struct Compiler {
    /// The modules that were compiled most recently, oldest first.
    kept: RefCell<Vec<Rc<Pipelines>>>,
}

impl Compiler {
    pub async fn compile(
        &self,
        gpu: &Gpu,
        instrumented: &Instrumented,
        records: &Records,
    ) -> Result<Rc<Pipelines>, Refusal> {
        let modules = instrumented.modules(records);
        let started = self.start_all(gpu, instrumented, &modules, usize::MAX);
        let mut places = Vec::new();
        for (module, compiling) in modules.iter().zip(started) {
            let compiled = self.finish(compiling).await;
            let pipelines = compiled.map_err(|(index, fault)| (module.entries[index].0, fault))?;
            let entries = module.entries.iter().enumerate();
            places.extend(entries.map(|(index, &(id, _))| (id, pipelines.clone(), index)));
        }
        places.sort_by_key(|&(id, ..)| id);
        let joined = Pipelines::joined(
            places
                .iter()
                .map(|(_, pipelines, index)| (&**pipelines, *index)),
        );
        joined.map_err(|fault| (DispatchId(0), fault))
    }

    /// Starts to compile modules, each with the pipelines of its first `most_entries` dispatches.
    pub(crate) fn start_all(
        &self,
        gpu: &Gpu,
        instrumented: &Instrumented,
        modules: &[InstrumentedModule],
        most_entries: usize,
    ) -> Vec<Result<Compiling, Fault>> {
        let start = |module| self.start(gpu, instrumented, module, most_entries);
        // The result of the WebGPU error scope that `watch` opens is ignored, since waiting for
        // each compilation with `finish` reports the same errors.
        gpu.watch(|| modules.iter().map(start).collect()).0
    }

    /// Waits for a module. An error has the index of the entry that it is about.
    pub(crate) async fn finish(
        &self,
        started: Result<Compiling, Fault>,
    ) -> Result<Rc<Pipelines>, (usize, Fault)> {
        let compiled = started.map_err(|fault| (0, fault))?.finish().await;
        let pipelines = compiled.map_err(CompileError::cause);
        Ok(self.keep(pipelines.map_err(|(entry, fault)| (entry.0, fault))?))
    }

    fn start(
        &self,
        gpu: &Gpu,
        instrumented: &Instrumented,
        module: &InstrumentedModule,
        most_entries: usize,
    ) -> Result<Compiling, Fault> {
        let kept = self.kept.borrow();
        let previous = kept.iter().find(|kept| kept.code() == module.wgsl);
        let entries = module.entries.iter().take(most_entries).map(|(id, name)| {
            (
                name.as_str(),
                instrumented.workload.dispatches[*id].layout.clone(),
            )
        });
        Compiling::of_entries(
            gpu,
            &module.wgsl,
            entries,
            &module.constants,
            previous.map(Rc::as_ref),
        )
    }

    fn keep(&self, pipelines: Pipelines) -> Rc<Pipelines> {
        let (pipelines, mut kept) = (Rc::new(pipelines), self.kept.borrow_mut());
        kept.retain(|old| old.code() != pipelines.code());
        if kept.len() == MODULES_KEPT {
            kept.remove(0);
        }
        kept.push(pipelines.clone());
        pipelines
    }
}
