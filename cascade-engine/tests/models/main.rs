//! Models as physicists have them.

mod consistency;
mod folder;
mod form_factors;
mod formulas;
mod habits;
mod saved_forms;
mod ufo_files;

use cascade_engine::Model;
use cascade_runtime::Decay;

#[track_caller]
fn width(model: &Model, process: &str) -> f64 {
    model.process(process).unwrap().width(&model.params()).unwrap().value
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 2e-6, "{found:e}, not {expected:e}");
}

#[track_caller]
fn assert_one_with(warnings: &[String], part: &str) {
    assert!(warnings.len() == 1 && warnings[0].contains(part), "{warnings:?}");
}
