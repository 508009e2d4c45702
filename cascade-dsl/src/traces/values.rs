//! Writes a vertex's spin sums as expressions in the masses and the densities that a kernel reads.

use std::collections::{BTreeMap, HashMap};
use std::f64::consts::PI;

use cascade_runtime::kernel::{Function, column, fixed};
use smallvec::SmallVec;

use super::amplitudes::spinor_norm;
use super::factors::{FIRST, PARENT, POLE, Product, ROOTS, SECOND, times};
use super::square::{Squared, couplings, shape};
use super::{Form, Leg, Rule, Stored, Tracer, density};
use crate::algebra::{Exact, Kind, Polynomial, Powers, colour};
use crate::expression::{Complex, Graph, Names, Value};
use crate::kinematics::{Attached, Invariants};
use crate::model::Spin;
use crate::parameters::Parameters;
use crate::propagators::Propagator;

/// A coefficient and the factors that it multiplies.
type Term = (Value, Vec<Value>);

/// What multiplies the states of a form, on the leg with this place.
type Weights = Vec<((usize, Form), Value)>;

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
    weights: Weights,
    /// By the variables' numbers.
    masses: [Value; 4],
    gap: Value,
    names: Names,
}

/// The three masses at a kernel's points, and the parent's less the daughters'.
pub(crate) fn masses(legs: [&Leg; 3], graph: &mut Graph) -> ([Value; 3], Value) {
    let (offset, anchor, gap) = (graph.load(column::OFFSET), graph.fixed(fixed::ANCHOR), graph.fixed(fixed::GAP));
    let (running, first, second) = (graph.add(anchor, offset), graph.abs(legs[1].mass), graph.abs(legs[2].mass));
    match (&legs[1].off_shell, &legs[2].off_shell) {
        (_, None) => ([running, first, second], graph.add(gap, offset)),
        (None, Some(_)) => ([graph.fixed(fixed::PARENT), first, running], graph.sub(gap, offset)),
        (Some(_), Some(_)) => {
            ([graph.fixed(fixed::PARENT), graph.fixed(fixed::OUTER_MASS), running], graph.sub(gap, offset))
        }
    }
}

fn invariants(legs: [&Leg; 3], graph: &mut Graph) -> Invariants {
    let [parent, first, second] = masses(legs, graph).0;
    Invariants { parent, daughters: vec![first, second], pairs: Vec::new() }
}

/// One of the numbers of the daughter with this place among the legs.
pub(crate) fn component(index: usize, component: usize, graph: &mut Graph) -> Value {
    if index == 1 { graph.fixed(fixed::OUTER_FORM + component) } else { graph.load(column::form(component)) }
}

/// The [`weight`](Point::weight)s of the daughters that have a full numerator.
fn full_weights(legs: [&Leg; 3], parameters: &mut Parameters<'_>) -> Result<Weights, String> {
    let mut weights = Vec::new();
    for (index, leg) in legs.into_iter().enumerate().skip(1) {
        let Some((_, stored)) = leg.off_shell.as_ref().filter(|_| leg.has_full_numerator(parameters.model)) else {
            continue;
        };
        let propagator = Propagator::new(leg.particle, index as u8, |graph| invariants(legs, graph), parameters)?;
        let graph = &mut parameters.graph;
        let numerator = propagator.at_rest(masses(legs, graph).0[index], graph);
        let own = density::matrix(leg.spin, stored, |place| component(index, place, graph));
        let propagated = density::propagated(leg.spin, &numerator, &own, graph);
        weights.extend(propagated.into_iter().map(|(form, weight)| ((index, form), weight)));
    }
    Ok(weights)
}

impl<'a> Point<'a> {
    fn new(graph: &'a mut Graph, squared: &'a Squared, legs: [&Leg; 3], weights: Weights) -> Self {
        let (masses, gap) = masses(legs, graph);
        let (offset, gap) = (graph.load(column::OFFSET), graph.positive(gap));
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
        Point { graph, squared, atoms, weights, masses, gap, names }
    }

    fn named(&mut self, value: Value, name: impl Into<String>) -> Value {
        self.names.push((value, name.into()));
        value
    }

