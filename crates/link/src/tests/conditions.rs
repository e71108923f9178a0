//! Tests conditionals and defines, in the styles of C, naga_oil and WESL.

use super::*;

const DEFINES: Texts = &[
    ("ON", "true"),
    ("OFF", "false"),
    ("N", "4"),
    ("T", "vec2f"),
    ("NEG", "-1"),
];

fn check(cases: Texts) {
    for &(text, expected) in cases {
        assert_links(&[("", text)], DEFINES, expected);
    }
}

#[test]
fn directives_choose_lines() {
    check(&[
        ("#ifdef ON\na\n#else\nb\n#endif", "a"),
        ("#ifdef OFF\na\n#else\nb\n#endif", "b"),
        ("#ifndef GONE\na\n#endif // GONE\nb", "a b"),
        ("#if N == 3\na\n#else if N >= 4\nb\n#else\nc\n#endif", "b"),
        ("#ifdef GONE\na\n#else ifdef N\nb\n#endif", "b"),
        ("#ifdef GONE\na\n#else ifndef N\nb\n#elif 1\nc\n#endif", "c"),
        (
            "#if OFF == false\na\n#endif\n#if ON != true\nb\n#endif",
            "a",
        ),
        ("#if #{N} > 3\na\n#endif\n#if NEG < -1\nb\n#endif", "a"),
        ("#if defined(ON) && !defined GONE\na\n#endif", "a"),
        ("#if !GONE && (N * 2 == 8 || OFF)\na\n#endif", "a"),
        ("#if N && ON && N > 2 && (N || 0) == 1\na\n#endif", "a"),
        ("#if (N > 0) + (N > 1) == 2\na\n#endif", "a"),
        ("#if 1 | 2 & 0\na\n#endif\n#if 0 == 1 < 0\nb\n#endif", "a b"),
        ("#define X\n#if GONE > 1\na\n#else\nb\n#endif", "b"),
        (
            "#ifdef GONE\n#if 1 / 0\n#error no\n#oops\n#endif\n#{LOST}\n#endif\na",
            "a",
        ),
        ("\u{feff}  # ifdef ON\r\na\r\n\t#endif\r\n", "a"),
        (
            "/*\n#ifdef GONE\n*/ a // #endif\n#ifdef ON /* x\ny */\nb\n#endif",
            "a b",
        ),
        (
            "#ifdef ON\nfn a() {\n#else\nfn b() {\n#endif\n}",
            "fn a() {}",
        ),
    ]);
}

#[test]
fn defines_give_values() {
    check(&[
        (
            "const N = #{N}u; alias T = #T; const b = #{OFF};",
            "const N = 4u; alias T = vec2f; const b = false;",
        ),
        ("var a: array<##T##, 2>;", "var a: array<vec2f, 2>;"),
        (
            "#define M 7\n#define FLAG\nconst M = #{M}; const f = #FLAG;",
            "const M = 7; const f = true;",
        ),
        (
            "const a = constants::N - constants::NEG;",
            "const a = 4 - (-1);",
        ),
        (
            "import constants::N as SIZE; const a = SIZE;",
            "const a = 4;",
        ),
        ("#define A B + N\n#define B 1\nA AA 1A", "1 + 4 AA 1A"),
        ("#define A A + 1\nA\n#undef A\nA", "A + 1 A"),
        (
            "#define SQ(x) ((x) * (x))\nSQ(SQ(f(1, // c\n2))) SQ",
            "((((f(1, 2)) * (f(1, 2)))) * (((f(1, 2)) * (f(1, 2))))) SQ",
        ),
        ("#define TWO(a, b) a \\\n + b\nTWO(1, N)", "1 + 4"),
        ("#ifndef N\n#define N 9\n#endif\nN", "4"),
        (
            "#ifdef ON\nconst a = ON; const ON = N; fn T() {}\n#endif",
            "const a = ON; const ON = 4; fn vec2f() {}",
        ),
    ]);
}

