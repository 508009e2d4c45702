//! From masses and cosines to momenta.

use super::axis::Mass;
use super::cosine::{Cosine, Decay};
use super::frame::Frame;
use crate::number::{Arithmetic, Engine};
use crate::step::Interference;
use crate::step::kinematics::{Momentum, two_body};

/// The coordinates of a [`Recoil`], before its cosine is mapped.
pub(super) struct Place<R> {
    pub masses: [Mass<R>; 2],
    /// The part of the parent's mass that neither has taken.
    pub gap: R,
    pub ramp: R,
    pub weight: R,
}

/// A decay, but for the direction in which the pair splits.
#[derive(Clone, Copy)]
pub(super) struct Recoil<R> {
    pub masses: [Mass<R>; 2],
    /// The pair flies along the axis, and the other daughters within the plane.
    pair: Momentum<R>,
    others: [Momentum<R>; 2],
    /// The daughters of the pair, in its rest frame.
    inner: [Momentum<R>; 2],
    /// The masses of the daughters, in the frame's order.
    own: [R; 4],
    pub weight: R,
}

/// A decay, but for its azimuth. As that turns, the two daughters of the pair go round circles.
#[derive(Clone, Copy)]
pub(super) struct Event<R> {
    pub recoil: Recoil<R>,
    /// Those of the circles, within the plane.
    centres: [Momentum<R>; 2],
    /// From the first centre to its circle, within the plane.
    arm: Momentum<R>,
    radius: R,
    pub weight: R,
}

impl<R: Arithmetic> Recoil<R> {
    #[inline(always)]
    pub fn new<E: Engine<Lanes = R>>(
        step: &Interference<'_, E>,
        frame: &Frame,
        cosine: &Cosine<E::Scalar>,
        Place { masses, gap, ramp, weight }: Place<R>,
    ) -> Self {
        let engine = step.job.engine;
        let (pair_mass, other_mass) = (masses[0].value, masses[1].value);
        let mut own = [gap; 4];
        for (mass, daughter) in own.iter_mut().zip(frame.order) {
            *mass = engine.splat(step.masses[daughter]);
        }
        let (inner, inner_space) = two_body(masses[0].distance, own[0], own[1]);
        let (middle, middle_space) = two_body(gap, pair_mass, if frame.cascades { own[2] } else { other_mass });
        let (last, last_space) = two_body(masses[1].distance, if frame.cascades { other_mass } else { own[2] }, own[3]);

        let (daughters, speed, axis_mass) = match frame.cascades {
            true => ([(middle[0], pair_mass), (middle[1], own[2])], last[0].along, own[3]),
            false => ([(last[1], own[3]), (last[0], own[2])], middle[0].along, pair_mass),
        };
        let decay = Decay { daughters, axis_momentum: speed * engine.splat(step.parent) / other_mass, axis_mass };
        let [point, slope] = cosine.place(engine, ramp, &decay);
        let [pair, third, fourth] = match frame.cascades {
            true => cascade(middle, last, tilt(point), other_mass),
            false => two_pairs(middle, last, tilt(point), other_mass),
        };
        let weight = weight * slope * inner_space * middle_space * last_space;
        Recoil { masses, pair, others: [third, fourth], inner, own, weight }
    }

    /// The three squared masses that fix it.
    #[inline(always)]
    pub fn invariants(&self) -> [R; 3] {
        let (first, second) = (self.masses[0].value, self.masses[1].value);
        [first * first, second * second, self.squared_mass(0b1011)]
    }

    /// The squared mass of some daughters that do not split the pair. The bits of `places` are those of the frame's order.
    #[inline(always)]
    pub fn squared_mass(&self, places: u8) -> R {
        let [third, fourth] = self.others;
        match places {
            0b0111 => (self.pair + third).square(),
            0b1011 => (self.pair + fourth).square(),
            0b1100 => (third + fourth).square(),
            _ => self.pair.square(),
        }
    }

