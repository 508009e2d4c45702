//! When the chains of two off-shell lines are not enough.
//!
//! A chain holds squares. It lacks the interference between different pairings of the same four particles, and gets its
//! interference with other diagrams from three-body states, where one line is on shell. Where those could change the
//! total, its final states are computed whole.

use std::collections::BTreeMap;

use crate::table::catalogue::{State, VertexId, sorted};
use crate::table::estimate;
use crate::table::number::Number;
use crate::table::rules::fade::{Fade, OFF_POLE};
use crate::table::rules::parent::{Pair, Parent};
use crate::table::rules::three_bodies::Triple;

/// The doubt, over the total, from which final states are computed whole. It is an estimate from above.
const MATTERS: Fade = Fade { from: 0.01, to: 0.02 };

/// A chain, or the doubt about a final state, is passed over below this share of the total.
const SMALL: f64 = 1e-4;

/// Two pairings overlap by up to this many widths, over the range of a line's mass. The exchange term of H → 4e is 10%,
/// and Γ/m of the Z 2.7%.
const OVERLAP: f64 = 4.0;

/// Two quark lines that are exchanged agree in their colours once in three times.
const COLOUR_OVERLAP: f64 = 1.0 / 3.0;

/// At its threshold a chain is up to this much below its two three-body states, and so is its interference.
const AT_THRESHOLD: f64 = 0.3;

pub struct Doubts<T> {
    /// The weight with which the doubtful states are computed whole.
    pub weight: T,
    /// Those states, each with its estimated width.
    pub states: BTreeMap<State, f64>,
}

/// What the chains give to one final state.
struct Flow<T> {
    squares: T,
    /// The sum of the diagrams' roots, whose square bounds the width with any interference.
    roots: T,
    overlap: T,
    /// The doubt about its interference with other diagrams.
    with_others: T,
}

impl<T: Number> Doubts<T> {
    /// `chains` holds the width of each pair's chain, and `missed` the estimates of what three bodies miss.
    pub fn new(
        parent: &Parent<'_, T>,
        chains: &[T],
        triples: &[Triple<T>],
        missed: &BTreeMap<State, T>,
        total: T,
    ) -> Self {
        let mut flows = BTreeMap::new();
        for (pair, chain) in parent.pairs.iter().zip(chains).filter(|(_, chain)| chain.value() > SMALL * total.value())
        {
            add_chain(parent, pair, *chain, &mut flows);
        }
        triples.iter().for_each(|triple| add_triple(parent, triple, &mut flows));
        for (state, flow) in &mut flows {
            missed.get(state).into_iter().for_each(|square| flow.add_missed(*square));
        }

        let doubts = flows.iter().map(|(state, flow)| (state, flow, flow.doubt(parent, state)));
        let weight = MATTERS.at(T::total(doubts.clone().map(|(.., doubt)| doubt)), total);
        let doubtful =
            doubts.take_while(|_| weight.is_positive()).filter(|(.., doubt)| doubt.value() > SMALL * total.value());
        Doubts { weight, states: doubtful.map(|(state, flow, _)| (state.clone(), flow.squares.value())).collect() }
    }
}

impl<T: Number> Flow<T> {
    /// Only the part of `square` that lies under the chains' peaks interferes with them.
    fn add_missed(&mut self, square: T) {
        self.with_others = self.with_others + estimate::interference(self.squares, square * self.overlap);
    }

    fn doubt(&self, parent: &Parent<'_, T>, state: &State) -> T {
        let all_coloured = state.iter().all(|particle| parent.point.model().particles[*particle].colour != 1);
        let exchange = (self.roots.squared() - self.squares).at_least(0.0) * self.overlap;
        exchange.scale(if all_coloured { COLOUR_OVERLAP } else { 1.0 }) + self.with_others
    }
}

/// The open decays of one daughter, with their branching ratios.
fn ratios<T: Number>(parent: &Parent<'_, T>, pair: &Pair<T>, side: usize) -> Vec<(VertexId, T)> {
    parent.point.open_decays(pair.daughters[side]).map(|(vertex, width)| (vertex, width / pair.widths[side])).collect()
}

