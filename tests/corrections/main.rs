//! Loop-induced decays and corrected widths. `../reference/README.md` says where the numbers come from.

mod loops;
mod qcd;
#[path = "../support/mod.rs"]
mod support;
mod tables;

use cascade::prelude::*;
use cascade_engine::{Model, Params};
use serde_json::Value;

fn corrected() -> Options {
    Options::default().corrected(true)
}

fn reference(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

/// The Standard Model with further statements.
fn extended(statements: &str) -> Model {
    Model::parse(&format!("use sm; {statements}")).unwrap()
}

fn point(model: &Model, settings: &[(&str, f64)]) -> Params {
    let mut params = model.params();
    settings.iter().for_each(|(name, value)| params.set(name, *value).unwrap());
    params
}

fn width(model: &Model, process: &str, settings: &[(&str, f64)]) -> f64 {
    model.process(process).unwrap().width(&point(model, settings)).unwrap().value
}

/// The corrected width over the plain one.
fn factor(model: &Model, process: &str, settings: &[(&str, f64)]) -> f64 {
    let decay = model.process(process).unwrap();
    let params = point(model, settings);
    decay.width_with(&params, &corrected()).unwrap().value / decay.width(&params).unwrap().value
}

/// Holds each derivative against a central difference.
fn check_gradient<D: Decay<Params: Clone>>(decay: &D, params: &D::Params, names: &[&str], options: &Options) {
    const STEP: f64 = 1e-6;
    let gradient = decay.gradient_with(params, names, options).unwrap();
    for (name, derivative) in names.iter().zip(gradient.derivatives()) {
        let centre = params.get(name).unwrap();
        let [up, down] = [1.0 + STEP, 1.0 - STEP].map(|factor| {
            let mut moved = params.clone();
            moved.set(name, centre * factor).unwrap();
            decay.width_with(&moved, options).unwrap().value
        });
        let miss = (centre * derivative - (up - down) / (2.0 * STEP)) / gradient.width.value;
        assert!(miss.abs() < 1e-6, "the derivative by {name} misses by {miss:e}");
    }
}
