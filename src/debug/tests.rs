//! The browser's tests check what probes find. These check that naga takes them too, and the limits.

use std::fs;
use std::rc::Rc;

use naga::valid::{ValidationFlags, Validator};

use super::remarks::Sort;
use super::*;
use crate::capabilities::Capabilities;
use crate::diagnostic::Error;
use crate::plan::tests::context;
use crate::plan::{EngineResource, Form, plan};
use crate::shader::tests::naga_module;
use crate::shader::{self, EntryId};
use crate::source::{MappedText, Source};
use crate::syntax::parse;

/// Each with its file's name.
pub fn shaders_in(folder: &str) -> impl Iterator<Item = (String, String)> {
    fs::read_dir(folder).unwrap().map(|entry| {
        let path = entry.unwrap().path();
        (
            path.display().to_string(),
            fs::read_to_string(path).unwrap(),
        )
    })
}

pub fn probed(written: &Source) -> Result<Probed, Error> {
    let room = Room::on(&Capabilities::default());
    with_subject_of(written, Sort::Assert, |subject| Probed::new(subject, room))
}

/// As a replica has it, but with no guard, and with every remark taken to be right.
pub fn with_subject_of<T>(
    written: &Source,
    sort: Sort,
    work: impl FnOnce(Subject) -> T,
) -> Result<T, Error> {
    let names = Names::new(written.wgsl())?;
    let source = remarks::inserted(written, &remarks::find(written, sort)?.0, &names);
    let program = shader::read(&parse(source.wgsl())?, &[])?;
    let records = EngineResource {
        name: "records",
        binding: program.free_binding_number(0),
        form: Form::Word,
        entries: (0..program.entries.len()).map(EntryId).collect(),
    };
    let device = &Capabilities::new(vec!["shader-f16".into(), "subgroups".into()], Vec::new());
    let plan = Rc::new(plan(
        &program,
        &context(device, std::slice::from_ref(&records)),
    )?);
    let source = source.rewritten(&MappedText::edited(
        source.wgsl(),
        program.edits(plan.canvas_format),
    ));
    let planned = Planned {
        program: &program,
        plan: &plan,
        overrides: &[],
        records: &records,
        query_binding: program.free_binding_number(records.binding + 1),
        guard_prefix: "guard0_",
        can_annotate: true,
    };
    with_subject(&source, planned, &names, work)
}

/// Of each entry: for a survey, and for the details of everything.
pub fn all_code(probed: &Probed) -> Vec<String> {
    let stages = [
        Records::for_survey(probed),
        Records::for_details(probed, &|_, alarm| {
            !matches!(alarm, records::Alarm::TooManyBarriers)
        }),
    ];
    let modules = stages.iter().flat_map(|records| probed.modules(records));
    modules.map(|module| module.wgsl).collect()
}

fn probed_text(wgsl: &str) -> Probed {
    probed(&Source::plain(&wgsl.into()).unwrap()).unwrap()
}

fn assert_naga_takes(name: &str, wgsl: &str) {
    let probed = probed_text(wgsl);
    assert!(
        probed.unchecked.is_empty(),
        "{name}: {:?}",
        probed.unchecked
    );
    for code in all_code(&probed) {
        assert_valid(name, &code);
    }
}

pub fn assert_valid(name: &str, code: &str) {
    let mut validator = Validator::new(ValidationFlags::all(), naga::valid::Capabilities::all());
    if let Err(error) = validator.validate(&naga_module(code)) {
        panic!("{name}: {}", error.emit_to_string(code));
    }
}

fn entry(body: &str) -> String {
    format!(
        "@compute @workgroup_size(4) fn main(@builtin(local_invocation_index) i: u32) {{ {body} }}"
    )
}

#[test]
fn naga_takes_our_shaders_with_their_probes() {
    for (name, wgsl) in shaders_in("shaders/gallery").chain(shaders_in("shaders/lesson")) {
        assert_naga_takes(&name, &wgsl);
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
    assert_eq!(probed_text(&wgsl).entries[0].rewritten.probes.len(), 1);
}

#[test]
fn copies_that_multiply_stop_at_a_stated_limit() {
    const WIDE: usize = 6;
    let list = |item: &dyn Fn(usize) -> String| (0..WIDE).map(item).collect::<Vec<_>>().join(", ");
    let parameters = list(&|n| format!("p{n}: ptr<private, u32>"));
    let mut wgsl: String = (0..WIDE)
        .map(|n| format!("var<private> v{n}: u32;"))
        .collect();
    // Each level passes on every choice for one more of the pointers.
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
    let unchecked = probed_text(&wgsl).unchecked;
    assert!(
        matches!(&unchecked[..], [only] if only.reason.contains("more than 4 MiB")),
        "{unchecked:?}"
    );
}

#[test]
fn so_do_the_modules_of_many_entries() {
    let entries: String = (0..200)
        .map(|n| format!("@compute @workgroup_size(1) fn e{n}() {{}}"))
        .collect();
    let probed = probed_text(&format!("{entries} // {}", "-".repeat(500_000)));
    assert!(probed.unchecked[0].reason.contains("32 MiB"));
    let bytes: usize = probed
        .modules(&Records::for_survey(&probed))
        .iter()
        .map(|module| module.wgsl.len())
        .sum();
    assert!(bytes < 35 << 20, "{bytes}");
}

#[test]
fn unknown_syntax_is_listed_and_turns_the_search_for_races_off() {
    let probed = probed_text(&format!(
        "var<workgroup> x: u32; {}",
        entry("x = i; synchronize all; _ = x;")
    ));
    assert!(
        probed.unchecked[0]
            .reason
            .contains("does not understand `synchronize all`")
    );
    assert!(probed.entries[0].watched.is_empty());
}
