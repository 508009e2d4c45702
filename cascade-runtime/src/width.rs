//! The result.

use std::fmt;

use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};

/// A width in GeV, with its numerical error.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Width {
    /// The width.
    pub value: f64,
    /// A bound on the absolute error of the integration. It knows nothing of higher orders or of the inputs' errors.
    pub error: f64,
}

/// The relative error that rounding leaves in a width.
pub(crate) const ROUNDING: f64 = 5e-14;

impl Width {
    #[doc(hidden)]
    pub fn new(value: f64, error: f64) -> Self {
        Width { value, error }
    }

    /// With the rounding error included.
    pub(crate) fn rounded(self) -> Self {
        Width { value: self.value, error: self.error + ROUNDING * self.value.abs() }
    }
}

/// Prints the digits that the error supports, unless a precision is given.
impl fmt::Display for Width {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.value == 0.0 && self.error == 0.0 {
            return f.write_str("0 GeV");
        }
        let known = self.value.abs().log10().floor() - self.error.log10().floor();
        let digits = f.precision().unwrap_or(known.clamp(1.0, 12.0) as usize);
        write!(f, "{:.digits$e} ± {:.0e} GeV", self.value, self.error)
    }
}

/// A width and its derivatives.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gradient {
    /// The width.
    pub width: Width,
    pub(crate) derivatives: SmallVec<[f64; 8]>,
}

impl Gradient {
    #[doc(hidden)]
    pub fn new(width: Width, derivatives: &[f64]) -> Self {
        Gradient { width, derivatives: derivatives.into() }
    }

    /// The derivatives of the width, in the order of the names that were asked for.
    pub fn derivatives(&self) -> &[f64] {
        &self.derivatives
    }

    pub(crate) fn zero(count: usize) -> Self {
        Gradient { width: Width::new(0.0, 0.0), derivatives: smallvec![0.0; count] }
    }

    pub(crate) fn add(&mut self, other: &Gradient) {
        self.width = Width::new(self.width.value + other.width.value, self.width.error + other.width.error);
        self.derivatives.iter_mut().zip(&other.derivatives).for_each(|(sum, term)| *sum += term);
    }
}
