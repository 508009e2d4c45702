//! Every tree diagram from a parent to three or four daughters.

use std::sync::Arc;

use crate::kinematics::Attached;
use crate::limits;
use crate::model::{Model, ParticleId};

/// A line, and all that it leads to.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Subtree {
    /// The line's particle.
    pub particle: ParticleId,
    /// A bit for each final particle below it.
    pub daughters: u8,
    /// None for a final particle.
    pub children: Vec<Arc<Subtree>>,
}

impl Subtree {
    /// This line and those below it that end in a vertex, each before its children.
    pub(crate) fn vertices(&self) -> Vec<&Subtree> {
        let below = self.children.iter().flat_map(|child| child.vertices());
        (!self.children.is_empty()).then_some(self).into_iter().chain(below).collect()
    }

    /// The incoming legs of the vertex that it ends in.
    pub(crate) fn legs(&self, model: &Model) -> Vec<ParticleId> {
        model.legs(self.particle, &self.children.iter().map(|child| child.particle).collect::<Vec<_>>())
    }

    /// The same legs, with their momenta.
    pub(crate) fn attached(&self) -> Vec<Attached> {
        let lines = [self].into_iter().chain(self.children.iter().map(|child| &**child));
        Attached::at_vertex(lines.map(|line| (line.particle, line.daughters)))
    }

    /// As steps, with each final particle's number.
    pub(crate) fn text(&self, model: &Model) -> String {
        let name = |line: &Subtree| match line.children.len() {
            0 => format!("{}({})", model.spelling(line.particle), line.daughters.ilog2() + 1),
            _ => model.spelling(line.particle) + if line == self { "" } else { "*" },
        };
        let step = |line: &Subtree| {
            format!("{} -> {}", name(line), line.children.iter().map(|child| name(child)).collect::<Vec<_>>().join(" "))
        };
        self.vertices().into_iter().map(step).collect::<Vec<_>>().join(", ")
    }
}

/// The ways to split a set of bits into blocks.
fn partitions(set: u8) -> Vec<Vec<u8>> {
    if set == 0 {
        return vec![Vec::new()];
    }
    let lowest = 1 << set.trailing_zeros();
    let blocks = (1..=set).filter(|block| block & !set == 0 && block & lowest != 0);
    blocks
        .flat_map(|block| partitions(set ^ block).into_iter().map(move |rest| [&[block], &rest[..]].concat()))
        .collect()
}

/// The diagrams, with the daughters told apart by their places.
pub(crate) fn diagrams(
    model: &Model,
    parent: ParticleId,
    daughters: &[ParticleId],
    without: &[ParticleId],
) -> Result<Vec<Arc<Subtree>>, String> {
    diagrams_among(model, parent, daughters, |particle, _, internal| !(internal && without.contains(&particle)))
}

/// The diagrams whose vertices `accepts` all accepts, given a vertex's line, its children and whether it is internal.
pub(crate) fn diagrams_among(
    model: &Model,
    parent: ParticleId,
    daughters: &[ParticleId],
    accepts: impl Fn(ParticleId, &[ParticleId], bool) -> bool,
) -> Result<Vec<Arc<Subtree>>, String> {
    let all = (1u8 << daughters.len()) - 1;
    let mut subtrees: Vec<Vec<Arc<Subtree>>> = vec![Vec::new(); all as usize + 1];
    for set in 1..=all {
        let mut found = Vec::new();
        if set.is_power_of_two() {
            found.push(Arc::new(Subtree {
                particle: daughters[set.ilog2() as usize],
                daughters: set,
                children: Vec::new(),
            }));
        }
        for blocks in partitions(set).into_iter().filter(|blocks| blocks.len() > 1) {
            let choices = blocks.iter().fold(vec![Vec::new()], |shorter: Vec<Vec<Arc<Subtree>>>, block| {
                shorter
                    .iter()
                    .flat_map(|children| {
                        subtrees[*block as usize]
                            .iter()
                            .map(move |next| [&children[..], std::slice::from_ref(next)].concat())
                    })
                    .collect()
            });
            for children in choices {
                let particles: Vec<_> = children.iter().map(|child| child.particle).collect();
                let candidates =
                    model.parents_of(&particles).iter().filter(|particle| set != all || **particle == parent);
                let allowed = candidates.filter(|particle| accepts(**particle, &particles, set != all));
                found.extend(allowed.map(|particle| {
                    Arc::new(Subtree { particle: *particle, daughters: set, children: children.clone() })
                }));
            }
            if found.len() > limits::DIAGRAMS {
                return Err(format!(
                    "this step has more than {} diagrams; leave some lines out with `without`",
                    limits::DIAGRAMS
                ));
            }
        }
        subtrees[set as usize] = found;
    }
    Ok(subtrees.pop().unwrap_or_default())
}
