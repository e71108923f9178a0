//! Tests that no input makes the linker panic or its output grow without limit. `scripts/bench`
//! picks the test of the size limits by its function name, and times it.

use proptest::prelude::*;
use proptest::sample::Index;
use texelpad_testing::seeded;

use super::*;

const SEED: Texts = &[
    (
        "src/main.wgsl",
        r#"#import game::{noise::{hash as h}, noise}
#include "../pasted.wgsl"
import package::shapes::Disc;
#define TWICE(x) (x + x)
#if N > 1 && defined(ON)
@group(0) @binding(#{N}) var<storage, read_write> out: array<f32>; // @count(noise::SIZE)
#else ifdef OFF
#endif
@if(ON) @compute @workgroup_size(constants::N) fn main() { let hash = TWICE(1.0); @if(!ON) { } @else { out[0] = h(Disc().r) + hash; } }"#,
    ),
    (
        "noise.wgsl",
        "#define_import_path game::noise\nenable f16;\nconst SIZE = 4;\nvirtual fn hash(x: f32) -> f32 { return x; } // @print(x)",
    ),
    ("pasted.wgsl", "#pragma once\nconst SIZE = 2; /* é */"),
    (
        "src/shapes.wesl",
        "struct Disc { @if(ON) r: f32, @else d: f32 }\nconst_assert 1 > 0;",
    ),
];

const SCRAPS: &str = "( ) { } < > , ; . : :: @ # #{ ## \\ \" // /* \n \r é 😀 \u{2028} \u{feff} @if @else import #import #else as super package ..";

fn mutated() -> impl Strategy<Value = Project> {
    let scrap = prop::option::of(prop::sample::select(SCRAPS.split(' ').collect::<Vec<_>>()));
    let edit = (0..8usize, any::<Index>(), 0..4usize, scrap);
    prop::collection::vec(edit, 1..5).prop_map(|edits| {
        let mut texts: Vec<Vec<String>> = SEED
            .iter()
            .map(|(_, text)| text.chars().map(String::from).collect())
            .collect();
        for (file, place, removed, scrap) in edits {
            let characters = &mut texts[file.saturating_sub(4)];
            let at = place.index(characters.len() - removed + 1);
            characters.splice(at..at + removed, scrap.map(String::from));
        }
        let texts: Vec<_> = texts.iter().map(|it| it.concat()).collect();
        let files: Vec<_> = SEED
            .iter()
            .zip(&texts)
            .map(|((path, _), text)| (*path, &**text))
            .collect();
        project(&files, &[("N", "2"), ("ON", "true")])
    })
}

#[test]
fn the_seed_is_valid() {
    validate(source(SEED, &[("N", "2"), ("ON", "true")]).wgsl());
}

proptest! {
    #![proptest_config(seeded(8000))]

    #[test]
    fn a_mutated_project_links_or_is_refused_in_words(project in mutated()) {
        match link(&project).outcome {
            Ok(source) => {
                // Every piece that was copied verbatim must map back to the same text in the user's
                // file.
                for piece in source.pieces_as_numbers().chunks(5).collect::<Vec<_>>().windows(2) {
                    let span = Span::new(piece[0][0] as usize, piece[1][0] as usize);
                    if piece[0][4] == 1 && span.start < span.end {
                        prop_assert_eq!(source.files().text_at(source.origin(span)), span.of(source.wgsl()));
                    }
                }
            }
            Err(error) => prop_assert!(error.to_string().len() > 10 && error.diagnostics[0].length > 0, "{}", error),
        }
    }
}

#[test]
fn what_would_blow_up_is_refused() {
    let numbered = |count: usize, text: &dyn Fn(usize) -> String| -> Vec<(String, String)> {
        (0..count)
            .map(|n| (format!("f{n}.wgsl"), text(n)))
            .collect()
    };
    let alone = |text: String| vec![(String::new(), text)];
    let defines = |body: &dyn Fn(usize) -> String| {
        (0..100)
            .map(|n| format!("#define D{n} {}\n", body(n + 1)))
            .collect::<String>()
    };
    for (files, expected) in [
        (
            numbered(40, &|n| format!("#include \"f{}\"", n + 1)),
            "Includes nest more than 32 deep",
        ),
        (
            numbered(31, &|n| {
                format!("#include \"f{}\"\n", n + 1).repeat(if n < 30 { 2 } else { 0 })
            }),
            "more than 8192 imports and includes",
        ),
        (
            numbered(300, &|n| format!("const a = f{}::a;", n + 1)),
            "more than 256 files",
        ),
        (
            numbered(5000, &|_| "#define A".into()),
            "the limits are 4096 files and 32 MiB",
        ),
        (
            numbered(40, &|_| " ".repeat(1 << 20)),
            "the limits are 4096 files and 32 MiB",
        ),
        (
            numbered(2, &|n| {
                ["#import f1".into(), " ".repeat(2 << 20)][n].clone()
            }),
            "f1.wgsl: The source is at least",
        ),
        (
            alone(defines(&|n| format!("D{n}")) + "D0"),
            "Defines nest more than 64 deep",
        ),
        (
            alone(defines(&|n| format!("D{n} D{n}")) + "D50"),
            "longer than 4 MiB",
        ),
        (
            alone(format!(
                "#define F(x) x\n{}1{}",
                "F(".repeat(9999),
                ")".repeat(9999)
            )),
            "Defines nest more than 64 deep",
        ),
        (
            alone(format!(
                "#define A {}\n{}",
                "a".repeat(1000),
                "A ".repeat(2000)
            )),
            "Once linked: The source is at least",
        ),
        (
            alone(format!("#import {}", "{".repeat(100_000))),
            "more than 64 parts",
        ),
        (
            alone(format!("const a = {}b;", "a::".repeat(100_000))),
            "more than 64 parts",
        ),
        (
            alone(format!("@if({}", "(".repeat(100_000))),
            "nest more than 128 deep",
        ),
    ] {
        let files: Vec<_> = files
            .iter()
            .map(|(path, text)| (&**path, &**text))
            .collect();
        let said = link(&project(&files, &[])).outcome.unwrap_err().to_string();
        assert!(said.contains(expected), "{said}");
    }
}
