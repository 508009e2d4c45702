//! Exact means over the direction n of a pair's decay, of powers of two denominators that are linear in it.
//!
//! The powers start at −1. Each is a Legendre series about its own axis, and the mean of a product follows from the
//! addition theorem. That sum is finite unless both powers are −1, and then there is a closed form.

use crate::number::{Arithmetic, Complex, Engine};
use crate::step::legendre::integrals_over_line;

/// A denominator `lowest` + `slope` (1 + c), for the cosine c between n and its axis. Its imaginary part is not negative.
#[derive(Clone, Copy)]
pub(super) struct Denominator<R> {
    pub lowest: Complex<R>,
    pub slope: R,
    /// Whether the integrand is divided by it. If not, it is only a variable of the numerator.
    pub divides: bool,
}

impl<R: Arithmetic> Denominator<R> {
    #[inline(always)]
    fn middle(self) -> Complex<R> {
        self.lowest.plus(self.slope)
    }

    /// The product of its two extremes.
    #[inline(always)]
    fn extremes(self) -> Complex<R> {
        self.lowest * self.middle().plus(self.slope)
    }
}

/// The means at one vector of points.
pub(super) struct Sphere<R> {
    /// The orders of Legendre polynomials that are kept. It is one more than the highest power.
    orders: usize,
    /// For each denominator D, the means of Pₗ(c) Dʲ, by j from −1 and then by l.
    moments: [Vec<Complex<R>>; 2],
    /// The row of those at which each starts.
    starts: [usize; 2],
    /// (2l + 1) Pₗ of the cosine between the axes.
    overlaps: Vec<R>,
    /// The mean of one over both.
    both: Complex<R>,
}

impl<R: Arithmetic> Sphere<R> {
    /// For numerators up to this degree, which is at least 1.
    pub fn new<E: Engine<Lanes = R>>(engine: E, degree: usize) -> Self {
        let zero = Complex::new(engine.literal(0.0), engine.literal(0.0));
        let orders = degree + 1;
        let mut moments = vec![zero; (orders + 1) * orders];
        moments[orders].re = engine.literal(1.0);
        Sphere {
            orders,
            moments: [moments.clone(), moments],
            starts: [0; 2],
            overlaps: vec![zero.re; orders],
            both: zero,
        }
    }

    /// Turns to two denominators, whose axes make the angle with this cosine and sine. `sign` is −1 if both are real and
    /// their signs differ, and else 1.
    #[inline(always)]
    pub fn set<E: Engine<Lanes = R>>(
        &mut self,
        engine: E,
        denominators: [Denominator<R>; 2],
        angle: [R; 2],
        sign: f64,
    ) {
        self.starts = denominators.map(|denominator| usize::from(!denominator.divides));
        let degree = self.orders - 1;
        for (own, (moments, denominator)) in self.moments.iter_mut().zip(denominators).enumerate() {
            if denominator.divides {
                // Its series meets only the orders that the other's powers have.
                find_inverse(engine, denominator, &mut moments[..degree + self.starts[1 - own]]);
            }
            find_powers(denominator, degree - 1 + self.starts[own], self.orders, moments);
        }
        let (mut below, mut legendre) = (engine.literal(0.0), engine.literal(1.0));
        for (order, overlap) in (0u32..).map(f64::from).zip(&mut self.overlaps) {
            *overlap = legendre.scale(2.0 * order + 1.0);
            (below, legendre) = (legendre, (*overlap * angle[0] - below.scale(order)).scale(1.0 / (order + 1.0)));
        }
        if self.starts == [0, 0] {
            self.both = over_both(denominators, angle, sign);
        }
    }

    /// The mean of the product of the denominators to these powers, over those that divide.
    #[inline(always)]
    pub fn mean(&self, powers: [usize; 2]) -> Complex<R> {
        let rows = [powers[0] + self.starts[0], powers[1] + self.starts[1]];
        let orders = match rows {
            [0, 0] => return self.both,
            [0, row] | [row, 0] => row,
            [first, second] => first.min(second),
        };
        let first = &self.moments[0][rows[0] * self.orders..];
        let second = &self.moments[1][rows[1] * self.orders..];
        let mut sum = first[0] * second[0];
        for order in 1..orders {
            sum = sum + (first[order] * second[order]).times(self.overlaps[order]);
        }
        sum
    }
}

/// The moments of the power −1.
#[inline(always)]
fn find_inverse<E: Engine>(engine: E, denominator: Denominator<E::Lanes>, moments: &mut [Complex<E::Lanes>]) {
    integrals_over_line(engine, denominator.lowest, denominator.slope, moments);
    for moment in moments {
        *moment = moment.scale(0.5);
    }
}

