//! Pairs of two unstable daughters. Near its threshold such a pair is a chain with both lines off shell, each summed over
//! its open two-body decays. Three-body states, in which one line is on shell, would count its resonance twice.

use super::fade::Fade;
use super::parent::{Pair, Parent};
use crate::error::Error;
use crate::table::catalogue::{Diagram, LineId, VertexId};
use crate::table::number::{Amount, Number};
use crate::table::point::Failure;

/// The change in the total from which closed pairs become chains, however far below their thresholds. What is lost
/// before that stays under 1.2%.
const MATTERS: Fade = Fade { from: 0.01, to: 0.02 };

/// A pair whose three-body states hold less of the total than this is not tried as a chain.
const WORTH_TRYING: f64 = 1e-3;

/// Each pair's chain, times the weight with which it counts; or why it is left out.
pub fn all<T: Number>(parent: &Parent<'_, T>) -> Result<Vec<Result<Amount<T>, String>>, Error> {
    let chain = |pair: &Pair<T>| {
        if !pair.both_unstable() || pair.near_only().vanishes() {
            return Ok(Ok(Amount::zero()));
        }
        match width(parent, pair, [true; 2]) {
            Ok(width) => Ok(Ok(width.times(pair.near_only()))),
            Err(failure) => failure.into_omission(|| parent.point.catalogue.text(parent.id, &pair.daughters)).map(Err),
        }
    };
    parent.pairs.iter().map(chain).collect()
}

/// Whether a line ends in a decay that chains sum over.
pub fn holds<T: Number>(parent: &Parent<'_, T>, diagram: &Diagram, line: LineId) -> bool {
    let ends_there = diagram.children(line).all(|child| diagram.vertex(child).is_none());
    let is_open_pair = |vertex: VertexId| parent.point.vertices()[vertex].is_pair() && parent.point.is_open(vertex);
    ends_there && diagram.vertex(line).is_some_and(is_open_pair)
}

/// The width of a pair with the chosen daughters off shell.
fn width<T: Number>(parent: &Parent<'_, T>, pair: &Pair<T>, off_shell: [bool; 2]) -> Result<Amount<T>, Failure> {
    let point = parent.point;
    let decays = |side: usize| match off_shell[side] {
        true => point.open_decays(pair.daughters[side]).map(|(vertex, _)| vertex).collect(),
        false => Vec::new(),
    };
    point.pair_width(&point.catalogue.off_shell(pair.vertex, [decays(0), decays(1)]))
}

/// Makes chains of the closed pairs, where that changes `total`, and at least with the weight `doubted`. `in_triples`
/// gives what the three-body states that a pair leads to hold. Returns whether there are any.
pub fn promote<T: Number>(parent: &mut Parent<'_, T>, total: T, in_triples: &[T], doubted: T) -> bool {
    let mut changes = Vec::new();
    for (place, held) in in_triples.iter().enumerate().filter(|(_, held)| held.value() > WORTH_TRYING * total.value()) {
        changes.extend(change(parent, &parent.pairs[place], *held).map(|change| (place, change)));
    }
    let weight = MATTERS.at(T::total(changes.iter().map(|(_, change)| change.absolute)), total).max(doubted);
    for (place, change) in changes {
        let pair = &mut parent.pairs[place];
        pair.off_peak = change.relative * pair.near.complement();
        pair.near = pair.near.max(weight);
    }
    weight.is_positive()
}

/// How much a pair's chain differs from its three-body states.
struct Change<T> {
    relative: T,
    absolute: T,
}

/// Those states hold `held`.
fn change<T: Number>(parent: &Parent<'_, T>, pair: &Pair<T>, held: T) -> Option<Change<T>> {
    let both = width(parent, pair, [true; 2]).ok()?.value;
    let mut singly = width(parent, pair, [true, false]).ok()?.value;
    if pair.daughters[0] != pair.daughters[1] {
        singly = singly + width(parent, pair, [false, true]).ok()?.value;
    }
    let relative = singly.is_positive().then(|| ((both - singly).abs() / singly).min(T::one()))?;
    // Where other diagrams cancel most of the squares, they cancel the change too.
    Some(Change { relative, absolute: relative * held.min(singly) })
}
