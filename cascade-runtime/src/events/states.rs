//! The spin states of one leg, and its density in them.

use std::ops::Range;

use num_complex::Complex64;
use smallvec::SmallVec;

use super::rotation::Rotation;
use crate::plan::MAX_KINDS;
use crate::spins::{Leg, Mixing, Multiplet, Spins};

/// A number for each state of a leg.
pub(super) type State = SmallVec<[Complex64; 4]>;

/// A lower triangular matrix between a leg's multiplets.
pub(super) type Root = [[Complex64; MAX_KINDS]; MAX_KINDS];

/// What is left of a pivot below this share of its entry is rounding, or the error of an interpolant.
const LEAST_PIVOT: f64 = 1e-10;

#[derive(Clone, Copy)]
pub(super) struct States<'a> {
    pub multiplets: &'a [Multiplet],
    mixings: &'a [Mixing],
    pub count: usize,
    pub is_turned: bool,
}

pub(super) fn squared_norm(state: &[Complex64]) -> f64 {
    state.iter().map(Complex64::norm_sqr).sum()
}

impl<'a> States<'a> {
    pub fn new(leg: &Leg, spins: &'a Spins) -> Self {
        let (multiplets, mixings) = (&spins.multiplets[leg.multiplets.range()], &spins.mixings[leg.mixings.range()]);
        States { multiplets, mixings, count: multiplets.iter().map(|own| own.size).sum(), is_turned: leg.is_turned }
    }

    /// The places of each multiplet's states.
    pub fn ranges(self) -> impl Iterator<Item = Range<usize>> + Clone + use<'a> {
        self.multiplets.iter().scan(0, |end, own| {
            *end += own.size;
            Some(*end - own.size..*end)
        })
    }

    /// The most multiplets that have one size, and so interfere in a sum over directions.
    pub fn interfering(self) -> usize {
        let alike = |own: &Multiplet| self.multiplets.iter().filter(|other| other.size == own.size).count();
        self.multiplets.iter().map(alike).max().unwrap_or(1)
    }

    pub fn turn(self, state: &mut [Complex64], rotation: Rotation) {
        self.ranges().for_each(|range| rotation.turn(&mut state[range]));
    }

    /// Passes from the states at the vertex that makes a line to those at its end, or back up to a common sign. A
    /// propagator joins a fermion's J_z to the opposite one.
    pub fn cross(self, state: &mut [Complex64]) {
        for range in self.ranges().filter(|range| range.len() % 2 == 0) {
            let own = &mut state[range];
            let half = own.len() / 2;
            own.reverse();
            own[..half].iter_mut().for_each(|entry| *entry = -*entry);
        }
    }

    /// The L with L L† equal to the matrix of a line's `densities`.
    pub fn root(self, densities: &[f64]) -> Root {
        let mut root = Root::default();
        for mixing in self.mixings {
            let (value, entry) = (densities[mixing.component], &mut root[mixing.multiplets.1][mixing.multiplets.0]);
            if mixing.is_imaginary { entry.im = -value } else { entry.re = value }
        }
        for (column, own) in self.multiplets.iter().enumerate() {
            let square = densities[own.component] - squared_norm(&root[column][..column]);
            let pivot = if square > LEAST_PIVOT * densities[own.component].abs() { square.sqrt() } else { 0.0 };
            root[column][column] = pivot.into();
            for row in column + 1..self.multiplets.len() {
                let known: Complex64 = (0..column).map(|k| root[row][k] * root[column][k].conj()).sum();
                root[row][column] = if pivot > 0.0 { (root[row][column] - known) / pivot } else { Complex64::ZERO };
            }
        }
        root
    }
}
