//! The reported error bounds the true one, at seeded random points that seek out thresholds, narrow lines and small
//! splittings. `HONESTY_POINTS` sets their number.

mod deep_chains;
mod many_channels;
mod oracle;
mod three_bodies;
mod warm;

use std::fmt::Debug;

use cascade::prelude::*;
use cascade::{Error, Width};
use oracle::Line;

model! {
    mod toy {
        param m = 1; param spectator = 0;
        param m1 = 1; param w1 = 1; param a1 = 0; param b1 = 0;
        param m2 = 1; param w2 = 1; param a2 = 0; param b2 = 0;

        scalar S { mass: m }
        scalar s { mass: spectator }
        scalar r { mass: a1 }
        scalar T { mass: b1 }
        fermion F F~ { mass: m }
        fermion f f~ { mass: spectator }
        scalar X { mass: m1, width: w1 }
        scalar Y { mass: m2, width: w2 }
        vector U { mass: m1, width: w1 }
        vector V { mass: m2, width: w2 }
        fermion a a~ { mass: a1 }
        fermion b b~ { mass: b1 }
        fermion c c~ { mass: a2 }
        fermion d d~ { mass: b2 }

        vertex f~ F Y = i + h.c.;
        vertex c~ d Y = i + h.c.;
        vertex S s X = i;
        vertex X r Y = i;
        vertex X r T = i;
        vertex U V S = i * metric(1, 2);
        vertex V V S = i * metric(1, 2);
        vertex a~ b U = i * gamma(3) + h.c.;
        vertex c~ d V = i * gamma(3) + h.c.;
    }
}

cascade! { struct OneLine: in toy: F -> f Y*, Y* -> c d~ }
cascade! { struct TwoLines: in toy: S -> U* V*, U* -> a b~, V* -> c d~ }
cascade! { struct IdenticalLines: in toy: S -> V* V*, V* -> c d~ }
cascade! { struct NestedLines: in toy: S -> s X*, X* -> r Y*, Y* -> c d~ }
cascade! { struct ThreeLines: in toy: S -> s X*, X* -> r Y*, Y* -> r X*, X* -> r T }
cascade! { struct LongLadder: in toy: S -> s X*, X* -> r Y*, Y* -> r X*, X* -> r Y*, Y* -> c d~ }

/// The nearest mass that the oracle can add exactly.
fn on_grid(mass: f64) -> f64 {
    let grid = f64::from(1 << 30);
    (mass * grid).round() / grid
}

struct Random(fastrand::Rng);

impl Random {
    fn log_uniform(&mut self, low: f64, high: f64) -> f64 {
        low * (high / low).powf(self.0.f64())
    }

    fn mass(&mut self, low: f64, high: f64) -> f64 {
        on_grid(self.log_uniform(low, high))
    }

    fn final_mass(&mut self) -> f64 {
        if self.0.u8(..4) == 0 { 0.0 } else { self.mass(1e-4, 100.0) }
    }

    /// Near one of `thresholds`, on it, or anywhere.
    fn near(&mut self, thresholds: &[f64]) -> f64 {
        let threshold = thresholds[self.0.usize(..thresholds.len())];
        match self.0.u8(..8) {
            _ if threshold < 0.01 => self.mass(1.0, 1000.0),
            0 => threshold,
            1 => threshold - self.mass(1e-7, 1e-3),
            2 | 3 => threshold + self.mass(1e-7 * threshold, 1e-3),
            4 => threshold + self.mass(1e-3, 30.0),
            _ => self.mass(10.0, 1000.0),
        }
    }

    fn line(&mut self) -> Line {
        let daughters = [self.final_mass(), self.final_mass()];
        let mass = if self.0.u8(..6) == 0 { self.near(&[daughters[0] + daughters[1]]) } else { self.mass(1.0, 300.0) };
        let narrowest = if self.0.bool() { 1e-18 } else { 1e-3 };
        Line { mass, width: mass * self.log_uniform(narrowest, 0.3), daughters }
    }
}

