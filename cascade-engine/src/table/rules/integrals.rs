//! The integrals of one final state. Its cases mostly ask for the same ones, so each is kept.

use std::cell::RefCell;

use smallvec::SmallVec;

use super::line_widths::{LineWidths, Widths};
use crate::table::catalogue::FinalState;
use crate::table::number::{Amount, Number};
use crate::table::point::{Failure, Point};

/// A lattice pays for each digit with a tenfold time. So it gets this many times the table's tolerance, within bounds.
const COARSER: f64 = 1e3;
const FINEST: f64 = 1e-4;
const COARSEST: f64 = 1e-2;
/// The bound for a small share of the total. Beyond it, a lattice's error estimate is itself unsure.
const COARSEST_IF_SMALL: f64 = 0.05;

/// An integral serves again if its tolerance is at most this many times the one that is asked for.
const NEAR_ENOUGH: f64 = 2.0;

type Chosen = SmallVec<[bool; 32]>;

struct Known<T> {
    chosen: Chosen,
    widths: Widths<T>,
    tolerance: f64,
    result: Result<Amount<T>, Failure>,
}

pub struct Integrals<'a, T> {
    point: &'a Point<T>,
    pub state: &'a FinalState,
    /// The estimated share of the total that its diagrams which count have.
    share: f64,
    known: RefCell<Vec<Known<T>>>,
}

impl<'a, T: Number> Integrals<'a, T> {
    pub fn new(point: &'a Point<T>, state: &'a FinalState, share: f64) -> Self {
        Integrals { point, state, share, known: RefCell::default() }
    }

    /// The width from the chosen diagrams, with their interference. Other channels count about `counted` of the total
    /// through those.
    pub fn width(
        &self,
        chosen: impl Fn(usize) -> bool,
        lines: &LineWidths<'_, T>,
        counted: f64,
    ) -> Result<Amount<T>, Failure> {
        let chosen: Chosen = (0..self.state.diagrams.len()).map(chosen).collect();
        let widths = lines.all();
        let tolerance = self.tolerance(self.share + counted);
        let serves = |known: &&Known<T>| {
            let same_widths = known.widths.iter().zip(&widths).all(|(a, b)| (*a - *b).vanishes());
            known.chosen == chosen && same_widths && known.tolerance <= NEAR_ENOUGH * tolerance
        };
        if let Some(known) = self.known.borrow().iter().find(serves) {
            return known.result.clone();
        }
        let result = self.point.step_width(self.state, |diagram| chosen[diagram], |line| lines.of(line), tolerance);
        self.known.borrow_mut().push(Known { chosen, widths, tolerance, result: result.clone() });
        result
    }

    /// For an integral that holds `share` of the total. The errors of lattices are independent, so small ones may be
    /// coarser.
    fn tolerance(&self, share: f64) -> f64 {
        if self.state.daughters.len() == 3 {
            return self.point.accuracy.tolerance;
        }
        let leading = (COARSER * self.point.accuracy.tolerance).clamp(FINEST, COARSEST);
        (leading / share.min(1.0).sqrt()).min(COARSEST_IF_SMALL)
    }
}
