use texelpad_wgsl::diagnostic::{Code, Fault};

/// A broken validation rule.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// A stable name, such as `"mip-count"`.
    pub rule: &'static str,
    /// The value, the limit and the way out.
    pub message: String,
}

/// Declares one operation's rules: a variant for each, with its stable name and its message.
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

/// Fails with all the messages, if there are any.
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