#[test]
fn a_given_value_leaves_alone_a_name_that_the_file_declares() {
    for (code, expected) in [
        ("const /* size */ N = 1;", "const N = 1;"),
        ("var<private> N = 1;", "var<private> N = 1;"),
        ("struct S { N: u32 }", "struct S { N: u32 }"),
        ("fn f(N: u32) { _ = N; }", "fn f(N: u32) { _ = N; }"),
        (
            "var<private> a: array<u32, N>;",
            "var<private> a: array<u32, 4>;",
        ),
        (
            "fn f() { switch 0 { case 1, N: {} } }",
            "fn f() { switch 0 { case 1, 4: {} } }",
        ),
    ] {
        check(&[(&format!("#ifdef ON\n{code}\n#endif"), expected)]);
    }
}

#[test]
fn a_declaration_that_is_switched_off_gives_way_to_the_given_value() {
    check(&[
        ("#ifndef N\nconst N = 1;\n#endif\nf(N)", "f(4)"),
        ("f(N)\n#if OFF\nfn é(N: u32) {}\n#endif", "f(4)"),
        (
            "#ifdef N\nconst N = 1;\n#else\nconst NEG = 2;\n#endif\nf(N, NEG)",
            "const N = 1; f(N, -1)",
        ),
    ]);
}

#[test]
fn attributes_choose_nodes() {
    check(&[
        ("@if(ON) const a = 1; @else const a = 2;", "const a = 1;"),
        (
            "@if(OFF) fn a() {} @elif(GONE) fn b() {} @elif(N) fn c() {} @else fn d() {}",
            "fn c() {}",
        ),
        (
            "@group(0) @if(!(ON && !OFF) || false) @binding(0) var a: f32; const b = 1;",
            "const b = 1;",
        ),
        (
            "@if(OFF) struct A { a: f32 }; @else struct B { b: f32 }",
            "; struct B { b: f32 }",
        ),
        (
            "struct S { @if(OFF) a: array<f32, 2>, b: f32, @if(OFF) c: f32 }",
            "struct S { b: f32, }",
        ),
        (
            "fn f(@if(OFF) a: f32, @else b: f32, @if(OFF) c: f32) {}",
            "fn f(b: f32,) {}",
        ),
        (
            "fn f() { @if(OFF) if a {} else if b {} else {} @else (c)++; }",
            "fn f() { (c)++; }",
        ),
        (
            "fn f() { @if(OFF) for (;;) {} @if(OFF) loop {} return; }",
            "fn f() { return; }",
        ),
        (
            "fn f() { switch a { @if(OFF) case 1, 2: {} default {} } }",
            "fn f() { switch a { default {} } }",
        ),
        (
            "@if(OFF) enable f16; @if(ON) { const a = 1; @if(OFF) const b = 2; }",
            "const a = 1;",
        ),
        (
            "fn f() { @if(OFF) { let a = 1; } @else { let a = 2; } g(a); }",
            "fn f() { let a = 2; g(a); }",
        ),
        (
            "fn f() { @if(ON) { let a = 1; } @if(ON) { let a = 2; } }",
            "fn f() { { let a = 1; } { let a = 2; } }",
        ),
        (
            "@if(OFF) import package::{gone::a}; const b = 1;",
            "const b = 1;",
        ),
    ]);
}

#[test]
fn annotations_stay_with_their_declarations() {
    let text = "// @default(1)\n@if(OFF)\noverride a = 0; // @range(0, 1)\n// @default(2)\n@if(ON)\noverride b = 0;
#ifdef ON\noverride c = 0; // @default(#{N}) and #{PROSE}\n#endif\noverride d = 0; @if(OFF) override e = 0; // @default(5)\n";
    let source = source(&[("", text)], DEFINES);
    let module = texelpad_wgsl::syntax::parse(source.wgsl()).unwrap();
    let annotated = module.declarations.iter().map(|it| {
        let annotations = it.annotations.iter().map(|it| it.span.of(source.wgsl()));
        format!("{}{}", it.name, annotations.collect::<String>())
    });
    assert_eq!(
        annotated.collect::<Vec<_>>(),
        ["b@default(2)", "c@default(4)", "d"]
    );
    assert_eq!(module.warnings, []);
}

