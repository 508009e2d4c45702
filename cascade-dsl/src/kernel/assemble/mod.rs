//! Builds the plan and the kernels of a forest, from the parent down.

mod cautions;
mod factors;
mod line;
mod loops;
mod spins;
mod step;
mod step_widths;
mod twins;
mod vertex;
mod watches;

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use cascade_runtime::plan::{Daughter, Derived, Plan, Run, Vertex};

use super::lower::{Places, Sources, lower, lower_constants, uses};
use super::{Compilation, Kernel, sections};
use crate::diagnostic::Result;
use crate::diagrams::{ClassId, Forest};
use crate::expression::{Names, Node, NodeId, Value};
use crate::model::ParticleId;
use crate::parameters::Parameters;
use crate::traces::{Basis, Form, Leg, Rule, Tracer};
use spins::Channel;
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
    spins: Option<usize>,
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
    /// For events: the particle with each name, and the channels.
    species: BTreeMap<usize, ParticleId>,
    channels: Vec<Channel>,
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
        species: BTreeMap::new(),
        channels: Vec::new(),
    };
    assembler.check_polarisations()?;
    assembler.line(assembler.forest.parent, Basis::Full)?;
    assembler.add_cautions();
    assembler.finish()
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
        let name = self.name(&model.spelling(particle));
        self.species.insert(name, particle);
        let daughter = Daughter { name, mass: self.constant(size), line: None, twin: None, polarisation: None };
        let spin = model.particles[particle].spin;
        Ok(Product { daughter, leg: Leg { particle, spin, mass, off_shell: None, polarisation: None } })
    }

    /// Only now is it known which particles are massless.
    fn check_polarisations(&mut self) -> Result<()> {
        let model = self.parameters.model;
        for class in &self.forest.classes {
            let Some((polarisation, span)) = class.polarisation else { continue };
            let (name, spin) = (model.spelling(class.particle), model.particles[class.particle].spin);
            let is_massless = self.parameters.mass(class.particle)?.is_zero();
            polarisation.check(&name, spin, is_massless, class.off_shell).map_err(|why| span.error(why))?;
        }
        Ok(())
    }

    /// A class as a daughter; none if it cannot decay as it should.
    fn decaying(&mut self, class: ClassId, basis: Basis) -> Result<Option<Product>> {
        let (particle, off_shell) = (self.forest.classes[class].particle, self.forest.classes[class].off_shell);
        let mut product = self.product(particle)?;
        product.leg.polarisation = self.forest.classes[class].polarisation.map(|(own, _)| own);
        product.daughter.polarisation = product.leg.polarisation.map(|own| self.name(&own.text()));
        if !self.forest.classes[class].channels.is_empty() {
            // One chirality is enough only behind the standard numerator, and only traces can keep to it.
            let is_traced = |channel: &Vec<ClassId>| channel.len() == 2 && !self.forest.has_polarised(channel);
            let is_plain = self.parameters.model.particles[particle].propagator.is_none()
                && self.forest.classes[class].channels.iter().all(is_traced);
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
    fn finish(mut self) -> Result<Compilation> {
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
        let spins = self.spins(&read.factors)?;
        Ok(Compilation { plan: self.plan, constants, operands, kernels: self.kernels, spins, replaced_widths })
    }
}
