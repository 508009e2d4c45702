//! How a table is to be computed.

use cascade_runtime::Options;

/// The choices for a decay table. Start from [`TableOptions::default`].
#[derive(Clone, Debug, PartialEq)]
pub struct TableOptions {
    pub(crate) tolerance: f64,
    pub(crate) two_body: bool,
    pub(crate) corrected: bool,
    pub(crate) gradient: Vec<String>,
}

impl Default for TableOptions {
    fn default() -> Self {
        TableOptions { tolerance: 1e-6, two_body: false, corrected: false, gradient: Vec::new() }
    }
}

/// With the same corrections, and the same tolerance if one was chosen.
impl From<&Options> for TableOptions {
    fn from(options: &Options) -> Self {
        let own = TableOptions::default().corrected(options.is_corrected());
        options.chosen_tolerance().into_iter().fold(own, TableOptions::tolerance)
    }
}

impl TableOptions {
    /// Sets the relative error of each integral of up to three bodies. The default is 1e-6.
    #[must_use]
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// With `true`, gives only the open pairs, on shell.
    #[must_use]
    pub fn two_body(mut self, only: bool) -> Self {
        self.two_body = only;
        self
    }

    /// With `true`, gives the best known widths as [`Options::corrected`] does, and the channels that need a loop.
    #[must_use]
    pub fn corrected(mut self, corrected: bool) -> Self {
        self.corrected = corrected;
        self
    }

    /// Also gives the derivatives of the total, of each partial width and of each branching ratio, with respect to these
    /// parameters.
    #[must_use]
    pub fn gradient(mut self, names: &[impl AsRef<str>]) -> Self {
        self.gradient = names.iter().map(|name| name.as_ref().to_owned()).collect();
        self
    }
}
