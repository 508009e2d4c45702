//! A model: parameters, particles, and vertices as sums of coupling × colour × Lorentz structure.

pub(crate) mod consistency;
mod derived;
mod files;
pub(crate) mod form_factor;
pub(crate) mod native;
mod point;
mod propagator;
pub(crate) mod rule;
mod spellings;
mod strong;
mod ufo;

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

pub(crate) use derived::Derived;
pub use files::Files;
pub use point::Point;
pub(crate) use propagator::Custom;
pub(crate) use strong::StrongPowers;

pub use crate::algebra::Spin;
use crate::algebra::Structure;
use crate::diagnostic::{Diagnostic, Span};
use crate::expression::QuickMap;
use crate::syntax::{Expr, ExprKind, Name, spelled, unquote};

/// The text of the built-in Standard Model.
pub const STANDARD_MODEL: &str = include_str!("sm.cascade");

/// The place of a particle in [`Model::particles`].
pub type ParticleId = usize;

/// A parameter that users set.
#[derive(Clone, Debug, Default)]
pub struct Input {
    /// Its name.
    pub name: String,
    /// Its value unless it is set.
    pub default: f64,
    /// What it means.
    pub doc: String,
    /// Its block and indices in a card, such as `MASS 25`.
    pub place: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Parameter {
    Input(usize),
    Derived(usize),
}

/// The names of the additive charges in [`Particle::charges`].
pub(crate) const CHARGES: [&str; 3] = ["electric charge", "lepton number", "baryon number"];

/// A particle or an antiparticle.
#[derive(Clone, Debug)]
pub struct Particle {
    /// Its name.
    pub name: String,
    /// Its antiparticle, which may be itself.
    pub anti: ParticleId,
    /// Its spin.
    pub spin: Spin,
    /// The dimension of its colour representation, negative for a conjugate one.
    pub colour: i8,
    /// Its electric charge, lepton number and baryon number.
    pub charges: [f64; 3],
    /// Its number in the scheme of the Particle Data Group.
    pub pdg: Option<i64>,
    pub(crate) mass: Expr,
    pub(crate) width: Expr,
    /// Its true spin, if that is one that the algebra does not know.
    pub other_spin: Option<String>,
    /// One that the model gives it, or why that cannot be read.
    pub(crate) propagator: Option<Arc<Result<Custom, String>>>,
}

/// One product in a Feynman rule.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub coupling: Expr,
    pub colour: Structure,
    pub lorentz: Structure,
    pub form_factor: Option<Expr>,
}

impl Term {
    fn tensors(&self) -> Tensors<'_> {
        Tensors { colour: &self.colour, lorentz: &self.lorentz, form_factor: self.form_factor.as_ref(), orders: &[] }
    }

    /// Its coupling times its form factor.
    fn whole_coupling(&self) -> Expr {
        let factors = [&self.coupling].into_iter().chain(&self.form_factor);
        Expr::new(ExprKind::Product(factors.map(|factor| (false, factor.clone())).collect()))
    }
}

/// A term without its coupling.
pub(crate) struct Tensors<'a> {
    pub colour: &'a Structure,
    pub lorentz: &'a Structure,
    /// A [formula](form_factor) that multiplies them.
    pub form_factor: Option<&'a Expr>,
    /// The coupling's power of each of [`Model::order_limits`].
    pub orders: &'a [i64],
}

/// A Feynman rule, with its factor i. Legs and momenta are incoming.
#[derive(Clone, Debug)]
pub(crate) struct Vertex {
    pub legs: Vec<ParticleId>,
    rule: Feynman,
}

#[derive(Clone, Debug)]
enum Feynman {
    Terms(Vec<Term>),
    Unread(ufo::Unread),
}

impl Vertex {
    pub fn is_from_ufo(&self) -> bool {
        matches!(self.rule, Feynman::Unread(_))
    }

