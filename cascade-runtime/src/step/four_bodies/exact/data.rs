//! The numerators of an interference at points from all over phase space.

use super::polynomial::{INVARIANTS, STEADY, monomials};
use crate::kernel::VECTORS;
use crate::number::{Arithmetic, Complex, Engine, LANES, Scalar};
use crate::step::Interference;
use crate::step::amplitudes::Complexes;
use crate::step::four_bodies::channel::Channel;
use crate::step::four_bodies::event::Event;
use crate::step::four_bodies::frame::Frame;
use crate::step::four_bodies::lattice::Point;

/// The points for each coefficient of a numerator. The spare ones test it.
pub(super) const REDUNDANCY: f64 = 1.5;

/// An invariant enters a numerator as its distance from a centre, in a unit.
#[derive(Clone, Copy)]
pub(super) struct Scaling {
    centre: f64,
    pub per_unit: f64,
}

impl Scaling {
    /// The one that takes these numbers to the interval from −1 to 1.
    fn of<T: Scalar>(numbers: &[T]) -> Self {
        let low = numbers.iter().map(|number| number.value()).fold(f64::INFINITY, f64::min);
        let high = numbers.iter().map(|number| number.value()).fold(f64::NEG_INFINITY, f64::max);
        Scaling { centre: 0.5 * (low + high), per_unit: 2.0 / (high - low) }
    }

    #[inline(always)]
    pub fn apply<R: Arithmetic>(self, number: R) -> R {
        number.offset(-self.centre).scale(self.per_unit)
    }
}

/// An invariant at each point, after its scaling.
pub(super) struct Invariant<T> {
    pub scaling: Scaling,
    pub values: Vec<T>,
}

pub(super) struct Data<E: Engine> {
    /// Each with the cosine of its azimuth.
    events: Vec<(Event<E::Lanes>, E::Lanes)>,
    /// For each of the other diagrams and each held one, at each point.
    pub numerators: Vec<Vec<Vec<Complex<E::Scalar>>>>,
}

impl<E: Engine> Data<E> {
    /// Enough for polynomials of this degree. The step must run the kernels of all these live diagrams.
    pub fn new(step: &mut Interference<'_, E>, frame: Frame, [held, others]: [&[usize]; 2], degree: usize) -> Self {
        let mut data = Data { events: Vec::new(), numerators: vec![vec![Vec::new(); held.len()]; others.len()] };
        while ((data.events.len() * LANES) as f64) < REDUNDANCY * monomials(INVARIANTS, degree) as f64 {
            data.add_column(step, frame, [held, others]);
        }
        data
    }

    fn add_column(&mut self, step: &mut Interference<'_, E>, frame: Frame, [held, others]: [&[usize]; 2]) {
        let engine = step.job.engine;
        let seeds = self.events.len()..self.events.len() + VECTORS;
        let points: Vec<_> = seeds.map(|seed| Point::inner(seed).loaded(engine)).collect();
        let mut events = Vec::new();
        Channel::flat(step, frame).events(step, &points, &mut events);
        // The part that changes sign in a mirror is no polynomial in invariants, and integrates to zero.
        let [direct, mirrored] = [1.0, -1.0].map(|side| {
            engine.vectorize(
                #[inline(always)]
                || {
                    for (vector, (event, point)) in events.iter().zip(&points).enumerate() {
                        let azimuth = [engine.lift(point.azimuth[0]), engine.lift(point.azimuth[1].scale(side))];
                        event.set_momenta(step, &frame, vector, azimuth);
                    }
                },
            );
            step.run_kernels(VECTORS);
            let step = &*step;
            let row = |other: usize| held.iter().map(move |own| overlap(step, other, *own));
            others.iter().flat_map(|other| row(*other)).collect::<Vec<_>>()
        });
        for (values, (direct, mirrored)) in self.numerators.iter_mut().flatten().zip(direct.iter().zip(&mirrored)) {
            let even =
                lanes::<E>(direct).zip(lanes::<E>(mirrored)).map(|(direct, mirrored)| (direct + mirrored).scale(0.5));
            values.extend(even);
        }
        self.events.extend(events.into_iter().zip(points.iter().map(|point| engine.lift(point.azimuth[0]))));
    }

    /// The invariants that do not depend on the pair's decay.
    pub fn steady(&self) -> [Invariant<E::Scalar>; STEADY] {
        std::array::from_fn(|which| self.invariant(|event, _| event.recoil.invariants()[which]))
    }

    /// The squared mass of the daughters at some places of the frame.
    pub fn squared_mass(&self, places: u8) -> Invariant<E::Scalar> {
        self.invariant(|event, cos| {
            let [steady, swing] = event.squared_mass(places);
            swing.mul_add(cos, steady)
        })
    }

    fn invariant(&self, of: impl Fn(&Event<E::Lanes>, E::Lanes) -> E::Lanes) -> Invariant<E::Scalar> {
        let values: Vec<_> = self.events.iter().flat_map(|(event, cos)| E::scatter(of(event, *cos))).collect();
        let scaling = Scaling::of(&values);
        Invariant { scaling, values: values.into_iter().map(|value| scaling.apply(value)).collect() }
    }
}

/// One live diagram times the conjugate of another.
fn overlap<E: Engine>(step: &Interference<'_, E>, diagram: usize, conjugate: usize) -> Complexes<E> {
    step.job.engine.vectorize(
        #[inline(always)]
        || step.overlap(&step.live[diagram], &step.live[conjugate]),
    )
}

fn lanes<E: Engine>(column: &Complexes<E>) -> impl Iterator<Item = Complex<E::Scalar>> {
    let parts = column.iter().flat_map(|vector| E::scatter(vector.re).into_iter().zip(E::scatter(vector.im)));
    parts.map(|(re, im)| Complex::new(re, im))
}
