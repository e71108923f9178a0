mod conditions;
mod finding;
mod names;
mod robustness;

use texelpad_testing::assert_valid as validate;
use texelpad_wgsl::syntax::lex;

use super::*;

type Texts<'a> = &'a [(&'a str, &'a str)];

/// Makes a project whose main file is the first of `files`. A define of `true` or `false` becomes a
/// flag.
fn project(files: Texts, defines: Texts) -> Project {
    let define = |&(name, value): &(&str, &str)| {
        let define = value
            .parse()
            .map_or_else(|_| Define::Text(value.into()), Define::Flag);
        (name.into(), define)
    };
    Project {
        path: files[0].0.into(),
        main: files[0].1.into(),
        files: files[1..]
            .iter()
            .map(|&(path, text)| (path.into(), text.into()))
            .collect(),
        defines: defines.iter().map(define).collect(),
        unfetchable: None,
        above_root: Vec::new(),
    }
}

fn source(files: Texts, defines: Texts) -> Source {
    let outcome = link(&project(files, defines)).outcome;
    outcome.unwrap_or_else(|error| panic!("{error}\nin {files:?}"))
}

/// Returns the text's tokens joined by single spaces, so that comparisons ignore layout and
/// comments.
fn spaced(text: &str) -> String {
    let tokens = lex(text).unwrap().tokens;
    let words: Vec<_> = tokens.iter().map(|token| token.span.of(text)).collect();
    words.join(" ")
}

#[track_caller]
fn assert_links(files: Texts, defines: Texts, expected: &str) {
    assert_eq!(
        spaced(source(files, defines).wgsl()),
        spaced(expected),
        "{files:?}"
    );
}

/// Asserts that linking fails. `expected` is the error's code, then its location, then the start of
/// its message.
#[track_caller]
fn assert_refused(files: Texts, expected: &str) {
    let error = link(&project(files, &[])).outcome.unwrap_err();
    let said = format!("{} {error}", error.diagnostics[0].code);
    assert!(said.starts_with(expected), "{said}\nin {files:?}");
}
