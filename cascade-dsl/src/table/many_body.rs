//! Channels of three and four daughters: the diagrams that no channel with fewer daughters contains.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use cascade_runtime::Width;

use super::Partial;
use super::scene::{Failure, Scene, on_all_cores};
use crate::diagrams::{Forest, Subtree, diagrams};
use crate::model::{ParticleId, Spin};

/// Four-body decays stay below this share of the parent's mass, so they cannot lead where two-body ones reach it.
const FOUR_BODY_CEILING: f64 = 1e-6;
/// Between these distances from its threshold, in widths of its daughter, a three-body channel takes over from the
/// four-body ones that contain it.
const HANDOVER: [f64; 2] = [5.0, 10.0];

/// A four-body channel is left out if it is below this share of the channels with fewer bodies.
const LEADS: f64 = 1e-4;

/// Further than this many widths from its pole, a line hardly feels its width.
const NEAR_POLE: f64 = 10.0;

type State = Vec<ParticleId>;

fn sorted(mut particles: State) -> State {
    particles.sort_unstable();
    particles
}

impl Scene<'_> {
    /// The states that `state` becomes when one of its particles splits in two, each with that particle.
    fn splittings<'s>(&'s self, state: &'s [ParticleId]) -> impl Iterator<Item = (ParticleId, State)> + 's {
        (0..state.len()).flat_map(move |place| {
            let pairs = self.vertices(state[place]).iter().filter(|pair| pair.len() == 2);
            pairs.map(move |pair| (state[place], sorted([&state[..place], &state[place + 1..], pair].concat())))
        })
    }

    /// The width from the diagrams that `keep` accepts; zero if even their squares stay below `floor`.
    fn step(
        &self,
        parent: ParticleId,
        state: &[ParticleId],
        covered: &[State],
        floor: f64,
        keep: impl Fn(&Subtree) -> bool,
    ) -> Result<Width, Failure> {
        let daughters = |line: &Subtree| sorted(line.children.iter().map(|child| child.particle).collect());
        let couples = |diagram: &Rc<Subtree>| {
            diagram
                .vertices()
                .iter()
                .all(|line| self.vertices(line.particle).binary_search(&&daughters(line)[..]).is_ok())
        };
        let all = diagrams(self.model, parent, state, &[]).map_err(Failure::Unsupported)?;
        // What starts as a two-body channel is that channel's cascade or radiation. So is radiation from the parent.
        let (kept, dropped): (Vec<_>, Vec<_>) = all.into_iter().filter(couples).partition(|diagram| {
            !covered.contains(&daughters(diagram))
                && diagram.vertices()[1..]
                    .iter()
                    .all(|line| ![parent, self.model.anti(parent)].contains(&line.particle))
                && keep(diagram)
        });
        // A contact term that gauge invariance ties to radiation goes with it.
        let has_vector = state.iter().any(|daughter| self.model.particles[*daughter].spin == Spin::Vector);
        if kept.is_empty()
            || has_vector && !dropped.is_empty() && kept.iter().all(|diagram| diagram.vertices().len() == 1)
        {
            return Ok(Width::new(0.0, 0.0));
        }
        let square = |diagram: &Rc<Subtree>| {
            self.width(Forest::step(parent, state, vec![Rc::clone(diagram)]), &self.values, state.len())
        };
        if floor > 0.0
            && kept
                .iter()
                .try_fold(0.0, |sum, diagram| Some(sum + square(diagram).ok()?.value).filter(|sum| *sum < floor))
                .is_some()
        {
            return Ok(Width::new(0.0, 0.0));
        }
        // Just below a pair's threshold its line needs the width that the pair will have, or the total would jump there.
        let mut values = self.values.clone();
        for diagram in kept.iter().filter(|diagram| diagram.children.len() == 2) {
            let gap = self.gap(parent, &daughters(diagram));
            for line in
                diagram.vertices()[1..].iter().filter(|line| gap.abs() < NEAR_POLE * self.poles[line.particle].1)
            {
                if let Some(input) = self.replaced_width(line.particle) {
                    values[input] = self.two_body_total(line.particle);
                }
            }
        }
        self.width(Forest::step(parent, state, kept), &values, state.len())
    }

    /// Whether a state is a smaller open one, with a photon or a gluon.
    fn radiates(&self, state: &[ParticleId], smaller: impl Fn(&[ParticleId]) -> bool) -> bool {
        (0..state.len()).any(|place| {
            self.is_massless_vector(state[place]) && smaller(&[&state[..place], &state[place + 1..]].concat())
        })
    }

    pub(super) fn many_body(
        &self,
        parent: ParticleId,
        covered: &[State],
        two_body: f64,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Partial>, String> {
        let (first, is_open) = (self.vertices(parent), |state: &[ParticleId]| self.gap(parent, state) > 0.0);
        let closed_pairs = first
            .iter()
            .filter(|pair| pair.len() == 2 && !pair.contains(&parent) && !covered.iter().any(|own| own == **pair));
        let contacts =
            |count: usize| first.iter().filter(move |state| state.len() == count).map(|state| state.to_vec());
        let mut triples: BTreeSet<State> =
            closed_pairs.flat_map(|pair| self.splittings(pair)).map(|(_, state)| state).chain(contacts(3)).collect();
        triples.retain(|state| !self.radiates(state, |pair| covered.iter().any(|own| own == pair)));
        let open: Vec<&State> = triples.iter().filter(|state| is_open(state)).collect();
        let mut three_body = BTreeMap::new();
        for (state, width) in
            open.iter().zip(on_all_cores(&open, |state| self.step(parent, state, covered, 0.0, |_| true)))
        {
            three_body.extend(self.settle(parent, state, width, warnings)?.map(|width| (*state, width)));
        }

        // Four bodies: a daughter of a three-body channel that is closed, or barely open, goes off shell.
        let (mut quadruples, mut handed_over) = (BTreeMap::<State, f64>::new(), BTreeMap::<&State, f64>::new());
        quadruples.extend(
            contacts(4)
                .filter(|state| is_open(state) && !state.iter().any(|daughter| self.is_massless_vector(*daughter)))
                .map(|state| (state, 1.0)),
        );
        for triple in triples.iter().filter(|_| two_body < FOUR_BODY_CEILING * self.poles[parent].0) {
            for (line, state) in self
                .splittings(triple)
                .filter(|(line, state)| *line != parent && is_open(state) && !state.contains(line))
            {
                let distance = self.gap(parent, triple) / self.poles[line].1.max(f64::MIN_POSITIVE);
                let share = ((HANDOVER[1] - distance) / (HANDOVER[1] - HANDOVER[0])).clamp(0.0, 1.0);
                let resonates = || self.two_body_total(line) > 0.5 * self.poles[line].1;
                if share > 0.0
                    && (!is_open(triple) || resonates())
                    && !state.iter().any(|daughter| self.is_massless_vector(*daughter))
                {
                    quadruples.entry(state).and_modify(|own| *own = own.max(share)).or_insert(share);
                    handed_over.entry(triple).and_modify(|own| *own = own.max(share)).or_insert(share);
                }
            }
        }
        let rest = |state: &State, width: &Width| width.value * (1.0 - handed_over.get(state).copied().unwrap_or(0.0));
        let staying = two_body + three_body.iter().map(|(state, width)| rest(state, width)).sum::<f64>();
        let cut = |diagram: &Subtree, line: &Subtree| {
            let finals = diagram
                .vertices()
                .into_iter()
                .flat_map(|vertex| &vertex.children)
                .filter(|child| child.children.is_empty() && child.daughters & line.daughters == 0);
            sorted(finals.map(|child| child.particle).chain([line.particle]).collect())
        };
        let is_new = |diagram: &Subtree| {
            let mut triples = diagram
                .vertices()
                .into_iter()
                .filter(|line| line.daughters.count_ones() == 2)
                .map(|line| cut(diagram, line));
            triples.all(|triple| !is_open(&triple) || handed_over.contains_key(&triple))
        };
        let quadruples: Vec<(State, f64)> = quadruples.into_iter().collect();
        let scaled = |state: &State, width: Width, share: f64| Partial {
            daughters: state.clone(),
            off_shell: false,
            width: Width::new(share * width.value, share * width.error),
        };
        let mut partials: Vec<Partial> = three_body
            .iter()
            .map(|(state, width)| scaled(state, *width, 1.0 - handed_over.get(state).copied().unwrap_or(0.0)))
            .collect();
        for ((state, share), width) in quadruples
            .iter()
            .zip(on_all_cores(&quadruples, |(state, _)| self.step(parent, state, covered, LEADS * staying, is_new)))
        {
            partials.extend(self.settle(parent, state, width, warnings)?.map(|width| scaled(state, width, *share)));
        }
        Ok(partials)
    }
}
