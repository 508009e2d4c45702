//! The integrals of Legendre polynomials over a linear denominator.

use crate::number::{Arithmetic, Complex, Engine, LANES, Plain, Simd, WithoutSlopes};

/// The integrals Iₖ of the first Legendre polynomials over one denominator.
pub(super) struct LineIntegrals<E: Engine> {
    integrals: Vec<Complex<E::Lanes>>,
    count: usize,
    /// Their values. Derivatives need one more.
    values: Vec<Complex<Plain<E>>>,
}

impl<E: Engine> LineIntegrals<E> {
    pub fn new(engine: E, count: usize) -> Self {
        let zero = E::plain(engine.literal(0.0));
        let values = vec![Complex::new(zero, zero); count + usize::from(E::HAS_SLOPES)];
        LineIntegrals { integrals: Vec::with_capacity(count), count, values }
    }

    /// Those that are left out vanish.
    #[inline(always)]
    pub fn get(&self) -> &[Complex<E::Lanes>] {
        &self.integrals
    }

    /// For a constant denominator, 1 / `inverse`.
    #[inline(always)]
    pub fn set_constant(&mut self, inverse: Complex<E::Lanes>) {
        self.integrals.clear();
        self.integrals.push(inverse.scale(2.0));
    }

    /// For the denominator `lowest` + `slope` (1 + x).
    ///
    /// The recurrences run without derivatives. With Dₖ the integral over the squared denominator, and since Iₖ is
    /// homogeneous, dIₖ = −Dₖ d`lowest` + (`lowest` Dₖ − Iₖ) d`slope` / `slope`.
    #[inline(always)]
    pub fn set_line(&mut self, engine: E, lowest: Complex<E::Lanes>, slope: E::Lanes) {
        let start = Complex::new(E::plain(lowest.re), E::plain(lowest.im));
        let rise = E::plain(slope);
        integrals_over_line(WithoutSlopes(engine.simd()), start, rise, &mut self.values);
        self.integrals.clear();
        if const { !E::HAS_SLOPES } {
            for value in &self.values {
                self.integrals.push(Complex::new(engine.lift(value.re), engine.lift(value.im)));
            }
            return;
        }
        let middle = start.plus(rise);
        let over_ends = start.recip() * middle.plus(rise).recip();
        let stretch = E::times(slope, rise.at_least(FLATTEST).recip());
        for k in 0..self.count {
            let value = self.values[k];
            // This is (z² − 1) Qₖ′ = (k + 1) (Qₖ₊₁ − z Qₖ).
            let squared = ((self.values[k + 1].times(rise) + middle * value) * over_ends).scale((k + 1) as f64);
            let by_stretch = start * squared - value;
            let re = E::times_add(lowest.im, squared.im, E::times(lowest.re, -squared.re));
            let im = E::times_add(lowest.im, -squared.re, E::times(lowest.re, -squared.im));
            self.integrals.push(Complex::new(
                E::with_value(E::times_add(stretch, by_stretch.re, re), value.re),
                E::with_value(E::times_add(stretch, by_stretch.im, im), value.im),
            ));
        }
    }
}

/// The least slope that is divided by. The square of its inverse is still finite.
const FLATTEST: f64 = 1e-150;

/// ∫ Pₖ(x) dx / (`lowest` + `slope` (1 + x)) over [−1, 1], for each k: Legendre's functions of the second kind.
#[inline(always)]
pub(super) fn integrals_over_line<E: Engine>(
    engine: E,
    lowest: Complex<E::Lanes>,
    slope: E::Lanes,
    integrals: &mut [Complex<E::Lanes>],
) {
    /// Within this many half lengths of a pole, the recurrence is stable upwards.
    const NEAR: f64 = 3.0;
    let middle = lowest.plus(slope);
    let remoteness = middle.dot(middle) - (slope * slope).scale(NEAR * NEAR);
    let near_lanes = E::Simd::total(E::plain(remoteness).negative());
    if near_lanes < LANES as f64 {
        recur_downwards(engine, middle, slope, integrals);
    }
    if near_lanes > 0.0 {
        recur_upwards(engine, lowest, slope, remoteness, integrals);
    }
}

