//! Decay tables.

pub use cascade_dsl::table::{DecayTable, TableChannel};

/// c·τ in metres, for a total width in GeV.
pub fn decay_length(width: f64) -> f64 {
    cascade_dsl::table::lifetime(width).1
}

/// How a table is to be computed. Start from [`TableOptions::default`].
#[derive(Clone, Debug, PartialEq)]
pub struct TableOptions {
    pub(crate) tolerance: f64,
}

impl Default for TableOptions {
    fn default() -> Self {
        TableOptions { tolerance: 1e-6 }
    }
}

impl TableOptions {
    /// Sets the relative error of each channel of two or three bodies. The default is 1e-6.
    #[must_use]
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }
}
