//! Momenta from masses and angles.

use std::ops::{Add, Sub};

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

    /// The length of a momentum within the plane, and the cosine and sine of its angle to the axis.
    #[inline(always)]
    pub fn direction(self) -> (R, [R; 2]) {
        let size = self.along.mul_add(self.along, self.across * self.across).sqrt();
        let inverse = size.recip();
        (size, [self.along * inverse, self.across * inverse])
    }

    /// The squared mass of a momentum within the plane.
    #[inline(always)]
    pub fn square(self) -> R {
        (self.energy - self.along) * (self.energy + self.along) - self.across * self.across
    }

    /// The product of two momenta within the plane.
    #[inline(always)]
    pub fn dot(self, other: Self) -> R {
        self.energy * other.energy - self.along.mul_add(other.along, self.across * other.across)
    }
}

macro_rules! by_component {
    ($($operator:ident $name:ident),*) => {$(
        impl<R: Arithmetic> $operator for Momentum<R> {
            type Output = Self;
            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                Momentum {
                    energy: self.energy.$name(other.energy),
                    along: self.along.$name(other.along),
                    across: self.across.$name(other.across),
                    out: self.out.$name(other.out),
                }
            }
        }
    )*};
}
by_component!(Add add, Sub sub);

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
