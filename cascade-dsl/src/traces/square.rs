//! Squares a vertex's amplitudes, and sums over spins.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use super::amplitudes::{Amplitudes, Combination, LegShape, Shape, State};
use super::factors::{Masses, Product, times};
use super::{Basis, Form, Leg, Rule};
use crate::algebra::{Exact, Kind, Polynomial};
use crate::expression::{Complex, Graph};
use crate::parameters::Parameters;

/// The spin sum of one shape of vertex.
pub(super) struct Squared {
    pub amplitudes: Amplitudes,
    pub kallen_root: Product,
    /// Each atom about the threshold, with whether it is even in the parent's mass; and the sum of the three masses.
    pub shifted_atoms: Vec<(Polynomial, bool)>,
    pub shifted_sum: Polynomial,
    /// Keyed by the three legs' densities, the product of atoms, and the two combinations of couplings. The real part
    /// of coefficient × first × conjugate of second is meant.
    pub terms: BTreeMap<([Form; 3], Product, usize, usize), Exact>,
}

thread_local! {
    /// A model has thousands of vertices, in a few dozen shapes.
    static SQUARED: RefCell<HashMap<Shape, Rc<Squared>>> = RefCell::default();
}

/// The densities that join a state in the amplitude to one in its conjugate, each with its phase.
fn joins(leg: usize, shape: &LegShape, left: &State, right: &State) -> Vec<(Form, Exact)> {
    let may_interfere = shape.off_shell && left.kind.size() == right.kind.size();
    if left.helicity != right.helicity || left.kind != right.kind && !may_interfere {
        return Vec::new();
    }
    let norm = Exact::ratio(1, left.norm);
    if left.kind == right.kind {
        return vec![(Form::Square(left.kind), norm)];
    }
    // The parent's interference is split into real and imaginary parts; a daughter's is put together from them.
    let (first, second) = (left.kind.min(right.kind), left.kind.max(right.kind));
    let turn = if left.kind == first { Exact::I } else { -Exact::I };
    let half = Exact::ratio(1, 2);
    let [real, imaginary] = if leg == 0 { [half, -turn * half] } else { [Exact::ONE, turn] };
    vec![(Form::Real(first, second), real * norm), (Form::Imaginary(first, second), imaginary * norm)]
}

impl Squared {
    /// That of an earlier vertex, if one had this shape.
    pub fn remembered(shape: &Shape) -> Rc<Squared> {
        SQUARED.with_borrow_mut(|known| {
            Rc::clone(known.entry(shape.clone()).or_insert_with_key(|shape| Rc::new(Squared::new(shape))))
        })
    }

    pub fn new(shape: &Shape) -> Squared {
        let mut amplitudes = Amplitudes::new(shape);
        let mut terms = BTreeMap::new();
        for (left_states, left) in &amplitudes.by_states {
            for (right_states, right) in &amplitudes.by_states {
                let states = |leg: usize| {
                    (&amplitudes.states[leg][left_states[leg]], &amplitudes.states[leg][right_states[leg]])
                };
                if (0..3).any(|leg| states(leg).0.helicity != states(leg).1.helicity) {
                    continue;
                }
                let [parent, first, second] =
                    [0, 1, 2].map(|leg| joins(leg, &shape.legs[leg], states(leg).0, states(leg).1));
                for ((a, b), c) in parent
                    .iter()
                    .flat_map(|a| first.iter().map(move |b| (a, b)))
                    .flat_map(|ab| second.iter().map(move |c| (ab, c)))
                {
                    for (x, y) in left.iter().flat_map(|x| right.iter().map(move |y| (x, y))) {
                        let product = times(&x.2, &y.2);
                        // A root that is left over is odd under reflection, and cancels between the helicities.
                        if product.iter().all(|(_, exponent)| exponent % 2 == 0) {
                            let coefficient = a.1 * b.1 * c.1 * x.0 * y.0.conjugate();
                            let sum = terms
                                .entry(([a.0, b.0, c.0], product, x.1.min(y.1), x.1.max(y.1)))
                                .or_insert(Exact::ZERO);
                            *sum = *sum + if x.1 <= y.1 { coefficient } else { coefficient.conjugate() };
                        }
                    }
                }
            }
        }
        terms.retain(|_, coefficient| !coefficient.is_zero());
        let kallen_root = amplitudes.kinematics.kallen_root();
        let kinematics = &amplitudes.kinematics;
        let shifted_atoms = kinematics.atoms.iter().map(|atom| kinematics.about_threshold(atom)).collect();
        let shifted_sum = kinematics.about_threshold(&kinematics.squares[1]).0;
        Squared { amplitudes, kallen_root, shifted_atoms, shifted_sum, terms }
    }
}

pub(super) fn shape(rule: &Rule, legs: [&Leg; 3], parameters: &mut Parameters<'_>) -> Shape {
    let Parameters { model, graph, .. } = parameters;
    let shapes = [0, 1, 2].map(|index| {
        let (leg, basis) = (legs[index], legs[index].off_shell.as_ref().map_or(rule.basis(index), |(basis, _)| *basis));
        let second_kind = match &leg.off_shell {
            Some((_, forms)) => {
                let is_second = |own: &super::Stored| matches!(own.form, Form::Square(Kind::Odd | Kind::Longitudinal));
                index == 0 || forms.iter().any(is_second) || leg.has_full_numerator(model)
            }
            None => {
                leg.spin.is_fermionic() && basis == Basis::Full && leg.mass.as_number().is_none_or(|mass| mass < 0.0)
            }
        };
        LegShape {
            spin: leg.spin,
            massless: leg.mass.is_zero(),
            off_shell: leg.off_shell.is_some(),
            basis,
            second_kind,
        }
    });
    let zero = [1, 2].map(|index| shapes[index].massless && !shapes[index].off_shell);
    let equal = !shapes[2].off_shell && graph.abs(legs[1].mass) == graph.abs(legs[2].mass);
    Shape {
        legs: shapes,
        masses: Masses { zero, equal },
        parts: rule.parts.iter().map(|part| (part.colour, part.lorentz.clone())).collect(),
    }
}

/// The colour structure and the value of each combination of the parts' `values`.
pub(super) fn couplings(
    squared: &Squared,
    rule: &Rule,
    values: &[Complex],
    graph: &mut Graph,
) -> Vec<(usize, Complex)> {
    let combine = |combination: &Combination| {
        let sum = combination
            .iter()
            .fold(Complex::ZERO, |sum, (part, factor)| sum.add(values[*part].mul((*factor).into(), graph), graph));
        (rule.parts[combination[0].0].colour, sum)
    };
    squared.amplitudes.combinations.iter().map(combine).collect()
}
