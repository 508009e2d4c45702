//! High spins, form factors, custom propagators, and steps with off-shell legs.

mod form_factors;
mod off_shell_steps;
mod propagators;
mod spins;
#[path = "../support/mod.rs"]
mod support;

use cascade::Width;
use cascade::prelude::*;
use cascade_engine::{Model, Params};

fn open(name: &str) -> Model {
    Model::open(format!("{}/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn high_spin() -> Model {
    open("tests/models/high_spin_ufo")
}

fn parse(text: &str) -> Model {
    Model::parse(text).unwrap_or_else(|error| panic!("{error}"))
}

fn point(model: &Model, settings: &[(&str, f64)]) -> Params {
    let mut params = model.params();
    settings.iter().for_each(|(name, value)| params.set(name, *value).unwrap());
    params
}

#[track_caller]
fn width_with(model: &Model, text: &str, settings: &[(&str, f64)], options: &Options) -> Width {
    let process = model.process(text).unwrap_or_else(|error| panic!("{text}: {error}"));
    process.width_with(&point(model, settings), options).unwrap_or_else(|error| panic!("{text}: {error}"))
}

#[track_caller]
fn width(model: &Model, text: &str, settings: &[(&str, f64)]) -> f64 {
    width_with(model, text, settings, &Options::default()).value
}

/// Two processes agree within their errors, at this tolerance.
#[track_caller]
fn assert_same(model: &Model, texts: [&str; 2], settings: &[(&str, f64)], tolerance: f64) {
    let [a, b] = texts.map(|text| width_with(model, text, settings, &Options::default().tolerance(tolerance)));
    assert!(a.value > 0.0 && (a.value - b.value).abs() <= a.error + b.error, "{texts:?}: {a} and {b}");
}

#[track_caller]
fn assert_gradient(model: &Model, text: &str, settings: &[(&str, f64)], names: &[&str]) {
    let options = Options::default().tolerance(1e-10);
    support::assert_gradient(model.process(text).unwrap(), &point(model, settings), names, &options);
}

/// Simpson's rule in t, for x = a + (b − a) sin² t, which takes square-root ends.
fn integral(a: f64, b: f64, intervals: usize, function: impl Fn(f64) -> f64) -> f64 {
    let step = std::f64::consts::FRAC_PI_2 / intervals as f64;
    let term = |k: usize| {
        let t = k as f64 * step;
        (if k % 2 == 1 { 4.0 } else { 2.0 }) * (2.0 * t).sin() * function(a + (b - a) * t.sin().powi(2))
    };
    (1..intervals).map(term).sum::<f64>() * (b - a) * step / 3.0
}

/// The square of one diagram of the first process is the second, a chain. Beside a starred leg a step has no chain to take
/// its squares from, so this holds its amplitudes against the traces.
#[track_caller]
fn assert_has_diagram(model: &Model, [step, chain]: [&str; 2], settings: &[(&str, f64)], tolerance: f64) {
    let options = Options::default().tolerance(tolerance);
    let chain = width_with(model, chain, settings, &options);
    let squares = model.process(step).unwrap().diagrams(&point(model, settings), &options).unwrap().squares;
    let agrees = |own: &Width| (own.value - chain.value).abs() <= own.error + chain.error;
    assert!(
        chain.value > 0.0 && squares.iter().any(|own| agrees(&own.width)),
        "{step}: {chain} is none of {squares:?}"
    );
}
