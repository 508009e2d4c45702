//! From the unit interval to an invariant mass, with the points crowded at its line's pole.

use std::f64::consts::PI;

use super::lines::ALL;
use super::maps::{exp_asinh, stretch};
use crate::kernel::{Column, VECTORS};
use crate::number::{Arithmetic, Engine, Plain, Position, Scalar};
use crate::step::Interference;

/// The map turns logarithmic at this part of the distance to a pole that is out of reach.
pub(super) const OUTSIDE: f64 = 0.1;

/// One of the two masses of a channel, as its distance x from the end of its range.
#[derive(Clone, Copy)]
pub(super) struct Axis<T> {
    pub daughters: u8,
    /// The mass is `end` + `direction` x.
    end: Position<T>,
    direction: f64,
    /// Nodes crowd around x = `centre`, down to the scale `width`.
    pub centre: T,
    pub width: T,
    /// The constant that is the mass of the pole at the centre.
    pub pole: Option<usize>,
    /// The centre and the width of a second peak in this mass, which another axis covers.
    rival: Option<(T, T)>,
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
    /// The axes that together cover those `peaks` that lead to these daughters. There are at most two of either.
    pub fn covering<E: Engine<Scalar = T>>(step: &Interference<'_, E>, daughters: u8, peaks: &[usize]) -> Vec<Self> {
        let flat = Axis::flat(step, daughters);
        let mut peaked =
            peaks.iter().filter(|line| step.bits(**line) == daughters).filter_map(|line| flat.at(step, *line));
        let Some(first) = peaked.next() else { return vec![flat] };
        let Some(second) = peaked.next() else { return vec![first] };
        let (sharp, broad) = if second.width.value() < first.width.value() { (second, first) } else { (first, second) };
        // A map follows every scale above its own, so it also serves a broader peak at the same place.
        if (sharp.centre - broad.centre).value().abs() <= broad.width.value() {
            return vec![sharp];
        }
        let beside = |own: Self, rival: Self| Axis { rival: Some((rival.centre, rival.width)), ..own };
        vec![beside(sharp, broad), beside(broad, sharp)]
    }

    /// The axis of these daughters, without a peak.
    pub fn flat<E: Engine<Scalar = T>>(step: &Interference<'_, E>, daughters: u8) -> Self {
        let (end, direction) = match daughters.count_ones() {
            2 => (step.threshold(daughters), 1.0),
            _ => (step.top.minus(step.threshold(ALL ^ daughters)), -1.0),
        };
        let spare = step.spare();
        Axis { daughters, end, direction, centre: spare.scale(0.5), width: spare, pole: None, rival: None }
    }

    /// This axis, centred on a line's pole; none if that has no scale.
    fn at<E: Engine<Scalar = T>>(self, step: &Interference<'_, E>, line: usize) -> Option<Self> {
        let (mass, width) = step.pole(line);
        let centre = Position::at(mass).since(self.end).scale(self.direction);
        let outside = (-centre).larger(centre - step.spare()).at_least(0.0);
        let width = if mass.value() == 0.0 { mass } else { width.scale(0.5) } + outside.scale(OUTSIDE);
        (width.value() != 0.0).then_some(Axis { centre, width, pole: Some(step.propagator(line).mass), ..self })
    }

    /// Whether it has a pole within its range, whose length is `spare`.
    pub fn resonates(&self, spare: T) -> bool {
        self.pole.is_some() && (0.0..spare.value()).contains(&self.centre.value())
    }

    /// The part of an integrand that goes to the map of its `own` peak. It cancels the `rival` peak, whose map has the
    /// rest. Each is given as the distance from its centre, and its width.
    #[inline(always)]
    pub fn part<E: Engine<Scalar = T>>(engine: E, own: (E::Lanes, T), rival: (E::Lanes, T)) -> E::Lanes {
        let from_rival = rival.0.mul_add(rival.0, engine.splat(rival.1 * rival.1));
        from_rival / own.0.mul_add(own.0, engine.splat(own.1 * own.1) + from_rival)
    }

    /// Places the masses at the `ramps` between x = 0 and `rooms`, by a sinh map, and multiplies the weights. The
    /// map is wider than the peak by `broadening`.
    ///
    /// Each stage has a loop of its own. In one long loop the processor could not overlap the vectors.
    #[inline(always)]
    pub fn place<E: Engine<Scalar = T>>(
        &self,
        engine: E,
        broadening: T,
        ramps: &[Plain<E>],
        rooms: &[E::Lanes],
        weights: &mut Column<E>,
    ) -> [Mass<E::Lanes>; VECTORS] {
        let centre = engine.splat(self.centre);
        let width = engine.splat(self.width + broadening);
        let inverse = engine.splat((self.width + broadening).recip());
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
            let value = engine.splat(self.end.get()) + distance.scale(self.direction);
            *mass = Mass { value, distance, from_pole: from_centre.scale(self.direction) };
            weights[vector] = weights[vector] * (width * (growth + decay) * lengths[vector] * value).scale(0.5 / PI);
            if let Some((rival_centre, rival_width)) = self.rival {
                let from_rival = engine.splat(self.centre - rival_centre) + from_centre;
                weights[vector] =
                    weights[vector] * Axis::part(engine, (from_centre, self.width), (from_rival, rival_width));
            }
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
            let [fraction, slope] = stretch(engine.lift(*ramp), [engine.literal(0.0), reach]);
            let distance = fraction * room;
            *mass = Mass { value: engine.splat(self.end.get()) + distance, distance, from_pole: distance };
            *weight = *weight * (slope * room * mass.value).scale(1.0 / PI);
        }
        masses
    }
}
