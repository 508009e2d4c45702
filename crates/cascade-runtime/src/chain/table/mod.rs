//! A line's form factors as functions of its mass, so that no integral has more than two dimensions.
//!
//! Form factors are power laws near a threshold and span many decades. So the table holds their logarithms, as
//! polynomials in the logarithm of the distance from the nearest singularity. The masses are cut into [`spans`], each is
//! given a tolerance by its [`importance`], and [`fit`] meets that. Importance is only a guess: every value comes with
//! its error, which the integrals above weigh.

mod fit;
mod importance;
mod spans;

use super::Solver;
use super::integrands::Workspace;
use crate::kernel::VECTORS;
use crate::number::{Arithmetic, Engine, LANES, Position, Scalar, Simd};
use crate::plan::Components;
use crate::quadrature::Panel;

/// The most coefficients of one polynomial.
const ORDER: usize = 20;
/// The equal parts of a piece that each have an error of their own.
const BINS: usize = 8;

type Polynomial<T> = [T; ORDER];

/// The variable u = ln(`direction` · (m − `anchor`) + `shift`).
#[derive(Clone, Copy)]
struct Axis<T> {
    anchor: Position<T>,
    direction: f64,
    shift: f64,
}

impl<T: Scalar> Axis<T> {
    /// m − `anchor`.
    fn offset(&self, u: f64) -> f64 {
        self.direction * (u.exp() - self.shift)
    }

    fn mass(&self, u: f64) -> Position<T> {
        self.anchor.shifted(T::constant(self.offset(u)))
    }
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
    /// The pairs of coefficients that are in use.
    pairs: usize,
    /// The relative errors, from the argument −1 to 1.
    doubts: [f64; BINS],
}

pub(super) struct Table<T> {
    components: Components,
    /// In ascending order of mass.
    pieces: Vec<Piece<T>>,
    /// By piece, then component.
    polynomials: Vec<Polynomial<T>>,
}

impl<T: Scalar> Table<T> {
    /// Tabulates `line` from its threshold to `top`.
    pub fn build<E: Engine<Scalar = T>>(solver: &Solver<'_, E>, line: usize, top: Position<T>) -> Self {
        let mut sampler = fit::Sampler::new(solver, line);
        let stations = solver.stations(line);
        let spans = spans::cover(&mut sampler, top, &stations);
        let tolerances = importance::tolerances(solver, line, &spans, &stations);
        let components = solver.job.plan.lines[line].components;
        let mut table = Table {
            components,
            pieces: Vec::with_capacity(spans.len()),
            polynomials: Vec::with_capacity(spans.len() * components.count()),
        };
        for (span, tolerances) in spans.iter().zip(&tolerances) {
            table.fit(&mut sampler, span, tolerances);
        }
        table
    }

