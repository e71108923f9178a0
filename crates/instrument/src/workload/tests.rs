//! Instruments dispatches that are written by hand, with no pad and no plan behind them.

use std::rc::Rc;

use texelpad_texture::Format;
use texelpad_texture::capabilities::Capabilities;
use texelpad_wgsl::diagnostic::Code;
use wgpu::{BindingType, BufferBindingType, ShaderStages};

use super::*;
use crate::records::Alarm;
use crate::tests::{all_code, assert_valid};
use crate::trace::{Aim, Outline, Recording};
use crate::{
    DetailRuns, Instrumented, Readings, Records, Report, Room, TypedShader, with_typed_shader,
};

const DEBUG_BINDINGS: DebugBindings = DebugBindings {
    records: 8,
    query: 9,
};

const FILL_BUFFER: &str = "
    struct List { count: u32, items: array<vec2u> }
    @group(0) @binding(0) var<storage, read_write> out: List;
    @compute @workgroup_size(4) fn main(@builtin(global_invocation_id) id: vec3u) {
        out.items[id.x] = id.xy;
    }";

const FILL_TEXTURE: &str = "
    @group(0) @binding(0) var out: texture_storage_2d_array<r32uint, write>;
    @compute @workgroup_size(4) fn main(@builtin(global_invocation_id) id: vec3u) {
        textureStore(out, id.xy, id.z, vec4(1u));
    }";

fn shader(wgsl: &str) -> Shader {
    let source = Source::plain(&wgsl.into()).unwrap();
    let names = Names::new(wgsl).unwrap();
    Shader::new(source.clone(), &source, names, DEBUG_BINDINGS).unwrap()
}

/// Makes a resource of part of the one buffer or texture that a test has.
fn part(range: BoundRange) -> Resource {
    Resource {
        name: "out".into(),
        allocation: AllocationId(0),
        range,
        is_double_buffered: false,
        is_stand_in: false,
        is_written_elsewhere: false,
    }
}

/// Makes a view of one mip level of a 64×32 texture with 6 layers.
fn view(mip_level: u32, layers: Range<u32>) -> Resource {
    let texture = Descriptor::new(Format::named("r32uint").unwrap(), [64, 32, 6]);
    part(BoundRange::View {
        texture: texture.with_mip_level_count(4),
        mip_levels: mip_level..mip_level + 1,
        layers,
    })
}

/// Makes a dispatch of `main` that writes a resource through `out`. Its layout has only the
/// debugger's buffer of results, since no pipeline is created from it.
fn dispatch(resource: usize, workgroups: u32) -> Dispatch {
    let records = BindGroupLayoutEntry {
        binding: DEBUG_BINDINGS.records,
        visibility: ShaderStages::COMPUTE,
        ty: BindingType::Buffer {
            ty: BufferBindingType::Storage { read_only: false },
            has_dynamic_offset: false,
            min_binding_size: None,
        },
        count: None,
    };
    Dispatch {
        entry: "main".into(),
        layout: vec![vec![records]],
        workgroup_size: [4, 1, 1],
        workgroups: [workgroups, 1, 1],
        bindings: vec![Binding {
            variable: "out".into(),
            resource: ResourceId(resource),
            writes: true,
            ..Default::default()
        }],
        ..Default::default()
    }
}

/// Instruments dispatches, and asserts that naga accepts all the checker's and the tracer's code.
fn instrument(
    shaders: &[&str],
    resources: Vec<Resource>,
    dispatches: Vec<Dispatch>,
) -> Instrumented {
    let workload = Rc::new(Workload {
        shaders: shaders.iter().copied().map(shader).collect(),
        resources,
        dispatches,
        is_recorded: false,
    });
    let instrumented = Instrumented::new(&workload, Room::on(&Capabilities::default())).unwrap();
    assert_eq!(instrumented.unchecked, []);
    for code in all_code(&instrumented) {
        assert_valid("checked", &code);
    }
    for (id, _) in DispatchId::enumerate(&workload.dispatches) {
        let outline = Outline::new(&workload.shader_of(id).written).unwrap();
        for aim in [Aim::Steps, Aim::Stores, Aim::Counts] {
            let record = |shader: TypedShader| Recording::new(&shader, &outline, &aim);
            let recording = with_typed_shader(&workload, id, record).unwrap().unwrap();
            assert!(!recording.sites.is_empty());
            assert_valid("traced", &recording.wgsl);
        }
    }
    instrumented
}

/// Returns the report of a faked run in which every checked operation went wrong and no texel was
/// written.
fn worst_report(instrumented: &Instrumented) -> Report {
    let details = Records::for_details(instrumented, &|_, alarm| matches!(alarm, Alarm::Probe(_)));
    let words = vec![u32::MAX; details.shadows_start as usize];
    let detail_runs = DetailRuns::new(details, Readings::new(vec![words]));
    let survey = (&Records::for_survey(instrumented), &Readings::new(vec![]));
    Report::new(instrumented, survey, Some(&detail_runs), None)
}

/// Returns how many scalars or texels each dispatch watches for races.
fn watched_locations(instrumented: &Instrumented) -> Vec<u32> {
    let survey = Records::for_survey(instrumented);
    let all = survey.dispatches.iter();
    all.map(|records| records.shadows.cells).collect()
}

