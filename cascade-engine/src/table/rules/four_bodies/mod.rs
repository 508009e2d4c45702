//! The final states of four particles. They are slow, so only those that change the total are computed: the ones that a
//! [`search`] finds missing, and the ones about which there is [`doubt`]. Each [`quadruple`] replaces its part of the
//! three-body states that lead to it.

mod doubt;
mod quadruple;
mod search;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::integrals::Integrals;
use super::parent::Parent;
use super::three_bodies::Triple;
use crate::error::Error;
use crate::table::catalogue::State;
use crate::table::number::{Amount, Number};
use doubt::Doubts;
pub use quadruple::Quadruple;
use quadruple::{Reasons, Setting};
use search::SMALL;

/// All final states that are left out are estimated to change the total by less than this.
const SMALL_TOGETHER: f64 = 0.01;

/// What is left of a three-body state below this is the rounding of branching ratios that add up to one.
const ROUNDING: f64 = 1e-12;

/// The final states that matter beside `total`. What they replace is taken out of `triples`.
pub fn all<T: Number>(
    parent: &Parent<'_, T>,
    chains: &[T],
    triples: &mut [Triple<T>],
    total: T,
) -> Result<Vec<Quadruple<T>>, Error> {
    let missed = search::candidates(parent, total.value())?;
    let doubts = Doubts::new(parent, chains, triples, &missed, total);
    let mut changes: BTreeMap<State, f64> = missed.into_iter().map(|(state, change)| (state, change.value())).collect();
    doubts.states.keys().for_each(|state| _ = changes.entry(state.clone()).or_default());
    let mut changes: Vec<(State, f64)> = changes.into_iter().collect();
    // From the largest down, so that the total which they are held against is soon complete.
    changes.sort_by(|a, b| b.1.total_cmp(&a.1));

    let mut quadruples = Vec::new();
    let mut so_far = total.value();
    let remaining = sums_from_each(changes.iter().map(|(_, change)| *change));
    for ((state, change), remaining) in changes.into_iter().zip(remaining) {
        let in_chains = doubts.states.get(&state).copied();
        let missed = change > SMALL * so_far || remaining > SMALL_TOGETHER * so_far;
        let reasons = Reasons { missed, doubted: in_chains.map_or(T::zero(), |_| doubts.weight) };
        if reasons.missed || in_chains.is_some() {
            let state = parent.final_state(&state)?;
            let integrals = &Integrals::new(parent.point, &state, (change + in_chains.unwrap_or(0.0)) / so_far);
            let setting = Setting { parent, triples, leading: total, integrals };
            let quadruple = setting.quadruple(Arc::clone(&state), reasons)?;
            let replaced = quadruple.replaced.iter().map(|(place, part)| triples[*place].shares.total().times(*part));
            so_far += (quadruple.shares.total() - replaced.sum()).size();
            quadruples.push(quadruple);
        }
    }
    take_over(triples, &mut quadruples);
    Ok(quadruples)
}

/// The weight with which pairs that three-body states hold are too doubtful to be left to those.
pub fn doubt_about<T: Number>(parent: &Parent<'_, T>, in_triples: &[T], total: T) -> T {
    Doubts::new(parent, in_triples, &[], &BTreeMap::new(), total).weight
}

/// The sum of each term and those after it.
fn sums_from_each(terms: impl DoubleEndedIterator<Item = f64>) -> Vec<f64> {
    let mut sum = 0.0;
    let mut sums: Vec<f64> = terms
        .rev()
        .map(|term| {
            sum += term;
            sum
        })
        .collect();
    sums.reverse();
    sums
}

/// Takes the replaced parts out of the three-body states.
///
/// If two daughters of one go off shell in turn, their final states hold it twice. The excess comes off those.
fn take_over<T: Number>(triples: &mut [Triple<T>], quadruples: &mut [Quadruple<T>]) {
    let mut replaced = vec![T::zero(); triples.len()];
    for &(place, part) in quadruples.iter().flat_map(|quadruple| &quadruple.replaced) {
        replaced[place] = replaced[place] + part;
    }
    for quadruple in quadruples {
        for &(place, part) in quadruple.replaced.iter().filter(|(place, _)| replaced[*place].value() > 1.0) {
            let excess = triples[place].shares.channel.times(part * replaced[place].recip().complement());
            quadruple.shares.channel = quadruple.shares.channel - excess;
        }
    }
    for (triple, replaced) in triples.iter_mut().zip(replaced) {
        let left = replaced.complement();
        let shares = &mut triple.shares;
        shares.channel = if left.value() > ROUNDING { shares.channel.times(left) } else { Amount::zero() };
        shares.pairs.iter_mut().for_each(|(_, share)| *share = share.times(left));
    }
}
