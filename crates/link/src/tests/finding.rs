//! Tests each form of import, and which file it resolves to.

use super::*;

#[test]
fn every_form_of_import_reaches_its_item() {
    for main in [
        "import package::lib::noise::f; const a = f;",
        "import package::lib::{noise::{f as g,}}; const a = g;",
        "import {package::lib::noise}; const a = noise::f;",
        "import super::lib::noise as n; const a = n :: f;",
        "const a = package::lib::noise::f;",
        "#import game::noise::f\nconst a = f;",
        "#import game::noise::f as g;\nconst a = g;",
        "#import game::{\n  noise::{f as g}, // why\n}\nconst a = g;",
        "#import game::noise\nconst a = noise::f;",
        "#import game::noise as n\nconst a = n::f;",
        "#import game::noise f, unused\nconst a = f;",
        "#import game\nconst a = game::noise::f;",
        "#ifdef X\n#import gone::f\n#endif\nconst a = game::noise::f;",
        "#import \"lib/noise.wgsl\"::{f}\nconst a = f;",
        "#import \"embedded://lib/noise.wgsl\" as n\nconst a = n::f;",
        "const a = \"lib\\noise.wgsl\"::f;",
    ] {
        let noise = "#define_import_path game::noise\nconst f = 1; const unused = gone::x;";
        assert_links(
            &[("main.wgsl", main), ("lib/noise.wgsl", noise)],
            &[],
            "const f = 1; const a = f;",
        );
    }
}

#[test]
fn every_form_of_include_pastes_its_file() {
    for directive in [
        "#include \"lib/größe ノイズ.wgsl\"",
        "#include \".\\lib\\größe ノイズ.wgsl\" // why",
        "#include <lib/größe ノイズ>",
        "#include '/lib/../lib/größe ノイズ.wgsl';",
        "#import \"größe ノイズ.wgsl\"",
        "#import config",
    ] {
        let main = format!("const a = 1;\n{directive}\nconst c = b;");
        let files = [
            ("main.wgsl", &*main),
            ("lib\\größe ノイズ.wgsl", "const b = a; // no break"),
            ("./shared/config.wgsl", "const b = a;"),
        ];
        assert_links(&files, &[], "const a = 1; const b = a; const c = b;");
    }
}

/// Asserts that the main file's import prefers `paths` in this order: each is chosen once those
/// before it are removed from the project.
#[track_caller]
fn assert_order(main: (&str, &str), paths: &[&str]) {
    for best in 0..paths.len() {
        let mut files = vec![main];
        files.extend(
            paths[best..]
                .iter()
                .rev()
                .map(|&path| (path, "const f = 1;")),
        );
        let linking = link(&project(&files, &[]));
        assert_eq!(
            (linking.outcome.err(), linking.used),
            (None, vec![paths[best].into()])
        );
    }
}

#[test]
fn a_file_is_sought_beside_then_from_the_root_then_by_its_end() {
    assert_order(
        ("a/main.wgsl", "#include \"x/u\""),
        &[
            "a/x/u.wgsl",
            "a/x/u.wesl",
            "x/u.wgsl",
            "b/x/u.wgsl",
            "b/x/u.wesl",
            "u.wgsl",
        ],
    );
    assert_order(
        ("a/main.wesl", "const a = x::u::f;"),
        &[
            "a/x/u.wesl",
            "a/x/u.wgsl",
            "x/u.wesl",
            "b/x/u.wesl",
            "crates/x/src/u.wesl",
            "a/u.wesl",
            "u.wesl",
            "c/u.wesl",
        ],
    );
    assert_order(
        ("c/src/a/main.wesl", "const a = package::u::f;"),
        &["u.wesl", "c/src/u.wesl", "c/src/a/u.wesl", "d/u.wesl"],
    );
    assert_order(
        ("a/b/main.wesl", "const a = super::super::u::f;"),
        &["a/u.wesl", "a/u.wgsl"],
    );
    assert_order(
        ("main.wesl", "const a = package::f;"),
        &["package.wesl", "lib.wesl"],
    );
}