/// The rows of the powers from 1 to `highest`, each of `orders` entries. That of the power 0 never changes.
#[inline(always)]
fn find_powers<R: Arithmetic>(denominator: Denominator<R>, highest: usize, orders: usize, moments: &mut [Complex<R>]) {
    let middle = denominator.middle();
    for power in 1..=highest {
        let (lower, own) = moments[power * orders..].split_at_mut(orders);
        // (2l + 1) c Pₗ = (l + 1) Pₗ₊₁ + l Pₗ₋₁, and a power has no order above itself.
        for order in 0..=power {
            let share = order as f64 / (2 * order + 1) as f64;
            let mut neighbours = lower[order.saturating_sub(1)].scale(share);
            if order + 1 < power {
                neighbours = neighbours + lower[order + 1].scale(1.0 - share);
            }
            own[order] = lower[order] * middle + neighbours.times(denominator.slope);
        }
    }
}

/// The mean of 1 / (D₀ D₁). With Feynman's parameter t it is ∫ dt / (q₀ + 2 h t + q₁ t²) from 0 to ∞, where q is a
/// denominator's [`Denominator::extremes`]. The quadratic has no positive root if D₀ + t D₁ never vanishes, which `sign` sees to.
#[inline(always)]
fn over_both<R: Arithmetic>([first, second]: [Denominator<R>; 2], [cos, sin]: [R; 2], sign: f64) -> Complex<R> {
    let slopes = first.slope * second.slope;
    let h = (first.middle() * second.middle()).plus(-slopes * cos).scale(sign);
    // h² − q₀ q₁, without their common leading term.
    let along = first.middle().times(second.slope * cos) - second.middle().times(first.slope);
    let across = second.slope * sin;
    let root = (along * along + first.extremes().times(across * across)).sqrt();
    // Of the two roots, take the one that does not cancel against h.
    let side = root.dot(h);
    let root = Complex::new(side.if_negative(-root.re, root.re), side.if_negative(-root.im, root.im));
    let sum = h + root;
    let logarithms = (sum * second.extremes().recip()).ln() - (first.extremes() * sum.recip()).ln();
    (logarithms * root.recip()).scale(0.5 * sign)
}

#[test]
fn the_means_match_a_fine_rule() {
    use crate::number::{Portable, WithoutSlopes};
    use crate::quadrature::rule::{Gauss, MAX_NODES};
    type Scalars = WithoutSlopes<Portable>;
    const TURNS: u32 = 200;
    let engine = WithoutSlopes(Portable);
    let gauss = Gauss::with(MAX_NODES);
    let (sin, cos) = 2.1f64.sin_cos();
    // Both cross zero; one is far away; one is real; both are real, of opposite signs.
    let cases = [
        ([(-1.2, 0.6, 1.0), (-0.5, 0.5, 0.8)], 1.0),
        ([(-0.4, 0.6, 1.0), (-90.0, 0.1, 0.3)], 1.0),
        ([(0.5, 0.0, 1.0), (-1.5, 0.7, 1.1)], 1.0),
        ([(0.5, 0.0, 1.0), (-3.0, 0.0, 1.1)], -1.0),
    ];
    for (lines, sign) in cases {
        let denominators = lines.map(|(re, im, slope)| Denominator {
            lowest: Complex::new(engine.literal(re), engine.literal(im)),
            slope: engine.literal(slope),
            divides: true,
        });
        let mut sphere = Sphere::new(engine, 4);
        sphere.set(engine, denominators, [engine.literal(cos), engine.literal(sin)], sign);
        for powers in [[0, 0], [1, 0], [0, 3], [4, 0], [1, 1], [2, 2], [3, 1]] {
            let mut expected = Complex::new(0.0, 0.0);
            for (c, weight) in gauss.nodes.into_iter().zip(gauss.weights) {
                for turn in 0..TURNS {
                    let azimuth = std::f64::consts::TAU * f64::from(turn) / f64::from(TURNS);
                    let cosines = [c, c * cos + (1.0 - c * c).sqrt() * sin * azimuth.cos()];
                    let [first, second] = [0, 1].map(|k| {
                        let own = Complex::new(lines[k].0 + lines[k].2 * (1.0 + cosines[k]), lines[k].1);
                        (0..powers[k]).fold(own.recip(), |product, _| product * own)
                    });
                    expected = expected + (first * second).scale(0.5 * weight / f64::from(TURNS));
                }
            }
            let found = sphere.mean(powers);
            let miss = Complex::new(Scalars::scatter(found.re)[0], Scalars::scatter(found.im)[0]) - expected;
            assert!(miss.dot(miss) < 1e-22 * expected.dot(expected), "{lines:?} to {powers:?}: {miss:?}");
        }
    }
}
