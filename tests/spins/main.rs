//! Polarised widths, and events.

mod correlations;
mod polarised;
mod records;
mod samples;
#[path = "../support/mod.rs"]
mod support;

use cascade::prelude::*;
use cascade::{Event, Width};
use cascade_engine::{Model, Params};

type Settings<'a> = &'a [(&'a str, f64)];
type Momentum = [f64; 4];

/// What is left between two means of a number that is the same in all events.
const ROUNDING: f64 = 1e-12;
/// Particles of every spin, with couplings that keep neither parity nor CP.
const EVERY_LINE: &str = include_str!("../models/every_line.cascade");

fn every_line() -> Model {
    Model::parse(EVERY_LINE).unwrap_or_else(|error| panic!("{error}"))
}

fn point(model: &Model, settings: Settings<'_>) -> Params {
    let mut params = model.params();
    settings.iter().for_each(|(name, value)| params.set(name, *value).unwrap());
    params
}

#[track_caller]
fn width(model: &Model, text: &str, settings: Settings<'_>, options: &Options) -> Width {
    let process = model.process(text).unwrap_or_else(|error| panic!("{text}: {error}"));
    process.width_with(&point(model, settings), options).unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// The first events of the seed 1. None may have overshot a bound.
#[track_caller]
fn sample_with(model: &Model, text: &str, settings: Settings<'_>, count: usize, options: &Options) -> Vec<Event> {
    let process = model.process(text).unwrap_or_else(|error| panic!("{text}: {error}"));
    let events = process.events(&point(model, settings), 1, options).unwrap_or_else(|error| panic!("{text}: {error}"));
    let events: Vec<Event> = events.take(count).collect::<Result<_, _>>().unwrap();
    assert!(events.iter().all(|event| event.weight == 1.0), "{text}");
    events
}

#[track_caller]
fn sample(model: &Model, text: &str, settings: Settings<'_>, count: usize) -> Vec<Event> {
    sample_with(model, text, settings, count, &Options::default())
}

/// The sum over the final particles with these names.
fn momentum(event: &Event, names: &[&str]) -> Momentum {
    let chosen = event.final_particles().filter(|own| names.contains(&&*own.name));
    chosen.fold([0.0; 4], |sum, own| std::array::from_fn(|mu| sum[mu] + own.momentum[mu]))
}

fn squared_mass([energy, x, y, z]: Momentum) -> f64 {
    energy * energy - x * x - y * y - z * z
}

/// A mean, and its standard error.
fn mean(events: &[Event], value: impl Fn(&Event) -> f64) -> (f64, f64) {
    let (values, count) = (events.iter().map(value).collect::<Vec<_>>(), events.len() as f64);
    let mean = values.iter().sum::<f64>() / count;
    (mean, values.iter().map(|own| (own - mean).powi(2)).sum::<f64>().sqrt() / count)
}

/// Two numbers agree within four combined standard errors.
#[track_caller]
fn assert_agree(what: &str, (ours, error): (f64, f64), (expected, its_error): (f64, f64)) {
    assert!(
        (ours - expected).abs() <= 4.0 * error.hypot(its_error) + ROUNDING * expected.abs(),
        "{what}: {ours} ± {error}, not {expected} ± {its_error}"
    );
}
