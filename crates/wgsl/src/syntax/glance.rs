//! Tells from a file's tokens alone what kind of file it is, before it is linked or parsed.

use super::lex;

/// Whether a text declares a compute entry point, as a file that runs does and a library does not.
pub fn has_entry(text: &str) -> bool {
    text.contains("compute") && has_tokens(text, |pair| pair == ["@", "compute"])
}

/// Whether a text refers to other files: by `#import`, `#include`, WESL's `import` or a path with `::`.
pub fn may_import(text: &str) -> bool {
    has_tokens(text, |pair| {
        matches!(pair, ["#", "include"] | [":", ":"] | [_, "import"])
    })
}

/// Whether `test` holds for any two adjacent tokens. It is also true of a text that exceeds the
/// lexer's limits, so that the text goes on to the stage that reports that error.
fn has_tokens(text: &str, test: fn([&str; 2]) -> bool) -> bool {
    let text = text.trim_start_matches('\u{feff}');
    let Ok(lexed) = lex(text) else {
        return true;
    };
    let mut previous = "";
    lexed.tokens.iter().any(|token| {
        let word = token.span.of(text);
        test([std::mem::replace(&mut previous, word), word])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_counts_only_outside_comments() {
        for text in [
            "@compute @workgroup_size(1) fn main() {}",
            "\u{feff}@workgroup_size(1) @ compute fn main() {}",
            "#import a::b\n#ifdef A\n/* // */ @compute fn main() {\n#endif",
            &format!("@compute fn main() {}", "{".repeat(200)),
        ] {
            assert!(has_entry(text), "{text}");
        }
        for text in [
            "",
            "fn compute() {} // @compute",
            "/* Use it in a\n@compute entry. */",
            "@computer fn main() {}",
        ] {
            assert!(!has_entry(text), "{text}");
        }
    }

    #[test]
    fn each_way_of_importing_counts_and_a_condition_does_not() {
        for text in [
            "#import noise",
            "# include \"noise.wgsl\"",
            "\u{feff}import noise;",
            "@if(A) import noise;",
            "const a = package::noise::SEED;",
        ] {
            assert!(may_import(text), "{text}");
        }
        for text in [
            "",
            "#ifdef A\n#endif\n@if(B) const b = 1;",
            "// import a::b\nconst important: u32 = 1;",
        ] {
            assert!(!may_import(text), "{text}");
        }
    }
}