    /// The tensors of the terms whose couplings `keep` accepts. It is asked once for each term.
    pub fn terms(&self, mut keep: impl FnMut(&Expr) -> Result<bool, String>) -> Result<Vec<Tensors<'_>>, String> {
        match &self.rule {
            Feynman::Unread(unread) => unread.read(keep),
            Feynman::Terms(terms) => terms
                .iter()
                .filter_map(|term| keep(&term.coupling).map(|kept| kept.then(|| term.tensors())).transpose())
                .collect(),
        }
    }
}

/// The particles and interactions that processes are checked against.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The parameters that users set.
    pub inputs: Vec<Input>,
    /// Particles and antiparticles.
    pub particles: Vec<Particle>,
    /// Names for sets of particles.
    pub labels: Vec<(String, Vec<ParticleId>)>,
    /// The inputs that a restriction has turned into constants, at their values.
    pub fixed: Vec<Input>,
    /// What was doubtful in its files. [`warnings`](crate::warnings) adds the checks of its vertices.
    pub(crate) warnings: Vec<String>,
    /// Those with the checks, once they have been asked for.
    pub(crate) reviewed: OnceLock<Vec<String>>,
    /// How many of the first vertices are those of the built-in model, which its tests check.
    pub(crate) trusted: usize,
    /// The vertices that `+ h.c.` has added to, by their places.
    pub(crate) with_conjugate: Vec<usize>,
    /// The coupling orders that MadGraph limits in a diagram, each with its highest power.
    pub(crate) order_limits: Vec<(String, i64)>,
    pub(crate) derived: Vec<Derived>,
    pub(crate) parameters: QuickMap<String, Parameter>,
    /// Names and aliases.
    pub(crate) names: HashMap<String, ParticleId>,
    pub(crate) vertices: Vec<Vertex>,
    /// The vertices that join each sorted list of legs. They add up.
    joining: HashMap<Vec<ParticleId>, Vec<usize>>,
    /// The particles that become each sorted list of daughters at one vertex.
    parents: HashMap<Vec<ParticleId>, Vec<ParticleId>>,
}

impl Model {
    /// Reads a model in the native language.
    ///
    /// # Errors
    /// The first mistake in it.
    pub fn parse(text: &str) -> Result<Model, Diagnostic> {
        native::read(text)
    }

    /// The particle with this name or alias.
    pub fn particle(&self, name: &str) -> Option<ParticleId> {
        self.names.get(name).copied()
    }

    /// The particle or antiparticle that has exactly this PDG code.
    pub fn with_pdg(&self, code: i64) -> Option<ParticleId> {
        self.particles.iter().position(|particle| particle.pdg == Some(code))
    }

    /// The [`particle`](Self::particle) for a name that may be in quotes or in MadGraph's spelling, or for a PDG code.
    ///
    /// # Errors
    /// A message with the nearest name.
    pub fn lookup(&self, name: &str) -> Result<ParticleId, String> {
        let quoted = name.len() >= 2 && name.starts_with('"') && name.ends_with('"');
        let text = if quoted { unquote(name) } else { name.to_owned() };
        let by_code = || self.with_pdg(text.parse().ok()?);
        let found = self.as_typed(&text).or_else(by_code);
        found.map_or_else(|| self.find(&Name { text, span: Span::default() }).map_err(|error| error.message), Ok)
    }

    /// A particle's name, as process text needs it.
    pub fn spelling(&self, particle: ParticleId) -> String {
        spelled(&self.particles[particle].name)
    }

    /// The input that is a particle's width.
    pub fn width_input(&self, particle: ParticleId) -> Option<usize> {
        let ExprKind::Name(name) = &self.particles[particle].width.kind else { return None };
        if let Some(Parameter::Input(index)) = self.parameters.get(name) { Some(*index) } else { None }
    }

    /// A particle's antiparticle, which may be itself.
    pub fn anti(&self, particle: ParticleId) -> ParticleId {
        self.particles[particle].anti
    }