    fn polynomial(&mut self, polynomial: &Polynomial, parent: Value) -> Value {
        let values = [parent, self.masses[FIRST], self.masses[SECOND], self.masses[POLE]];
        let term = |(powers, coefficient): &(Powers, Exact)| {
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

    /// What multiplies the states of `form` on a leg: a daughter's density with its propagator's numerator, the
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
            (Some(_), _) if index == 0 && leg.spin == Spin::Fermion => return Value::number(0.5),
            (Some(_), _) if index == 0 => return Value::number(1.0 / form.kinds()[0].size() as f64),
            (Some((_, forms)), _) => forms,
            (None, Form::Square(Kind::Odd | Kind::QuartetOdd)) => return negative,
            (None, Form::Square(Kind::Even | Kind::QuartetEven)) => return self.graph.sub(Value::ONE, negative),
            (None, _) => return Value::ONE,
        };
        let Some(&Stored { component: k, sign, .. }) = forms.iter().find(|own| own.form == form) else {
            return Value::ZERO;
        };
        let factor = component(index, k, self.graph);
        self.named(factor, format!("{}_{}", ["first", "second"][index - 1], form.name()));
        let (plus, minus) =
            (self.graph.add(self.masses[index], leg.mass), self.graph.sub(self.masses[index], leg.mass));
        // The standard numerators of the low spins are diagonal, and keep their digits at the pole in this form.
        let numerator = match form {
            Form::Square(Kind::Even) => self.graph.mul(plus, plus),
            Form::Square(Kind::Odd) => self.graph.mul(minus, minus),
            Form::Real(..) | Form::Imaginary(..) => self.graph.mul(plus, minus),
            Form::Square(Kind::Longitudinal) if !leg.mass.is_zero() => {
                let (virtuality, inverse) = (self.graph.mul(plus, minus), self.graph.powi(leg.mass, -2));
                let ratio = self.graph.mul(virtuality, inverse);
                self.graph.mul(ratio, ratio)
            }
            _ => Value::ONE,
        };
        self.graph.mul(factor.scaled(sign), numerator)
    }
}

impl Tracer {
    /// The parent's densities that do not vanish, with phase space and weights, and the names of their parts.
    pub fn trace(
        &self,
        rule: &Rule,
        legs: [&Leg; 3],
        parameters: &mut Parameters<'_>,
    ) -> Result<(Vec<(Form, Value)>, Names), String> {
        let shape = shape(rule, legs, parameters);
        let squared = Squared::remembered(&shape);
        let attached = Attached::at_pair(legs.map(|leg| leg.particle));
        let values = rule.couplings(&attached, |graph| invariants(legs, graph), parameters)?;
        let weights = full_weights(legs, parameters)?;
        let graph = &mut parameters.graph;
        let mut overlaps = HashMap::new();
        let couplings = couplings(&squared, rule, &values, graph);

        // Two-body phase space is λ^½ / (8π M²). An off-shell daughter brings ds / 2π = m dm / π; an on-shell parent 1 / 2M.
        let mut constant = 1.0 / (8.0 * PI * rule.parent_colours());
        let mut common = times(&squared.kallen_root, &vec![(PARENT, -4)]);
        for (index, leg) in shape.legs.iter().enumerate() {
            let (mut number, mut power) = spinor_norm(index, leg);
            if index > 0 && leg.off_shell {
                number /= PI;
            } else if index == 0 && !leg.off_shell {
                (number, power) = (number * 0.5 / leg.spin.states() as f64, power - 1);
            }
            (constant, common) = (constant * number, times(&common, &vec![(PARENT, 2 * power)]));
        }
        let mut point = Point::new(graph, &squared, legs, weights);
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
                sums.entry(if shape.legs[0].off_shell { forms[0] } else { Form::SINGLE }).or_default().push(term);
            }
        }
        let mut forms = Vec::new();
        for (form, mut terms) in sums {
            // With the sign outside, densities that differ only in that become one expression.
            let sign = if form.is_signed() { terms[0].0.scale.signum() } else { 1.0 };
            terms.iter_mut().for_each(|term| term.0 = term.0.scaled(sign));
            let value = horner(point.graph, terms).scaled(sign);
            forms.extend((!value.is_zero()).then_some((form, point.named(value, form.name()))));
        }
        Ok((forms, point.names))
    }
}
