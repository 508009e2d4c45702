//! The interference of two families, with both angles of one pair integrated exactly.
//!
//! One family is *held*: its lines do not depend on the direction in which that pair decays. Those of the other are at
//! most linear in it. The numerator of two diagrams is a [`polynomial`] in five invariants, so some hundred amplitudes
//! ([`data`]) tell all of it. Written in powers of the denominators ([`crossing`]), it leaves the means of [`sphere`].
//! Three dimensions remain, in which the other family's peaks are mere logarithms, and no kernel has to run.

mod crossing;
mod data;
mod least_squares;
mod polynomial;
mod sphere;

use super::channel::Channel;
use super::event::Recoil;
use super::family::Family;
use super::frame::Frame;
use super::integrand::Sample;
use super::lattice::Point;
use super::term::Term;
use crate::kernel::VECTORS;
use crate::number::{Arithmetic, Complex, Engine, LANES, Plain, Scalar};
use crate::step::Interference;
use crossing::Crossing;
use data::{Data, REDUNDANCY, Scaling};
use polynomial::{INVARIANTS, STEADY, SteadyMonomials, monomials};
use sphere::Sphere;

/// The degrees of a numerator that are tried. Four massless fermions have the lowest; a higher one than these would take
/// longer to find than it saves.
pub(super) const LOWEST_DEGREE: usize = 2;
pub(super) const HIGHEST_DEGREE: usize = 6;
/// The multiplications in a fit, and the coefficients at a point, that take as long as one amplitude.
const PRODUCTS_PER_AMPLITUDE: f64 = 25.0;
const COEFFICIENTS_PER_AMPLITUDE: usize = 16;
/// What the means of one diagram cost at a point, counted in amplitudes.
const SPHERE_COST: usize = 16;

/// Two families, of which one is held in a frame.
#[derive(Clone, Copy)]
pub(super) struct Roles<'f> {
    frame: Frame,
    held: &'f [usize],
    others: &'f [usize],
}

impl<'f> Roles<'f> {
    /// Those of a term, if it is an interference of polynomials and the frame holds one of its families.
    pub fn of<E: Engine>(step: &Interference<'_, E>, term: Term, families: &'f [Family], frame: Frame) -> Option<Self> {
        let Term::Crossed(first, second) = term else { return None };
        if !term.diagrams(families).iter().all(|member| step.diagram(&step.live[*member]).is_polynomial) {
            return None;
        }
        let is_held = |roles: &Roles| {
            roles.held.iter().flat_map(|member| step.lines_of(*member)).all(|line| !frame.splits_pair(step.bits(line)))
        };
        let with = |held: usize, other: usize| Roles {
            frame,
            held: &families[held].members,
            others: &families[other].members,
        };
        [with(first, second), with(second, first)].into_iter().filter(is_held).min_by_key(|roles| roles.others.len())
    }

    /// The work of [`Exact::new`], counted in amplitudes.
    pub fn fit_cost(&self, degree: usize) -> f64 {
        let products = REDUNDANCY * (monomials(INVARIANTS, degree) as f64).powi(3);
        self.others.len() as f64 * products / PRODUCTS_PER_AMPLITUDE
    }
}

pub(super) struct Exact<T> {
    degree: usize,
    held: Vec<usize>,
    scalings: [Scaling; STEADY],
    monomials: SteadyMonomials,
    crossings: Vec<Crossing<T>>,
}

/// What one vector of points after another is worked out in.
struct Storage<R> {
    sphere: Sphere<R>,
    monomials: Vec<R>,
    /// The propagators of each held diagram.
    held: Vec<Complex<R>>,
}

impl<T: Scalar> Exact<T> {
    /// None unless all numerators have at most this degree. The step must run the kernels of both families.
    pub fn new<E: Engine<Scalar = T>>(step: &mut Interference<'_, E>, roles: Roles<'_>, degree: usize) -> Option<Self> {
        let data = Data::new(step, roles.frame, [roles.held, roles.others], degree);
        let steady = data.steady();
        let others = roles.others.iter().copied().zip(data.numerators.iter().map(Vec::as_slice));
        let crossings = others.map(|other| Crossing::new(step, &roles.frame, other, (&data, &steady), degree));
        Some(Exact {
            degree,
            held: roles.held.to_vec(),
            scalings: steady.each_ref().map(|invariant| invariant.scaling),
            monomials: SteadyMonomials::up_to(degree),
            crossings: crossings.collect::<Option<_>>()?,
        })
    }