#[test]
fn a_guess_is_never_silent() {
    for (main, others, expected) in [
        (
            "const a = lygia::u::f;",
            &["u.wesl"][..],
            "lygia::u was taken to be u.wesl, but no file has all of that path.",
        ),
        (
            "#include \"v2/u\"",
            &["v1/u.wgsl"],
            "v2/u was taken to be v1/u.wgsl, but no file has all of that path.",
        ),
        (
            "const a = package::u::f;",
            &["app/u.wesl", "app/fx/u.wesl"],
            "package::u was taken to be app/u.wesl, but the package's root is not known. It could also be app/fx/u.wesl.",
        ),
        (
            "const a = package::u::f;",
            &["app/u.wesl", "app/u.wgsl"],
            "",
        ),
        ("const a = package::u::f;", &["u.wesl", "app/fx/u.wesl"], ""),
        (
            "#include \"embedded://game/u.wgsl\"",
            &["game/src/u.wgsl"],
            "",
        ),
    ] {
        let mut files = vec![("app/fx/main.wesl", main)];
        files.extend(others.iter().map(|&path| (path, "const f = 1;")));
        let linking = link(&project(&files, &[]));
        let said: String = linking.warnings.iter().map(|it| &*it.message).collect();
        assert_eq!((linking.outcome.err(), &*said), (None, expected));
    }
}

#[test]
fn on_a_server_the_package_may_be_above_the_main_file() {
    let main = "const a = package::lib::u::f + package::fx::v::g + super::v::g;";
    let files = [
        ("", main),
        ("../lib/u.wesl", "const f = 1;"),
        ("v.wesl", "const g = 2;"),
    ];
    let above_root = vec!["shaders".into(), "fx".into()];
    let source = link(&Project {
        above_root,
        ..project(&files, &[])
    })
    .outcome
    .unwrap();
    assert_eq!(
        spaced(source.wgsl()),
        spaced("const f = 1; const g = 2; const a = f + g + g;")
    );
}

#[test]
fn package_means_the_package_of_the_file_that_says_it() {
    let files = [
        ("main.wesl", "const a = deep::x::f + package::u::g;"),
        ("u.wesl", "const g = 1;"),
        ("crates/deep/src/x.wesl", "const f = package::u::h;"),
        ("crates/deep/src/u.wesl", "const h = 2;"),
    ];
    assert_links(
        &files,
        &[],
        "const f = h; const g = 1; const h = 2; const a = f + g;",
    );
}

#[test]
fn a_file_that_is_included_twice_is_there_once_unless_it_differs() {
    let twice = "#include \"a\"\n#include \"b\"";
    for common in [
        "const c = 1;",
        "#pragma once\nconst c = 1;",
        "#ifndef C\n#define C\n#include \"a\"\nconst c = 1;\n#endif",
    ] {
        let files = [
            ("", twice),
            ("a.wgsl", "#include \"c\"\nconst a = 1;"),
            ("b.wgsl", "#include \"c\"\nconst b = 1;"),
            ("c.wgsl", common),
        ];
        let wgsl = spaced(source(&files, &[]).wgsl());
        assert_eq!(
            ["a = 1", "b = 1", "c = 1"].map(|it| wgsl.matches(it).count()),
            [1; 3],
            "{wgsl}"
        );
    }
    let template = "#define NAME a\n#include \"t\"\n#define NAME b\n#include \"t\"\nfn f() {\n#include \"s\"\n#include \"s\"\n}";
    let files = [
        ("", template),
        ("t.wgsl", "const NAME = 1;"),
        ("s.wgsl", "g();"),
    ];
    assert_links(
        &files,
        &[],
        "const a = 1; const b = 1; fn f() { g(); g(); }",
    );
}

#[test]
fn modules_of_wesl_may_import_each_other() {
    let files = [
        (
            "main.wesl",
            "import super::a::f; const one = 1; const two = f;",
        ),
        ("a.wesl", "import package::main::one; const f = one;"),
    ];
    assert_links(&files, &[], "const f = one; const one = 1; const two = f;");
}

