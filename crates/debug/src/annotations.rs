//! Asks the browser which of a shader's `@assert`s or `@print`s compile.

use texelpad_gpu::{Gpu, first_error, messages_for};
use texelpad_instrument::annotations::{self, AnnotationKind, DebugAnnotation};
use texelpad_instrument::{Names, Unchecked};
use texelpad_wgsl::diagnostic::Fault;
use texelpad_wgsl::source::Source;
use texelpad_wgsl::syntax;

/// If a shader does not compile with all its `@assert`s or `@print`s, at most this many are tried
/// one by one to find the faulty ones. Each costs a compilation.
const MOST_ASKED_ABOUT: usize = 64;

/// Returns the source with code for each annotation of this kind that compiles, and why each of the
/// others was skipped.
pub async fn with_annotations(
    gpu: &Gpu,
    source: &Source,
    kind: AnnotationKind,
    names: &Names,
) -> Result<(Source, Vec<Unchecked>), Fault> {
    let (mut found, mut mistakes) = annotations::find(source, kind)?;
    if !found.is_empty() && complaint(gpu, source, &found, names).await?.is_some() {
        for (index, annotation) in std::mem::take(&mut found).into_iter().enumerate() {
            let why = match index {
                ..MOST_ASKED_ABOUT => {
                    complaint(gpu, source, std::slice::from_ref(&annotation), names).await?
                }
                _ => Some("Mend the others first.".into()),
            };
            match why {
                Some(why) => mistakes.push(annotation.mistake(source, &why)),
                None => found.push(annotation),
            }
        }
    }
    Ok((annotations::inserted(source, &found, names), mistakes))
}

/// Inserts the code for the `@assert`s or `@print`s in `some`, and says why the result is unusable,
/// such as a compile error. Returns `None` if it is usable.
async fn complaint(
    gpu: &Gpu,
    source: &Source,
    some: &[DebugAnnotation],
    names: &Names,
) -> Result<Option<String>, Fault> {
    let annotated = annotations::inserted(source, some, names);
    // Text that is past the lexer's limits could crash the browser's compiler.
    if let Err(fault) = syntax::lex(annotated.wgsl()) {
        return Ok(Some(fault.message));
    }
    let messages = messages_for(gpu, annotated.wgsl()).await?;
    let Some(fault) = first_error(&messages) else {
        return Ok(annotations::objection(&annotated, source));
    };
    let said = fault.message.replace(&names.spelled("$"), "@");
    Ok(Some(format!("The browser said: {said}")))
}
