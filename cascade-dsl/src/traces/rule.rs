//! The Feynman rule for given legs, in components, with the terms that vanish left out.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::Basis;
use crate::algebra::colour::{self, Colour};
use crate::algebra::lorentz::{self, Components};
use crate::algebra::{Exact, Structure};
use crate::expression::{Complex, Graph, Value};
use crate::kinematics::{self, Attached, Invariants};
use crate::model::{ParticleId, Spin, form_factor};
use crate::parameters::Parameters;
use crate::syntax::Expr;

pub(crate) struct Part {
    pub colour: usize,
    pub coupling: Complex,
    /// A formula of the momenta that multiplies the coupling.
    pub form_factor: Option<Rc<Expr>>,
    pub lorentz: Components,
    /// The power of α_s in its coupling.
    pub strong_power: f64,
}

pub(crate) struct Rule {
    pub spins: Vec<Spin>,
    /// The dimension of each leg's colour representation, negative for a conjugate one.
    pub representations: Vec<i8>,
    pub colours: Vec<Colour>,
    /// Couplings that differ by a rational factor share a part, so that their cancellations are exact.
    pub parts: Vec<Part>,
}

impl Rule {
    pub fn parent_colours(&self) -> f64 {
        self.representations[0].unsigned_abs().into()
    }

    /// What the vertex can tell of the fermion on a leg.
    pub fn basis(&self, leg: usize) -> Basis {
        let all = |upper: bool| {
            self.parts.iter().flat_map(|part| &part.lorentz).all(|(place, _)| (place.legs[leg] < 2) == upper)
        };
        match self.spins[leg] {
            Spin::Fermion if all(true) => Basis::Chiral(-1),
            Spin::Fermion if all(false) => Basis::Chiral(1),
            _ => Basis::Full,
        }
    }

    pub fn form_factors(&self) -> impl Iterator<Item = &Expr> {
        self.parts.iter().filter_map(|part| part.form_factor.as_deref())
    }

    /// The coupling of each part, times its form factor. Only those ask for the `invariants`.
    pub fn couplings(
        &self,
        legs: &[Attached],
        invariants: impl FnOnce(&mut Graph) -> Invariants,
        parameters: &mut Parameters<'_>,
    ) -> Result<Vec<Complex>, String> {
        let invariants = self.form_factors().next().map(|_| invariants(&mut parameters.graph));
        let coupling = |part: &Part| match part.form_factor.as_ref().zip(invariants.as_ref()) {
            None => Ok(part.coupling),
            Some((formula, invariants)) => {
                Ok(invariants.evaluate(formula, legs, parameters)?.mul(part.coupling, &mut parameters.graph))
            }
        };
        self.parts.iter().map(coupling).collect()
    }

    /// A number that is zero only if all couplings are.
    pub fn strength(&self, graph: &mut Graph) -> Value {
        let sizes =
            self.parts.iter().flat_map(|part| [part.coupling.re, part.coupling.im]).filter(|part| !part.is_zero());
        let sizes: Vec<Value> = sizes.map(|part| graph.abs(Value { scale: 1.0, ..part })).collect();
        graph.sum(sizes)
    }
}

/// `b` / `a`, if that is a simple fraction whatever the parameters.
fn ratio(a: Complex, b: Complex) -> Option<Exact> {
    let (lead, other) = if a.re.is_zero() { (a.im, b.im) } else { (a.re, b.re) };
    let ratio = other.scale / lead.scale;
    let agrees = |a: Value, b: Value| {
        a.node == b.node && (a.scale * ratio - b.scale).abs() <= 4.0 * f64::EPSILON * b.scale.abs()
    };
    Exact::recognise(ratio).filter(|_| agrees(a.re, b.re) && agrees(a.im, b.im))
}

type Remembered = HashMap<(Structure, Vec<Spin>), Components>;

thread_local! {
    /// Models have few structures and many vertices, and a decay table compiles thousands of processes.
    static COMPONENTS: RefCell<Remembered> = RefCell::default();
}

