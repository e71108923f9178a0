mod commands;
mod data;
mod stillness;

use texelpad_testing::read;

use super::*;

const OUT: &str = "@group(0) @binding(0) var out: texture_storage_2d<rgba16float, write>;";
const LAST: &str = "@group(0) @binding(1) var last: texture_2d<f32>; // @from(out)\n";
const STORE: &str = "textureStore(out, id.xy, vec4f());";
const STEP: &str = "textureStore(out, id.xy, textureLoad(last, id.xy, 0));";

fn entry(name: &str, body: &str) -> String {
    format!(
        "\n@compute @workgroup_size(8, 4) fn {name}(@builtin(global_invocation_id) id: vec3u) {{ {body} }}\n"
    )
}

/// Returns a planning context of 33 by 17 pixels, with no user data and no override values.
pub fn context<'a>(
    device: &'a Capabilities,
    engine_resources: &'a [EngineResource],
) -> Context<'a> {
    Context {
        device,
        canvas_format: Format::named("bgra8unorm").unwrap(),
        resolution: [33, 17],
        inputs: &[],
        constants: &[],
        engine_resources,
    }
}

fn plan_on(features: &[&str], wgsl: &str, inputs: &[(BindingId, Input)]) -> Result<Plan, String> {
    let limits = vec![
        ("maxStorageBufferBindingSize".into(), 1 << 30),
        ("maxBufferSize".into(), 1 << 30),
    ];
    let device = &Capabilities::new(
        features.iter().map(|&feature| feature.into()).collect(),
        limits,
    );
    let context = Context {
        inputs,
        ..context(device, &[])
    };
    plan(&read(wgsl, &[]).unwrap(), &context).map_err(|fault| fault.message)
}

fn planned(wgsl: &str) -> Plan {
    plan_on(&[], wgsl, &[]).unwrap()
}

#[test]
fn a_dispatch_covers_what_it_writes_first() {
    for (ty, annotation, size, workgroups) in [
        ("2d", "", [33, 17, 1], [5, 5, 1]),
        ("2d", "@scale(0.25)", [8, 4, 1], [1, 1, 1]),
        ("2d", "@size(9)", [9, 9, 1], [2, 3, 1]),
        ("1d", "", [33, 1, 1], [5, 1, 1]),
        ("2d_array", "", [33, 17, 4], [5, 5, 4]),
        ("3d", "", [64, 64, 64], [8, 16, 64]),
    ] {
        let first = format!(
            "@group(0) @binding(2) var first: texture_storage_{ty}<r32uint, write>; // {annotation}"
        );
        let plan = planned(&format!(
            "{OUT}\n{first}{}",
            entry("main", &format!("textureStore(first, 0, 0); {STORE}"))
        ));
        assert_eq!(
            (
                plan.resources[1].descriptor().unwrap().size,
                plan.passes[0].workgroups
            ),
            (size, workgroups)
        );
        assert_eq!(plan.picture, Some((ResourceId(0), Transfer::AsStored)));
    }
}

#[test]
fn only_an_entry_that_reads_and_writes_doubles_a_texture() {
    let chained = planned(&format!(
        "{OUT}{LAST}{}{}",
        entry("a", STORE),
        entry("b", "_ = textureLoad(last, vec2(0), 0);")
    ));
    let looped = planned(&format!("{OUT}{LAST}{}", entry("a", STEP)));
    assert_eq!(
        (chained.resources[0].doubled, looped.resources[0].doubled),
        (false, true)
    );
    assert_eq!(
        (&*looped.passes[0].swaps, &*looped.passes[0].copies),
        (&[ResourceId(0)][..], &[][..])
    );
}

