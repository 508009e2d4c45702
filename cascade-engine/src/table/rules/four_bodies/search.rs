//! Finds the final states of four particles that three bodies miss: those that follow from a three-body state that is
//! closed or barely open, and those of contact terms.

use std::collections::BTreeMap;

use cascade_dsl::limits;
use cascade_dsl::model::ParticleId;

use crate::error::Error;
use crate::table::catalogue::{Diagram, State};
use crate::table::estimate;
use crate::table::number::Number;
use crate::table::rules::fade::ON_SHELL;
use crate::table::rules::parent::Parent;

/// A final state is left out if it is estimated to change the total by less than this.
pub const SMALL: f64 = 1e-3;

/// Taking a daughter of an open three-body state off shell changes that by at most about this many of its widths, over
/// the gap.
const FINITE_WIDTH_EFFECT: f64 = 4.0;

/// The weight with which a daughter of an open three-body state goes off shell.
pub fn barely_open<T: Number>(parent: &Parent<'_, T>, triple: &State, daughter: ParticleId) -> T {
    ON_SHELL.at(parent.point.gap(parent.id, triple), parent.point.pair_total(daughter)).complement()
}

/// Each final state, with the estimated change that it makes to `total`.
pub fn candidates<T: Number>(parent: &Parent<'_, T>, total: f64) -> Result<BTreeMap<State, T>, Error> {
    let mut search = Search { parent, total, found: BTreeMap::new(), refused: None };
    for start in parent.first_vertices(4) {
        let pair = parent.first_pair(&start).map(|place| &parent.pairs[place]);
        if !pair.is_some_and(|pair| pair.both_unstable() && pair.near.value() == 1.0) {
            search.grow(&start);
        }
    }
    match search.refused {
        Some(state) => Err(parent.too_many_diagrams(&state)),
        None => Ok(search.found.into_iter().map(|(state, found)| (state, found.change)).collect()),
    }
}

struct Found<T> {
    change: T,
    visits: usize,
}

struct Search<'a, T> {
    parent: &'a Parent<'a, T>,
    total: f64,
    found: BTreeMap<State, Found<T>>,
    /// A final state that matters, and is past the limit on diagrams.
    refused: Option<State>,
}

impl<T: Number> Search<'_, T> {
    fn grow(&mut self, diagram: &Diagram) {
        let parent = self.parent;
        let state = diagram.final_state();
        if state.len() == 4 {
            return self.add(diagram, state);
        }
        for line in diagram.finals() {
            if self.refused.is_none() && self.missed_by(&state, diagram.particle(line)).is_positive() {
                parent.each_split(diagram, line, 4, &mut |longer| self.grow(longer));
            }
        }
    }

    /// The share of a diagram's square that a three-body state gets wrong, if the diagram goes on from its `daughter`.
    fn missed_by(&self, state: &State, daughter: ParticleId) -> T {
        let gap = self.parent.point.gap(self.parent.id, state);
        if state.len() != 3 || !gap.is_positive() {
            return T::one();
        }
        let relative = self.parent.point.pair_total(daughter).scale(FINITE_WIDTH_EFFECT) / gap;
        barely_open(self.parent, state, daughter) * relative.min(T::one())
    }

    /// The weight with which the pair that a diagram starts with leaves it to four bodies.
    fn left_by_pair(&self, diagram: &Diagram) -> T {
        let Some(pair) = self.parent.first_pair(diagram).map(|place| &self.parent.pairs[place]) else {
            return T::one();
        };
        let covering = if pair.both_unstable() || pair.covers_when_near(diagram) { pair.near } else { pair.far_above };
        covering.complement()
    }

    fn add(&mut self, diagram: &Diagram, state: State) {
        // The search meets a diagram once for each order of its last two vertices.
        const VISITS: usize = 2;
        let missed = diagram.internal().map(|line| self.missed_by(&diagram.state_before(line), diagram.particle(line)));
        let weight = self.left_by_pair(diagram) * missed.fold(T::one(), Number::min);
        if !weight.is_positive() {
            return;
        }
        let found = self.found.entry(state.clone()).or_insert(Found { change: T::zero(), visits: 0 });
        found.change = found.change + weight * estimate::square(self.parent.point, diagram);
        found.visits += 1;
        if found.visits > VISITS * limits::DIAGRAMS && found.change.value() > SMALL * self.total {
            self.refused = Some(state);
        }
    }
}
