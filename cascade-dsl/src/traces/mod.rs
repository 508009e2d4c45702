//! The spin sums of one vertex: a bilinear map from its daughters' form factors to its parent's.
//!
//! Once a subtree is integrated out, its tensor in the line's spin states is invariant under rotations, so a few numbers
//! describe it. The vertex's amplitudes between those states are exact polynomials ([`amplitudes`]), kept as products of
//! factors that do not cancel ([`factors`]). Squaring them gives the map ([`square`]).

mod amplitudes;
mod factors;
mod rule;
mod square;
mod symbolic;

use std::collections::HashMap;
use std::rc::Rc;

pub(crate) use rule::Rule;
pub(crate) use symbolic::{Bilinear, SpinSum};

use crate::expression::Value;
use crate::model::{ParticleId, Spin};

/// A form factor of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Form {
    /// The only one of a scalar, or of a fermion in one chirality; the width of an on-shell parent.
    Single,
    /// The three spin-1 states of a vector, over q².
    Transverse,
    /// Its spin-0 state, along q, over q².
    Longitudinal,
    /// The states of a fermion that q̸ + √q² projects on.
    Even,
    /// Those that q̸ − √q² projects on.
    Odd,
    /// The interference of the two.
    CrossReal,
    CrossImaginary,
}

impl Form {
    pub fn is_signed(self) -> bool {
        self >= Form::CrossReal
    }

    pub fn name(self) -> &'static str {
        ["density", "transverse", "longitudinal", "even", "odd", "cross_real", "cross_imaginary"][self as usize]
    }
}

/// Where a line keeps a form factor: it is `sign` times the component with this number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stored {
    pub form: Form,
    pub component: usize,
    pub sign: f64,
}

/// The states of an off-shell fermion that the vertex which makes it can tell apart.
///
/// A chiral vertex needs one number, and gets it without the cancellation that would drown a small mass insertion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Basis {
    Full,
    /// Only the states with this eigenvalue of γ5.
    Chiral(i64),
}

/// A particle at a vertex.
#[derive(Clone, Debug)]
pub(crate) struct Leg {
    pub particle: ParticleId,
    pub spin: Spin,
    /// The pole mass, with its sign.
    pub mass: Value,
    /// For an off-shell line its basis; for a daughter also the form factors that it has.
    pub off_shell: Option<(Basis, Vec<Stored>)>,
}

/// Does the algebra, and remembers it for other vertices of the same structure.
#[derive(Default)]
pub(crate) struct Tracer {
    rules: HashMap<Vec<ParticleId>, Rc<Rule>>,
}
