//! Tests that span the stages.

mod generated;
mod layers;
mod robustness;
