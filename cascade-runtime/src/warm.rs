//! A process that keeps its nodes from one parameter point to the next.

use std::fmt;

use crate::chain::Nodes;
use crate::observables::{sum_gradients, sum_widths, windowed_plans};
use crate::plan::Plan;
use crate::{Decay, Error, Gradient, Options, Width, evaluate};

/// A process that keeps its nodes between calls, for as long as they meet the tolerance. [`Decay::warm`] makes one.
///
/// Every call estimates its error, and chooses new nodes if that is too large or a threshold or a pole has moved too far.
/// While the nodes stay, the width is smooth to rounding, and the gradient is the derivative of that same function. New
/// nodes move the width by less than its error, so a result depends on the calls before it to that extent.
///
/// The interference in a step of three daughters, and any process with a step of four, is integrated afresh on each call.
///
/// It is `Send`. Give each thread its own.
pub struct Warm<D> {
    decay: D,
    options: Options,
    /// An error if the windows are wrong.
    kept: Result<Kept, Error>,
}

enum Kept {
    Whole(Box<Nodes>),
    /// The pieces that pass the windows.
    Windowed(Vec<(Plan, Nodes)>),
}

impl<D: Decay> Warm<D> {
    pub(crate) fn new(decay: D, options: &Options) -> Self {
        let kept = match options.windows.is_empty() {
            true => Ok(Kept::Whole(Box::default())),
            false => windowed_plans(decay.plan(), options)
                .map(|plans| Kept::Windowed(plans.map(|plan| (plan, Nodes::default())).collect())),
        };
        Warm { decay, options: options.clone(), kept }
    }

    /// The width in GeV.
    ///
    /// # Errors
    /// As [`Decay::width_with`]. An error does no harm to later calls.
    pub fn width(&mut self, params: &D::Params) -> Result<Width, Error> {
        let Warm { decay, options, kept } = self;
        decay.check_model(params)?;
        let width = |plan: &Plan, nodes: &mut Nodes| evaluate::width(decay, plan, params, options, Some(nodes));
        match kept.as_mut().map_err(|error| error.clone())? {
            Kept::Whole(nodes) => width(decay.plan(), nodes),
            Kept::Windowed(pieces) => {
                sum_widths(decay.plan(), options, pieces.iter_mut().map(|(plan, nodes)| (1.0, width(plan, nodes))))
            }
        }
    }

    /// The width and its derivatives with respect to the named parameters, from the same nodes.
    ///
    /// # Errors
    /// As [`Decay::gradient_with`].
    pub fn gradient(&mut self, params: &D::Params, names: &[&str]) -> Result<Gradient, Error> {
        let Warm { decay, options, kept } = self;
        decay.check_model(params)?;
        let gradient =
            |plan: &Plan, nodes: &mut Nodes| evaluate::gradient(decay, plan, params, names, options, Some(nodes));
        match kept.as_mut().map_err(|error| error.clone())? {
            Kept::Whole(nodes) => gradient(decay.plan(), nodes),
            Kept::Windowed(pieces) => {
                sum_gradients(params, names, pieces.iter_mut().map(|(plan, nodes)| gradient(plan, nodes)))
            }
        }
    }
}

impl<D: fmt::Debug> fmt::Debug for Warm<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Warm").field("decay", &self.decay).field("options", &self.options).finish_non_exhaustive()
    }
}
