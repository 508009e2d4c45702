//! Reads the couplings of a renormalisable vertex off its components, however the model has spelled it.
//!
//! The legs are a boson, an antiparticle and a particle. With the Lagrangian −S ψ̄ (y_L P_L + y_R P_R) ψ − λ S φ* φ +
//! κ S W⁺·W⁻ and the derivative ∂ − i q V, the couplings are y_L and y_R, λ, κ, and q. A fermion has a q for each chirality.

use num_complex::Complex64;

use super::Rule;
use super::rule::components;
use crate::algebra::colour::{self, Colour};
use crate::algebra::lorentz::{Components, Place};
use crate::algebra::{Exact, Factor, Monomial, Spin, Structure, Symbol};
use crate::expression::{Complex, Graph};

/// Below this, what a part leaves beside the minimal structures is the rounding of numbers near 1.
const ROUNDING: f64 = 1e-10;

pub(crate) struct Minimal {
    /// That of the left chirality, then that of the right. For a boson they are equal.
    chiral: [Complex; 2],
    /// A number that is zero unless the vertex has further structures.
    pub rest: Complex,
}

impl Minimal {
    /// None unless the legs are a boson and two particles of one spin. For an octet, the colour tensor must be T.
    /// A form factor is not minimal either.
    pub fn of(rule: &Rule, graph: &mut Graph) -> Option<Minimal> {
        if rule.form_factors().next().is_some() {
            return None;
        }
        let structures = structures(&rule.spins)?.into_iter().map(|structure| components(structure, &rule.spins).ok());
        let structures = structures.collect::<Option<Vec<_>>>()?;
        let mut couplings = vec![Complex::ZERO; structures.len()];
        let mut rest = Complex::ZERO;
        for part in &rule.parts {
            let coupling = part.coupling.scaled(colour_weight(rule, &rule.colours[part.colour])?);
            let mut left_over = at_generic_point(&part.lorentz);
            for (sum, structure) in couplings.iter_mut().zip(&structures) {
                let multiple = multiple(&part.lorentz, structure)?;
                *sum = sum.add(coupling.mul(multiple.into(), graph), graph);
                left_over -= as_complex(multiple) * at_generic_point(structure);
            }
            if left_over.norm() > ROUNDING {
                rest = rest.add(coupling.mul(Complex::number(left_over.re, left_over.im), graph), graph);
            }
        }
        Some(Minimal { chiral: [*couplings.first()?, *couplings.last()?], rest })
    }

    /// The coupling without γ5.
    pub fn even(&self, graph: &mut Graph) -> Complex {
        self.chiral[1].add(self.chiral[0], graph).scaled(0.5)
    }

    /// The coupling with it.
    pub fn odd(&self, graph: &mut Graph) -> Complex {
        self.chiral[1].add(self.chiral[0].scaled(-1.0), graph).scaled(0.5)
    }
}

pub(crate) fn tensor(symbol: Symbol, indices: &[i32]) -> Factor {
    Factor { symbol, indices: indices.to_vec() }
}

/// The Feynman rule for each coupling.
fn structures(spins: &[Spin]) -> Option<Vec<Structure>> {
    use Spin::{Fermion, Scalar, Vector};
    let term = |coefficient: Exact, factors: &[Factor]| Monomial { coefficient, factors: factors.to_vec() };
    let single = |coefficient: Exact, factors: &[Factor]| Structure(vec![term(coefficient, factors)]);
    // The factors, times the momentum of leg `b` less that of `a`, with the index of the leg `open`.
    let current = |coefficient: Exact, [open, a, b]: [i32; 3], factors: &[Factor]| {
        let with = |leg: i32| [factors, &[tensor(Symbol::Momentum, &[open, leg])]].concat();
        [term(coefficient, &with(b)), term(-coefficient, &with(a))]
    };
    let chiralities = [Symbol::Left, Symbol::Right];
    Some(match spins {
        [Scalar, Scalar, Scalar] => vec![single(-Exact::I, &[])],
        [Scalar, Fermion, Fermion] => chiralities.map(|own| single(-Exact::I, &[tensor(own, &[2, 3])])).into(),
        [Scalar, Vector, Vector] => vec![single(Exact::I, &[tensor(Symbol::Metric, &[2, 3])])],
        [Vector, Scalar, Scalar] => vec![Structure(current(Exact::I, [1, 2, 3], &[]).into())],
        [Vector, Fermion, Fermion] => {
            let gamma = tensor(Symbol::Gamma, &[1, 2, -1]);
            chiralities.map(|own| single(Exact::I, &[gamma.clone(), tensor(own, &[-1, 3])])).into()
        }
        [Vector, Vector, Vector] => {
            let turn = |legs: [i32; 3]| current(-Exact::I, legs, &[tensor(Symbol::Metric, &legs[1..])]);
            vec![Structure([[1, 2, 3], [2, 3, 1], [3, 1, 2]].map(turn).concat())]
        }
        _ => return None,
    })
}

/// The tensor over the unit matrix; for an octet, its size over that of T.
fn colour_weight(rule: &Rule, own: &Colour) -> Option<f64> {
    /// Tr Tᵃ Tᵃ.
    const SQUARE_OF_T: f64 = 4.0;
    if rule.representations[0] != 1 {
        return Some((colour::overlap(own, own).ok()?.0 / SQUARE_OF_T).sqrt());
    }
    let dimension = rule.representations[1].abs();
    let unit = Structure::product((dimension > 1).then(|| tensor(Symbol::Delta, &[2, 3])).into_iter().collect());
    let unit = colour::components(&unit, &rule.representations).ok()?;
    Some(colour::overlap(own, &unit).ok()?.0 / f64::from(dimension))
}

/// How much of `structure` is in `part`, where the boson has no momentum.
fn multiple(part: &Components, structure: &Components) -> Option<Exact> {
    const MOMENTA: [i64; 3] = [0, -1, 1];
    let entry = |components: &Components, legs: &[u8]| {
        let momenta = |place: &Place| place.momenta.iter().map(|(leg, _)| MOMENTA[usize::from(*leg)]).product();
        let own = components.iter().filter(|(place, _)| place.legs == legs);
        own.fold(Exact::ZERO, |sum, (place, value)| sum + *value * Exact::integer(momenta(place)))
    };
    let (place, _) = structure.iter().find(|(place, _)| !entry(structure, &place.legs).is_zero())?;
    Some(entry(part, &place.legs) * entry(structure, &place.legs).inverse())
}

/// The components, contracted with wave functions and conserved momenta among which no relation holds.
fn at_generic_point(components: &Components) -> Complex64 {
    let arbitrary = |seed: usize| (1.0 + (seed * seed) as f64).sin();
    let momentum = |leg: usize, mu: usize| arbitrary(20 + 4 * leg + mu) - arbitrary(20 + 4 * ((leg + 1) % 3) + mu);
    let term = |(place, value): &(Place, Exact)| {
        let waves = place.legs.iter().enumerate().map(|(leg, own)| arbitrary(4 * leg + usize::from(*own)));
        let momenta = place.momenta.iter().map(|(leg, mu)| momentum((*leg).into(), (*mu).into()));
        as_complex(*value) * waves.chain(momenta).product::<f64>()
    };
    components.iter().map(term).sum()
}

fn as_complex(number: Exact) -> Complex64 {
    let (re, im) = number.to_floats();
    Complex64::new(re, im)
}
