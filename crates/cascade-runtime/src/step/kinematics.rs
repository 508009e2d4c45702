//! Momenta from masses and angles.

use crate::number::Arithmetic;

/// A four-momentum, relative to an axis and a plane through it.
#[derive(Clone, Copy)]
pub(super) struct Momentum<R> {
    pub energy: R,
    pub along: R,
    pub across: R,
    pub out: R,
}

impl<R: Arithmetic> Momentum<R> {
    /// From the rest frame of a particle of `mass` to the frame in which that has the momentum `frame` along the axis.
    #[inline(always)]
    pub fn boosted(self, frame: Momentum<R>, mass: R) -> Self {
        let inverse = mass.recip();
        let (gamma, speed) = (frame.energy * inverse, frame.along * inverse);
        Momentum {
            energy: gamma.mul_add(self.energy, speed * self.along),
            along: gamma.mul_add(self.along, speed * self.energy),
            ..self
        }
    }

    /// Turned within the plane by the angle with this cosine and sine.
    #[inline(always)]
    pub fn tilted(self, [cos, sin]: [R; 2]) -> Self {
        Momentum {
            along: cos * self.along - sin * self.across,
            across: sin.mul_add(self.along, cos * self.across),
            ..self
        }
    }

    /// Turned about the axis, from within the plane.
    #[inline(always)]
    pub fn swung(self, [cos, sin]: [R; 2]) -> Self {
        Momentum { across: cos * self.across, out: sin * self.across, ..self }
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Momentum {
            energy: self.energy + other.energy,
            along: self.along + other.along,
            across: self.across + other.across,
            out: self.out + other.out,
        }
    }

    #[inline(always)]
    pub fn square(self) -> R {
        self.energy * self.energy
            - self.along.mul_add(self.along, self.across.mul_add(self.across, self.out * self.out))
    }
}

/// The daughters, along the axis, of a parent at rest whose mass exceeds theirs by `gap`; and their phase space.
#[inline(always)]
pub(super) fn two_body<R: Arithmetic>(gap: R, first: R, second: R) -> ([Momentum<R>; 2], R) {
    let gap = gap.at_least(0.0);
    let (parent, zero) = (gap + first + second, gap.scale(0.0));
    let inverse = parent.recip();
    let size = (gap * (parent + first + second) * (gap + first.scale(2.0)) * (gap + second.scale(2.0))).sqrt()
        * inverse.scale(0.5);
    let forward = Momentum { energy: size.mul_add(size, first * first).sqrt(), along: size, across: zero, out: zero };
    let backward = Momentum { energy: size.mul_add(size, second * second).sqrt(), along: -size, ..forward };
    ([forward, backward], size * inverse.scale(0.25 / std::f64::consts::PI))
}

/// A four-body decay, but for the azimuth of its first pair.
pub(super) struct Event<R> {
    /// The daughter that each momentum belongs to.
    pub order: [usize; 4],
    /// The two-body decays: of the first pair; into that pair and its sibling; and the one that is left.
    pub inner: [Momentum<R>; 2],
    pub middle: [Momentum<R>; 2],
    pub last: [Momentum<R>; 2],
    /// The masses of the two lines, and the cosines and sines of their decay angles.
    pub masses: [R; 2],
    pub tilts: [[R; 2]; 2],
    /// Whether the second line holds the first. Otherwise it is the other pair.
    pub cascades: bool,
}

impl<R: Arithmetic> Event<R> {
    #[inline(always)]
    pub fn momenta(&self, azimuth: [R; 2]) -> [Momentum<R>; 4] {
        let mut momenta =
            [self.inner[0], self.inner[1], if self.cascades { self.middle[1] } else { self.last[0] }, self.last[1]];
        for momentum in &mut momenta[..2] {
            *momentum = momentum.tilted(self.tilts[0]).swung(azimuth).boosted(self.middle[0], self.masses[0]);
        }
        let (held, frame) = if self.cascades { (0..3, self.last[0]) } else { (2..4, self.middle[1]) };
        for momentum in &mut momenta[held] {
            *momentum = momentum.tilted(self.tilts[1]).boosted(frame, self.masses[1]);
        }
        momenta
    }

    /// The squared mass of the daughters in a set of bits.
    #[inline(always)]
    pub fn square(&self, daughters: u8, momenta: &[Momentum<R>; 4]) -> R {
        let zero = self.masses[0].scale(0.0);
        let mut sum = Momentum { energy: zero, along: zero, across: zero, out: zero };
        for (daughter, momentum) in self.order.iter().zip(momenta) {
            sum = if daughters >> daughter & 1 == 1 { sum.plus(*momentum) } else { sum };
        }
        sum.square()
    }
}
