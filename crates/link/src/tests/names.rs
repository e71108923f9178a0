//! Tests the renaming of items in the linked text, and that messages still show the user's own
//! names.

use proptest::prelude::*;
use texelpad_shader::Program;
use texelpad_shader::dialect::{Dialect, Linked};
use texelpad_testing::seeded;
use texelpad_wgsl::diagnostic::Code;

use super::*;

fn program(files: Texts) -> Program {
    let translation = Linked(source(files, &[]))
        .translate(&"".into(), [8, 8])
        .unwrap();
    validate(translation.source.wgsl());
    translation
        .read(&translation.parse().unwrap(), &[])
        .unwrap()
}

#[test]
fn only_a_name_that_clashes_is_changed() {
    for (main, other, expected) in [
        ("fn f() { u::f(); }", "fn f() { g(); } fn g() {}", "fn u_f() { g(); } fn g() {} fn f() { u_f(); }"),
        ("const u_f = 1; const f = u::f;", "const f = 2;", "const u_f2 = 2; const u_f = 1; const f = u_f2;"),
        // A user's `step` is renamed, whichever file declares it, so that it does not shadow WGSL's
        // built-in `step` in the other.
        ("const a = step(1, u::step);", "const step = 2;", "const u_step = 2; const a = step(1, u_step);"),
        ("const step = u::a;", "const a = step(1, 2);", "const a = step(1, 2); const main_step = a;"),
        // Struct members, attribute arguments and locals are not renamed along with a module-scope
        // item of the same name.
        (
            "const position = 1; fn f() { u::g(); }",
            "const position = 2; struct S { @builtin(position) position: vec4f } fn g(s: S) { _ = position; let position = s.position; _ = position; }",
            "const u_position = 2; struct S { @builtin(position) position: vec4f } fn g(s: S) { _ = u_position; let position = s.position; _ = position; }
             const position = 1; fn f() { g(); }",
        ),
        ("fn f(view: f32) { _ = view + u::view; }", "const view = 1;", "const view = 1; fn f(view_local: f32) { _ = view_local + view; }"),
        ("var<private> a: array<u::T, u::N>;", "alias T = f32; const N = 2;", "alias T = f32; const N = 2; var<private> a: array<T, N>;"),
        (
            "enable f16; const a = u::b;",
            "enable f16; enable subgroups; const_assert b > 0; const b = 1; virtual fn unused() {}",
            "enable f16; enable subgroups; const_assert b > 0; const b = 1; const a = b;",
        ),
    ] {
        assert_links(&[("main.wesl", main), ("u.wesl", other)], &[], expected);
    }
}

#[test]
fn bindings_of_one_name_are_told_apart_in_the_users_words() {
    let uniform = |binding: u32| {
        format!("struct P {{ gain: f32 }} @group(0) @binding({binding}) var<uniform> p: P;")
    };
    let main = format!(
        "import package::b::p as second; {}
        @compute @workgroup_size(1) fn main() {{ _ = p.gain + a::p.gain + second.gain + x::c::p.gain + y::c::p.gain; }}",
        uniform(0)
    );
    let texts = [1, 2, 3, 4].map(uniform);
    let others = ["a.wesl", "b.wesl", "x/c.wesl", "y/c.wesl"]
        .into_iter()
        .zip(texts.iter().map(String::as_str));
    let program = program(
        &[("main.wesl", &*main)]
            .into_iter()
            .chain(others)
            .collect::<Vec<_>>(),
    );
    let names: Vec<_> = program.bindings.iter().map(|it| &it.name).collect();
    assert_eq!(names, ["a::p", "second", "x::c::p", "y::c::p", "p"]);
    let params: Vec<_> = program.params.iter().map(|it| &it.name).collect();
    assert_eq!(
        params,
        [
            "a::p.gain",
            "second.gain",
            "x::c::p.gain",
            "y::c::p.gain",
            "p.gain"
        ]
    );

    let twice = [
        ("main.wesl", "override n = u::n;"),
        ("u.wesl", "\noverride n = 1;"),
    ];
    assert_refused(
        &twice,
        "bad-include u.wesl:2:10: main.wesl also declares n.",
    );
}

#[test]
fn an_annotation_means_the_names_of_its_own_file() {
    let program = program(&[
        (
            "main.wesl",
            "const N = 1;\n// @dispatch(N, u::N)\n@compute @workgroup_size(1) fn main() { u::cells[0] = N; }",
        ),
        (
            "u.wesl",
            "const N = 7; const index = 1;\n// @count(N * 2) @fill(index)\n@group(0) @binding(0) var<storage, read_write> cells: array<u32>;\noverride unused = 1; // @range(0, 1)",
        ),
    ]);
    let texelpad_shader::BindingKind::Buffer(cells) = &program.bindings[0].kind else {
        panic!("it is no buffer");
    };
    assert_eq!(cells.count, Some(14));
    assert_eq!(
        program.entries[0].dispatch_size,
        texelpad_shader::DispatchSize::Workgroups([1, 7, 1])
    );
    assert_eq!(program.warnings, []);
}

