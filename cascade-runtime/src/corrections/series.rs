//! The factors on the widths of decays to gluons, of heavy quarks, and to real photons. Throughout, a = α_s / π.

use std::f64::consts::PI;

use super::dilogarithm::dilogarithm;
use super::running::Running;
use crate::number::Scalar;

/// With the constant term first.
pub(super) fn polynomial<T: Scalar>(coefficients: &[f64], x: T) -> T {
    coefficients.iter().rfold(T::constant(0.0), |sum, coefficient| (sum * x).offset(*coefficient))
}

/// For a heavy top quark and five light flavours: a scalar to third order (Baikov and Chetyrkin, hep-ph/0604194), and a
/// pseudoscalar to second (Chetyrkin, Kniehl, Steinhauser and Bardeen, hep-ph/9807241).
pub(super) fn to_gluons<T: Scalar>(running: &Running<T>, scale: T, is_odd: bool) -> T {
    let a = running.coupling(scale);
    // The logarithm belongs to a top quark that cannot be made, so it stops at that threshold.
    let logarithm = (running.top_mass / scale.at_least(1.0)).at_least(0.5).ln().scale(2.0);
    let orders: [&[f64]; 3] = match is_odd {
        false => [&[215.0 / 12.0], &[156.808, -5.7083], &[467.684, -122.441, 10.941]],
        true => [&[221.0 / 12.0], &[171.544, -5.0], &[]],
    };
    orders.iter().rfold(T::constant(0.0), |sum, order| (sum + polynomial(order, logarithm)) * a).offset(1.0)
}

/// To first order, for a light daughter quark (Jeżabek and Kühn, Nucl. Phys. B314 (1989) 1).
pub(super) fn quark_decay<T: Scalar>(a: T, [parent, quark, vector]: [T; 3]) -> T {
    /// The correction passes through zero a little below this y. It then stays there, in place of a logarithm that
    /// diverges at the threshold.
    const LAST: f64 = 0.95;
    let available = parent - quark;
    if vector.value() >= LAST.sqrt() * available.value() {
        return T::constant(1.0);
    }
    let y = ((vector * vector) / (available * available)).at_least(f64::EPSILON);
    let rest = (-y).offset(1.0);
    let dilogarithms = (dilogarithm(y) - dilogarithm(rest)).scale(2.0).offset(PI * PI);
    let logarithms = y.scale(4.0) * polynomial(&[1.0, -1.0, -2.0], y) * y.ln()
        + rest * rest * polynomial(&[10.0, 8.0], y) * rest.ln();
    let numerator = logarithms - rest * polynomial(&[5.0, 9.0, -6.0], y);
    let loss = dilogarithms + numerator / (rest * rest * polynomial(&[2.0, 4.0], y));
    (a * loss.at_least(0.0)).scale(-2.0 / 3.0).offset(1.0)
}

/// α(0), over the α of the model's vertices.
pub(super) fn real_photon<T: Scalar>(charge_squared: T) -> T {
    /// CODATA 2022.
    const THOMSON: f64 = 1.0 / 137.035_999_177;
    if charge_squared.value() > 0.0 { charge_squared.recip().scale(4.0 * PI * THOMSON) } else { T::constant(1.0) }
}
