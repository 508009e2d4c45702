//! Decides, from spins and colours, which factors multiply the couplings of a vertex in a corrected width.
//!
//! A factor goes on the vertex and not on a width, so it also reaches off-shell lines and interfering diagrams.

use std::cell::OnceCell;

use cascade_runtime::corrections::{Factor, STANDARD_THRESHOLDS, Strong};

use super::Rule;
use super::gauge;
use super::minimal::Minimal;
use super::rule::Part;
use crate::algebra::lorentz::Place;
use crate::expression::{Complex, Value};
use crate::model::{ParticleId, Spin};
use crate::parameters::Parameters;

/// The PDG codes of c, b and t, and of the Z.
const HEAVY_QUARKS: [i64; 3] = [4, 5, 6];
const TOP: i64 = 6;
const Z: i64 = 23;
/// The blocks in which a spectrum generator gives Yukawa couplings, already at the scale of the new particles.
const RUN_YUKAWA_BLOCKS: [&str; 2] = ["YU ", "YD "];

/// The factors of one process.
pub(crate) struct Corrections {
    /// Its first parent.
    root: ParticleId,
    pub factors: Vec<Factor<Value>>,
    photon: OnceCell<Option<ParticleId>>,
    yukawas_run: OnceCell<bool>,
}

/// A vertex that is being corrected.
struct Site<'a, 'm> {
    /// Incoming, with the parent first.
    legs: &'a [ParticleId],
    parameters: &'a mut Parameters<'m>,
    corrections: &'a mut Corrections,
}

impl Corrections {
    pub fn new(root: ParticleId) -> Corrections {
        Corrections { root, factors: Vec::new(), photon: OnceCell::new(), yukawas_run: OnceCell::new() }
    }

    fn place(&mut self, factor: Factor<Value>, parameters: &mut Parameters<'_>) -> Value {
        let place = self.factors.iter().position(|known| *known == factor).unwrap_or(self.factors.len());
        self.factors.extend((place == self.factors.len()).then_some(factor));
        parameters.graph.factor(place)
    }

    pub fn apply(&mut self, legs: &[ParticleId], rule: &mut Rule, parameters: &mut Parameters<'_>) {
        if rule.parts.is_empty() || rule.representations.iter().all(|colour| *colour == 1) {
            return;
        }
        let mut site = Site { legs, parameters, corrections: self };
        site.by_kind(rule);
        for part in rule.parts.iter_mut().filter(|part| part.strong_power != 0.0) {
            let factor = Factor::StrongCoupling { scale: site.scale(), power: part.strong_power };
            site.multiply(part, factor);
        }
    }

    /// The factor on the amplitude of a final particle, which is 1 unless that is the photon.
    pub fn on_final(&mut self, particle: ParticleId, parameters: &mut Parameters<'_>) -> Value {
        let model = parameters.model;
        let is_photon = gauge::is_neutral_vector(model, particle, 1)
            && *self.photon.get_or_init(|| gauge::photon(model)) == Some(particle);
        match is_photon.then(|| gauge::unit_charge(particle, parameters)).flatten() {
            Some(charge) => {
                let charge_squared = charge.norm(&mut parameters.graph);
                self.place(Factor::RealPhoton { charge_squared }, parameters)
            }
            None => Value::ONE,
        }
    }
}

/// What the running starts from. A mass is zero if the model has no such particle.
pub(crate) fn strong(parameters: &mut Parameters<'_>) -> Strong<Value> {
    let alpha_s = gauge::alpha_s(parameters);
    let mut mass = |code: i64| parameters.model.with_pdg(code).map_or(Value::ZERO, |id| size_of_mass(id, parameters));
    Strong { alpha_s, z_mass: mass(Z), thresholds: HEAVY_QUARKS.map(mass) }
}

/// A mass that cannot be read is refused where the process itself needs it.
fn size_of_mass(id: ParticleId, parameters: &mut Parameters<'_>) -> Value {
    parameters.mass(id).map_or(Value::ZERO, |mass| parameters.graph.abs(mass))
}

fn has_momenta(part: &Part) -> bool {
    part.lorentz.iter().any(|(place, _)| !place.momenta.is_empty())
}

