//! The light end of two equal lines that have many channels, as in H → W* W* → all fermions.
//!
//! Each threshold needs panels of its own, in both masses, so the work grows as the square of their number. But where
//! the thresholds crowd together, far from any pole, only the densities feel them: the vertex and the inner integral
//! are polynomials there, to many digits. So the densities are condensed into weights at a few nodes, and only those
//! nodes need an inner integral.

use super::{Outer, Start};
use crate::chain::Solver;
use crate::chain::integrands::Workspace;
use crate::kernel::{Column, column, fixed};
use crate::number::{Arithmetic, Engine, LANES, Position, Scalar};
use crate::plan::{Components, MAX_COMPONENTS};
use crate::quadrature::rule::{Gauss, legendre};
use crate::quadrature::{Errors, Feature, Goal, Integral, Integrand, Kind, Panel};

/// With fewer thresholds than this, ordinary panels are as quick.
const CROWD: usize = 3;
/// The light end reaches this share of the way to the nearest singularity.
const REACH: f64 = 1.0 / 3.0;
/// Legendre coefficients then fall by at least this much with each degree: z + √(z² − 1) at z = 2 / `REACH` − 1.
const FALL: f64 = 9.9;
/// Enough for the finest tolerance.
const MOST_NODES: usize = 4 * LANES;
/// A light end may count this share of the rest of the integral as its own, when it judges its error.
const BORROWED: f64 = 0.1;
/// The share of a light end's tolerance that goes to the integrals of its densities.
const MOMENT_SHARE: f64 = 0.3;
/// A kept light end stays where it is while the lowest threshold moves by this share of its half length. The polynomials
/// of the highest degree then grow by less than half.
const MAX_FLOOR_DRIFT: f64 = 1.5e-3;

/// One number for each density and each node, or each degree.
type Condensed<T> = [[T; MOST_NODES]; MAX_COMPONENTS];

/// The masses from a line's lowest threshold up to a cut.
#[derive(Clone, Copy)]
pub(super) struct LightEnd<T> {
    pub cut: Position<T>,
    middle: Position<T>,
    half_length: f64,
    nodes: usize,
}

/// The choices of a light end.
#[derive(Clone, Copy)]
pub(in crate::chain) struct KeptLightEnd {
    floor: f64,
    length: f64,
    nodes: usize,
}

impl KeptLightEnd {
    fn place<T: Scalar>(self) -> LightEnd<T> {
        let fixed_at = |offset: f64| Position::at(T::constant(self.floor + offset));
        let half_length = 0.5 * self.length;
        LightEnd { cut: fixed_at(self.length), middle: fixed_at(half_length), half_length, nodes: self.nodes }
    }

    /// The light end of an outer integrand with these `features`, if enough thresholds lie in it.
    fn find<T: Scalar>(
        floor: Position<T>,
        ceiling: Position<T>,
        features: &[Feature<T>],
        tolerance: f64,
    ) -> Option<Self> {
        let obstacles = features.iter().filter(|feature| feature.kind == Kind::Peak);
        let room = obstacles.fold(2.0 * ceiling.above(floor), |nearest, peak| nearest.min(peak.distance(floor)));
        let length = REACH * room;
        let inside = |feature: &&Feature<T>| feature.at.above(floor) < length;
        let crowded = features.iter().filter(inside).filter(|feature| feature.kind == Kind::Rise).count() >= CROWD;
        let clear = features.iter().all(|feature| feature.kind != Kind::Fall || feature.at.above(floor) > 2.0 * length);
        // The rounding of those masses must not show.
        let resolved = length * tolerance > f64::EPSILON * floor.get().value();
        (crowded && clear && resolved).then(|| KeptLightEnd {
            floor: floor.get().value(),
            length,
            nodes: ((-tolerance.log(FALL)) as usize + 1).next_multiple_of(LANES).clamp(2 * LANES, MOST_NODES),
        })
    }

    fn suits(self, floor: f64) -> bool {
        (floor - self.floor).abs() <= MAX_FLOOR_DRIFT * 0.5 * self.length
    }
}