#[test]
fn a_simulation_is_told_from_a_picture() {
    let bins = "@group(0) @binding(2) var<storage, read_write> bins: array<atomic<u32>, 4>;";
    let (clear, count) = (
        entry("clear", "atomicStore(&bins[0], 0);"),
        entry("count", "atomicAdd(&bins[0], 1);"),
    );
    let (seed, step) = (entry("seed", STORE), entry("step", STEP));
    for (entries, expected) in [
        (seed.clone(), &[false][..]),
        (step.clone(), &[true]),
        (format!("{seed}{step}"), &[false, false]),
        (format!("// @once{seed}{step}"), &[true, true]),
        (
            entry("brush", &format!("if true {{ {STORE} }}")) + &step,
            &[true, true],
        ),
        (format!("{clear}{count}"), &[false, false]),
        (format!("{count}{seed}"), &[true, false]),
    ] {
        let plan = planned(&format!("{OUT}{bins}\n{LAST}{entries}"));
        assert_eq!(
            plan.passes
                .iter()
                .map(|pass| pass.advances)
                .collect::<Vec<_>>(),
            expected,
            "{entries}"
        );
        assert_eq!(plan.animated, expected.contains(&true));
    }
}

#[test]
fn only_a_store_that_reaches_everywhere_ends_what_is_carried() {
    let declarations = "struct S { alive: atomic<u32>, sum: u32, items: array<vec2u, 4> }
        @group(0) @binding(2) var<storage, read_write> s: S;
        @group(0) @binding(3) var stack: texture_storage_2d_array<r32uint, read_write>;
        @group(0) @binding(4) var<uniform> brush: vec2u;
        fn twice(p: ptr<storage, u32, read_write>) { *p *= 2; }";
    let within = format!("let size = textureDimensions(out); if all(id.xy < size) {{ {STORE} }}");
    let leave_if = |condition| format!("if {condition} {{ return; }} {STORE}");
    let grow = "textureStore(stack, id.xy, 0, textureLoad(stack, id.xy, 0) + 1);";
    for (first, second, expected) in [
        (
            "atomicStore(&s.alive, 0);",
            "atomicAdd(&s.alive, 1);",
            Feedback::No,
        ),
        (
            "atomicStore(&s.alive, 0);",
            "atomicAdd(&s.alive, 1); s.sum++;",
            Feedback::Yes,
        ),
        ("s.sum = 0;", "s.sum += 2;", Feedback::No),
        (
            "s.items[id.x] = vec2(0);",
            "s.items[id.x] += 1;",
            Feedback::No,
        ),
        (
            "s.items[id.x].x = 0;",
            "s.items[id.x] += 1;",
            Feedback::Perhaps,
        ),
        (
            "s.items[0] = vec2(0);",
            "s.items[id.x] += 1;",
            Feedback::Perhaps,
        ),
        ("let p = &s.sum; *p = 2;", "", Feedback::No),
        ("let p = &s.sum; *p = *p + 2;", "", Feedback::Yes),
        ("let p = &s.sum; twice(p);", "", Feedback::Yes),
        ("let p = &s.alive; atomicAdd(&*p, 1);", "", Feedback::Yes),
        (&within, STEP, Feedback::No),
        (
            &leave_if("id.x >= textureDimensions(out).x"),
            STEP,
            Feedback::No,
        ),
        (&leave_if("any(id.xy != brush)"), STEP, Feedback::Perhaps),
        (
            &leave_if("id.y < textureDimensions(out).y - 2"),
            STEP,
            Feedback::Perhaps,
        ),
        (
            "textureStore(stack, id.xy, 0, vec4u());",
            grow,
            Feedback::No,
        ),
        (
            "textureStore(stack, id.xy, 1, vec4u());",
            grow,
            Feedback::Yes,
        ),
    ] {
        let entries = entry("a", first) + &entry("b", second);
        assert_eq!(
            planned(&format!("{OUT}{declarations}\n{LAST}{entries}")).feedback,
            expected,
            "{first} {second}"
        );
    }
}

#[test]
fn a_chain_of_readers_keeps_its_copy() {
    let chain = "@group(0) @binding(2) var third: texture_2d<f32>; // @from(last)";
    let wgsl = format!(
        "{OUT}{}{chain}{}",
        LAST.replace("(out)", "(out, copy)"),
        entry("a", &STEP.replace("last", "third"))
    );
    let pass = planned(&wgsl).passes.remove(0);
    assert_eq!((pass.swaps.len(), pass.copies.len()), (0, 1));
}

#[test]
fn a_binding_that_nothing_uses_costs_nothing() {
    let unused =
        "@group(9) @binding(0) var huge: texture_storage_3d<r8unorm, read_write>; // @size(99999)";
    assert_eq!(
        planned(&format!("{OUT}\n{unused}{}", entry("main", STORE)))
            .resources
            .len(),
        1
    );
}

