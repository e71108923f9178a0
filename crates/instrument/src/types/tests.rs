use std::collections::BTreeMap;

use naga::{ArraySize, ScalarKind, TypeInner};
use texelpad_testing::{naga_module, shaders_in, validated};
use texelpad_wgsl::syntax::parse;

use super::*;

const DECLARATIONS: &str = "enable f16;
    struct Light { color: vec3f, turn: mat2x3f, counts: array<u32, 2> }
    alias Pair = vec2<i32>;
    const HALF = 0.5; const STEPS = array(1, 2.5); const SIDE = vec2(1, 2); override gain = 2.0;
    @group(0) @binding(0) var<storage, read_write> lights: array<Light>;
    @group(0) @binding(1) var<storage, read_write> total: atomic<i32>;
    @group(0) @binding(2) var photo: texture_2d<u32>;
    @group(0) @binding(3) var depths: texture_depth_2d_array;
    @group(0) @binding(4) var volume: texture_storage_3d<r32sint, read>;
    @group(0) @binding(5) var line: texture_1d<f32>;
    @group(0) @binding(6) var nearest: sampler;
    var<workgroup> tile: array<vec2h, 4>;
    fn pair() -> Pair { return Pair(); }";

const EXPRESSIONS: &str = "1 + 2.5; HALF * h; 2 * u; 1 << u; gain * 2; -SIDE * i; STEPS[i]; SIDE[u]; v.zyx.xy; v[i];
    v < vec3(1); !(v == v); u > 1 && f < 2; (v > v) | (v < v); m * vec2(1); v * m; m * 2; m + m; transpose(m) * m;
    m[1]; lights[u].turn[0].z; lights[0].counts; tile[i] / 2; pair().y; vec3(f, 1, 2); vec2(u); vec2(true);
    vec4f(v, 1); mat2x2(h, 1, 2, 3); array(vec2(1), vec2(f)); array<u32, 2>(); Light().color; bitcast<vec3i>(v);
    f16(i); select(0, 1, u > 0); select(v, vec3(1), v > v); clamp(1, u, 3); mix(vec3(0), v, 0.5); pow(2, f);
    length(v); dot(SIDE, vec2(u)); distance(1, h); determinant(mat2x2(f, 1, 2, 3)); cross(v, v); sign(i);
    ldexp(v, vec3(i)); frexp(v).exp; modf(f).whole; any(v > v); countOneBits(vec2(u)); insertBits(1, u, 2, 3);
    pack4x8unorm(vec4(f)); unpack2x16float(u); unpack4xI8(u); quantizeToF16(v); arrayLength(&lights);
    atomicAdd(&total, 1); atomicCompareExchangeWeak(&total, 1, 2).exchanged; workgroupUniformLoad(&tile[1]);
    textureLoad(photo, SIDE, 0); textureLoad(depths, SIDE, 0, 0); textureLoad(volume, vec3(0));
    textureDimensions(volume); textureDimensions(line); textureDimensions(depths); textureNumLayers(depths);
    textureGather(1, photo, nearest, vec2(f)); textureGather(depths, nearest, vec2(f), 0);
    subgroupAdd(v); subgroupBallot(u > 0); subgroupShuffle(h, u); *&lights[1]";

fn naga_name(module: &naga::Module, ty: &TypeInner) -> String {
    let scalar = |scalar: &naga::Scalar| match scalar.kind {
        ScalarKind::Bool => "bool".into(),
        ScalarKind::Sint => "i32".into(),
        ScalarKind::Uint => "u32".into(),
        _ => format!("f{}", scalar.width * 8),
    };
    match ty {
        TypeInner::Scalar(of) | TypeInner::Atomic(of) => scalar(of),
        TypeInner::Vector { size, scalar: of } => format!("vec{}<{}>", *size as u8, scalar(of)),
        TypeInner::Matrix {
            columns,
            rows,
            scalar: of,
        } => format!("mat{}x{}<{}>", *columns as u8, *rows as u8, scalar(of)),
        TypeInner::Array {
            base,
            size: ArraySize::Constant(count),
            ..
        } => {
            format!(
                "array<{}, {count}>",
                naga_name(module, &module.types[*base].inner)
            )
        }
        TypeInner::Pointer { base, .. } => naga_name(module, &module.types[*base].inner),
        _ => {
            let (_, named) = module.types.iter().find(|(_, it)| it.inner == *ty).unwrap();
            named.name.clone().unwrap()
        }
    }
}

