//! The factors on the width of a colour singlet's decay to two quarks. Throughout, a = α_s / π.
//!
//! The formulas are those reviewed by Djouadi (hep-ph/0503172 and hep-ph/0503173), and by Chetyrkin, Kühn and Kwiatkowski
//! (hep-ph/9503396). The series are for five flavours, to fourth order (Baikov, Chetyrkin and Kühn, hep-ph/0511063 and
//! arXiv:0801.1821).

use super::dilogarithm::dilogarithm;
use super::running::{Running, has_pole_mass};
use super::series::polynomial;
use crate::number::Scalar;

const SCALAR_SERIES: [f64; 5] = [1.0, 17.0 / 3.0, 29.147, 41.758, -825.7];
const VECTOR_SERIES: [f64; 5] = [1.0, 1.0, 1.4092, -12.767, -79.98];
const CASIMIR: f64 = 4.0 / 3.0;
/// About C_F α_s. Slower quarks form bound states, which no fixed order describes, so their factor stays that of this speed.
const SLOWEST: f64 = 0.15;
/// A lighter quark, as a share of the scale, changes no digit, and counts as this heavy in logarithms.
const LIGHTEST: f64 = 1e-9;
/// The interference through a top quark is a correction only while it is below this share of the width.
const MOST_THROUGH_TOP: f64 = 0.5;

/// The quarks of a pair, as the formulas take them.
struct Motion<T> {
    /// No lower than gives them the [`SLOWEST`] speed.
    scale: T,
    /// 1 − β².
    heaviness: T,
    speed: T,
    /// The share of the correction that is kept: all above the threshold, and less and less below it.
    share: T,
}

impl<T: Scalar> Motion<T> {
    fn new(scale: T, mass: T) -> Self {
        let threshold = mass.scale(2.0);
        let lowest = threshold.scale(1.0 / (1.0 - SLOWEST * SLOWEST).sqrt());
        let raised = if scale.value() < lowest.value() { lowest } else { scale.at_least(f64::EPSILON) };
        let ratio = (threshold / raised).at_least(LIGHTEST);
        let heaviness = ratio * ratio;
        let share = match scale.value() < threshold.value() {
            true => {
                let width = (scale * scale).scale(SLOWEST * SLOWEST);
                width / (width + threshold * threshold - scale * scale)
            }
            false => T::constant(1.0),
        };
        Motion { scale: raised, heaviness, speed: (-heaviness).offset(1.0).sqrt(), share }
    }

    fn faded(&self, factor: T) -> T {
        (factor.offset(-1.0) * self.share).offset(1.0)
    }
}

/// The mean of two factors, weighted by the tree-level widths that they multiply.
fn mean<T: Scalar>(factors: [T; 2], weights: [T; 2]) -> T {
    let total = weights[0] + weights[1];
    if total.value() > 0.0 { (factors[0] * weights[0] + factors[1] * weights[1]) / total } else { factors[0] }
}

/// The massless series, with the full mass in its first order.
pub(super) fn vector_to_quarks<T: Scalar>(running: &Running<T>, scale: T, mass: T, [vector, axial]: [T; 2]) -> T {
    let motion = Motion::new(scale, mass);
    let a = running.coupling(motion.scale);
    let massless = polynomial(&VECTOR_SERIES, a);
    if mass.vanishes() {
        return massless;
    }
    let weights = [vector * motion.heaviness.scale(0.5).offset(1.0), axial * motion.speed * motion.speed];
    let first_order = mean(FirstOrder::new(&motion).of_vectors(), weights).scale(CASIMIR);
    motion.faded(massless + a * first_order.offset(-1.0))
}

/// The massless series with a running mass, which turns into the first order with the full mass near the threshold.
pub(super) fn scalar_to_quarks<T: Scalar>(
    running: &Running<T>,
    scale: T,
    [mass, reference]: [T; 2],
    [[even, odd], through_top]: [[T; 2]; 2],
    runs: bool,
) -> T {
    let motion = Motion::new(scale, mass);
    let a = running.coupling(motion.scale);
    let yukawa = running.yukawa(motion.scale, reference);
    let speed = motion.speed;
    let weights = [even * speed * speed, odd];

    let speed_ratio = (-motion.heaviness * yukawa * yukawa).offset(1.0).at_least(f64::EPSILON).sqrt() / speed;
    let phase_space = mean([speed_ratio * speed_ratio * speed_ratio, speed_ratio], weights);
    let interference = top_interference(running, motion.scale, reference * yukawa, through_top, even + odd) * reference;
    let series = polynomial(&SCALAR_SERIES, a) + bounded(interference * a * a, MOST_THROUGH_TOP);
    let far_above = yukawa * yukawa * phase_space * series;

    let first_order = (mean(FirstOrder::new(&motion).of_scalars(), weights) * a).scale(CASIMIR).offset(1.0);
    // The first order is that for a pole mass. A light quark's has large logarithms, so it fades out sooner.
    let (near_threshold, nearness) = match has_pole_mass(reference) {
        true => (first_order, motion.heaviness),
        false => {
            let to_pole = running.coupling(reference).scale(CASIMIR).offset(1.0);
            (first_order * to_pole * to_pole, motion.heaviness * motion.heaviness)
        }
    };
    let factor = far_above + (near_threshold - far_above) * nearness;
    motion.faded(if runs { factor } else { factor / (yukawa * yukawa) })
}

