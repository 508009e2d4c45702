//! The distinct concrete trees of a pattern, kept as sums inside lines so that their number never shows.
//!
//! Subtrees that fit exactly the same slots form a class. Classes do not overlap, so every tree is counted once however
//! the labels overlap, and a class that appears n times at a vertex takes a plain 1/n!.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::missing::missing_vertex;
use super::pattern::Slot;
use super::polarised::{self, Overlaps};
use super::{Pattern, Subtree, diagrams};
use crate::diagnostic::{Result, Span};
use crate::expression::NodeId;
use crate::limits;
use crate::loops::Loops;
use crate::model::{Model, ParticleId};
use crate::polarisation::Polarisation;

pub(crate) type ClassId = usize;

/// The width in the propagator of a line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LineWidth {
    #[default]
    OfParticle,
    /// What its step has put in the place of that, as the [`key`](crate::expression::Value::key) of a value.
    Replaced(u64, NodeId),
}

/// A set of subtrees that start with the same particle.
#[derive(Clone, Debug)]
pub(crate) struct Class {
    pub particle: ParticleId,
    pub off_shell: bool,
    /// The daughters of each channel, sorted; no channel for a final particle.
    pub channels: Vec<Vec<ClassId>>,
    pub width: LineWidth,
    /// A step that it comes from.
    pub span: Span,
    pub polarisation: Option<(Polarisation, Span)>,
    /// The first class that differs from it in nothing but that.
    pub plain: ClassId,
}

#[derive(Debug, Default)]
pub(crate) struct Forest {
    pub classes: Vec<Class>,
    pub parent: ClassId,
    /// The internal lines to leave out.
    pub without: Vec<ParticleId>,
    /// The diagrams of the only step, if they were picked beforehand.
    pub picked: Option<Vec<Arc<Subtree>>>,
    /// For the daughters of a channel, its weight in a mean over polarised ones.
    shares: BTreeMap<Vec<ClassId>, f64>,
    planted: BTreeMap<(Channel, LineWidth), ClassId>,
}

/// A particle, whether it is off shell, and its daughters.
type Channel = (ParticleId, bool, Vec<ClassId>);

impl Forest {
    pub fn new(pattern: &Pattern, model: &Model) -> Result<Forest> {
        let mut classes: Vec<Class> = Vec::new();
        let mut fitting: Vec<Vec<ClassId>> = vec![Vec::new(); pattern.slots.len()];
        let (mut count, mut shares) = (0, BTreeMap::new());
        let is_polarised = pattern.slots.iter().any(|slot| slot.polarisation.is_some());
        for height in 0..=pattern.slots[pattern.slots.len() - 1].height {
            let mut slots_of = BTreeMap::<Channel, Vec<usize>>::new();
            for (index, slot) in pattern.slots.iter().enumerate().filter(|(_, slot)| slot.height == height) {
                let choices: Vec<&[ClassId]> =
                    slot.daughters.iter().map(|daughter| fitting[*daughter].as_slice()).collect();
                if choices.iter().fold(slot.particles.len(), |product, choice| product.saturating_mul(choice.len()))
                    > limits::COMBINATIONS
                {
                    let message = format!(
                        "the labels of this step combine in more than {} ways; split the sum",
                        limits::COMBINATIONS
                    );
                    return Err(slot.span.error(message));
                }
                let particles_of =
                    |daughters: &[ClassId]| daughters.iter().map(|class| classes[*class].particle).collect::<Vec<_>>();
                let (combinations, mut found) = (combinations(&choices), false);
                if is_polarised {
                    Overlaps::new(model, &classes).check(&choices).map_err(|message| slot.span.error(message))?;
                    polarised::add_shares(&mut shares, &combinations, &classes)
                        .map_err(|message| slot.span.error(message))?;
                }
                for &particle in
                    slot.particles.iter().filter(|particle| !(slot.off_shell && pattern.without.contains(particle)))
                {
                    for daughters in &combinations {
                        if allows(model, pattern, particle, &particles_of(daughters))
                            .map_err(|message| slot.span.error(message))?
                        {
                            slots_of.entry((particle, slot.off_shell, daughters.clone())).or_default().push(index);
                            found = true;
                        }
                    }
                }
                // Loops only stand in for a step that has no vertex, so a sum over labels stays one of tree-level decays.
                if !found {
                    for (particle, daughters) in through_loops(model, slot, &combinations, &classes)? {
                        slots_of.entry((particle, false, daughters)).or_default().push(index);
                        found = true;
                    }
                }
                if !found {
                    let tried: Vec<_> = combinations.iter().map(|daughters| particles_of(daughters)).collect();
                    return Err(slot.span.error(missing_vertex(model, pattern, slot, &tried)));
                }
                if height > 0 && count + slots_of.len() > limits::CHANNELS {
                    return Err(slot
                        .span
                        .error(format!("the process has more than {} channels; split the sum", limits::CHANNELS)));
                }
            }
            count += if height > 0 { slots_of.len() } else { 0 };

            let mut groups = BTreeMap::<_, Vec<Vec<ClassId>>>::new();
            for ((particle, off_shell, daughters), slots) in slots_of {
                groups.entry((particle, off_shell, slots)).or_default().extend((height > 0).then_some(daughters));
            }
            for ((particle, off_shell, slots), channels) in groups {
                let (plain, span) = (classes.len(), pattern.slots[slots[0]].span);
                let mut of_polarisation = BTreeMap::new();
                for slot in slots {
                    let polarisation = pattern.slots[slot].polarisation;
                    fitting[slot].push(*of_polarisation.entry(polarisation.map(|(own, _)| own)).or_insert_with(|| {
                        let (channels, width) = (channels.clone(), LineWidth::OfParticle);
                        classes.push(Class { particle, off_shell, channels, width, span, polarisation, plain });
                        classes.len() - 1
                    }));
                }
            }
        }
        // The parent is the only slot of its height, and one particle, so its class came last.
        Ok(Forest { parent: classes.len() - 1, classes, without: pattern.without.clone(), shares, ..Forest::default() })
    }