fn point(m: f64, spectator: f64, first: Line, second: Line) -> toy::Params {
    let ([a1, b1], [a2, b2]) = (first.daughters, second.daughters);
    toy::Params { m, spectator, m1: first.mass, w1: first.width, a1, b1, m2: second.mass, w2: second.width, a2, b2 }
}

/// The two lines of a point.
fn lines(p: &toy::Params) -> [Line; 2] {
    [
        Line { mass: p.m1, width: p.w1, daughters: [p.a1, p.b1] },
        Line { mass: p.m2, width: p.w2, daughters: [p.a2, p.b2] },
    ]
}

const TOLERANCES: [f64; 5] = [1e-4, 1e-5, 1e-6, 1e-7, 1e-8];

fn points(default: usize) -> usize {
    std::env::var("HONESTY_POINTS").map_or(default, |count| count.parse().unwrap())
}

/// How often the reported error held.
#[derive(Default)]
struct Tally {
    covered: usize,
    total: usize,
    worst: f64,
}

impl Tally {
    fn add(&mut self, width: Result<Width, Error>, truth: f64, tolerance: f64, params: &impl Debug) {
        let width = width.unwrap_or_else(|error| panic!("{error} at {params:?}"));
        let miss = (width.value - truth).abs();
        assert!(miss <= 10.0 * tolerance * truth, "{width} is not {truth:e} to {tolerance:e} at {params:?}");
        if truth > 0.0 {
            // The oracle itself is good to about 1e-11.
            self.covered += usize::from(miss <= width.error + 2e-11 * truth);
            self.total += 1;
            self.worst = self.worst.max(miss / truth / tolerance);
        }
    }

    fn is_short_of(&self, points: usize) -> bool {
        self.total < TOLERANCES.len() * points
    }

    fn judge(self) {
        let Tally { covered, total, worst } = self;
        println!("{covered} of {total} within the reported error; the worst is {worst:.2} of its tolerance");
        assert!(covered * 100 >= total * 99);
    }
}

/// `draw` gives a point, and `truth` its width.
fn audit<P: Debug>(
    decay: impl Decay<Params = P>,
    default_points: usize,
    draw: impl Fn(&mut Random) -> P,
    truth: impl Fn(&P) -> f64,
) {
    audit_cases(decay, default_points, |random| {
        let params = draw(random);
        let width = truth(&params);
        (params, width)
    });
}

/// `draw` gives a point with its width.
fn audit_cases<P: Debug>(decay: impl Decay<Params = P>, default_points: usize, draw: impl Fn(&mut Random) -> (P, f64)) {
    let mut random = Random(fastrand::Rng::with_seed(2026));
    let mut tally = Tally::default();
    while tally.is_short_of(points(default_points)) {
        let (params, truth) = draw(&mut random);
        for tolerance in TOLERANCES {
            tally.add(decay.width_with(&params, &Options::default().tolerance(tolerance)), truth, tolerance, &params);
        }
    }
    tally.judge();
}

fn one_line_point(random: &mut Random) -> toy::Params {
    let spectator = random.final_mass();
    let line = random.line();
    let m = random.near(&[spectator + line.mass, spectator + line.daughters[0] + line.daughters[1]]);
    point(m, spectator, line, line)
}

fn one_line_width(p: &toy::Params) -> f64 {
    oracle::three_body(p.m, p.spectator, lines(p)[1])
}

#[test]
fn one_integral() {
    audit(OneLine, 3000, one_line_point, one_line_width);
}

fn pair(random: &mut Random, first: Line, second: Line) -> toy::Params {
    let [a, b] = [first, second].map(|line| line.daughters[0] + line.daughters[1]);
    let m = random.near(&[a + b, a + second.mass, first.mass + b, first.mass + second.mass]);
    point(m, 0.0, first, second)
}

fn two_lines_point(random: &mut Random) -> toy::Params {
    let [first, second] = [random.line(), random.line()];
    pair(random, first, second)
}

