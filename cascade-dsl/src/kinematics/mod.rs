//! The value of a form factor, or of a formula in a custom propagator, at the momenta of a decay.

mod singular;

pub(crate) use singular::singular_parts;

use crate::expression::{Complex, Graph, Value};
use crate::model::ParticleId;
use crate::model::form_factor::{self, DOT, MASS, SQUARE};
use crate::parameters::{Parameters, local};
use crate::syntax::{Expr, ExprKind};

/// A leg of a vertex or of a propagator, within a decay.
#[derive(Clone, Copy)]
pub(crate) struct Attached {
    pub particle: ParticleId,
    /// Its incoming momentum is `sign` times the sum of the daughters that have a bit here.
    pub daughters: u8,
    pub sign: f64,
}

impl Attached {
    /// The legs of the vertex at which some lines meet, each with its daughters. The first is the parent.
    pub fn at_vertex(lines: impl IntoIterator<Item = (ParticleId, u8)>) -> Vec<Attached> {
        let leg = |(place, (particle, daughters))| Attached {
            particle,
            daughters,
            sign: if place == 0 { 1.0 } else { -1.0 },
        };
        lines.into_iter().enumerate().map(leg).collect()
    }

    /// Those of a decay to two daughters at one vertex.
    pub fn at_pair(particles: [ParticleId; 3]) -> Vec<Attached> {
        Attached::at_vertex(particles.into_iter().zip([0b11, 0b01, 0b10]))
    }

    /// The two ends of a line's propagator. Only even powers of its momentum can be formed, so their order is free.
    pub fn at_line(particle: ParticleId, daughters: u8) -> Vec<Attached> {
        Attached::at_vertex([(particle, daughters); 2])
    }
}

/// A sum of numbers times the products of two legs' momenta.
type Bilinear = Vec<(f64, [usize; 2])>;

/// The masses in a decay to two, three or four daughters.
pub(crate) struct Invariants {
    pub parent: Value,
    pub daughters: Vec<Value>,
    /// The squared mass of each pair of daughters, unless those are all.
    pub pairs: Vec<([usize; 2], Value)>,
}

/// All pairs of this many daughters.
pub(crate) fn pairs(count: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..count).flat_map(move |first| (first + 1..count).map(move |second| [first, second]))
}

impl Invariants {
    /// The value of a formula of these legs.
    pub fn evaluate(
        &self,
        formula: &Expr,
        legs: &[Attached],
        parameters: &mut Parameters<'_>,
    ) -> Result<Complex, String> {
        let particles: Vec<ParticleId> = legs.iter().map(|leg| leg.particle).collect();
        bind(formula, &particles, parameters, &|bilinear, graph| self.value(bilinear, legs, graph))
    }

    /// It uses as few masses as it can, so that a formula of one mass is seen to be that.
    fn value(&self, bilinear: &Bilinear, legs: &[Attached], graph: &mut Graph) -> Value {
        let share = |leg: usize, daughter: usize| legs[leg].sign * f64::from(legs[leg].daughters >> daughter & 1);
        let symmetric =
            |[a, b]: [usize; 2], [i, j]: [usize; 2]| 0.5 * (share(i, a) * share(j, b) + share(i, b) * share(j, a));
        let coefficient =
            |pair: [usize; 2]| bilinear.iter().map(|(own, legs)| own * symmetric(pair, *legs)).sum::<f64>();

        // The products of all pairs add up to the parent's square less the daughters'. That takes the commonest away.
        let crossed: Vec<f64> = pairs(self.daughters.len()).map(coefficient).collect();
        let merit = |own: &&f64| (crossed.iter().filter(|other| other == own).count(), **own == 0.0);
        let common = crossed.iter().max_by_key(merit).copied().unwrap_or(0.0);
        let mut terms = vec![graph.powi(self.parent, 2).scaled(common)];
        terms.extend(self.pairs.iter().map(|(pair, square)| square.scaled(coefficient(*pair) - common)));
        for (place, mass) in self.daughters.iter().enumerate() {
            let own_pairs = self.pairs.iter().filter(|(pair, _)| pair.contains(&place));
            let in_pairs: f64 = own_pairs.map(|(pair, _)| coefficient(*pair) - common).sum();
            terms.push(graph.powi(*mass, 2).scaled(coefficient([place; 2]) - common - in_pairs));
        }
        graph.sum(terms)
    }
}

/// The value of a formula whose legs have these particles, with `square` in the place of every product of momenta.
pub(crate) fn at_scale(
    formula: &Expr,
    particles: &[ParticleId],
    square: Value,
    parameters: &mut Parameters<'_>,
) -> Result<Complex, String> {
    bind(formula, particles, parameters, &|_, _| square)
}

fn bind(
    formula: &Expr,
    particles: &[ParticleId],
    parameters: &mut Parameters<'_>,
    invariant: &dyn Fn(&Bilinear, &mut Graph) -> Value,
) -> Result<Complex, String> {
    let mut values = Vec::new();
    let bound = gathered(formula).rewritten(&mut |part| {
        values.push(match (bilinear(part), form_factor::as_call(part)) {
            (Some(bilinear), _) => Ok(invariant(&bilinear, &mut parameters.graph)),
            (None, Some((MASS, legs))) => parameters.mass(particles[legs[0]]),
            (None, Some((_, legs))) => parameters.width(particles[legs[0]]).map(|(width, _)| width),
            (None, None) => return None,
        });
        Some(local(values.len() - 1))
    });
    let values = values.into_iter().collect::<Result<_, _>>();
    values.and_then(|values| parameters.evaluate_with(&bound, values)).map_err(|error| error.message)
}

/// The same formula, in which the bilinear terms of each sum stand together.
fn gathered(formula: &Expr) -> Expr {
    formula.rewritten(&mut |part| {
        let ExprKind::Sum(terms) = &part.kind else { return None };
        let (bilinears, others): (Vec<_>, Vec<_>) =
            terms.iter().cloned().partition(|(_, term)| bilinear(term).is_some());
        let mut terms: Vec<_> = others.iter().map(|(subtracted, term)| (*subtracted, gathered(term))).collect();
        terms.extend((!bilinears.is_empty()).then(|| (false, Expr::new(ExprKind::Sum(bilinears)))));
        Some(Expr::new(ExprKind::Sum(terms)))
    })
}

fn bilinear(expression: &Expr) -> Option<Bilinear> {
    let scaled = |terms: Bilinear, factor: f64| terms.into_iter().map(move |(own, legs)| (own * factor, legs));
    match (&expression.kind, form_factor::as_call(expression)) {
        (_, Some((DOT, legs))) => Some(vec![(1.0, [legs[0], legs[1]])]),
        (_, Some((SQUARE, legs))) => Some(legs.iter().flat_map(|i| legs.iter().map(|j| (1.0, [*i, *j]))).collect()),
        (ExprKind::Sum(terms), _) => terms.iter().try_fold(Vec::new(), |mut sum, (subtracted, term)| {
            sum.extend(scaled(bilinear(term)?, if *subtracted { -1.0 } else { 1.0 }));
            Some(sum)
        }),
        (ExprKind::Product(factors), _) => {
            let number = |(divides, factor): &(bool, Expr)| match factor.kind {
                ExprKind::Number(number) => Some(if *divides { 1.0 / number } else { number }),
                _ => None,
            };
            let [(false, only)] = factors.iter().filter(|own| number(own).is_none()).collect::<Vec<_>>()[..] else {
                return None;
            };
            Some(scaled(bilinear(only)?, factors.iter().filter_map(number).product()).collect())
        }
        _ => None,
    }
}
