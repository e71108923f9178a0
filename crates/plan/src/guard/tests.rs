use proptest::prelude::*;
use texelpad_shader as shader;
use texelpad_testing::{assert_valid, seeded};
use texelpad_wgsl::source::MappedText;
use texelpad_wgsl::syntax;

use super::*;

fn entry(body: &str) -> String {
    format!(
        "@group(0) @binding(0) var<uniform> n: i32;\n@compute @workgroup_size(4) fn main() {{{body}}}"
    )
}

fn guard_of(wgsl: &str) -> (Option<Guard>, Vec<Fault>) {
    let module = syntax::parse(wgsl).unwrap();
    let mut program = shader::read(&module, &[]).unwrap();
    (
        Guard::or_warning(
            &shader::resolver(&module, &[]),
            &mut program,
            &Capabilities::default(),
        ),
        program.warnings,
    )
}

/// Returns the header text of each loop in this shader that would be stopped if it ran too long.
fn guarded(wgsl: &str) -> Vec<&str> {
    guard_of(wgsl)
        .0
        .iter()
        .flat_map(|guard| &guard.loops)
        .map(|found| found.header.of(wgsl))
        .collect()
}

/// Returns the bound on the loop iterations of an entry point with this body, or `None` if it is
/// unbounded.
fn iterations(body: &str) -> Option<u64> {
    let wgsl = format!("const N = 8u; override side = 3; {}", entry(body));
    let module = syntax::parse(&wgsl).unwrap();
    Some(
        Survey::of(
            &shader::resolver(&module, &[]),
            Counting::AheadWherePossible,
        )
        .costs[module.find("main").unwrap().0]
            .iterations,
    )
    .filter(|&iterations| iterations != u64::MAX)
}

#[test]
fn a_header_that_settles_the_count_is_understood() {
    for (body, expected) in [
        ("for (var i = 0; i < 10; i++) {}", 10),
        ("for (var i: u32; i <= N * 2; i += 4) {}", 5),
        (
            "for (var i = -side; i != side; i = i + 1) { if n > 0 { continue; } }",
            6,
        ),
        ("for (var s = 128u; s > 0; s >>= 1) {}", 8),
        ("for (var s = 1; s < 100; s *= 3) {}", 5),
        ("for (var x = 0.; x < 1.; x += 0.25) {}", 4),
        (
            "let last = 7; const STEP = 2; for (var i = last; n > 0 && i >= 0; i -= STEP) {}",
            4,
        ),
        (
            "for (var i = 0; i < 4 && n > 0; i++) { var i = 0; i--; }",
            4,
        ),
        (
            "for (var i = 0; i < 4; i++) { workgroupBarrier(); }",
            4 * u64::from(BARRIER_COST),
        ),
    ] {
        assert_eq!(iterations(body), Some(expected), "{body}");
    }
}

