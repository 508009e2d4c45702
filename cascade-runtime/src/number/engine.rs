//! An instruction set together with the choice of carrying derivatives.

use super::dual::dual;
use super::{Arithmetic, Dual, LANES, SLOPES, Scalar, Simd};

/// Lanes without derivatives.
pub type Plain<E> = <<E as Engine>::Simd as Simd>::Vector;

/// The number types of one evaluation.
pub trait Engine: Copy + 'static {
    /// The instruction set.
    type Simd: Simd;
    /// One number.
    type Scalar: Scalar;
    /// [`LANES`] numbers.
    type Lanes: Arithmetic;
    /// Whether its numbers have derivatives.
    const HAS_SLOPES: bool;
    /// Whether it has no derivatives, and the best instruction set of this architecture.
    const FASTEST: bool = !Self::HAS_SLOPES && Self::Simd::WIDEST;
    /// Whether it has derivatives, and lacks that instruction set.
    const SLOWEST: bool = Self::HAS_SLOPES && !Self::Simd::WIDEST;

    /// The instruction set.
    fn simd(self) -> Self::Simd;
    /// The same number in every lane.
    fn splat(self, scalar: Self::Scalar) -> Self::Lanes;
    /// One number for each lane.
    fn gather(self, scalars: [Self::Scalar; LANES]) -> Self::Lanes;
    /// The number in each lane.
    fn scatter(lanes: Self::Lanes) -> [Self::Scalar; LANES];
    /// The lanes without their derivatives.
    fn plain(lanes: Self::Lanes) -> Plain<Self>;
    /// The product with numbers that have no derivatives.
    fn times(lanes: Self::Lanes, factor: Plain<Self>) -> Self::Lanes;
    /// That product, plus `sum`.
    fn times_add(lanes: Self::Lanes, factor: Plain<Self>, sum: Self::Lanes) -> Self::Lanes;
    /// The derivatives of `lanes`, with another value.
    fn with_value(lanes: Self::Lanes, value: Plain<Self>) -> Self::Lanes;

    /// A number that does not depend on the parameters, in every lane.
    #[inline(always)]
    fn literal(self, value: f64) -> Self::Lanes {
        self.splat(Self::Scalar::constant(value))
    }

    /// Numbers that do not depend on the parameters.
    #[inline(always)]
    fn lift(self, lanes: Plain<Self>) -> Self::Lanes {
        Self::with_value(self.literal(0.0), lanes)
    }

    /// The sum over lanes.
    #[inline(always)]
    fn sum(lanes: Self::Lanes) -> Self::Scalar {
        let [a, b, c, d] = Self::scatter(lanes);
        (a + c) + (b + d)
    }

    /// See [`Simd::vectorize`].
    #[inline(always)]
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        self.simd().vectorize(work)
    }

    /// See [`Simd::vectorize_kernel`].
    #[inline(always)]
    fn vectorize_kernel<R>(self, work: impl FnOnce() -> R) -> R {
        self.simd().vectorize_kernel(work)
    }
}

/// Values alone.
#[derive(Clone, Copy, Debug)]
pub struct WithoutSlopes<S>(pub S);

impl<S: Simd> Engine for WithoutSlopes<S> {
    type Simd = S;
    type Scalar = f64;
    type Lanes = S::Vector;
    const HAS_SLOPES: bool = false;

    #[inline(always)]
    fn simd(self) -> S {
        self.0
    }
    #[inline(always)]
    fn splat(self, scalar: f64) -> S::Vector {
        self.0.splat(scalar)
    }
    #[inline(always)]
    fn gather(self, scalars: [f64; LANES]) -> S::Vector {
        self.0.load(scalars)
    }
    #[inline(always)]
    fn scatter(lanes: S::Vector) -> [f64; LANES] {
        S::unload(lanes)
    }
    #[inline(always)]
    fn plain(lanes: S::Vector) -> S::Vector {
        lanes
    }
    #[inline(always)]
    fn times(lanes: S::Vector, factor: S::Vector) -> S::Vector {
        lanes * factor
    }
    #[inline(always)]
    fn times_add(lanes: S::Vector, factor: S::Vector, sum: S::Vector) -> S::Vector {
        lanes.mul_add(factor, sum)
    }
    #[inline(always)]
    fn with_value(_: S::Vector, value: S::Vector) -> S::Vector {
        value
    }
}

/// Values and their derivatives.
#[derive(Clone, Copy, Debug)]
pub struct WithSlopes<S>(pub S);

impl<S: Simd> Engine for WithSlopes<S> {
    type Simd = S;
    type Scalar = Dual<f64>;
    type Lanes = Dual<S::Vector>;
    const HAS_SLOPES: bool = true;

    #[inline(always)]
    fn simd(self) -> S {
        self.0
    }
    #[inline(always)]
    fn splat(self, scalar: Dual<f64>) -> Self::Lanes {
        dual!(self.0.splat(scalar.value), |k| self.0.splat(scalar.slopes[k]))
    }
    #[inline(always)]
    fn gather(self, [a, b, c, d]: [Dual<f64>; LANES]) -> Self::Lanes {
        let value = self.0.load([a.value, b.value, c.value, d.value]);
        dual!(value, |k| self.0.load([a.slopes[k], b.slopes[k], c.slopes[k], d.slopes[k]]))
    }
    #[inline(always)]
    fn scatter(lanes: Self::Lanes) -> [Dual<f64>; LANES] {
        let arrays = dual!(S::unload(lanes.value), |k| S::unload(lanes.slopes[k]));
        let mut scalars = [Dual { value: 0.0, slopes: [0.0; SLOPES] }; LANES];
        for (lane, scalar) in scalars.iter_mut().enumerate() {
            *scalar = dual!(arrays.value[lane], |k| arrays.slopes[k][lane]);
        }
        scalars
    }
    #[inline(always)]
    fn plain(lanes: Self::Lanes) -> S::Vector {
        lanes.value
    }
    #[inline(always)]
    fn times(lanes: Self::Lanes, factor: S::Vector) -> Self::Lanes {
        dual!(lanes.value * factor, |k| lanes.slopes[k] * factor)
    }
    #[inline(always)]
    fn times_add(lanes: Self::Lanes, factor: S::Vector, sum: Self::Lanes) -> Self::Lanes {
        dual!(lanes.value.mul_add(factor, sum.value), |k| lanes.slopes[k].mul_add(factor, sum.slopes[k]))
    }
    #[inline(always)]
    fn with_value(lanes: Self::Lanes, value: S::Vector) -> Self::Lanes {
        Dual { value, ..lanes }
    }
}
