//! One final state of four particles: which of its diagrams count, and what it takes over from three-body states.

use std::sync::Arc;

use cascade_dsl::model::ParticleId;
use smallvec::SmallVec;

use super::search::barely_open;
use crate::error::Error;
use crate::table::catalogue::{Diagram, FinalState, LineId, PARENT, State, VertexId};
use crate::table::number::{Amount, Number};
use crate::table::rules::chains;
use crate::table::rules::fade::{Case, cases};
use crate::table::rules::integrals::Integrals;
use crate::table::rules::parent::{Parent, Standing};
use crate::table::rules::sharing::{Role, Shares, Sharing};
use crate::table::rules::three_bodies::Triple;

/// An open three-body state, and the decay of one of its daughters that leads to the final state.
#[derive(PartialEq)]
struct Cut {
    triple: State,
    daughter: ParticleId,
    decay: VertexId,
}

/// Why a final state is computed.
#[derive(Clone, Copy)]
pub struct Reasons<T> {
    /// Whether three bodies miss enough of it.
    pub missed: bool,
    /// The weight with which the chains to it are not trusted.
    pub doubted: T,
}

pub struct Quadruple<T> {
    pub state: Arc<FinalState>,
    pub shares: Shares<T>,
    /// The three-body states that it replaces in part, by their places, each with that part.
    pub replaced: Vec<(usize, T)>,
}

pub struct Setting<'a, T> {
    pub parent: &'a Parent<'a, T>,
    pub triples: &'a [Triple<T>],
    pub leading: T,
    pub integrals: &'a Integrals<'a, T>,
}

impl<T: Number> Setting<'_, T> {
    pub fn quadruple(&self, state: Arc<FinalState>, reasons: Reasons<T>) -> Result<Quadruple<T>, Error> {
        let cuts = self.cuts(&state);
        let mut weights: Vec<T> = cuts.iter().map(|cut| barely_open(self.parent, &cut.triple, cut.daughter)).collect();
        weights.push(reasons.doubted);
        let mut quadruple = Quadruple { state, shares: Shares::none(), replaced: Vec::new() };
        for (weight, mut off_shell) in cases(&weights) {
            let doubted = off_shell.pop() == Some(true);
            if doubted {
                cuts.iter()
                    .zip(&mut off_shell)
                    .for_each(|(cut, own)| *own |= self.is_cut_of_a_chain(&quadruple.state, cut));
            }
            if doubted || reasons.missed {
                self.add_case(&mut quadruple, &cuts, &off_shell, weight)?;
            }
        }
        Ok(quadruple)
    }

    /// Adds the case in which the daughters of some cuts are `off_shell`.
    fn add_case(&self, quadruple: &mut Quadruple<T>, cuts: &[Cut], off_shell: &Case, weight: T) -> Result<(), Error> {
        let parent = self.parent;
        let mut in_triples = Amount::zero();
        for (cut, off_shell) in cuts.iter().zip(off_shell) {
            let Some(place) = self.triples.iter().position(|triple| triple.state.daughters == cut.triple) else {
                continue;
            };
            match off_shell {
                true => quadruple.replaced.push((place, weight * self.branching_ratio(cut))),
                false => in_triples += self.triples[place].shares.capped.times(self.branching_ratio(cut)),
            }
        }
        let stays_whole = |cut: Cut| cuts.iter().zip(off_shell).any(|(own, off_shell)| *own == cut && !off_shell);
        let state = &*quadruple.state;
        let pairs = parent.pairs_of(state);
        let weights: Vec<T> = pairs.iter().flat_map(|place| parent.pairs[*place].weights()).collect();
        for (inner_weight, case) in cases(&weights) {
            let role = |diagram: &Diagram| match self.role(diagram, |place| Standing::in_case(&case, &pairs, place)) {
                Role::OnShell(place) => Role::OnShell(place),
                _ if self.cuts_of(diagram).any(stays_whole) => Role::Covered,
                role => role,
            };
            let roles: SmallVec<[Role; 32]> = state.diagrams.iter().map(role).collect();
            let sharing =
                Sharing { parent, integrals: self.integrals, roles: &roles, in_triples, leading: self.leading };
            quadruple.shares.add(sharing.shares()?, weight * inner_weight);
        }
        Ok(())
    }

    /// The role of a diagram that no three-body state covers.
    fn role(&self, diagram: &Diagram, standing: impl Fn(usize) -> Standing) -> Role {
        if diagram.repeats_a_particle() {
            return Role::Covered;
        }
        let Some(place) = self.parent.first_pair(diagram) else { return Role::Channel };
        let pair = &self.parent.pairs[place];
        match standing(place) {
            Standing::FarAbove => Role::OnShell(place),
            Standing::FarBelow => Role::Channel,
            Standing::Near if pair.covers_when_near(diagram) => Role::Covered,
            Standing::Near if pair.both_unstable() && self.is_chain(diagram) => Role::Chain(place),
            Standing::Near if pair.both_unstable() || pair.is_open() => Role::Pair(place),
            Standing::Near => Role::Channel,
        }
    }

    fn is_chain(&self, diagram: &Diagram) -> bool {
        diagram.children(PARENT).all(|line| chains::holds(self.parent, diagram, line))
    }

    fn is_cut_of_a_chain(&self, state: &FinalState, cut: &Cut) -> bool {
        let mut chains = state.diagrams.iter().filter(|diagram| self.is_chain(diagram));
        chains.any(|diagram| self.cuts_of(diagram).any(|own| own == *cut))
    }

    fn cuts(&self, state: &FinalState) -> Vec<Cut> {
        let mut cuts = Vec::new();
        for cut in state.diagrams.iter().filter(|own| !own.repeats_a_particle()).flat_map(|own| self.cuts_of(own)) {
            if !cuts.contains(&cut) {
                cuts.push(cut);
            }
        }
        cuts
    }

    fn cuts_of(&self, diagram: &Diagram) -> impl Iterator<Item = Cut> {
        let cut = |line: LineId| {
            Some(Cut {
                triple: diagram.state_before(line),
                daughter: diagram.particle(line),
                decay: diagram.vertex(line)?,
            })
        };
        let is_open_triple =
            |cut: &Cut| cut.triple.len() == 3 && self.parent.point.gap(self.parent.id, &cut.triple).is_positive();
        diagram.internal().filter_map(cut).filter(is_open_triple)
    }

    /// The share of a three-body state that goes through a cut.
    fn branching_ratio(&self, cut: &Cut) -> T {
        let partial = self.parent.point.on_shell(cut.decay).map_or(T::zero(), |width| width.value);
        let copies = cut.triple.iter().filter(|particle| **particle == cut.daughter).count();
        if partial.is_positive() {
            partial.scale(copies as f64) / self.parent.computed_width(cut.daughter)
        } else {
            T::zero()
        }
    }
}