fn two_lines_width(p: &toy::Params) -> f64 {
    let [first, second] = lines(p);
    oracle::two_vectors(p.m, first, second)
}

#[test]
fn two_lines() {
    audit(TwoLines, 200, two_lines_point, two_lines_width);
}

fn identical_lines_point(random: &mut Random) -> toy::Params {
    let line = random.line();
    pair(random, line, line)
}

fn identical_lines_width(p: &toy::Params) -> f64 {
    let [_, line] = lines(p);
    oracle::two_vectors(p.m, line, line) / 2.0
}

#[test]
fn identical_lines() {
    audit(IdenticalLines, 200, identical_lines_point, identical_lines_width);
}

fn ladder_point(random: &mut Random) -> toy::Params {
    let spectator = random.final_mass();
    let [mut first, second] = [random.line(), random.line()];
    let lowest = first.daughters[0] + second.daughters[0] + second.daughters[1];
    let resonant = first.daughters[0] + second.mass;
    first.mass = random.near(&[lowest, resonant]);
    first.width = first.mass * random.log_uniform(1e-18, 0.3);
    point(random.near(&[spectator + lowest, spectator + resonant, spectator + first.mass]), spectator, first, second)
}

fn nested_lines_width(p: &toy::Params) -> f64 {
    let [first, second] = lines(p);
    oracle::ladder(p.m, p.spectator, first, second)
}

#[test]
fn nested_lines() {
    audit(NestedLines, 200, ladder_point, nested_lines_width);
}

fn three_lines_point(random: &mut Random) -> toy::Params {
    let spectator = random.final_mass();
    let [outer, mut middle] = [random.line(), random.line()];
    let rung = outer.daughters[0];
    let lowest = 2.0 * rung + outer.daughters[1];
    middle.mass = random.near(&[lowest, outer.mass + rung, outer.mass - rung]);
    middle.width = middle.mass * random.log_uniform(1e-18, 0.3);
    let thresholds = [lowest, middle.mass, outer.mass + rung, outer.mass - rung].map(|mass| spectator + rung + mass);
    point(random.near(&thresholds), spectator, outer, middle)
}

fn three_lines_width(p: &toy::Params) -> f64 {
    let [outer, middle] = lines(p);
    oracle::three_lines(p.m, p.spectator, outer, middle)
}

/// The middle line is interpolated.
#[test]
fn three_lines() {
    audit(ThreeLines, 60, three_lines_point, three_lines_width);
}

/// Four integrals are beyond the oracle, so interpolants are held against much finer ones. A window that cuts nothing stops
/// those from sparing any masses.
fn long_ladder_width(p: &toy::Params) -> f64 {
    let fine = Options::default().tolerance(1e-10).window("Y* -> c d~", 0.0..f64::INFINITY);
    LongLadder.width_with(p, &fine).unwrap_or_else(|error| panic!("{error} at {p:?}")).value
}

#[test]
fn interpolants() {
    audit(LongLadder, 100, ladder_point, long_ladder_width);
}

#[test]
fn a_narrow_threshold_feels_another_just_below_it() {
    let first = Line { mass: 5.604498, width: 4e-15, daughters: [1.417516, 0.0] };
    let params = point(23.0, 0.0015, first, Line { mass: 4.187013, width: 1e-16, daughters: [0.0; 2] });
    let [rough, fine] = [1e-8, 1e-11]
        .map(|tolerance| LongLadder.width_with(&params, &Options::default().tolerance(tolerance)).unwrap());
    assert!((rough.value - fine.value).abs() <= rough.error, "{rough} is not {fine}");
}

#[test]
fn ordinary_points_reach_eleven_digits() {
    let line = Line { mass: 91.25, width: 2.5, daughters: [0.125, 4.0] };
    for m in [60.0, 125.0, 182.5, 1000.0] {
        let width = IdenticalLines.width_with(&point(m, 0.0, line, line), &Options::default().tolerance(1e-11));
        assert!((2.0 * width.unwrap().value / oracle::two_vectors(m, line, line) - 1.0).abs() < 1e-11);
    }
}
