//! [`Violation`], and the macro that declares the validation rules of one WebGPU call.

use texelpad_wgsl::diagnostic::{Code, Fault};

/// A WebGPU validation rule that a texture call breaks.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// The rule's stable name, such as `"mip-count"`.
    pub rule: &'static str,
    /// A message that gives the offending value, the limit, and how to fix the call.
    pub message: String,
}

/// Declares an enum of one operation's validation rules, with a stable name and a message for each
/// variant, and its conversion to a [`Violation`].
macro_rules! rules {
    ($name:ident { $($rule:literal $variant:ident { $($field:ident: $ty:ty),* } => $message:literal,)* }) => {
        enum $name {
            $($variant { $($field: $ty),* },)*
        }

        impl From<$name> for Violation {
            fn from(broken: $name) -> Self {
                match broken {
                    $($name::$variant { $($field),* } => {
                        Self { rule: $rule, message: std::fmt::format(format_args!($message)) }
                    })*
                }
            }
        }
    };
}

#[derive(Default)]
pub(super) struct Violations(pub Vec<Violation>);

impl Violations {
    pub fn require(&mut self, holds: bool, rule: impl Into<Violation>) {
        if !holds {
            self.0.push(rule.into());
        }
    }
}

/// Returns an error that joins the messages of all the violations, or `Ok` if there are none.
pub fn refuse_any(violations: Vec<Violation>) -> Result<(), Fault> {
    let messages: Vec<String> = violations
        .into_iter()
        .map(|violation| violation.message)
        .collect();
    if messages.is_empty() {
        Ok(())
    } else {
        Err(Code::TextureRule.fault(messages.join(" ")))
    }
}
