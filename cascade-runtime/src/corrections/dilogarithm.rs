//! The dilogarithm of a real number.

use std::f64::consts::PI;

use super::series::polynomial;
use crate::number::Scalar;

/// Li₂(x), for x from −1 to below 1.
pub(super) fn dilogarithm<T: Scalar>(argument: T) -> T {
    let x = argument.value();
    let value = if x > 0.5 { PI * PI / 6.0 - x.ln() * (-x).ln_1p() - up_to_half(1.0 - x) } else { up_to_half(x) };
    argument.chain(value, || if x == 0.0 { 1.0 } else { -(-x).ln_1p() / x })
}

/// By its series in u = −ln(1 − x), which has |u| ≤ ln 2 here.
fn up_to_half(x: f64) -> f64 {
    /// The Bernoulli numbers B₂ₙ, each over (2n + 1)!.
    const SERIES: [f64; 7] = [
        1.0,
        1.0 / 36.0,
        -1.0 / 3600.0,
        1.0 / 211_680.0,
        -1.0 / 10_886_400.0,
        1.0 / 526_901_760.0,
        -691.0 / 16_999_766_784_000.0,
    ];
    let u = -(-x).ln_1p();
    u * polynomial(&SERIES, u * u) - 0.25 * u * u
}

#[test]
fn closed_forms() {
    let golden = 0.5 * (5f64.sqrt() - 1.0);
    for (x, expected) in [(-1.0, -PI * PI / 12.0), (golden, PI * PI / 10.0 - golden.ln().powi(2))] {
        assert!((dilogarithm(x) - expected).abs() < 1e-14, "{x}");
    }
}
