//! Checks that naga, which is Firefox's compiler, accepts shaders with the code that texelpad adds
//! to detect faults and to cut off endless loops, and that the limits on that code's size hold.
//! Whether faults are really found is tested in the browser.

use std::collections::BTreeSet;
use std::rc::Rc;

use texelpad_plan::guard::{self, Guard};
use texelpad_plan::{Context, EngineResource, Form, plan};
use texelpad_shader::values::Values;
use texelpad_shader::{self as shader, EntryId};
use texelpad_testing::{context, shaders_in, validated};
use texelpad_texture::capabilities::{Capabilities, Limit};
use texelpad_wgsl::diagnostic::{Error, Span};
use texelpad_wgsl::source::{Edit, MappedText, Source};
use texelpad_wgsl::syntax::{Keyword, Local, LocalId, parse};

use super::annotations::AnnotationKind;
use super::*;

const WITH_F16: &str = "enable f16;
    struct Pair { near: vec2h, turn: mat2x2h }
    @group(0) @binding(0) var<storage, read_write> pairs: array<Pair, 4>;
    var<workgroup> halves: array<f16, 4>;
    fn halved(x: f16) -> f16 { var h = x; loop { if h < 1 { return h; } h /= 2; } }
    @compute @workgroup_size(4) fn main(@builtin(local_invocation_index) i: u32) {
        let rounds = pairs[0].near.x;
        for (var h = 0h; h < workgroupUniformLoad(&halves[0]); h += 0.5) {
            halves[i] = halved(rounds * h); // @assert(halves[i] < 1) @print(h, pairs[i])
        }
        pairs[i].turn *= sqrt(halves[3 - i]);
    }";
const WITH_OVERRIDES: &str = "
    override side: u32 = 4; @id(7) override gain = 0.5; override is_on = true;
    override cells = side * side;
    @group(0) @binding(0) var<uniform> rounds: u32;
    @group(0) @binding(1) var<storage, read_write> sums: array<f32, 16>;
    var<workgroup> tile: array<f32, cells>;
    var<private> scale = gain * 2;
    @compute @workgroup_size(side, side) fn main(@builtin(local_invocation_index) i: u32) {
        for (var round = 0u; round < rounds; round++) {
            while is_on && scale < f32(i) { scale /= gain; }
            tile[i] = pow(scale, gain) + tile[cells - 1]; // @assert(i < cells)
            workgroupBarrier(); // @print(tile[i], gain)
        }
        for (var at = 0u; at < rounds; at += side) {
            sums[i] += tile[at] / gain; // @assert(is_on)
            storageBarrier();
        }
    }";

/// Lists the project's shaders by name, and two more that use f16 and overrides. Each has
/// `@assert`s and `@print`s added.
pub fn our_shaders() -> impl Iterator<Item = (String, String)> {
    let folders = [
        "shaders/gallery",
        "shaders/lesson",
        "shaders/kernels",
        "tests/shaders",
    ];
    let others = [("f16", WITH_F16), ("overrides", WITH_OVERRIDES)];
    let all = (folders.into_iter().flat_map(shaders_in))
        .chain(others.map(|(name, wgsl)| (name.into(), wgsl.into())));
    all.map(|(name, mut wgsl)| {
        // naga lacks `unrestricted_pointer_parameters`, and would refuse the shader itself.
        if wgsl.contains("ptr<workgroup") {
            wgsl = wgsl.replace("<workgroup", "<private");
        }
        // naga also lacks `uniform_buffer_standard_layout`, so such uniforms become storage
        // buffers.
        if let Some((_, rest)) = wgsl.split_once("requires uniform_buffer_standard_layout;") {
            wgsl = rest.replace("<uniform>", "<storage>");
        }
        (name, with_annotations(&wgsl))
    })
}

