//! Checks that a model's vertices can come from a Hermitian Lagrangian.
//!
//! Two rules are compared as numbers, at the default parameters and at one set of momenta that add up to zero.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::rule::conjugate_structure;
use super::{Model, ParticleId, Spin, Vertex};
use crate::algebra::colour::{self, Colour};
use crate::algebra::{Structure, lorentz};
use crate::diagnostic::list;
use crate::syntax::Expr;

/// Two rules differ if they are this far apart, relative to their size. Mixing matrices in cards have six digits or fewer.
const DIFFERENT: f64 = 1e-3;

/// Longer vertices take long to write out, and no two-body or three-body step has them.
const MOST_LEGS: usize = 4;
/// Likewise for the combinations of the legs' colours. This takes in three octets, and four triplets.
const MOST_COLOURS: usize = 512;

/// A rule below this size is what is left of couplings that cancel.
const NEGLIGIBLE: f64 = 1e-13;

/// The value of a coupling at the default parameters.
pub(crate) type Couplings<'a> = dyn FnMut(&Expr) -> Option<Complex64> + 'a;

/// One product of coupling, colour and Lorentz structure, by the components of the legs.
struct Numeric {
    colour: Colour,
    entries: BTreeMap<Vec<u8>, Complex64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    AsGiven,
    Conjugated,
}

impl Model {
    fn legs_text(&self, legs: &[ParticleId]) -> String {
        legs.iter().map(|leg| self.spelling(*leg)).collect::<Vec<_>>().join(" ")
    }

    fn conjugates(&self, legs: &[ParticleId]) -> Vec<ParticleId> {
        legs.iter().map(|leg| self.anti(*leg)).collect()
    }

    /// A warning for the vertices whose conjugate legs have no vertex at all.
    pub(crate) fn missing_conjugates(&self) -> Option<String> {
        let lonely = self.vertices.iter().filter(|vertex| self.joining(&self.conjugates(&vertex.legs)).is_empty());
        let lonely: Vec<String> = lonely.map(|vertex| format!("`{}`", self.legs_text(&vertex.legs))).collect();
        let remedy = match self.vertices.first()?.is_from_ufo() {
            true => "add the vertex of the antiparticles to vertices.py",
            false => "end its rule with `+ h.c.`",
        };
        (!lonely.is_empty())
            .then(|| format!("a vertex lacks its conjugate, so some decays are missing: {}; {remedy}", list(lonely)))
    }

    /// What is wrong with the sum of the vertices that have these legs.
    pub(crate) fn fault_of(&self, legs: &[ParticleId], couplings: &mut Couplings<'_>) -> Option<String> {
        let mut check = Check { model: self, legs, couplings };
        let rule = check.sum(legs, Form::AsGiven, None)?;
        // Without the symmetry, it is not defined which legs of the conjugate are which.
        check.asymmetry(&rule).or_else(|| check.non_hermiticity(&rule))
    }

    /// A warning, if the conjugate that `+ h.c.` adds to the vertex with this number is that vertex once more.
    pub(crate) fn doubling(&self, vertex: usize, couplings: &mut Couplings<'_>) -> Option<String> {
        let vertex = &self.vertices[vertex];
        let mut check = Check { model: self, legs: &vertex.legs, couplings };
        let own = check.terms(vertex, &places(&vertex.legs, &vertex.legs)?, Form::AsGiven)?;
        let added = check.terms(vertex, &places(&self.conjugates(&vertex.legs), &vertex.legs)?, Form::Conjugated)?;
        (differ(&own, &added) == Some(false)).then(|| {
            format!(
                "the vertex `{}` is its own conjugate, so `+ h.c.` doubles it; remove that, unless you mean it",
                self.legs_text(&vertex.legs)
            )
        })
    }
}

/// For each of `legs`, its place among `wanted`.
fn places(legs: &[ParticleId], wanted: &[ParticleId]) -> Option<Vec<usize>> {
    let mut places = Vec::new();
    for leg in legs {
        places.push((0..wanted.len()).find(|place| wanted[*place] == *leg && !places.contains(place))?);
    }
    Some(places)
}

struct Check<'a, 'c> {
    model: &'a Model,
    /// The order of the legs in which rules are compared.
    legs: &'a [ParticleId],
    couplings: &'a mut Couplings<'c>,
}

impl Check<'_, '_> {
    fn asymmetry(&mut self, rule: &[Numeric]) -> Option<String> {
        let legs = self.legs;
        let twin_before = |later: usize| legs[..later].iter().rposition(|leg| *leg == legs[later]);
        let mut twins = (0..legs.len()).filter_map(|later| Some([twin_before(later)?, later]));
        let changes = |pair: &[usize; 2]| {
            self.sum(legs, Form::AsGiven, Some(*pair)).is_some_and(|exchanged| differ(rule, &exchanged) == Some(true))
        };
        let [leg, _] = twins.find(changes)?;
        Some(format!(
            "the rule of the vertex `{}` changes when two `{}` are exchanged; add the terms with those legs exchanged",
            self.model.legs_text(legs),
            self.model.spelling(legs[leg])
        ))
    }

