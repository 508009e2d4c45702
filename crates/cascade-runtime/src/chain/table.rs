//! A line's form factors as functions of its mass, so that no integral has more than two dimensions.
//!
//! Form factors are power laws near a threshold and span many decades. So the table holds their logarithms, as
//! polynomials in the logarithm of the distance from the nearest singularity, and is accurate relative to their size.

use std::sync::LazyLock;

use super::Solver;
use super::singularities::{Features, tidy};
use crate::kernel::{Column, column};
use crate::number::{Arithmetic, Engine, LANES, Position, Scalar};
use crate::plan::{Components, MAX_COMPONENTS};
use crate::quadrature::{Feature, Goal, Kind, Panel, UNDERFLOW};

/// The coefficients of one polynomial.
const ORDER: usize = 16;
/// The logarithm that stands for zero.
const NOTHING: f64 = -1e4;
/// Where a table stops refining: far more than any smooth function needs, and well under a megabyte.
const MAX_PIECES: usize = 200;
/// The share of a table's tolerance that goes to the integrals at its nodes.
const NODE_SHARE: f64 = 0.5;

type Polynomial<T> = [T; ORDER];

/// The variable u = ln(`direction` · (m − `anchor`) + `shift`).
#[derive(Clone, Copy)]
struct Axis<T> {
    anchor: Position<T>,
    direction: f64,
    shift: f64,
}

/// The masses that one polynomial for each component covers.
#[derive(Clone, Copy)]
struct Piece<T> {
    axis: Axis<T>,
    /// The argument of the polynomials is (u − `middle`) · `gain`.
    middle: f64,
    gain: f64,
    /// The highest m − anchor.
    end: f64,
    polynomials: usize,
}

pub(super) struct Table<T> {
    components: Components,
    /// In ascending order of mass.
    pieces: Vec<Piece<T>>,
    polynomials: Vec<Polynomial<T>>,
    /// The worst relative error.
    pub error: f64,
}

struct Chebyshev {
    nodes: [f64; ORDER],
    /// From the values at the nodes to the coefficients.
    transform: [[f64; ORDER]; ORDER],
    /// Each Chebyshev polynomial in powers of its argument.
    powers: [[f64; ORDER]; ORDER],
}

static CHEBYSHEV: LazyLock<Chebyshev> = LazyLock::new(|| {
    let angle = |i: usize| std::f64::consts::PI * (i as f64 + 0.5) / ORDER as f64;
    let mut powers = [[0.0; ORDER]; ORDER];
    (powers[0][0], powers[1][1]) = (1.0, 1.0);
    for k in 2..ORDER {
        powers[k] = std::array::from_fn(|j| if j == 0 { 0.0 } else { 2.0 * powers[k - 1][j - 1] } - powers[k - 2][j]);
    }
    let row =
        |k: usize| std::array::from_fn(|i| (k as f64 * angle(i)).cos() * if k == 0 { 1.0 } else { 2.0 } / ORDER as f64);
    Chebyshev { nodes: std::array::from_fn(|i| angle(i).cos()), transform: std::array::from_fn(row), powers }
});

struct Builder<'a, E: Engine> {
    solver: &'a Solver<'a, E>,
    line: usize,
    table: Table<E::Scalar>,
}

impl<T: Scalar> Table<T> {
    /// Tabulates `line` from its threshold to `top`.
    pub fn build<E: Engine<Scalar = T>>(solver: &Solver<'_, E>, line: usize, top: Position<T>) -> Self {
        let components = solver.job.plan.lines[line].components;
        let table = Table { components, pieces: Vec::new(), polynomials: Vec::new(), error: 0.0 };
        let mut builder = Builder { solver, line, table };
        let mut features = Features::new();
        solver.form_factor_features(line, top, &mut features);
        tidy(&mut features);
        let nearest_peak = |at| {
            features
                .iter()
                .filter(|peak| peak.kind == Kind::Peak)
                .fold(f64::INFINITY, |nearest, peak| nearest.min(peak.distance(at)))
        };

        // The anchors: every threshold, and every peak that is narrower than its distance to the anchor before.
        let mut anchors = Features::<T>::new();
        for feature in features.iter().filter(|feature| top.above(feature.at) > 0.0) {
            let next_edge = features.iter().find(|edge| edge.kind == Kind::Rise && edge.at.above(feature.at) >= 0.0);
            let clear = |other: &Feature<T>| feature.at.above(other.at).abs() > feature.size;
            if feature.kind == Kind::Rise || anchors.last().is_some_and(clear) && next_edge.is_none_or(clear) {
                anchors.push(*feature);
            }
        }
        anchors.push(Feature::new(Kind::Rise, top, 0.0));

        let masses = solver.job.plan.daughters.iter().map(|daughter| solver.constant(daughter.mass).value());
        let lightest = masses.filter(|mass| *mass > 0.0).fold(f64::INFINITY, f64::min);

        for pair in anchors.windows(2) {
            let (left, right) = (pair[0], pair[1]);
            let (length, blur) = (right.at.above(left.at), nearest_peak(right.at));
            let reach = if blur < 0.5 * length { 0.5 * length } else { length };
            let axis = |anchor, direction, shift: f64| Axis { anchor, direction, shift: shift.max(1e-100 * length) };
            match left.kind {
                Kind::Peak => builder.cover(axis(left.at, 1.0, nearest_peak(left.at)), reach),
                _ => builder.cover_threshold(left.at, reach.min(nearest_peak(left.at)).min(lightest), reach),
            }
            if reach < length {
                builder.cover(axis(right.at, -1.0, blur), length - reach);
            }
        }
        builder.table
    }

