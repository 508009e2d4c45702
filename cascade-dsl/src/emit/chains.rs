//! Walks a plan from its parent down, and gives each decay its formulas.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use cascade_runtime::plan::{Branch, Daughter, Plan};

use super::glossary::{Definition, Glossary};
use super::integrand::{End, Integrand, Label, integrands};
use super::notation::Formula;
use crate::kernel::{Compilation, ReplacedWidth};
use crate::loops::Loops;
use crate::model::ParticleId;
use crate::parameters::Parameters;
use crate::traces::{Basis, Form, Leg, Stored, Tracer};

/// One channel of one particle.
pub(super) struct Channel<'a> {
    pub branch: &'a Branch,
    /// The parent, then the daughters.
    pub ends: Vec<End>,
    /// Empty for a step of more than two daughters, for a polarised daughter, and for a loop.
    pub integrands: BTreeMap<Form, Integrand>,
    /// The particles in its loop, if it has one.
    pub inside_loop: Option<Vec<ParticleId>>,
}

/// All formulas of a process.
pub(super) struct Chains<'a> {
    /// By their parents' numbers.
    pub channels: Vec<Channel<'a>>,
    pub definitions: Vec<Definition>,
    pub has_form_factor: bool,
}

struct Walk<'a, 'b> {
    plan: &'a Plan,
    replaced_widths: &'a [(usize, ReplacedWidth)],
    glossary: Glossary<'b>,
    tracer: Tracer,
    /// Each line as a daughter, for each basis that it is seen in.
    lines: HashMap<(usize, Basis), End>,
    numbered: usize,
    has_form_factor: bool,
    channels: Vec<Channel<'a>>,
    denominators: BTreeMap<usize, Definition>,
}

impl<'a> Chains<'a> {
    pub fn new(compilation: &'a Compilation, parameters: Parameters<'_>) -> Result<Chains<'a>, String> {
        let plan = &compilation.plan;
        let mut walk = Walk {
            plan,
            replaced_widths: &compilation.replaced_widths,
            glossary: Glossary::new(parameters),
            tracer: Tracer::default(),
            lines: HashMap::new(),
            numbered: 0,
            has_form_factor: false,
            channels: Vec::new(),
            denominators: BTreeMap::new(),
        };
        // The first parent is the last line. The other parents are the squares of a step's diagrams.
        for line in (0..plan.lines.len()).rev().filter(|line| plan.lines[*line].is_parent) {
            walk.line(line, Basis::Full)?;
        }
        walk.channels.sort_by_key(|channel| channel.ends[0].label.map(|label| label.number));
        let definitions = walk.denominators.into_values().chain(walk.glossary.definitions()).collect();
        Ok(Chains { channels: walk.channels, definitions, has_form_factor: walk.has_form_factor })
    }
}

/// Whether a channel is one vertex, summed over all spins. The others are sums of amplitudes, and have no formula.
pub(super) fn is_traced(plan: &Plan, branch: &Branch) -> bool {
    let daughters = plan.daughters_of(branch);
    daughters.len() == 2 && daughters.iter().all(|own| own.polarisation.is_none())
}

