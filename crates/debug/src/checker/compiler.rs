//! Compiles each entry's probes as a module of its own, so that one that fails takes no other along.

use std::cell::RefCell;
use std::rc::Rc;

use texelpad_gpu::{CompileError, Compiling, Gpu, Pipelines};
use texelpad_instrument::{InstrumentedModule, InstrumentedShader, Records};
use texelpad_shader::EntryId;
use texelpad_wgsl::diagnostic::Fault;
use texelpad_wgsl::order::sort_by_key;

/// Checking the same shader again then compiles nothing.
const MODULES_KEPT: usize = 16;

/// An entry that the browser would not compile, with what it said.
pub type Refusal = (EntryId, Fault);

#[derive(Default)]
pub struct Compiler {
    /// The latest is last.
    kept: RefCell<Vec<Rc<Pipelines>>>,
}

impl Compiler {
    pub async fn compile(
        &self,
        gpu: &Gpu,
        instrumented: &InstrumentedShader,
        records: &Records,
    ) -> Result<Rc<Pipelines>, Refusal> {
        let modules = instrumented.modules(records);
        let start = |module| self.start(gpu, instrumented, module);
        // Whatever the browser refuses is in the messages too.
        let (started, _) = gpu.watch(|| modules.iter().map(start).collect::<Vec<_>>());
        let mut places = Vec::new();
        for (module, compiling) in modules.iter().zip(started) {
            let blame = |(index, fault): Refusal| (module.entries[index].0, fault);
            let compiling = compiling.map_err(|fault| blame((EntryId(0), fault)))?;
            let pipelines = self.keep(
                compiling
                    .finish()
                    .await
                    .map_err(CompileError::cause)
                    .map_err(blame)?,
            );
            let entries = module.entries.iter().enumerate();
            places.extend(entries.map(|(index, &(entry, _))| (entry, pipelines.clone(), index)));
        }
        sort_by_key(&mut places, |&(entry, ..)| entry);
        let joined = Pipelines::joined(
            places
                .iter()
                .map(|(_, pipelines, index)| (&**pipelines, *index)),
        );
        joined.map_err(|fault| (EntryId(0), fault))
    }

    fn start(
        &self,
        gpu: &Gpu,
        instrumented: &InstrumentedShader,
        module: &InstrumentedModule,
    ) -> Result<Compiling, Fault> {
        let kept = self.kept.borrow();
        let previous = kept.iter().find(|kept| kept.code() == module.wgsl);
        let entries = module
            .entries
            .iter()
            .map(|(id, name)| (name.as_str(), &instrumented.plan.passes[*id]));
        Compiling::of_entries(
            gpu,
            &module.wgsl,
            entries,
            &instrumented.constants(),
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