fn bounded<T: Scalar>(number: T, limit: f64) -> T {
    -(-number.at_least(-limit)).at_least(-limit)
}

/// The scalar also reaches the quarks through a top loop and two gluons. This is the interference of that, without a² and
/// the quark's mass, over the width from the squared `couplings`.
fn top_interference<T: Scalar>(running: &Running<T>, scale: T, mass: T, [even, odd]: [T; 2], couplings: T) -> T {
    if couplings.value() == 0.0 {
        return T::constant(0.0);
    }
    let of_top = (scale / running.top_mass).ln().scale(2.0);
    let of_quark = (mass / scale).at_least(LIGHTEST).ln().scale(2.0);
    let squared = of_quark * of_quark;
    let scalar = (squared.scale(1.0 / 9.0) - of_top.scale(2.0 / 3.0)).offset(1.57);
    let pseudoscalar = (squared.scale(1.0 / 6.0) - of_top).offset(23.0 / 6.0);
    (even * scalar + odd * pseudoscalar) / couplings
}

/// The terms in C_F a with the full mass, each for a coupling without γ5 and with it.
struct FirstOrder<T> {
    /// β².
    squared: T,
    /// ln[(1 + β) / (1 − β)] / β.
    logarithm: T,
    /// The part from soft gluons, which all spins have.
    shared: T,
}

impl<T: Scalar> FirstOrder<T> {
    fn new(motion: &Motion<T>) -> Self {
        let speed = motion.speed;
        let squared = speed * speed;
        let plus = speed.offset(1.0);
        // (1 − β) / (1 + β), without the cancellation.
        let ratio = motion.heaviness / (plus * plus);
        let logarithm = -ratio.ln() / speed;
        let dilogarithms = (dilogarithm(ratio).scale(4.0) + dilogarithm(-ratio).scale(2.0)) / speed;
        let products = logarithm * (plus.scale(0.5).ln().scale(3.0) - squared.ln());
        let singles = motion.heaviness.scale(0.25).ln().scale(3.0) - squared.ln().scale(2.0);
        FirstOrder { squared, logarithm, shared: squared.offset(1.0) * (dilogarithms + products) + singles }
    }

    /// The arguments are polynomials in β².
    fn with(&self, of_logarithm: &[f64], plain: &[f64], denominator: &[f64]) -> T {
        let [of_logarithm, plain, denominator] =
            [of_logarithm, plain, denominator].map(|own| polynomial(own, self.squared));
        self.shared + (of_logarithm * self.logarithm + plain) / denominator
    }

    fn of_scalars(&self) -> [T; 2] {
        [
            self.with(&[3.0, 34.0, -13.0], &[-6.0, 42.0], &[0.0, 16.0]),
            self.with(&[19.0, 2.0, 3.0], &[42.0, -6.0], &[16.0]),
        ]
    }

    fn of_vectors(&self) -> [T; 2] {
        [
            self.with(&[33.0, 22.0, -7.0], &[30.0, -18.0], &[24.0, -8.0]),
            self.with(&[21.0, 59.0, 19.0, -3.0], &[-42.0, 60.0, 6.0], &[0.0, 32.0]),
        ]
    }
}

/// Slow quarks have Coulomb's term and a known constant; fast ones the massless limit, with a scalar's logarithm.
#[test]
fn first_orders_have_their_limits() {
    let at = |speed: f64| {
        let heaviness = (1.0 - speed) * (1.0 + speed);
        let order = FirstOrder::new(&Motion { scale: 1.0, heaviness, speed, share: 1.0 });
        [order.of_scalars(), order.of_vectors()].concat()
    };
    let slow = 1e-3;
    let coulomb = std::f64::consts::PI.powi(2) * (1.0 + slow * slow) / (2.0 * slow);
    for (value, constant) in at(slow).into_iter().zip([1.0, 3.0, 4.0, 2.0]) {
        assert!((value - coulomb + constant).abs() < 1e-3, "{value}");
    }
    let fast: f64 = 1.0 - 1e-9;
    let of_scalars = 2.25 + 1.5 * (0.5 * (1.0 - fast)).ln();
    for (value, limit) in at(fast).into_iter().zip([of_scalars, of_scalars, 0.75, 0.75]) {
        assert!((value - limit).abs() < 1e-5, "{value}");
    }
}
