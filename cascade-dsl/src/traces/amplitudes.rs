//! A vertex's amplitudes between spin states, in the parent's rest frame, with the first daughter along +z.

use std::collections::BTreeMap;

use super::Basis;
use super::factors::{Kinematics, Masses, PARENT, POLE, Product};
use crate::algebra::lorentz::Components;
use crate::algebra::{Bases, Exact, Kind, Polynomial, Powers, Ring};
use crate::model::Spin;

/// What the algebra needs to know of a leg.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct LegShape {
    pub spin: Spin,
    pub massless: bool,
    pub off_shell: bool,
    pub basis: Basis,
    /// Whether it has states beyond the first kind: the odd ones of a fermion, the longitudinal one of a vector.
    pub second_kind: bool,
}

/// Everything that the amplitudes depend on. Couplings and mass values come later.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub legs: [LegShape; 3],
    pub masses: Masses,
    /// The colour structure and the components that each coupling multiplies.
    pub parts: Vec<(usize, Components)>,
}

/// A wave function of a leg.
pub(super) struct State {
    pub kind: Kind,
    /// Its place in its multiplet.
    pub helicity: u8,
    /// Its square is too large by this factor.
    pub norm: i64,
    components: Vec<Polynomial>,
}

impl State {
    fn new(kind: Kind, helicity: u8, components: impl Into<Vec<Polynomial>>) -> State {
        State { kind, helicity, norm: 1, components: components.into() }
    }
}

/// A combination of couplings of one colour structure. The first has the coefficient 1.
pub(crate) type Combination = Vec<(usize, Exact)>;

/// A sum of coefficient × combination of couplings × product of atoms.
pub(super) type Amplitude = Vec<(Exact, usize, Product)>;

pub(super) struct Amplitudes {
    pub kinematics: Kinematics,
    pub states: [Vec<State>; 3],
    pub combinations: Vec<Combination>,
    pub by_states: BTreeMap<[usize; 3], Amplitude>,
}

fn over(variable: usize, factor: Exact) -> Polynomial {
    Polynomial::term(factor, Powers::single(variable, -1))
}

/// The energy and z momentum of a leg.
fn momentum(kinematics: &Kinematics, leg: usize) -> (Polynomial, Polynomial) {
    let square = |leg: usize| kinematics.masses[leg].times(&kinematics.masses[leg]);
    if leg == 0 {
        return (kinematics.masses[0].clone(), Polynomial::default());
    }
    let half = over(PARENT, Exact::ratio(1, 2));
    let size = (0..4).fold(half.clone(), |product, which| product.times(&kinematics.root(which)));
    (
        square(0).plus(&square(leg)).minus(&square(3 - leg)).times(&half),
        size.scaled(Exact::integer(if leg == 1 { 1 } else { -1 })),
    )
}

fn vector_states(kinematics: &Kinematics, leg: usize, shape: &LegShape) -> Vec<State> {
    let (zero, one, (energy, along)) =
        (Polynomial::default, Polynomial::constant(Exact::ONE), momentum(kinematics, leg));
    let mass = &kinematics.masses[leg];
    let inverse = mass
        .terms()
        .first()
        .map_or_else(zero, |term| over((0..3).find(|variable| term.0.of(*variable) == 1).unwrap_or(0), Exact::ONE));
    // The two ends of a line share its 1/q², so that the producing vertex has no division.
    let (across, length) = match (shape.off_shell, leg) {
        (false, _) => (one, inverse),
        (true, 0) => (inverse.clone(), inverse.times(&inverse)),
        (true, _) => (mass.clone(), one),
    };
    let transverse = |helicity, components: [Polynomial; 4]| State::new(Kind::Transverse, helicity, components);
    let mut states =
        vec![transverse(0, [zero(), across.clone(), zero(), zero()]), transverse(1, [zero(), zero(), across, zero()])];
    if shape.off_shell || !shape.massless || leg == 0 {
        states.push(transverse(2, [along.times(&length), zero(), zero(), energy.times(&length)]));
    }
    if shape.second_kind {
        states.push(State::new(Kind::Longitudinal, 0, [energy.times(&length), zero(), zero(), along.times(&length)]));
    }
    states
}

/// The spinors, without the factor that [`spinor_norm`] gives.
fn fermion_states(kinematics: &Kinematics, leg: usize, shape: &LegShape) -> Vec<State> {
    let root = |a: usize, b: usize| kinematics.root(a).times(&kinematics.root(b));
    // √(E + m) and ±√(E − m).
    let (large, small) = match leg {
        0 => (Polynomial::constant(Exact::ONE), Polynomial::default()),
        1 => (root(1, 2), root(0, 3)),
        _ => (root(1, 3), root(0, 2).scaled(-Exact::ONE)),
    };
    let pole = if shape.massless { Polynomial::default() } else { Polynomial::variable(POLE) };
    let mut states = Vec::new();
    for helicity in 0..2 {
        let boost = small.scaled(Exact::integer(1 - 2 * i64::from(helicity)));
        let (left, right) = (large.minus(&boost), large.plus(&boost));
        let mut push = |kind, left_factor: &Polynomial, right_factor: &Polynomial| {
            let mut components: [Polynomial; 4] = Default::default();
            (components[helicity as usize], components[2 + helicity as usize]) =
                (left.times(left_factor), right.times(right_factor));
            states.push(State::new(kind, helicity, components));
        };
        let (plus, minus) = (Polynomial::constant(Exact::ONE), Polynomial::constant(-Exact::ONE));
        // The parent takes u and −γ5 u; a daughter v = γ5 u and γ5 v.
        match (leg, shape.basis) {
            // (√q² + m) u − χ (√q² − m) γ5 u: the propagator's numerator, which here must act before the squaring.
            (0, Basis::Chiral(chirality)) if shape.off_shell => {
                let (kept, flipped) = (kinematics.masses[0].scaled(Exact::integer(2)), pole.scaled(Exact::integer(2)));
                if chirality > 0 { push(Kind::Single, &kept, &flipped) } else { push(Kind::Single, &flipped, &kept) }
            }
            (_, Basis::Chiral(_)) => push(Kind::Single, &minus, &plus),
            (_, Basis::Full) => {
                push(Kind::Even, if leg == 0 { &plus } else { &minus }, &plus);
                if shape.second_kind {
                    push(Kind::Odd, &plus, if leg == 0 { &minus } else { &plus });
                }
            }
        }
    }
    states
}

