//! The sum over the particles in a loop, as a vertex between three particles on shell.
//!
//! It is i (c [k₁·k₂ g^μν − k₂^μ k₁^ν] + i c′ ε^μνρσ k₁ρ k₂σ). Each particle adds q₁ q₂ (∂m² / ∂S) / (16 π² m²) times its loop
//! function to c, and a fermion's coupling with γ5 adds to c′. The two terms interfere only in polarised widths and events.

use std::f64::consts::PI;

use cascade_runtime::kernel::{Binary, Loop};

use super::{Induced, Loops};
use crate::algebra::{Exact, Monomial, Structure, Symbol, colour, lorentz};
use crate::diagnostic::Diagnostic;
use crate::expression::{Complex, Graph, Value};
use crate::model::{ParticleId, Spin};
use crate::parameters::Parameters;
use crate::traces::{Minimal, Part, Rule, gauge, tensor};

/// Added to a mass, in GeV, so that a zero takes the limit. No mass of a real model changes by a bit.
const MASS_FLOOR: f64 = 1e-40;
/// Further structures in a vertex are rounding below this share of its couplings.
const ROUNDING: f64 = 1e-9;
/// A vector's coupling between two particles counts from this size. The digits of a card leave less where it should vanish.
const WEAKEST_MIXING: f64 = 1e-5;

pub(crate) struct Amplitude {
    pub rule: Rule,
    /// What is left out, each with a number that is zero where it does not matter.
    pub omissions: Vec<(String, Value)>,
}

struct Sum<'a, 'm> {
    loops: &'a Loops,
    parameters: &'a mut Parameters<'m>,
    parent: ParticleId,
    ends: [ParticleId; 2],
    /// c and c′.
    couplings: [Complex; 2],
    strong_power: f64,
    omissions: Vec<(String, Value)>,
}

/// The rule is the same for either order of the daughters.
pub(crate) fn amplitude(
    loops: &Loops,
    parent: ParticleId,
    induced: Induced,
    parameters: &mut Parameters<'_>,
) -> Result<Amplitude, String> {
    let model = parameters.model;
    let ends = induced.daughters;
    let couplings = [Complex::ZERO; 2];
    let mut sum = Sum { loops, parameters, parent, ends, couplings, strong_power: 0.0, omissions: Vec::new() };
    for [a, b] in loops.inside(model, parent, ends) {
        if a != model.anti(b) {
            sum.omit_mixed([a, b]);
        } else if !sum.add(a).map_err(|error| error.message)? {
            sum.omit(&[a], "its spin or one of its vertices is not supported in a loop", Value::ONE);
        }
    }
    Ok(Amplitude { rule: sum.rule()?, omissions: sum.omissions })
}

impl Sum<'_, '_> {
    /// Adds the loop of a particle and its antiparticle. Returns whether its couplings could be read.
    fn add(&mut self, id: ParticleId) -> Result<bool, Diagnostic> {
        let particle = &self.parameters.model.particles[id];
        let Some(source) = self.minimal(self.parent, id) else { return Ok(false) };
        let Some(charges) = self.charges(id) else { return Ok(false) };
        let mass = self.parameters.mass(id)?;
        let outer = [self.parameters.mass(self.parent)?, self.parameters.mass(self.ends[1])?];
        if particle.spin == Spin::Vector && mass.is_zero() {
            return Ok(false);
        }
        let graph = &mut self.parameters.graph;
        let size = floored(mass, graph);
        let inverse_square = graph.powi(size, -2);
        // A real field has half the states.
        let states = if particle.anti == id { 0.5 } else { 1.0 };
        let common = graph.mul(charges, inverse_square).scaled(states / (16.0 * PI * PI));
        let (functions, weight): (&[Loop], _) = match particle.spin {
            Spin::Scalar => (&[Loop::Scalar], common),
            Spin::Fermion => (&[Loop::Fermion, Loop::OddFermion], graph.mul(common, mass).scaled(2.0)),
            Spin::Vector => (&[Loop::Vector], common),
            Spin::Rarita | Spin::Tensor => return Ok(false),
        };
        let sources = [source.even(graph), source.odd(graph)];
        for ((sum, function), source) in self.couplings.iter_mut().zip(functions).zip(sources) {
            let term = source.mul(weight.into(), graph).mul(loop_function(*function, size, outer, graph), graph);
            *sum = sum.add(term, graph);
        }
        Ok(true)
    }

    /// The couplings of a boson to a particle in the loop. Further structures get a warning.
    fn minimal(&mut self, boson: ParticleId, id: ParticleId) -> Option<Minimal> {
        let (rule, minimal) = gauge::diagonal(boson, id, self.parameters)?;
        let graph = &mut self.parameters.graph;
        let rest = minimal.rest.abs(graph);
        let strength = rule.strength(graph);
        let matters = if rest.is_zero() { rest } else { graph.is_below(strength.scaled(ROUNDING), rest) };
        let name = self.parameters.model.spelling(boson);
        self.omit(&[id], &format!("only the renormalisable part of its vertex with {name} is taken"), matters);
        Some(minimal)
    }

