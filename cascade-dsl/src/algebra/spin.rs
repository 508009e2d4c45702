//! The representations of the Lorentz group.

/// The two indices of a tensor are the number of its leg plus these, as in the UFO format.
pub(crate) const TENSOR_INDICES: [i32; 2] = [1000, 2000];

/// The spins that the algebra knows, in ascending order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Spin {
    /// Spin 0.
    Scalar,
    /// Spin 1/2.
    Fermion,
    /// Spin 1.
    Vector,
    /// Spin 3/2: a spinor with a vector index.
    Rarita,
    /// Spin 2.
    Tensor,
}

impl Spin {
    pub(crate) const ALL: [Spin; 5] = [Spin::Scalar, Spin::Fermion, Spin::Vector, Spin::Rarita, Spin::Tensor];

    /// The keyword of the model language.
    pub fn name(self) -> &'static str {
        match self {
            Spin::Scalar => "scalar",
            Spin::Fermion => "fermion",
            Spin::Vector => "vector",
            Spin::Rarita => "rarita",
            Spin::Tensor => "tensor",
        }
    }

    /// 2 s + 1.
    pub fn states(self) -> usize {
        self as usize + 1
    }

    /// Whether it has a Dirac index.
    pub fn is_fermionic(self) -> bool {
        self.states().is_multiple_of(2)
    }

    /// How many Lorentz indices it has.
    pub fn rank(self) -> usize {
        self as usize / 2
    }

    /// Whether it has two indices. Its component is then four times the first plus the second; a Dirac index is second.
    pub(crate) fn is_high(self) -> bool {
        matches!(self, Spin::Rarita | Spin::Tensor)
    }

    pub(crate) fn components(self) -> usize {
        1 << (2 * (self.rank() + usize::from(self.is_fermionic())))
    }

    /// What a structure calls the Lorentz indices of the leg with this number.
    pub(crate) fn lorentz_indices(self, leg: i32) -> Vec<i32> {
        match self {
            Spin::Tensor => TENSOR_INDICES.map(|offset| offset + leg).into(),
            _ => vec![leg; self.rank()],
        }
    }
}