    /// Writes the form factors at a panel's nodes, and their relative errors.
    ///
    /// Each stage has a loop of its own. In one long loop the processor could not overlap the vectors.
    #[inline(always)]
    pub fn look_up<E: Engine<Scalar = T>>(&self, engine: E, panel: &Panel<T>, columns: &mut Workspace<E>) {
        let (count, vectors) = (self.components.count(), panel.vectors.min(VECTORS));
        // The kernel has yet to write its terms, so the first of those columns is free.
        let [offsets, _, forms @ .., arguments, _, _, _, doubts] = columns;
        let places = self.locate::<E>(panel.anchor, &offsets[..vectors]);
        // The nodes are in order, and those of a vector mostly share a piece. Its numbers then need no gathering.
        macro_rules! lanes {
            ($vector:ident, |$place:ident| $scalar:expr) => {{
                let [a, b, c, d] = places[$vector];
                match a == d {
                    true => engine.splat(lanes!(@ a, $place, $scalar)),
                    false => engine.gather([lanes!(@ a, $place, $scalar), lanes!(@ b, $place, $scalar), lanes!(@ c, $place, $scalar), lanes!(@ d, $place, $scalar)]),
                }
            }};
            (@ $index:ident, $place:ident, $scalar:expr) => {{
                let $place = &self.pieces[$index];
                $scalar
            }};
        }
        for vector in 0..vectors {
            let distance = lanes!(vector, |piece| panel.anchor.since(piece.axis.anchor)) + offsets[vector];
            arguments[vector] = E::times(distance, E::plain(lanes!(vector, |piece| T::constant(piece.axis.direction))))
                + lanes!(vector, |piece| T::constant(piece.axis.shift));
        }
        for argument in &mut arguments[..vectors] {
            *argument = argument.at_least(1e-300).ln();
        }
        for vector in 0..vectors {
            let centred = arguments[vector] - lanes!(vector, |piece| T::constant(piece.middle));
            arguments[vector] = E::times(centred, E::plain(lanes!(vector, |piece| T::constant(piece.gain))));
            let mut errors = E::Simd::unload(E::plain(arguments[vector]).offset(1.0).scale(0.5 * BINS as f64));
            for (error, place) in errors.iter_mut().zip(places[vector]) {
                *error = self.pieces[place].doubts[usize::from(*error as u8).min(BINS - 1)];
            }
            doubts[vector] = engine.lift(engine.simd().load(errors));
        }
        for (vector, (&x, [a, b, c, d])) in arguments.iter().zip(places).enumerate().take(vectors) {
            let pairs =
                self.pieces[a].pairs.max(self.pieces[b].pairs).max(self.pieces[c].pairs.max(self.pieces[d].pairs));
            let (square, pairs) = (x * x, pairs.min(ORDER / 2));
            for (k, form) in forms.iter_mut().enumerate().take(count) {
                let (mut even, mut odd) = (engine.literal(0.0), engine.literal(0.0));
                if a == d {
                    for [low, high] in self.polynomials[a * count + k].as_chunks().0[..pairs].iter().rev() {
                        (even, odd) =
                            (even.mul_add(square, engine.splat(*low)), odd.mul_add(square, engine.splat(*high)));
                    }
                } else {
                    let all = &self.polynomials;
                    let (a, b, c, d) =
                        (&all[a * count + k], &all[b * count + k], &all[c * count + k], &all[d * count + k]);
                    for j in (0..pairs).rev().map(|pair| 2 * pair) {
                        even = even.mul_add(square, engine.gather([a[j], b[j], c[j], d[j]]));
                        odd = odd.mul_add(square, engine.gather([a[j + 1], b[j + 1], c[j + 1], d[j + 1]]));
                    }
                }
                form[vector] = odd.mul_add(x, even);
            }
        }
        let (positive, signed) = forms[..count].split_at_mut(self.components.positive.into());
        for form in &mut *positive {
            for value in &mut form[..vectors] {
                *value = value.exp();
            }
        }
        for form in signed {
            for (vector, value) in form.iter_mut().enumerate().take(vectors) {
                *value = *value * (positive[0][vector].sqrt() * positive[1][vector].sqrt());
            }
        }
    }

    /// The piece of each node.
    #[inline(always)]
    fn locate<E: Engine<Scalar = T>>(&self, anchor: Position<T>, offsets: &[E::Lanes]) -> [[usize; LANES]; VECTORS] {
        let end = |piece: &Piece<T>| piece.end - anchor.above(piece.axis.anchor);
        let (first, last) = (E::scatter(offsets[0])[0].value(), self.pieces.len() - 1);
        let mut place = self.pieces[..last].partition_point(|piece| first > end(piece));
        let (mut places, mut low, mut high) = ([[0; LANES]; VECTORS], f64::INFINITY, f64::INFINITY);
        for (places, offsets) in places.iter_mut().zip(offsets) {
            for (own, offset) in places.iter_mut().zip(E::Simd::unload(E::plain(*offsets))) {
                if offset <= low || offset > high {
                    while place < last && offset > end(&self.pieces[place]) {
                        place += 1;
                    }
                    while place > 0 && offset <= end(&self.pieces[place - 1]) {
                        place -= 1;
                    }
                    (low, high) = (end(&self.pieces[place.saturating_sub(1)]), end(&self.pieces[place]));
                    low = if place == 0 { f64::NEG_INFINITY } else { low };
                }
                *own = place;
            }
        }
        places
    }
}