/// For a far pole, by a continued fraction. Its convergents follow a recurrence of their own, with only one division.
#[inline(always)]
fn recur_downwards<E: Engine>(
    engine: E,
    middle: Complex<E::Lanes>,
    slope: E::Lanes,
    integrals: &mut [Complex<E::Lanes>],
) {
    /// The further terms that reach the last digit at three half lengths.
    const EXTRA: usize = 10;
    let zero = engine.literal(0.0);
    let inverse = middle.recip();
    let reach = inverse.times(-slope);
    let square = reach * reach;
    let mut higher = Complex::new(zero, zero);
    let mut current = Complex::new(engine.literal(1.0), zero);
    for k in (0..integrals.len() + EXTRA).rev() {
        if let Some(slot) = integrals.get_mut(k) {
            *slot = current;
        }
        let order = f64::from(k as u32);
        (higher, current) =
            (current, current.scale(2.0 * order + 1.0) - (square * higher).scale((order + 1.0).powi(2)));
    }
    let mut factor = inverse.scale(2.0) * current.recip();
    for (order, integral) in (1u32..).map(f64::from).zip(integrals) {
        *integral = *integral * factor;
        factor = (factor * reach).scale(order);
    }
}

/// For a near pole, from the logarithm. Only the lanes whose `remoteness` is negative are written.
#[inline(always)]
fn recur_upwards<E: Engine>(
    engine: E,
    lowest: Complex<E::Lanes>,
    slope: E::Lanes,
    remoteness: E::Lanes,
    integrals: &mut [Complex<E::Lanes>],
) {
    let middle = lowest.plus(slope);
    let highest = middle.plus(slope);
    // A massless line without a width can vanish at an end.
    let growth = highest.dot(highest).at_least(FLATTEST) / lowest.dot(lowest).at_least(FLATTEST);
    let logarithm = Complex::new(growth.ln().scale(0.5), (highest * lowest.conj()).angle());
    let inverse = slope.at_least(FLATTEST).recip();
    let pole = middle.times(-inverse);
    // The first step of the recurrence has a constant in place of a lower order.
    let mut below = Complex::new(inverse.scale(-2.0), engine.literal(0.0));
    let mut current = logarithm.times(inverse);
    for (order, integral) in (0u32..).map(f64::from).zip(integrals) {
        integral.re = remoteness.if_negative(current.re, integral.re);
        integral.im = remoteness.if_negative(current.im, integral.im);
        let next = (pole * current).scale(2.0 * order + 1.0) - below.scale(order.max(1.0));
        (below, current) = (current, next.scale(1.0 / (order + 1.0)));
    }
}

#[test]
fn both_recurrences_match_a_fine_rule() {
    use crate::number::Portable;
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

#[test]
fn closed_derivatives_match_those_of_the_recurrences() {
    use crate::number::{Dual, Portable, WithSlopes};
    type Duals = WithSlopes<Portable>;
    let engine = WithSlopes(Portable);
    let varied = |value, slope| Dual { value, slopes: std::array::from_fn(|k| f64::from(k == slope)) };
    let starts = engine.gather([-1.2, 1e-9, 2.1, -40.0].map(|start| varied(start, 0)));
    let slope = engine.splat(varied(1.0, 2));
    for damping in [0.6, 1e-9] {
        let lowest = Complex::new(starts, engine.splat(varied(damping, 1)));
        let mut expected = [lowest; 5];
        integrals_over_line(engine, lowest, slope, &mut expected);
        let mut integrals = LineIntegrals::new(engine, expected.len());
        integrals.set_line(engine, lowest, slope);
        for (ours, expected) in integrals.get().iter().zip(expected) {
            for (ours, expected) in [(ours.re, expected.re), (ours.im, expected.im)] {
                for (ours, expected) in Duals::scatter(ours).into_iter().zip(Duals::scatter(expected)) {
                    for (a, b) in ours.slopes.into_iter().zip(expected.slopes) {
                        assert!((a - b).abs() < 1e-10 * (1.0 + b.abs()), "{ours:?} is not {expected:?}");
                    }
                }
            }
        }
    }
}
