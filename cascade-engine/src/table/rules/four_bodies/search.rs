//! Finds the final states of four particles that three bodies miss: those that follow from a three-body state that is
//! closed or barely open, and those of contact terms.

use std::collections::BTreeMap;

use cascade_dsl::limits;
use cascade_dsl::model::ParticleId;

use crate::error::Error;
use crate::table::catalogue::{Diagram, LineId, State};
use crate::table::estimate;
use crate::table::number::Number;
use crate::table::rules::fade::ON_SHELL;
use crate::table::rules::parent::Parent;

/// A final state is left out if it is estimated to change the total by less than this.
pub const SMALL: f64 = 1e-4;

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
        let weight = parent.first_pair(&start).map(|place| &parent.pairs[place]).map_or(1.0, |pair| {
            if pair.both_unstable() { pair.near.complement().value() } else { pair.far_above.complement().value() }
        });
        if weight > 0.0 {
            search.grow(&start, weight);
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
    fn grow(&mut self, diagram: &Diagram, weight: f64) {
        let parent = self.parent;
        let state = diagram.final_state();
        if state.len() == 4 {
            return self.add(diagram, state, weight);
        }
        for line in diagram.finals() {
            let effect = if state.len() == 3 { self.effect_of_splitting(&state, diagram, line) } else { 1.0 };
            if effect > 0.0 && self.refused.is_none() {
                parent.each_split(diagram, line, 4, &mut |longer| self.grow(longer, weight * effect));
            }
        }
    }

    /// The share of the four-body width that a three-body state gets wrong.
    fn effect_of_splitting(&self, triple: &State, diagram: &Diagram, line: LineId) -> f64 {
        let gap = self.parent.point.gap(self.parent.id, triple).value();
        if gap <= 0.0 {
            return 1.0;
        }
        let daughter = diagram.particle(line);
        let relative = FINITE_WIDTH_EFFECT * self.parent.point.pair_total(daughter).value() / gap;
        barely_open(self.parent, triple, daughter).value() * relative.min(1.0)
    }

    fn add(&mut self, diagram: &Diagram, state: State, weight: f64) {
        // The search meets a diagram once for each order of its last two vertices.
        const VISITS: usize = 2;
        let found = self.found.entry(state.clone()).or_default();
        found.change += weight * estimate::square(self.parent.point, diagram).value();
        found.visits += 1;
        if found.visits > VISITS * limits::DIAGRAMS && found.change > SMALL * self.total {
            self.refused = Some(state);
        }
    }
}