#[test]
fn going_past_a_limit_gives_the_value_and_the_limit() {
    for (wgsl, expected) in [
        (
            format!("{OUT} // @size(9000, 1){}", entry("a", STORE)),
            "The width is 9000, and maxTextureDimension2D is 8192.",
        ),
        (
            format!("{OUT} // @size(8192) @mips\n{LAST}{}", entry("a", STEP)),
            "take 1366 MiB of GPU memory, and the limit is 1 GiB",
        ),
        (
            (0..9)
                .map(|n| {
                    format!("@group(0) @binding({n}) var<uniform> u{n}: u32; // @auto(iteration)\n")
                })
                .collect::<String>()
                + "// @repeat(2)"
                + &entry("a", "_ = u0 + u1 + u2 + u3 + u4 + u5 + u6 + u7 + u8;"),
            "9, and this device's maxDynamicUniformBuffersPerPipelineLayout is 8",
        ),
        (
            format!("// @repeat(4097){}", entry("a", "")),
            "4097 dispatches, and the limit is 4096",
        ),
        (
            format!("// @dispatch(70000){}", entry("a", "")),
            "70000, and this device's maxComputeWorkgroupsPerDimension is 65535",
        ),
        (
            OUT.replace("group(0)", "group(4)") + &entry("a", STORE),
            "5, and this device's maxBindGroups is 4",
        ),
        (
            "@compute @workgroup_size(32, 32) fn a() {}".into(),
            "1024, and this device's maxComputeInvocationsPerWorkgroup is 256",
        ),
    ] {
        let message = plan_on(&[], &wgsl, &[]).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn the_canvas_has_its_preferred_format_if_that_can_be_storage() {
    let wgsl = format!("{OUT} // @canvas{}", entry("main", STORE));
    assert_eq!(
        plan_on(&["bgra8unorm-storage"], &wgsl, &[])
            .unwrap()
            .canvas_format
            .name(),
        "bgra8unorm"
    );
    assert_eq!(planned(&wgsl).canvas_format.name(), "rgba8unorm");
}

#[test]
fn needs_beyond_the_baseline_are_listed() {
    let big = "@group(0) @binding(1) var<storage> big: array<u32>; // @count(40000000)";
    let wgsl = format!(
        "enable f16; {}\n{big}{}",
        OUT.replace("write", "read_write"),
        entry("main", "_ = out; _ = &big;")
    );
    let needs = plan_on(&["shader-f16", "texture-formats-tier2"], &wgsl, &[])
        .unwrap()
        .needs;
    assert_eq!(
        needs
            .iter()
            .map(|need| (need.span.of(&wgsl), need.requirement.clone()))
            .collect::<Vec<_>>(),
        [
            ("f16", Requirement::Feature("shader-f16".into())),
            ("out", Requirement::Feature("texture-formats-tier2".into())),
            ("big", Requirement::Limit(Limit::STORAGE_SIZE, 160_000_000)),
        ]
    );
}

#[test]
fn a_texture_that_does_not_fit_its_binding_is_refused() {
    for (ty, format, size, expected) in [
        (
            "texture_2d<u32>",
            "r8unorm",
            [4, 4, 1],
            "t needs a uint format, and its texture is r8unorm, which is read as f32.",
        ),
        (
            "texture_3d<f32>",
            "r8unorm",
            [4, 4, 4],
            "t needs a 3D texture, and its texture is 2D.",
        ),
        (
            "texture_cube<f32>",
            "r8unorm",
            [4, 4, 5],
            "t needs square layers in sixes, and its texture is 4x4x5.",
        ),
        (
            "texture_storage_2d<r32uint, read>",
            "r32sint",
            [4, 4, 1],
            "t needs the format r32uint, and its texture is r32sint.",
        ),
    ] {
        let input = Input::Created(Descriptor::new(Format::named(format).unwrap(), size));
        let wgsl = format!(
            "@group(0) @binding(0) var t: {ty};{}",
            entry("main", "_ = t;")
        );
        assert_eq!(
            plan_on(&[], &wgsl, &[(BindingId(0), input)]).unwrap_err(),
            expected
        );
    }
}
