//! Builds the plan and the kernels of a forest, from the parent down.

mod cautions;
mod factors;
mod line;
mod loops;
mod step;
mod step_widths;
mod twins;
mod watches;

use std::borrow::Cow;
use std::collections::HashMap;

use cascade_runtime::plan::{Daughter, Derived, Plan, Run, Vertex};

use super::lower::{Places, Sources, lower, lower_constants, uses};
use super::{Compilation, Kernel, sections};
use crate::diagnostic::Result;
use crate::diagrams::{ClassId, Forest};
use crate::expression::{Names, Node, NodeId, Value};
use crate::kinematics::Attached;
use crate::model::{ParticleId, Spin};
use crate::parameters::Parameters;
use crate::traces::{Basis, Form, Leg, Rule, Tracer};
use twins::{Firsts, Known, Template};

/// A daughter, and how its parent's vertex sees it.
#[derive(Clone)]
struct Product {
    daughter: Daughter,
    leg: Leg,
}

/// A channel whose traces are done. Its kernel waits until the line's densities are known.
struct Traced {
    title: String,
    daughters: Vec<Daughter>,
    weight: f64,
    forms: Vec<(Form, Value)>,
    names: Names,
    vertex: Vertex,
    integrates: bool,
    template: Option<Template>,
}

/// What a kernel stores, and where. Equal kernels are written once.
type Outputs = Vec<(usize, (u64, NodeId))>;

struct Assembler<'a> {
    parameters: Parameters<'a>,
    tracer: Tracer,
    forest: Forest,
    plan: Plan,
    constants: Places,
    kernels: Vec<Kernel>,
    kernel_places: HashMap<Outputs, usize>,
    /// The line of each class; none if all its couplings vanish.
    lines: HashMap<(ClassId, Basis), Option<usize>>,
    /// For each line.
    known: Vec<Known>,
    firsts: Firsts,
}

pub(crate) fn assemble(forest: Forest, parameters: Parameters<'_>) -> Result<Compilation> {
    let mut assembler = Assembler {
        parameters,
        tracer: Tracer::correcting(forest.classes[forest.parent].particle),
        forest,
        plan: Plan::default(),
        constants: Places::default(),
        kernels: Vec::new(),
        kernel_places: HashMap::new(),
        lines: HashMap::new(),
        known: Vec::new(),
        firsts: Firsts::default(),
    };
    assembler.line(assembler.forest.parent, Basis::Full)?;
    assembler.add_cautions();
    Ok(assembler.finish())
}