    /// The work at one point, counted in amplitudes.
    pub fn point_cost(&self) -> usize {
        let coefficients = self.held.len() * monomials(INVARIANTS, self.degree);
        self.crossings.len() * (SPHERE_COST + coefficients / COEFFICIENTS_PER_AMPLITUDE)
    }

    /// Replaces `samples` by those at the points. Their companion is what the noise of the numerators can add.
    #[inline(never)]
    pub fn sample<E: Engine<Scalar = T>>(
        &self,
        step: &Interference<'_, E>,
        channel: &Channel<T>,
        points: &[Point<Plain<E>>],
        samples: &mut Vec<Sample<[T; LANES]>>,
    ) {
        let engine = step.job.engine;
        let mut recoils = Vec::with_capacity(VECTORS);
        channel.recoils(step, points, &mut recoils);
        let mut storage = Storage {
            sphere: Sphere::new(engine, self.degree),
            monomials: Vec::with_capacity(monomials(STEADY, self.degree)),
            held: Vec::with_capacity(self.held.len()),
        };
        samples.clear();
        engine.vectorize(
            #[inline(always)]
            || {
                for recoil in &recoils {
                    samples.push(self.evaluate(step, channel, recoil, &mut storage).weighted::<E>(recoil.weight));
                }
            },
        );
    }

    #[inline(always)]
    fn evaluate<E: Engine<Scalar = T>>(
        &self,
        step: &Interference<'_, E>,
        channel: &Channel<T>,
        recoil: &Recoil<E::Lanes>,
        Storage { sphere, monomials, held }: &mut Storage<E::Lanes>,
    ) -> Sample<E::Lanes> {
        let engine = step.job.engine;
        let zero = engine.literal(0.0);
        let mut invariants = recoil.invariants();
        for (invariant, scaling) in invariants.iter_mut().zip(self.scalings) {
            *invariant = scaling.apply(*invariant);
        }
        self.monomials.evaluate(engine.literal(1.0), &invariants, monomials);
        held.clear();
        for diagram in &self.held {
            held.push(steady_propagators(step, channel, recoil, *diagram));
        }

        let mut sample = Sample { term: zero, companion: zero };
        for crossing in &self.crossings {
            let units = crossing.set_sphere(step, &channel.frame, recoil, sphere);
            let own = steady_propagators(step, channel, recoil, crossing.diagram).scale(2.0 * units);
            for (numerator, held) in crossing.numerators.iter().zip(held.iter()) {
                let mut mean = Complex::new(zero, zero);
                for block in &numerator.blocks {
                    mean = mean + block.at(engine, monomials) * sphere.mean(block.powers);
                }
                let factor = own * held.conj();
                let noise = (factor.rough_size() * sphere.mean([0, 0]).rough_size()).scale(numerator.noise);
                sample = Sample { term: sample.term + (mean * factor).re, companion: sample.companion + noise };
            }
        }
        sample
    }
}

/// The product of those propagators of a diagram that do not depend on the pair's decay.
#[inline(always)]
fn steady_propagators<E: Engine>(
    step: &Interference<'_, E>,
    channel: &Channel<E::Scalar>,
    recoil: &Recoil<E::Lanes>,
    diagram: usize,
) -> Complex<E::Lanes> {
    let engine = step.job.engine;
    let mut product = Complex::new(engine.literal(1.0), engine.literal(0.0));
    for line in step.lines_of(diagram).filter(|line| !channel.frame.splits_pair(step.bits(*line))) {
        let (mass, width) = step.pole(line);
        product = product * Complex::new(channel.steady_virtuality(step, recoil, line), engine.splat(mass * width));
    }
    product.recip()
}
