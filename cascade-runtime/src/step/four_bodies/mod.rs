//! Four bodies. The diagrams are sorted by [`family`], and the squared amplitude is [`split`] into [`term`]s. Each of those
//! is integrated on a [`lattice`], in a [`frame`] where its peaks are coordinates, unless a bound shows that it is too
//! small to need that.
//!
//! There are two splits. Products of two families are cheap and smooth, but may cancel each other. Shares of the whole
//! never cancel, but each needs all diagrams and has ridges where the others peak. Whichever promises to finish first
//! gets the work.

mod axis;
mod channel;
mod cosine;
mod event;
mod exact;
mod family;
mod frame;
mod integrand;
mod lattice;
mod lines;
mod maps;
mod part;
mod slopes;
mod split;
mod symmetry;
mod tally;
mod term;

use super::Interference;
use crate::job::Estimate;
use crate::number::{Engine, Scalar};
use crate::quadrature::Goal;
use family::Family;
use integrand::Integrand;
use part::Workspace;
use split::Split;
use symmetry::Exchange;

/// The work, counted in amplitudes, after which a step gives up: about a minute.
const BUDGET: f64 = 1.5e10;
/// The split with the worse forecast keeps this part of the work, since a forecast from few points can be far off.
const LEAST_EFFORT: f64 = 1.0 / 16.0;

/// The width, to the error that `goal` allows.
pub(super) fn integrate<E: Engine>(step: &mut Interference<'_, E>, goal: Goal) -> Estimate<E::Scalar> {
    let Goal { tolerance, floor, .. } = goal;
    let families = &Family::all(step);
    let exchanges = &Exchange::all(step, families);
    let integrand = Integrand::new(step, families);
    let work = &mut Workspace { step, families, exchanges, integrand, tolerance };
    let mut splits = vec![Split::by_products(work)];
    if families.len() > 1 {
        splits.push(Split::by_shares(work));
    }
    while !is_over(&splits, goal) && most_promising(&mut splits, tolerance).advance(work) {}
    splits.sort_by(|a, b| relative_error(a, floor).total_cmp(&relative_error(b, floor)));
    let best = splits.swap_remove(0);
    if E::HAS_SLOPES { slopes::checked(best, work) } else { best.estimate() }
}

fn relative_error<T: Scalar>(split: &Split<T>, floor: f64) -> f64 {
    let Estimate { value, error } = split.estimate();
    if error == 0.0 { 0.0 } else { error / (value.value().abs() + floor) }
}

/// Whether a split has reached the tolerance or is no number, or the budget is spent.
fn is_over<T: Scalar>(splits: &[Split<T>], goal: Goal) -> bool {
    let has_ended =
        |split: &Split<T>| relative_error(split, goal.floor) <= goal.tolerance || split.estimate().error.is_nan();
    splits.iter().any(has_ended) || splits.iter().map(|split| split.spent).sum::<f64>() > BUDGET
}

fn most_promising<T: Scalar>(splits: &mut [Split<T>], tolerance: f64) -> &mut Split<T> {
    let spent: f64 = splits.iter().map(|split| split.spent).sum();
    let urgency = |split: &Split<T>| if split.spent < LEAST_EFFORT * spent { 0.0 } else { split.forecast(tolerance) };
    splits.iter_mut().min_by(|a, b| urgency(a).total_cmp(&urgency(b))).expect("there is a split by products")
}
