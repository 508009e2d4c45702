//! What can be asked of a process.

use crate::kernel::Compiled;
use crate::observables::{self, Breakdown, Channel};
use crate::storage::Storage;
use crate::{Correction, Error, Events, Gradient, Options, Warm, Width, corrections, warnings};

/// A compiled process: what `cascade!` gives.
///
/// Every method fails with an [`Error`] that names the cause. A closed channel is no error: its width is exactly 0.
pub trait Decay: Compiled + Clone {
    /// The parameters of the process's model.
    type Params: Storage;

    /// Refuses the parameters of another model, where their type does not.
    #[doc(hidden)]
    #[inline(always)]
    fn check_model(&self, _params: &Self::Params) -> Result<(), Error> {
        Ok(())
    }

    /// The width in GeV, at the default tolerance.
    fn width(&self, params: &Self::Params) -> Result<Width, Error> {
        self.width_with(params, &Options::default())
    }

    /// The width in GeV.
    fn width_with(&self, params: &Self::Params, options: &Options) -> Result<Width, Error> {
        self.check_model(params)?;
        observables::width(self, params, options)
    }

    /// The width and its derivatives with respect to the named parameters, at the default tolerance.
    fn gradient(&self, params: &Self::Params, names: &[&str]) -> Result<Gradient, Error> {
        self.gradient_with(params, names, &Options::default())
    }

    /// The width and its derivatives with respect to the named parameters.
    fn gradient_with(&self, params: &Self::Params, names: &[&str], options: &Options) -> Result<Gradient, Error> {
        self.check_model(params)?;
        observables::gradient(self, params, names, options)
    }

    /// The process with a memory for its nodes, for a fit or any other series of nearby points.
    fn warm(&self, options: &Options) -> Warm<Self> {
        Warm::new(self.clone(), options)
    }

    /// The width at each point, bit for bit as from single calls. The `rayon` feature spreads them over all cores.
    fn widths(&self, points: &[Self::Params], options: &Options) -> Vec<Result<Width, Error>> {
        each(points, |params| self.width_with(params, options))
    }

    /// The gradient at each point, as [`widths`](Self::widths) gives the width.
    fn gradients(&self, points: &[Self::Params], names: &[&str], options: &Options) -> Vec<Result<Gradient, Error>> {
        each(points, |params| self.gradient_with(params, names, options))
    }

    /// dΓ/dm of an off-shell line at each of `masses`. It integrates to the width.
    ///
    /// `line` is `"Z*"`, or `"Z* -> e+ e-"` to pick by daughters. Where several lines of a decay match, the result is the
    /// mean of their spectra, and channels without a matching line do not count.
    fn spectrum(
        &self,
        params: &Self::Params,
        line: &str,
        masses: &[f64],
        options: &Options,
    ) -> Result<Vec<Width>, Error> {
        self.check_model(params)?;
        observables::spectrum(self, params, line, masses, options)
    }

    /// The [`spectrum`](Self::spectrum) integrated between each pair of neighbouring `edges`.
    fn histogram(
        &self,
        params: &Self::Params,
        line: &str,
        edges: &[f64],
        options: &Options,
    ) -> Result<Vec<Width>, Error> {
        self.check_model(params)?;
        observables::histogram(self, params, line, edges, options)
    }

    /// Each concrete decay of a sum over labels, with its own width.
    fn channels(&self, params: &Self::Params, options: &Options) -> Result<Vec<Channel>, Error> {
        self.check_model(params)?;
        observables::channels(self, params, options)
    }

    /// The square of each diagram, and the interference between them.
    fn diagrams(&self, params: &Self::Params, options: &Options) -> Result<Breakdown, Error> {
        self.check_model(params)?;
        observables::breakdown(self, params, options)
    }

    /// Unweighted events, which follow the squared amplitude with all its spin correlations. Windows apply.
    ///
    /// Unlike a width, this fails for a closed channel.
    fn events(&self, params: &Self::Params, seed: u64, options: &Options) -> Result<Events<Self>, Error> {
        self.check_model(params)?;
        Events::new(self.clone(), params, seed, options)
    }

    /// What limits the meaning of the width at `params`, each with what to do about it: a total width below one of its
    /// parts, a parameter that loses its digits, or something doubtful in the model.
    ///
    /// It costs about as much as a few widths, so call it before and after a fit, not inside.
    fn warnings(&self, params: &Self::Params) -> Vec<String> {
        self.warnings_with(params, &Options::default())
    }

    /// The same for the width with these options. A corrected one has warnings of its own.
    fn warnings_with(&self, params: &Self::Params, options: &Options) -> Vec<String> {
        match self.check_model(params) {
            Ok(()) => warnings::all(self, params, options),
            Err(error) => vec![error.to_string()],
        }
    }

    /// What the width has beyond tree level under [`Options::corrected`].
    fn corrections(&self) -> Vec<Correction> {
        corrections::list(self.plan())
    }
}

fn each<P: Sync, R: Send>(points: &[P], work: impl Fn(&P) -> R + Sync + Send) -> Vec<R> {
    #[cfg(feature = "rayon")]
    return rayon::iter::ParallelIterator::collect(rayon::iter::ParallelIterator::map(
        rayon::iter::IntoParallelIterator::into_par_iter(points),
        work,
    ));
    #[cfg(not(feature = "rayon"))]
    points.iter().map(work).collect()
}
