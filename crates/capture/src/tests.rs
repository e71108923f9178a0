//! Reads and plans the sample of version 1, as it is and with every kind of damage.

use std::fs;

use proptest::prelude::*;
use serde_json::{Value, json};
use texelpad_instrument::{Instrumented, Names, Records, Room};
use texelpad_testing::{assert_valid, in_repository, seeded};
use texelpad_texture::capabilities::Capabilities;
use texelpad_wgsl::diagnostic::Code;

use super::*;

/// Returns the header of the sample, and its index as JSON.
fn sample() -> (Header, Value) {
    let file = fs::read(in_repository("tests/formats/v1.texelpad")).unwrap();
    let header = Header::read(&file[..HEADER_BYTES], file.len() as u64).unwrap();
    let index = &file[header.index.start as usize..header.index.end as usize];
    (header, serde_json::from_slice(index).unwrap())
}

fn read(header: &Header, index: &Value) -> Result<Capture, String> {
    Capture::read(header, index.to_string().as_bytes()).map_err(|fault| fault.message)
}

fn planned(capture: &Capture, allowances: &[Allowance]) -> Plan {
    let shader = |text| {
        let source = source_of(text).map_err(|fault| fault.message)?;
        let names = Names::new(source.wgsl()).map_err(|fault| fault.message)?;
        let shader = shader_of(source.clone(), &source, names).map_err(|it| it.to_string())?;
        Ok((shader, source))
    };
    let shaders = capture.shaders.iter().map(shader).collect();
    plan(capture, shaders, &Capabilities::default(), allowances)
}

fn instrumented(plan: &Plan) -> Instrumented {
    Instrumented::new(&plan.workload, Room::on(&Capabilities::default())).unwrap()
}

/// Lists the JSON pointer of every value inside `value`.
fn pointers(value: &Value, path: &str) -> Vec<String> {
    let children: Vec<_> = match value {
        Value::Array(items) => (0..).map(|it: u32| it.to_string()).zip(items).collect(),
        Value::Object(members) => members.iter().map(|(key, it)| (key.clone(), it)).collect(),
        _ => Vec::new(),
    };
    let inside = |(key, child)| {
        let path = format!("{path}/{key}");
        pointers(child, &path).into_iter().chain([path])
    };
    children.into_iter().flat_map(inside).collect()
}

/// Sets every value of the sample whose pointer ends like this, and reads the result.
fn with(ending: &str, value: Value) -> Result<Capture, String> {
    let (header, mut index) = sample();
    let all = pointers(&index, "");
    assert!(all.iter().any(|it| it.ends_with(ending)), "{ending}");
    for pointer in all.iter().filter(|it| it.ends_with(ending)) {
        *index.pointer_mut(pointer).unwrap() = value.clone();
    }
    read(&header, &index)
}

#[test]
fn the_dispatches_of_one_pipeline_share_a_module_and_differ_in_their_sizes() {
    let (header, index) = sample();
    let plan = planned(&read(&header, &index).unwrap(), &[]);
    let instrumented = instrumented(&plan);
    let survey = Records::for_survey(&instrumented);
    let [double, shade] = &instrumented.recording_modules(&survey)[..] else {
        panic!("The sample has two pipelines.");
    };
    assert_eq!(
        Vec::from_iter(double.entries.iter().map(|(id, _)| id.0)),
        [0, 1, 3]
    );
    let sizes = |entry: usize| double.sizes_of(&instrumented, &survey, double.entries[entry].0);
    assert!(sizes(0).contains(&8) && !sizes(0).contains(&6));
    assert!(sizes(1).contains(&6) && !sizes(1).contains(&8));
    [double, shade].iter().for_each(|it| assert_valid(&it.wgsl));
}