impl<E: Engine> Solver<'_, E> {
    /// The light end of an outer integrand with these `features`, if it has one.
    #[inline(always)]
    pub(super) fn choose_light_end(
        &self,
        floor: Position<E::Scalar>,
        ceiling: Position<E::Scalar>,
        features: &[Feature<E::Scalar>],
        tolerance: f64,
    ) -> Option<LightEnd<E::Scalar>> {
        let find = |(): &mut ()| KeptLightEnd::find(floor, ceiling, features, tolerance);
        let check = |(): &mut (), end: &Option<KeptLightEnd>| {
            end.is_none_or(|end| end.suits(floor.get().value())).then_some(*end)
        };
        let end = match self.record() {
            None => find(&mut ()),
            Some(record) => record.follow(&record.light_ends, &mut (), find, check)?,
        };
        end.map(KeptLightEnd::place)
    }
}

impl<T: Scalar> LightEnd<T> {
    /// The same with more nodes, if it can have any.
    fn finer(&self) -> Option<Self> {
        (self.nodes < MOST_NODES).then_some(LightEnd { nodes: self.nodes + LANES, ..*self })
    }

    fn offsets<E: Engine<Scalar = T>>(&self, engine: E, vector: usize) -> E::Lanes {
        let nodes = &Gauss::with(self.nodes).nodes[vector * LANES..];
        engine.gather(std::array::from_fn(|lane| T::constant(self.half_length * nodes[lane])))
    }

    /// The weights at the nodes that integrate every polynomial of lower degree against the densities.
    fn weights(&self, moments: &Condensed<T>) -> Condensed<T> {
        let gauss = Gauss::with(self.nodes);
        moments.map(|moments| {
            std::array::from_fn(|node| {
                let terms = moments[..self.nodes].iter().zip(legendre(gauss.nodes[node])).zip(0..);
                let series = terms.map(|((moment, p), degree)| moment.scale((f64::from(degree) + 0.5) * p));
                series.fold(T::constant(0.0), T::add).scale(gauss.weights[node])
            })
        })
    }

    /// A bound on how far a function is from the polynomial through these values at the nodes.
    fn roughness(&self, values: &[T]) -> f64 {
        let gauss = Gauss::with(self.nodes);
        let coefficient = |degree: usize| {
            let p = |node: usize| legendre(gauss.nodes[node]).nth(degree).unwrap_or(0.0);
            let sum: f64 = (0..self.nodes).map(|node| gauss.weights[node] * p(node) * values[node].value()).sum();
            (degree as f64 + 0.5) * sum.abs()
        };
        // The last one can be small by accident.
        coefficient(self.nodes - 1) + coefficient(self.nodes - 2) / FALL
    }
}

/// The integrals of a line's weighted densities against the Legendre polynomials of its light end.
struct Moments<'a, E: Engine> {
    solver: &'a Solver<'a, E>,
    line: usize,
    end: LightEnd<E::Scalar>,
    sums: [[E::Lanes; MOST_NODES]; MAX_COMPONENTS],
    columns: &'a mut Workspace<E>,
}

impl<E: Engine> Moments<'_, E> {
    /// Adds `sign` times a panel's moments, and leaves the terms of degree zero in the columns.
    #[inline(always)]
    fn add(&mut self, panel: &Panel<E::Scalar>, sign: f64) {
        let engine = self.solver.job.engine;
        let count = self.components().count();
        self.solver.populate(self.line, panel, self.columns);
        let anchor = engine.splat(panel.anchor.since(self.end.middle));
        for vector in 0..panel.vectors {
            for k in 0..count {
                self.columns[column::TERM + k][vector] =
                    self.columns[column::WEIGHT][vector] * self.columns[column::FORM + k][vector];
            }
            let x = (anchor + self.columns[column::OFFSET][vector]).scale(1.0 / self.end.half_length);
            let mut lower = engine.literal(0.0);
            let mut p = engine.literal(sign);
            for degree in 0..self.end.nodes {
                for (sums, terms) in self.sums.iter_mut().zip(&self.columns[column::TERM..][..count]) {
                    sums[degree] = p.mul_add(terms[vector], sums[degree]);
                }
                let ratio = degree as f64 / (degree + 1) as f64;
                (lower, p) = (p, (x * p).scale(1.0 + ratio) - lower.scale(ratio));
            }
        }
    }
}

