//! The error codes. The TypeScript type and the manual's table of codes are generated from this
//! list.

macro_rules! codes {
    ($($variant:ident $name:literal $meaning:literal,)*) => {
        /// The kind of an error or a warning, which has a stable name that scripts can test for.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code {
            $(#[doc = $meaning] $variant,)*
        }

        impl Code {
            /// The name and the description of every error code.
            pub const ALL: &[(&str, &str)] = &[$(($name, $meaning)),*];

            /// Returns the code's name as users see it, such as `"device-limit"`. A released name
            /// never changes.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// Finds the code that has this name.
            pub fn named(name: &str) -> Option<Self> {
                [$(Self::$variant),*].into_iter().find(|code| code.name() == name)
            }
        }
    };
}

codes! {
    Compiler "compiler" "A message of the browser's WGSL compiler, or its refusal to build a pipeline",
    Syntax "syntax" "An expression that texelpad has to work out is malformed",
    NoEntry "no-entry" "The shader has no `@compute` entry",
    BadAnnotation "bad-annotation" "An annotation has a wrong argument, is on the wrong thing, or conflicts with another",
    IgnoredAnnotation "ignored-annotation" "What looks like an annotation has no effect",
    BadConstant "bad-constant" "A constant or a type that texelpad needs cannot be worked out",
    BadDirective "bad-directive" "A directive of a dialect is wrong, or has no effect",
    BadInclude "bad-include" "An included file cannot be had or includes itself, or an import could mean two things",
    MissingImport "missing-import" "No file of the project is the one that an import or an include names",
    GuessedImport "guessed-import" "An import was taken to mean a file that may not be the one meant",
    MissingDefine "missing-define" "The shader needs the value of a define that was not given",
    MissingSettings "missing-settings" "A compute.toys shader came without its JSON",
    UnknownName "unknown-name" "No binding, parameter, constant or format has this name",
    BadValue "bad-value" "A value does not fit its parameter",
    BadArgument "bad-argument" "An argument of a call has the wrong type or range",
    WrongResource "wrong-resource" "A binding or a call cannot take this kind of texture or buffer",
    TextureRule "texture-rule" "A rule of WebGPU's textures is broken. `checkTexture` and `checkWrite` name the rule",
    Unsupported "unsupported" "The device lacks a feature, or no device can do this",
    DeviceLimit "device-limit" "A value is past one of the device's limits",
    Limit "limit" "A value is past one of texelpad's own limits",
    RunawayLoop "runaway-loop" "The guard stopped a loop",
    Unguarded "unguarded" "The guard was asked for, and cannot watch this code",
    Race "race" "From `check`: two invocations touch one location, one of them writes, and nothing orders them",
    OutOfBounds "out-of-bounds" "From `check`: an index or a `textureLoad` is outside what it reads or writes",
    UndefinedMath "undefined-math" "From `check`: an operation has no finite result",
    Clamped "clamped" "From `check`: a stored value does not fit its texture's format",
    Unwritten "unwritten" "From `check`: a texture has texels that no frame wrote",
    Assert "assert" "From `check`: an `@assert` is false",
    DefaultParam "default-param" "From `explain`: the output is blank because a parameter still has its first value",
    BlankInput "blank-input" "From `explain`: the output is blank because an input has been given nothing",
    NotShown "not-shown" "From `explain`: the values differ, but the picture does not show it",
    DispatchShape "dispatch-shape" "From `explain`: an entry runs other invocations than its output needs",
    NoWorkgroups "no-workgroups" "From `explain`: an indirect dispatch runs nothing",
    Repeated "repeated" "From `explain`: an entry builds on its own results in every frame",
    Unexplained "unexplained" "From `explain`: the output is blank, and no cause was found",
    NotExportable "not-exportable" "From `exportProject`: a stand-alone project cannot do what the pad does",
    Cancelled "cancelled" "A check was cancelled",
    Fetch "fetch" "A URL cannot be fetched",
    BadFile "bad-file" "A file or an image is corrupt, or not in a supported format",
    BadData "bad-data" "Data does not fit its binding's type, or could be read in two ways",
    ImageLoss "image-loss" "An image lost precision, or a blank one stands in for it",
    ImageFormat "image-format" "A file became another format than might be expected, or only a part of it was used",
    NotLoaded "not-loaded" "The call needs a shader, and none is loaded",
    Overtaken "overtaken" "A later load took this one's place",
    NoWebGpu "no-webgpu" "The browser has no WebGPU, or no adapter",
    DeviceLost "device-lost" "The GPU device was lost again and again, or during a check or a trace",
    OutOfMemory "out-of-memory" "The GPU or the page is out of memory",
    Browser "browser" "The browser refused a call, in these words",
    Other "other" "Anything else",
}