    /// Writes the form factors at a panel's nodes.
    #[inline(always)]
    pub fn look_up<E: Engine<Scalar = T>>(&self, engine: E, panel: &Panel<T>, columns: &mut [Column<E>]) {
        let mut place = 0;
        for (vector, offsets) in columns[column::OFFSET].into_iter().enumerate().take(panel.vectors) {
            let mut pieces = [&self.pieces[0]; LANES];
            for (piece, offset) in pieces.iter_mut().zip(E::scatter(offsets)) {
                let beyond = |place: usize| {
                    panel.anchor.above(self.pieces[place].axis.anchor) + offset.value() > self.pieces[place].end
                };
                while place + 1 < self.pieces.len() && beyond(place) {
                    place += 1;
                }
                while place > 0 && !beyond(place - 1) {
                    place -= 1;
                }
                *piece = &self.pieces[place];
            }
            macro_rules! gather {
                (|$piece:ident| $scalar:expr) => {
                    engine.gather([
                        gather!(0, $piece, $scalar),
                        gather!(1, $piece, $scalar),
                        gather!(2, $piece, $scalar),
                        gather!(3, $piece, $scalar),
                    ])
                };
                ($lane:literal, $piece:ident, $scalar:expr) => {{
                    let $piece = pieces[$lane];
                    $scalar
                }};
            }
            let distance = gather!(|piece| panel.anchor.since(piece.axis.anchor)) + offsets;
            let shifted = E::times(distance, E::plain(gather!(|piece| T::constant(piece.axis.direction))))
                + gather!(|piece| T::constant(piece.axis.shift));
            let centred = shifted.at_least(1e-300).ln() - gather!(|piece| T::constant(piece.middle));
            let x = E::times(centred, E::plain(gather!(|piece| T::constant(piece.gain))));
            let square = x * x;
            let mut mean = engine.literal(1.0);
            for k in 0..self.components.count() {
                let polynomials = &self.polynomials;
                let [a, b, c, d] = [0, 1, 2, 3].map(
                    #[inline(always)]
                    |lane: usize| &polynomials[pieces[lane].polynomials + k],
                );
                let (mut even, mut odd) = (engine.literal(0.0), engine.literal(0.0));
                for j in (0..ORDER / 2).rev() {
                    even = even.mul_add(square, engine.gather([a[2 * j], b[2 * j], c[2 * j], d[2 * j]]));
                    odd = odd.mul_add(square, engine.gather([a[2 * j + 1], b[2 * j + 1], c[2 * j + 1], d[2 * j + 1]]));
                }
                let value = odd.mul_add(x, even);
                columns[column::FORM + k][vector] = if k < self.components.positive as usize {
                    let root = value.scale(0.5).exp();
                    mean = mean * root;
                    root * root
                } else {
                    value * mean
                };
            }
        }
    }
}

