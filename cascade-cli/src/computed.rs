//! A width as the command reports it.

use anyhow::Result;
use cascade::engine::{Params, Process, decay_length};
use cascade::{Correction, Decay, Width};
use serde_json::{Map, Value, json};

use crate::setup::Setup;

/// The result at one point.
pub struct Computed {
    pub width: Width,
    pub gradient: Vec<f64>,
    pub corrections: Vec<Correction>,
    pub warnings: Vec<String>,
}

impl Computed {
    /// With the derivatives by `names`.
    pub fn new(setup: &Setup, process: &Process, params: &Params, names: &[String]) -> Result<Computed> {
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        let prepared = setup.model.prepare(process, params, &names, &setup.options)?;
        let result = prepared.gradient()?;
        let mut corrections = process.corrections();
        corrections.retain(|correction| setup.is_corrected || *correction == Correction::Loop);
        let gradient = result.derivatives().to_vec();
        Ok(Computed { width: result.width, gradient, corrections, warnings: prepared.warnings() })
    }

    /// `names` are those of the derivatives.
    pub fn to_json(&self, names: &[String]) -> Value {
        let gradient: Map<_, _> = names.iter().cloned().zip(self.gradient.iter().map(|value| json!(value))).collect();
        json!({
            "width": self.width.value, "error": self.width.error, "c_tau": decay_length(self.width.value),
            "gradient": gradient, "corrections": spelled(&self.corrections), "warnings": self.warnings,
        })
    }
}

pub fn spelled(corrections: &[Correction]) -> Vec<String> {
    corrections.iter().map(ToString::to_string).collect()
}
