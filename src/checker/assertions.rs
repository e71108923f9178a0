//! Asks the browser which of a shader's assertions compile.

use crate::debug::assertions::{self, Assertion};
use crate::debug::{Names, Unchecked};
use crate::diagnostic::Fault;
use crate::gpu::{Gpu, first_error, messages_for};
use crate::source::Source;
use crate::syntax;

/// Each takes a compilation.
const MOST_ASKED_ABOUT: usize = 64;

/// The source with a call for each assertion that compiles, and the mistakes of the others.
pub async fn with_assertions(
    gpu: &Gpu,
    source: &Source,
    names: &Names,
) -> Result<(Source, Vec<Unchecked>), Fault> {
    let (mut found, mut mistakes) = assertions::find(source)?;
    if !found.is_empty() && complaint(gpu, source, &found, names).await?.is_some() {
        for (index, assertion) in std::mem::take(&mut found).into_iter().enumerate() {
            let why = match index {
                ..MOST_ASKED_ABOUT => {
                    complaint(gpu, source, std::slice::from_ref(&assertion), names).await?
                }
                _ => Some("Mend the others first.".into()),
            };
            match why {
                Some(why) => mistakes.push(assertion.mistake(source, &why)),
                None => found.push(assertion),
            }
        }
    }
    Ok((assertions::inserted(source, &found, names), mistakes))
}

async fn complaint(
    gpu: &Gpu,
    source: &Source,
    some: &[Assertion],
    names: &Names,
) -> Result<Option<String>, Fault> {
    let asserting = assertions::inserted(source, some, names);
    // Text that is past the lexer's limits could crash the browser's compiler.
    if let Err(fault) = syntax::lex(asserting.wgsl()) {
        return Ok(Some(fault.message));
    }
    let messages = messages_for(gpu, asserting.wgsl()).await?;
    let Some(fault) = first_error(&messages) else {
        return Ok(assertions::objection(&asserting, source, names));
    };
    let said = fault.message.replace(&names.spelled("$"), "@");
    Ok(Some(format!("The browser said: {said}")))
}
