//! Does the spin sums of a channel with two daughters.

use cascade_runtime::plan::Vertex;

use super::spins::Source;
use super::{Assembler, Product, Traced, watches};
use crate::diagnostic::Result;
use crate::diagrams::ClassId;
use crate::expression::{Names, Value};
use crate::helicity::polarised;
use crate::kinematics::Attached;
use crate::model::{ParticleId, Spin};
use crate::traces::{Basis, Form, Leg, Rule};

impl Assembler<'_> {
    /// Does the traces of a channel with two daughters; none if they vanish.
    pub(super) fn vertex(&mut self, class: ClassId, parent: &Leg, channel: &[ClassId]) -> Result<Option<Traced>> {
        let particles: Vec<ParticleId> =
            channel.iter().map(|daughter| self.forest.classes[*daughter].particle).collect();
        let rule = self.rule(class, parent.particle, &particles)?;
        let rule = self.rule_or_loop(class, channel, rule)?;
        if rule.parts.is_empty() {
            return Ok(None);
        }
        let bases = [1, 2].map(|leg| if self.forest.has_polarised(channel) { Basis::Full } else { rule.basis(leg) });
        let (Some(a), Some(b)) = (self.decaying(channel[0], bases[0])?, self.decaying(channel[1], bases[1])?) else {
            return Ok(None);
        };

        // The inner integral gets the daughter that is cheapest to evaluate.
        let mut products = [a, b];
        products.sort_by_key(|product| match (&product.leg.off_shell, product.daughter.line) {
            (Some(_), Some(line)) => 1 + u8::from(self.is_leaf(line)),
            _ => 0,
        });
        let [a, b] = &products;
        let in_order = match b.leg.off_shell {
            // Two daughters on shell keep their order, and only they can come from a loop.
            None => rule.clone(),
            Some(_) => self.rule(class, parent.particle, &[a.leg.particle, b.leg.particle])?,
        };
        let (forms, names) = self.trace_rule(class, &in_order, [parent, &a.leg, &b.leg])?;
        if forms.is_empty() {
            return Ok(None);
        }
        let spins = self.note_channel(class, &[parent, &a.leg, &b.leg], Source::Vertex(in_order));
        let original = |product: &Product| product.daughter.line.map(|line| self.known[line].original);
        let (alike, ends) =
            (a.leg.off_shell.is_some() && original(a) == original(b), original(a).or(original(b)).is_none());
        let symmetric = alike && (channel[0] == channel[1] || forms == self.trace(class, [parent, &b.leg, &a.leg])?.0);
        // A table's channels know which masses vanish, so their equal lines are twins already.
        let may_be_alike = ends && parent.off_shell.is_some() && !self.parameters.is_for_table();
        let template = may_be_alike.then(|| self.template(class, parent, [&a.leg, &b.leg])).transpose()?;
        let radiates = |emitter: &Leg, radiation: &Leg| {
            let is_soft = matches!(radiation.spin, Spin::Vector | Spin::Tensor)
                && radiation.mass.is_zero()
                && radiation.off_shell.is_none();
            is_soft && emitter.particle == parent.particle && emitter.off_shell.is_some() != parent.off_shell.is_some()
        };
        let soft = radiates(&a.leg, &b.leg) || radiates(&b.leg, &a.leg);
        let is_general = self.watch_vertex(class, [parent, &a.leg, &b.leg], &rule)? && b.leg.off_shell.is_some()
            || products
                .iter()
                .filter_map(|own| own.daughter.line)
                .any(|line| !self.plan.lines[line].parts.range().is_empty());
        let strength = rule.strength(&mut self.parameters.graph);
        let spelled = |leg: &Leg| {
            let polarisation = leg.polarisation.map(|own| own.text()).unwrap_or_default();
            self.parameters.model.spelling(leg.particle)
                + if leg.off_shell.is_some() { "*" } else { "" }
                + &polarisation
        };
        Ok(Some(Traced {
            title: format!("{} -> {} {}", spelled(parent), spelled(&a.leg), spelled(&b.leg)),
            daughters: vec![a.daughter, b.daughter],
            weight: self.forest.weight(channel),
            vertex: Vertex { kernel: 0, strength: self.constant(strength), symmetric, soft, is_general },
            integrates: b.leg.off_shell.is_some(),
            template,
            forms,
            names,
            spins,
        }))
    }

    /// Watches the formulas of a vertex whose `rule` may have its daughters in another order. Says whether it has any.
    fn watch_vertex(&mut self, class: ClassId, legs: [&Leg; 3], rule: &Rule) -> Result<bool> {
        let mut formulas = self.formulas_of_daughters(&legs);
        if rule.form_factors().next().is_some() {
            let in_order = self.rule(class, legs[0].particle, &[legs[1].particle, legs[2].particle])?;
            formulas.extend(watches::of_vertex(&in_order, &Attached::at_pair(legs.map(|leg| leg.particle))));
        }
        self.watch(&formulas, &legs);
        Ok(!formulas.is_empty())
    }

    pub(super) fn trace(&mut self, class: ClassId, legs: [&Leg; 3]) -> Result<(Vec<(Form, Value)>, Names)> {
        let rule = self.rule(class, legs[0].particle, &[legs[1].particle, legs[2].particle])?;
        self.trace_rule(class, &rule, legs)
    }

    fn trace_rule(&mut self, class: ClassId, rule: &Rule, legs: [&Leg; 3]) -> Result<(Vec<(Form, Value)>, Names)> {
        let traced = match legs.iter().any(|leg| leg.polarisation.is_some()) {
            true => polarised::forms(rule, legs, &mut self.parameters).map(|forms| (forms, Names::new())),
            false => self.tracer.trace(rule, legs, &mut self.parameters),
        };
        let (mut forms, names) = traced.map_err(|message| self.forest.classes[class].span.error(message))?;
        for leg in legs[1..].iter().filter(|leg| leg.off_shell.is_none()) {
            let factor = self.tracer.on_final(leg.particle, &mut self.parameters);
            let graph = &mut self.parameters.graph;
            let squared = graph.mul(factor, factor);
            forms.iter_mut().for_each(|(_, value)| *value = graph.mul(*value, squared));
        }
        Ok((forms, names))
    }

    fn is_leaf(&self, line: usize) -> bool {
        let mut daughters = self.plan.branches[self.plan.lines[line].branches.range()]
            .iter()
            .flat_map(|branch| self.plan.daughters_of(branch));
        daughters.all(|daughter| daughter.line.is_none_or(|line| !self.plan.lines[line].off_shell))
    }
}