/// Spin 3/2 and 2, from the states of a vector and of a fermion.
fn high_states(kinematics: &Kinematics, leg: usize, shape: &LegShape) -> Vec<State> {
    let whole = LegShape { second_kind: true, ..shape.clone() };
    let in_order = |mut states: Vec<State>, key: fn(&State) -> (bool, u8)| {
        states.sort_by_key(key);
        states.into_iter().map(|state| state.components).collect()
    };
    let bases = Bases {
        vectors: in_order(vector_states(kinematics, leg, &whole), |own| (own.kind == Kind::Transverse, own.helicity)),
        spinors: in_order(fermion_states(kinematics, leg, &whole), |own| (own.kind.is_odd(), own.helicity)),
        one: Polynomial::constant(Exact::ONE),
        zero: Polynomial::default(),
    };
    let kinds = shape.spin.kinds();
    let kinds = if shape.off_shell { kinds } else { &kinds[..1 + usize::from(shape.second_kind)] };
    let helicities = if shape.massless && !shape.off_shell && leg > 0 { 2 } else { usize::MAX };
    let mut states = Vec::new();
    for &kind in kinds {
        for (helicity, state) in (0..).zip(kind.states()).take(helicities) {
            let components = bases.wave(shape.spin, &state, |sum, factor, [a, b]| sum.plus(&a.times(b).scaled(factor)));
            states.push(State { kind, helicity, norm: state.norm, components });
        }
    }
    states
}

/// The square of the factor that a leg's spinors leave out: a number and a power of the parent's mass.
pub(super) fn spinor_norm(leg: usize, shape: &LegShape) -> (f64, i32) {
    match shape.spin.is_fermionic() {
        true if leg == 0 && !shape.off_shell => (1.0, 1),
        true => (0.25, -1),
        false => (1.0, 0),
    }
}

impl Amplitudes {
    pub fn new(shape: &Shape) -> Amplitudes {
        let kinematics = Kinematics::new(shape.masses);
        let states = [0, 1, 2].map(|leg| match shape.legs[leg].spin {
            Spin::Scalar => vec![State::new(Kind::Single, 0, [Polynomial::constant(Exact::ONE)])],
            Spin::Rarita | Spin::Tensor => high_states(&kinematics, leg, &shape.legs[leg]),
            Spin::Vector => vector_states(&kinematics, leg, &shape.legs[leg]),
            Spin::Fermion => fermion_states(&kinematics, leg, &shape.legs[leg]),
        });
        let incoming = [0, 1, 2].map(|leg| {
            let ((energy, along), sign) = (momentum(&kinematics, leg), Exact::integer(if leg == 0 { 1 } else { -1 }));
            [energy.scaled(sign), Polynomial::default(), Polynomial::default(), along.scaled(sign)]
        });
        let mut amplitudes = Amplitudes { kinematics, states, combinations: Vec::new(), by_states: BTreeMap::new() };

        // Couplings that multiply the same product combine: g_L and g_R become g_V and g_A where that avoids a cancellation.
        let mut couplings = BTreeMap::<([usize; 3], usize, Product), Combination>::new();
        for (index, (colour, components)) in shape.parts.iter().enumerate() {
            let mut sums = BTreeMap::<[usize; 3], Polynomial>::new();
            for (place, value) in components {
                let factor = place.momenta.iter().fold(Polynomial::constant(*value), |product, (leg, mu)| {
                    product.times(&incoming[*leg as usize][*mu as usize])
                });
                let mut partial = vec![([0; 3], factor)];
                for (leg, states) in amplitudes.states.iter().enumerate() {
                    let waves = || {
                        states
                            .iter()
                            .map(|state| &state.components[place.legs[leg] as usize])
                            .enumerate()
                            .filter(|(_, wave)| !wave.is_zero())
                    };
                    let extend = |(mut at, product): ([usize; 3], Polynomial)| {
                        waves().map(move |(state, wave)| {
                            at[leg] = state;
                            (at, product.times(wave))
                        })
                    };
                    partial = partial.into_iter().filter(|(_, product)| !product.is_zero()).flat_map(extend).collect();
                }
                for (at, product) in partial {
                    sums.entry(at).and_modify(|sum| *sum = sum.plus(&product)).or_insert(product);
                }
            }
            for (at, sum) in sums {
                for (product, coefficient) in amplitudes.kinematics.factorise(&sum) {
                    couplings.entry((at, *colour, product)).or_default().push((index, coefficient));
                }
            }
        }
        for ((at, _, product), combination) in couplings {
            let lead = combination[0].1;
            let combination: Combination =
                combination.iter().map(|(part, coefficient)| (*part, *coefficient * lead.inverse())).collect();
            let place = amplitudes
                .combinations
                .iter()
                .position(|known| *known == combination)
                .unwrap_or(amplitudes.combinations.len());
            if place == amplitudes.combinations.len() {
                amplitudes.combinations.push(combination);
            }
            amplitudes.by_states.entry(at).or_default().push((lead, place, product));
        }
        amplitudes
    }
}
