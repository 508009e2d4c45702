//! Lorentz and colour structures, as sums of products of indexed symbols.

/// A tensor with a name. The indices are in the order of the UFO format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    /// The unit Dirac matrix (row, column).
    Unit,
    Gamma5,
    Left,
    Right,
    /// (μ, row, column).
    Gamma,
    /// (μ, ν, row, column).
    Sigma,
    Metric,
    /// (μ, leg): that leg's incoming momentum.
    Momentum,
    Epsilon,
    /// The unit matrix of any colour representation.
    Delta,
    /// (octet, row, column).
    T,
    /// (octet, row, column), for sextets.
    T6,
    F,
    D,
    ColourEpsilon,
    /// (sextet, triplet, triplet). It is real, so it is its own conjugate.
    K6,
}

/// A positive index is the number of a leg, from 1, to which a tensor's adds 1000 or 2000. A negative one is summed over.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Factor {
    pub symbol: Symbol,
    pub indices: Vec<i32>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Monomial {
    pub coefficient: super::Exact,
    pub factors: Vec<Factor>,
}

/// A sum.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Structure(pub Vec<Monomial>);

impl Structure {
    pub fn product(factors: Vec<Factor>) -> Structure {
        Structure(vec![Monomial { coefficient: super::Exact::ONE, factors }])
    }

    /// The same structure with the legs in another order: leg k moves to `places[k]`, both counted from 0.
    pub fn reordered(&self, places: &[usize]) -> Structure {
        let mut moved = self.clone();
        for index in moved.0.iter_mut().flat_map(|term| &mut term.factors).flat_map(|factor| &mut factor.indices) {
            let leg = *index % super::TENSOR_INDICES[0];
            if let Some(place) = usize::try_from(leg - 1).ok().and_then(|leg| places.get(leg)) {
                *index += *place as i32 + 1 - leg;
            }
        }
        moved
    }
}
