//! Asks the browser which of a shader's remarks compile.

use texelpad_gpu::{Gpu, first_error, messages_for};
use texelpad_instrument::remarks::{self, Remark, Sort};
use texelpad_instrument::{Names, Unchecked};
use texelpad_wgsl::diagnostic::Fault;
use texelpad_wgsl::source::Source;
use texelpad_wgsl::syntax;

/// Each takes a compilation.
const MOST_ASKED_ABOUT: usize = 64;

/// The source with code for each remark of this sort that compiles, and the mistakes of the others.
pub async fn with_remarks(
    gpu: &Gpu,
    source: &Source,
    sort: Sort,
    names: &Names,
) -> Result<(Source, Vec<Unchecked>), Fault> {
    let (mut found, mut mistakes) = remarks::find(source, sort)?;
    if !found.is_empty() && complaint(gpu, source, &found, names).await?.is_some() {
        for (index, remark) in std::mem::take(&mut found).into_iter().enumerate() {
            let why = match index {
                ..MOST_ASKED_ABOUT => {
                    complaint(gpu, source, std::slice::from_ref(&remark), names).await?
                }
                _ => Some("Mend the others first.".into()),
            };
            match why {
                Some(why) => mistakes.push(remark.mistake(source, &why)),
                None => found.push(remark),
            }
        }
    }
    Ok((remarks::inserted(source, &found, names), mistakes))
}

async fn complaint(
    gpu: &Gpu,
    source: &Source,
    some: &[Remark],
    names: &Names,
) -> Result<Option<String>, Fault> {
    let remarked = remarks::inserted(source, some, names);
    // Text that is past the lexer's limits could crash the browser's compiler.
    if let Err(fault) = syntax::lex(remarked.wgsl()) {
        return Ok(Some(fault.message));
    }
    let messages = messages_for(gpu, remarked.wgsl()).await?;
    let Some(fault) = first_error(&messages) else {
        return Ok(remarks::objection(&remarked, source));
    };
    let said = fault.message.replace(&names.spelled("$"), "@");
    Ok(Some(format!("The browser said: {said}")))
}
