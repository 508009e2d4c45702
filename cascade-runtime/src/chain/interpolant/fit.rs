//! The polynomials of a span. They gain a node at a time, in Leja's order, until the new nodes are foreseen well enough.

use std::sync::LazyLock;

use super::spans::Span;
use super::{Axis, BINS, Extent, Form, Interpolant, ORDER, Piece, Polynomial, Recipe};
use crate::chain::Solver;
use crate::chain::integrands::{Workspace, workspace};
use crate::number::{Arithmetic, Engine, Position, Scalar};
use crate::plan::{Components, MAX_COMPONENTS};
use crate::quadrature::{Goal, LOOSEST, NEGLIGIBLE, UNDERFLOW};

/// The tolerance of a sample that only has to show the size of the densities.
pub(super) const ROUGH: f64 = LOOSEST;
/// The logarithm that stands for zero.
const NOTHING: f64 = -1e4;
/// Where an interpolant stops refining: far more than any smooth function needs, and well under a megabyte.
const MAX_PIECES: usize = 200;
/// The share of a piece's tolerance that goes to the integrals at its nodes.
const NODE_SHARE: f64 = 0.3;
/// The relative error put on a piece of [`Form::Unchecked`].
const UNCHECKED: f64 = 100.0;
/// A larger error says no more, and could overflow in the sums above.
const WORST_MISFIT: f64 = 1e100;
/// A span of this half length in u is smooth unless noise or an unknown kink is in it, so halving it again gains nothing.
const SHORTEST_HALF: f64 = 1e-4;
/// The roundings that a logarithm suffers on its way into a surplus.
const ROUNDINGS: f64 = 4.0;
/// Half of the nodes give half of the digits. A span that is not this far ahead of that is cheaper in two halves.
const LEAD_AT_HALF: f64 = 0.3;
/// The largest ratio of one miss to the one before that is trusted, and the same over two degrees, where the misses have
/// had longer to fall.
const NEXT_MISS: f64 = 0.5;
const MISS_AFTER_NEXT: f64 = 0.15;

/// The interpolated numbers at one mass: the logarithms of the positive densities, and the signed ones over the geometric
/// mean of those.
#[derive(Clone, Copy)]
pub(super) struct Sample<T> {
    pub entries: [T; MAX_COMPONENTS],
    /// The relative error, and the one that was asked for.
    error: f64,
    tolerance: f64,
}

pub(super) struct Sampler<'a, E: Engine> {
    pub solver: &'a Solver<'a, E>,
    pub line: usize,
    columns: Workspace<E>,
}

impl<'a, E: Engine> Sampler<'a, E> {
    pub fn new(solver: &'a Solver<'a, E>, line: usize) -> Self {
        Sampler { solver, line, columns: workspace(solver.job.engine) }
    }

    pub fn at(&mut self, mass: Position<E::Scalar>, tolerance: f64) -> Sample<E::Scalar> {
        let components = self.solver.job.plan.lines[self.line].components;
        let integral = self.solver.integrate_line(self.line, mass, Goal::relative(tolerance), &mut self.columns);
        let vanishes = |k: usize| integral.values[k].value() < UNDERFLOW;
        let entry = |k: usize| match k < components.positive as usize {
            true if vanishes(k) => Scalar::constant(NOTHING),
            true => integral.values[k].ln(),
            false if k >= components.count() || vanishes(0) || vanishes(1) => Scalar::constant(0.0),
            false => integral.values[k] / (integral.values[0].sqrt() * integral.values[1].sqrt()),
        };
        Sample { entries: std::array::from_fn(entry), error: integral.relative_error(components), tolerance }
    }
}

/// Points in [−1, 1], each as far from those before it as can be, in the product of the distances.
struct Leja {
    nodes: [f64; ORDER],
    /// The polynomial that is 1 at each node and 0 at those before: its coefficients, and its values at the nodes.
    powers: [[f64; ORDER]; ORDER],
    values: [[f64; ORDER]; ORDER],
}