/// The type of each `let`, by the name of its function and its own name.
type Lets = BTreeMap<(String, String), String>;

fn by_naga(wgsl: &str) -> Lets {
    let module = naga_module(wgsl);
    let info = validated(wgsl).unwrap();
    let functions = module
        .functions
        .iter()
        .map(|(handle, function)| (function, &info[handle]));
    let entries = module.entry_points.iter().enumerate();
    let entries = entries.map(|(index, entry)| (&entry.function, info.get_entry_point(index)));
    let mut lets = Lets::new();
    for (function, info) in functions.chain(entries) {
        for (&expression, name) in &function.named_expressions {
            let ty = info[expression].ty.inner_with(&module.types);
            if !matches!(
                function.expressions[expression],
                naga::Expression::FunctionArgument(_)
            ) {
                lets.insert(
                    (function.name.clone().unwrap(), name.clone()),
                    naga_name(&module, ty),
                );
            }
        }
    }
    lets
}

fn by_us(wgsl: &str) -> Lets {
    let module = parse(wgsl).unwrap();
    let types = Types::of(&Resolver::new(&module));
    let mut lets = Lets::new();
    for function in &module.declarations {
        let mut nodes = Vec::from_iter(function.body.iter().map(Node::Block));
        while let Some(node) = nodes.pop() {
            nodes.extend(node.children(&module).into_iter().rev());
            if let Node::Statement(&Statement {
                span,
                kind: StatementKind::Declare(id),
            }) = node
                && let local = &module.locals[id]
                && local.keyword == Keyword::Let
            {
                let name = span.of(wgsl).split([' ', ':']).nth(1).unwrap();
                let ty = types.data_at(local.initializer.as_ref().unwrap().span);
                lets.insert(
                    (function.name.into(), name.into()),
                    ty.map_or("none".into(), |ty| ty.to_string()),
                );
            }
        }
    }
    lets
}

#[test]
fn operators_and_built_ins_have_the_types_that_naga_gives_them() {
    for expression in EXPRESSIONS.split(';') {
        let wgsl = format!(
            "{DECLARATIONS} fn all_of(f: f32, h: f16, i: i32, u: u32, v: vec3f, m: mat2x3f) {{ let it = {expression}; }}"
        );
        let ours = by_us(&wgsl);
        assert_eq!((ours.len(), ours), (1, by_naga(&wgsl)), "{expression}");
    }
}

#[test]
fn so_has_every_let_of_the_gallery() {
    for (name, wgsl) in shaders_in("shaders/gallery") {
        let (ours, nagas) = (by_us(&wgsl), by_naga(&wgsl));
        assert!(!nagas.is_empty(), "{name}");
        for (key, ty) in &nagas {
            assert_eq!(ours.get(key), Some(ty), "{name}: {key:?}");
        }
    }
}

#[test]
fn only_what_is_known_before_the_shader_runs_is_constant() {
    for (expression, is_constant) in [
        ("sqrt(HALF) * STEPS[1]", true),
        ("vec2(gain, 1).x + OWN", true),
        ("Light().counts[1]", true),
        ("fixed * 2", false),
        ("STEPS[fixed]", false),
        ("pair().x", false),
        ("subgroupAdd(1)", false),
        ("arrayLength(&lights)", false),
    ] {
        let wgsl =
            format!("{DECLARATIONS} fn f() {{ const OWN = 1; let fixed = 1; _ = {expression}; }}");
        let (module, start) = (parse(&wgsl).unwrap(), wgsl.rfind(expression).unwrap());
        let types = Types::of(&Resolver::new(&module));
        let typed = types
            .at(Span::new(start, start + expression.len()))
            .unwrap();
        assert_eq!(typed.is_constant, is_constant, "{expression}");
    }
}
