//! The states of a line in its rest frame, in multiplets of the rotation group.
//!
//! Off shell a line has lower spins beside its own. Multiplets of one size can interfere, so their states are in step:
//! a rotation mixes those of each alike.

use super::{Exact, Spin};

/// A multiplet of one of the spins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Kind {
    /// The only one of a scalar, or of a fermion in one chirality.
    Single,
    /// The three spin-1 states of a vector.
    Transverse,
    /// Its spin-0 state, along q.
    Longitudinal,
    /// The states of a fermion that q̸ + √q² projects on.
    Even,
    /// Those that q̸ − √q² projects on.
    Odd,
    /// The five spin-2 states of a tensor; its three with one index along q; its trace across q; and q q.
    Quintet,
    Triplet,
    Trace,
    Along,
    /// The four spin-3/2 states of a vector-spinor; its γ trace across q; and q times a spinor. Each has both parities.
    QuartetEven,
    QuartetOdd,
    TraceEven,
    TraceOdd,
    AlongEven,
    AlongOdd,
}

/// The axes, as places in a basis of vectors.
const T: usize = 0;
const X: usize = 1;
const Y: usize = 2;
const Z: usize = 3;

/// One state of a multiplet.
pub(crate) struct State {
    /// Each a coefficient, and places in the bases of two indices.
    terms: Vec<(Exact, [usize; 2])>,
    /// Its square is this many times that of a normalised state of its multiplet.
    pub norm: i64,
}

/// What states are made of, in any frame.
pub(crate) struct Bases<R> {
    /// Along the momentum, then the three axes of the rest frame.
    pub vectors: Vec<Vec<R>>,
    /// Even up and down, then odd up and down.
    pub spinors: Vec<Vec<R>>,
    pub one: R,
    pub zero: R,
}

impl Spin {
    /// Those of an off-shell line. The particle itself is the first, or for a fermion of negative mass the second.
    pub(crate) fn kinds(self) -> &'static [Kind] {
        use Kind::*;
        match self {
            Spin::Scalar => &[Single],
            Spin::Fermion => &[Even, Odd],
            Spin::Vector => &[Transverse, Longitudinal],
            Spin::Rarita => &[QuartetEven, QuartetOdd, TraceEven, TraceOdd, AlongEven, AlongOdd],
            Spin::Tensor => &[Quintet, Triplet, Trace, Along],
        }
    }
}

impl Kind {
    /// The number of its states.
    pub fn size(self) -> usize {
        use Kind::*;
        match self {
            Single | Longitudinal | Trace | Along => 1,
            Even | Odd | TraceEven | TraceOdd | AlongEven | AlongOdd => 2,
            Transverse | Triplet => 3,
            QuartetEven | QuartetOdd => 4,
            Quintet => 5,
        }
    }

    pub fn is_odd(self) -> bool {
        matches!(self, Kind::Odd | Kind::QuartetOdd | Kind::TraceOdd | Kind::AlongOdd)
    }

    /// The state that a propagator joins to the first. Bosons have real states, and fermions descend in J_z.
    pub fn partner_of_first(self) -> usize {
        if self.size().is_multiple_of(2) { self.size() - 1 } else { 0 }
    }

    /// Those of a massless boson come first.
    pub fn states(self) -> Vec<State> {
        use Kind::*;
        let [one, two, i] = [Exact::ONE, Exact::integer(2), Exact::I];
        let state = |norm: i64, terms: &[(Exact, [usize; 2])]| State { terms: terms.to_vec(), norm };
        let plain = |places: [usize; 2]| state(1, &[(one, places)]);
        let symmetric = |[a, b]: [usize; 2]| state(2, &[(one, [a, b]), (one, [b, a])]);
        let [up, down] = if self.is_odd() { [2, 3] } else { [0, 1] };
        match self {
            Single | Longitudinal | Along => vec![plain([T, T])],
            Transverse => [X, Y, Z].map(|axis| plain([axis, 0])).into(),
            Even | Odd | AlongEven | AlongOdd => vec![plain([T, up]), plain([T, down])],
            Quintet => vec![
                symmetric([X, Y]),
                state(2, &[(one, [X, X]), (-one, [Y, Y])]),
                symmetric([X, Z]),
                symmetric([Y, Z]),
                state(6, &[(two, [Z, Z]), (-one, [X, X]), (-one, [Y, Y])]),
            ],
            Triplet => [X, Y, Z].map(|axis| symmetric([T, axis])).into(),
            Trace => vec![state(1, &[(one, [X, X]), (one, [Y, Y]), (one, [Z, Z])])],
            QuartetEven | QuartetOdd => vec![
                state(2, &[(one, [X, up]), (i, [Y, up])]),
                state(6, &[(two, [Z, up]), (-one, [X, down]), (-i, [Y, down])]),
                state(6, &[(two, [Z, down]), (one, [X, up]), (-i, [Y, up])]),
                state(2, &[(one, [X, down]), (-i, [Y, down])]),
            ],
            TraceEven | TraceOdd => vec![
                state(1, &[(one, [X, down]), (i, [Y, down]), (one, [Z, up])]),
                state(1, &[(one, [X, up]), (-i, [Y, up]), (-one, [Z, down])]),
            ],
        }
    }
}

impl<R: Clone> Bases<R> {
    /// The components of a state. `add_product` gives a sum plus a coefficient times two entries.
    pub fn wave(&self, spin: Spin, state: &State, mut add_product: impl FnMut(&R, Exact, [&R; 2]) -> R) -> Vec<R> {
        let none = [vec![self.one.clone()]];
        let [first, second]: [&[Vec<R>]; 2] = match spin {
            Spin::Scalar => [&none, &none],
            Spin::Fermion => [&none, &self.spinors],
            Spin::Vector => [&self.vectors, &none],
            Spin::Rarita => [&self.vectors, &self.spinors],
            Spin::Tensor => [&self.vectors, &self.vectors],
        };
        let mut wave = vec![self.zero.clone(); spin.components()];
        for (coefficient, [a, b]) in &state.terms {
            let products = first[*a].iter().flat_map(|x| second[*b].iter().map(move |y| [x, y]));
            wave.iter_mut().zip(products).for_each(|(sum, entries)| *sum = add_product(sum, *coefficient, entries));
        }
        wave
    }
}