impl<E: Engine> Builder<'_, E> {
    /// The tabulated numbers at one mass: the logarithms of the positive form factors, and the signed ones over the
    /// geometric mean of those. Also their error.
    fn sample(&self, axis: Axis<E::Scalar>, distance: f64) -> ([E::Scalar; MAX_COMPONENTS], f64) {
        let mass = axis.anchor.shifted(Scalar::constant(axis.direction * distance));
        let (components, goal) = (self.table.components, Goal::relative(NODE_SHARE * self.solver.share));
        let integral = self.solver.integrate_line(self.line, mass, goal);
        let vanishes = |k: usize| integral.values[k].value() < UNDERFLOW;
        let entry = |k: usize| match k < components.positive as usize {
            true if vanishes(k) => Scalar::constant(NOTHING),
            true => integral.values[k].ln(),
            false if k >= components.count() || vanishes(0) || vanishes(1) => Scalar::constant(0.0),
            false => integral.values[k] / (integral.values[0].sqrt() * integral.values[1].sqrt()),
        };
        (std::array::from_fn(entry), integral.relative_error(components))
    }

    /// Covers the distances from 0 to `reach`.
    fn cover(&mut self, axis: Axis<E::Scalar>, reach: f64) {
        self.cover_span(axis, axis.shift.ln(), (reach + axis.shift).ln());
    }

    /// Covers the distances from 0 to `reach` above a threshold. Far below `scale` the form factors are a pure power.
    fn cover_threshold(&mut self, anchor: Position<E::Scalar>, scale: f64, reach: f64) {
        let axis = Axis { anchor, direction: 1.0, shift: 0.0 };
        let mut start = (self.solver.share * scale).max(1e-60 * reach);
        let mut near = self.sample(axis, start).0;
        // A steep power underflows there. It then starts later, and what lies below is too small to matter.
        while near[0].value() < 0.7 * UNDERFLOW.ln() && start < 1e-3 * scale {
            start *= 30.0;
            near = self.sample(axis, start).0;
        }
        let nearer = self.sample(axis, start / std::f64::consts::E).0;
        let piece =
            Piece { axis, middle: start.ln(), gain: 1.0, end: start, polynomials: self.table.polynomials.len() };
        self.table.pieces.push(piece);
        for k in 0..self.table.components.count() {
            let mut line = [E::Scalar::constant(0.0); ORDER];
            line[0] = near[k];
            if k < self.table.components.positive as usize {
                line[1] = (near[k] - nearer[k]).at_least(0.0);
            }
            self.table.polynomials.push(line);
        }
        // Only the last few decades bend the power law.
        let (from, bend) = (start.ln(), scale.ln() - 3.0);
        if bend > from + 1.0 {
            self.fit(axis, from, bend);
        }
        self.cover_span(axis, if bend > from + 1.0 { bend } else { from }, reach.ln());
    }

    fn cover_span(&mut self, axis: Axis<E::Scalar>, from: f64, to: f64) {
        let count = ((to - from) / 4.5).ceil().clamp(1.0, 4.0);
        let cut = |i: f64| from + (to - from) * if axis.direction > 0.0 { i / count } else { 1.0 - i / count };
        for i in (0..count as u32).map(f64::from) {
            self.fit(axis, cut(i).min(cut(i + 1.0)), cut(i).max(cut(i + 1.0)));
        }
    }

    /// Adds the pieces for u between `from` and `to`, halving until the last coefficients are small.
    fn fit(&mut self, axis: Axis<E::Scalar>, from: f64, to: f64) {
        let (middle, half, count) = (0.5 * (from + to), 0.5 * (to - from), self.table.components.count());
        let samples = CHEBYSHEV.nodes.map(|x| self.sample(axis, (middle + half * x).exp() - axis.shift));
        let zero = E::Scalar::constant(0.0);
        let mut series = [[zero; ORDER]; MAX_COMPONENTS];
        let (mut misfit, mut size) = (0.0f64, 1.0f64);
        for (k, series) in series.iter_mut().enumerate().take(count) {
            // Working from the first sample keeps a constant exact, however large it is.
            let base = samples[0].0[k];
            *series = CHEBYSHEV.transform.map(|row| {
                row.iter().zip(&samples).fold(zero, |sum, (weight, sample)| sum + (sample.0[k] - base).scale(*weight))
            });
            series[0] = series[0] + base;
            // What is left out starts a degree higher than this, and oscillates, so that most of it integrates away.
            misfit = misfit.max(0.3 * series[ORDER - 1].value().abs() + 0.1 * series[ORDER - 2].value().abs());
            size = size.max(if base.value() == NOTHING { 0.0 } else { base.value().abs() });
        }
        let node_error = samples.iter().fold(0.0, |worst: f64, sample| worst.max(sample.1));
        let allowed = ((1.0 - NODE_SHARE) * self.solver.share).max(2.0 * f64::EPSILON * size);
        if misfit > allowed.max(node_error) && (1e-4..1e4).contains(&half) && self.table.pieces.len() < MAX_PIECES {
            let halves = [(from, middle), (middle, to)];
            let [first, second] = if axis.direction > 0.0 { halves } else { [halves[1], halves[0]] };
            self.fit(axis, first.0, first.1);
            return self.fit(axis, second.0, second.1);
        }
        self.table.error = self.table.error.max(misfit + node_error);
        let end = axis.direction * ((middle + axis.direction * half).exp() - axis.shift);
        self.table.pieces.push(Piece {
            axis,
            middle,
            gain: 1.0 / half,
            end,
            polynomials: self.table.polynomials.len(),
        });
        self.table.polynomials.extend(series[..count].iter().map(|series| -> Polynomial<E::Scalar> {
            std::array::from_fn(|j| {
                series.iter().zip(&CHEBYSHEV.powers).rev().fold(zero, |sum, (term, powers)| sum + term.scale(powers[j]))
            })
        }));
    }
}
