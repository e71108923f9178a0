//! Has the browser compile a shader, and maps its messages back to the user's source. The browser
//! decides what is valid WGSL, so its messages are preferred to ours.

use texelpad_gpu::{Gpu, Message, has_error, has_language_extension, messages_for};
use texelpad_plan::guard::Guard;
use texelpad_shader::Program;
use texelpad_wgsl::diagnostic::{Diagnostic, Error, Fault, Severity};
use texelpad_wgsl::source::{Edit, MappedText, Source};
use texelpad_wgsl::syntax::{self, Module};

/// The most loops that are test-compiled to learn whether each invocation may break out on its own
/// when the loop runs too long, as each test costs a compilation. Any further loop gets a slower
/// exit that keeps control flow uniform, which is always valid.
const MOST_LOOPS_ASKED_ABOUT: usize = 32;

pub struct GuardedCode {
    pub code: String,
    /// The compiler's messages about the shader as the user wrote it, without the code that is
    /// added to stop endless loops.
    pub messages: Vec<Message>,
}

/// Maps the compiler's messages to places in the user's source. `code` is the edited WGSL that was
/// compiled.
pub fn place_messages(source: &Source, code: &MappedText, messages: &[Message]) -> Vec<Diagnostic> {
    let place = |(severity, fault): &Message| {
        source.diagnostics(*severity, fault.clone().at(code.origin(fault.span).span))
    };
    messages.iter().flat_map(place).collect()
}

/// Returns the browser's errors for a source that we failed to read, or our own `fault` if the
/// browser finds none.
pub async fn browser_error_or(gpu: &Gpu, source: &Source, fault: Fault) -> Error {
    // Text that exceeds our lexer's limits is not compiled, as it could crash the browser's
    // compiler.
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

/// Adds a warning to a compile error for each WGSL extension that the shader uses and this browser
/// lacks. The browser's own message seldom names that cause.
pub fn with_lacking_extensions(mut error: Error, source: &Source, program: &Program) -> Error {
    for used in &program.extensions {
        if !used.is_emulated() && !has_language_extension(&used.extension) {
            let fault = used.lacked_by("this browser lacks");
            error
                .diagnostics
                .extend(source.diagnostics(Severity::Warning, fault));
        }
    }
    error
}

/// Returns the shader's code rewritten to stop endless loops, or `None` if the browser rejects
/// every such version.
///
/// `plain` is the source with only `edits` applied. It is compiled first, so that no message is
/// about the added code.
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

/// Applies `edits` and the loop guard's edits to `wgsl`, in the fastest form that the browser
/// accepts. Returns `None` if it accepts none.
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
        // The browser rejected the version in which invocations break out of every overlong loop
        // independently, so some loop decides whether a barrier is reached, and needs a uniform
        // exit. That does not depend on the other loops, so each is test-compiled alone.
        let mut can_diverge = Vec::new();
        for asked in 0..guard.loop_count().min(MOST_LOOPS_ASKED_ABOUT) {
            can_diverge.push(accepted(&|index| index == asked).await.is_some());
        }
        code = accepted(&|index| can_diverge.get(index) == Some(&true)).await;
    }
    code
}
