//! Adds a step of three or four daughters to the plan.

use cascade_runtime::kernel::column;
use cascade_runtime::plan::{Amplitude, Branch, BranchKind, Diagram, Propagator, Run, Section, Step};

use super::spins::Source;
use super::step_widths::{Radiation, StepWidths};
use super::{Assembler, Product, watches};
use crate::diagnostic::Result;
use crate::diagrams::{ClassId, Subtree, diagrams};
use crate::expression::Value;
use crate::helicity::Helicity;
use crate::kernel::sections;
use crate::limits;
use crate::model::{ParticleId, Spin};
use crate::traces::{Basis, Leg};

/// The powers of momentum in the spin sum of a leg, or in the numerator of a propagator.
fn momentum_power(spin: Spin, is_massive: bool) -> usize {
    usize::from(spin.is_fermionic()) + if is_massive { 2 * spin.rank() } else { 0 }
}

fn has_off_shell_leg(legs: &[&Leg]) -> bool {
    legs.iter().any(|leg| leg.off_shell.is_some())
}

/// A helicity depends on the direction of its particle, except for a massless fermion, where it is a chirality.
fn has_polynomial_sum(leg: &Leg) -> bool {
    let is_chiral = leg.spin == Spin::Fermion && leg.mass.is_zero() && leg.off_shell.is_none();
    leg.polarisation.is_none() || leg.spin == Spin::Scalar || is_chiral
}