#[test]
fn no_size_is_taken_on_trust() {
    for (ending, value, why) in [
        ("/before/1", json!(1u64 << 40), "lie outside the file"),
        ("/before/1", json!(4), "do not add up"),
        (
            "/regions/0/size",
            json!(u64::MAX),
            "reaches past its buffer",
        ),
        ("/texture/extent/0", json!(4096), "do not add up"),
        ("/regions/0/mipLevel", json!(31), "reaches past its texture"),
        (
            "/regions/0/resource",
            json!(999),
            "resource that is not there",
        ),
        ("/shader", json!(999), "text that is not there"),
    ] {
        let error = with(ending, value).err().unwrap_or_default();
        assert!(
            error.starts_with("is damaged") && error.contains(why),
            "{ending}: {error}"
        );
    }
}

#[test]
fn a_dispatch_that_this_device_cannot_run_is_left_out_alone() {
    for (ending, value, why) in [
        (
            "/0/view/format",
            json!("astc-4x4-unorm-future"),
            "texelpad does not know",
        ),
        (
            "/0/view/format",
            json!("rg16unorm"),
            "texture-formats-tier1",
        ),
        (
            "/0/view/dimension",
            json!("2d-array"),
            "does not fit its type",
        ),
        (
            "/sampler/addressModeU",
            json!("border"),
            "texelpad does not know",
        ),
    ] {
        let plan = planned(&with(ending, value).unwrap(), &[]);
        assert_eq!(
            Vec::from_iter(plan.runs.iter().map(|it| it.index)),
            [0, 1, 3]
        );
        assert!(
            matches!(&plan.left_out[..], [(2, 5, said)] if said.contains(why)),
            "{:?}",
            plan.left_out
        );
    }
}

#[test]
fn a_label_is_matched_whole_but_for_its_stars() {
    let (header, index) = sample();
    let capture = read(&header, &index).unwrap();
    for (label, expected) in [
        ("double", &[0, 1, 3][..]),
        ("doubl", &[]),
        ("indirect", &[1]),
        ("shade", &[2]),
        ("*d*e", &[0, 1, 2, 3]),
        ("dou*ouble", &[]),
        ("i*r*r*t", &[]),
    ] {
        let plan = planned(
            &capture,
            &[Allowance::parse(&format!("race:{label}")).unwrap()],
        );
        let dispatches = plan.workload.dispatches.iter().enumerate();
        let allowed = dispatches.filter(|(_, it)| it.allowed == [Code::Race]);
        assert_eq!(
            Vec::from_iter(allowed.map(|(index, _)| index)),
            expected,
            "{label}"
        );
    }
}

fn hostile_value() -> impl Strategy<Value = Value> {
    let numbers = [
        0,
        1,
        3,
        4,
        6,
        32,
        1 << 16,
        1 << 31,
        u32::MAX.into(),
        u64::MAX,
    ];
    let words = [
        "",
        "3d",
        "1d",
        "cube",
        "depth24plus",
        "bc1-rgba-unorm",
        "stencil8",
        "dispatch",
        "fn (",
    ];
    let others = [
        json!(null),
        json!(true),
        json!([]),
        json!({}),
        json!(-1),
        json!(0.5),
    ];
    let all = numbers
        .map(Value::from)
        .into_iter()
        .chain(words.map(Value::from))
        .chain(others);
    proptest::sample::select(Vec::from_iter(all))
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn a_damaged_index_is_refused_or_reads_only_its_own_file(
        changes in proptest::collection::vec((any::<prop::sample::Index>(), hostile_value()), 1..4),
    ) {
        let (header, mut index) = sample();
        for (place, value) in changes {
            let pointer = place.get(&pointers(&index, "")).clone();
            *index.pointer_mut(&pointer).unwrap() = value;
        }
        if let Ok(capture) = read(&header, &index) {
            for (dispatch, name) in [(1, "xs"), (2, "photo"), (2, "picture")] {
                if let Ok(Reading::Buffer(extents, _) | Reading::Texture(extents, _)) = capture.reading(dispatch, name, true) {
                    prop_assert!(extents.iter().all(|it| header.data.start <= it.start && it.end <= header.data.end));
                }
            }
            let instrumented = instrumented(&planned(&capture, &[]));
            instrumented.recording_modules(&Records::for_survey(&instrumented));
        }
    }
}
