//! Compiles each entry's probes as a module of its own, so that one that fails takes no other along.

use std::cell::RefCell;
use std::rc::Rc;

use crate::debug::{Probed, Records};
use crate::diagnostic::{Code, Fault, Severity};
use crate::gpu::{CompileError, Compiling, Gpu, Pipelines};
use crate::shader::EntryId;

/// Checking the same shader again then compiles nothing.
const MODULES_KEPT: usize = 16;

/// An entry that the browser would not compile, with what it said.
pub type Refusal = (EntryId, Fault);

#[derive(Default)]
pub struct Compiler {
    /// Each has one pipeline. The latest is last.
    kept: RefCell<Vec<Rc<Pipelines>>>,
}

impl Compiler {
    pub async fn compile(
        &self,
        gpu: &Gpu,
        probed: &Probed,
        records: &Records,
    ) -> Result<Rc<Pipelines>, Refusal> {
        let constants = probed.constants();
        // Whatever the browser refuses is in the messages too.
        let (started, _) = gpu.watch(|| {
            let start = |(id, pass)| {
                let (code, entry) = probed.code(records, id);
                let kept = self.kept.borrow();
                let previous = kept.iter().rfind(|kept| kept.code() == code);
                Compiling::of_entries(
                    gpu,
                    &code,
                    [(entry.as_str(), pass)],
                    &constants,
                    previous.map(Rc::as_ref),
                )
                .map_err(|fault| (id, fault))
            };
            EntryId::enumerate(&probed.plan.passes)
                .map(start)
                .collect::<Result<Vec<_>, _>>()
        });
        let mut compiled = Vec::new();
        for (index, compiling) in started?.into_iter().enumerate() {
            let pipelines = compiling.finish().await;
            compiled.push(Rc::new(
                pipelines.map_err(|error| (EntryId(index), complaint(error)))?,
            ));
        }
        let mut kept = self.kept.borrow_mut();
        kept.retain(|old| compiled.iter().all(|new| new.code() != old.code()));
        kept.extend(compiled.iter().cloned());
        let excess = kept.len().saturating_sub(MODULES_KEPT);
        kept.drain(..excess);
        let none = || (EntryId(0), Code::NoEntry.fault("The shader has no entry."));
        Pipelines::joined(&compiled).map(Rc::new).ok_or_else(none)
    }
}

fn complaint(error: CompileError) -> Fault {
    match error {
        CompileError::Pipeline(_, fault) => fault,
        CompileError::Module(messages) => messages
            .into_iter()
            .find(|(severity, _)| *severity == Severity::Error)
            .map_or_else(
                || Code::Compiler.fault("It gave no reason."),
                |(_, fault)| fault,
            ),
    }
}
