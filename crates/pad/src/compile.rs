//! Asks the browser what it makes of some code. It is the judge of WGSL, so its words are the ones
//! shown.

use texelpad_gpu::{Gpu, Message, has_error, has_language_extension, messages_for};
use texelpad_plan::guard::Guard;
use texelpad_shader::Program;
use texelpad_wgsl::diagnostic::{Diagnostic, Error, Fault, Severity};
use texelpad_wgsl::source::{Edit, MappedText, Source};
use texelpad_wgsl::syntax::{self, Module};

/// Each takes a compilation. The rest get the slow way out, which is always allowed.
const MOST_LOOPS_ASKED_ABOUT: usize = 32;

pub struct GuardedCode {
    pub code: String,
    /// About the shader as it was written.
    pub messages: Vec<Message>,
}

/// `code` is what the messages are about: the source's WGSL, with edits.
pub fn place_messages(source: &Source, code: &MappedText, messages: &[Message]) -> Vec<Diagnostic> {
    let place = |(severity, fault): &Message| {
        source.diagnostics(*severity, fault.clone().at(code.origin(fault.span).span))
    };
    messages.iter().flat_map(place).collect()
}

/// Our own fault, unless the browser finds an error too.
pub async fn browser_error_or(gpu: &Gpu, source: &Source, fault: Fault) -> Error {
    // Text that is past the lexer's limits could crash the browser's compiler.
    if syntax::lex(source.wgsl()).is_ok()
        && let Ok(messages) = messages_for(gpu, source.wgsl()).await
        && has_error(&messages)
    {
        return Error {
            diagnostics: place_messages(
                source,
                &MappedText::edited(source.wgsl(), Vec::new()),
                &messages,
            ),
        };
    }
    source.error(fault)
}

/// Adds a likely cause to the browser's errors, whose own words seldom name an extension.
pub fn with_lacking_extensions(mut error: Error, source: &Source, program: &Program) -> Error {
    for used in &program.extensions {
        if !used.is_stood_in_for() && !has_language_extension(&used.extension) {
            let fault = used.lacked_by("this browser lacks");
            error
                .diagnostics
                .extend(source.diagnostics(Severity::Warning, fault));
        }
    }
    error
}

/// The shader is first compiled as it was written, in `plain`, so that no message is about our
/// rewriting. `edits` are those that `plain` has. `None` if the browser takes no rewriting of it.
pub async fn guarded_code(
    gpu: &Gpu,
    source: &Source,
    module: &Module<'_>,
    plain: &MappedText,
    edits: &[Edit],
    guard: &Guard,
) -> Result<Option<GuardedCode>, Error> {
    let messages = messages_for(gpu, &plain.text).await?;
    if has_error(&messages) {
        return Err(Error {
            diagnostics: place_messages(source, plain, &messages),
        });
    }
    let rewriting = guard_rewriting(gpu, source.wgsl(), module, edits, guard).await;
    Ok(rewriting.map(|code| GuardedCode {
        code: code.text,
        messages,
    }))
}

/// The WGSL with `edits` and the guard's own, in the quickest form that the browser takes.
pub async fn guard_rewriting(
    gpu: &Gpu,
    wgsl: &str,
    module: &Module<'_>,
    edits: &[Edit],
    guard: &Guard,
) -> Option<MappedText> {
    let accepted = async |can_diverge: &dyn Fn(usize) -> bool| {
        let all_edits = [edits, &guard.edits(wgsl, module, can_diverge)].concat();
        let code = MappedText::edited(wgsl, all_edits);
        messages_for(gpu, &code.text)
            .await
            .is_ok_and(|messages| !has_error(&messages))
            .then_some(code)
    };
    let mut code = accepted(&|_| true).await;
    if code.is_none() {
        // Some loop decides whether a barrier is reached. Whether one does is independent of the
        // others.
        let mut can_diverge = Vec::new();
        for asked in 0..guard.loop_count().min(MOST_LOOPS_ASKED_ABOUT) {
            can_diverge.push(accepted(&|index| index == asked).await.is_some());
        }
        code = accepted(&|index| can_diverge.get(index) == Some(&true)).await;
    }
    code
}
