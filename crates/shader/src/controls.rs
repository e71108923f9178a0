//! Reads the annotations on a shader parameter, which choose its control (such as a slider) and its
//! initial value.

use texelpad_wgsl::diagnostic::{Blame, Code, Fault};
use texelpad_wgsl::eval::{Resolver, Scalar};
use texelpad_wgsl::number::Shown;
use texelpad_wgsl::syntax::{Annotation, Declaration, one_of, quoted};

use super::{Auto, Control};

/// The names of uniform values that texelpad fills in automatically, without any annotation.
const AUTO_BY_NAME: [(&str, Auto); 6] = [
    ("time", Auto::Time),
    ("delta", Auto::Delta),
    ("frame", Auto::Frame),
    ("iteration", Auto::Iteration),
    ("resolution", Auto::Resolution),
    ("mouse", Auto::Mouse),
];

/// The output's width and height, which texelpad writes into a uniform only if an `@auto(…)`
/// annotation asks. The name alone is not enough, since a `width` or `height` is usually the user's
/// own.
const AUTO_ON_REQUEST: [(&str, Auto); 2] = [("width", Auto::Width), ("height", Auto::Height)];

/// The type of a parameter: a scalar, a vector or a matrix.
#[derive(Clone, Copy)]
pub struct Numeric {
    pub scalar: Scalar,
    pub columns: usize,
    pub rows: usize,
}

/// Returns whether a uniform of this type can hold `auto`, a value that texelpad supplies, such as
/// the time. It also returns a description of the types that can, for the error message.
fn auto_fits(
    auto: Auto,
    Numeric {
        scalar,
        columns,
        rows,
    }: Numeric,
) -> (bool, &'static str) {
    match auto {
        Auto::Time | Auto::Delta => (rows == 1 && scalar.is_float(), "an f32"),
        Auto::Frame | Auto::Iteration | Auto::Width | Auto::Height => {
            (rows == 1, "a u32, i32 or f32")
        }
        _ => (rows > 1 && columns == 1, "a vector"),
    }
}

/// Chooses a parameter's control (slider, colour picker and so on) from its annotations, name and
/// type. `can_be_auto` says whether texelpad may fill it in, which it may not for an override or an
/// array element.
pub fn control(
    resolver: &Resolver,
    declaration: &Declaration,
    ty: Numeric,
    can_be_auto: bool,
) -> Result<Control, Fault> {
    let name = declaration.name;
    let (is_color, is_scalar) = (
        ty.scalar.is_float() && ty.columns == 1 && ty.rows >= 3,
        ty.rows == 1,
    );
    let mut chosen = ["range", "color", "toggle", "choice", "auto"]
        .into_iter()
        .filter_map(|kind| declaration.annotation(kind))
        .filter(|annotation| {
            !annotation.starts_prose
                || if annotation.name == "color" {
                    is_color
                } else {
                    is_scalar
                }
        });
    let Some(annotation) = chosen.next() else {
        let by_name = AUTO_BY_NAME
            .iter()
            .find(|&&(auto_name, auto)| auto_name == name && auto_fits(auto, ty).0);
        return Ok(match by_name {
            Some(&(_, auto)) if can_be_auto && declaration.annotation("default").is_none() => {
                Control::Auto(auto)
            }
            _ if ty.scalar == Scalar::Bool => Control::Toggle,
            _ => Control::Number,
        });
    };
    if let Some(other) = chosen.next() {
        return Err(super::bindings::conflict(
            declaration,
            annotation.name,
            other,
        ));
    }
    let require = |fits: bool, wanted: &str| {
        let message = || {
            format!(
                "@{} needs {wanted}, and {name} is {}.",
                annotation.name,
                declaration
                    .ty
                    .as_ref()
                    .map_or(ty.scalar.name(), |ty| ty.text)
            )
        };
        if fits {
            Ok(())
        } else {
            Err(annotation.span.fault(Code::BadAnnotation, message()))
        }
    };
    match annotation.name {
        "range" => {
            let numbers: Vec<f64> = annotation
                .arguments
                .iter()
                .map(|n| resolver.number(n))
                .collect::<Result<_, _>>()?;
            let (min, max, step) = (numbers[0], numbers[1], numbers.get(2).copied());
            if min >= max {
                return Err(annotation.span.fault(
                    Code::BadAnnotation,
                    format!(
                        "@range goes from {} to {}. Put the smaller first.",
                        Shown(min),
                        Shown(max)
                    ),
                ));
            }
            if let Some(step) = step.filter(|&step| step <= 0.0) {
                return Err(annotation.span.fault(
                    Code::BadAnnotation,
                    format!(
                        "The step of @range is {}. Make it more than 0.",
                        Shown(step)
                    ),
                ));
            }
            for number in numbers {
                ty.scalar
                    .check(number)
                    .map_err(|fault| out_of_range(annotation, name, &fault))?;
            }
            Ok(Control::Range { min, max, step })
        }
        "color" => require(is_color, "a vec3f or vec4f").map(|()| Control::Color),
        "toggle" => require(is_scalar, "a scalar").map(|()| Control::Toggle),
        "choice" => {
            require(
                ty.rows == 1 && ty.scalar != Scalar::Bool,
                "a u32, i32 or f32",
            )?;
            let labels = annotation
                .arguments
                .iter()
                .map(|label| quoted(label).map(String::from));
            Ok(Control::Choice(labels.collect::<Result<_, _>>()?))
        }
        _ => {
            let auto = one_of(
                &annotation.arguments[0],
                &[&AUTO_BY_NAME[..], &AUTO_ON_REQUEST].concat(),
            )?;
            let (fits, wanted) = auto_fits(auto, ty);
            require(can_be_auto, "a uniform that is not an array")?;
            require(fits, wanted).map(|()| Control::Auto(auto))
        }
    }
}

