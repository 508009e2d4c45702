//! From the unit interval to an invariant mass, with the points crowded at its line's pole.

use std::f64::consts::PI;

use super::stretch::stretch;
use crate::kernel::{Column, VECTORS};
use crate::number::{Arithmetic, Engine, Plain, Position, Scalar};
use crate::step::Interference;

/// One of the two masses of a channel, as its distance x from the end of its range.
#[derive(Clone, Copy)]
pub(super) struct Axis<T> {
    pub daughters: u8,
    /// The mass is `end` + `direction` x.
    end: T,
    direction: f64,
    /// Nodes crowd around x = `centre`, down to the scale `width`.
    pub centre: T,
    pub width: T,
    /// The constant that is the mass of the pole at the centre.
    pub pole: Option<usize>,
}

/// A point of an axis.
#[derive(Clone, Copy)]
pub(super) struct Mass<R> {
    pub value: R,
    /// Its x, and its distance from the pole at the centre.
    pub distance: R,
    pub from_pole: R,
}

impl<T: Scalar> Axis<T> {
    pub fn new<E: Engine<Scalar = T>>(
        step: &Interference<'_, E>,
        daughters: u8,
        line: Option<usize>,
        spare: T,
    ) -> Self {
        let (end, direction) = match daughters.count_ones() {
            2 => (step.threshold(daughters), 1.0),
            _ => (Position::at(step.parent).minus(step.threshold(0b1111 ^ daughters)), -1.0),
        };
        let flat = Axis { daughters, end: end.get(), direction, centre: spare.scale(0.5), width: spare, pole: None };
        let Some((mass, width)) = line.map(|index| step.pole(index)) else { return flat };
        let centre = Position::at(mass).since(end).scale(direction);
        let outside = (-centre).larger(centre - spare).at_least(0.0);
        let width = if mass.value() == 0.0 { mass } else { width.scale(0.5) } + outside.scale(0.1);
        if width.value() == 0.0 {
            return flat;
        }
        Axis { centre, width, pole: line.map(|index| step.propagator(index).mass), ..flat }
    }

    /// Places the masses at the `ramps` between x = 0 and `rooms`, by a sinh map, and multiplies the weights.
    ///
    /// Each stage has a loop of its own. In one long loop the processor could not overlap the vectors.
    #[inline(always)]
    pub fn place<E: Engine<Scalar = T>>(
        &self,
        engine: E,
        ramps: &[Plain<E>],
        rooms: &[E::Lanes],
        weights: &mut Column<E>,
    ) -> [Mass<E::Lanes>; VECTORS] {
        let (centre, width, inverse) =
            (engine.splat(self.centre), engine.splat(self.width), engine.splat(self.width.recip()));
        let start = exp_asinh(-centre * inverse);
        let mut lengths = [start; VECTORS];
        for (length, room) in lengths.iter_mut().zip(rooms) {
            *length = exp_asinh((*room - centre) * inverse) / start;
        }
        for length in &mut lengths[..rooms.len()] {
            *length = length.ln();
        }
        if let [_] = rooms {
            lengths = [lengths[0]; VECTORS];
        }
        let mut growths = lengths;
        for (growth, ramp) in growths.iter_mut().zip(ramps) {
            *growth = E::times(*growth, *ramp).exp() * start;
        }
        let mut masses = [Mass { value: start, distance: start, from_pole: start }; VECTORS];
        for (vector, mass) in masses.iter_mut().enumerate().take(ramps.len()) {
            let (growth, decay) = (growths[vector], growths[vector].recip());
            let from_centre = (width * (growth - decay)).scale(0.5);
            let distance = (centre + from_centre).at_least(0.0);
            let value = engine.splat(self.end) + distance.scale(self.direction);
            *mass = Mass { value, distance, from_pole: from_centre.scale(self.direction) };
            weights[vector] = weights[vector] * (width * (growth + decay) * lengths[vector] * value).scale(0.5 / PI);
        }
        masses
    }

    /// Like [`Self::place`], for a pair without a peak of its own. The other pair, of the masses `beside`, may be soft.
    #[inline(always)]
    pub fn place_beside<E: Engine<Scalar = T>>(
        &self,
        engine: E,
        (other, beside): (&Self, &[Mass<E::Lanes>; VECTORS]),
        ramps: &[Plain<E>],
        rooms: &[E::Lanes],
        weights: &mut Column<E>,
    ) -> [Mass<E::Lanes>; VECTORS] {
        let mut masses = *beside;
        for (((mass, ramp), &room), weight) in masses.iter_mut().zip(ramps).zip(rooms).zip(weights) {
            let reach = room / (mass.value + engine.splat(other.width));
            let (fraction, slope) = stretch(engine.lift(*ramp), [engine.literal(0.0), reach]);
            let distance = fraction * room;
            *mass = Mass { value: engine.splat(self.end) + distance, distance, from_pole: distance };
            *weight = *weight * (slope * room * mass.value).scale(1.0 / PI);
        }
        masses
    }
}

/// x + √(1 + x²), without a cancellation.
#[inline(always)]
fn exp_asinh<R: Arithmetic>(x: R) -> R {
    let (large, negative) = (x.abs() + (x * x).offset(1.0).sqrt(), x.negative());
    negative.mul_add(large.recip(), (-negative).offset(1.0) * large)
}