impl Assembler<'_> {
    fn name(&mut self, name: &str) -> usize {
        let place = self.plan.names.iter().position(|known| known == name);
        place.unwrap_or_else(|| Run::append(&mut self.plan.names, [Cow::Owned(name.to_owned())]).0)
    }

    fn constant(&mut self, value: Value) -> usize {
        self.constants.of(self.parameters.graph.whole(value).node)
    }

    /// A particle as a daughter that does not decay, and as an on-shell leg.
    fn product(&mut self, particle: ParticleId) -> Result<Product> {
        let (model, mass) = (self.parameters.model, self.parameters.mass(particle)?);
        let size = self.parameters.graph.abs(mass);
        let daughter =
            Daughter { name: self.name(&model.spelling(particle)), mass: self.constant(size), line: None, twin: None };
        Ok(Product { daughter, leg: Leg { particle, spin: model.particles[particle].spin, mass, off_shell: None } })
    }

    /// A class as a daughter; none if it cannot decay as it should.
    fn decaying(&mut self, class: ClassId, basis: Basis) -> Result<Option<Product>> {
        let (particle, off_shell) = (self.forest.classes[class].particle, self.forest.classes[class].off_shell);
        let mut product = self.product(particle)?;
        if !self.forest.classes[class].channels.is_empty() {
            // One chirality is enough only behind the standard numerator, and only vertices can keep to it.
            let is_plain = self.parameters.model.particles[particle].propagator.is_none()
                && self.forest.classes[class].channels.iter().all(|channel| channel.len() == 2);
            let basis = if off_shell && is_plain { basis } else { Basis::Full };
            let Some(line) = self.line(class, basis)? else { return Ok(None) };
            (product.daughter.line, product.daughter.twin) = (Some(line), Some(self.known[line].twin));
            product.leg.off_shell = off_shell.then(|| (basis, self.known[line].stored.clone()));
        }
        Ok(Some(product))
    }

    fn rule(&mut self, class: ClassId, parent: ParticleId, daughters: &[ParticleId]) -> Result<std::rc::Rc<Rule>> {
        let legs = self.parameters.model.legs(parent, daughters);
        self.tracer.rule(&legs, &mut self.parameters).map_err(|message| self.forest.classes[class].span.error(message))
    }

    /// Does the traces of a channel with two daughters; none if they vanish.
    fn vertex(&mut self, class: ClassId, parent: &Leg, channel: &[ClassId]) -> Result<Option<Traced>> {
        let particles: Vec<ParticleId> =
            channel.iter().map(|daughter| self.forest.classes[*daughter].particle).collect();
        let rule = self.rule(class, parent.particle, &particles)?;
        let rule = self.rule_or_loop(class, channel, rule)?;
        if rule.parts.is_empty() {
            return Ok(None);
        }
        let (Some(a), Some(b)) = (self.decaying(channel[0], rule.basis(1))?, self.decaying(channel[1], rule.basis(2))?)
        else {
            return Ok(None);
        };

        // The inner integral gets the daughter that is cheapest to evaluate.
        let mut products = [a, b];
        products.sort_by_key(|product| match (&product.leg.off_shell, product.daughter.line) {
            (Some(_), Some(line)) => 1 + u8::from(self.is_leaf(line)),
            _ => 0,
        });
        let [a, b] = &products;
        let (forms, names) = match b.leg.off_shell {
            // Two daughters on shell keep their order, and only they can come from a loop.
            None => self.trace_rule(class, &rule, [parent, &a.leg, &b.leg])?,
            Some(_) => self.trace(class, [parent, &a.leg, &b.leg])?,
        };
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
        let spelled =
            |leg: &Leg| self.parameters.model.spelling(leg.particle) + if leg.off_shell.is_some() { "*" } else { "" };
        let traced = Traced {
            title: format!("{} -> {} {}", spelled(parent), spelled(&a.leg), spelled(&b.leg)),
            daughters: vec![a.daughter, b.daughter],
            weight: if channel[0] == channel[1] { 0.5 } else { 1.0 },
            vertex: Vertex { kernel: 0, strength: self.constant(strength), symmetric, soft, is_general },
            integrates: b.leg.off_shell.is_some(),
            template,
            forms,
            names,
        };
        Ok(Some(traced).filter(|traced| !traced.forms.is_empty()))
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

    fn trace(&mut self, class: ClassId, legs: [&Leg; 3]) -> Result<(Vec<(Form, Value)>, Names)> {
        let rule = self.rule(class, legs[0].particle, &[legs[1].particle, legs[2].particle])?;
        self.trace_rule(class, &rule, legs)
    }

    fn trace_rule(&mut self, class: ClassId, rule: &Rule, legs: [&Leg; 3]) -> Result<(Vec<(Form, Value)>, Names)> {
        let traced = self.tracer.trace(rule, legs, &mut self.parameters);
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

    /// The place of the kernel that stores these values in these columns.
    fn kernel(&mut self, title: String, outputs: &[(usize, Value)], names: &Names) -> usize {
        let key = outputs.iter().map(|(place, value)| (*place, value.key())).collect();
        *self.kernel_places.entry(key).or_insert_with(|| {
            let sources = Sources::Constants(&mut self.constants, &|_| None);
            self.kernels.push(lower(&mut self.parameters.graph, title, outputs, names, sources));
            self.kernels.len() - 1
        })
    }

    /// Adds the program of the constants.
    fn finish(mut self) -> Compilation {
        let model = self.parameters.model;
        // The derived parameters that it computes anyway are kept, so that one that is not finite can be named.
        let needed = uses(&self.parameters.graph, self.constants.nodes.iter().copied(), |_| false);
        for (index, value) in std::mem::take(&mut self.parameters.derived) {
            for part in [value.re, value.im] {
                // Dividing by a reciprocal uses what is inside it.
                let part = if let Node::Recip(node) = self.parameters.graph.nodes[part.node as usize].0 {
                    Value { node, ..part }
                } else {
                    part
                };
                let computed = part.node != 0 && needed.binary_search_by_key(&part.node, |(id, _)| *id).is_ok();
                if computed || !part.scale.is_finite() {
                    let place = if computed { self.constants.of(part.node) } else { self.constant(part) };
                    let name = self.name(&model.derived[index].name);
                    let inputs = self.name(&model.derived[index].inputs.join(","));
                    self.plan.derived.to_mut().push(Derived { name, constant: place, inputs });
                }
            }
        }
        let (constants, read) = lower_constants(&mut self.parameters.graph, &self.constants);
        self.plan.inputs = self.used(read.inputs).into();
        let operands = self.add_factors(&read.factors);
        self.plan.constants = self.constants.nodes.len();
        sections::choose_unrolling(&mut self.kernels, &self.plan.sections);
        let replaced_widths = self.replaced_widths();
        Compilation { plan: self.plan, constants, operands, kernels: self.kernels, replaced_widths }
    }
}
