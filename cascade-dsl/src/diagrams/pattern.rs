//! Binds steps to occurrences: the shape of the tree, with labels still open.

use std::collections::HashMap;

use crate::diagnostic::{Result, Span};
use crate::limits;
use crate::model::{Model, ParticleId};
use crate::polarisation::Polarisation;
use crate::syntax::process::{Occurrence, Process};
use crate::syntax::spelled;

/// What a step's left side must match.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Spelling {
    Particle(ParticleId, bool),
    Label(String, bool),
}

/// A place in the tree.
#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub particles: Vec<ParticleId>,
    pub off_shell: bool,
    pub polarisation: Option<(Polarisation, Span)>,
    /// Earlier slots; none for a final particle.
    pub daughters: Vec<usize>,
    /// The step that decays it, or else the occurrence.
    pub span: Span,
    /// The longest way down to a final particle.
    pub height: usize,
    final_particles: usize,
}

/// The tree that the text describes. The last slot is the parent.
#[derive(Debug)]
pub(crate) struct Pattern {
    pub slots: Vec<Slot>,
    /// The internal lines to leave out.
    pub without: Vec<ParticleId>,
}

struct Binder<'a> {
    process: &'a Process,
    model: &'a Model,
    labels: Vec<(String, Vec<ParticleId>)>,
    /// The step that decays daughter (step, place).
    bound: HashMap<(usize, usize), usize>,
    last: HashMap<Spelling, usize>,
    used: Vec<bool>,
    /// The slots of occurrences left at the end. One that is still being built has none.
    reused: HashMap<(Spelling, Option<Polarisation>), Option<usize>>,
    slots: Vec<Slot>,
}

impl Pattern {
    pub fn new(process: &Process, model: &Model) -> Result<Pattern> {
        let mut labels: Vec<(String, Vec<ParticleId>)> = Vec::new();
        for (name, members) in &process.labels {
            if model.particle(&name.text).is_some() || labels.iter().any(|(label, _)| *label == name.text) {
                return Err(name
                    .span
                    .error(format!("`{}` already names a particle or label; choose another name", name.text)));
            }
            labels.push((name.text.clone(), model.members(members, &labels)?));
        }
        let used = vec![false; process.steps.len()];
        let mut binder = Binder {
            process,
            model,
            labels,
            bound: HashMap::new(),
            last: HashMap::new(),
            used,
            reused: HashMap::new(),
            slots: Vec::new(),
        };
        binder.bind()?;
        let parent = &process.steps[0].parent;
        match binder.spelling(parent)? {
            Spelling::Particle(_, false) => {}
            Spelling::Particle(..) => return Err(parent.span.error("the first parent is on shell; remove its `*`")),
            Spelling::Label(name, _) => {
                let example = model.spelling(binder.particles(parent)?[0]);
                return Err(parent.span.error(format!(
                    "the first parent must be one particle, such as `{example}`, not the label `{name}`"
                )));
            }
        }
        binder.decayed(parent, 0, true)?;
        binder.check_all_used()?;
        let mut without = model.members(&process.without, &binder.labels)?;
        without.extend(without.clone().iter().map(|particle| model.anti(*particle)));
        Ok(Pattern { slots: binder.slots, without })
    }
}

fn written(occurrence: &Occurrence) -> String {
    spelled(&occurrence.name.text) + if occurrence.off_shell { "*" } else { "" }
}