    /// The symmetry factor of a channel: 1/n! for n identical subtrees, times its share in a mean over polarised ones.
    pub fn weight(&self, channel: &[ClassId]) -> f64 {
        let repeats = |place: usize| channel[..=place].iter().filter(|earlier| **earlier == channel[place]).count();
        self.shares.get(channel).unwrap_or(&1.0) / (0..channel.len()).map(repeats).product::<usize>() as f64
    }

    pub fn has_polarised(&self, channel: &[ClassId]) -> bool {
        channel.iter().any(|daughter| self.classes[*daughter].polarisation.is_some())
    }

    /// A vertex whose daughters each have these decays. One without any is on shell.
    pub fn pair(parent: ParticleId, daughters: [(ParticleId, &[&[ParticleId]]); 2]) -> Forest {
        let mut forest = Forest::default();
        let mut lines = daughters.map(|(particle, decays)| {
            let channels: Vec<_> = decays
                .iter()
                .map(|pair| pair.iter().map(|own| forest.class(*own, false, Vec::new())).collect())
                .collect();
            forest.class(particle, !channels.is_empty(), channels)
        });
        lines.sort_unstable();
        forest.parent = forest.class(parent, false, vec![lines.to_vec()]);
        forest
    }

    /// One step, with the given diagrams only.
    pub fn step(parent: ParticleId, daughters: &[ParticleId], diagrams: Vec<Arc<Subtree>>) -> Forest {
        let mut forest = Forest { picked: Some(diagrams), ..Forest::default() };
        let channel = daughters.iter().map(|daughter| forest.class(*daughter, false, Vec::new())).collect();
        forest.parent = forest.class(parent, false, vec![channel]);
        forest
    }

    fn class(&mut self, particle: ParticleId, off_shell: bool, channels: Vec<Vec<ClassId>>) -> ClassId {
        self.classes.iter().position(|class| class.particle == particle && class.channels == channels).unwrap_or_else(
            || {
                self.classes.push(Class {
                    particle,
                    off_shell,
                    channels,
                    width: LineWidth::OfParticle,
                    span: Span::default(),
                    polarisation: None,
                    plain: self.classes.len(),
                });
                self.classes.len() - 1
            },
        )
    }

    /// Adds a diagram as a chain. Returns its class, and the orderings of identical subtrees that the chain divides out.
    pub fn plant(&mut self, diagram: &Subtree, span: Span, width: &dyn Fn(&Subtree) -> LineWidth) -> (ClassId, f64) {
        self.plant_line(diagram, false, span, width)
    }

    fn plant_line(
        &mut self,
        line: &Subtree,
        off_shell: bool,
        span: Span,
        widths: &dyn Fn(&Subtree) -> LineWidth,
    ) -> (ClassId, f64) {
        let (mut daughters, below): (Vec<ClassId>, Vec<f64>) =
            line.children.iter().map(|child| self.plant_line(child, !child.children.is_empty(), span, widths)).unzip();
        let width = if off_shell { widths(line) } else { LineWidth::OfParticle };
        daughters.sort_unstable();
        let orderings = below.iter().product::<f64>()
            * if daughters.len() == 2 && daughters[0] == daughters[1] { 2.0 } else { 1.0 };
        let class = *self.planted.entry(((line.particle, off_shell, daughters.clone()), width)).or_insert_with(|| {
            let channels = Some(daughters).filter(|daughters| !daughters.is_empty()).into_iter().collect();
            let (particle, plain) = (line.particle, self.classes.len());
            self.classes.push(Class { particle, off_shell, channels, width, span, polarisation: None, plain });
            self.classes.len() - 1
        });
        (class, orderings)
    }
}

/// The decays of a slot that go through a loop.
fn through_loops(
    model: &Model,
    slot: &Slot,
    combinations: &BTreeSet<Vec<ClassId>>,
    classes: &[Class],
) -> Result<Vec<(ParticleId, Vec<ClassId>)>> {
    let loops = Loops::new(model);
    let mut found = Vec::new();
    for (parent, daughters) in
        slot.particles.iter().flat_map(|parent| combinations.iter().map(move |own| (*parent, own)))
    {
        let particles: Vec<_> = daughters.iter().map(|class| classes[*class].particle).collect();
        if loops.find(model, parent, &particles).is_none() {
            continue;
        }
        if slot.off_shell || daughters.iter().any(|class| classes[*class].off_shell) {
            return Err(slot
                .span
                .error("this decay goes through a loop, which needs all three particles on shell; take out the `*`"));
        }
        found.push((parent, daughters.clone()));
    }
    Ok(found)
}

fn allows(
    model: &Model,
    pattern: &Pattern,
    parent: ParticleId,
    daughters: &[ParticleId],
) -> std::result::Result<bool, String> {
    Ok(match daughters.len() {
        0 => true,
        2 => model.parents_of(daughters).contains(&parent),
        _ => !diagrams(model, parent, daughters, &pattern.without)?.is_empty(),
    })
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