#[test]
fn one_that_only_looks_short_is_not() {
    for body in [
        "for (var i = 8u; i >= 0u; i--) {}",
        "for (var i = 0; i < 10; i--) {}",
        "for (var i = 0; i != 9; i += 2) {}",
        "for (var i = 0; i < 10; i += n) {}",
        "for (var i = 0; i < n; i++) {}",
        "for (var i = 0; i < 10 || n > 0; i++) {}",
        "for (var i = 0; i < 10; i++) { i--; }",
        "for (var i = 0; i < 10; i++) { let p = &i; }",
        "var j = 0; for (var i = 0; i < 10; j++) {}",
        "var last = 10; for (var i = 0; i < last; i++) { last++; }",
        "for (var i = 0; i < i + 1; i++) {}",
        "for (var s = 0; s < 64; s *= 2) {}",
        "for (var s = -8; s < 0; s >>= 1) {}",
        "for (var s = 1u; s <= 0x80000000u; s <<= 1) {}",
        "for (var x = 16777000.; x < 16777300.; x += 1.) {}",
        "for (var x = 0.; x != 1.; x += 0.1) {}",
        "for (var i = 0; i < 4; i++) { let N = u32(n); for (var j = 0u; j < N; j++) {} }",
    ] {
        assert_eq!(iterations(body), None, "{body}");
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_count_is_that_of_running_the_loop(
        start in -40..40i32, limit in -40..40i32, stride in 0..5i32, is_signed in any::<bool>(),
        comparison in prop::sample::select(&["<", "<=", ">", ">=", "!="][..]),
        operator in prop::sample::select(&["+", "-", "*", "/", "<<", ">>"][..]),
    ) {
        let wrap = |number: i64| if is_signed { i64::from(number as i32) } else { i64::from(number as u32) };
        let (start, limit, stride) = (wrap(start.into()), wrap(limit.into()), i64::from(stride));
        let next = |&i: &i64| Some(wrap(match operator {
            "+" => i + stride,
            "-" => i - stride,
            "*" => i * stride,
            "/" => i.checked_div(stride).unwrap_or(i),
            "<<" => i << stride,
            _ => i >> stride,
        }));
        let holds = |&i: &i64| match comparison { "<" => i < limit, "<=" => i <= limit, ">" => i > limit, ">=" => i >= limit, _ => i != limit };
        let run = std::iter::successors(Some(start), next).take(200).take_while(holds).count() as u64;
        let ty = if is_signed { "i32" } else { "u32" };
        let found = iterations(&format!("for (var i: {ty} = {start}; i {comparison} {limit}; i {operator}= {stride}) {{}}"));
        prop_assert!(found.is_none_or(|found| found == run || run == 200 && found > run), "{:?} {}", found, run);
    }
}

#[test]
fn a_loop_is_counted_ahead_only_if_its_header_alone_decides() {
    let is_counted = |before: &str, header: &str, body: &str| {
        let wgsl = format!(
            "var<private> shifting: i32; var<workgroup> tile: i32; alias Pointer = ptr<function, i32>;
             @group(0) @binding(1) var<storage> given: array<i32>;
             @group(0) @binding(2) var<storage, read_write> kept: i32;
             @group(0) @binding(3) var cells: texture_storage_2d<r32sint, read_write>;
             fn next() -> i32 {{ shifting++; return shifting; }}
             fn f(size: vec2i, direct: ptr<function, i32>, aliased: Pointer) {{
                 var x = 0; x++; {before} for ({header}) {{ {body} workgroupBarrier(); }}
             }} {}",
            entry("var a = 0; var b = 0; f(vec2(n), &a, &b);")
        );
        guard_of(&wgsl).0.unwrap().loops[0].is_counted_ahead
    };
    let up_to = |limit: &str| format!("var i = 0; i < {limit}; i++");
    for (before, header, body) in [
        ("", "var i = 8u; i >= 0u; i--", ""),
        ("", "var i = n; ; i = i / 2", "x++;"),
        ("let last = x;", &up_to("min(last, size.y)"), "x++;"),
        ("", &up_to("given[i]"), "if x > 0 { continue; }"),
        ("", &up_to("i32(textureDimensions(cells).x)"), ""),
        ("", &up_to("n"), "loop { break; }"),
        ("", &up_to("n"), "switch n { default { break; } }"),
    ] {
        assert!(is_counted(before, header, body), "{header} {body}");
    }
    for (before, header, body) in [
        ("", &*up_to("n"), "if n > 9 { break; }"),
        ("", &up_to("n"), "loop { return; }"),
        ("", &up_to("n"), "leave now;"),
        ("", &up_to("n"), "i++;"),
        ("", "var i = 0; i < n; x++", "i++;"),
        ("", "x = 0; x < n; x++", ""),
        ("", "var i = next(); i < n; i++", ""),
        ("", &up_to("x"), "x--;"),
        ("let p = &x; let q = p;", &up_to("*q"), "x--;"),
        ("", &up_to("*direct"), ""),
        ("", &up_to("*aliased"), ""),
        ("", &up_to("shifting"), ""),
        ("", &up_to("kept"), ""),
        ("", &up_to("workgroupUniformLoad(&tile)"), ""),
        ("", &up_to("textureLoad(cells, vec2(0)).x"), ""),
    ] {
        assert!(!is_counted(before, header, body), "{header} {body}");
    }
}

#[test]
fn a_shader_that_cannot_spend_the_budget_has_no_guard() {
    let nest = |count: u32| {
        format!(
            "fn f() {{ for (var j = 0; j < {count}; j++) {{}} }} {}",
            entry("for (var i = 0; i < 900; i++) { f(); }")
        )
    };
    assert_eq!(guarded(&nest(900)), [""; 0]);
    assert_eq!(guarded(&nest(2000)), ["for (var i = 0; i < 900; i++)"]);
    assert_eq!(
        guarded(&format!("fn unused() {{ while n > 0 {{}} }} {}", entry(""))),
        [""; 0]
    );
}

#[test]
fn syntax_that_may_hide_a_loop_is_a_warning_and_what_it_holds_is_guarded() {
    let wgsl = format!(
        "fn f() {{ while n > 0 {{}} }} {}",
        entry("forever f { loop {} }")
    );
    assert_eq!(guarded(&wgsl), ["while n > 0", "loop"]);
    assert_eq!(
        guard_of(&wgsl)
            .1
            .iter()
            .map(|warning| warning.code)
            .collect::<Vec<_>>(),
        [Code::Unguarded]
    );
}

#[test]
fn the_report_goes_where_there_is_room() {
    let using = |buffers: u32, textures: u32| {
        let buffer = |i| {
            (
                format!("@group(1) @binding({i}) var<storage> b{i}: u32;"),
                format!("_ = b{i};"),
            )
        };
        let texture = |i| {
            (
                format!("@group(2) @binding({i}) var t{i}: texture_storage_1d<r32uint, read>;"),
                format!("_ = t{i};"),
            )
        };
        let (declarations, uses): (String, String) = (0..buffers)
            .map(buffer)
            .chain((0..textures).map(texture))
            .collect();
        let (guard, warnings) = guard_of(&(declarations + &entry(&(uses + "while n > 0 {}"))));
        (
            guard.map(|guard| (guard.report.binding, guard.report.form == Form::Texel)),
            warnings.len(),
        )
    };
    assert_eq!(
        [using(7, 4), using(8, 3), using(8, 4)],
        [(Some((1, false)), 0), (Some((1, true)), 0), (None, 1)]
    );
}

const AWKWARD: &str = "
    struct Hit { at: i32 } var<private> guard0_iterations: f32; var<private> guard1_iterations: f32;
    fn only_returns() -> Hit {loop{if n > 0 { return Hit(1); }}}
    fn hides_its_type() -> i32 { let i32 = 1; loop { if n > 0 { return i32; } } }
    @vertex fn corner() -> @builtin(position) vec4f { return vec4f(f32(hides_its_type())); }
    fn touching() {while n > 0{while n > 1{}}for(;n > 2;){for(var i = 0; i < 99; i++){while n > 3{}}for(var i = 0; i < 99; i++){}}}
    fn awkward() {
        _ = only_returns().at + hides_its_type(); touching();
        let guard_ahead = n; for(var i = 0; i < guard_ahead; // A comment.
            i++){for(var k = 0; k < n; k++){workgroupBarrier();}}for(var i = 0; i < n; i++){storageBarrier();}
        loop { switch n { case 1 { continue; } default { while n > 6 { workgroupBarrier(); } } } continuing { while n > 4 {} break if n > 5; } }
    } // No line break follows.";

#[test]
fn every_rewriting_is_valid_wgsl() {
    let wgsl = entry("awkward();") + AWKWARD;
    let module = syntax::parse(&wgsl).unwrap();
    for variant in 0..8 {
        let mut guard = guard_of(&wgsl).0.unwrap();
        guard.can_vote = variant & 1 != 0;
        guard.report.form = [Form::Word, Form::Texel][variant >> 1 & 1];
        let code =
            MappedText::edited(&wgsl, guard.edits(&wgsl, &module, &|_| variant & 4 != 0)).text;
        assert_eq!(code.matches("_is_over(").count(), 1 + 13, "{code}");
        assert_valid(&code);
    }
}
