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
pub fn candidates<T: Number>(parent: &Parent<'_, T>, total: f64) -> Result<BTreeMap<State, f64>, Error> {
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

#[derive(Default)]
struct Found {
    change: f64,
    visits: usize,
}

struct Search<'a, T> {
    parent: &'a Parent<'a, T>,
    total: f64,
    found: BTreeMap<State, Found>,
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
            if self.refused.is_none() && self.missed_by(&state, diagram.particle(line)) > 0.0 {
                parent.each_split(diagram, line, 4, &mut |longer| self.grow(longer));
            }
        }
    }

    /// The share of a diagram's square that a three-body state gets wrong, if the diagram goes on from its `daughter`.
    fn missed_by(&self, state: &State, daughter: ParticleId) -> f64 {
        let gap = self.parent.point.gap(self.parent.id, state).value();
        if state.len() != 3 || gap <= 0.0 {
            return 1.0;
        }
        let relative = FINITE_WIDTH_EFFECT * self.parent.point.pair_total(daughter).value() / gap;
        barely_open(self.parent, state, daughter).value() * relative.min(1.0)
    }

    /// The weight with which the pair that a diagram starts with leaves it to four bodies.
    fn left_by_pair(&self, diagram: &Diagram) -> f64 {
        let Some(pair) = self.parent.first_pair(diagram).map(|place| &self.parent.pairs[place]) else { return 1.0 };
        let covering = if pair.both_unstable() || pair.covers_when_near(diagram) { pair.near } else { pair.far_above };
        covering.complement().value()
    }

    fn add(&mut self, diagram: &Diagram, state: State) {
        // The search meets a diagram once for each order of its last two vertices.
        const VISITS: usize = 2;
        let missed = diagram.internal().map(|line| self.missed_by(&diagram.state_before(line), diagram.particle(line)));
        let weight = self.left_by_pair(diagram) * missed.fold(1.0, f64::min);
        if weight == 0.0 {
            return;
        }
        let found = self.found.entry(state.clone()).or_default();
        found.change += weight * estimate::square(self.parent.point, diagram).value();
        found.visits += 1;
        if found.visits > VISITS * limits::DIAGRAMS && found.change > SMALL * self.total {
            self.refused = Some(state);
        }
    }
}
