//! The representations of the Lorentz group.

/// The spins that the algebra knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Spin {
    /// Spin 0.
    Scalar,
    /// Spin 1/2.
    Fermion,
    /// Spin 1.
    Vector,
}

impl Spin {
    /// The keyword of the model language.
    pub fn name(self) -> &'static str {
        match self {
            Spin::Scalar => "scalar",
            Spin::Fermion => "fermion",
            Spin::Vector => "vector",
        }
    }
}