fn add_chain<T: Number>(parent: &Parent<'_, T>, pair: &Pair<T>, chain: T, flows: &mut BTreeMap<State, Flow<T>>) {
    let overlap = overlap(parent, pair);
    let identical = pair.daughters[0] == pair.daughters[1];
    let seconds = ratios(parent, pair, 1);
    for (first, first_ratio) in ratios(parent, pair, 0) {
        for &(second, second_ratio) in seconds.iter().filter(|(second, _)| !identical || *second >= first) {
            let [a, b] = [first, second].map(|vertex| &parent.point.vertices()[vertex].daughters);
            let state = sorted(a.iter().chain(b).copied());
            let orders = if identical && first != second { 2.0 } else { 1.0 };
            let square = (chain * first_ratio * second_ratio).scale(orders);
            let symmetries = permutations(a) * permutations(b) * if first == second { 2.0 } else { 1.0 };
            let diagrams = permutations(&state) / symmetries;

            let zero = T::zero();
            let flow = flows.entry(state).or_insert(Flow { squares: zero, roots: zero, overlap, with_others: zero });
            flow.squares = flow.squares + square;
            flow.roots = flow.roots + square.scale(diagrams).sqrt();
            flow.overlap = flow.overlap.max(overlap);
        }
    }
}

/// Adds the doubt about a three-body state's corrections to the final states of the daughter that is on shell in it.
fn add_triple<T: Number>(parent: &Parent<'_, T>, triple: &Triple<T>, flows: &mut BTreeMap<State, Flow<T>>) {
    let daughters = &triple.state.daughters;
    for &(place, correction) in triple.shares.pairs.iter().filter(|(place, _)| parent.pairs[*place].both_unstable()) {
        let pair = &parent.pairs[place];
        let at_threshold = OFF_POLE.at(pair.gap.abs(), pair.summed_widths()).complement().scale(AT_THRESHOLD);
        let doubt = correction.value.abs() * at_threshold.max(overlap(parent, pair));
        let on_shell =
            (0..2).find_map(|side| Some((side, daughters.iter().position(|own| *own == pair.daughters[side])?)));
        let Some((side, at)) = on_shell else { continue };
        for (decay, ratio) in ratios(parent, pair, side) {
            let others = daughters[..at].iter().chain(&daughters[at + 1..]);
            if let Some(flow) = flows.get_mut(&sorted(others.chain(&parent.point.vertices()[decay].daughters).copied()))
            {
                flow.with_others = flow.with_others + doubt * ratio;
            }
        }
    }
}

/// The largest share of a pair's squares that its interference with another pairing can be.
fn overlap<T: Number>(parent: &Parent<'_, T>, pair: &Pair<T>) -> T {
    let point = parent.point;
    let room_beside = |side: usize| {
        let others = point.open_decays(pair.daughters[1 - side]).map(|(decay, _)| &point.vertices()[decay].daughters);
        let lightest = others.map(|products| point.total_mass(products)).reduce(Number::min).unwrap_or(T::zero());
        parent.mass() - point.mass(pair.daughters[side]) - lightest
    };
    let room = room_beside(0).max(room_beside(1));
    let of_line = |side: usize| {
        let blur = pair.widths[side].scale(OVERLAP);
        blur / room.min(point.mass(pair.daughters[side])).max(blur)
    };
    // Above the threshold both lines resonate, and another pairing rarely does at the same time.
    let single_resonance = pair.summed_widths() / (pair.summed_widths() + pair.gap.at_least(0.0));
    (of_line(0).max(of_line(1)) * single_resonance).max(pair.off_peak)
}

/// The ways to exchange identical particles.
fn permutations(state: &State) -> f64 {
    (0..state.len()).map(|place| state[..=place].iter().filter(|own| **own == state[place]).count() as f64).product()
}
