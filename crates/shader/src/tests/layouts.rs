//! Tests that struct layouts agree with those that naga works out.

use proptest::prelude::*;
use texelpad_testing::{naga_module, seeded};
use texelpad_wgsl::eval::{Shape, Type};

use super::{MAIN, program};
use crate::BindingKind;

#[derive(Clone, Debug)]
enum Ty {
    Named(String),
    Array(Box<Ty>, u32),
    /// A generated struct type. Each member has a type, an optional `n` that gives it an `@align`
    /// of 2^n times its natural alignment, and optional extra bytes for its `@size`.
    Struct(Vec<(Ty, Option<u32>, Option<u32>)>),
}

fn any_type() -> impl Strategy<Value = Ty> {
    let leaf = "[fiu]32|f16|atomic<u32>|vec[234][fiuh]|vec[234]<f32>|mat[234]x[234][fh]"
        .prop_map(Ty::Named);
    leaf.prop_recursive(4, 24, 5, |inner| {
        let member = (
            inner.clone(),
            prop::option::weighted(0.2, 0..3u32),
            prop::option::weighted(0.2, 0..40u32),
        );
        prop_oneof![
            (inner, 1..5u32).prop_map(|(element, count)| Ty::Array(element.into(), count)),
            prop::collection::vec(member, 1..6).prop_map(Ty::Struct),
        ]
    })
}

fn module_with(structs: &str, ty: &str) -> String {
    format!("enable f16;\n{structs}@group(0) @binding(0) var<storage, read_write> data: {ty};")
}

fn naga_layout(structs: &str, ty: &str) -> (naga::Module, naga::proc::TypeLayout) {
    let module = naga_module(&(module_with(structs, ty) + MAIN));
    let mut layouter = naga::proc::Layouter::default();
    layouter.update(module.to_ctx()).unwrap();
    let layout = layouter[module.global_variables.iter().next().unwrap().1.ty];
    (module, layout)
}

fn spell(ty: &Ty, structs: &mut String) -> String {
    match ty {
        Ty::Named(name) => name.clone(),
        Ty::Array(element, count) => format!("array<{}, {count}>", spell(element, structs)),
        Ty::Struct(members) => {
            let mut body = String::new();
            for (index, (member, align, size)) in members.iter().enumerate() {
                let ty = spell(member, structs);
                let natural = naga_layout(structs, &ty).1;
                body.extend(
                    align.map(|shift| {
                        format!("@align({}) ", natural.alignment.round_up(1) << shift)
                    }),
                );
                body.extend(size.map(|extra| format!("@size({} + {extra}) ", natural.size)));
                body += &format!("m{index}: {ty}, ");
            }
            let name = format!("S{}", structs.len());
            *structs += &format!("struct {name} {{ {body}}}\n");
            name
        }
    }
}

fn assert_same(ours: &Type, theirs: naga::Handle<naga::Type>, module: &naga::Module) {
    let inner = &module.types[theirs].inner;
    assert_eq!(
        ours.size,
        u64::from(inner.size(module.to_ctx())),
        "size of {ours}"
    );
    match (&ours.shape, inner) {
        (Shape::Array { element, .. }, &naga::TypeInner::Array { base, stride, .. }) => {
            assert_eq!(element.stride(), u64::from(stride), "stride of {ours}");
            assert_same(element, base, module);
        }
        (
            Shape::Struct { members, .. },
            naga::TypeInner::Struct {
                members: their_members,
                ..
            },
        ) => {
            assert_eq!(members.len(), their_members.len());
            for (member, their_member) in members.iter().zip(their_members) {
                assert_eq!(
                    member.offset,
                    u64::from(their_member.offset),
                    "offset of {ours}.{}",
                    member.name
                );
                assert_same(&member.ty, their_member.ty, module);
            }
        }
        (shape, _) => assert!(matches!(shape, Shape::Numeric { .. })),
    }
}

/// Removes `@align` from the members of nested structs, because naga, unlike WGSL, forgets a
/// member's `@align` once its struct is nested.
fn align_only_at_top(ty: &mut Ty, is_top: bool) {
    match ty {
        Ty::Named(_) => {}
        Ty::Array(element, _) => align_only_at_top(element, false),
        Ty::Struct(members) => {
            for (member, align, _) in members {
                align.take_if(|_| !is_top);
                align_only_at_top(member, false);
            }
        }
    }
}

fn our_type(declarations: &str) -> Type {
    match &program(declarations).bindings[0].kind {
        BindingKind::Buffer(buffer) => buffer.ty.clone(),
        other => panic!("{other:?}"),
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn layouts_agree_with_naga(mut ty in any_type()) {
        align_only_at_top(&mut ty, true);
        let mut structs = String::new();
        let name = spell(&ty, &mut structs);
        let (module, _) = naga_layout(&structs, &name);
        let theirs = module.global_variables.iter().next().unwrap().1.ty;
        assert_same(&our_type(&module_with(&structs, &name)), theirs, &module);
    }
}

#[test]
fn a_members_align_raises_that_of_its_struct() {
    let ty = our_type(&module_with(
        "struct Inner { @align(64) a: f32 } struct Outer { b: f32, inner: Inner }",
        "Outer",
    ));
    let Shape::Struct { members, .. } = &ty.shape else {
        panic!()
    };
    assert_eq!((members[1].offset, ty.size), (64, 128));
}

#[test]
fn a_runtime_sized_array_follows_its_header() {
    let ty = our_type(&module_with(
        "struct List { count: u32, items: array<vec3f> }",
        "List",
    ));
    assert_eq!(ty.size_with(10), 16 + 10 * 16);
}
