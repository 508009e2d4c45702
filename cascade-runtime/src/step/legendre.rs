//! The integrals of Legendre polynomials over a linear denominator.

use crate::number::{Arithmetic, Complex, Engine, LANES, Scalar};

/// ∫ Pₖ(x) dx / (`lowest` + `slope` (1 + x)) over [−1, 1], for each k: Legendre's functions of the second kind.
#[inline(always)]
pub(super) fn integrals_over_line<E: Engine>(
    engine: E,
    lowest: Complex<E::Lanes>,
    slope: E::Lanes,
    integrals: &mut [Complex<E::Lanes>],
) {
    // Beyond three half lengths the continued fraction needs ten more terms. Within, the recurrence is stable upwards.
    const NEAR: f64 = 3.0;
    const EXTRA: usize = 10;
    let (zero, middle) = (engine.literal(0.0), lowest.plus(slope));
    let near = E::scatter(middle.dot(middle) - (slope * slope).scale(NEAR * NEAR));
    if near.iter().any(|excess| excess.value() >= 0.0) {
        // The fraction's convergents follow a recurrence of their own, which needs only one division.
        let inverse = middle.recip();
        let (w, one) = (inverse.times(-slope), Complex::new(engine.literal(1.0), zero));
        let (square, mut higher, mut current) = (w * w, Complex::new(zero, zero), one);
        for k in (0..integrals.len() + EXTRA).rev() {
            if let Some(slot) = integrals.get_mut(k) {
                *slot = current;
            }
            let order = f64::from(k as u32);
            (higher, current) =
                (current, current.scale(2.0 * order + 1.0) - (square * higher).scale((order + 1.0).powi(2)));
        }
        let mut factor = inverse.scale(2.0) * current.recip();
        for (order, integral) in (1u32..).map(f64::from).zip(integrals.iter_mut()) {
            (*integral, factor) = (*integral * factor, (factor * w).scale(order));
        }
    }
    if near.iter().all(|excess| excess.value() >= 0.0) {
        return;
    }
    let highest = middle.plus(slope);
    let (turn, inverse) = (highest * lowest.conj(), slope.at_least(1e-150).recip());
    let (re, im, mut angles) = (E::scatter(turn.re), E::scatter(turn.im), [E::Scalar::constant(0.0); LANES]);
    for lane in (0..LANES).filter(|lane| near[*lane].value() < 0.0) {
        angles[lane] = im[lane].atan2(re[lane]);
    }
    let logarithm = Complex::new(
        (highest.dot(highest).at_least(1e-300).ln() - lowest.dot(lowest).at_least(1e-300).ln()).scale(0.5),
        engine.gather(angles),
    );
    let (z, mut below, mut current) = (middle.times(-inverse), Complex::new(zero, zero), logarithm.times(inverse));
    for (k, integral) in integrals.iter_mut().enumerate() {
        for (kept, new) in [(&mut integral.re, current.re), (&mut integral.im, current.im)] {
            let (mut lanes, new) = (E::scatter(*kept), E::scatter(new));
            (0..LANES).filter(|lane| near[*lane].value() < 0.0).for_each(|lane| lanes[lane] = new[lane]);
            *kept = engine.gather(lanes);
        }
        let next = ((z * current).scale(2.0 * k as f64 + 1.0) - below.scale(k as f64)).scale(1.0 / (k as f64 + 1.0));
        (below, current) = (current, if k == 0 { next.plus(inverse.scale(2.0)) } else { next });
    }
}

#[test]
fn both_recurrences_match_a_fine_rule() {
    use crate::number::{Portable, WithoutSlopes};
    use crate::quadrature::rule::{Gauss, MAX_NODES, legendre};
    type Scalars = WithoutSlopes<Portable>;
    let (engine, gauss, lowest) = (WithoutSlopes(Portable), Gauss::with(MAX_NODES), [-1.2, 1.9, 2.1, -40.0]);
    let mut integrals = [Complex::new(engine.literal(0.0), engine.literal(0.0)); 5];
    integrals_over_line(
        engine,
        Complex::new(engine.gather(lowest), engine.literal(0.6)),
        engine.literal(1.0),
        &mut integrals,
    );
    for (lane, lowest) in lowest.into_iter().enumerate() {
        for (degree, integral) in integrals.iter().enumerate() {
            let mut miss = Complex::new(Scalars::scatter(integral.re)[lane], Scalars::scatter(integral.im)[lane]);
            for (x, weight) in gauss.nodes.into_iter().zip(gauss.weights) {
                miss =
                    miss - Complex::new(lowest + 1.0 + x, 0.6).recip().scale(weight * legendre(x).nth(degree).unwrap());
            }
            assert!(miss.dot(miss) < 1e-24, "degree {degree} at {lowest}: {miss:?}");
        }
    }
}
