//! Lists the optional features and the raised limits that an exported project must request of its
//! device.

use std::collections::BTreeMap;

use texelpad_plan::{Need, Plan, Requirement};
use texelpad_texture::capabilities::DEBUG_PRINTF;

/// Returns the optional features that the plan needs, keyed by their WebGPU names, each with the
/// first thing that needs it.
pub fn features(plan: &Plan) -> BTreeMap<&str, &Need> {
    let mut features = BTreeMap::new();
    for need in &plan.needs {
        match &need.requirement {
            // The exported WGSL has had its `debugPrintf` calls removed, so it does not need this
            // feature.
            Requirement::Feature(name) if name == DEBUG_PRINTF => {}
            Requirement::Feature(name) => _ = features.entry(name.as_str()).or_insert(need),
            Requirement::Language(_) | Requirement::Limit(..) => {}
        }
    }
    features
}

pub fn limits(plan: &Plan) -> BTreeMap<&'static str, u64> {
    let mut limits = BTreeMap::new();
    for need in &plan.needs {
        if let Requirement::Limit(limit, value) = need.requirement {
            let highest = limits.entry(limit.name).or_default();
            *highest = value.max(*highest);
        }
    }
    limits
}