#[test]
fn a_bad_import_is_an_error_at_its_line() {
    for (main, expected) in [
        (
            "\n#include \"gone.wgsl\"",
            "missing-import 2:1: No file was found for gone.wgsl. It is not at src/gone.wgsl or gone.wgsl. No path ends in gone.wgsl.",
        ),
        (
            "import package::{\n  x::u::f,\n  gone::g,\n};\nconst a = g;",
            "missing-import 3:3: No file was found for package::gone.",
        ),
        (
            "\n#import game::gone::unused",
            "missing-import 2:9: No file was found for game::gone.",
        ),
        (
            "\n#import u",
            "bad-include 2:1: u could be x/u.wgsl or y/u.wgsl.",
        ),
        (
            "#import x::u::f\n#import y::u::f\nconst a = f;",
            "bad-include 2:9: f is imported twice, so it could be x::u::f or y::u::f.",
        ),
        (
            "#import twin::f\nconst a = f;",
            "bad-include 1:9: twin could be twin1.wgsl or twin2.wgsl.",
        ),
        (
            "import x::u::valeu; const a = valeu;",
            "unknown-name 1:8: x/u.wgsl does not declare valeu. Did you mean value?",
        ),
        (
            "const a = x::u::fast;",
            "unknown-name 1:11: x/u.wgsl does not declare fast. The name is on its line 2.",
        ),
        (
            "#include \"p\"",
            "bad-include q.wgsl:2:1: The includes go round in a circle: p.wgsl > q.wgsl > p.wgsl.",
        ),
        (
            "#import m::f\nconst a = f;",
            "bad-include n.wgsl:2:9: The imports go round in a circle: m.wgsl > n.wgsl > m.wgsl.",
        ),
        (
            "#include \"open\"\n#endif",
            "bad-directive open.wgsl:2:1: This #if has no #endif.",
        ),
        (
            "const a = run_on::g;",
            "syntax run_on.wgsl:1:11: Expected a semicolon after this, and found const.",
        ),
        (
            "const a = m::g;",
            "unknown-name 1:11: m.wgsl does not declare g. It only imports it",
        ),
        (
            "const a = other::twin1::f;",
            "missing-import 1:11: No file was found for other::twin1. twin1.wgsl is there, but calls itself twin.",
        ),
        (
            "const a = broken::g;",
            "syntax broken.wgsl:1:8: This bracket, or one inside it, is never closed.",
        ),
    ] {
        let files = [
            ("src/main.wgsl", main),
            (
                "x/u.wgsl",
                "const f = 1; const value = 2;\n@if(FAST) const fast = 3;",
            ),
            ("y/u.wgsl", "const f = 1;"),
            ("twin1.wgsl", "#define_import_path twin"),
            ("twin2.wgsl", "#define_import_path twin"),
            ("p.wgsl", "#include \"q\""),
            ("q.wgsl", "\n#include \"p\""),
            ("m.wgsl", "#import n::g\nconst f = g; const h = 1;"),
            ("n.wgsl", "\n#import m::h\nconst g = h;"),
            ("run_on.wgsl", "const f = 1\nconst g = 2;"),
            ("open.wgsl", "\n#ifdef A"),
            ("broken.wgsl", "fn f() {\nconst g = 1;"),
        ];
        assert_refused(&files, expected);
    }
    assert_refused(
        &[("", "#import a"), ("a.wgsl", ""), ("./a.wgsl", "")],
        "bad-argument a.wgsl and ./a.wgsl are the same path.",
    );
}

#[test]
fn a_missing_file_is_found_where_it_is_said_to_belong() {
    for main in [
        "#include \"../x/u.wgsl\"",
        "#import u",
        "const a = package::x::u::f;",
        "#import game::u::f\nconst a = f;",
        "const a = super::u::f;",
    ] {
        let Some(Missing::File(path)) = link(&project(&[("src/main.wgsl", main)], &[])).missing
        else {
            panic!("{main}");
        };
        source(&[("src/main.wgsl", main), (&path, "const f = 1;")], &[]);
    }
}

#[test]
fn files_are_asked_for_together_and_only_while_they_are_needed() {
    let served = BTreeMap::from([
        (
            "a.wgsl",
            "#define_import_path game::a\nconst f = \"../c.wgsl\"::h;",
        ),
        ("lib/b.wgsl", "const g = 1;"),
        ("../c.wgsl", "const h = 1;"),
    ]);
    let main = "#import game::a::f\n#import lib::b::g\n#ifdef X\n#include \"never\"\n#endif\nconst x = f + g;";
    let mut project = Project {
        unfetchable: Some(BTreeMap::new()),
        ..project(&[("", main)], &[])
    };
    let mut rounds = Vec::new();
    let last = loop {
        let linking = link(&project);
        if linking.wanted.is_empty() {
            break linking;
        }
        for path in &linking.wanted {
            match served.get(&**path) {
                Some(&text) => project.files.push((path.clone(), text.into())),
                None => {
                    _ = project
                        .unfetchable
                        .as_mut()
                        .unwrap()
                        .insert(path.clone(), "404".into())
                }
            }
        }
        rounds.push(linking.wanted.join(" "));
    };
    assert_eq!(
        rounds,
        [
            "game/a.wgsl lib/b.wgsl",
            "game/a.wesl",
            "a.wgsl",
            "../c.wgsl"
        ]
    );
    validate(last.outcome.unwrap().wgsl());
}
