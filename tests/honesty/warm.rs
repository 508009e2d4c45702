//! Warm calls along seeded random walks, which creep, stride and leap from the points of the cold tests.

use std::fmt::Debug;

use cascade::prelude::*;

use crate::oracle::{self, Line};
use crate::{IdenticalLines, LongLadder, NestedLines, OneLine, Random, TOLERANCES, Tally, ThreeLines, TwoLines};
use crate::{lines, on_grid, point, points, toy};

/// The steps of a walk before it leaps to a new point.
const STEPS: usize = 6;

fn names(params: &impl Parameters) -> Vec<String> {
    params.names().map(str::to_owned).collect()
}

/// Multiplies a parameter by `factor`. Widths, whose names start with `w`, need not be on the oracle's grid.
fn scale(params: &mut impl Parameters, name: &str, factor: f64) {
    let value = factor * params.get(name).unwrap();
    params.set(name, if name.starts_with('w') { value } else { on_grid(value) }).unwrap();
}

/// Moves all parameters by up to `stride` of themselves, or one of them by much more.
fn step(params: &mut impl Parameters, stride: f64, random: &mut Random) {
    let names = names(params);
    let chosen = &names[random.0.usize(..names.len())];
    let is_final_mass = !chosen.starts_with(['m', 'w']);
    match random.0.u8(..12) {
        0 => scale(params, chosen, random.log_uniform(0.7, 1.4)),
        1 => scale(params, chosen, random.log_uniform(0.1, 10.0)),
        2 if is_final_mass => params.set(chosen, random.final_mass()).unwrap(),
        _ => names.iter().for_each(|name| scale(params, name, 1.0 + stride * (2.0 * random.0.f64() - 1.0))),
    }
}

/// Walks from the points that `draw` gives, with one warm process for each tolerance. Some calls ask for a gradient.
fn audit_walks_with<P: Parameters + Debug>(
    decay: impl Decay<Params = P>,
    options: &Options,
    default_points: usize,
    draw: impl Fn(&mut Random) -> P,
    truth: impl Fn(&P) -> f64,
) {
    let mut random = Random(fastrand::Rng::with_seed(2027));
    let mut warm = TOLERANCES.map(|tolerance| decay.warm(&options.clone().tolerance(tolerance)));
    let mut tally = Tally::default();
    while tally.is_short_of(points(default_points)) {
        let mut params = draw(&mut random);
        // Half of the walks strain their nodes, and half creep beside a threshold or a narrow pole.
        let stride = if random.0.bool() { random.log_uniform(1e-3, 0.2) } else { random.log_uniform(1e-9, 1e-3) };
        for _ in 0..STEPS {
            let truth = truth(&params);
            for (warm, tolerance) in warm.iter_mut().zip(TOLERANCES) {
                let width = match random.0.u8(..8) {
                    0 => warm.gradient(&params, &["m", "m1"]).map(|gradient| gradient.width),
                    _ => warm.width(&params),
                };
                tally.add(width, truth, tolerance, &params);
            }
            step(&mut params, stride, &mut random);
        }
    }
    tally.judge();
}

pub fn audit_walks<P: Parameters + Debug>(
    decay: impl Decay<Params = P>,
    default_points: usize,
    draw: impl Fn(&mut Random) -> P,
    truth: impl Fn(&P) -> f64,
) {
    audit_walks_with(decay, &Options::default(), default_points, draw, truth);
}

#[test]
fn one_integral() {
    audit_walks(OneLine, 6000, crate::one_line_point, crate::one_line_width);
}

#[test]
fn a_window_that_poles_and_thresholds_cross() {
    let window = 20.0..90.0;
    let draw = |random: &mut Random| {
        let mut params = crate::one_line_point(random);
        params.m2 = random.near(&[window.start, window.end]);
        params.m = params.spectator + random.near(&[window.start, window.end, params.m2]);
        params
    };
    let truth = |p: &toy::Params| oracle::three_body_within(p.m, p.spectator, lines(p)[1], window.clone());
    audit_walks_with(OneLine, &Options::default().window("Y*", window.clone()), 3000, draw, truth);
}

#[test]
fn two_lines() {
    audit_walks(TwoLines, 150, crate::two_lines_point, crate::two_lines_width);
}

#[test]
fn identical_lines() {
    audit_walks(IdenticalLines, 150, crate::identical_lines_point, crate::identical_lines_width);
}

#[test]
fn nested_lines() {
    audit_walks(NestedLines, 150, crate::ladder_point, crate::nested_lines_width);
}

