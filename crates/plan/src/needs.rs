//! Checks a program against a device's features and limits, and lists what it needs beyond the
//! baseline that every WebGPU device has.

use texelpad_texture::Support;
use texelpad_texture::capabilities::{Capabilities, Limit};
use texelpad_wgsl::diagnostic::{Code, Fault, Span};

/// Something that not every WebGPU device or browser offers.
#[derive(Clone, Debug, PartialEq)]
pub enum Requirement {
    Feature(String),
    /// A WGSL language extension. Support for one depends on the browser, and not on the device.
    Language(String),
    /// A device limit, and the value that it must reach.
    Limit(Limit, u64),
}

/// A [`Requirement`] of a shader, with the place in the source that causes it.
#[derive(Clone, Debug, PartialEq)]
pub struct Need {
    pub requirement: Requirement,
    pub span: Span,
    /// A phrase for the user that says what in the shader has the requirement.
    pub reason: String,
}

pub struct Needs<'a> {
    pub device: &'a Capabilities,
    list: Vec<Need>,
}

impl<'a> Needs<'a> {
    pub fn new(device: &'a Capabilities) -> Self {
        Self {
            device,
            list: Vec::new(),
        }
    }

    pub fn into_list(self) -> Vec<Need> {
        self.list
    }

    pub fn feature(&mut self, feature: &str, span: Span, reason: &str) -> Result<(), Fault> {
        if !self.device.has(feature) {
            return Err(span.fault(
                Code::Unsupported,
                format!("{reason} needs \"{feature}\", which this device lacks."),
            ));
        }
        self.note(Requirement::Feature(feature.into()), span, reason);
        Ok(())
    }

    /// Returns whether the device meets `support`, a format's condition for some use: always,
    /// never, or with a feature. Such a feature is recorded as needed. On `false`, the caller
    /// writes the error.
    pub fn support(&mut self, support: Support, span: Span, reason: &str) -> bool {
        support
            .feature()
            .map_or(support == Support::Always, |feature| {
                self.feature(feature, span, reason).is_ok()
            })
    }

    /// Fails if `value` exceeds the device's limit, and lists it as a need if it exceeds the
    /// baseline. `what` names the value in messages, such as "The width of heat".
    pub fn limit(&mut self, limit: Limit, value: u64, span: Span, what: &str) -> Result<(), Fault> {
        let (name, allowed) = (limit.name, self.device.limit(limit));
        if value > allowed {
            return Err(span.fault(
                Code::DeviceLimit,
                format!("{what} is {value}, and this device's {name} is {allowed}."),
            ));
        }
        if value > limit.baseline {
            self.note(
                Requirement::Limit(limit, value),
                span,
                &format!("{what} is {value}"),
            );
        }
        Ok(())
    }

    pub fn note(&mut self, requirement: Requirement, span: Span, reason: &str) {
        if !self
            .list
            .iter()
            .any(|need| need.requirement == requirement && need.span == span)
        {
            self.list.push(Need {
                requirement,
                span,
                reason: reason.into(),
            });
        }
    }
}
