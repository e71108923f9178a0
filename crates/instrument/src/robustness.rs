//! Tests that no source panics or overflows the stack. `scripts/bench` times the two tests of huge
//! sources, by their names.

use proptest::prelude::*;
use proptest::sample::Index;
use texelpad_plan::guard::Guard;
use texelpad_plan::{ResourceKind, plan};
use texelpad_shader as shader;
use texelpad_shader::frame_inputs::FrameInputs;
use texelpad_shader::values::Values;
use texelpad_testing::{MAIN, context, seeded};
use texelpad_texture::Format;
use texelpad_texture::capabilities::Capabilities;
use texelpad_wgsl::source::{MappedText, Source};
use texelpad_wgsl::syntax;

use crate::tests::{all_code, instrumented};
use crate::trace::tests::all_recordings;

const SEED: &str = r#"
enable subgroups;
const N = 4u; const SIZE = vec2(8, 8) * 2; alias Cell = vec4<f32>;
override side: u32 = N * 2; // @range(1, 16)
struct Light { @align(16) color: vec3f, // @color @default(1, 0.5, 0)
  @size(32) turn: mat2x2<f32> }
struct Params { lights: array<Light, N>, iteration: u32, mode: i32, // @choice("a", "b")
}
@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var next: texture_storage_2d<rgba16float, write>; // @size(SIZE.x, SIZE[1]) @mips
@group(0) @binding(2) var last: texture_2d<f32>; // @from(next)
@group(1) @binding(0) var<storage, read_write> cells: array<Cell>; // @count(N << 2)
@group(1) @binding(1) var smooth_: sampler; // @wrap(mirror) @anisotropy(4)
@group(1) @binding(2) var screen: texture_storage_2d<rgba8unorm, write>; // @canvas
var<immediate> gain: f32; var<workgroup> tile: array<f32, side>;
fn look(t: texture_2d<f32>) -> Cell { return textureSampleLevel(t, smooth_, vec2f(0.5), 0); }
// @repeat(N) @over(cells)
@compute @workgroup_size(side, 0x2) fn step(@builtin(global_invocation_id) id: vec3u) {
  for (var i = 0; i < 2; i++) { if i > params.mode { cells[i] += look(last) * tile[0] * gain; } }
    loop { switch params.mode { case 1, 2: { continue; } default { workgroupBarrier(); } } continuing { break if gain > 0; } }
  textureStore(next, id.xy, cells[0]); textureStore(screen, id.xy, Cell());
}
"#;

const SCRAPS: [&str; 36] = [
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "<",
    ">",
    ",",
    ";",
    ".",
    "@",
    "\"",
    "//",
    "/*",
    "\n",
    "\r",
    "é",
    "😀",
    "\u{2028}",
    "0",
    "-1",
    "4294967295",
    "1e308",
    "0x",
    "N",
    "Params",
    "Cell",
    "next",
    "array",
    "vec4",
    "()",
    " / ",
    " @from(last) ",
    " @default(",
    " @size(9999999) ",
];

/// Takes a source through every stage that needs no GPU, and returns the first error as text.
fn run(text: &str) -> Result<(), String> {
    let source = Source::plain(&text.into()).map_err(|error| error.to_string())?;
    let refuse = |fault| source.error(fault).to_string();
    let module = syntax::parse(source.wgsl()).map_err(refuse)?;
    let mut program = shader::read(&module, &[]).map_err(refuse)?;
    let device = &Capabilities::new(vec!["subgroups".into()], Vec::new());
    let canvas_format = Format::named("bgra8unorm").unwrap();
    let mut edits = program.edits(canvas_format);
    let guard = Guard::or_warning(&shader::resolver(&module, &[]), &mut program, device);
    edits.extend(
        guard
            .iter()
            .flat_map(|guard| guard.edits(source.wgsl(), &module, &|index| index % 2 == 0)),
    );
    MappedText::edited(source.wgsl(), edits);
    let engine_resources = &Vec::from_iter(guard.map(|guard| guard.report));
    let plan = plan(&program, &context(device, engine_resources)).map_err(refuse)?;

    for resource in &plan.resources {
        if let ResourceKind::Uniform { bytes, .. } = resource.kind {
            Values::default().write_uniform(
                &program,
                resource.binding.unwrap(),
                &FrameInputs::default(),
                &mut vec![0; bytes as usize],
            );
        }
    }
    Ok(())
}

#[test]
fn the_seed_of_the_mutations_runs() {
    assert_eq!(run(SEED), Ok(()));
}

