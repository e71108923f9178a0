//! Tests the planning of buffers that are given data, and of indirect dispatches.

use super::commands::told;
use super::*;

const LISTS: &str = "
    struct List { count: u32, items: array<vec3f> }
    @group(0) @binding(0) var<storage, read> given: List;
    @group(0) @binding(1) var<storage, read_write> follows: array<u32>; // @count(given)
    @group(0) @binding(2) var<storage, read_write> counted: array<u32>; // @count(5)
    // @over(given)
    @compute @workgroup_size(2) fn main() { follows[0] = given.count; counted[0] = 1; }";

#[test]
fn data_gives_its_length_to_its_array_and_to_those_that_follow_it() {
    let lengths = |inputs: &[_]| {
        let plan = plan_on(&[], LISTS, inputs)?;
        let bytes: Vec<_> = plan.resources.iter().map(Resource::bytes).collect();
        Ok::<_, String>((bytes, plan.passes[0].workgroups))
    };
    assert_eq!(
        lengths(&[]),
        Ok((vec![16 + 33 * 17 * 16, 33 * 17 * 4, 20], [281, 1, 1]))
    );
    assert_eq!(
        lengths(&[(BindingId(0), Input::Bytes(16 + 7 * 16))]),
        Ok((vec![128, 28, 20], [4, 1, 1]))
    );
    assert_eq!(
        lengths(&[(BindingId(2), Input::Bytes(24))]),
        Err("counted takes 20 bytes, and its data has 24.".into())
    );
}

#[test]
fn an_indirect_dispatch_takes_its_counts_after_the_entry_that_writes_them() {
    let source = |order: [&str; 2]| {
        "@group(0) @binding(0) var<storage, read_write> counts: array<u32, 4>;
         @group(0) @binding(1) var<storage, read_write> out: array<u32, 4>;\n"
            .to_owned()
            + &order.concat()
    };
    let writer = "@compute @workgroup_size(1) fn count() { counts = array(0u, 2u, 1u, 1u); }\n";
    let user = "// @indirect(counts, 4)\n@compute @workgroup_size(1) fn work() { out[0] = 1; }\n";
    let plan = planned(&source([writer, user]));
    assert_eq!(
        told(&plan, &plan.frame(Phase::First).commands),
        "count [A] [], counts A 4, work [A] []"
    );
    // With the entries in the other order, each frame dispatches the counts that the previous frame
    // wrote, so the shader is animated.
    assert_eq!(
        [plan.animated, planned(&source([user, writer])).animated],
        [false, true]
    );
    for (offset, cause) in [
        ("2", "a multiple of 4. It is 2."),
        ("8", "from offset 8, and counts has 16 bytes"),
    ] {
        let refusal = plan_on(&[], &source([writer, &user.replace('4', offset)]), &[]).unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn a_wrong_annotation_about_data_says_what_would_do() {
    let buffer = "@group(0) @binding(0) var<storage, read> a: array<u32>;";
    let uniform = "@group(0) @binding(1) var<uniform> u: vec2f;";
    for (declarations, expected) in [
        (format!("{buffer} // @fill(1.5)"), "1.5 does not fit u32"),
        (
            format!("{buffer} // @fill(random, 2, 1)"),
            "@fill(random, low, high)",
        ),
        (format!("{buffer} // @fill(index, 2)"), "Write @fill(index)"),
        (
            format!("{buffer} // @fill(1) @data(\"a.csv\")"),
            "both @fill and @data",
        ),
        (format!("{buffer} // @data(a)"), "double quotes"),
        (format!("{buffer} // @count(a)"), "a length of its own"),
        (format!("{uniform}\n{buffer} // @count(u)"), "u is none"),
        (
            format!("{uniform} // @fill(1)"),
            "goes on a texture or a buffer",
        ),
        (
            format!("{uniform} // @auto(width)"),
            "needs a u32, i32 or f32",
        ),
        (
            format!("{uniform}\n// @indirect(u)"),
            "reads a storage buffer",
        ),
        (
            format!("{buffer}\n// @indirect(a) @over(a)"),
            "both @over and @indirect",
        ),
        (
            format!("{OUT} // @data(\"a.npy\")"),
            "goes on a buffer or a uniform",
        ),
        (format!("{OUT} // @show(1, 1)"), "two different f32s"),
    ] {
        let message = read(&format!("{declarations}{}", entry("main", "")), &[])
            .unwrap_err()
            .message;
        assert!(message.contains(expected), "{declarations}: {message}");
    }
}
