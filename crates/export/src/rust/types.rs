//! Generates `#[repr(C)]` Rust structs for the shader's structs, with WGSL's padding written out.

use texelpad_shader::BindingKind;
use texelpad_wgsl::eval::{Layout, Member, Scalar, Shape, Type};

use crate::Language;
use crate::kernel::Kernel;
use crate::names::Names;
use crate::text::lines;
use crate::uniforms::{Parts, parts};

pub struct Struct<'a> {
    pub wgsl_name: &'a str,
    pub name: String,
    /// The struct's members, except for a runtime-sized array at its end.
    pub members: &'a [Member],
    pub size: u64,
    /// The runtime-sized array that ends the struct, if it has one.
    rest: Option<&'a Member>,
}

/// One field of a generated Rust struct: a member of the WGSL struct, or padding if `member` is
/// `None`.
pub struct Slot<'a> {
    pub name: String,
    pub member: Option<&'a Member>,
    pub bytes: u64,
}

/// Lists the WGSL structs that the plan's uniforms and buffers use, each after the structs that it
/// contains.
pub fn structs<'a>(kernel: &Kernel<'a>) -> Vec<Struct<'a>> {
    let (mut found, mut names) = (Vec::new(), Names::new(Language::Rust));
    for binding in kernel.plan.resources.iter().filter_map(|it| it.binding) {
        match &kernel.program.bindings[binding].kind {
            BindingKind::Uniform(ty) => collect(ty, &mut found, &mut names),
            BindingKind::Buffer(buffer) => collect(&buffer.ty, &mut found, &mut names),
            _ => {}
        }
    }
    found
}

fn collect<'a>(ty: &'a Layout, found: &mut Vec<Struct<'a>>, names: &mut Names) {
    match &ty.shape {
        Shape::Array { element, .. } => collect(element, found, names),
        Shape::Struct { name, members } if found.iter().all(|it| it.wgsl_name != name) => {
            members.iter().for_each(|it| collect(&it.ty, found, names));
            let rest = members.last().filter(|_| ty.is_runtime_sized());
            let size = rest.map_or(ty.size, |rest| rest.offset);
            // No Rust struct is generated for a WGSL struct whose runtime-sized array of `f16`
            // starts off a 4-byte boundary, since Rust would pad the members before it.
            if size > 0 && (rest.is_none() || size % 4 == 0) {
                found.push(Struct {
                    wgsl_name: name,
                    name: names.claim(name),
                    members: &members[..members.len() - usize::from(rest.is_some())],
                    size,
                    rest,
                });
            }
        }
        _ => {}
    }
}

pub fn spell(members: &[Member]) -> Vec<String> {
    let mut names = Names::members();
    members.iter().map(|it| names.claim(&it.name)).collect()
}

/// Returns the fields of a Rust struct for these members, with padding fields added so that they
/// fill `size` bytes with no gap.
pub fn slots(members: &[Member], size: u64) -> Vec<Slot<'_>> {
    let mut names = Names::members();
    let own: Vec<_> = members.iter().map(|it| names.claim(&it.name)).collect();
    let ends = members.iter().skip(1).map(|it| it.offset).chain([size]);
    let (mut slots, mut paddings) = (Vec::new(), 0);
    for ((member, name), end) in members.iter().zip(own).zip(ends) {
        slots.push(Slot {
            name,
            member: Some(member),
            bytes: member.ty.size,
        });
        let gap = end.saturating_sub(member.offset + member.ty.size);
        if gap > 0 {
            slots.push(Slot {
                name: names.claim(&format!("_pad{paddings}")),
                member: None,
                bytes: gap,
            });
            paddings += 1;
        }
    }
    slots
}

/// Returns the Rust type for a WGSL type. `scope`, such as `types::`, prefixes the name of a
/// struct.
pub fn spelling(structs: &[Struct], ty: &Layout, scope: &str) -> String {
    match parts(ty) {
        Parts::Vector(scalar, 1) => scalar_type(scalar).into(),
        Parts::Vector(scalar, length) => format!("[{}; {length}]", scalar_type(scalar)),
        Parts::List(element, count) => {
            let element = spelling(structs, &as_element(element), scope);
            format!("[{element}; {}]", count.unwrap_or(1))
        }
        Parts::Struct(name, _) => {
            let found = structs.iter().find(|it| it.wgsl_name == name);
            format!("{scope}{}", found.map_or(name, |it| &it.name))
        }
    }
}

/// Returns the type to store as an element of an array or a matrix, where a 3-component vector
/// takes the room of 4.
pub fn as_element(ty: Type) -> Type {
    match ty.as_vector() {
        Some((scalar, 3)) => Layout::numeric(scalar, 1, 4),
        _ => ty,
    }
}

fn is_padded_inside(ty: &Layout) -> bool {
    let has_three = |it: &Type| matches!(it.as_vector(), Some((_, 3)));
    matches!(parts(ty), Parts::List(it, _) if has_three(&it) || is_padded_inside(&it))
}

fn scalar_type(scalar: Scalar) -> &'static str {
    match scalar {
        Scalar::F16 => "half::f16",
        _ => scalar.name(),
    }
}

pub fn declarations(structs: &[Struct]) -> String {
    if structs.is_empty() {
        return String::new();
    }
    let declaration = |it: &Struct| {
        let field = |Slot {
                         name,
                         member,
                         bytes,
                     }: &Slot| match member {
            Some(Member { ty, .. }) if is_padded_inside(ty) => format!(
                "/// `{ty}`. The fourth number of each vector is padding.\npub {name}: {},",
                spelling(structs, ty, "")
            ),
            Some(member) => format!("pub {name}: {},", spelling(structs, &member.ty, "")),
            None => format!("pub {name}: [u8; {bytes}],"),
        };
        let about = |rest: &Member| format!("/// In a buffer, `{}` follows it.\n", rest.name);
        format!(
            "{about}#[repr(C)]
            #[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
            pub struct {name} {{
            {fields}
            }}

            const _: () = assert!(size_of::<{name}>() == {size});\n",
            about = it.rest.map(about).unwrap_or_default(),
            name = it.name,
            fields = lines(slots(it.members, it.size).iter().map(field)),
            size = it.size,
        )
    };
    format!(
        "//! The shader's structs, with the padding that WGSL gives them.\n\n{}",
        lines(structs.iter().map(declaration))
    )
}
