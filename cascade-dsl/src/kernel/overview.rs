//! One program for a whole model: its masses, its widths and how large its couplings are.

use std::collections::BTreeMap;

use cascade_runtime::kernel::Program;

use super::lower::{Places, lower_constants};
use crate::algebra::{Structure, Symbol};
use crate::expression::Value;
use crate::kinematics;
use crate::model::{ParticleId, Vertex, form_factor};
use crate::parameters::Parameters;
use crate::syntax::Expr;

/// A program from a model's inputs to numbers. The other fields are places among those numbers.
#[derive(Clone, Debug)]
pub struct Overview {
    /// The program.
    pub program: Program,
    /// The inputs of the model that it reads, in its order.
    pub inputs: Vec<usize>,
    /// How many numbers it gives.
    pub results: usize,
    /// The size of each particle's mass; none if that is always zero. An auxiliary one is out of any reach.
    pub masses: Vec<Option<usize>>,
    /// The size of each particle's width; none if that is an input.
    pub widths: Vec<Option<usize>>,
    /// The vertices that do not vanish.
    pub couplings: Vec<Coupling>,
    /// The lines that only correct others, each with the size of its vertices. Those are not among the `couplings`.
    pub corrections: Vec<(ParticleId, usize)>,
}

/// All vertices with the same legs.
#[derive(Clone, Debug)]
pub struct Coupling {
    /// The incoming legs, sorted.
    pub legs: Vec<ParticleId>,
    /// For each power of momentum, from zero up, the sum of the sizes of its coefficients.
    pub sizes: Vec<usize>,
}

pub(crate) fn overview(mut parameters: Parameters<'_>) -> Overview {
    let model = parameters.model;
    let mut results = Places::default();
    let mut place = |parameters: &mut Parameters<'_>, value: Value| results.of(parameters.graph.whole(value).node);
    let unreadable = Value::number(f64::NAN);

    let (mut masses, mut widths) = (Vec::new(), Vec::new());
    for particle in 0..model.particles.len() {
        let mass = parameters.mass(particle).map_or(unreadable, |mass| parameters.graph.abs(mass));
        let mass = if model.is_auxiliary(particle) { Value::number(OUT_OF_REACH) } else { mass };
        masses.push((!mass.is_zero()).then(|| place(&mut parameters, mass)));
        widths.push(model.width_input(particle).is_none().then(|| {
            let width = parameters.stated_width(particle).unwrap_or(unreadable);
            place(&mut parameters, width)
        }));
    }

    let mut sizes = BTreeMap::<Vec<ParticleId>, Vec<Value>>::new();
    let mut corrections = BTreeMap::<ParticleId, Value>::new();
    let corrects = |leg: &&ParticleId| matches!(model.custom_propagator(**leg), Ok(Some(own)) if own.is_correction());
    for vertex in &model.vertices {
        let mut legs = vertex.legs.clone();
        legs.sort_unstable();
        for (power, size) in term_sizes(vertex, &mut parameters) {
            if let Some(&line) = legs.iter().find(corrects) {
                let sum = corrections.entry(line.min(model.anti(line))).or_insert(Value::ZERO);
                *sum = parameters.graph.add(*sum, size);
                continue;
            }
            let sums = sizes.entry(legs.clone()).or_default();
            sums.resize(sums.len().max(power + 1), Value::ZERO);
            sums[power] = parameters.graph.add(sums[power], size);
        }
    }
    let mut couplings = Vec::new();
    for (legs, sums) in sizes {
        couplings.push(Coupling { legs, sizes: sums.into_iter().map(|sum| place(&mut parameters, sum)).collect() });
    }
    let corrections = corrections.into_iter().map(|(line, size)| (line, place(&mut parameters, size))).collect();

    let (kernel, read) = lower_constants(&mut parameters.graph, &results);
    Overview {
        program: kernel.program,
        inputs: read.inputs,
        results: results.nodes.len(),
        masses,
        widths,
        couplings,
        corrections,
    }
}