#[test]
fn a_runtime_array_is_as_long_as_the_bound_range_of_its_buffer() {
    // The bound range is 100 bytes. The shader's array of `vec2u` starts at byte 8, and the other
    // 92 bytes hold 11 whole elements.
    let resources = vec![part(BoundRange::Bytes(256..356))];
    let instrumented = instrument(&[FILL_BUFFER], resources, vec![dispatch(0, 3)]);
    assert!(all_code(&instrumented)[0].contains("< 11u"));
    assert_eq!(watched_locations(&instrumented), [1 + 2 * 11]);
    let message = &worst_report(&instrumented).findings[0].message;
    assert!(message.contains("has the length 11."), "{message}");
}

#[test]
fn one_entry_may_be_dispatched_with_different_counts_and_ranges() {
    let resources = [0..40, 256..512].map(|bytes| part(BoundRange::Bytes(bytes)));
    let dispatches = vec![dispatch(0, 1), dispatch(1, 8)];
    let instrumented = instrument(&[FILL_BUFFER], resources.into(), dispatches);
    assert_eq!(watched_locations(&instrumented), [1 + 2 * 4, 1 + 2 * 31]);
    let invocations = (instrumented.dispatches.iter()).map(|it| it.grid.invocations());
    assert_eq!(Vec::from_iter(invocations), [4, 32]);
    assert_eq!(worst_report(&instrumented).findings.len(), 1);
}

#[test]
fn the_same_place_in_two_shaders_is_two_findings() {
    let other = Dispatch {
        shader: ShaderId(1),
        ..dispatch(0, 1)
    };
    let instrumented = instrument(
        &[FILL_BUFFER, &FILL_BUFFER.replace("id.xy", "id.yx")],
        vec![part(BoundRange::Bytes(0..40))],
        vec![dispatch(0, 1), other],
    );
    assert!(!all_code(&instrumented)[0].contains("id.yx"));
    assert!(all_code(&instrumented)[1].contains("id.yx"));
    let findings = worst_report(&instrumented).findings;
    let blamed = findings.iter().map(|it| (it.shader.0, it.dispatch.0));
    assert_eq!(Vec::from_iter(blamed), [(0, 0), (1, 1)]);
}

#[test]
fn a_texture_has_the_size_and_the_layers_of_its_view() {
    let instrumented = instrument(&[FILL_TEXTURE], vec![view(2, 1..4)], vec![dispatch(0, 4)]);
    assert!(all_code(&instrumented)[0].contains("vec3(16u, 8u, 3u)"));
    let findings = worst_report(&instrumented).findings;
    let unwritten = findings.iter().find(|it| it.code == Code::Unwritten);
    assert_eq!(unwritten.unwrap().count, Some(16 * 8 * 3));
}

#[test]
fn texels_are_not_called_unwritten_if_another_view_may_write_them() {
    for (other, expected) in [(view(2, 3..5), 0), (view(2, 4..5), 2), (view(1, 1..4), 2)] {
        let dispatches = vec![dispatch(0, 4), dispatch(1, 4)];
        let instrumented = instrument(&[FILL_TEXTURE], vec![view(2, 1..4), other], dispatches);
        let findings = worst_report(&instrumented).findings;
        let unwritten = findings.iter().filter(|it| it.code == Code::Unwritten);
        assert_eq!(unwritten.count(), expected);
    }
}

#[test]
fn only_the_constants_of_a_dispatch_set_its_overrides() {
    let wgsl = "
        @id(7) override side = 2u; // @default(50)
        var<workgroup> tile: array<u32, side>;
        @group(0) @binding(0) var<storage, read_write> out: atomic<u32>;
        @compute @workgroup_size(4) fn main(@builtin(local_invocation_index) i: u32) {
            tile[i] = i;
            atomicAdd(&out, 1);
        }";
    let given = Dispatch {
        constants: vec![("7".into(), 5.0)],
        ..dispatch(0, 1)
    };
    let resources = vec![part(BoundRange::Bytes(0..4))];
    let instrumented = instrument(&[wgsl], resources, vec![dispatch(0, 1), given.clone()]);
    assert_eq!(watched_locations(&instrumented), [2, 5]);
    let modules = instrumented.modules(&Records::for_survey(&instrumented));
    assert_eq!(modules[0].constants, []);
    assert_eq!(modules[1].constants, given.constants);
}

#[test]
fn a_dispatch_that_cannot_be_instrumented_is_listed_with_the_reason() {
    let no_room = Dispatch {
        layout: Vec::new(),
        ..dispatch(0, 1)
    };
    let no_entry = Dispatch {
        entry: "other".into(),
        ..dispatch(0, 1)
    };
    let workload = Rc::new(Workload {
        shaders: vec![shader(FILL_BUFFER)],
        resources: vec![part(BoundRange::Bytes(0..40))],
        dispatches: vec![no_room, no_entry],
        is_recorded: false,
    });
    let instrumented = Instrumented::new(&workload, Room::on(&Capabilities::default())).unwrap();
    let [(_, no_room), (_, no_entry)] = &instrumented.unchecked[..] else {
        panic!("{:?}", instrumented.unchecked);
    };
    assert!(no_room.reason.contains("every storage buffer"));
    assert!(no_entry.reason.contains("it is not in the source"));
}