impl<E: Engine> Integrand<E> for Moments<'_, E> {
    fn components(&self) -> Components {
        self.solver.job.plan.lines[self.line].components
    }

    #[inline(always)]
    fn evaluate(&mut self, panel: &Panel<E::Scalar>) -> (&[Column<E>], Errors) {
        self.add(panel, 1.0);
        (&self.columns[column::TERM..], Errors::default())
    }

    #[inline(always)]
    fn discard(&mut self, panel: &Panel<E::Scalar>) {
        self.add(panel, -1.0);
    }

    fn restart(&mut self, _: &Integral<E::Scalar>, _: usize) {
        self.sums = [[self.solver.job.engine.literal(0.0); MOST_NODES]; MAX_COMPONENTS];
    }
}

impl<E: Engine> Outer<'_, '_, E> {
    /// The integral below the cut of a light end, beside an integral of size `rest` above it.
    #[inline(never)]
    pub(super) fn below_cut(
        &mut self,
        end: LightEnd<E::Scalar>,
        features: &[Feature<E::Scalar>],
        goal: Goal,
        rest: f64,
    ) -> Integral<E::Scalar> {
        let solver = self.inner.solver;
        let condensed = match solver.record() {
            None => self.condense(end, goal, rest).map(|(_, integral)| integral),
            Some(record) => {
                let choose = |outer: &mut Self| outer.condense(end, goal, rest).map(|(nodes, _)| nodes);
                let apply = |outer: &mut Self, nodes: &Option<usize>| {
                    Some(nodes.map(|nodes| outer.light_end(LightEnd { nodes, ..end }, goal).0))
                };
                record.follow(&record.light_nodes, self, choose, apply).flatten()
            }
        };
        condensed.unwrap_or_else(|| {
            let cut = Feature::new(Kind::Fall, end.cut, 0.0);
            solver.job.engine.vectorize(
                #[inline(always)]
                || solver.over_mass(self.line, None, cut, features, Goal { floor: BORROWED * rest, ..goal }, self),
            )
        })
    }

    /// The fewest nodes with which a light end meets `goal`, and its integral.
    fn condense(&mut self, end: LightEnd<E::Scalar>, goal: Goal, rest: f64) -> Option<(usize, Integral<E::Scalar>)> {
        std::iter::successors(Some(end), LightEnd::finer).find_map(|end| {
            let (condensed, own_error) = self.light_end(end, goal);
            let allowed = goal.tolerance * (condensed.values[0].value().abs() + BORROWED * rest);
            (own_error <= allowed).then_some((end.nodes, condensed))
        })
    }

    /// The part of the triangle in which the lighter line is within `end`. Beside it stands the part of its error that
    /// condensing makes; the inner integrals have their own share of the tolerance.
    #[inline(never)]
    fn light_end(&mut self, end: LightEnd<E::Scalar>, goal: Goal) -> (Integral<E::Scalar>, f64) {
        self.inner.solver.job.engine.vectorize(
            #[inline(always)]
            || self.sum_light_end(end, Goal::relative(MOMENT_SHARE * goal.tolerance)),
        )
    }