/// Whether a part of a scalar's vertex with two vectors is that of the ε tensor, whose four indices all differ.
fn is_odd(part: &Part) -> bool {
    let indices = |place: &Place| {
        let all = place.legs[1..].iter().chain(place.momenta.iter().map(|(_, mu)| mu));
        all.fold(0u8, |bits, index| bits | 1 << index).count_ones()
    };
    part.lorentz.iter().all(|(place, _)| indices(place) == 4)
}

impl Site<'_, '_> {
    fn by_kind(&mut self, rule: &mut Rule) {
        let model = self.parameters.model;
        let is_quark = |leg: usize| rule.spins[leg] == Spin::Fermion && rule.representations[leg].abs() == 3;
        let singlet = (0..rule.spins.len()).find(|leg| rule.representations[*leg] == 1);
        let (3, Some(singlet)) = (self.legs.len(), singlet) else { return };
        let others = [(singlet + 1) % 3, (singlet + 2) % 3];
        match (rule.spins[singlet], singlet, others.map(is_quark)) {
            (Spin::Scalar, 0, [true, true]) if self.legs[1] == model.anti(self.legs[2]) => self.scalar_to_pair(rule),
            (Spin::Scalar, _, [true, true]) => self.by_chirality(rule, others),
            (Spin::Vector, 0, [true, true]) => self.vector_to_quarks(rule),
            (Spin::Vector, _, [true, true]) => self.quark_decay(rule, singlet),
            (Spin::Scalar, 0, _) if self.legs[1..].iter().all(|leg| gauge::is_gluon(model, *leg)) => {
                for part in &mut rule.parts {
                    let factor = Factor::ToGluons { scale: self.scale(), is_odd: is_odd(part) };
                    self.multiply(part, factor);
                }
            }
            _ => {}
        }
    }

    fn multiply(&mut self, part: &mut Part, factor: Factor<Value>) {
        let factor = self.corrections.place(factor, self.parameters);
        part.coupling = part.coupling.mul(factor.into(), &mut self.parameters.graph);
    }

    /// The known factors are those of renormalisable vertices.
    fn multiply_plain_parts(&mut self, rule: &mut Rule, factor: Factor<Value>) {
        rule.parts.iter_mut().filter(|part| !has_momenta(part)).for_each(|part| self.multiply(part, factor));
    }

    fn mass(&mut self, leg: usize) -> Value {
        size_of_mass(self.legs[leg], self.parameters)
    }

    fn code(&self, leg: usize) -> i64 {
        self.parameters.model.particles[self.legs[leg]].pdg.map_or(0, i64::abs)
    }

    /// The mass of the vertex's parent where that can resonate, and otherwise that of the first parent.
    fn scale(&mut self) -> Value {
        let root = size_of_mass(self.corrections.root, self.parameters);
        let pole = self.mass(0);
        let masses: Vec<Value> = (1..self.legs.len()).map(|leg| self.mass(leg)).collect();
        let graph = &mut self.parameters.graph;
        let threshold = graph.sum(masses);
        let conditions = [graph.is_below(threshold, pole), graph.is_below(pole, root)];
        let resonates = graph.mul(conditions[0], conditions[1]);
        graph.select(resonates, pole, root)
    }

    /// The mass at which a quark's Yukawa coupling is given. A model may keep that coupling for a massless c or b.
    fn reference(&mut self, leg: usize) -> Value {
        let mass = self.mass(leg);
        match HEAVY_QUARKS.iter().position(|code| *code == self.code(leg)) {
            Some(place) => self.parameters.graph.select(mass, mass, Value::number(STANDARD_THRESHOLDS[place])),
            None => mass,
        }
    }

    fn yukawas_run(&self) -> bool {
        let is_run = |place: &str| RUN_YUKAWA_BLOCKS.iter().any(|block| place.starts_with(block));
        let inputs = &self.parameters.model.inputs;
        *self.corrections.yukawas_run.get_or_init(|| !inputs.iter().any(|input| is_run(&input.place)))
    }

    /// The couplings without γ5 and with it.
    fn couplings(&mut self, rule: &Rule) -> [Complex; 2] {
        let graph = &mut self.parameters.graph;
        Minimal::of(rule, graph).map_or([Complex::ZERO; 2], |minimal| [minimal.even(graph), minimal.odd(graph)])
    }

