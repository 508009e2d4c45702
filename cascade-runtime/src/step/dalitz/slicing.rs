//! The Dalitz plot in slices, on each of which one pair has a fixed mass.

use crate::number::{Arithmetic, Complex, Engine, Position, Scalar, complex_sqrt};
use crate::quadrature::{Feature, Kind, Range};
use crate::step::Interference;
use crate::step::kinematics::{Momentum, two_body};

/// A logarithm needs no finer nodes than this share of the range, times the tolerance.
const BLUR: f64 = 1e-2;
/// A mass below this share of the ceiling may be the root of a rounding error.
const ORIGIN: f64 = 1e-6;

#[derive(Clone, Copy)]
pub(super) struct Slicing<T> {
    /// The pair, then the third daughter.
    pub order: [usize; 3],
    /// The limits of the pair's mass.
    pub threshold: Position<T>,
    pub ceiling: Position<T>,
}

/// The decay at one vector of the pair's masses, before its angle is chosen.
pub(super) struct Split<R> {
    pub mass: R,
    /// How far that is above the pair's threshold, and below its ceiling.
    pub above: R,
    pub below: R,
    /// The pair and the third daughter, in the parent's rest frame.
    production: [Momentum<R>; 2],
    /// The pair's daughters, in its rest frame.
    pub decay: [Momentum<R>; 2],
    /// The size of the third daughter's momentum there.
    pub spectator: R,
}

/// The denominator of another pair along a slice: `lowest` + `slope` (1 + cos θ).
pub(super) struct CrossedLine<R> {
    pub lowest: Complex<R>,
    pub slope: R,
    /// Whether θ is the angle of the pair's second daughter, and not of its first.
    pub backwards: bool,
}

impl<R: Arithmetic> Split<R> {
    /// Gives the kernels the momenta at one angle.
    #[inline(always)]
    pub fn set_momenta<E>(&self, step: &mut Interference<'_, E>, order: [usize; 3], slot: usize, cos: f64)
    where
        E: Engine<Lanes = R>,
    {
        let engine = step.job.engine;
        self.set_tilted(step, order, slot, [engine.literal(cos), engine.literal((1.0 - cos * cos).sqrt())]);
    }

    /// The same, for a cosine and a sine in each lane.
    #[inline(always)]
    pub fn set_tilted<E>(&self, step: &mut Interference<'_, E>, [i, j, k]: [usize; 3], slot: usize, tilt: [R; 2])
    where
        E: Engine<Lanes = R>,
    {
        step.set_momentum(i, slot, self.decay[0].tilted(tilt).boosted(self.production[0], self.mass));
        step.set_momentum(j, slot, self.decay[1].tilted(tilt).boosted(self.production[0], self.mass));
        step.set_momentum(k, slot, self.production[1]);
    }
}

impl<T: Scalar> Slicing<T> {
    /// That for the pair with these bits.
    pub fn new<E: Engine<Scalar = T>>(step: &Interference<'_, E>, bits: u8) -> Self {
        let third = bits.trailing_ones() as usize;
        Slicing {
            order: [(third + 1) % 3, (third + 2) % 3, third],
            threshold: step.threshold(bits),
            ceiling: step.top.shifted(-step.masses[third]),
        }
    }

    pub fn rise(&self) -> Feature<T> {
        Feature::new(Kind::Rise, self.threshold, self.threshold.get().value())
    }

    pub fn range<'f, E: Engine<Scalar = T>>(
        &self,
        step: &Interference<'_, E>,
        features: &'f [Feature<T>],
    ) -> Range<'f, T> {
        let ceiling = Feature::new(Kind::Fall, self.ceiling, step.masses[self.order[2]].value());
        Range { from: self.threshold, to: self.ceiling, features, ceiling }
    }

    /// The daughter of this pair that another pair holds, then the other one.
    #[inline(always)]
    fn sides(&self, bits: u8) -> [usize; 2] {
        let [i, j, _] = self.order;
        if bits >> i & 1 == 1 { [i, j] } else { [j, i] }
    }

