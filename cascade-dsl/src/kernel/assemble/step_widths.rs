//! The two kinds of line in a step that do not take their particle's width.
//!
//! - Where an on-shell leg radiates a photon or gluon that makes a pair, a width would spoil the Ward identity, and the
//!   result would grow like Γ² over the pair's mass squared. Such a line cannot resonate, so it needs none.
//! - A light quark has no width, but may pass its pole, as d does in d* → u e ν. That is the decay of a hadron, long after
//!   the step. A width as large as its mass flattens the pole, and keeps the rest of the diagram.

use std::collections::{BTreeMap, BTreeSet};

use super::Assembler;
use crate::diagnostic::Result;
use crate::diagrams::{ClassId, LineWidth, Subtree};
use crate::expression::Value;
use crate::kernel::ReplacedWidth;
use crate::model::{ParticleId, Spin};
use crate::traces::{Basis, Leg};

/// The PDG codes of the quarks that form hadrons.
const CONFINED: std::ops::RangeInclusive<i64> = 1..=5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Radiation {
    OnShell,
    MakesPair,
}

/// By a line's particle and the daughters that it leads to.
#[derive(Default)]
pub(super) struct StepWidths(BTreeMap<(ParticleId, u8), Value>);

impl StepWidths {
    pub fn of(&self, line: &Subtree) -> LineWidth {
        let key = self.0.get(&(line.particle, line.daughters)).map(|width| width.key());
        key.map_or(LineWidth::OfParticle, |(scale, node)| LineWidth::Replaced(scale, node))
    }
}

/// Whether a line of a diagram is one of the step's on-shell daughters.
fn is_on_shell(legs: &[&Leg], line: &Subtree) -> bool {
    line.children.is_empty() && legs[1 + line.daughters.ilog2() as usize].off_shell.is_none()
}

impl<'a> Assembler<'a> {
    /// The width of a line, and the parameter that it is, if that can be set.
    pub(super) fn width(&mut self, particle: ParticleId, width: LineWidth) -> Result<(Value, Option<&'a str>)> {
        match width {
            LineWidth::OfParticle => self.parameters.width(particle),
            LineWidth::Replaced(scale, node) => Ok((Value { scale: f64::from_bits(scale), node }, None)),
        }
    }

    pub(super) fn replaced_widths(&self) -> Vec<(usize, ReplacedWidth)> {
        let replaced = |(&(class, _), line): (&(ClassId, Basis), &Option<usize>)| match self.forest.classes[class].width
        {
            LineWidth::OfParticle => None,
            LineWidth::Replaced(scale, _) if f64::from_bits(scale) == 0.0 => Some(((*line)?, ReplacedWidth::Zero)),
            LineWidth::Replaced(..) => Some(((*line)?, ReplacedWidth::Flattening)),
        };
        self.lines.iter().filter_map(replaced).collect()
    }

    /// The `legs` start with the parent.
    pub(super) fn step_widths<'t>(
        &mut self,
        legs: &[&Leg],
        diagrams: impl Iterator<Item = &'t Subtree>,
    ) -> Result<StepWidths> {
        let model = self.parameters.model;
        let kind = |particle: ParticleId| particle.min(model.anti(particle));
        let mut lines = BTreeSet::new();
        let mut radiating = BTreeSet::new();
        for diagram in diagrams {
            for line in &diagram.vertices()[1..] {
                lines.insert((line.particle, line.daughters));
                radiating
                    .extend(self.radiates(legs, diagram, line, Radiation::MakesPair)?.then_some(kind(line.particle)));
            }
        }
        let mut widths = StepWidths::default();
        for (particle, bits) in lines {
            // An off-shell daughter may be as light as it likes.
            let on_shell = |is_product: bool| {
                let chosen = legs[1..].iter().enumerate().filter(|(place, _)| (bits >> place & 1 == 1) == is_product);
                chosen.filter(|(_, leg)| leg.off_shell.is_none()).map(|(_, leg)| leg.particle).collect::<Vec<_>>()
            };
            let (products, others) = (on_shell(true), on_shell(false));
            let own_parent = legs[0].off_shell.is_none().then_some(&legs[0].particle);
            let is_never_on_shell = products.iter().chain(own_parent).any(|leg| kind(*leg) == kind(particle));
            // An off-shell parent may be as heavy as the first.
            let parent = *own_parent.unwrap_or(&self.forest.classes[self.forest.parent].particle);
            if is_never_on_shell {
                widths.0.extend(radiating.contains(&kind(particle)).then_some(((particle, bits), Value::ZERO)));
            } else if self.is_confined(particle)? {
                widths.0.insert((particle, bits), self.flattening_width(particle, parent, &products, &others)?);
            }
        }
        Ok(widths)
    }

    /// Whether `line` joins an on-shell leg of its own kind at a vertex with a massless vector.
    pub(super) fn radiates(
        &mut self,
        legs: &[&Leg],
        diagram: &Subtree,
        line: &Subtree,
        radiation: Radiation,
    ) -> Result<bool> {
        let is_first = diagram.children.iter().any(|child| **child == *line);
        let from_parent = line.particle == diagram.particle && is_first && legs[0].off_shell.is_none();
        let from_daughter =
            line.children.iter().any(|child| is_on_shell(legs, child) && child.particle == line.particle);
        Ok(from_parent && self.emits(legs, diagram, radiation)?
            || from_daughter && self.emits(legs, line, radiation)?)
    }

    /// Whether a line ends in a three-point vertex with a massless vector or tensor.
    fn emits(&mut self, legs: &[&Leg], line: &Subtree, radiation: Radiation) -> Result<bool> {
        let on_shell = radiation == Radiation::OnShell;
        for child in
            line.children.iter().filter(|child| line.children.len() == 2 && is_on_shell(legs, child) == on_shell)
        {
            let is_gauge_boson =
                matches!(self.parameters.model.particles[child.particle].spin, Spin::Vector | Spin::Tensor);
            if is_gauge_boson && self.parameters.mass(child.particle)?.is_zero() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_confined(&mut self, particle: ParticleId) -> Result<bool> {
        let own = &self.parameters.model.particles[particle];
        let is_light_quark = own.colour.abs() == 3 && own.pdg.is_some_and(|code| CONFINED.contains(&code.abs()));
        Ok(is_light_quark && self.parameters.width(particle)?.0.is_zero())
    }

    /// Its mass where it passes its pole on the way from `parent` to `products` beside `others`; elsewhere zero.
    fn flattening_width(
        &mut self,
        quark: ParticleId,
        parent: ParticleId,
        products: &[ParticleId],
        others: &[ParticleId],
    ) -> Result<Value> {
        let mass = self.total_mass(&[quark])?;
        let lowest = self.total_mass(products)?;
        let needed = self.total_mass(&[others, &[quark]].concat())?;
        let available = self.total_mass(&[parent])?;
        let graph = &mut self.parameters.graph;
        let conditions = [graph.is_below(lowest, mass), graph.is_below(needed, available)];
        let passes = graph.mul(conditions[0], conditions[1]);
        let width = graph.mul(passes, mass);
        self.caution(
            "a light quark passes its pole here, where it would decay as a hadron; the result has its off-shell part \
             only. For the decay of an on-shell quark, ask for that quark's own width",
            width,
        );
        Ok(width)
    }

    pub(super) fn total_mass(&mut self, particles: &[ParticleId]) -> Result<Value> {
        let mut total = Value::ZERO;
        for particle in particles {
            let mass = self.parameters.mass(*particle)?;
            let size = self.parameters.graph.abs(mass);
            total = self.parameters.graph.add(total, size);
        }
        Ok(total)
    }
}