#[test]
fn a_binding_may_have_the_name_of_an_annotations_word() {
    for name in ["copy", "index", "linear", "random", "srgb"] {
        let module = format!(
            "@group(0) @binding(0) var<storage, read_write> {name}: u32;
            @group(0) @binding(1) var<storage> last: u32; // @from({name}, copy)"
        );
        let main = "const copy = 1; @compute @workgroup_size(1) fn main() { _ = u::last; }";
        let program = program(&[("main.wesl", main), ("u.wesl", &module)]);
        let from = program.bindings[1].from.unwrap();
        assert_eq!(
            (&*program.bindings[from.binding].name, from.copies),
            (name, true)
        );
    }
}

#[test]
fn an_argument_is_a_word_only_where_its_annotation_takes_one() {
    for (comment, expected) in [
        ("// @from(copy, copy)", "copy"),
        (
            "// @fill(index) @fill(random, index, random)",
            "index random",
        ),
        ("// @fill(linear, index)", "linear index"),
        ("// @show(linear) @show(linear, srgb)", "linear srgb"),
        ("// @image(PHOTO, srgb)", "PHOTO"),
        (
            "// @allow(race, clamped) @auto(time) @filter(linear) @wrap(repeat)",
            "",
        ),
    ] {
        let spans = comments::code_in(comment, Span::new(0, comment.len()));
        let code: Vec<_> = spans.iter().map(|span| span.of(comment)).collect();
        assert_eq!(code.join(" "), expected, "{comment}");
    }
}

#[test]
fn a_fault_is_in_the_users_file_and_words() {
    let source = source(
        &[
            (
                "main.wgsl",
                "#import lib::u\n#include \"pasted\"\nfn f() { u::f(#{N}); in_main; }",
            ),
            (
                "lib/u.wgsl",
                "\u{feff}fn unused() {}\r\n#ifdef N\r\n/* é */ fn f(n: u32) { in_module; }\r\n#endif",
            ),
            ("pasted.wgsl", "\n\n@if(N) const in_pasted = 1;"),
        ],
        &[("N", "1234")],
    );
    for (word, expected) in [
        ("in_main", "3:22: in_main, 7"),
        ("1234", "3:15: 1234, 4"),
        ("in_module", "lib/u.wgsl:3:24: in_module, 9"),
        ("u_f", "lib/u.wgsl:3:12: f, 1"),
        ("in_pasted", "pasted.wgsl:3:14: in_pasted, 9"),
    ] {
        let start = source.wgsl().find(word).unwrap();
        let error = source.error(Span::new(start, start + word.len()).fault(Code::Compiler, word));
        assert_eq!(
            format!("{error}, {}", error.diagnostics[0].length),
            expected
        );
    }
}

#[test]
fn a_path_stays_text_in_the_linked_file() {
    let path = "x\nconst oops = 1; // @size(/u.wgsl";
    let source = source(
        &[
            ("", "#import \"u.wgsl\"::f\nconst a = f;"),
            (path, "const f = 1;"),
        ],
        &[],
    );
    assert_eq!(spaced(source.wgsl()), "const f = 1 ; const a = f ;");
    assert_eq!(
        texelpad_wgsl::syntax::parse(source.wgsl())
            .unwrap()
            .warnings,
        []
    );
}

const NAMES: [&str; 4] = ["a", "b", "m1_a", "min"];

proptest! {
    #![proptest_config(seeded(300))]

    /// Checks that renaming keeps every reference right. Four generated modules declare constants
    /// of the same names, each a number plus a constant of a later module. After linking, naga
    /// evaluates the constants, which must have the expected values.
    #[test]
    fn every_name_means_what_it_meant_in_its_module(links in prop::collection::vec((1..4usize, 0..4usize, 0..3usize), 16)) {
        let mut values = [[0; 4]; 8];
        let mut texts = vec![String::new(); 4];
        for (index, &(step, target, form)) in links.iter().enumerate().rev() {
            let (module, item) = (index / 4, index % 4);
            let (other, name) = (module + step, NAMES[target]);
            values[module][item] = index * 7 + values[other][target];
            let (import, used) = match form {
                _ if other > 3 => (String::new(), "0".into()),
                0 => (String::new(), format!("package::m{other}::{name}")),
                1 => (format!("import super::m{other}::{name} as i{item};"), format!("i{item}")),
                _ => (format!("import package::m{other} as i{item};"), format!("i{item}::{name}")),
            };
            texts[module] = format!("{import}\n{}const {} = {} + {used};\n", texts[module], NAMES[item], index * 7);
        }
        for (name, value) in NAMES.iter().zip(values[0]) {
            texts[0] += &format!("const_assert {name} == {value};\n");
        }
        let paths = ["m0.wesl", "m1.wesl", "m2.wesl", "m3.wesl"];
        let files: Vec<_> = paths.into_iter().zip(texts.iter().map(String::as_str)).collect();
        validate(source(&files, &[]).wgsl());
    }
}