    /// The incoming legs of the vertex at which `parent` becomes `daughters`.
    pub(crate) fn legs(&self, parent: ParticleId, daughters: &[ParticleId]) -> Vec<ParticleId> {
        [parent].into_iter().chain(daughters.iter().map(|daughter| self.anti(*daughter))).collect()
    }

    /// The vertices with these incoming legs, in any order.
    pub(crate) fn joining(&self, legs: &[ParticleId]) -> &[usize] {
        let mut sorted = legs.to_vec();
        sorted.sort_unstable();
        self.joining.get(&sorted).map_or(&[], Vec::as_slice)
    }

    /// The particles that become `daughters` at one vertex.
    pub(crate) fn parents_of(&self, daughters: &[ParticleId]) -> &[ParticleId] {
        let mut sorted = daughters.to_vec();
        sorted.sort_unstable();
        self.parents.get(&sorted).map_or(&[], Vec::as_slice)
    }

    /// The daughters, sorted, that `parent` becomes at one vertex.
    pub(crate) fn daughters_of(&self, parent: ParticleId) -> Vec<&[ParticleId]> {
        let mut all: Vec<_> = self
            .parents
            .iter()
            .filter(|(_, parents)| parents.contains(&parent))
            .map(|(daughters, _)| &daughters[..])
            .collect();
        all.sort_unstable();
        all
    }

    /// The first charge that incoming `legs` do not conserve, with their total.
    pub(crate) fn violation(&self, legs: &[ParticleId]) -> Option<(usize, f64)> {
        let total = |kind: usize| legs.iter().map(|leg| self.particles[*leg].charges[kind]).sum::<f64>();
        (0..CHARGES.len()).map(|kind| (kind, total(kind))).find(|(_, total)| total.abs() > 1e-3)
    }

    /// Names and aliases of particles, and labels, in a fixed order.
    pub(crate) fn known_names(&self) -> Vec<&str> {
        let mut aliases: Vec<&str> = self.names.keys().map(String::as_str).collect();
        aliases.sort_unstable();
        let own = self.particles.iter().map(|particle| particle.name.as_str());
        own.chain(self.labels.iter().map(|(name, _)| name.as_str())).chain(aliases).collect()
    }

    /// Adds a particle, and its antiparticle if that has a name of its own.
    fn add_particle(&mut self, particle: Particle, anti_name: Option<&str>) {
        let id = self.particles.len();
        let anti = anti_name.map(|name| Particle {
            name: name.to_owned(),
            anti: id,
            colour: if matches!(particle.colour, 1 | 8) { particle.colour } else { -particle.colour },
            charges: particle.charges.map(|charge| 0.0 - charge),
            pdg: particle.pdg.map(|code| -code),
            ..particle.clone()
        });
        for particle in [Particle { anti: id + usize::from(anti.is_some()), ..particle }].into_iter().chain(anti) {
            self.names.insert(particle.name.clone(), self.particles.len());
            self.particles.push(particle);
        }
    }

    fn add_vertex(&mut self, vertex: Vertex) {
        let mut legs = vertex.legs.clone();
        legs.sort_unstable();
        if !self.joining.contains_key(&legs) {
            for (parent, daughters) in self.readings(&legs) {
                self.parents.entry(daughters).or_default().push(parent);
            }
        }
        self.joining.entry(legs).or_default().push(self.vertices.len());
        self.vertices.push(vertex);
    }

    /// The distinct ways to read a vertex with these sorted legs as a parent and its sorted daughters.
    pub fn readings(&self, legs: &[ParticleId]) -> Vec<(ParticleId, Vec<ParticleId>)> {
        let reading = |place: usize| {
            let others = legs[..place].iter().chain(&legs[place + 1..]);
            let mut daughters: Vec<_> = others.map(|leg| self.anti(*leg)).collect();
            daughters.sort_unstable();
            (legs[place], daughters)
        };
        (0..legs.len()).filter(|place| !legs[..*place].contains(&legs[*place])).map(reading).collect()
    }
}