impl Binder<'_> {
    fn particles(&self, occurrence: &Occurrence) -> Result<Vec<ParticleId>> {
        self.model.members(std::slice::from_ref(&occurrence.name), &self.labels)
    }

    fn spelling(&self, occurrence: &Occurrence) -> Result<Spelling> {
        self.particles(occurrence)?;
        let is_label = self.labels.iter().any(|(label, _)| *label == occurrence.name.text);
        Ok(match self.model.as_typed(&occurrence.name.text).filter(|_| !is_label) {
            Some(particle) => Spelling::Particle(particle, occurrence.off_shell),
            None => Spelling::Label(occurrence.name.text.clone(), occurrence.off_shell),
        })
    }

    /// Gives each step the first occurrence of its left side that is still undecayed.
    fn bind(&mut self) -> Result<()> {
        let mut waiting: Vec<(Spelling, (usize, usize))> = Vec::new();
        for (index, step) in self.process.steps.iter().enumerate() {
            let spelling = self.spelling(&step.parent)?;
            if let Some(first) = waiting.iter().position(|(own, _)| *own == spelling) {
                self.bound.insert(waiting.remove(first).1, index);
            }
            self.last.insert(spelling, index);
            for (place, daughter) in step.daughters.iter().enumerate() {
                waiting.push((self.spelling(daughter)?, (index, place)));
            }
        }
        Ok(())
    }

    /// The slot of an occurrence that `step` decays. A step that is reused has lost its bindings.
    fn decayed(&mut self, occurrence: &Occurrence, step: usize, as_written: bool) -> Result<usize> {
        self.used[step] = true;
        let text = &self.process.steps[step];
        let mut daughters = Vec::new();
        for (place, daughter) in text.daughters.iter().enumerate() {
            daughters.push(match self.bound.get(&(step, place)).filter(|_| as_written) {
                Some(&next) => self.decayed(daughter, next, true)?,
                None => self.left_over(daughter)?,
            });
        }
        self.push(occurrence, daughters, text.span)
    }

    fn left_over(&mut self, occurrence: &Occurrence) -> Result<usize> {
        let (spelling, name) = (self.spelling(occurrence)?, written(occurrence));
        let key = (spelling, occurrence.polarisation.map(|(own, _)| own));
        match (self.reused.get(&key), self.last.get(&key.0)) {
            (Some(Some(slot)), _) => Ok(*slot),
            (Some(None), _) => Err(occurrence.span.error(format!(
                "the steps recurse without end: this `{name}` reuses a step that makes another `{name}`. \
                 End with a step that decays `{name}` into something else"
            ))),
            (None, Some(&step)) => {
                self.reused.insert(key.clone(), None);
                let slot = self.decayed(occurrence, step, false)?;
                self.reused.insert(key, Some(slot));
                Ok(slot)
            }
            (None, None) if occurrence.off_shell => Err(occurrence.span.error(format!(
                "the off-shell line `{name}` needs a step of its own: add `, {name} -> …`, or remove the `*` to make it a final particle"
            ))),
            (None, None) => self.push(occurrence, Vec::new(), occurrence.span),
        }
    }

    fn push(&mut self, occurrence: &Occurrence, daughters: Vec<usize>, span: Span) -> Result<usize> {
        let below = || daughters.iter().map(|daughter| &self.slots[*daughter]);
        let final_particles = below().map(|slot| slot.final_particles).sum::<usize>().max(1);
        if daughters.len() > 4 {
            return Err(
                span.error("a step has at most four daughters; write a chain, as in `t -> b W+*, W+* -> e+ ve`")
            );
        }
        if final_particles > limits::FINAL_PARTICLES {
            return Err(span.error(format!(
                "this step leads to more than {} final particles, which is the limit",
                limits::FINAL_PARTICLES
            )));
        }
        let height = below().map(|slot| slot.height + 1).max().unwrap_or(0);
        self.slots.push(Slot {
            particles: self.particles(occurrence)?,
            off_shell: occurrence.off_shell,
            polarisation: occurrence.polarisation,
            daughters,
            span,
            height,
            final_particles,
        });
        Ok(self.slots.len() - 1)
    }

    fn check_all_used(&self) -> Result<()> {
        let Some((step, _)) = self.process.steps.iter().zip(&self.used).find(|(_, used)| !**used) else {
            return Ok(());
        };
        let name = written(&step.parent);
        let particles = self.particles(&step.parent)?;
        let overlaps = |daughter: &&Occurrence| {
            self.particles(daughter).is_ok_and(|own| own.iter().any(|particle| particles.contains(particle)))
        };
        let others = self.process.steps.iter().flat_map(|step| &step.daughters).filter(overlaps).map(written);
        let remedy = match others.min_by_key(|other| *other != name) {
            Some(other) if other == name => {
                format!("every `{name}` has a step already. Remove this one, or sum channels with a label")
            }
            Some(other) => {
                format!("no step makes `{name}`, and `{other}` is a different spelling. Write both the same way")
            }
            None => format!("no step makes `{name}`. Remove it, or add `{name}` to the daughters of an earlier step"),
        };
        Err(step.parent.span.error(format!("nothing uses this step: {remedy}")))
    }
}
