//! Squares a vertex's amplitudes, sums over spins, and writes the result as expressions.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::f64::consts::PI;
use std::rc::Rc;

use cascade_runtime::kernel::{Function, column, fixed};
use smallvec::SmallVec;

use super::amplitudes::{Amplitudes, Combination, LegShape, Shape, State, spinor_norm};
use super::factors::{FIRST, Masses, PARENT, POLE, Product, ROOTS, SECOND, times};
use super::{Basis, Form, Leg, Rule, Stored, Tracer};
use crate::algebra::{Exact, Polynomial, colour};
use crate::expression::{Complex, Graph, Names, Value};
use crate::model::Spin;

/// The spin sum of one shape of vertex.
pub(super) struct Squared {
    pub amplitudes: Amplitudes,
    kallen_root: Product,
    /// Each atom about the threshold, with whether it is even in the parent's mass; and the sum of the three masses.
    shifted_atoms: Vec<(Polynomial, bool)>,
    shifted_sum: Polynomial,
    /// Keyed by the three legs' form factors, the product of atoms, and the two combinations of couplings. The real part
    /// of coefficient × first × conjugate of second is meant.
    pub terms: BTreeMap<([Form; 3], Product, usize, usize), Exact>,
}

thread_local! {
    /// A model has thousands of vertices, in a few dozen shapes.
    static SQUARED: RefCell<HashMap<Shape, Rc<Squared>>> = RefCell::default();
}

/// The form factors that join a state in the amplitude to one in its conjugate, each with its phase.
fn joins(leg: usize, shape: &LegShape, left: &State, right: &State) -> Vec<(Form, Exact)> {
    if left.helicity != right.helicity || left.form != right.form && !shape.off_shell {
        return Vec::new();
    }
    if left.form == right.form {
        return vec![(left.form, Exact::ONE)];
    }
    // The parent's interference is split into real and imaginary parts; a daughter's is put together from them.
    let turn = if left.form == Form::Even { Exact::I } else { -Exact::I };
    let half = Exact::ratio(1, 2);
    match leg {
        0 => vec![(Form::CrossReal, half), (Form::CrossImaginary, -turn * half)],
        _ => vec![(Form::CrossReal, Exact::ONE), (Form::CrossImaginary, turn)],
    }
}

impl Squared {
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

/// A coefficient and the factors that it multiplies.
type Term = (Value, Vec<Value>);

/// Among the factors that change most often, the one that most terms have.
fn outermost_factor(graph: &Graph, terms: &[Term]) -> Option<Value> {
    let mut counts = SmallVec::<[(Value, usize); 32]>::new();
    for (_, factors) in terms {
        let distinct = factors.iter().enumerate().filter(|(place, factor)| !factors[..*place].contains(factor));
        for (_, factor) in distinct {
            match counts.iter_mut().find(|(known, _)| known == factor) {
                Some((_, count)) => *count += 1,
                None => counts.push((*factor, 1)),
            }
        }
    }
    counts
        .into_iter()
        .max_by_key(|(factor, count)| (graph.stage(*factor), *count, factor.node))
        .map(|(factor, _)| factor)
}

/// A sum of products in Horner's form. The factors that change most often come out first, so what is left is hoisted.
fn horner(graph: &mut Graph, terms: Vec<Term>) -> Value {
    let Some(best) = outermost_factor(graph, &terms) else {
        return graph.sum(terms.into_iter().map(|term| term.0));
    };
    let (mut with, without): (Vec<Term>, Vec<Term>) = terms.into_iter().partition(|term| term.1.contains(&best));
    for (_, factors) in &mut with {
        factors.swap_remove(factors.iter().position(|factor| *factor == best).unwrap_or(0));
    }
    let (with, without) = (horner(graph, with), horner(graph, without));
    // A number in front of a hoisted factor is applied where that is computed.
    let hoisted = |graph: &mut Graph, value: Value| {
        if value.node != 0 && graph.stage(value) < graph.stage(best) { graph.whole(value) } else { value }
    };
    let (with, without) = (hoisted(graph, with), hoisted(graph, without));
    let product = graph.mul(best, with);
    graph.add(product, without)
}

/// The values of the variables at the points of one kernel.
struct Point<'a> {
    graph: &'a mut Graph,
    squared: &'a Squared,
    /// Those that were needed so far.
    atoms: Vec<Option<Value>>,
    weights: Vec<((usize, Form), Value)>,
    /// By the variables' numbers.
    masses: [Value; 4],
    gap: Value,
    names: Names,
}