fn mutated() -> impl Strategy<Value = String> {
    let scrap = prop::option::of(prop::sample::select(&SCRAPS[..]));
    prop::collection::vec((any::<Index>(), 0..3usize, scrap), 1..5).prop_map(|edits| {
        let mut pieces: Vec<&str> = SEED
            .split_inclusive(|c: char| !c.is_alphanumeric())
            .flat_map(|piece| <[_; 2]>::from(piece.split_at(piece.len() - 1)))
            .collect();
        for (place, removed, scrap) in edits {
            let at = place.index(pieces.len() - removed);
            pieces.splice(at..at + removed, scrap);
        }
        pieces.concat()
    })
}

proptest! {
    #![proptest_config(seeded(8000))]

    #[test]
    fn a_mutated_source_runs_or_is_refused_in_words(text in mutated()) {
        if let Err(message) = run(&text) {
            prop_assert!(message.ends_with(['.', '?']), "{}", message);
        }
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn one_that_runs_can_be_given_probes(text in mutated()) {
        if run(&text).is_ok() {
            prop_assert!(!all_code(&instrumented(&Source::plain(&text.into())?)?).is_empty());
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn one_that_runs_can_be_traced(text in mutated(), watched in "(id|p|params)(\\.[a-zé]{0,3}|\\[[0-9x]?\\]?){0,3}") {
        if run(&text).is_ok() {
            prop_assert!(!all_recordings(&Source::plain(&text.into())?, &watched).is_empty());
        }
    }
}

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

#[test]
fn each_limit_is_a_refusal() {
    let uniform = "@group(0) @binding(0) var<uniform> u";
    let cases = [
        ("/".repeat((1 << 20) + 1), "the limit is 1 MiB"),
        (
            format!("const a = {}1;", "(".repeat(100_000)),
            "nest more than 128 deep",
        ),
        (
            format!("fn f() {}", "{".repeat(100_000)),
            "nest more than 128 deep",
        ),
        (
            format!("const a = 1{};", "+1".repeat(100_000)),
            "more than 4096 operators",
        ),
        (
            format!("{uniform}: array<f32, {}1>;", "- ".repeat(4000)),
            "nest more than 256 deep",
        ),
        (
            format!(
                "{uniform}: {}f32{};",
                "array<".repeat(2000),
                ",1>".repeat(2000)
            ),
            "nest more than 256 deep",
        ),
        (
            numbered(20_000, |i| format!("const c{i} = c{};", i + 1))
                + uniform
                + ": array<f32, c0>;",
            "nest more than 256 deep",
        ),
        (
            format!("struct S {{ s: S }} {uniform}: S;"),
            "nest more than 256 deep",
        ),
        (
            format!("alias A = A; {uniform}: A;"),
            "nest more than 256 deep",
        ),
        (
            numbered(60, |i| format!("struct S{} {{ a: S{i}, b: S{i} }}", i + 1))
                + "alias S0 = f32;"
                + uniform
                + ": S60;",
            "more than 65536 numbers",
        ),
        (
            numbered(40, |i| format!("const c{} = array(c{i}, c{i});", i + 1))
                + "const c0 = 1;"
                + uniform
                + ": array<f32, c40>;",
            "more than 65536 numbers",
        ),
        (
            numbered(4097, |i| {
                format!("@compute @workgroup_size(1) fn e{i}() {{}}")
            }),
            "the limit is 4096",
        ),
        (
            numbered(15_000, |i| {
                format!(
                    "@group(0) @binding({i}) var t{i}: texture_2d<f32>; //@from(t{})\n",
                    i + 1
                )
            }),
            "the limit",
        ),
    ];
    for (declarations, expected) in cases {
        let message = run(&(declarations + MAIN)).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn large_sources_within_the_limits_run() {
    let cases = [
        numbered(20_000, |i| format!("fn f{i}() {{ f{}(); }}", i + 1))
            + "@compute @workgroup_size(1) fn deep() { f0(); }",
        numbered(30_000, |i| format!("override o{i} = 1;")),
        "// @scale(2) @oops(1)\n".repeat(40_000),
        format!("const table = array({});", "1.5, ".repeat(100_000)),
        format!(
            "@compute @workgroup_size(1) fn loops() {{ {} }}",
            numbered(10_000, |i| format!(
                "for (var guard{i}_ = 0; guard{i}_ < 900000; guard{i}_++) {{}}"
            ))
        ),
        format!(
            "var<private> p0: f32; @compute @workgroup_size(1) fn pointers() {{ {} }}",
            numbered(20_000, |i| format!("let p{} = &p{i}.x;", i + 1))
        ),
        format!(
            "@compute @workgroup_size(1) fn branches() {{ if true {{}} {} }}",
            "else if true {}".repeat(50_000)
        ),
    ];
    for declarations in cases {
        assert_eq!(run(&(declarations + MAIN)), Ok(()));
    }
}