/// Adds an `@assert` and a `@print` after each `let` of a scalar or a vector that ends a line.
fn with_annotations(wgsl: &str) -> String {
    let module = parse(wgsl).unwrap();
    let types = types::Types::of(&shader::resolver(&module, &[]));
    let annotation = |(id, local): (LocalId, &Local)| {
        let (name, end) = (local.name, local.initializer.as_ref()?.span.end);
        let types::Ty::Data(ty) = &types.of_local(id)?.ty else {
            return None;
        };
        let first = if ty.as_vector()?.1 > 1 { ".x" } else { "" };
        (local.keyword == Keyword::Let && wgsl[end..].starts_with(";\n")).then(|| Edit {
            span: Span::before(end + 1),
            text: format!(" // @assert({name}{first} == {name}{first}) @print({name})"),
        })
    };
    let edits = LocalId::enumerate(&module.locals).filter_map(annotation);
    MappedText::edited(wgsl, edits.collect()).text
}

pub fn instrumented(written: &Source) -> Result<Instrumented, Error> {
    let room = Room::on(&Capabilities::default());
    Instrumented::new(&workload_of(written, AnnotationKind::Assert)?, room)
}

pub fn with_typed_shader_of<T>(
    written: &Source,
    kind: AnnotationKind,
    work: impl FnOnce(TypedShader) -> T,
) -> Result<T, Error> {
    with_typed_shader(&*workload_of(written, kind)?, DispatchId(0), work)
}

/// Describes a pad's dispatches as the debugger does, but with no browser to compile anything. So
/// every `@assert` or `@print` is assumed to compile, and every loop is assumed to allow a
/// non-uniform exit.
fn workload_of(written: &Source, kind: AnnotationKind) -> Result<Rc<Workload>, Error> {
    let names = Names::new(written.wgsl())?;
    let source = annotations::inserted(written, &annotations::find(written, kind)?.0, &names);
    let (wgsl, module) = (source.wgsl(), parse(source.wgsl())?);
    let device = &Capabilities::new(vec!["shader-f16".into(), "subgroups".into()], Vec::new());
    let mut program = shader::read(&module, &[])?;
    let guard = Guard::or_warning(&shader::resolver(&module, &[]), &mut program, device);
    let report = guard.as_ref().map(|guard| guard.report.clone());
    let records = EngineResource {
        name: "records",
        binding: program.free_binding_number(report.as_ref().map_or(0, |it| it.binding + 1)),
        form: Form::Word,
        entries: (0..program.entries.len()).map(EntryId).collect(),
    };
    let own: Vec<_> = report.into_iter().chain([records.clone()]).collect();
    let context = Context {
        constants: &Values::default().constants(&program),
        ..context(device, &own)
    };
    let plan = plan(&program, &context)?;
    let mut edits = program.edits(plan.canvas_format);
    edits.extend((guard.iter()).flat_map(|guard| guard.edits(wgsl, &module, &|_| true)));
    let debug_bindings = DebugBindings {
        records: records.binding,
        query: program.free_binding_number(records.binding + 1),
    };
    let code = source.rewritten(&MappedText::edited(wgsl, edits));
    let shader = Shader {
        guard_prefix: Some(guard::prefix(wgsl)),
        can_annotate: true,
        ..Shader::new(written.clone(), &code, names, debug_bindings)?
    };
    Ok(pad::workload(shader, &program, &plan, guard.as_ref()).into())
}

/// Returns all the instrumented WGSL that a check could compile: that which flags faults, and that
/// which describes them, as if every checked operation had gone wrong.
pub fn all_code(instrumented: &Instrumented) -> Vec<String> {
    let stages = [
        Records::for_survey(instrumented),
        Records::for_details(instrumented, &|_, alarm| {
            !matches!(alarm, records::Alarm::TooManyBarriers)
        }),
    ];
    let modules = stages
        .iter()
        .flat_map(|records| instrumented.modules(records));
    modules.map(|module| module.wgsl).collect()
}

fn instrumented_text(wgsl: &str) -> Instrumented {
    instrumented(&Source::plain(&wgsl.into()).unwrap()).unwrap()
}

