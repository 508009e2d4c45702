//! The one-loop functions of a spin-0 particle's decay to a massless vector and a second one, which may be massive.
//!
//! They are those of The Higgs Hunter's Guide (Gunion, Haber, Kane and Dawson, appendix C), normalised so that the second
//! vector's mass may vanish. With x = M² / 4m² and z = m_V² / 4m², for the mass m in the loop,
//!
//!   I₁ = ½ ∫ t (f′(s) − 1) / s dt  and  I₂ = ½ ∫ f′(s) dt,  over s = z + t (x − z),  where f(s) = arcsin² √s.
//!
//! Their closed forms cancel where x is close to z, as it is for every heavy particle. There the integrals are summed.

use std::f64::consts::FRAC_PI_2;

use crate::number::{Complex, Dual, Scalar};

/// The range of s is short if it is below this share of its distance from the threshold. The closed forms then lose at
/// most three digits, and [`GAUSS`] converges to rounding.
const SHORT: f64 = 0.2;
/// The nodes above the middle, and the weights, of the six-point rule on −1 to 1.
const GAUSS: [(f64, f64); 3] = [
    (0.238_619_186_083_196_9, 0.467_913_934_572_691),
    (0.661_209_386_466_264_5, 0.360_761_573_048_138_6),
    (0.932_469_514_203_152, 0.171_324_492_379_170_4),
];
/// Below this s, f′ − 1 comes from its series, whose [`TERMS`] then reach rounding.
const SMALL: f64 = 0.2;
const TERMS: usize = 22;
/// Keeps a derivative finite on the very threshold, where the functions have a cusp.
const CUSP: f64 = 1e-60;

/// What runs in the loop. The numbers are the limits for a heavy one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Loop {
    /// 1/3.
    Scalar,
    /// 4/3, for a scalar coupling.
    Fermion,
    /// 2, for a pseudoscalar coupling.
    OddFermion,
    /// −7.
    Vector,
}

impl Loop {
    /// The real or the imaginary part, at `root` = M / 2m and `ratio` = m_V / M.
    pub(super) fn part(self, is_imaginary: bool, root: f64, ratio: f64) -> f64 {
        self.part_in(is_imaginary, root, ratio)
    }

    /// The derivatives of that by its two arguments.
    pub(super) fn slopes(self, is_imaginary: bool, root: f64, ratio: f64) -> [f64; 2] {
        let varied = |value, place| Dual { value, slopes: std::array::from_fn(|own| f64::from(own == place)) };
        let [by_root, by_ratio, ..] = self.part_in(is_imaginary, varied(root, 0), varied(ratio, 1)).slopes;
        [by_root, by_ratio]
    }

    fn part_in<T: Scalar>(self, is_imaginary: bool, root: T, ratio: T) -> T {
        if is_imaginary && root.value() <= 1.0 {
            return T::constant(0.0);
        }
        let value = self.at(root, root * ratio);
        if is_imaginary { value.im } else { value.re }
    }

    /// At the square roots of x and z.
    #[inline(always)]
    fn at<T: Scalar>(self, upper: T, lower: T) -> Complex<T> {
        let [first, second] = integrals(upper, lower);
        match self {
            Loop::Scalar => first.scale(2.0),
            Loop::Fermion => (second - first).scale(4.0),
            Loop::OddFermion => second.scale(4.0),
            Loop::Vector => {
                let twice_x = (upper * upper).scale(2.0);
                // For a W beside a Z, this is tan² θ_W.
                let tangent = (lower * lower).scale(4.0).offset(-1.0);
                let of_first = twice_x.offset(5.0) - twice_x.offset(1.0) * tangent;
                first.times(of_first) + second.times(tangent.offset(-3.0).scale(4.0))
            }
        }
    }
}

/// 1 − s, from √s.
#[inline(always)]
fn below_threshold<T: Scalar>(root: T) -> T {
    (-root).offset(1.0) * root.offset(1.0)
}

/// arcsin √s and √(1 − s), for s just above the real axis.
#[inline(always)]
fn angle_and_cosine<T: Scalar>(root: T) -> (Complex<T>, Complex<T>) {
    let zero = T::constant(0.0);
    let size = below_threshold(root).abs().at_least(CUSP).sqrt();
    match root.value() {
        0.0 => (Complex::new(root, zero), Complex::new(size, zero)),
        ..=1.0 => (Complex::new(root.atan2(size), zero), Complex::new(size, zero)),
        _ => (Complex::new(T::constant(FRAC_PI_2), (root + size).ln()), Complex::new(zero, -size)),
    }
}

/// I₁ and I₂, at the square roots of x and z.
#[inline(always)]
fn integrals<T: Scalar>(upper: T, lower: T) -> [Complex<T>; 2] {
    let length = (upper - lower) * (upper + lower);
    let distance = below_threshold(upper.value()).abs().min(below_threshold(lower.value()).abs());
    if length.value().abs() <= SHORT * distance {
        return summed(lower * lower, length);
    }
    let (upper_angle, upper_cosine) = angle_and_cosine(upper);
    let (lower_angle, lower_cosine) = angle_and_cosine(lower);
    let inverse = length.recip();
    let second = (upper_angle * upper_angle - lower_angle * lower_angle).times(inverse.scale(0.5));
    // This is z [g(x) − g(z)], with g(s) = √(1/s − 1) arcsin √s.
    let of_g = ((upper_angle * upper_cosine).times(lower / upper) - lower_angle * lower_cosine).times(lower);
    let first = (second + of_g.times(inverse)).plus(T::constant(-0.5)).times(inverse);
    [first, second]
}

#[inline(always)]
fn summed<T: Scalar>(start: T, length: T) -> [Complex<T>; 2] {
    let zero = T::constant(0.0);
    let mut first = Complex::new(zero, zero);
    let mut second = Complex::new(T::constant(0.5), zero);
    for (node, weight) in GAUSS {
        for place in [0.5 - 0.5 * node, 0.5 + 0.5 * node] {
            let s = start + length.scale(place);
            let term = excess_slope(s).scale(0.25 * weight);
            first = first + term.scale(place);
            second = second + term.times(s);
        }
    }
    [first, second]
}

/// (f′(s) − 1) / s.
#[inline(always)]
fn excess_slope<T: Scalar>(s: T) -> Complex<T> {
    /// Each is 2n / (2n + 1) times the one before.
    const SERIES: [f64; TERMS] = {
        let mut series = [2.0 / 3.0; TERMS];
        let mut n = 2;
        while n <= TERMS {
            series[n - 1] = series[n - 2] * (2 * n) as f64 / (2 * n + 1) as f64;
            n += 1;
        }
        series
    };
    if s.value() < SMALL {
        let zero = T::constant(0.0);
        return Complex::new(SERIES.iter().rfold(zero, |sum, coefficient| (sum * s).offset(*coefficient)), zero);
    }
    let root = s.sqrt();
    let (angle, cosine) = angle_and_cosine(root);
    (angle * cosine.times(root).recip()).plus(T::constant(-1.0)).times(s.recip())
}