static LEJA: LazyLock<Leja> = LazyLock::new(|| {
    const GRID: u32 = 256;
    let mut leja = Leja { nodes: [-1.0; ORDER], powers: [[0.0; ORDER]; ORDER], values: [[1.0; ORDER]; ORDER] };
    let mut monic = [0.0; ORDER];
    (monic[0], leja.powers[0][0]) = (1.0, 1.0);
    for k in 1..ORDER {
        let product = |x: f64| leja.nodes[..k].iter().map(|node| x - node).product::<f64>();
        let grid = (0..=GRID).map(|i| (std::f64::consts::PI * (f64::from(i) / f64::from(GRID) - 0.5)).sin());
        let node = grid.max_by(|a, b| product(*a).abs().total_cmp(&product(*b).abs())).unwrap_or(0.0);
        monic = std::array::from_fn(|j| if j == 0 { 0.0 } else { monic[j - 1] } - leja.nodes[k - 1] * monic[j]);
        leja.powers[k] = monic.map(|coefficient| coefficient / product(node));
        leja.nodes[k] = node;
    }
    for k in 1..ORDER {
        let product = |x: f64| leja.nodes[..k].iter().map(|node| x - node).product::<f64>();
        leja.values[k] = leja.nodes.map(|x| product(x) / product(leja.nodes[k]));
    }
    leja
});

pub(super) fn leja_node(place: usize) -> f64 {
    LEJA.nodes[place]
}

/// Polynomials through the first few of Leja's nodes, in Newton's form.
pub(super) struct Polynomials<T> {
    nodes: usize,
    /// For each component, how far each sample lies from the polynomial through those before it.
    surpluses: [[T; ORDER]; MAX_COMPONENTS],
    /// The largest of those at each node, and the sample's own error.
    misses: [f64; ORDER],
    errors: [f64; ORDER],
}

impl<T: Scalar> Polynomials<T> {
    pub fn new() -> Self {
        let surpluses = [[T::constant(0.0); ORDER]; MAX_COMPONENTS];
        Polynomials { nodes: 0, surpluses, misses: [0.0; ORDER], errors: [0.0; ORDER] }
    }

    pub fn add(&mut self, sample: &Sample<T>, components: usize) {
        let node = self.nodes;
        for (surpluses, entry) in self.surpluses.iter_mut().zip(sample.entries).take(components) {
            let earlier = surpluses[..node].iter().zip(&LEJA.values);
            surpluses[node] = earlier.fold(entry, |rest, (surplus, values)| rest - surplus.scale(values[node]));
            self.misses[node] = self.misses[node].max(surpluses[node].value().abs());
        }
        (self.errors[node], self.nodes) = (sample.error, node + 1);
    }

    /// What is left out starts a degree higher than the last miss, which can also be small by accident.
    fn misfit(&self) -> f64 {
        match self.misses[..self.nodes] {
            [_, _, .., before, last] => (NEXT_MISS * last).max(MISS_AFTER_NEXT * before),
            _ => f64::INFINITY,
        }
    }

    /// The larger error of the two samples around each bin, or of any in it.
    fn inherited(&self) -> [f64; BINS] {
        let (mut errors, mut hit) = ([0.0f64; BINS], [false; BINS]);
        for (node, error) in LEJA.nodes.iter().zip(self.errors).take(self.nodes) {
            let bin = (((node + 1.0) * 0.5 * BINS as f64) as usize).min(BINS - 1);
            (errors[bin], hit[bin]) = (errors[bin].max(error), true);
        }
        std::array::from_fn(|bin| {
            let neighbours = [(0..=bin).rfind(|other| hit[*other]), (bin..BINS).find(|other| hit[*other])];
            neighbours.into_iter().flatten().fold(0.0, |worst, other| errors[other].max(worst))
        })
    }

    fn polynomial(&self, component: usize) -> Polynomial<T> {
        let mut sum = [T::constant(0.0); ORDER];
        for (degree, (surplus, powers)) in
            self.surpluses[component].iter().zip(&LEJA.powers).enumerate().take(self.nodes).rev()
        {
            for (coefficient, power) in sum[..=degree].iter_mut().zip(powers) {
                *coefficient = *coefficient + surplus.scale(*power);
            }
        }
        sum
    }

