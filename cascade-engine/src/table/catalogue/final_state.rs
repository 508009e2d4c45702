//! The diagrams from a parent to three or four daughters, and their sum, which is compiled when it is first needed.

use std::sync::{Arc, OnceLock};

use cascade_dsl::Model;
use cascade_dsl::channels::{self, Subtree, Zeros};
use cascade_dsl::model::ParticleId;

use super::diagram::{Diagram, LineId};
use super::vertices::{State, Vertices, sorted};
use crate::evaluated::Evaluated;

pub struct FinalState {
    pub parent: ParticleId,
    pub daughters: State,
    /// Without those that belong to the radiation of a photon or gluon, whose sum is infinite.
    pub diagrams: Vec<Diagram>,
    trees: Vec<Arc<Subtree>>,
    step: OnceLock<Step>,
}

/// The compiled sum of the diagrams that are supported.
pub struct Step {
    pub process: Option<Evaluated>,
    /// The diagram that each of its switches belongs to.
    pub switches: Vec<usize>,
    /// For each diagram, why it is not supported.
    pub refusals: Vec<Option<String>>,
}

impl FinalState {
    /// There is none if it has more diagrams than the limit.
    pub fn new(
        model: &Model,
        vertices: &Vertices,
        parent: ParticleId,
        daughters: &State,
        is_massless_vector: impl Fn(ParticleId) -> bool,
    ) -> Option<FinalState> {
        let couples = |line, children: &[ParticleId]| vertices.find(line, &sorted(children.iter().copied())).is_some();
        let trees = channels::diagrams(model, parent, daughters, couples)?;
        let mut all: Vec<_> =
            trees.into_iter().filter_map(|tree| Some((Diagram::from_tree(&tree, vertices)?, tree))).collect();

        let any_vector = |diagram: &Diagram, test: fn(&Diagram, LineId) -> bool| {
            diagram.finals().any(|line| is_massless_vector(diagram.particle(line)) && test(diagram, line))
        };
        if all.iter().any(|(diagram, _)| any_vector(diagram, is_radiated)) {
            // Gauge invariance ties the contact terms to the radiation.
            all.retain(|(diagram, _)| !any_vector(diagram, is_radiated) && !any_vector(diagram, leaves_contact));
        }
        let (diagrams, trees) = all.into_iter().unzip();
        Some(FinalState { parent, daughters: daughters.clone(), diagrams, trees, step: OnceLock::new() })
    }

    pub(super) fn step(&self, model: &Model, zeros: &Zeros) -> &Step {
        let compile = |chosen: &[usize]| {
            let trees = chosen.iter().map(|diagram| Arc::clone(&self.trees[*diagram])).collect();
            channels::step(model, zeros, self.parent, &self.daughters, trees)
        };
        self.step.get_or_init(|| {
            let mut switches: Vec<usize> = (0..self.trees.len()).collect();
            let mut refusals = vec![None; switches.len()];
            let compiled = compile(&switches).or_else(|_| {
                refusals = switches.iter().map(|diagram| compile(&[*diagram]).err()).collect();
                switches.retain(|diagram| refusals[*diagram].is_none());
                compile(&switches)
            });
            if let Err(why) = &compiled {
                switches.iter().for_each(|diagram| refusals[*diagram] = Some(why.clone()));
            }
            Step { process: compiled.ok().map(Evaluated::from), switches, refusals }
        })
    }
}

/// Whether a final particle leaves a line that goes on unchanged.
fn is_radiated(diagram: &Diagram, line: LineId) -> bool {
    diagram.source(line).is_some_and(|source| {
        let mut others = diagram.children(source).filter(|other| *other != line);
        others.next().is_some_and(|other| diagram.particle(other) == diagram.particle(source))
            && others.next().is_none()
    })
}

/// Whether a final particle comes from a vertex with more than three legs.
fn leaves_contact(diagram: &Diagram, line: LineId) -> bool {
    diagram.source(line).is_some_and(|source| diagram.children(source).len() > 2)
}
