//! The complex functions that derived parameters may call, with the branch cuts of Python's `cmath`.
//!
//! On a cut, the sign of a zero part picks the side. `num-complex` does that for roots and logarithms. The inverse
//! functions follow W. Kahan, "Branch cuts for complex elementary functions" (1987), which builds them on roots.

use num_complex::Complex64;

/// A function of one complex number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Analytic {
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
}

impl Analytic {
    pub(super) const ALL: [Analytic; 15] = {
        use Analytic::*;
        [Sqrt, Exp, Ln, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh]
    };

    pub fn has_cut(self) -> bool {
        use Analytic::*;
        !matches!(self, Exp | Sin | Cos | Tan | Sinh | Cosh | Tanh)
    }

    pub(super) fn at(self, z: Complex64) -> Complex64 {
        match self {
            Analytic::Sqrt => sqrt(z.re, z.im),
            Analytic::Exp => z.exp(),
            Analytic::Ln => z.ln(),
            Analytic::Sin => z.sin(),
            Analytic::Cos => z.cos(),
            Analytic::Tan => z.tan(),
            Analytic::Asin => turned(asinh, z),
            Analytic::Acos => acos(z),
            Analytic::Atan => turned(atanh, z),
            Analytic::Sinh => z.sinh(),
            Analytic::Cosh => z.cosh(),
            Analytic::Tanh => z.tanh(),
            Analytic::Asinh => asinh(z),
            Analytic::Acosh => acosh(z),
            Analytic::Atanh => atanh(z),
        }
    }

    /// The derivative at `z`. It is written with the function's `value`, which knows the side of the cut.
    pub(super) fn slope(self, z: Complex64, value: Complex64) -> Complex64 {
        match self {
            Analytic::Sqrt => 0.5 / value,
            Analytic::Exp => value,
            Analytic::Ln => z.inv(),
            Analytic::Sin => z.cos(),
            Analytic::Cos => -z.sin(),
            Analytic::Tan => 1.0 + value * value,
            Analytic::Asin => value.cos().inv(),
            Analytic::Acos => -value.sin().inv(),
            Analytic::Atan => (1.0 + z * z).inv(),
            Analytic::Sinh => z.cosh(),
            Analytic::Cosh => z.sinh(),
            Analytic::Tanh => 1.0 - value * value,
            Analytic::Asinh => value.cosh().inv(),
            Analytic::Acosh => value.sinh().inv(),
            Analytic::Atanh => (1.0 - z * z).inv(),
        }
    }
}

/// Near the negative axis, `num-complex` loses the digits of the small real part. Its large part restores them.
fn sqrt(re: f64, im: f64) -> Complex64 {
    let root = Complex64::new(re, im).sqrt();
    if re < 0.0 && im != 0.0 { Complex64::new(0.5 * im / root.im, root.im) } else { root }
}

/// −i f(i z), without the products that would lose the sign of a zero.
fn turned(function: fn(Complex64) -> Complex64, z: Complex64) -> Complex64 {
    let value = function(Complex64::new(-z.im, z.re));
    Complex64::new(value.im, -value.re)
}

fn asinh(z: Complex64) -> Complex64 {
    let first = sqrt(1.0 + z.im, -z.re);
    let second = sqrt(1.0 - z.im, z.re);
    let real = (first.re * second.im - second.re * first.im).asinh();
    Complex64::new(real, z.im.atan2(first.re * second.re - first.im * second.im))
}

fn acos(z: Complex64) -> Complex64 {
    let below = sqrt(1.0 - z.re, -z.im);
    let above = sqrt(1.0 + z.re, z.im);
    Complex64::new(2.0 * below.re.atan2(above.re), (above.re * below.im - above.im * below.re).asinh())
}

fn acosh(z: Complex64) -> Complex64 {
    let below = sqrt(z.re - 1.0, z.im);
    let above = sqrt(z.re + 1.0, z.im);
    Complex64::new((below.re * above.re + below.im * above.im).asinh(), 2.0 * below.im.atan2(above.re))
}

fn atanh(z: Complex64) -> Complex64 {
    if z.re < 0.0 {
        return -atanh(-z);
    }
    let to_pole = 1.0 - z.re;
    let real = 0.25 * (4.0 * z.re / (to_pole * to_pole + z.im * z.im)).ln_1p();
    Complex64::new(real, 0.5 * (2.0 * z.im).atan2(to_pole * (1.0 + z.re) - z.im * z.im))
}
