//! The distinct concrete trees of a pattern, kept as sums inside lines so that their number never shows.
//!
//! Subtrees that fit exactly the same slots form a class. Classes do not overlap, so every tree is counted once however
//! the labels overlap, and a class that appears n times at a vertex takes a plain 1/n!.

use std::collections::{BTreeMap, BTreeSet};

use super::Pattern;
use super::missing::missing_vertex;
use crate::diagnostic::{Result, Span};
use crate::limits;
use crate::model::{Model, ParticleId};

pub(crate) type ClassId = usize;

/// A set of subtrees that start with the same particle.
#[derive(Clone, Debug)]
pub(crate) struct Class {
    pub particle: ParticleId,
    pub off_shell: bool,
    /// The daughters of each channel, sorted; no channel for a final particle.
    pub channels: Vec<Vec<ClassId>>,
    /// A step that it comes from.
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Forest {
    pub classes: Vec<Class>,
    pub parent: ClassId,
}

/// A particle, whether it is off shell, and its daughters.
type Channel = (ParticleId, bool, Vec<ClassId>);

impl Forest {
    pub fn new(pattern: &Pattern, model: &Model) -> Result<Forest> {
        let mut classes: Vec<Class> = Vec::new();
        let mut fitting: Vec<Vec<ClassId>> = vec![Vec::new(); pattern.slots.len()];
        let mut count = 0;
        for height in 0..=pattern.slots[pattern.slots.len() - 1].height {
            let mut slots_of = BTreeMap::<Channel, Vec<usize>>::new();
            for (index, slot) in pattern.slots.iter().enumerate().filter(|(_, slot)| slot.height == height) {
                let choices: Vec<&[ClassId]> = slot.daughters.iter().map(|daughter| fitting[*daughter].as_slice()).collect();
                if choices.iter().fold(slot.particles.len(), |product, choice| product.saturating_mul(choice.len())) > limits::COMBINATIONS {
                    let message = format!("the labels of this step combine in more than {} ways; split the sum", limits::COMBINATIONS);
                    return Err(slot.span.error(message));
                }
                let particles_of = |daughters: &[ClassId]| daughters.iter().map(|class| classes[*class].particle).collect::<Vec<_>>();
                let (combinations, mut found) = (combinations(&choices), false);
                for &particle in slot.particles.iter().filter(|particle| !(slot.off_shell && pattern.without.contains(particle))) {
                    for daughters in &combinations {
                        if height == 0 || !model.joining(&model.legs(particle, &particles_of(daughters))).is_empty() {
                            slots_of.entry((particle, slot.off_shell, daughters.clone())).or_default().push(index);
                            found = true;
                        }
                    }
                }
                if !found {
                    let tried: Vec<_> = combinations.iter().map(|daughters| particles_of(daughters)).collect();
                    return Err(slot.span.error(missing_vertex(model, pattern, slot, &tried)));
                }
                if height > 0 && count + slots_of.len() > limits::CHANNELS {
                    return Err(slot.span.error(format!("the process has more than {} channels; split the sum", limits::CHANNELS)));
                }
            }
            count += if height > 0 { slots_of.len() } else { 0 };

            let mut groups = BTreeMap::<_, Vec<Vec<ClassId>>>::new();
            for ((particle, off_shell, daughters), slots) in slots_of {
                groups.entry((particle, off_shell, slots)).or_default().extend((height > 0).then_some(daughters));
            }
            for ((particle, off_shell, slots), channels) in groups {
                slots.iter().for_each(|slot| fitting[*slot].push(classes.len()));
                classes.push(Class { particle, off_shell, channels, span: pattern.slots[slots[0]].span });
            }
        }
        // The parent is the only slot of its height, and one particle, so its class came last.
        Ok(Forest { parent: classes.len() - 1, classes })
    }
}

/// The distinct unordered ways to take one from each list.
fn combinations(choices: &[&[ClassId]]) -> BTreeSet<Vec<ClassId>> {
    choices.iter().fold(BTreeSet::from([Vec::new()]), |shorter, choice| {
        let extended = |daughters: &Vec<ClassId>, next: ClassId| {
            let at = daughters.partition_point(|earlier| *earlier < next);
            [&daughters[..at], &[next], &daughters[at..]].concat()
        };
        shorter.iter().flat_map(|daughters| choice.iter().map(|next| extended(daughters, *next))).collect()
    })
}