    fn non_hermiticity(&mut self, rule: &[Numeric]) -> Option<String> {
        let conjugates = self.model.conjugates(self.legs);
        let conjugate = self.sum(&conjugates, Form::Conjugated, None)?;
        (!self.model.joining(&conjugates).is_empty() && differ(rule, &conjugate)?).then(|| {
            format!(
                "the vertex `{}` and its conjugate do not come from a Hermitian Lagrangian; check their factors of i, \
                 their signs and their chiralities",
                self.model.legs_text(self.legs)
            )
        })
    }

    /// The terms of all vertices that join `legs`, with two places `exchanged`. There are none if one cannot be read.
    fn sum(&mut self, legs: &[ParticleId], form: Form, exchanged: Option<[usize; 2]>) -> Option<Vec<Numeric>> {
        let mut sum = Vec::new();
        for vertex in self.model.joining(legs).iter().map(|index| &self.model.vertices[*index]) {
            let mut places = places(&vertex.legs, legs)?;
            if let Some([first, second]) = exchanged {
                let other = |place: usize| {
                    if place == first {
                        second
                    } else if place == second {
                        first
                    } else {
                        place
                    }
                };
                places.iter_mut().for_each(|place| *place = other(*place));
            }
            sum.extend(self.terms(vertex, &places, form)?);
        }
        Some(sum)
    }

    fn terms(&mut self, vertex: &Vertex, places: &[usize], form: Form) -> Option<Vec<Numeric>> {
        let particles = || self.legs.iter().map(|leg| &self.model.particles[*leg]);
        let spins: Vec<Spin> = particles().map(|particle| particle.spin).collect();
        let colours: Vec<i8> = particles().map(|particle| particle.colour).collect();
        let combinations = || colours.iter().map(|colour| usize::from(colour.unsigned_abs())).product::<usize>();
        if spins.len() > MOST_LEGS || combinations() > MOST_COLOURS {
            return None;
        }
        let mut values = Vec::new();
        let tensors = vertex.terms(|formula| {
            let value = (self.couplings)(formula).ok_or_else(String::new)?;
            values.extend((value != Complex64::ZERO).then_some(value));
            Ok(value != Complex64::ZERO)
        });
        let placed = |structure: &Structure| match form {
            Form::AsGiven => structure.reordered(places),
            Form::Conjugated => conjugate_structure(structure).reordered(places),
        };
        let mut terms = Vec::new();
        for (term, value) in tensors.ok()?.iter().zip(values) {
            // A form factor need not be Hermitian.
            if term.form_factor.is_some() {
                return None;
            }
            let coupling = if form == Form::Conjugated { -value.conj() } else { value };
            let components = lorentz::components(&placed(term.lorentz), &spins).ok()?;
            let colour = colour::components(&placed(term.colour), &colours).ok()?;
            terms.push(Numeric { colour, entries: entries(&components, coupling, spins.len()) });
        }
        Some(terms)
    }
}

fn entries(components: &lorentz::Components, coupling: Complex64, legs: usize) -> BTreeMap<Vec<u8>, Complex64> {
    // Any numbers without a pattern will do.
    let free = |leg: u8, mu: u8| f64::from(1 + 4 * leg + mu).powi(2).sin();
    let last = legs as u8 - 1;
    let momentum = |&(leg, mu): &(u8, u8)| {
        if leg < last { free(leg, mu) } else { -(0..last).map(|own| free(own, mu)).sum::<f64>() }
    };
    let mut entries = BTreeMap::new();
    for (place, value) in components {
        let (re, im) = value.to_floats();
        let term = coupling * Complex64::new(re, im) * place.momenta.iter().map(momentum).product::<f64>();
        *entries.entry(place.legs.clone()).or_default() += term;
    }
    entries
}

/// None if both are negligible, or not finite.
fn differ(first: &[Numeric], second: &[Numeric]) -> Option<bool> {
    let sizes = overlap(first, first)? + overlap(second, second)?;
    let distance = sizes - 2.0 * overlap(first, second)?;
    (sizes.is_finite() && sizes > NEGLIGIBLE * NEGLIGIBLE).then_some(distance > DIFFERENT * DIFFERENT * sizes)
}

/// The real part of the sum over all components of `first` times the conjugate of `second`.
fn overlap(first: &[Numeric], second: &[Numeric]) -> Option<f64> {
    let mut sum = 0.0;
    for (a, b) in first.iter().flat_map(|a| second.iter().map(move |b| (a, b))) {
        let shared = a.entries.iter().filter_map(|(place, value)| Some(value * b.entries.get(place)?.conj()));
        let (re, im) = colour::overlap(&a.colour, &b.colour).ok()?;
        sum += (shared.sum::<Complex64>() * Complex64::new(re, im)).re;
    }
    Some(sum)
}