impl<'a> Point<'a> {
    fn new(graph: &'a mut Graph, squared: &'a Squared, legs: [&Leg; 3]) -> Self {
        let (offset, anchor, gap) = (graph.load(column::OFFSET), graph.fixed(fixed::ANCHOR), graph.fixed(fixed::GAP));
        let (running, first, second) = (graph.add(anchor, offset), graph.abs(legs[1].mass), graph.abs(legs[2].mass));
        let (masses, gap) = match (&legs[1].off_shell, &legs[2].off_shell) {
            (_, None) => ([running, first, second], graph.add(gap, offset)),
            (None, Some(_)) => ([graph.fixed(fixed::PARENT), first, running], graph.sub(gap, offset)),
            (Some(_), Some(_)) => {
                ([graph.fixed(fixed::PARENT), graph.fixed(fixed::OUTER_MASS), running], graph.sub(gap, offset))
            }
        };
        let gap = graph.positive(gap);
        let names = [
            (offset, "offset"),
            (gap, "gap"),
            (masses[0], "parent_mass"),
            (masses[1], "first_mass"),
            (masses[2], "second_mass"),
        ];
        let names = names.map(|(value, name)| (value, name.to_owned())).to_vec();
        let masses = [masses[PARENT], masses[FIRST], masses[SECOND], legs[0].mass];
        let atoms = vec![None; squared.shifted_atoms.len()];
        Point { graph, squared, atoms, weights: Vec::new(), masses, gap, names }
    }

    fn named(&mut self, value: Value, name: impl Into<String>) -> Value {
        self.names.push((value, name.into()));
        value
    }

    fn polynomial(&mut self, polynomial: &Polynomial, parent: Value) -> Value {
        let values = [parent, self.masses[FIRST], self.masses[SECOND], self.masses[POLE]];
        let term = |(powers, coefficient): &(crate::algebra::Powers, Exact)| {
            let factors = (PARENT..=POLE)
                .flat_map(|variable| std::iter::repeat_n(values[variable], powers.of(variable) as usize));
            (Value::number(coefficient.to_floats().0), factors.collect())
        };
        horner(self.graph, polynomial.terms().iter().map(term).collect())
    }

    fn atom(&mut self, index: usize) -> Value {
        let value = self.atoms[index].unwrap_or_else(|| self.new_atom(index));
        *self.atoms[index].insert(value)
    }

    fn new_atom(&mut self, index: usize) -> Value {
        let squared = self.squared;
        let atom = &squared.amplitudes.kinematics.atoms[index];
        if index < ROOTS || atom.terms().iter().any(|term| term.0.of(POLE) > 0) {
            return self.polynomial(atom, self.masses[PARENT]);
        }
        let (shifted, even) = &squared.shifted_atoms[index];
        let mut distance = self.gap;
        if *even {
            let sum = self.polynomial(&squared.shifted_sum, self.gap);
            distance = self.graph.mul(self.gap, sum);
            self.named(distance, "above_threshold");
        }
        self.polynomial(shifted, distance)
    }