    #[inline(always)]
    fn sum_light_end(&mut self, end: LightEnd<E::Scalar>, goal: Goal) -> (Integral<E::Scalar>, f64) {
        let solver = self.inner.solver;
        let line = self.line;
        let components = solver.job.plan.lines[line].components;
        let sums = [[solver.job.engine.literal(0.0); MOST_NODES]; MAX_COMPONENTS];
        let mut moments = Moments { solver, line, end, sums, columns: self.columns };
        let cut = Feature::new(Kind::Fall, end.cut, 0.0);
        let forms = solver.over_mass(line, None, cut, solver.features_of(line), goal, &mut moments);
        let weights = end.weights(&moments.sums.map(|sums| sums.map(E::sum)));

        let corner = self.corner(end, &weights);
        let mut sum = Integral::zero();
        let mut own_error = 0.0;
        self.start = Start::At(end.cut);
        for (k, weights) in weights.iter().enumerate().take(components.count()) {
            let size = forms.scale(k, components);
            let (values, error) = self.beyond_cut(end, k, size);
            let largest = values.iter().fold(0.0, |largest: f64, value| largest.max(value.value().abs()));
            for (value, weight) in values.iter().zip(weights) {
                sum.values[0] = value.mul_add(weight.scale(2.0), sum.values[0]);
            }
            sum.errors[0] += error;
            own_error += 2.0 * (size * end.roughness(&values) + forms.errors[k] * largest);
        }
        // The corner's vertex is smoother than the inner integrals, so it errs by no larger a share, in each mass.
        let share = own_error / sum.values[0].value().abs().max(f64::MIN_POSITIVE);
        own_error += 2.0 * share * corner.value().abs();
        sum.errors[0] += own_error;
        sum.values[0] = sum.values[0] + corner;
        self.start = Start::Diagonal;
        (sum, own_error)
    }

    /// The inner integrals from the cut up, at each node, for a unit of density `k`. Their error is that of both
    /// halves of the square, if that density integrates to `size`.
    #[inline(always)]
    fn beyond_cut(&mut self, end: LightEnd<E::Scalar>, k: usize, size: f64) -> ([E::Scalar; MOST_NODES], f64) {
        let engine = self.inner.solver.job.engine;
        let mut values = [E::Scalar::constant(0.0); MOST_NODES];
        let weight = 2.0 * size / end.nodes as f64;
        if weight < f64::MIN_POSITIVE {
            return (values, 0.0);
        }
        let vectors = end.nodes / LANES;
        for vector in 0..vectors {
            self.columns[column::OFFSET][vector] = end.offsets(engine, vector);
            self.columns[column::WEIGHT][vector] = engine.literal(weight);
            for form in 0..MAX_COMPONENTS {
                self.columns[column::FORM + form][vector] = engine.literal(f64::from(form == k));
            }
        }
        let errors = self.inner_integrals(end.middle, 0..vectors);
        for (values, terms) in values[..end.nodes].as_chunks_mut().0.iter_mut().zip(&self.columns[column::TERM]) {
            *values = E::scatter(terms.scale(1.0 / weight));
        }
        (values, errors[0])
    }

    /// The square in which both lines are within `end`.
    #[inline(always)]
    fn corner(&mut self, end: LightEnd<E::Scalar>, weights: &Condensed<E::Scalar>) -> E::Scalar {
        let job = self.inner.solver.job;
        let engine = job.engine;
        let vectors = end.nodes / LANES;
        for vector in 0..vectors {
            self.columns[column::OFFSET][vector] = end.offsets(engine, vector);
            self.columns[column::WEIGHT][vector] = engine.literal(1.0);
            for (forms, weights) in self.columns[column::FORM..].iter_mut().zip(weights) {
                forms[vector] = engine.gather(weights.as_chunks().0[vector]);
            }
        }
        let fixed = &mut self.inner.fixed;
        fixed[fixed::ANCHOR] = engine.splat(end.middle.get());
        let mut sum = engine.literal(0.0);
        for (node, x) in Gauss::with(end.nodes).nodes[..end.nodes].iter().enumerate() {
            let own = end.middle.shifted(Scalar::constant(end.half_length * x));
            fixed[fixed::OUTER_MASS] = engine.splat(own.get());
            fixed[fixed::GAP] = engine.splat(self.mass.minus(own).since(end.middle));
            for (form, weights) in fixed[fixed::OUTER_FORM..].iter_mut().zip(weights) {
                *form = engine.splat(weights[node]);
            }
            job.call(self.inner.kernel, fixed, self.columns, vectors);
            for term in &self.columns[column::TERM][..vectors] {
                sum = sum + *term;
            }
        }
        E::sum(sum)
    }
}
