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