#[test]
fn three_lines() {
    audit_walks(ThreeLines, 100, crate::three_lines_point, crate::three_lines_width);
}

#[test]
fn interpolants_of_interpolants() {
    audit_walks(LongLadder, 100, crate::ladder_point, crate::long_ladder_width);
}

/// A point with broad lines and no coincidences.
fn ordinary(m: f64) -> toy::Params {
    let first = Line { mass: 80.5, width: 2.0, daughters: [4.75, 0.125] };
    point(m, 1.5, first, Line { mass: 91.25, width: 2.5, daughters: [0.125, 1.75] })
}

/// Along a line on which all parameters move by up to a thousandth, the width has no jump or kink above rounding, and
/// the gradient is its derivative. The tolerance is so loose that any change of nodes would show.
#[track_caller]
pub fn assert_smooth<P: Parameters + Clone + Debug>(decay: impl Decay<Params = P>, start: &P, options: &Options) {
    const SPACING: f64 = 2e-5;
    let names = names(start);
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let velocities: Vec<f64> = names.iter().map(|name| start.get(name).unwrap() * (2.0 * random.f64() - 1.0)).collect();
    let at = |place: usize| {
        let mut params = start.clone();
        for (name, velocity) in names.iter().zip(&velocities) {
            params.set(name, start.get(name).unwrap() + velocity * SPACING * place as f64).unwrap();
        }
        params
    };
    let mut warm = decay.warm(&options.clone().tolerance(1e-4));
    let widths: Vec<f64> = (0..50).map(|place| warm.width(&at(place)).unwrap().value).collect();
    for (place, seven) in widths.windows(7).enumerate() {
        let combined = |factors: [f64; 7]| seven.iter().zip(factors).map(|(width, factor)| width * factor).sum::<f64>();
        let sixth_difference = combined([1.0, -6.0, 15.0, -20.0, 15.0, -6.0, 1.0]) / seven[3];
        assert!(sixth_difference.abs() < 1e-11, "{sixth_difference:e} after {place} steps from {start:?}");

        let difference = combined([-1.0, 9.0, -45.0, 0.0, 45.0, -9.0, 1.0]) / 60.0;
        let gradient = warm.gradient(&at(place + 3), &names).unwrap();
        let slope: f64 = gradient.derivatives().iter().zip(&velocities).map(|(slope, speed)| slope * speed).sum();
        let mismatch = (slope * SPACING - difference) / seven[3];
        assert!(mismatch.abs() < 2e-13, "{mismatch:e} in the slope after {place} steps from {start:?}");
    }
}

#[test]
fn widths_are_smooth_and_gradients_their_derivatives() {
    let options = Options::default();
    // The two peaks of identical lines pass each other at 182.5.
    for m in [60.0, 125.0, 182.5, 400.0] {
        let params = ordinary(m);
        assert_smooth(OneLine, &params, &options);
        assert_smooth(TwoLines, &params, &options);
        assert_smooth(IdenticalLines, &params, &options);
        assert_smooth(IdenticalLines, &params, &options.clone().window_on_any("V*", 12.0..100.0));
        assert_smooth(NestedLines, &params, &options);
        assert_smooth(ThreeLines, &params, &options);
    }
    let narrow = toy::Params { w1: 1e-12, w2: 1e-6, ..ordinary(400.0) };
    assert_smooth(TwoLines, &narrow, &options);
    assert_smooth(ThreeLines, &narrow, &options);
    assert_smooth(LongLadder, &narrow, &options);
}

#[test]
fn gradients_along_a_walk_match_the_oracle() {
    const NAMES: [&str; 4] = ["m", "m1", "m2", "a1"];
    /// On the oracle's grid, and far below the widths.
    const STEP: f64 = 1.0 / 1024.0;
    let mut random = Random(fastrand::Rng::with_seed(3));
    let mut warm = ThreeLines.warm(&Options::default());
    let mut params = ordinary(125.0);
    for _ in 0..3 {
        let gradient = warm.gradient(&params, &NAMES).unwrap();
        for (name, derivative) in NAMES.iter().zip(gradient.derivatives()) {
            let [below, above] = [-STEP, STEP].map(|step| {
                let mut moved = params;
                moved.set(name, params.get(name).unwrap() + step).unwrap();
                crate::three_lines_width(&moved)
            });
            let difference = (above - below) / (2.0 * STEP);
            assert!(
                (derivative - difference).abs() < 1e-6 * gradient.width.value,
                "{derivative:e}, not {difference:e}"
            );
        }
        NAMES.iter().for_each(|name| scale(&mut params, name, random.log_uniform(0.998, 1.002)));
    }
}