    /// Adds the masses at which a pole in the pair with these `bits` meets the edge of the plot.
    pub fn add_meetings<E: Engine<Scalar = T>>(
        &self,
        step: &Interference<'_, E>,
        bits: u8,
        (mass, width): (T, T),
        tolerance: f64,
        features: &mut Vec<Feature<T>>,
    ) {
        if mass.value() <= 0.0 {
            return;
        }
        let blur = BLUR * tolerance * self.ceiling.above(self.threshold);
        let [shared, other] = self.sides(bits).map(|daughter| step.masses[daughter]);
        let (s, third) = (Complex::new(mass * mass, -mass * width), step.masses[self.order[2]]);
        let kallen = |a: T, b: T| s.plus(-(a + b) * (a + b)) * s.plus(-(a - b) * (a - b));
        let root = |z: Complex<T>| {
            let (re, im) = complex_sqrt(z.re, z.im);
            Complex::new(re, im)
        };
        let middle =
            s.plus(shared * shared - third * third) * s.scale(-1.0).plus(step.parent * step.parent - other * other);
        let spread = root(kallen(shared, third) * kallen(step.parent, other));
        for sign in [1.0, -1.0] {
            let edge =
                root(((middle + spread.scale(sign)) * s.recip().scale(0.5)).plus(shared * shared + other * other));
            // The root of a zero has no derivative.
            let is_origin = edge.re.value() < ORIGIN * self.ceiling.get().value();
            let at = if is_origin { T::constant(edge.re.value()) } else { edge.re };
            if at.is_finite() {
                features.push(Feature::new(Kind::Peak, Position::at(at), edge.im.value().abs().max(blur)));
            }
        }
    }

    /// The decay at a `mass` that is this far from its limits, and the phase space of that.
    #[inline(always)]
    pub fn split<E: Engine<Scalar = T>>(
        &self,
        step: &Interference<'_, E>,
        mass: E::Lanes,
        above: E::Lanes,
        below: E::Lanes,
    ) -> (Split<E::Lanes>, E::Lanes) {
        let engine = step.job.engine;
        let [i, j, k] = self.order;
        let (production, outer) = two_body(below, mass, engine.splat(step.masses[k]));
        let (decay, inner) = two_body(above, engine.splat(step.masses[i]), engine.splat(step.masses[j]));
        let spectator = production[0].along * engine.splat(step.parent) / mass;
        (Split { mass, above, below, production, decay, spectator }, outer * inner)
    }

    /// The decay at nodes of a panel, and what turns an integral over the cosine there into dΓ/dm.
    #[inline(always)]
    pub fn at_node<E: Engine<Scalar = T>>(
        &self,
        step: &Interference<'_, E>,
        anchor: Position<T>,
        offset: E::Lanes,
    ) -> (Split<E::Lanes>, E::Lanes) {
        let engine = step.job.engine;
        let mass = engine.splat(anchor.get()) + offset;
        let above = engine.splat(anchor.since(self.threshold)) + offset;
        let below = engine.splat(self.ceiling.since(anchor)) - offset;
        let (split, phase_space) = self.split(step, mass, above, below);
        (split, mass * phase_space * engine.splat(step.normalisation().scale(0.5 / std::f64::consts::PI)))
    }

    /// The denominator of a pole in the pair with these `bits`.
    #[inline(always)]
    pub fn crossed_line<E: Engine<Scalar = T>>(
        &self,
        step: &Interference<'_, E>,
        split: &Split<E::Lanes>,
        bits: u8,
        (mass, width): (T, T),
    ) -> CrossedLine<E::Lanes> {
        let engine = step.job.engine;
        let shared = self.sides(bits)[0];
        let backwards = shared == self.order[1];
        let threshold = step.threshold(bits);
        let from_pole = engine.splat(threshold.since(Position::at(mass)) * (threshold.get() + mass));

        let own = engine.splat(step.masses[shared]);
        let third = engine.splat(step.masses[self.order[2]]);
        let Split { spectator, ref decay, .. } = *split;
        let size = decay[0].along;
        let energy = spectator.mul_add(spectator, third * third).sqrt();
        // The least value of p·p′, as a quotient that does not cancel.
        let largest = decay[usize::from(backwards)].energy.mul_add(energy, size * spectator);
        let least = (own * own * energy * energy + third * third * size * size) / largest.at_least(f64::MIN_POSITIVE);
        let lowest = Complex::new(from_pole + (least - own * third).scale(2.0), engine.splat(mass * width));
        CrossedLine { lowest, slope: (size * spectator).scale(2.0), backwards }
    }
}