fn assert_naga_takes(name: &str, wgsl: &str) {
    let instrumented = instrumented_text(wgsl);
    assert!(
        instrumented.unchecked.is_empty(),
        "{name}: {:?}",
        instrumented.unchecked
    );
    let mut probes = instrumented
        .dispatches
        .iter()
        .flat_map(|it| it.rewritten.probes.iter());
    let asserts = probes.any(|probe| probe.check == Some(probe::Check::Assertion));
    assert_eq!(asserts, wgsl.contains("@assert"), "{name}");
    for code in all_code(&instrumented) {
        assert_valid(name, &code);
    }
}

pub fn assert_valid(name: &str, code: &str) {
    if let Err(error) = validated(code) {
        panic!("{name}: {error}");
    }
}

fn entry(body: &str) -> String {
    format!(
        "@compute @workgroup_size(4) fn main(@builtin(local_invocation_index) i: u32) {{ {body} }}"
    )
}

#[test]
fn naga_takes_our_shaders_with_their_probes() {
    for (name, wgsl) in our_shaders() {
        assert_naga_takes(&name, &wgsl);
    }
}

#[test]
fn naga_takes_probes_that_watch_a_window_at_a_time() {
    let room = Room {
        bitmaps: 0,
        shadows: 8,
    };
    let written = Source::plain(&WITH_OVERRIDES.into()).unwrap();
    let workload = workload_of(&written, AnnotationKind::Assert).unwrap();
    let instrumented = Instrumented::new(&workload, room).unwrap();
    assert!(Records::for_survey(&instrumented).windows() > 1);
    for code in all_code(&instrumented) {
        assert_valid("windows", &code);
    }
}

/// Returns every form that a shader can take once code is added to cut off its endless loops: with
/// and without workgroup memory in which invocations agree to leave a loop, reporting in a buffer
/// or a texture, and with loops that may or may not be left non-uniformly. The set is empty if no
/// loop needs that code.
fn all_guarded(wgsl: &str) -> BTreeSet<String> {
    let (module, mut texts) = (parse(wgsl).unwrap(), BTreeSet::new());
    for lacking in [
        None,
        Some(Limit::WORKGROUP_STORAGE),
        Some(Limit::STORAGE_BUFFERS),
    ] {
        let limits = lacking.iter().map(|limit| (limit.name.into(), 0));
        let device = Capabilities::new(Vec::new(), limits.collect());
        let mut program = shader::read(&module, &[]).unwrap();
        let guard = Guard::new(
            &shader::resolver(&module, &[]),
            &mut program,
            &device,
            guard::Counting::AheadWherePossible,
        );
        texts.extend(guard.unwrap().iter().flat_map(|guard| {
            [true, false].map(|can_diverge| {
                MappedText::edited(wgsl, guard.edits(wgsl, &module, &|_| can_diverge)).text
            })
        }));
    }
    texts
}

#[test]
fn naga_takes_our_shaders_with_their_guards() {
    let mut all = String::new();
    for (name, wgsl) in our_shaders() {
        for code in all_guarded(&wgsl) {
            assert_valid(&name, &code);
            all += &code;
        }
    }
    for (kind, sign) in [
        ("leaving alone", "if guard0_is_over("),
        ("leaving by a count", "if guard0_count1 > "),
        ("leaving by a vote", "&& guard0_vote()"),
        ("counting ahead", "guard0_ahead++"),
        ("a report in a texture", "textureLoad(guard0_report"),
    ] {
        assert!(all.contains(sign), "no shader has {kind}");
    }
}

#[test]
fn naga_takes_probes_of_f16_and_of_matrices() {
    let body = "let h = f16(i); var m = mat2x2h(mat2x2f(f32(i), 1, 2, 3)); m *= m; m[i] /= h;
        halves[i] = normalize(m * vec2h(vec2(i)) + exp(h)); // @assert(h < 3)
        _ = pow(halves[3 - i], vec2(2)) / determinant(m);";
    let wgsl = format!(
        "enable f16; var<workgroup> halves: array<vec2h, 4>; {}",
        entry(body)
    );
    assert_naga_takes("f16", &wgsl);
}