    /// q₁ q₂, summed over the colours in the loop.
    fn charges(&mut self, id: ParticleId) -> Option<Value> {
        let model = self.parameters.model;
        let colours = model.particles[id].colour.abs();
        if model.particles[self.ends[0]].colour == 8 {
            let dynkin_index = match colours {
                3 => 0.5,
                6 => 2.5,
                _ => 3.0,
            };
            let (squared, power) = gauge::strong_squared(self.ends[0], self.parameters)?;
            self.strong_power = power;
            return Some(squared.scaled(dynkin_index));
        }
        let [first, second] = [self.charge(self.ends[0], id)?, self.charge(self.ends[1], id)?];
        Some(first.mul(second.conj(), &mut self.parameters.graph).re.scaled(colours.into()))
    }

    /// An axial coupling cancels between the two directions of the loop.
    fn charge(&mut self, vector: ParticleId, id: ParticleId) -> Option<Complex> {
        let model = self.parameters.model;
        let particle = &model.particles[id];
        if self.loops.photon == Some(vector) && !super::has_legs(model, [vector, particle.anti, id]) {
            return Some(gauge::unit_charge(vector, self.parameters)?.scaled(particle.charges[0]));
        }
        Some(self.minimal(vector, id)?.even(&mut self.parameters.graph))
    }

    fn omit_mixed(&mut self, pair: [ParticleId; 2]) {
        let model = self.parameters.model;
        let mut strength = |legs: &[ParticleId]| {
            Rule::new(legs, self.parameters).map_or(Value::ONE, |rule| rule.strength(&mut self.parameters.graph))
        };
        let strengths = [strength(&model.legs(self.parent, &pair)), strength(&[self.ends[1], pair[0], pair[1]])];
        let graph = &mut self.parameters.graph;
        let mixes = graph.is_below(Value::number(WEAKEST_MIXING), strengths[1]);
        let matters = graph.mul(strengths[0], mixes);
        self.omit(&pair, "loops of two different particles are not supported", matters);
    }

    fn omit(&mut self, inside: &[ParticleId], why: &str, matters: Value) {
        let model = self.parameters.model;
        let [parent, first, second] = [self.parent, self.ends[1], self.ends[0]].map(|id| model.spelling(id));
        // A pair and its conjugate are one loop.
        let mut kinds: Vec<_> = inside.iter().map(|id| model.anti(*id).min(*id)).collect();
        kinds.sort_unstable();
        let names = kinds.into_iter().map(|id| model.spelling(id)).collect::<Vec<_>>().join(" and ");
        self.omissions.push((format!("{parent} -> {first} {second} lacks a loop of {names}: {why}"), matters));
    }

    fn rule(&self) -> Result<Rule, String> {
        let spins = vec![Spin::Scalar, Spin::Vector, Spin::Vector];
        let colours = self.parameters.model.particles[self.ends[0]].colour;
        let representations = vec![1, colours, colours];
        let unit = Structure::product((colours > 1).then(|| tensor(Symbol::Delta, &[2, 3])).into_iter().collect());
        let mut parts = Vec::new();
        for (coupling, structure) in self.couplings.into_iter().zip(structures()).filter(|(own, _)| !own.is_zero()) {
            let lorentz = lorentz::components(&structure, &spins)?;
            parts.push(Part { colour: 0, coupling, form_factor: None, lorentz, strong_power: self.strong_power });
        }
        Ok(Rule { colours: vec![colour::components(&unit, &representations)?], spins, representations, parts })
    }
}

/// Those of c and c′.
fn structures() -> [Structure; 2] {
    let momentum = |index: i32, leg: i32| tensor(Symbol::Momentum, &[index, leg]);
    let term = |coefficient, factors| Monomial { coefficient, factors };
    let diagonal = term(Exact::I, vec![tensor(Symbol::Metric, &[2, 3]), momentum(-1, 2), momentum(-1, 3)]);
    let crossed = term(-Exact::I, vec![momentum(2, 3), momentum(3, 2)]);
    let odd = term(-Exact::ONE, vec![tensor(Symbol::Epsilon, &[2, 3, -1, -2]), momentum(-1, 2), momentum(-2, 3)]);
    [Structure(vec![diagonal, crossed]), Structure(vec![odd])]
}

fn floored(mass: Value, graph: &mut Graph) -> Value {
    let size = graph.abs(mass);
    graph.add(size, Value::number(MASS_FLOOR))
}

/// For the `size` of the mass in the loop. The divisions are exact ones, so that a threshold is met exactly.
fn loop_function(function: Loop, size: Value, [parent, vector]: [Value; 2], graph: &mut Graph) -> Complex {
    let parent = floored(parent, graph);
    let vector = graph.abs(vector);
    let root = graph.binary(Binary::Div, parent, size.scaled(2.0));
    let ratio = if vector.is_zero() { vector } else { graph.binary(Binary::Div, vector, parent) };
    Complex {
        re: graph.binary(Binary::LoopRe(function), root, ratio),
        im: graph.binary(Binary::LoopIm(function), root, ratio),
    }
}
