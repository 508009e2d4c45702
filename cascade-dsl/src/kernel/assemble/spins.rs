//! Adds what events need, once the plan is complete. It has constants of its own, so that widths do not pay for it.

use std::borrow::Cow;
use std::collections::HashMap;
use std::rc::Rc;

use cascade_runtime::kernel::{Op, Program};
use cascade_runtime::plan::Run;
use cascade_runtime::spins::{self, Amplitudes, Mixing, Species, Spins, argument, projections};

use super::{Assembler, Outputs};
use crate::diagnostic::Result;
use crate::diagrams::ClassId;
use crate::expression::{Names, Value};
use crate::helicity::{self, Pair};
use crate::kernel::lower::{Places, Sources, lower, lower_constants};
use crate::model::ParticleId;
use crate::traces::{Form, Leg, Rule, Stored};

/// A channel that events can take.
pub(super) struct Channel {
    class: ClassId,
    /// The parent, without its densities; then the daughters.
    legs: Vec<Leg>,
    source: Source,
}

pub(super) enum Source {
    Vertex(Rc<Rule>),
    /// A step with this many colour states.
    Step(usize),
}

/// The data so far, and what is shared within it.
#[derive(Default)]
struct Collected {
    spins: Spins,
    constants: Places,
    programs: HashMap<Outputs, usize>,
}

impl Assembler<'_> {
    /// Notes a channel, and returns its number. Tables have no events, nor have the squares of a step's diagrams.
    pub(super) fn note_channel(&mut self, class: ClassId, legs: &[&Leg], source: Source) -> Option<usize> {
        (class <= self.forest.parent && !self.parameters.is_for_table()).then(|| {
            self.channels.push(Channel { class, legs: legs.iter().copied().cloned().collect(), source });
            self.channels.len() - 1
        })
    }

    /// `factors` are those that the plan has.
    pub(super) fn spins(&mut self, factors: &[usize]) -> Result<Spins> {
        if self.parameters.is_for_table() {
            return Ok(Spins::default());
        }
        let mut collected = Collected::default();
        for channel in std::mem::take(&mut self.channels) {
            self.add_channel(channel, &mut collected)?;
        }
        let (prepare, read) = lower_constants(&mut self.parameters.graph, &collected.constants);
        let parent = &self.forest.classes[self.forest.parent];
        let is_allowed = |own: &i8| parent.polarisation.is_none_or(|(polarisation, _)| polarisation.keeps(*own));
        Ok(Spins {
            species: self.species.iter().map(|(name, particle)| self.species_of(*name, *particle)).collect(),
            prepare: prepare.program.encode().into(),
            constants: collected.constants.nodes.len(),
            inputs: read.inputs.into(),
            factors: read.factors.iter().map(|factor| factors.iter().position(|own| own == factor)).collect(),
            parent: projections(self.parameters.model.particles[parent.particle].spin.states())
                .filter(is_allowed)
                .collect(),
            ..collected.spins
        })
    }

    fn species_of(&self, name: usize, particle: ParticleId) -> Species {
        let particle = &self.parameters.model.particles[particle];
        Species { name, pdg: particle.pdg, colour: particle.colour }
    }

    fn add_channel(&mut self, Channel { class, mut legs, source }: Channel, collected: &mut Collected) -> Result<()> {
        if let Some((basis, stored)) = &mut legs[0].off_shell {
            *stored = self.lines[&(class, *basis)].map_or(Vec::new(), |line| self.known[line].stored.clone());
        }
        let (colours, program) = match &source {
            Source::Step(colours) => (*colours, None),
            Source::Vertex(rule) => {
                let pair = self.pair(rule, [&legs[0], &legs[1], &legs[2]]);
                let pair = pair.map_err(|message| self.forest.classes[class].span.error(message))?;
                (pair.colours, Some(self.program(&pair, collected)))
            }
        };
        legs[0].polarisation = None;
        legs.rotate_left(1);
        let spins = &mut collected.spins;
        let legs: Vec<_> = legs.iter().map(|leg| states(leg, program.is_none(), spins)).collect();
        let legs = Run::append(&mut spins.legs, legs);
        spins.channels.to_mut().push(Amplitudes { legs, colours, program });
        Ok(())
    }

    fn pair(&mut self, rule: &Rule, legs: [&Leg; 3]) -> std::result::Result<Pair, String> {
        let graph = &mut self.parameters.graph;
        let masses = [0, 1, 2].map(|place| match legs[place].off_shell {
            None if place > 0 => graph.abs(legs[place].mass),
            _ => graph.fixed(argument::MASSES + place),
        });
        let gap = graph.fixed(argument::GAP);
        Pair::new(rule, legs, (masses, gap), &mut self.parameters)
    }

    /// The place of the program that gives these amplitudes.
    fn program(&mut self, pair: &Pair, collected: &mut Collected) -> usize {
        let parts = pair.amplitudes.iter().flat_map(|(state, own)| [(2 * state, own.re), (2 * state + 1, own.im)]);
        let outputs: Vec<(usize, Value)> = parts.filter(|(_, part)| !part.is_zero()).collect();
        let key = outputs.iter().map(|(place, value)| (*place, value.key())).collect();
        *collected.programs.entry(key).or_insert_with(|| {
            let sources = Sources::Constants(&mut collected.constants, &|_| None);
            let kernel = lower(&mut self.parameters.graph, String::new(), &outputs, &Names::new(), sources);
            Run::append(&mut collected.spins.programs, [Cow::Owned(for_one_point(kernel.program).encode())]).0
        })
    }
}

/// A kernel that reads no column, as a program like that of the constants: all is setup, and its constants are arguments.
fn for_one_point(mut program: Program) -> Program {
    program.setup.append(&mut program.body);
    for step in program.setup.iter_mut().filter(|step| step.op == Op::Constant) {
        step.operands[0] += argument::COUNT as u32;
    }
    program
}

/// Adds the multiplets of a leg, and their interferences.
fn states(leg: &Leg, is_of_step: bool, spins: &mut Spins) -> spins::Leg {
    let own = helicity::multiplets(leg);
    let place = |kind| own.iter().position(|multiplet| multiplet.kind == kind);
    let mixing = |stored: &Stored| {
        let [first, second] = stored.form.kinds();
        let (multiplets, is_imaginary) = (place(first).zip(place(second))?, matches!(stored.form, Form::Imaginary(..)));
        stored.form.is_signed().then_some(Mixing { multiplets, is_imaginary, component: stored.component })
    };
    let multiplets = own.iter().map(|own| spins::Multiplet {
        size: own.size,
        kind: leg.spin.kinds().iter().position(|kind| *kind == own.kind).unwrap_or(0),
        component: own.component,
    });
    spins::Leg {
        multiplets: Run::append(&mut spins.multiplets, multiplets),
        mixings: Run::append(&mut spins.mixings, leg.off_shell.iter().flat_map(|own| &own.1).filter_map(mixing)),
        is_turned: is_of_step && leg.polarisation.is_some(),
    }
}