    fn factors(&mut self, product: &Product) -> Vec<Value> {
        let mut factors = Vec::new();
        for &(atom, doubled) in product {
            let value = self.atom(atom);
            let value = if doubled < 0 { self.graph.recip(value) } else { value };
            let square = self.graph.mul(value, value);
            factors.extend(std::iter::repeat_n(square, doubled.unsigned_abs() as usize / 4));
            factors.extend((doubled.abs() % 4 >= 2).then_some(value));
        }
        factors
    }

    /// What multiplies the states of `form` on a leg: a daughter's form factor with its propagator's numerator, the
    /// parent's average over spins, and for an on-shell fermion the choice that the sign of its mass makes.
    fn weight(&mut self, index: usize, leg: &Leg, form: Form) -> Value {
        if let Some((_, known)) = self.weights.iter().find(|(key, _)| *key == (index, form)) {
            return *known;
        }
        let weight = self.new_weight(index, leg, form);
        self.weights.push(((index, form), weight));
        weight
    }

    fn new_weight(&mut self, index: usize, leg: &Leg, form: Form) -> Value {
        let negative = self.graph.apply(Function::Negative, leg.mass);
        let forms = match (&leg.off_shell, form) {
            (Some(_), Form::Transverse) if index == 0 => return Value::number(1.0 / 3.0),
            (Some(_), _) if index == 0 => return Value::number(if leg.spin == Spin::Fermion { 0.5 } else { 1.0 }),
            (Some((_, forms)), _) => forms,
            (None, Form::Odd) => return negative,
            (None, Form::Even) => return self.graph.sub(Value::ONE, negative),
            (None, _) => return Value::ONE,
        };
        let Some(&Stored { component: k, sign, .. }) = forms.iter().find(|own| own.form == form) else {
            return Value::ZERO;
        };
        let factor =
            if index == 1 { self.graph.fixed(fixed::OUTER_FORM + k) } else { self.graph.load(column::FORM + k) };
        self.named(factor, format!("{}_{}", ["first", "second"][index - 1], form.name()));
        let (plus, minus) =
            (self.graph.add(self.masses[index], leg.mass), self.graph.sub(self.masses[index], leg.mass));
        let numerator = match form {
            Form::Even => self.graph.mul(plus, plus),
            Form::Odd => self.graph.mul(minus, minus),
            Form::CrossReal | Form::CrossImaginary => self.graph.mul(plus, minus),
            Form::Longitudinal if !leg.mass.is_zero() => {
                let (virtuality, inverse) = (self.graph.mul(plus, minus), self.graph.powi(leg.mass, -2));
                let ratio = self.graph.mul(virtuality, inverse);
                self.graph.mul(ratio, ratio)
            }
            _ => Value::ONE,
        };
        self.graph.mul(factor.scaled(sign), numerator)
    }
}