/// Adjusts a parameter's initial value as its `@default`, `@range` or `@choice` annotation says.
/// `initial` may hold all the elements of an array, each of `element_length` numbers.
pub fn choose_initial(
    resolver: &Resolver,
    declaration: &Declaration,
    scalar: Scalar,
    element_length: usize,
    initial: &mut [f64],
) -> Result<(), Fault> {
    let element_control = || {
        control(
            resolver,
            declaration,
            Numeric {
                scalar,
                columns: 1,
                rows: element_length,
            },
            true,
        )
    };
    let has_initializer = declaration.initializer.is_some();
    let Some(annotation) = declaration.annotation("default") else {
        match element_control()? {
            _ if has_initializer => {}
            Control::Range { min, max, .. } => initial
                .iter_mut()
                .for_each(|number| *number = number.max(min).min(max)),
            Control::Choice(_) => initial.fill(0.0),
            _ => {}
        }
        return Ok(());
    };

    let name = declaration.name;
    let mut numbers = Vec::new();
    for argument in &annotation.arguments {
        match quoted(argument) {
            Ok(text) => {
                let control = element_control()?;
                numbers.extend(control.parse(text, element_length).at(argument.span)?);
            }
            Err(_) => numbers.extend_from_slice(&resolver.evaluate(argument)?.numbers),
        }
    }
    if ![1, element_length, initial.len()].contains(&numbers.len()) {
        let (given, wanted) = (numbers.len(), initial.len());
        return Err(annotation.span.fault(
            Code::BadAnnotation,
            format!("@default gives {given} numbers, and {name} takes {wanted}."),
        ));
    }
    for (slot, &number) in initial.iter_mut().zip(numbers.iter().cycle()) {
        scalar
            .check(number)
            .map_err(|fault| out_of_range(annotation, name, &fault))?;
        *slot = number;
    }
    Ok(())
}

pub fn out_of_range(annotation: &Annotation, name: &str, fault: &Fault) -> Fault {
    annotation.span.fault(
        Code::BadAnnotation,
        format!("In @{} of {name}, {}.", annotation.name, fault.message),
    )
}

impl Control {
    /// Converts text, either a menu choice's label or a colour such as `#ff8800`, to the
    /// parameter's numbers. `length` is how many components the parameter has.
    pub fn parse(&self, text: &str, length: usize) -> Result<Vec<f64>, Fault> {
        match self {
            Self::Choice(labels) => match labels.iter().position(|label| label == text) {
                Some(index) => Ok(vec![index as f64]),
                None => Err(Code::BadValue.fault(format!(
                    "\"{text}\" is not a choice. {}",
                    texelpad_wgsl::diagnostic::suggest(text, labels.iter().map(String::as_str))
                ))),
            },
            Self::Color => {
                let digits = text
                    .strip_prefix('#')
                    .filter(|digits| digits.bytes().all(|it| it.is_ascii_hexdigit()))
                    .filter(|digits| digits.len() == 6 || digits.len() == 2 * length);
                let channel = |index: usize| match digits?.get(2 * index..2 * index + 2) {
                    Some(pair) => u8::from_str_radix(pair, 16)
                        .ok()
                        .map(|byte| f64::from(byte) / 255.0),
                    None => (index == 3).then_some(1.0),
                };
                (0..length)
                    .map(channel)
                    .collect::<Option<_>>()
                    .ok_or_else(|| {
                        Code::BadValue
                            .fault(format!("\"{text}\" is not a colour like \"#ff8800\"."))
                    })
            }
            _ => Err(Code::BadValue.fault(format!(
                "\"{text}\" is text, and only a @choice or a @color takes text. Give a number."
            ))),
        }
    }
}
