//! How a width is to be computed.

use std::ops::Range;

use crate::Error;

pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-8;
pub(crate) const FOUR_BODY_TOLERANCE: f64 = 1e-4;

/// The choices for one evaluation. Start from [`Options::default`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    tolerance: Option<f64>,
    pub(crate) scalar: bool,
    pub(crate) corrected: bool,
    pub(crate) windows: Vec<Window>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Window {
    pub line: String,
    pub low: f64,
    pub high: f64,
    /// Whether one matching line inside is enough.
    pub any: bool,
}

impl Options {
    /// Sets the relative error to reach. The default is 1e-8, or 1e-4 with a step of four daughters.
    #[must_use]
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = Some(tolerance);
        self
    }

    /// With `true`, gives the best known width in place of the tree-level one: with running couplings, QCD factors, and
    /// α(0) for real photons. [`Decay::corrections`](crate::Decay::corrections) lists those that a process gets.
    #[must_use]
    pub fn corrected(mut self, corrected: bool) -> Self {
        self.corrected = corrected;
        self
    }

    /// With `false`, uses the portable scalar path even where the processor has SIMD instructions.
    #[must_use]
    pub fn simd(mut self, enabled: bool) -> Self {
        self.scalar = !enabled;
        self
    }

    /// Keeps only the decays in which every line that matches `line` has its mass within `masses`.
    ///
    /// `line` is `"Z*"`, or `"Z* -> e+ e-"` to pick by daughters. The upper mass may be infinite.
    #[must_use]
    pub fn window(mut self, line: &str, masses: Range<f64>) -> Self {
        self.windows.push(Window { line: line.to_owned(), low: masses.start, high: masses.end, any: false });
        self
    }

    /// Keeps only the decays in which at least one line that matches `line` has its mass within `masses`.
    #[must_use]
    pub fn window_on_any(mut self, line: &str, masses: Range<f64>) -> Self {
        self.windows.push(Window { line: line.to_owned(), low: masses.start, high: masses.end, any: true });
        self
    }

    #[doc(hidden)]
    pub fn is_corrected(&self) -> bool {
        self.corrected
    }

    #[doc(hidden)]
    pub fn chosen_tolerance(&self) -> Option<f64> {
        self.tolerance
    }

    #[inline]
    pub(crate) fn tolerance_or(&self, default: f64) -> Result<f64, Error> {
        match self.tolerance.unwrap_or(default) {
            tolerance if tolerance > 0.0 && tolerance.is_finite() => Ok(tolerance),
            tolerance => {
                Err(Error::invalid(format!("the tolerance is {tolerance}; give a positive number such as 1e-6")))
            }
        }
    }
}
