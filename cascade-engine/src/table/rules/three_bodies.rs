//! The final states of three particles.

use std::collections::BTreeMap;
use std::sync::Arc;

use smallvec::SmallVec;

use super::chains;
use super::fade::cases;
use super::integrals::Integrals;
use super::parent::{Parent, Purpose, Standing};
use super::sharing::{Role, Shares, Sharing};
use crate::error::Error;
use crate::table::catalogue::{Diagram, FinalState, PARENT, State};
use crate::table::estimate;
use crate::table::number::{Amount, Number};

/// A line's width leaves out the final states that are estimated below this share of it.
const SMALL_IN_A_LINE: f64 = 1e-3;

pub struct Triple<T> {
    pub state: Arc<FinalState>,
    pub shares: Shares<T>,
}

/// The open final states that have a diagram which counts. `leading` is about the total of the pairs.
pub fn all<T: Number>(parent: &Parent<'_, T>, leading: T) -> Result<Vec<Triple<T>>, Error> {
    let mut candidates: Vec<(State, f64)> = candidates(parent).into_iter().collect();
    candidates.sort_by(|a, b| b.1.total_cmp(&a.1));
    // All are found before any is compiled, so that a table past the limit is refused at once.
    let significant = candidates.iter().filter(|(_, size)| *size > SMALL_IN_A_LINE * leading.value());
    let states = significant.map(|(state, _)| parent.final_state(state)).collect::<Result<Vec<_>, _>>()?;
    states.into_iter().map(|state| Ok(Triple { shares: shares(parent, &state, leading)?, state })).collect()
}

/// Each with its estimated size, which for a table is infinite: it lists them all.
fn candidates<T: Number>(parent: &Parent<'_, T>) -> BTreeMap<State, f64> {
    let mut candidates = BTreeMap::new();
    let mut add = |diagram: &Diagram| {
        let state = diagram.final_state();
        if state.len() == 3 {
            *candidates.entry(state).or_default() += match parent.purpose {
                Purpose::Table(_) => f64::INFINITY,
                Purpose::LineWidth => estimate::square(parent.point, diagram).value(),
            };
        }
    };
    for start in parent.first_vertices(3) {
        add(&start);
        start.finals().for_each(|line| parent.each_split(&start, line, 3, &mut add));
    }
    candidates
}

fn shares<T: Number>(parent: &Parent<'_, T>, state: &FinalState, leading: T) -> Result<Shares<T>, Error> {
    let pairs = parent.pairs_of(state);
    let weights: SmallVec<[T; 16]> = pairs.iter().flat_map(|place| parent.pairs[*place].weights()).collect();
    let integrals = &Integrals::new(parent.point, state, 1.0);
    let mut shares = Shares::none();
    for (weight, case) in cases(&weights) {
        let standing = |place: usize| Standing::in_case(&case, &pairs, place);
        let roles: SmallVec<[Role; 16]> =
            state.diagrams.iter().map(|diagram| role(parent, diagram, standing)).collect();
        let sharing = Sharing { parent, integrals, roles: &roles, in_triples: Amount::zero(), leading };
        shares.add(sharing.shares()?, weight);
    }
    Ok(shares)
}

fn role<T: Number>(parent: &Parent<'_, T>, diagram: &Diagram, standing: impl Fn(usize) -> Standing) -> Role {
    if diagram.repeats_a_particle() {
        return Role::Covered;
    }
    let Some(place) = parent.first_pair(diagram) else { return Role::Channel };
    let pair = &parent.pairs[place];
    let in_chain = || diagram.children(PARENT).any(|line| chains::holds(parent, diagram, line));
    match standing(place) {
        Standing::FarAbove => Role::OnShell(place),
        Standing::Near if pair.both_unstable() && in_chain() => Role::Chain(place),
        Standing::Near if pair.both_unstable() || pair.is_open() => Role::Pair(place),
        Standing::Near | Standing::FarBelow => Role::Channel,
    }
}
