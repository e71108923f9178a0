use std::fs;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::diagnostic::Span;

/// Lists the syntax nodes of all function bodies, each before its children.
fn nodes<'m, 'a>(module: &'m Module<'a>) -> Vec<Node<'m, 'a>> {
    let mut pending: Vec<Node> = module
        .declarations
        .iter()
        .rev()
        .flat_map(|found| &found.body)
        .map(Node::Block)
        .collect();
    let mut all = Vec::new();
    while let Some(node) = pending.pop() {
        all.push(node);
        pending.extend(node.children(module).into_iter().rev());
    }
    all
}

fn span(node: Node) -> Span {
    match node {
        Node::Block(block) => block.span,
        Node::Statement(statement) => statement.span,
        Node::Expression(expression) => expression.span,
    }
}

fn opaque_texts(wgsl: &str) -> Vec<&str> {
    let module = parse(wgsl).unwrap();
    nodes(&module)
        .into_iter()
        .filter(|node| node.opaque().is_some())
        .map(|node| span(node).of(wgsl))
        .collect()
}

/// Prints an expression with square brackets around each operation, to show how it was grouped.
fn bracketed(expression: &Expression) -> String {
    match &expression.kind {
        ExpressionKind::Unary(operator, operand) => format!("[{operator}{}]", bracketed(operand)),
        ExpressionKind::Binary(first, rest) => rest
            .iter()
            .fold(bracketed(first), |left, (operator, right)| {
                format!("[{left} {operator} {}]", bracketed(right))
            }),
        _ => expression.text.into(),
    }
}

#[test]
fn operators_bind_as_in_wgsl() {
    for (text, expected) in [
        ("a * b + c * d - e", "[[[a * b] + [c * d]] - e]"),
        ("-a.x * *p[1]", "[[-a.x] * [*p[1]]]"),
        ("a < b && c + 1 >= d", "[[a < b] && [[c + 1] >= d]]"),
        ("a < b || c > d", "[[a < b] || [c > d]]"),
        ("a & &b", "[a & [&b]]"),
        (
            "vec2<u32>(a) >> array<vec2<u32>,2>()[0]",
            "[vec2<u32>(a) >> array<vec2<u32>,2>()[0]]",
        ),
    ] {
        let wgsl = format!("const c = {text};");
        assert_eq!(
            bracketed(
                parse(&wgsl).unwrap().declarations[0]
                    .initializer
                    .as_ref()
                    .unwrap()
            ),
            expected
        );
    }
}

const EVERY_STATEMENT: &str = "
    @must_use fn f(p: ptr<function, i32>, @builtin(x) q: u32,) -> @location(0) vec4<f32> @diagnostic(off, a) {
        ;; var<function> a: array<i32, 2>; let b = 1; const c: u32 = 2; const_assert c > 1;
        (*p)++; a[0] >>= 1; _ = g<f32>(1,); g();
        @diagnostic(off, a.b) if (b > 0) @diagnostic(off, a) { discard; } else if b < 0 {} else @diagnostic(off, a) { return vec4f(); }
        switch b { case 1, default, : { break; } case 2 {} } switch (b) { default {} }
        for (;;) { continue; } for (var i = 0; i < 2; g()) {} for (g(); ; a[0] += 1) {}
        while true {} loop { { } continuing { break if b == 1; } }
    }";

#[test]
fn all_of_wgsl_is_known() {
    assert_eq!(opaque_texts(EVERY_STATEMENT), [""; 0]);
    let folders = [
        "shaders",
        "shaders/gallery",
        "shaders/kernels",
        "shaders/lesson",
    ];
    let files = folders
        .iter()
        .flat_map(|folder| fs::read_dir(format!("../../{folder}")).unwrap())
        .map(|entry| entry.unwrap().path());
    for path in files.filter(|path| path.is_file()) {
        assert_eq!(
            opaque_texts(&fs::read_to_string(&path).unwrap()),
            [""; 0],
            "{path:?}"
        );
    }
}

#[test]
fn what_is_unknown_is_opaque_and_no_more_than_that() {
    for (body, expected) in [
        ("let a = f(1, b ? c : d); g();", &["b ? c : d"][..]),
        ("yield a; g();", &["yield a"]),
        ("defer { g(); } g();", &["defer { g(); }"]),
        ("for (a in b) { g(); } g();", &["for (a in b) { g(); }"]),
        (
            "switch a { when 1 { g(); } }",
            &["switch a { when 1 { g(); } }", "when 1 { g(); }"],
        ),
        ("if a {} else when b { g(); }", &["else when b { g(); }"]),
    ] {
        assert_eq!(opaque_texts(&format!("fn f() {{ {body} }}")), expected);
    }
    assert_eq!(
        opaque_texts("enum E { a, b } fn f() {} import a::b;"),
        ["enum E { a, b }", "import a::b"]
    );
}

#[test]
fn a_name_is_that_of_the_innermost_local_declared_before_it() {
    let wgsl = "fn f(a: i32) { _ = a; { let a = a; _ = a; } for (var a = b; a < 2; a++) { let b = a; } _ = b; } fn g() { _ = a; }";
    let module = parse(wgsl).unwrap();
    let name = |node| match node {
        Node::Expression(Expression {
            kind: ExpressionKind::Name(name, _),
            ..
        }) if name.text != "_" => Some(name.local.map(|local| local.0)),
        _ => None,
    };
    let found: Vec<_> = nodes(&module).into_iter().filter_map(name).collect();
    assert_eq!(
        found,
        [
            Some(0),
            Some(0),
            Some(1),
            None,
            Some(2),
            Some(2),
            Some(2),
            None,
            None
        ]
    );
}

#[test]
fn whatever_may_change_a_local_is_counted() {
    for (statement, mutations) in [
        ("_ = a.x + b[a];", 0),
        ("a.x = 1; (a)[0]++;", 2),
        ("g(&a.x);", 1),
        ("_ = a ? 1;", 1),
        ("{ var a = 1; a++; }", 0),
    ] {
        assert_eq!(
            parse(&format!("fn f() {{ var a = 1; {statement} }}"))
                .unwrap()
                .locals[0]
                .mutations,
            mutations,
            "{statement}"
        );
    }
}

proptest! {
    #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    /// Code that rewrites a shader relies on nodes nesting in order, so that its edits do not
    /// overlap.
    #[test]
    fn in_any_text_each_node_lies_within_its_parent_and_after_its_sibling(
        moves in prop::collection::vec((any::<prop::sample::Index>(), prop::option::of(any::<prop::sample::Index>())), 0..4),
    ) {
        let mut tokens: Vec<&str> = lex(EVERY_STATEMENT).unwrap().tokens.iter().map(|token| token.span.of(EVERY_STATEMENT)).collect();
        for (from, to) in moves {
            let token = tokens.remove(from.index(tokens.len()));
            to.into_iter().for_each(|to| tokens.insert(to.index(tokens.len()), token));
        }
        let wgsl = tokens.join(" ");
        let module = parse(&wgsl).unwrap();
        for node in nodes(&module) {
            let mut end = span(node).start;
            // Where an expression is missing, the parser makes an empty node with the span of the
            // token before it. Such nodes are left out of the check that children's spans are in
            // order.
            let is_missing = |child: &Node| matches!(child, Node::Expression(Expression { text: "", .. }));
            for child in node.children(&module).into_iter().filter(|child| !is_missing(child)).map(span) {
                prop_assert!(end <= child.start && child.end <= span(node).end, "{} in {}", child.of(&wgsl), wgsl);
                end = child.end;
            }
        }
    }
}
