//! Tests which WGSL language extensions a shader is found to need.

use super::{MAIN, program};

/// Lists the extensions that the declarations need, each as
/// `extension: the source text that needs it`.
fn needed(declarations: &str) -> Vec<String> {
    let wgsl = declarations.to_owned() + MAIN;
    let uses = program(declarations).extensions.into_iter();
    uses.map(|it| format!("{}: {}", it.extension, it.span.of(&wgsl)))
        .collect()
}

#[test]
fn an_extension_is_found_where_it_is_declared_or_used() {
    for (wgsl, expected) in [
        (
            "requires pointer_composite_access, from_the_future;",
            "from_the_future: from_the_future",
        ),
        (
            "@group(0) @binding(0) var<uniform> w: array<f32, 4>;",
            "uniform_buffer_standard_layout: w",
        ),
        (
            "@group(0) @binding(0) var s: sampler; fn f() { let t = (s); }",
            "texture_and_sampler_let: let t = (s)",
        ),
        (
            "alias T = texture_2d<f32>; fn f(a: u32, t: T) { let u = t; }",
            "texture_and_sampler_let: let u = t",
        ),
        (
            "struct In { @builtin(workgroup_index) i: u32 }",
            "linear_indexing: workgroup_index",
        ),
        (
            "fn f(@builtin(global_invocation_index) i: u32) {}",
            "linear_indexing: global_invocation_index",
        ),
        (
            "fn f(@builtin(num_subgroups) n: u32) {}",
            "subgroup_id: num_subgroups",
        ),
        (
            "alias P = ptr<workgroup, u32>; fn f(p: P) {}",
            "unrestricted_pointer_parameters: p",
        ),
        (
            "fn g(p: ptr<function, f32>) {} fn f() { var a = array(1.); g(&a[0]); }",
            "unrestricted_pointer_parameters: &a[0]",
        ),
        (
            "fn g(p: ptr<function, f32>) {} fn f() { var a = array(1.); let p = &a[0]; let q = p; g(&*q); }",
            "unrestricted_pointer_parameters: &*q",
        ),
        (
            "var<immediate> gain: array<f32, 2>;",
            "immediate_address_space: var<immediate>",
        ),
        (
            "@group(0) @binding(0) var<uniform> b: buffer<64>;",
            "buffer_view: buffer<64>",
        ),
        (
            "fn f() { var v = vec4f(); v.zy += vec2f(); }",
            "swizzle_assignment: v.zy",
        ),
    ] {
        assert_eq!(needed(wgsl), [expected], "{wgsl}");
    }
}

#[test]
fn what_only_looks_like_an_extension_is_none() {
    for wgsl in [
        "requires readonly_and_readwrite_storage_textures;",
        "@group(0) @binding(0) var<storage> buffer: array<f32, 4>; fn f() { let a = buffer; }",
        "fn f() { let buffer = 1; let b = buffer; }",
        "struct sampler_state { a: f32 } var<private> s: sampler_state; fn f() { let t = s; }",
        "fn g(p: ptr<function, f32>, b: f32) {} fn f() { var a = vec2f(); var b = a.x; let p = &b; g(p, a.y); g(&b, b); }",
        "struct C { rgb: vec3f } fn f() { var c = C(); c.rgb = c.rgb.zyx; c.rgb.x = 1; }",
    ] {
        assert_eq!(needed(wgsl), [""; 0], "{wgsl}");
    }
}

#[test]
fn a_uniform_needs_the_standard_layout_just_when_naga_refuses_it() {
    let members = ["f32", "vec2f", "vec3f", "vec4f", "mat3x3f", "Small", "Wide"];
    let types = members
        .iter()
        .flat_map(|ty| [ty.to_string(), format!("array<{ty}, 2>")]);
    let mut verdicts = [0; 2];
    for first in types.clone() {
        for second in types.clone() {
            for align in ["", "@align(16)"] {
                let wgsl = format!(
                    "struct Small {{ a: f32 }} struct Wide {{ a: vec2f, b: vec2f }}
                     struct S {{ a: {first}, {align} b: {second} }} @group(0) @binding(0) var<uniform> u: S;"
                );
                let is_refused = texelpad_testing::validated(&wgsl).is_err();
                assert_eq!(!needed(&wgsl).is_empty(), is_refused, "{wgsl}");
                verdicts[usize::from(is_refused)] += 1;
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
}
