//! A line's densities as functions of its mass, so that no integral has more than two dimensions.
//!
//! Densities are power laws near a threshold and span many decades. So the interpolant holds their logarithms, as
//! polynomials in the logarithm of the distance from the nearest singularity. The masses are cut into [`spans`], each is
//! given a tolerance by its [`importance`], and [`fit`] meets that. Importance is only a guess: every value comes with
//! its error, which the integrals above weigh.

mod fit;
mod importance;
mod kept;
mod look_up;
mod spans;

use super::Solver;
use crate::number::{Engine, Position, Scalar};
use crate::plan::Components;
pub(super) use kept::KeptInterpolant;
pub(super) use look_up::KeptPieces;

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

/// The part of an axis that a piece covers.
#[derive(Clone, Copy)]
struct Extent {
    /// The argument of the polynomials is (u − `middle`) · `gain`.
    middle: f64,
    gain: f64,
    /// The highest m − anchor.
    end: f64,
}

/// What a piece's polynomials are taken to be.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// A power law, which goes on down to the threshold.
    PowerLaw,
    /// A straight line between the ends, which is all that a negligible piece gets.
    Unchecked,
    /// As close as their last nodes were foreseen.
    Fitted,
}

/// How a piece was sampled.
#[derive(Clone, Copy)]
struct Recipe {
    form: Form,
    nodes: usize,
    /// The tolerance of each sample.
    aim: f64,
}

impl Recipe {
    /// Whether the piece starts at a threshold, and so not at the last node of the piece before.
    fn starts_afresh(self) -> bool {
        self.form == Form::PowerLaw
    }
}

/// The masses that one polynomial for each component covers.
struct Piece<T> {
    axis: Axis<T>,
    /// The factor that takes m − anchor back to the parameter point at which the piece was chosen.
    compression: T,
    recipe: Recipe,
    extent: Extent,
    polynomials: Vec<Polynomial<T>>,
    /// The relative errors, from the argument −1 to 1.
    doubts: [f64; BINS],
    /// The largest of them, if they are much alike.
    even_doubt: Option<f64>,
}

pub(super) struct Interpolant<T> {
    components: Components,
    /// In ascending order of mass.
    pieces: Vec<Piece<T>>,
}

impl<T: Scalar> Interpolant<T> {
    /// Interpolates `line` from its threshold to `top`.
    pub fn build<E: Engine<Scalar = T>>(solver: &Solver<'_, E>, line: usize, top: Position<T>) -> Self {
        let mut sampler = fit::Sampler::new(solver, line);
        let stations = solver.stations(line);
        let spans = spans::cover(&mut sampler, top, &stations);
        let tolerances = importance::tolerances(solver, line, &spans, &stations);
        let components = solver.job.plan.lines[line].components;
        let mut interpolant = Interpolant { components, pieces: Vec::with_capacity(spans.len()) };
        for (span, tolerances) in spans.iter().zip(&tolerances) {
            interpolant.fit(&mut sampler, span, tolerances);
        }
        interpolant
    }
}
