//! Adds a decay that goes through a loop to the plan.

use std::rc::Rc;

use super::Assembler;
use crate::diagnostic::Result;
use crate::diagrams::ClassId;
use crate::expression::Value;
use crate::loops::{self, Loops};
use crate::model::{ParticleId, Spin};
use crate::traces::{Rule, gauge};

impl Assembler<'_> {
    /// What takes the place of the model's `rule` for a channel of two daughters: a loop, if that gives the decay and
    /// the model has no vertex for it.
    pub(super) fn rule_or_loop(&mut self, class: ClassId, channel: &[ClassId], rule: Rc<Rule>) -> Result<Rc<Rule>> {
        let model = self.parameters.model;
        let classes = &self.forest.classes;
        let parent = classes[class].particle;
        let daughters: Vec<ParticleId> = channel.iter().map(|daughter| classes[*daughter].particle).collect();
        let is_on_shell = channel.iter().chain([&class]).all(|own| !classes[*own].off_shell);
        let is_vector = |id: &ParticleId| [1, 8].into_iter().any(|colour| gauge::is_neutral_vector(model, *id, colour));
        let is_candidate = model.particles[parent].spin == Spin::Scalar && daughters.iter().all(is_vector);
        if !(is_on_shell && is_candidate && daughters.iter().any(|id| gauge::is_massless(model, *id))) {
            return Ok(rule);
        }
        let all = Loops::new(model);
        let Some(induced) = all.find(model, parent, &daughters) else { return Ok(rule) };
        if induced.has_vertex {
            let strength = rule.strength(&mut self.parameters.graph);
            let vanishes = self.parameters.graph.select(strength, Value::ZERO, Value::ONE);
            self.caution(&induced.vanishing_vertex(model, parent), vanishes);
            return Ok(rule);
        }
        let span = self.forest.classes[class].span;
        let mut amplitude =
            loops::amplitude(&all, parent, induced, &mut self.parameters).map_err(|why| span.error(why))?;
        amplitude.omissions.iter().for_each(|(text, matters)| self.caution(text, *matters));
        self.tracer.correct(&model.legs(parent, &daughters), &mut amplitude.rule, &mut self.parameters);
        self.plan.has_loop = true;
        Ok(Rc::new(amplitude.rule))
    }
}
