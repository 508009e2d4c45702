//! Builds the plan and the kernels of a forest, from the parent down.

mod cautions;
mod factors;
mod loops;
mod step;
mod step_widths;
mod twins;

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

use cascade_runtime::kernel::column;
use cascade_runtime::plan::{
    Branch, BranchKind, Components, Daughter, Derived, Limit, Line, OnPole, Plan, Run, Vertex,
};

use super::lower::{Places, Sources, lower, lower_constants, uses};
use super::{Compilation, Kernel, sections};
use crate::diagnostic::Result;
use crate::diagrams::{ClassId, Forest};
use crate::expression::{Names, Node, NodeId, Value};
use crate::model::{ParticleId, Spin};
use crate::parameters::Parameters;
use crate::traces::{Basis, Form, Leg, Rule, Stored, Tracer};
use twins::{Firsts, Known, Template};

/// A daughter, and how its parent's vertex sees it.
#[derive(Clone)]
struct Product {
    daughter: Daughter,
    leg: Leg,
}

/// A channel whose traces are done. Its kernel waits until the line's form factors are known.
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

impl Traced {
    fn value(&self, form: Form) -> Value {
        self.forms.iter().find(|(own, _)| *own == form).map_or(Value::ZERO, |(_, value)| *value)
    }
}

/// The form factors that a line with these channels must compute, and where each of its own is then found. A fermion that
/// decays through one chirality has three that are equal but for a sign.
fn components(channels: &[Traced]) -> (Vec<Form>, Vec<Stored>) {
    let forms: BTreeSet<Form> = channels.iter().flat_map(|channel| &channel.forms).map(|(form, _)| *form).collect();
    let shared = |form: &Form| {
        let equal = |sign: &f64| channels.iter().all(|own| own.value(*form) == own.value(Form::Even).scaled(*sign));
        [1.0, -1.0].into_iter().find(equal).map(|sign| Stored { form: *form, component: 0, sign })
    };
    match forms.iter().map(shared).collect::<Option<Vec<_>>>() {
        Some(stored) if !stored.is_empty() => (vec![Form::Even], stored),
        _ => {
            let stored = forms.iter().enumerate().map(|(component, form)| Stored { form: *form, component, sign: 1.0 });
            (forms.iter().copied().collect(), stored.collect())
        }
    }
}

