//! Tests that the bindings which each entry point reads and writes agree with naga's analysis.

use naga::valid::GlobalUse;
use proptest::prelude::*;
use texelpad_testing::{naga_module, seeded, validated};

use super::read;
use crate::{BindingId, Entry};

const DECLARATIONS: &str = "
    struct Pair { b0: u32, b1: u32 }
    @group(0) @binding(0) var<storage, read_write> b0: array<u32, 4>;
    @group(0) @binding(1) var<storage, read_write> b1: array<u32, 4>;
    @group(1) @binding(7) var<storage, read_write> b2: array<u32, 4>;
    @group(2) @binding(0) var t0: texture_2d<f32>;
    @group(2) @binding(1) var t1: texture_2d<f32>;
    @group(2) @binding(2) var s0: sampler;
    @group(2) @binding(3) var s1: sampler;
    fn look(t0: texture_2d<f32>, s1: sampler) -> u32 { return u32(textureSampleLevel(t0, s1, vec2f(), 0.).x); }
";

/// Templates of simple statements. `B` is replaced by a buffer's name, which a local may shadow,
/// `T` by a texture's and `S` by a sampler's.
const SIMPLE: [&str; 12] = [
    "B[0] = 1u;",
    "x += B[x];",
    "B[B[1]] += 2u;",
    "x = Pair(1u, 2u).b0 + Pair().b1;",
    "x = x & B[0];",
    "if x < B[0] && B[1] > x { x++; }",
    "x += look(T, S);",
    "x += textureDimensions(T).x;",
    "/* B[0] /* nested */ B[1] */ // B[2] = 1u;\n",
    "x += helper();",
    "x = array<u32, 2>(B[0], 1u)[x >> 1u];",
    "{ var B = array(B[0], 1u, 2u); B[1] = x; }",
];

const NESTING: [&str; 7] = [
    "{ # }",
    "{ var B = array(1u, 2u, 3u); { # } }",
    "{ { # } var B: array<u32, 3>; B[0] = 1u; }",
    "for (var B = array(1u, 2u, 3u); B[0] < 2u; B[0]++) { # }",
    "if x == 0u { var B: array<u32, 3>; } else { # }",
    "loop { var B: array<u32, 3>; continuing { { # } break if B[0] == 0u; } }",
    "switch x { case 1u, 2u: { var B: array<u32, 3>; } default { # } }",
];

fn filled(templates: &'static [&'static str]) -> impl Strategy<Value = String> {
    (prop::sample::select(templates), 0..3, 0..2, 0..2).prop_map(
        |(template, buffer, texture, sampler)| {
            template
                .replace('B', &format!("b{buffer}"))
                .replace("(T", &format!("(t{texture}"))
                .replace("S)", &format!("s{sampler})"))
        },
    )
}

fn body() -> impl Strategy<Value = String> {
    let statement = filled(&SIMPLE).prop_recursive(3, 12, 3, |inner| {
        (filled(&NESTING), prop::collection::vec(inner, 0..3))
            .prop_map(|(outer, inner)| outer.replace('#', &inner.concat()))
    });
    prop::collection::vec(statement, 0..4)
        .prop_map(|statements| format!("var x = 0u; {}", statements.join("\n")))
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn uses_agree_with_naga(helper in body(), first in body(), second in body()) {
        let wgsl = format!(
            "@compute @workgroup_size(1) fn first() {{ {first} }} {DECLARATIONS}
             fn helper() -> u32 {{ {} return x; }}
             @compute @workgroup_size(1) fn second() {{ {second} }}",
            helper.replace("helper()", "1u"),
        );
        let module = naga_module(&wgsl);
        let info = validated(&wgsl).unwrap();
        let program = read(&wgsl, &[]).unwrap();
        for (index, entry) in module.entry_points.iter().enumerate() {
            let (theirs, ours) = (info.get_entry_point(index), program.entries.iter().find(|ours| ours.name == entry.name).unwrap());
            let id = |handle: naga::Handle<naga::GlobalVariable>| program.binding_named(module.global_variables[handle].name.as_ref().unwrap()).unwrap();
            for (handle, _) in module.global_variables.iter() {
                let access = ours.uses.iter().find(|used| used.binding == id(handle)).map(|used| used.access);
                prop_assert_eq!(access.is_some(), !theirs[handle].is_empty(), "{}", wgsl);
                prop_assert_eq!(access.unwrap_or_default().writes != 0, theirs[handle].contains(GlobalUse::WRITE), "{}", wgsl);
                prop_assert_eq!(access.unwrap_or_default().reads != 0, theirs[handle].contains(GlobalUse::READ), "{}", wgsl);
            }
            let pairs = theirs.sampling_set.iter().map(|pair| (id(pair.image), id(pair.sampler)));
            prop_assert_eq!(
                ours.sampled.iter().copied().collect::<std::collections::BTreeSet<_>>(),
                pairs.collect::<std::collections::BTreeSet<_>>()
            );
        }
    }
}

fn entry(body: &str) -> Entry {
    read(
        &format!("{DECLARATIONS} @compute @workgroup_size(1) fn main() {{ {body} }}"),
        &[],
    )
    .unwrap()
    .entries
    .remove(0)
}

#[test]
fn a_phony_assignment_is_a_use() {
    assert_eq!(
        entry("_ = t1; _ = &b0;")
            .uses
            .iter()
            .map(|used| used.binding)
            .collect::<Vec<_>>(),
        [0, 4]
    );
}

#[test]
fn a_pointer_may_be_written_through() {
    assert_eq!(entry("let p = &b1[2]; *p = b0[0];").stores, [1]);
}

#[test]
fn a_let_can_name_a_texture_or_a_sampler() {
    assert_eq!(
        entry("let t = t1; let s = (s0); _ = textureGather(0, t, s, vec2f());").sampled,
        [(BindingId(4), BindingId(5))]
    );
}
