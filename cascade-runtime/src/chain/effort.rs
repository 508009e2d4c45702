//! How hard an evaluation tries, and how the next one tries harder.

use crate::job::Estimate;
use crate::number::Scalar;
use crate::plan::{Limit, Plan};
use crate::quadrature::LOOSEST;
use crate::width::ROUNDING;

/// The estimates hold for most integrands. Widened by this much, within the tolerance, they hold for nearly all.
const MARGIN: f64 = 10.0;
/// The share of the tolerance that the integration may use. The rest is for rounding.
const USABLE: f64 = 0.95;
/// Enough to drop the guess, and then to go from the loosest aim to the finest.
const RETRIES: usize = 5;
/// Asking a stage for less only makes it chase rounding noise.
pub(super) const FINEST_SHARE: f64 = 2e-14;
/// A retry aims at this share of the error allowed, so that it is nearly always the last.
const RETRY_SHARE: f64 = 0.3;
/// An error that must shrink to less than this share comes from a wrong guess, which no finer aim would mend.
const WRONG_GUESS: f64 = 1e-3;
/// A retry shrinks the aim to no less than this share: a larger miss says little about the aim that is needed.
const LARGEST_STEP: f64 = 1e-4;

#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// The relative error that the stages share.
    pub aim: f64,
    /// Whether interpolants may spare the masses that seem unimportant.
    pub guessing: bool,
    retries: usize,
}

impl Effort {
    #[inline(always)]
    pub fn first(plan: &Plan, tolerance: f64) -> Self {
        // An interpolant's guess at where it matters knows nothing of windows.
        let guessing = plan.lines.iter().all(|line| line.limit == Limit::Free);
        Effort { aim: tolerance.min(LOOSEST), guessing, retries: 0 }
    }

    /// The effort after one that gave `width` and so missed `tolerance`, if any is left. Parts that cancel each other need
    /// more digits than their sum, and a guess can be wrong.
    pub fn harder<T: Scalar>(self, width: &Estimate<T>, tolerance: f64) -> Option<Self> {
        if self.retries == RETRIES || self.aim < FINEST_SHARE && !self.guessing {
            return None;
        }
        let next = Effort { retries: self.retries + 1, ..self };
        let shortfall = RETRY_SHARE * allowed_error(width, tolerance) / width.error;
        Some(if self.guessing && (self.retries > 0 || shortfall < WRONG_GUESS) {
            Effort { guessing: false, ..next }
        } else {
            Effort { aim: self.aim * shortfall.max(LARGEST_STEP), ..next }
        })
    }
}

#[inline(always)]
pub(super) fn allowed_error<T: Scalar>(width: &Estimate<T>, tolerance: f64) -> f64 {
    USABLE * tolerance * width.value.value().abs()
}

/// The allowed error, or less at a tolerance so fine that rounding needs more than the rest of it.
#[inline(always)]
pub(super) fn largest_reported<T: Scalar>(width: &Estimate<T>, tolerance: f64) -> f64 {
    allowed_error(width, tolerance).min((tolerance - ROUNDING / USABLE) * width.value.value().abs())
}

/// The width with the error that is reported.
#[inline(always)]
pub(super) fn with_margin<T: Scalar>(width: Estimate<T>, tolerance: f64) -> Estimate<T> {
    Estimate { error: width.error.max((MARGIN * width.error).min(largest_reported(&width, tolerance))), ..width }
}