#[test]
fn calls_may_nest_as_deep_as_the_source_is_long() {
    let chain: String = (0..10_000)
        .map(|n| format!("fn g{n}(x: f32) -> f32 {{ return g{}(x); }}", n + 1))
        .collect();
    let wgsl = format!(
        "{chain} fn g10000(x: f32) -> f32 {{ return 1 / x; }} {}",
        entry("_ = g0(1);")
    );
    assert_eq!(
        instrumented_text(&wgsl).dispatches[0]
            .rewritten
            .probes
            .len(),
        1
    );
}

#[test]
fn copies_that_multiply_stop_at_a_stated_limit() {
    const WIDE: usize = 6;
    let list = |item: &dyn Fn(usize) -> String| (0..WIDE).map(item).collect::<Vec<_>>().join(", ");
    let parameters = list(&|n| format!("p{n}: ptr<private, u32>"));
    let mut wgsl: String = (0..WIDE)
        .map(|n| format!("var<private> v{n}: u32;"))
        .collect();
    // Instrumenting copies a function for each combination of variables that its pointers refer to.
    // Each level here calls the next with every variable for one more pointer, so the copies
    // multiply.
    for level in 0..WIDE {
        let call = |choice| {
            let pointer = |n| {
                if n == level {
                    format!("&v{choice}")
                } else {
                    format!("p{n}")
                }
            };
            format!("f{}({});", level + 1, list(&pointer))
        };
        wgsl += &format!(
            "fn f{level}({parameters}) {{ {} }}",
            (0..WIDE).map(call).collect::<String>()
        );
    }
    wgsl += &format!(
        "fn f{WIDE}({parameters}) {{}} {}",
        entry(&format!("f0({});", list(&|_| "&v0".into())))
    );
    let unchecked = instrumented_text(&wgsl).unchecked;
    assert!(
        matches!(&unchecked[..], [(_, only)] if only.reason.contains("more than 4 MiB")),
        "{unchecked:?}"
    );
}

#[test]
fn so_do_the_modules_of_many_entries() {
    let entries: String = (0..200)
        .map(|n| format!("@compute @workgroup_size(1) fn e{n}() {{}}"))
        .collect();
    let instrumented = instrumented_text(&format!("{entries} // {}", "-".repeat(500_000)));
    assert!(instrumented.unchecked[0].1.reason.contains("32 MiB"));
    let bytes: usize = instrumented
        .modules(&Records::for_survey(&instrumented))
        .iter()
        .map(|module| module.wgsl.len())
        .sum();
    assert!(bytes < 35 << 20, "{bytes}");
}

#[test]
fn unknown_syntax_is_listed_and_turns_the_search_for_races_off() {
    let instrumented = instrumented_text(&format!(
        "var<workgroup> x: u32; {}",
        entry("x = i; synchronize all; _ = x;")
    ));
    assert!(
        instrumented.unchecked[0]
            .1
            .reason
            .contains("does not understand `synchronize all`")
    );
    assert!(instrumented.dispatches[0].watched.is_empty());
}

#[test]
fn a_finding_has_the_names_as_they_were_written() {
    let wgsl = format!(
        "const max = 4; struct Bounds {{ max: u32 }} var<workgroup> bounds: Bounds; {}",
        entry("bounds.max = i;")
    );
    let written = Source::plain(&wgsl.into()).unwrap();
    let instrumented = instrumented(&written).unwrap();
    let details = Records::for_details(&instrumented, &|_, alarm| {
        matches!(alarm, records::Alarm::Race(_))
    });
    // These words fake what the GPU recorded. With every bit set, they decode as a race at location
    // 0 between the first invocation and the last.
    let words = vec![u32::MAX; details.shadows_start as usize];
    let mut detail_runs = DetailRuns::new(details, Readings::new(vec![words.clone()]));
    detail_runs.take_answers(&instrumented, Readings::new(vec![words]));
    let surveyed = (
        &Records::for_survey(&instrumented),
        &Readings::new(Vec::new()),
    );
    let report = Report::new(&instrumented, surveyed, Some(&detail_runs), None);
    let message = &report.findings[0].message;
    assert!(message.contains(": bounds.max is written"), "{message}");
}
