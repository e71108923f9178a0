//! Holds a program to a device's features and limits, and notes what a baseline device would lack.

use texelpad_texture::Support;
use texelpad_texture::capabilities::{Capabilities, Limit};
use texelpad_wgsl::diagnostic::{Code, Fault, Span};

#[derive(Clone, Debug, PartialEq)]
pub enum Requirement {
    Feature(String),
    /// One of WGSL's language extensions. A browser has it or not, whatever the device.
    Language(String),
    /// A limit, and the value that it must reach.
    Limit(Limit, u64),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Need {
    pub requirement: Requirement,
    pub span: Span,
    /// What needs it.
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

    /// Says whether the support is open. The caller words the refusal.
    pub fn support(&mut self, support: Support, span: Span, reason: &str) -> bool {
        support
            .feature()
            .map_or(support == Support::Always, |feature| {
                self.feature(feature, span, reason).is_ok()
            })
    }

    /// `what` is the subject of a sentence, such as "The width of heat".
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