/// The form factors are sorted, so those that resonate come first. The numbers undo the norms of their spin states.
fn on_pole(forms: &[Form]) -> OnPole {
    let resonates = |form: &&Form| matches!(form, Form::Single | Form::Transverse | Form::Even | Form::Odd);
    let candidates = forms.iter().filter(resonates).count() as u8;
    match forms.first() {
        Some(Form::Transverse) => OnPole { candidates, factor: 0.5, power: 1 },
        Some(Form::Even | Form::Odd) => OnPole { candidates, factor: 2.0, power: 1 },
        _ => OnPole { candidates, factor: 0.5, power: -1 },
    }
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
            let Some(line) = self.line(class, if off_shell { basis } else { Basis::Full })? else { return Ok(None) };
            (product.daughter.line, product.daughter.twin) = (Some(line), Some(self.known[line].twin));
            product.leg.off_shell = off_shell.then(|| (basis, self.known[line].stored.clone()));
        }
        Ok(Some(product))
    }

    fn line(&mut self, id: ClassId, basis: Basis) -> Result<Option<usize>> {
        if let Some(line) = self.lines.get(&(id, basis)) {
            return Ok(*line);
        }
        let class = self.forest.classes[id].clone();
        let Product { daughter, mut leg } = self.product(class.particle)?;
        leg.off_shell = class.off_shell.then(|| (basis, Vec::new()));
        let (mut traced, mut steps) = (Vec::new(), Vec::new());
        for channel in &class.channels {
            match channel.len() {
                2 => traced.extend(self.vertex(id, &leg, channel)?),
                _ => steps.extend(self.step(id, channel)?),
            }
        }
        // The classes after the parent's are the squares of diagrams, and their lines.
        let is_parent = id >= self.forest.parent && !class.off_shell;
        if traced.is_empty() && steps.is_empty() && id != self.forest.parent {
            self.lines.insert((id, basis), None);
            return Ok(None);
        }

        if class.off_shell {
            self.parameters.model.check_propagator(class.particle).map_err(|message| class.span.error(message))?;
        }

        let (forms, stored) = components(&traced);
        let signed = forms.iter().filter(|form| form.is_signed()).count();
        let templates = traced.iter_mut().map(|channel| channel.template.take()).collect();
        let branches: Vec<Branch> =
            traced.into_iter().map(|channel| self.branch(channel, &forms)).chain(steps).collect();
        let (width, width_name) =
            if is_parent { (Value::ZERO, None) } else { self.width(class.particle, class.width)? };
        let line = Line {
            name: daughter.name,
            mass: daughter.mass,
            width: self.constant(width),
            width_name: width_name.map(|name| self.name(name)),
            off_shell: class.off_shell,
            is_parent,
            components: Components { positive: (forms.len() - signed) as u8, signed: signed as u8 },
            finite_above: if leg.spin == Spin::Scalar || basis != Basis::Full { 2 } else { 0 },
            branches: Run::append(&mut self.plan.branches, branches),
            limit: Limit::Free,
            alike: None,
            on_pole: on_pole(&forms),
        };
        let index = self.add_line(line, (forms, stored), templates);
        self.lines.insert((id, basis), Some(index));
        Ok(Some(index))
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
            let is_soft = radiation.spin == Spin::Vector && radiation.mass.is_zero() && radiation.off_shell.is_none();
            is_soft && emitter.particle == parent.particle && emitter.off_shell.is_some() != parent.off_shell.is_some()
        };
        let soft = radiates(&a.leg, &b.leg) || radiates(&b.leg, &a.leg);
        let strength = rule.strength(&mut self.parameters.graph);
        let spelled =
            |leg: &Leg| self.parameters.model.spelling(leg.particle) + if leg.off_shell.is_some() { "*" } else { "" };
        let traced = Traced {
            title: format!("{} -> {} {}", spelled(parent), spelled(&a.leg), spelled(&b.leg)),
            daughters: vec![a.daughter, b.daughter],
            weight: if channel[0] == channel[1] { 0.5 } else { 1.0 },
            vertex: Vertex { kernel: 0, strength: self.constant(strength), symmetric, soft },
            integrates: b.leg.off_shell.is_some(),
            template,
            forms,
            names,
        };
        Ok(Some(traced).filter(|traced| !traced.forms.is_empty()))
    }

    fn trace(&mut self, class: ClassId, legs: [&Leg; 3]) -> Result<(Vec<(Form, Value)>, Names)> {
        let rule = self.rule(class, legs[0].particle, &[legs[1].particle, legs[2].particle])?;
        self.trace_rule(class, &rule, legs)
    }

    fn trace_rule(&mut self, class: ClassId, rule: &Rule, legs: [&Leg; 3]) -> Result<(Vec<(Form, Value)>, Names)> {
        let traced = self.tracer.trace(rule, legs, &mut self.parameters.graph);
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

    fn branch(&mut self, traced: Traced, forms: &[Form]) -> Branch {
        let graph = &mut self.parameters.graph;
        let mut outputs = Vec::new();
        for (k, form) in forms.iter().enumerate() {
            let value = traced.value(*form);
            if traced.integrates {
                outputs.push((column::TERM + k, value));
            } else if !value.is_zero() {
                let earlier = graph.load(column::FORM + k);
                outputs.push((column::FORM + k, graph.add(earlier, value)));
            }
        }
        let kernel = *self
            .kernel_places
            .entry(outputs.iter().map(|(place, value)| (*place, value.key())).collect())
            .or_insert_with(|| {
                self.kernels.push(lower(
                    graph,
                    traced.title,
                    &outputs,
                    &traced.names,
                    Sources::Constants(&mut self.constants, &|_| None),
                ));
                self.kernels.len() - 1
            });
        let daughters = Run::append(&mut self.plan.daughters, traced.daughters);
        Branch { daughters, weight: traced.weight, kind: BranchKind::Vertex(Vertex { kernel, ..traced.vertex }) }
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