pub(super) fn shape(rule: &Rule, legs: [&Leg; 3], graph: &mut Graph) -> Shape {
    let shapes = [0, 1, 2].map(|index| {
        let (leg, basis) = (legs[index], legs[index].off_shell.as_ref().map_or(rule.basis(index), |(basis, _)| *basis));
        let second_kind = match &leg.off_shell {
            Some((_, forms)) => {
                index == 0 || forms.iter().any(|own| matches!(own.form, Form::Odd | Form::Longitudinal))
            }
            None => {
                leg.spin == Spin::Fermion && basis == Basis::Full && leg.mass.as_number().is_none_or(|mass| mass < 0.0)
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

/// The colour structure and the value of each combination of couplings.
pub(super) fn couplings(squared: &Squared, rule: &Rule, graph: &mut Graph) -> Vec<(usize, Complex)> {
    let combine = |combination: &Combination| {
        let sum = combination.iter().fold(Complex::ZERO, |sum, (part, factor)| {
            sum.add(rule.parts[*part].coupling.mul((*factor).into(), graph), graph)
        });
        (rule.parts[combination[0].0].colour, sum)
    };
    squared.amplitudes.combinations.iter().map(combine).collect()
}

impl Tracer {
    /// The parent's form factors that do not vanish, with phase space and weights, and the names of their parts.
    pub fn trace(
        &self,
        rule: &Rule,
        legs: [&Leg; 3],
        graph: &mut Graph,
    ) -> Result<(Vec<(Form, Value)>, Names), String> {
        let shape = shape(rule, legs, graph);
        let squared = SQUARED.with_borrow_mut(|known| {
            Rc::clone(known.entry(shape.clone()).or_insert_with_key(|shape| Rc::new(Squared::new(shape))))
        });
        let mut overlaps = HashMap::new();
        let couplings = couplings(&squared, rule, graph);

        // Two-body phase space is λ^½ / (8π M²). An off-shell daughter brings ds / 2π = m dm / π; an on-shell parent 1 / 2M.
        let mut constant = 1.0 / (8.0 * PI * rule.parent_colours());
        let mut common = times(&squared.kallen_root, &vec![(PARENT, -4)]);
        for (index, leg) in shape.legs.iter().enumerate() {
            let (mut number, mut power) = spinor_norm(index, leg);
            if index > 0 && leg.off_shell {
                number /= PI;
            } else if index == 0 && !leg.off_shell {
                (number, power) = (number * 0.5 / [1.0, 2.0, 3.0][leg.spin as usize], power - 1);
            }
            (constant, common) = (constant * number, times(&common, &vec![(PARENT, 2 * power)]));
        }
        let mut point = Point::new(graph, &squared, legs);
        let (odd, whole): (Product, Product) =
            common.iter().map(|&(atom, doubled)| ((atom, 2 * (doubled & 1)), (atom, doubled & !1))).unzip();
        let under_root =
            point.factors(&odd).into_iter().fold(Value::ONE, |product, factor| point.graph.mul(product, factor));
        let root = point.graph.sqrt(under_root);
        point.named(under_root, "kallen");
        let weight =
            if shape.legs[2].off_shell { point.graph.load(column::WEIGHT) } else { point.graph.fixed(fixed::FACTOR) };
        point.named(weight, "weight");

        let mut sums = BTreeMap::<Form, Vec<Term>>::new();
        for ((forms, product, left, right), coefficient) in &squared.terms {
            if coefficient.overflowed() {
                return Err("the exact coefficients of this vertex overflow".to_owned());
            }
            let ((left_colour, left), (right_colour, right)) = (couplings[*left], couplings[*right]);
            let (re, im) = *match overlaps.entry((left_colour, right_colour)) {
                std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
                std::collections::hash_map::Entry::Vacant(slot) => {
                    slot.insert(colour::overlap(&rule.colours[left_colour], &rule.colours[right_colour])?)
                }
            };
            let number = Complex::number(re * constant, im * constant).mul((*coefficient).into(), point.graph);
            let mut term: Term = (
                left.mul(right.conj(), point.graph).mul(number, point.graph).re,
                point.factors(&times(product, &whole)),
            );
            term.1.extend(
                [0, 1, 2].map(|index| point.weight(index, legs[index], forms[index])).into_iter().chain([weight, root]),
            );
            for factor in &mut term.1 {
                term.0 = term.0.scaled(std::mem::replace(&mut factor.scale, 1.0));
            }
            term.1.retain(|factor| factor.node != 0);
            if !term.0.is_zero() {
                sums.entry(if shape.legs[0].off_shell { forms[0] } else { Form::Single }).or_default().push(term);
            }
        }
        let mut forms = Vec::new();
        for (form, mut terms) in sums {
            // With the sign outside, form factors that differ only in that become one expression.
            let sign = if form.is_signed() { terms[0].0.scale.signum() } else { 1.0 };
            terms.iter_mut().for_each(|term| term.0 = term.0.scaled(sign));
            let value = horner(point.graph, terms).scaled(sign);
            forms.extend((!value.is_zero()).then_some((form, point.named(value, form.name()))));
        }
        Ok((forms, point.names))
    }
}