    fn scalar_to_pair(&mut self, rule: &mut Rule) {
        let couplings = self.couplings(rule);
        let factor = Factor::ScalarToQuarks {
            scale: self.scale(),
            mass: self.mass(1),
            reference: self.reference(1),
            weights: couplings.map(|coupling| coupling.norm(&mut self.parameters.graph)),
            through_top: self.through_top(couplings).unwrap_or([Value::ZERO; 2]),
            runs: self.yukawas_run(),
        };
        self.multiply_plain_parts(rule, factor);
    }

    /// There is none unless the quarks are those that are known to be light beside the top.
    fn through_top(&mut self, couplings: [Complex; 2]) -> Option<[Value; 2]> {
        let top = self.parameters.model.with_pdg(TOP).filter(|_| (1..TOP).contains(&self.code(1)))?;
        let (rule, _) = gauge::diagonal(self.legs[0], top, self.parameters)?;
        let of_top = self.couplings(&rule);
        let mass = self.parameters.mass(top).ok()?;
        let graph = &mut self.parameters.graph;
        let inverse = graph.recip(mass);
        let inverse = graph.select(mass, inverse, Value::ZERO);
        Some([0, 1].map(|k| {
            let product = couplings[k].mul(of_top[k].conj(), graph).re;
            graph.mul(product, inverse)
        }))
    }

    /// Each chirality has the Yukawa coupling of the quark whose right-handed field it holds.
    fn by_chirality(&mut self, rule: &mut Rule, quarks: [usize; 2]) {
        let [quark, antiquark] = if rule.representations[quarks[0]] == 3 { quarks } else { [quarks[1], quarks[0]] };
        let is_one_flavour = self.legs[quark] == self.parameters.model.anti(self.legs[antiquark]);
        let is_left = |(place, _): &(Place, _)| is_one_flavour || place.legs[quark] < 2;
        let is_from_scalar = !quarks.contains(&0);
        for part in std::mem::take(&mut rule.parts) {
            if has_momenta(&part) {
                rule.parts.push(part);
                continue;
            }
            let (left, right): (Vec<_>, Vec<_>) = part.lorentz.iter().cloned().partition(is_left);
            for (lorentz, owner) in [(left, antiquark), (right, quark)].into_iter().filter(|(own, _)| !own.is_empty()) {
                let mut half = Part { lorentz, form_factor: part.form_factor.clone(), ..part };
                if let Some(factor) = self.of_one_chirality(owner, is_from_scalar) {
                    self.multiply(&mut half, factor);
                }
                rule.parts.push(half);
            }
        }
    }

    fn of_one_chirality(&mut self, owner: usize, is_from_scalar: bool) -> Option<Factor<Value>> {
        let scale = self.scale();
        let reference = self.reference(owner);
        let runs = self.yukawas_run();
        if !is_from_scalar {
            return (runs && self.code(owner) != TOP).then_some(Factor::Yukawa { scale, reference });
        }
        let weights = [Value::ONE, Value::ZERO];
        Some(Factor::ScalarToQuarks {
            scale,
            mass: Value::ZERO,
            reference,
            weights,
            through_top: [Value::ZERO; 2],
            runs,
        })
    }

    fn vector_to_quarks(&mut self, rule: &mut Rule) {
        let (mass, weights) = match self.legs[1] == self.parameters.model.anti(self.legs[2]) {
            true => (self.mass(1), self.couplings(rule).map(|coupling| coupling.norm(&mut self.parameters.graph))),
            false => (Value::ZERO, [Value::ONE, Value::ZERO]),
        };
        let factor = Factor::VectorToQuarks { scale: self.scale(), mass, weights };
        self.multiply_plain_parts(rule, factor);
    }

    fn quark_decay(&mut self, rule: &mut Rule, vector: usize) {
        let quark = 3 - vector;
        let radiates = self.legs[quark] == self.parameters.model.anti(self.legs[0]);
        let forms_hadrons = (1..TOP).contains(&self.code(0));
        if !(radiates || forms_hadrons || self.mass(vector).is_zero()) {
            let factor =
                Factor::QuarkDecay { scale: self.scale(), masses: [0, quark, vector].map(|leg| self.mass(leg)) };
            self.multiply_plain_parts(rule, factor);
        }
    }
}