/// The power of momentum and the size of each term that does not vanish. Terms that cannot be read count as large, so
/// that no table takes them for negligible.
fn term_sizes(vertex: &Vertex, parameters: &mut Parameters<'_>) -> Vec<(usize, Value)> {
    let mut sizes = Vec::new();
    let terms = vertex.terms(|formula| {
        let coupling = parameters.evaluate(formula).map_err(|error| error.message)?;
        let parts = [coupling.re, coupling.im].map(|part| parameters.graph.abs(part));
        sizes.extend((!coupling.is_zero()).then(|| parameters.graph.sum(parts)));
        Ok(!coupling.is_zero())
    });
    match terms {
        Ok(terms) => {
            let of_lines = vertex.legs.iter().fold(Value::ONE, |product, leg| {
                let own = propagator_size(*leg, parameters);
                parameters.graph.mul(product, own)
            });
            let mut all = Vec::new();
            for (term, size) in terms.iter().zip(sizes) {
                let of_formula = term.form_factor.map_or(Value::ONE, |own| formula_size(own, &vertex.legs, parameters));
                let factor = parameters.graph.mul(of_lines, of_formula);
                all.extend(by_power(term.lorentz, parameters.graph.mul(size, factor)));
            }
            all
        }
        Err(_) if sizes.is_empty() => vec![(0, Value::number(UNREADABLE))],
        Err(_) => sizes.into_iter().map(|size| (0, size.scaled(UNREADABLE))).collect(),
    }
}

/// The mass, in GeV, that keeps an auxiliary particle from being anything but a line.
const OUT_OF_REACH: f64 = 1e10;
/// A formula of the momenta is sampled at these shares of the square of its legs' summed mass.
const SAMPLED_SQUARES: [f64; 3] = [0.03, 0.3, 1.0];
/// Between those it may be this many times larger: so much is the peak of a resonance as narrow as the φ.
const UNSEEN_PEAK: f64 = 1e3;

/// A guess, on the large side, at a formula whose legs have these particles.
fn formula_size(formula: &Expr, legs: &[ParticleId], parameters: &mut Parameters<'_>) -> Value {
    let size_at = |square: Value, parameters: &mut Parameters<'_>| {
        let value = kinematics::at_scale(formula, legs, square, parameters);
        value.map_or(Value::number(UNREADABLE), |value| value.abs(&mut parameters.graph))
    };
    if !form_factor::has_momenta(formula) {
        return size_at(Value::ZERO, parameters);
    }
    let mut total = Value::ZERO;
    for leg in legs {
        let mass = parameters.mass(*leg).map_or(Value::ZERO, |mass| parameters.graph.abs(mass));
        total = parameters.graph.add(total, mass);
    }
    let square = if total.is_zero() { Value::ONE } else { parameters.graph.powi(total, 2) };
    let sizes = SAMPLED_SQUARES.map(|share| size_at(square.scaled(share), parameters));
    parameters.graph.sum(sizes).scaled(UNSEEN_PEAK)
}

/// What each end of a custom propagator adds to its vertex, so that a standard one with the overview's mass can stand for it.
fn propagator_size(particle: ParticleId, parameters: &mut Parameters<'_>) -> Value {
    let Ok(Some(custom)) = parameters.model.custom_propagator(particle) else { return Value::ONE };
    let Some(inverse) = custom.formulas().last().filter(|_| custom.is_contact()) else {
        return Value::number(UNSEEN_PEAK.sqrt());
    };
    let size = formula_size(&inverse, &[particle; 2], parameters);
    parameters.graph.sqrt(size).scaled(OUT_OF_REACH)
}

/// The size put on a coupling or a structure that cannot be read: beyond any real one, and far from an overflow.
const UNREADABLE: f64 = 1e20;

fn by_power(structure: &Structure, coupling: Value) -> impl Iterator<Item = (usize, Value)> {
    structure.0.iter().map(move |monomial| {
        let (re, im) = monomial.coefficient.to_floats();
        let power = monomial.factors.iter().filter(|factor| factor.symbol == Symbol::Momentum).count();
        (power, coupling.scaled(re.hypot(im)))
    })
}