impl<'a> Walk<'a, '_> {
    /// The particle with one of the plan's names, as if it did not decay.
    fn stable(&mut self, name: usize) -> Result<End, String> {
        let model = self.glossary.parameters.model;
        let particle = model.lookup(&self.plan.names[name])?;
        let mass = self.glossary.parameters.mass(particle).map_err(|error| error.message)?;
        Ok(End {
            leg: Leg { particle, spin: model.particles[particle].spin, mass, off_shell: None, polarisation: None },
            label: None,
            pole: self.glossary.formula(&model.particles[particle].mass),
            total_width: Formula::number(0.0),
            has_full_numerator: false,
        })
    }

    fn daughter(&mut self, daughter: &Daughter, basis: Basis) -> Result<End, String> {
        let Some(index) = daughter.line else { return self.stable(daughter.name) };
        let line = &self.plan.lines[index];
        let particle = self.stable(line.name)?.leg.particle;
        let are_traced = self.plan.branches[line.branches.range()].iter().all(|own| is_traced(self.plan, own));
        let is_plain = self.glossary.parameters.model.particles[particle].propagator.is_none() && are_traced;
        self.line(index, if line.off_shell && is_plain { basis } else { Basis::Full })
    }

    fn line(&mut self, index: usize, basis: Basis) -> Result<End, String> {
        if let Some(known) = self.lines.get(&(index, basis)) {
            return Ok(known.clone());
        }
        let line = &self.plan.lines[index];
        let mut end = self.stable(line.name)?;
        end.label = Some(Label { number: self.numbered, is_primed: false });
        end.leg.off_shell = line.off_shell.then(|| (basis, Vec::new()));
        end.has_full_numerator = end.leg.has_full_numerator(self.glossary.parameters.model);
        self.numbered += 1;
        if !line.is_parent {
            end.total_width = self.total_width(index, &end);
        }
        let mut forms = BTreeSet::new();
        for branch in &self.plan.branches[line.branches.range()] {
            let channel = self.channel(&end, branch)?;
            forms.extend(channel.integrands.keys().copied());
            if !is_traced(self.plan, branch) {
                forms.extend(Form::all(end.leg.spin));
            }
            self.channels.push(channel);
        }
        if let Some(label) = end.line() {
            let stored = forms.into_iter().enumerate().map(|(component, form)| Stored { form, component, sign: 1.0 });
            end.leg.off_shell = Some((basis, stored.collect()));
            let square = self.squared_denominator(&end, label)?;
            self.denominators.insert(label.number, (label.denominator(), square));
        }
        self.lines.insert((index, basis), end.clone());
        Ok(end)
    }

    fn squared_denominator(&mut self, end: &End, label: Label) -> Result<Formula, String> {
        let custom = self.glossary.parameters.model.custom_propagator(end.leg.particle)?;
        let Some(formula) = custom.and_then(|custom| custom.denominator.as_ref()) else {
            return Ok(Formula::sum([end.off_pole().to(2), end.pole.to(2).times(&end.total_width, 2)]));
        };
        let symbols = [label.invariant_mass(), end.pole.clone(), end.total_width.clone()];
        Ok(Formula::call("abs", self.glossary.of_line(formula, symbols)).to(2).into())
    }

    fn total_width(&mut self, line: usize, end: &End) -> Formula {
        let model = self.glossary.parameters.model;
        match self.replaced_widths.iter().find(|(own, _)| *own == line) {
            None => self.glossary.formula(&model.particles[end.leg.particle].width),
            Some((_, ReplacedWidth::Zero)) => Formula::number(0.0),
            Some((_, ReplacedWidth::Flattening)) => Formula::symbol("θ", "\\theta").to(1).times(&end.pole, 1).into(),
        }
    }

    fn channel(&mut self, parent: &End, branch: &'a Branch) -> Result<Channel<'a>, String> {
        let daughters = self.plan.daughters_of(branch);
        let (true, [first, second]) = (is_traced(self.plan, branch), daughters) else {
            return self.without_formulas(parent, branch);
        };
        let particles = [self.stable(first.name)?.leg.particle, self.stable(second.name)?.leg.particle];
        let legs = self.glossary.parameters.model.legs(parent.leg.particle, &particles);
        let rule = self.tracer.rule(&legs, &mut self.glossary.parameters)?;
        if rule.parts.is_empty() {
            return self.through_loop(parent, branch, particles);
        }
        self.has_form_factor |= rule.form_factors().next().is_some();
        let mut ends = [parent.clone(), self.daughter(first, rule.basis(1))?, self.daughter(second, rule.basis(2))?];
        if let (Some(a), Some(b)) = (ends[1].line(), ends[2].line()) {
            ends[2].label = Some(Label { is_primed: a.number == b.number, ..b });
        }
        let integrands = integrands(&ends, &rule, branch.weight, &mut self.glossary)?;
        Ok(Channel { branch, ends: ends.into(), integrands, inside_loop: None })
    }

    /// A channel that the plan has, and the model has no vertex for.
    fn through_loop(
        &mut self,
        parent: &End,
        branch: &'a Branch,
        daughters: [ParticleId; 2],
    ) -> Result<Channel<'a>, String> {
        let model = self.glossary.parameters.model;
        let inside_loop = Some(Loops::new(model).particles_inside(model, parent.leg.particle, &daughters));
        Ok(Channel { inside_loop, ..self.without_formulas(parent, branch)? })
    }

    fn without_formulas(&mut self, parent: &End, branch: &'a Branch) -> Result<Channel<'a>, String> {
        let ends = self.plan.daughters_of(branch).iter().map(|daughter| self.daughter(daughter, Basis::Full));
        let ends = [Ok(parent.clone())].into_iter().chain(ends).collect::<Result<_, _>>()?;
        Ok(Channel { branch, ends, integrands: BTreeMap::new(), inside_loop: None })
    }
}