impl Assembler<'_> {
    /// The channel of `class` to these daughters; none if all its diagrams vanish.
    pub(super) fn step(&mut self, class: ClassId, parent_leg: &Leg, channel: &[ClassId]) -> Result<Option<Branch>> {
        let (model, parent, span) =
            (self.parameters.model, self.forest.classes[class].particle, self.forest.classes[class].span);
        let particles: Vec<ParticleId> =
            channel.iter().map(|daughter| self.forest.classes[*daughter].particle).collect();
        let (mut daughters, mut daughter_legs) = (Vec::new(), Vec::new());
        for daughter in channel {
            let Some(product) = self.decaying(*daughter, Basis::Full)? else { return Ok(None) };
            daughters.push(product.daughter);
            daughter_legs.push(product.leg);
        }
        let legs: Vec<&Leg> = [parent_leg].into_iter().chain(&daughter_legs).collect();

        let trees = self
            .forest
            .picked
            .take()
            .map_or_else(|| diagrams(model, parent, &particles, &self.forest.without), Ok)
            .map_err(|message| span.error(message))?;
        let mut helicity = Helicity::new(parent_leg, &daughter_legs, &mut self.parameters, &mut self.tracer)
            .map_err(|message| span.error(message))?;
        let mut found = Vec::new();
        for (number, tree) in trees.into_iter().enumerate() {
            let amplitudes = helicity.amplitudes(&tree).map_err(|message| span.error(message))?;
            found.extend((!amplitudes.is_empty()).then_some((number, tree, amplitudes)));
            if self.plan.diagrams.len() + found.len() > limits::DIAGRAMS {
                return Err(span.error(format!(
                    "the process has more than {} diagrams; split the sum, or use `without`",
                    limits::DIAGRAMS
                )));
            }
        }
        let (states, colours) = (helicity.states(), helicity.colours());
        if found.is_empty() {
            return Ok(None);
        }

        let parts = |amplitudes: &crate::helicity::Amplitudes| {
            amplitudes
                .values()
                .flat_map(|z| [z.re, z.im])
                .filter(|part| !part.is_zero())
                .map(|part| part.node)
                .collect()
        };
        let results: Vec<_> = found.iter().map(|(.., amplitudes)| parts(amplitudes)).collect();
        let names: Vec<String> = particles.iter().map(|particle| model.spelling(*particle)).collect();
        let (title, first_column) =
            (format!("{} -> {}", model.spelling(parent), names.join(" ")), column::momentum(particles.len(), 0));
        let sections = sections::split(&mut self.parameters.graph, &title, &results, first_column, &mut self.constants);

        let widths = self.step_widths(&legs, found.iter().map(|(_, tree, _)| &**tree))?;
        let (mut entries, mut propagators, mut powers) = (Vec::new(), Vec::new(), Vec::new());
        for (number, tree, amplitudes) in &found {
            let stored =
                |part: Value| if part.is_zero() { (0, 0.0) } else { (sections.columns[&part.node], part.scale) };
            let amplitudes = Run::append(
                &mut self.plan.amplitudes,
                amplitudes.iter().map(|(state, z)| Amplitude(*state, stored(z.re), stored(z.im))),
            );
            let (diagram, power) = self.diagram(class, &legs, (*number, tree), &widths, &mut propagators)?;
            // A diagram without a chain of its own is also squared here.
            powers.extend(std::iter::repeat_n(power, if diagram.square.is_some() { 1 } else { 2 }));
            entries.push(Diagram { amplitudes, ..diagram });
        }
        powers.sort_unstable();
        let of_daughters = self.formulas_of_daughters(&legs);
        self.watch(&of_daughters, &legs);
        let power = |leg: &&Leg| momentum_power(leg.spin, leg.off_shell.is_some() || !leg.mass.is_zero());
        let external: usize = legs.iter().map(power).sum();
        let degree = (external + powers.iter().rev().take(2).sum::<usize>()) / 2;
        if degree > limits::DEGREE {
            return Err(span.error(format!(
                "the vertices of this step have too many momenta: the limit is degree {}",
                limits::DEGREE
            )));
        }

        let (first_diagram, first_section) = (self.plan.diagrams.len(), self.plan.sections.len());
        let columns = first_column + sections.columns.len();
        for (kernel, users) in sections.kernels {
            let users = Run::append(&mut self.plan.users, users.iter().map(|diagram| first_diagram + diagram));
            self.plan.sections.to_mut().push(Section { kernel: self.kernels.len(), users });
            self.kernels.push(kernel);
        }
        // The states of an off-shell parent have their average already.
        let parent_states = if parent_leg.off_shell.is_some() { 1 } else { parent_leg.spin.states() };
        let step = Step {
            diagrams: Run::append(&mut self.plan.diagrams, entries),
            propagators: Run::append(&mut self.plan.propagators, propagators),
            sections: Run(first_section, self.plan.sections.len()),
            columns,
            states,
            degree,
            average: 1.0 / (parent_states as f64 * f64::from(model.particles[parent].colour.unsigned_abs())),
            has_off_shell_leg: has_off_shell_leg(&legs),
            kinds: Default::default(),
        };
        Ok(Some(Branch {
            daughters: Run::append(&mut self.plan.daughters, daughters),
            weight: self.forest.weight(channel),
            spins: self.note_channel(class, &legs, Source::Step(colours)),
            kind: BranchKind::Step(step),
        }))
    }

    /// A diagram without its amplitudes, and the powers of momentum in it.
    fn diagram(
        &mut self,
        class: ClassId,
        legs: &[&Leg],
        (number, tree): (usize, &Subtree),
        widths: &StepWidths,
        propagators: &mut Vec<Propagator>,
    ) -> Result<(Diagram, usize)> {
        let (model, vertices) = (self.parameters.model, tree.vertices());
        let (mut strength, mut power, mut lines) = (self.parameters.switch(number), 0, [None; 2]);
        let mut formulas = Vec::new();
        for vertex in &vertices {
            let rule = self.rule(
                class,
                vertex.particle,
                &vertex.children.iter().map(|child| child.particle).collect::<Vec<_>>(),
            )?;
            formulas.extend(watches::of_vertex(&rule, &vertex.attached()));
            let own = rule.strength(&mut self.parameters.graph);
            strength = self.parameters.graph.mul(strength, own);
            power += rule
                .parts
                .iter()
                .flat_map(|part| &part.lorentz)
                .map(|(place, _)| place.momenta.len())
                .max()
                .unwrap_or(0);
        }
        for (slot, line) in lines.iter_mut().zip(&vertices[1..]) {
            let custom =
                model.custom_propagator(line.particle).map_err(|why| self.forest.classes[class].span.error(why))?;
            formulas.extend(self.formulas_of_line(line.particle, line.daughters));
            let Product { daughter, leg } = self.product(line.particle)?;
            power += momentum_power(leg.spin, !leg.mass.is_zero());
            let soft = self.radiates(legs, tree, line, Radiation::OnShell)?;
            let (width, width_name) = self.width(line.particle, widths.of(line))?;
            let (width, width_name) = (self.constant(width), width_name.map(|name| self.name(name)));
            let propagator = Propagator {
                name: daughter.name,
                mass: daughter.mass,
                width,
                width_name,
                daughters: line.daughters,
                fermion: leg.spin == Spin::Fermion,
                soft,
                has_custom_denominator: custom.is_some_and(|custom| custom.denominator.is_some()),
            };
            let place = propagators.iter().position(|known| *known == propagator).unwrap_or(propagators.len());
            propagators.extend((place == propagators.len()).then_some(propagator));
            *slot = Some(self.plan.propagators.len() + place);
        }
        let (kind, orderings) = self.forest.plant(tree, self.forest.classes[class].span, &|line| widths.of(line));
        let is_chain = vertices.iter().all(|vertex| vertex.children.len() == 2)
            && !has_off_shell_leg(legs)
            && legs.iter().all(|leg| leg.polarisation.is_none());
        let square =
            if is_chain { self.line(kind, Basis::Full)?.map(|line| (self.known[line].twin, orderings)) } else { None };
        let (name, strength) = (self.name(&tree.text(model)), self.constant(strength));
        let watches = self.watch(&formulas, legs);
        let watches = Run::append(&mut self.plan.pair_watches, watches);
        let (amplitudes, is_polynomial) =
            (Run::default(), formulas.is_empty() && legs.iter().all(|leg| has_polynomial_sum(leg)));
        Ok((Diagram { name, kind, strength, square, propagators: lines, amplitudes, is_polynomial, watches }, power))
    }
}