    /// The pair's decay beside a [`Frame::axis`], and the direction in the pair's rest frame that is opposite to that.
    #[inline(always)]
    pub fn decay_beside<E: Engine<Lanes = R>>(
        &self,
        engine: E,
        frame: &Frame,
        axis: Option<usize>,
    ) -> (Decay<R>, [R; 2]) {
        let daughters = [(self.inner[0], self.own[0]), (self.inner[1], self.own[1])];
        let pair_mass = self.masses[0].value;
        if let Some(place) = axis {
            let backwards = Momentum { along: -self.pair.along, ..self.pair };
            let (axis_momentum, [cos, sin]) = self.others[place - 2].boosted(backwards, pair_mass).direction();
            return (Decay { daughters, axis_momentum, axis_mass: self.own[place] }, [-cos, -sin]);
        }
        let both = self.others[0] + self.others[1];
        let axis_mass = if frame.cascades { both.square().at_least(0.0).sqrt() } else { self.masses[1].value };
        let axis_momentum = self.pair.along * (self.pair.energy + both.energy) / pair_mass;
        (Decay { daughters, axis_momentum, axis_mass }, [engine.literal(1.0), engine.literal(0.0)])
    }
}

impl<R: Arithmetic> Event<R> {
    #[inline(always)]
    pub fn new<E: Engine<Lanes = R>>(
        engine: E,
        frame: &Frame,
        cosine: &Cosine<E::Scalar>,
        recoil: Recoil<R>,
        ramp: R,
    ) -> Self {
        let (decay, direction) = recoil.decay_beside(engine, frame, frame.axis);
        let [point, slope] = cosine.place(engine, ramp, &decay);
        let [cos, sin] = tilt(point);
        let Recoil { masses, pair, inner: [first, second], .. } = recoil;
        let radius = first.along * sin;
        let zero = engine.literal(0.0);
        let mut turned = [
            Momentum { along: first.along * cos, ..first },
            Momentum { along: second.along * cos, ..second },
            Momentum { energy: zero, along: zero, across: radius, out: zero },
        ];
        for momentum in &mut turned {
            *momentum = momentum.tilted(direction).boosted(pair, masses[0].value);
        }
        let [first, second, arm] = turned;
        Event { recoil, centres: [first, second], arm, radius, weight: recoil.weight * slope }
    }

    /// Gives the kernels its momenta at the azimuth with this cosine and sine.
    #[inline(always)]
    pub fn set_momenta<E: Engine<Lanes = R>>(
        &self,
        step: &mut Interference<'_, E>,
        frame: &Frame,
        vector: usize,
        [cos, sin]: [R; 2],
    ) {
        let Momentum { energy, along, across, .. } = self.arm;
        let arm = Momentum { energy: energy * cos, along: along * cos, across: across * cos, out: self.radius * sin };
        let [first, second] = self.centres;
        let [third, fourth] = self.recoil.others;
        for (daughter, momentum) in frame.order.into_iter().zip([first + arm, second - arm, third, fourth]) {
            step.set_momentum(daughter, vector, momentum);
        }
    }

    /// The squared mass of some daughters that split the pair, as a + b cos φ.
    #[inline(always)]
    pub fn squared_mass(&self, places: u8) -> [R; 2] {
        let (end, axis) = Frame::end_and_axis(places);
        let [third, fourth] = self.recoil.others;
        let sum = self.centres[end] + axis.map_or(third + fourth, |place| self.recoil.others[place - 2]);
        [sum.square() - self.radius * self.radius, sum.dot(self.arm).scale(if end == 0 { 2.0 } else { -2.0 })]
    }
}

/// The first pair, along the axis, and the daughters of the second.
#[inline(always)]
fn two_pairs<R: Arithmetic>(
    pairs: [Momentum<R>; 2],
    last: [Momentum<R>; 2],
    tilt: [R; 2],
    mass: R,
) -> [Momentum<R>; 3] {
    [pairs[0], last[0].tilted(tilt).boosted(pairs[1], mass), last[1].tilted(tilt).boosted(pairs[1], mass)]
}

/// The pair, along the axis, and the other daughters. `first` is the parent's decay, into the triple of this `mass`.
#[inline(always)]
fn cascade<R: Arithmetic>(
    triple: [Momentum<R>; 2],
    first: [Momentum<R>; 2],
    tilt: [R; 2],
    mass: R,
) -> [Momentum<R>; 3] {
    let pair = triple[0].tilted(tilt).boosted(first[0], mass);
    let third = triple[1].tilted(tilt).boosted(first[0], mass);
    let (size, [cos, sin]) = pair.direction();
    let pair = Momentum { along: size, across: size.scale(0.0), ..pair };
    [pair, third.tilted([cos, -sin]), first[1].tilted([cos, -sin])]
}

/// The cosine and the sine of an angle, from (1 + cos) / 2.
#[inline(always)]
fn tilt<R: Arithmetic>(ramp: R) -> [R; 2] {
    [ramp.scale(2.0).offset(-1.0), (ramp * ramp.scale(-4.0).offset(4.0)).at_least(0.0).sqrt()]
}