#[test]
fn a_mistake_is_an_error_at_its_line() {
    for (text, expected) in [
        (
            "a\n #ifdef A\n#if 1\n#endif",
            "bad-directive 2:2: This #if has no #endif.",
        ),
        (
            "\n#else ifdef A",
            "bad-directive 2:1: This #elifdef has no #if.",
        ),
        (
            "#if 1\n#else\n#else\n#endif",
            "bad-directive 3:1: This #if already has an #else.",
        ),
        (
            "#if 1 +\n#endif",
            "bad-directive 1:1: This condition, 1 +, cannot be worked out.",
        ),
        (
            "#if 1 ^ 1\n#endif",
            "bad-directive 1:1: An #if cannot have ^.",
        ),
        (
            "\n#if LEVEL > 1\n#endif",
            "missing-define 2:1: The define LEVEL has no value.",
        ),
        (
            "#if 1 < LEVEL\n#endif",
            "missing-define 1:1: The define LEVEL has no value.",
        ),
        (
            "\nconst a = #{SIZE};",
            "missing-define 2:11: The define SIZE has no value.",
        ),
        (
            "const a = constants::SIZE;",
            "missing-define 1:11: The define SIZE has no value.",
        ),
        (
            "#incldue \"a\"",
            "bad-directive 1:1: #incldue is not a directive. Did you mean include?",
        ),
        ("#error too old", "bad-directive 1:1: #error too old"),
        (
            "#define F(a) a\nF(1, 2)",
            "bad-directive 2:1: F has 1 parameter, and is given 2.",
        ),
        (
            "#define F(a) a ## b",
            "bad-directive 1:1: texelpad's macros have neither ##",
        ),
        (
            "const a = 1;\n@else const b = 2; @if(A) const c = 3;",
            "bad-directive 2:1: This @else does not follow",
        ),
        (
            "@if(A == 1) const a = 1;",
            "bad-directive 1:1: A condition has names",
        ),
        (
            "fn f() { @if(A) }",
            "bad-directive 1:10: This @if has nothing after it.",
        ),
        (
            "@if(A) @if(B) const a = 1;",
            "bad-directive 1:8: This already has a condition.",
        ),
        (
            "import a::b\nconst c = 1;",
            "bad-directive 1:11: Expected the import to end with a semicolon",
        ),
        (
            "#import a::{b,\n c d}",
            "bad-directive 2:2: Expected a comma or a closing brace",
        ),
        (
            "#import a::*",
            "bad-directive 1:12: An import cannot have a *.",
        ),
        (
            "override fn a::b() {}",
            "bad-directive 1:1: texelpad does not link naga_oil's override fn.",
        ),
    ] {
        assert_refused(&[("", text)], expected);
    }
}

#[test]
fn code_that_is_left_out_is_listed_but_for_a_guard() {
    let main = "#include \"a\"\n#include \"a\"\n#ifdef X\none\n#endif\n@if(Y) const two = 2; const three = 3;";
    let linking = link(&project(
        &[
            ("", main),
            ("a.wgsl", "#ifndef A\n#define A\nconst a = 1;\n#endif"),
        ],
        &[],
    ));
    let source = linking.outcome.unwrap();
    let texts: Vec<_> = linking
        .switched_off
        .iter()
        .map(|&it| source.files().text_at(it))
        .collect();
    assert_eq!(texts, ["one\n", " const two = 2;"]);
}

#[test]
fn the_defines_that_are_asked_about_are_listed() {
    let text = "#ifndef GUARD\n#define GUARD\n#ifndef SIZE\n#define SIZE 4\n#endif\n#define OWN 1\n#ifdef OWN\n#endif
#if LEVEL > 1\n#endif\n#ifdef FAST\n#endif\n@if(A || B) const a = 1;\n#endif";
    let asked = link(&project(&[("", text)], &[("LEVEL", "1"), ("SPARE", "1")])).asked;
    let listed: Vec<_> = asked
        .iter()
        .map(|(name, kind)| format!("{name} {kind:?}"))
        .collect();
    assert_eq!(
        listed,
        ["A Flag", "B Flag", "FAST Flag", "LEVEL Value", "SIZE Value"]
    );
}

#[test]
fn a_define_on_either_side_of_an_operator_is_a_value() {
    let text = "#define OWN\n#if A > 1 && 1 < B && (2 * C) && !D && (E || F)\n#endif";
    let asked = link(&project(&[("", text)], &[])).asked;
    let values = asked.iter().filter(|(_, kind)| **kind == DefineKind::Value);
    let names: Vec<_> = values.map(|(name, _)| name).collect();
    assert_eq!(names, ["A", "B", "C"]);
    assert_eq!(asked.len(), 6);
}
