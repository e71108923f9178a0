//! The table of all annotations, the `@name(…)` settings that users write in comments. The editor's
//! completions are generated from it.

use std::ops::RangeInclusive;

const MANY: usize = usize::MAX;

/// The description of one annotation: its name, the declarations that it may go on, and its
/// arguments.
pub struct KnownAnnotation {
    pub name: &'static str,
    pub goes_on: &'static str,
    /// How many arguments the annotation takes.
    pub arity: RangeInclusive<usize>,
    pub example_arguments: &'static str,
    /// What the annotation does, as the editor's completions show it.
    pub summary: &'static str,
}

/// The annotations that say how a shader is run: its resources, its parameters and its dispatches.
#[rustfmt::skip]
pub static ANNOTATIONS: [KnownAnnotation; 24] = [
    known("size",       "a texture",             1..=3,    "256, 256",        "A texture's fixed size"),
    known("scale",      "a texture",             1..=1,    "0.5",             "A texture's size, as a multiple of the resolution"),
    known("from",       "a texture or a buffer", 1..=2,    "name",            "Reads what another binding holds now"),
    known("image",      "a texture",             1..=2,    "\"photo.png\"",   "An image, relative to the shader's URL"),
    known("mips",       "a texture",             0..=0,    "",                "A full mip chain, kept up to date"),
    known("show",       "a texture",             0..=2,    "linear",          "This texture is the picture"),
    known("canvas",     "a texture",             0..=0,    "",                "Binds the canvas itself"),
    known("filter",     "a sampler",             1..=1,    "nearest",         "nearest or linear"),
    known("wrap",       "a sampler",             1..=1,    "repeat",          "clamp, repeat or mirror"),
    known("anisotropy", "a sampler",             1..=1,    "8",               "Anisotropic filtering, up to 16"),
    known("count",      "a buffer",              1..=1,    "1024",            "The length of a runtime-sized array"),
    known("data",       "a buffer or a uniform", 1..=1,    "\"input.csv\"",   "First contents: raw bytes, .npy, CSV or JSON"),
    known("fill",       "a texture or a buffer", 1..=MANY, "random",          "Made-up first contents: index, random, or a list"),
    known("range",      "a parameter",           2..=3,    "0, 10, 0.5",      "A slider: min, max and an optional step"),
    known("default",    "a parameter",           1..=MANY, "0.5",             "A parameter's first value"),
    known("color",      "a parameter",           0..=0,    "",                "A colour picker"),
    known("toggle",     "a parameter",           0..=0,    "",                "A checkbox"),
    known("choice",     "a parameter",           1..=MANY, "\"a\", \"b\"",    "A menu, whose value is the index"),
    known("auto",       "a parameter",           1..=1,    "time",            "A value that texelpad fills in"),
    known("once",       "a compute entry",       0..=0,    "",                "Runs in the first frame only"),
    known("repeat",     "a compute entry",       1..=1,    "8",               "Runs this many times a frame"),
    known("over",       "a compute entry",       1..=4,    "name",            "Enough workgroups to cover this resource"),
    known("dispatch",   "a compute entry",       1..=3,    "4, 4, 1",         "Explicit workgroup counts"),
    known("indirect",   "a compute entry",       1..=2,    "name",            "Its workgroup counts are in this buffer"),
];

/// The annotations that only the debugger reads. Loading a shader ignores them, so a mistake in one
/// never stops a load.
#[rustfmt::skip]
pub static DEBUGGER_ANNOTATIONS: [KnownAnnotation; 3] = [
    known("assert",     "a line of a function",  1..=1,    "condition",       "A check reports where this is false"),
    known("print",      "a line of a function",  1..=MANY, "a, b",            "Prints these values in the debugger's console"),
    known("allow",      "any line",              1..=MANY, "race",            "A check leaves out these findings here"),
];

pub fn is_for_debugger(name: &str) -> bool {
    DEBUGGER_ANNOTATIONS.iter().any(|known| known.name == name)
}

/// The names of WGSL's own attributes, except `size`, which is also a texelpad annotation.
pub const ATTRIBUTES: [&str; 16] = [
    "align",
    "binding",
    "blend_src",
    "builtin",
    "compute",
    "const",
    "diagnostic",
    "fragment",
    "group",
    "id",
    "interpolate",
    "invariant",
    "location",
    "must_use",
    "vertex",
    "workgroup_size",
];

const fn known(
    name: &'static str,
    goes_on: &'static str,
    arity: RangeInclusive<usize>,
    example_arguments: &'static str,
    summary: &'static str,
) -> KnownAnnotation {
    KnownAnnotation {
        name,
        goes_on,
        arity,
        example_arguments,
        summary,
    }
}

impl KnownAnnotation {
    pub fn named(name: &str) -> Option<&'static Self> {
        ANNOTATIONS.iter().find(|known| known.name == name)
    }

    pub fn example(&self) -> String {
        match self.example_arguments {
            "" => format!("@{}", self.name),
            arguments => format!("@{}({arguments})", self.name),
        }
    }
}