    /// A power law that falls away from the threshold is noise on a constant, and the signed densities are constant.
    fn make_power_law(&mut self, components: Components) {
        let (positive, signed) = self.surpluses.split_at_mut(components.positive.into());
        positive.iter_mut().for_each(|surpluses| surpluses[1] = surpluses[1].at_least(0.0));
        signed.iter_mut().for_each(|surpluses| surpluses[1] = T::constant(0.0));
    }

    pub fn into_piece(mut self, axis: Axis<T>, extent: Extent, recipe: Recipe, components: Components) -> Piece<T> {
        let misfit = match recipe.form {
            Form::PowerLaw => {
                self.make_power_law(components);
                0.0
            }
            Form::Unchecked => UNCHECKED,
            Form::Fitted => self.misfit().exp_m1().min(WORST_MISFIT),
        };
        let doubts = self.inherited().map(|error| error + misfit);
        let worst = doubts.into_iter().fold(0.0, f64::max);
        Piece {
            axis,
            compression: T::constant(1.0),
            recipe,
            extent,
            polynomials: (0..components.count()).map(|component| self.polynomial(component)).collect(),
            doubts,
            even_doubt: doubts.iter().all(|doubt| 2.0 * doubt >= worst).then_some(worst),
        }
    }
}

/// The error that rounding leaves in logarithms as large as those of `sample`.
fn rounding<T: Scalar>(sample: &Sample<T>) -> f64 {
    let sizes = sample.entries.map(|entry| if entry.value() == NOTHING { 0.0 } else { entry.value().abs() });
    ROUNDINGS * f64::EPSILON * sizes.into_iter().fold(1.0, f64::max)
}

impl<T: Scalar> Interpolant<T> {
    /// Adds the pieces of a span, whose equal parts have these tolerances.
    pub(super) fn fit<E: Engine<Scalar = T>>(
        &mut self,
        sampler: &mut Sampler<'_, E>,
        span: &Span<T>,
        tolerances: &[f64],
    ) {
        let Span { axis, ends: [(from, _), (to, _)], .. } = *span;
        let count = self.components.count();
        let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
        let tolerance = tolerances.iter().copied().fold(f64::INFINITY, f64::min);
        let aim = (NODE_SHARE * tolerance).min(ROUGH);
        let ends = span.ends.map(|(u, rough)| {
            (u, if rough.error.min(rough.tolerance) <= aim { rough } else { sampler.at(axis.mass(u), aim) })
        });
        let mut fit = Polynomials::new();
        ends.iter().for_each(|(_, sample)| fit.add(sample, count));

        let form = if span.open {
            Form::PowerLaw
        } else if tolerance > UNCHECKED {
            Form::Unchecked
        } else {
            let rounding = rounding(&ends[0].1);
            let splits = half.abs() > SHORTEST_HALF && self.pieces.len() < MAX_PIECES;
            let centre = sampler.at(axis.mass(middle), aim);
            fit.add(&centre, count);
            loop {
                // No polynomial is much better than its best sample.
                let best = fit.errors[..fit.nodes].iter().copied().fold(f64::INFINITY, f64::min);
                let allowed = ((1.0 - NODE_SHARE) * tolerance).max(NEGLIGIBLE * best).ln_1p().max(rounding);
                let hopeless =
                    fit.nodes == ORDER || fit.nodes == ORDER / 2 && fit.misfit() > LEAD_AT_HALF * allowed.sqrt();
                if fit.misfit() <= allowed || fit.nodes == ORDER && !splits {
                    break Form::Fitted;
                } else if hopeless && splits {
                    let (lower, upper) = (tolerances.len().div_ceil(2), tolerances.len() / 2);
                    self.fit(sampler, &Span { ends: [ends[0], (middle, centre)], ..*span }, &tolerances[..lower]);
                    return self.fit(
                        sampler,
                        &Span { ends: [(middle, centre), ends[1]], ..*span },
                        &tolerances[upper..],
                    );
                }
                fit.add(&sampler.at(axis.mass(middle + half * LEJA.nodes[fit.nodes]), aim), count);
            }
        };
        let extent = Extent { middle, gain: 1.0 / half, end: axis.offset(to) };
        let recipe = Recipe { form, nodes: fit.nodes, aim };
        self.pieces.push(fit.into_piece(axis, extent, recipe, self.components));
    }
}
