//! Complex rational numbers.

use std::ops::{Add, Mul, Neg};

/// (`re` + i `im`) / `denominator`, in lowest terms.
///
/// Overflow gives a zero denominator, which spreads like NaN and is reported when the result is used. One shared
/// denominator makes this several times faster than a pair of general rationals, which matters in an unoptimised macro.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Exact {
    re: i64,
    im: i64,
    denominator: i64,
}

/// Below this, a sum of two products cannot overflow an `i128`.
const LARGEST: i128 = 1 << 62;

impl Exact {
    pub const ZERO: Exact = Exact::integer(0);
    pub const ONE: Exact = Exact::integer(1);
    pub const I: Exact = Exact { re: 0, im: 1, denominator: 1 };
    const OVERFLOW: Exact = Exact { re: 1, im: 0, denominator: 0 };

    pub const fn integer(re: i64) -> Exact {
        Exact { re, im: 0, denominator: 1 }
    }

    pub fn ratio(numerator: i64, denominator: i64) -> Exact {
        Exact::reduced(numerator.into(), 0, denominator.into())
    }

    /// The simple fraction that `value` is, to rounding.
    pub fn recognise(value: f64) -> Option<Exact> {
        let (mut rest, mut last, mut now) = (value, (0.0, 1.0), (1.0, 0.0));
        for _ in 0..30 {
            let whole = rest.floor();
            (last, now) = (now, (whole * now.0 + last.0, whole * now.1 + last.1));
            if !(now.0.abs() < 1e6 && now.1 < 1e4) {
                return None;
            }
            if (now.0 / now.1 - value).abs() <= 4.0 * f64::EPSILON * value.abs() {
                return Some(Exact::ratio(now.0 as i64, now.1 as i64));
            }
            rest = 1.0 / (rest - whole);
        }
        None
    }

    fn reduced(re: i128, im: i128, denominator: i128) -> Exact {
        let fits = |part: i128| part.abs() < LARGEST;
        if denominator == 1 && fits(re) && fits(im) {
            return Exact { re: re as i64, im: im as i64, denominator: 1 };
        }
        let mut common = denominator.abs();
        if denominator == 0 {
            return Exact::OVERFLOW;
        }
        for mut other in [re.abs(), im.abs()] {
            while other != 0 && common != 1 {
                (common, other) = (other, common % other);
            }
        }
        let narrow = |part: i128| Some(part / (common * denominator.signum())).filter(|part| fits(*part));
        match (narrow(re), narrow(im), narrow(denominator)) {
            (Some(re), Some(im), Some(denominator)) => {
                Exact { re: re as i64, im: im as i64, denominator: denominator as i64 }
            }
            _ => Exact::OVERFLOW,
        }
    }

    fn wide(self) -> (i128, i128, i128) {
        (self.re.into(), self.im.into(), self.denominator.into())
    }

    pub fn is_zero(self) -> bool {
        self.re == 0 && self.im == 0
    }

    pub fn overflowed(self) -> bool {
        self.denominator == 0
    }

    pub fn conjugate(self) -> Exact {
        Exact { im: -self.im, ..self }
    }

    pub fn inverse(self) -> Exact {
        let (re, im, denominator) = self.wide();
        if denominator == 0 { self } else { Exact::reduced(re * denominator, -im * denominator, re * re + im * im) }
    }

    /// The real and imaginary parts.
    pub fn to_floats(self) -> (f64, f64) {
        (self.re as f64 / self.denominator as f64, self.im as f64 / self.denominator as f64)
    }
}

impl Add for Exact {
    type Output = Exact;
    fn add(self, other: Exact) -> Exact {
        let ((a, b, m), (c, d, n)) = (self.wide(), other.wide());
        Exact::reduced(a * n + c * m, b * n + d * m, m * n)
    }
}

impl Mul for Exact {
    type Output = Exact;
    fn mul(self, other: Exact) -> Exact {
        let ((a, b, m), (c, d, n)) = (self.wide(), other.wide());
        Exact::reduced(a * c - b * d, a * d + b * c, m * n)
    }
}

impl Neg for Exact {
    type Output = Exact;
    fn neg(self) -> Exact {
        Exact { re: -self.re, im: -self.im, ..self }
    }
}

#[test]
fn overflow_spreads() {
    let large = Exact::integer(1 << 40);
    assert!((large * large * Exact::ZERO + Exact::ONE).inverse().overflowed());
    assert_eq!((Exact::I + Exact::ratio(1, 2)).inverse() * (Exact::I + Exact::ratio(2, 4)), Exact::ONE);
    assert_eq!(Exact::recognise(-2.0 / 3.0), Some(Exact::ratio(-2, 3)));
    assert_eq!(Exact::recognise(2f64.sqrt()), None);
}
