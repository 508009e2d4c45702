//! Counts each polarised state once, where several daughters of a step could be the polarised one.
//!
//! The parts of a particle must add up to the whole. So `Z{0} Z` is the mean over which Z is meant, and `l{L} l` likewise.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{Class, ClassId};
use crate::algebra::permutations;
use crate::model::Model;

/// A daughter without its own polarisation, and whether it has one.
type Marked = (ClassId, bool);

/// The ways to choose which of the equal daughters are the polarised ones.
fn choices(marked: &[Marked]) -> usize {
    let orders = permutations(marked.len() as u8).into_iter();
    let keeps_daughters =
        |order: &Vec<u8>| order.iter().zip(marked).all(|(place, own)| marked[usize::from(*place)].0 == own.0);
    let marks = |order: Vec<u8>| order.iter().map(|place| marked[usize::from(*place)].1).collect::<Vec<_>>();
    orders.filter(keeps_daughters).map(marks).collect::<BTreeSet<_>>().len()
}

/// The share of each of a step's `combinations` of daughters in its mean.
fn shares(combinations: &BTreeSet<Vec<ClassId>>, classes: &[Class]) -> Vec<(Vec<ClassId>, f64)> {
    let marked = |daughters: &[ClassId]| {
        let mut marked: Vec<Marked> =
            daughters.iter().map(|own| (classes[*own].plain, classes[*own].polarisation.is_some())).collect();
        marked.sort_unstable();
        marked
    };
    let plain = |marked: &[Marked]| marked.iter().map(|own| own.0).collect::<Vec<_>>();
    let mut counts = BTreeMap::<Vec<ClassId>, usize>::new();
    for pattern in combinations.iter().map(|own| marked(own)).collect::<BTreeSet<_>>() {
        *counts.entry(plain(&pattern)).or_default() += choices(&pattern);
    }
    let share = |daughters: &Vec<ClassId>| (daughters.clone(), 1.0 / counts[&plain(&marked(daughters))] as f64);
    combinations.iter().map(share).collect()
}

/// Adds those of one step to the shares that are `known`. The same daughters have one share in all steps.
pub(super) fn add_shares(
    known: &mut BTreeMap<Vec<ClassId>, f64>,
    combinations: &BTreeSet<Vec<ClassId>>,
    classes: &[Class],
) -> Result<(), String> {
    let differs = |(daughters, share)| *known.entry(daughters).or_insert(share) != share;
    match shares(combinations, classes).into_iter().any(differs) {
        true => Err("another step has these daughters too, with another choice of the polarised one; write both alike"
            .to_owned()),
        false => Ok(()),
    }
}

/// Finds the daughters whose polarisations no such mean can sort out.
pub(super) struct Overlaps<'a> {
    model: &'a Model,
    classes: &'a [Class],
    known: HashMap<[ClassId; 2], bool>,
}

impl<'a> Overlaps<'a> {
    pub fn new(model: &'a Model, classes: &'a [Class]) -> Self {
        Overlaps { model, classes, known: HashMap::new() }
    }

    /// Refuses a step if two of its daughters, which may be these classes, would count a state twice.
    pub fn check(&mut self, choices: &[&[ClassId]]) -> Result<(), String> {
        let later = |place: usize| choices[place + 1..].iter().flat_map(|own| own.iter().copied());
        for (place, own) in choices.iter().enumerate() {
            for (a, b) in own.iter().flat_map(|a| later(place).map(move |b| (*a, b))) {
                let (first, second) = (&self.classes[a], &self.classes[b]);
                let is_mean = first.plain == second.plain && first.polarisation.and(second.polarisation).is_none();
                if a != b && !is_mean && self.overlap(a, b) {
                    return Err(format!(
                        "two `{}` of this step can be in the same state, which would count twice; polarise them, and \
                         what they decay to, either alike or in ways that exclude each other",
                        self.model.spelling(first.particle)
                    ));
                }
            }
        }
        Ok(())
    }

    /// Whether two classes have a state in common.
    fn overlap(&mut self, a: ClassId, b: ClassId) -> bool {
        let (first, second) = (&self.classes[a], &self.classes[b]);
        let spin = self.model.particles[first.particle].spin;
        let excludes = first.polarisation.zip(second.polarisation).is_some_and(|(a, b)| !a.0.overlaps(b.0, spin));
        if (first.particle, first.off_shell) != (second.particle, second.off_shell) || excludes {
            return false;
        }
        if first.plain == second.plain {
            return true;
        }
        if !self.known.contains_key(&[a, b]) {
            let found = first.channels.iter().any(|own| second.channels.iter().any(|other| self.matches(own, other)));
            self.known.insert([a, b], found);
        }
        self.known[&[a, b]]
    }

    fn matches(&mut self, own: &[ClassId], other: &[ClassId]) -> bool {
        let mut fits = |order: &Vec<u8>| own.iter().zip(order).all(|(a, b)| self.overlap(*a, other[usize::from(*b)]));
        own.len() == other.len() && permutations(own.len() as u8).iter().any(&mut fits)
    }
}