pub(super) fn components(structure: Structure, spins: &[Spin]) -> Result<Components, String> {
    let key = (structure, spins.to_vec());
    COMPONENTS.with_borrow_mut(|known| {
        if !known.contains_key(&key) {
            known.insert(key.clone(), lorentz::components(&key.0, spins)?);
        }
        Ok(known[&key].clone())
    })
}

/// Refuses a particle that the algebra has no states for.
fn check_spin(particle: ParticleId, parameters: &mut Parameters<'_>) -> Result<(), String> {
    let own = &parameters.model.particles[particle];
    let problem = match &own.other_spin {
        Some(spin) => format!("has spin {spin}, which is not supported"),
        None if own.spin == Spin::Rarita && parameters.mass(particle).is_ok_and(Value::is_zero) => {
            "has spin 3/2 and no mass, which is not supported; any small mass will do".to_owned()
        }
        None => return Ok(()),
    };
    let name = parameters.model.spelling(particle);
    Err(format!("`{name}` {problem}; if it is an internal line, add `without {name}`"))
}

impl Rule {
    /// The sum of the model's vertices with these incoming legs, in this order.
    pub fn new(legs: &[ParticleId], parameters: &mut Parameters<'_>) -> Result<Rule, String> {
        let model = parameters.model;
        let spins: Vec<Spin> = legs.iter().map(|leg| model.particles[*leg].spin).collect();
        let representations: Vec<i8> = legs.iter().map(|leg| model.particles[*leg].colour).collect();
        let has_colour = representations.iter().any(|colour| *colour != 1);
        let mut rule = Rule { spins, representations, colours: Vec::new(), parts: Vec::new() };
        let mut colour_structures = Vec::new();
        for vertex in model.joining(legs).iter().map(|index| &model.vertices[*index]) {
            let mut places = Vec::new();
            for leg in &vertex.legs {
                places.extend((0..legs.len()).find(|place| legs[*place] == *leg && !places.contains(place)));
            }
            let mut couplings = Vec::new();
            let terms = vertex.terms(|formula| {
                let coupling = parameters.evaluate(formula).map_err(|error| error.message)?;
                if !coupling.is_zero() {
                    legs.iter().try_for_each(|leg| check_spin(*leg, parameters))?;
                }
                let strong_power = if has_colour { parameters.strong_powers.of(formula) } else { 0.0 };
                couplings.extend((!coupling.is_zero()).then_some((coupling, strong_power)));
                Ok(!coupling.is_zero())
            })?;
            for (term, (mut coupling, strong_power)) in terms.iter().zip(couplings) {
                let mut form_factor = term.form_factor.map(|formula| Rc::new(form_factor::reordered(formula, &places)));
                if let Some(formula) = &form_factor {
                    // This also finds the mistakes in one that has momenta.
                    let value = kinematics::at_scale(formula, legs, Value::ONE, parameters)?;
                    if !form_factor::has_momenta(formula) {
                        (coupling, form_factor) = (coupling.mul(value, &mut parameters.graph), None);
                    }
                }
                if coupling.is_zero() {
                    continue;
                }
                let structure = term.colour.reordered(&places);
                let colour =
                    colour_structures.iter().position(|known| *known == structure).unwrap_or(colour_structures.len());
                if colour == colour_structures.len() {
                    rule.colours.push(colour::components(&structure, &rule.representations)?);
                    colour_structures.push(structure);
                }
                let lorentz = components(term.lorentz.reordered(&places), &rule.spins)?;
                let mut alike = rule.parts.iter_mut().filter(|part| {
                    part.colour == colour && part.strong_power == strong_power && part.form_factor == form_factor
                });
                match alike.find_map(|part| Some((ratio(part.coupling, coupling)?, part))) {
                    Some((factor, part)) => {
                        part.lorentz =
                            lorentz::combine([(Exact::ONE, std::mem::take(&mut part.lorentz)), (factor, lorentz)])
                    }
                    None => rule.parts.push(Part { colour, coupling, form_factor, lorentz, strong_power }),
                }
            }
        }
        rule.parts.retain(|part| !part.lorentz.is_empty());
        if rule.parts.iter().flat_map(|part| &part.lorentz).any(|(_, value)| value.overflowed()) {
            return Err("its exact coefficients overflow".to_owned());
        }
        Ok(rule)
    }
}
