//! The result types of WGSL's built-in functions, and of constructors that infer their scalar.

use texelpad_wgsl::eval::{Field, Layout, Scalar, Shape, Type, numeric_type};

use super::{Ty, with_scalar};

/// Says whether a call of a built-in function is a constant when all its arguments are.
pub fn is_constant(name: &str) -> bool {
    !name.starts_with("subgroup") && !name.starts_with("quad")
}

/// Returns the result type of a built-in function, or `None` if it has no result or is not known.
pub fn result(name: &str, arguments: &[Ty]) -> Option<Type> {
    if name.starts_with("texture") {
        return of_texture(name, arguments);
    }
    let arguments: Vec<&Type> = arguments.iter().map(Ty::data).collect::<Option<_>>()?;
    let vector = |scalar, length| Some(Layout::numeric(scalar, 1, length));
    match name {
        "all" | "any" | "subgroupAll" | "subgroupAny" | "subgroupElect" => vector(Scalar::Bool, 1),
        "arrayLength" | "bufferLength" | "dot4U8Packed" => vector(Scalar::U32, 1),
        "dot4I8Packed" => vector(Scalar::I32, 1),
        "subgroupBallot" | "unpack4xU8" => vector(Scalar::U32, 4),
        "unpack4xI8" => vector(Scalar::I32, 4),
        "unpack4x8snorm" | "unpack4x8unorm" => vector(Scalar::F32, 4),
        "unpack2x16snorm" | "unpack2x16unorm" | "unpack2x16float" => vector(Scalar::F32, 2),
        "pack4x8snorm" | "pack4x8unorm" | "pack4xI8" | "pack4xU8" | "pack4xI8Clamp"
        | "pack4xU8Clamp" | "pack2x16snorm" | "pack2x16unorm" | "pack2x16float" => {
            vector(Scalar::U32, 1)
        }
        _ => match numeric_type(name) {
            Some((columns, rows, _)) => {
                let least = if columns > 1 { FLOAT } else { ANY };
                Some(Layout::numeric(common(&arguments, least), columns, rows))
            }
            None => of_arguments(name, &arguments),
        },
    }
}

/// `ANY` and `FLOAT` are lower bounds for the scalar type of a built-in function's arguments.
/// Scalar types are ordered so that abstract ones come before those that they convert to. `Bool` is
/// the least of all, so `ANY` rules out nothing.
const ANY: Scalar = Scalar::Bool;
const FLOAT: Scalar = Scalar::AbstractFloat;

/// Returns the scalar type that all these arguments convert to, which is no lower than `least`.
fn common(arguments: &[&Type], least: Scalar) -> Scalar {
    let scalars = arguments.iter().filter_map(|argument| argument.scalar());
    scalars.max().unwrap_or(Scalar::AbstractInt).max(least)
}

/// Returns the result type of a built-in function whose result takes its scalar type from its
/// arguments.
fn of_arguments(name: &str, arguments: &[&Type]) -> Option<Type> {
    let first = *arguments.first()?;
    let like_first = |count: usize, least| {
        let deciding = arguments.get(..count)?;
        Some(with_scalar(first, common(deciding, least)))
    };
    let all = arguments.len();
    match name {
        "abs" | "clamp" | "max" | "min" | "sign" => like_first(all, ANY),
        "select" | "insertBits" => like_first(2, ANY),
        "acos" | "acosh" | "asin" | "asinh" | "atan" | "atan2" | "atanh" | "ceil" | "cos"
        | "cosh" | "cross" | "degrees" | "exp" | "exp2" | "faceForward" | "floor" | "fma"
        | "fract" | "inverseSqrt" | "log" | "log2" | "mix" | "normalize" | "pow" | "radians"
        | "reflect" | "refract" | "round" | "saturate" | "sin" | "sinh" | "smoothstep" | "sqrt"
        | "step" | "tan" | "tanh" | "trunc" => like_first(all, FLOAT),
        "ldexp" => like_first(1, FLOAT),
        "quantizeToF16" => like_first(1, Scalar::F32),
        "dot" => Some(Layout::numeric(common(arguments, ANY), 1, 1)),
        "determinant" | "distance" | "length" => {
            Some(Layout::numeric(common(arguments, FLOAT), 1, 1))
        }
        "countLeadingZeros" | "countOneBits" | "countTrailingZeros" | "extractBits"
        | "firstLeadingBit" | "firstTrailingBit" | "reverseBits" => Some(super::concrete(first)),
        "atomicLoad"
        | "atomicAdd"
        | "atomicSub"
        | "atomicMax"
        | "atomicMin"
        | "atomicAnd"
        | "atomicOr"
        | "atomicXor"
        | "atomicExchange"
        | "workgroupUniformLoad" => Some(loaded(first)),
        "subgroupAdd"
        | "subgroupExclusiveAdd"
        | "subgroupInclusiveAdd"
        | "subgroupMul"
        | "subgroupExclusiveMul"
        | "subgroupInclusiveMul"
        | "subgroupAnd"
        | "subgroupOr"
        | "subgroupXor"
        | "subgroupMax"
        | "subgroupMin"
        | "subgroupBroadcast"
        | "subgroupBroadcastFirst"
        | "subgroupShuffle"
        | "subgroupShuffleDown"
        | "subgroupShuffleUp"
        | "subgroupShuffleXor"
        | "quadBroadcast"
        | "quadSwapDiagonal"
        | "quadSwapX"
        | "quadSwapY" => Some(first.clone()),
        "array" => Some(Layout::array(like_first(all, ANY)?, Some(all as u64))),
        "transpose" => match first.shape {
            Shape::Numeric {
                scalar,
                columns,
                rows,
            } => Some(Layout::numeric(scalar, rows, columns)),
            _ => None,
        },
        "frexp" => Some(pair([
            ("fract", like_first(1, FLOAT)?),
            ("exp", with_scalar(first, Scalar::I32)),
        ])),
        "modf" => Some(pair([
            ("fract", like_first(1, FLOAT)?),
            ("whole", like_first(1, FLOAT)?),
        ])),
        "atomicCompareExchangeWeak" => Some(pair([
            ("old_value", loaded(first)),
            ("exchanged", with_scalar(first, Scalar::Bool)),
        ])),
        _ => None,
    }
}

/// Returns the type of a built-in's result struct, such as that of `modf`, which has no name in
/// WGSL.
fn pair(members: [(&str, Type); 2]) -> Type {
    let fields = members.map(|(name, ty)| Field::plain(name, ty));
    Layout::structure("", fields.into())
}

fn of_texture(name: &str, arguments: &[Ty]) -> Option<Type> {
    // The texture need not be the first argument, since `textureGather` may start with a channel.
    let (texel, size) = arguments.iter().find_map(|argument| match argument {
        Ty::Texture { texel, size } => Some((texel, size)),
        _ => None,
    })?;
    Some(match name {
        "textureDimensions" => size.clone(),
        "textureNumLayers" | "textureNumLevels" | "textureNumSamples" => {
            Layout::numeric(Scalar::U32, 1, 1)
        }
        "textureGather" | "textureGatherCompare" => Layout::numeric(texel.scalar()?, 1, 4),
        "textureLoad"
        | "textureSampleLevel"
        | "textureSampleGrad"
        | "textureSampleCompareLevel"
        | "textureSampleBaseClampToEdge" => texel.clone(),
        _ => return None,
    })
}

/// Returns the type that a load gives, which for an atomic is its plain integer.
fn loaded(ty: &Type) -> Type {
    match ty.scalar() {
        Some(scalar) if ty.is_atomic => Layout::numeric(scalar, 1, 1),
        _ => ty.clone(),
    }
}
