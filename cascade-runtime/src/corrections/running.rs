//! α_s and the quark masses in the MS-bar scheme, at four loops, with three-loop matching at each flavour's mass.
//!
//! The coefficients are those collected by Chetyrkin, Kühn and Steinhauser (hep-ph/0004189). Throughout, a = α_s / π.

use std::cell::RefCell;
use std::f64::consts::PI;

use smallvec::SmallVec;

use super::series::polynomial;
use crate::number::Scalar;

/// These stand in for what a model lacks or has at zero. They are the Particle Data Group's, of 2024.
pub(super) const STANDARD_ALPHA_S: f64 = 0.118;
const STANDARD_Z_MASS: f64 = 91.188;
/// For c, b and t.
pub const STANDARD_THRESHOLDS: [f64; 3] = [1.273, 4.183, 172.57];

/// Below this many GeV nothing runs, and a stays under the second number. Both keep clear of the Landau pole.
const LOWEST_SCALE: f64 = 1.0;
const LARGEST_COUPLING: f64 = 0.3;
/// A quark below [`LOWEST_SCALE`] has its mass quoted at this scale.
const LIGHT_QUARK_SCALE: f64 = 2.0;
/// A quark above this many GeV decays before it forms hadrons, or nearly so, and is quoted by its pole mass.
const POLE_MASSES: f64 = 20.0;
/// 1 / a is nearly linear in the logarithm of the scale, so these Runge-Kutta steps reach 1e-6 down to 2 GeV.
const STEPS: usize = 4;

/// What the running starts from.
#[derive(Clone, Copy, Debug, Default)]
pub struct Strong<V> {
    /// At the mass of the Z.
    pub alpha_s: Option<V>,
    pub z_mass: V,
    /// The masses of c, b and t.
    pub thresholds: [V; 3],
}

impl<V> Strong<V> {
    pub fn map<W>(self, mut own: impl FnMut(V) -> W) -> Strong<W> {
        Strong { alpha_s: self.alpha_s.map(&mut own), z_mass: own(self.z_mass), thresholds: self.thresholds.map(own) }
    }
}

pub(super) fn has_pole_mass<T: Scalar>(mass: T) -> bool {
    mass.value() > POLE_MASSES
}

/// Both are over their values at the mass of the Z, so they stay finite for α_s = 0.
#[derive(Clone, Copy)]
struct Ratios<T> {
    coupling: T,
    mass: T,
}

/// Scales, each with its ratios.
type Known<T> = SmallVec<[(T, Ratios<T>); 8]>;

pub(super) struct Running<T> {
    /// a at the mass of the Z.
    start: T,
    z_mass: T,
    pub top_mass: T,
    /// In ascending order.
    thresholds: [T; 3],
    /// The vertices of a process mostly share their scales.
    known: RefCell<Known<T>>,
}

impl<T: Scalar> Running<T> {
    pub fn new(strong: Strong<T>) -> Self {
        let or_standard = |mass: T, standard: f64| if mass.value() > 0.0 { mass } else { T::constant(standard) };
        let mut thresholds = [0, 1, 2].map(|k| or_standard(strong.thresholds[k], STANDARD_THRESHOLDS[k]));
        let top_mass = thresholds[2];
        thresholds.sort_by(|a, b| a.value().total_cmp(&b.value()));
        Running {
            start: strong.alpha_s.unwrap_or(T::constant(STANDARD_ALPHA_S)).scale(1.0 / PI),
            z_mass: or_standard(strong.z_mass, STANDARD_Z_MASS).at_least(LOWEST_SCALE),
            top_mass,
            thresholds,
            known: RefCell::default(),
        }
    }

    /// a at a scale.
    pub fn coupling(&self, scale: T) -> T {
        self.start * self.coupling_ratio(scale)
    }

    /// That over its value at the mass of the Z.
    pub fn coupling_ratio(&self, scale: T) -> T {
        self.at(scale).coupling
    }

    /// A quark's MS-bar mass at a scale, over the mass that it is quoted by.
    pub fn yukawa(&self, scale: T, quoted: T) -> T {
        /// The MS-bar mass at the pole mass, over that, with five lighter flavours.
        const FROM_POLE: [f64; 4] = [1.0, -4.0 / 3.0, -9.1253, -80.405];
        let start = if quoted.value() < LOWEST_SCALE { T::constant(LIGHT_QUARK_SCALE) } else { quoted };
        let ratio = self.at(scale).mass / self.at(start).mass;
        if has_pole_mass(quoted) { ratio * polynomial(&FROM_POLE, self.coupling(quoted)) } else { ratio }
    }

    fn at(&self, scale: T) -> Ratios<T> {
        let known = self.known.borrow().iter().find(|(own, _)| (*own - scale).vanishes()).map(|(_, ratios)| *ratios);
        known.unwrap_or_else(|| {
            let ratios = self.run_to(scale.at_least(LOWEST_SCALE));
            self.known.borrow_mut().push((scale, ratios));
            ratios
        })
    }

    /// A scale that equals a quark's mass stays on the side of the Z.
    fn run_to(&self, scale: T) -> Ratios<T> {
        let mut ratios = Ratios { coupling: T::constant(1.0), mass: T::constant(1.0) };
        let mut reached = self.z_mass;
        let mut heavy = self.thresholds.iter().filter(|mass| mass.value() < reached.value()).count();
        while let Some(&mass) = self.thresholds.get(heavy).filter(|mass| mass.value() < scale.value()) {
            ratios = self.evolve(ratios, mass / reached, heavy);
            let matching = self.matching(ratios, mass, heavy);
            ratios = Ratios { coupling: ratios.coupling / matching.coupling, mass: ratios.mass / matching.mass };
            reached = mass;
            heavy += 1;
        }
        while let Some(&mass) = self.thresholds[..heavy].last().filter(|mass| mass.value() > scale.value()) {
            ratios = self.evolve(ratios, mass / reached, heavy);
            heavy -= 1;
            let matching = self.matching(ratios, mass, heavy);
            ratios = Ratios { coupling: ratios.coupling * matching.coupling, mass: ratios.mass * matching.mass };
            reached = mass;
        }
        self.evolve(ratios, scale / reached, heavy)
    }

    /// The values without a quark over those with it, at its `mass`. Below it lie `heavy` flavours beside u, d and s.
    fn matching(&self, ratios: Ratios<T>, mass: T, heavy: usize) -> Ratios<T> {
        let lighter = (3 + heavy) as f64;
        let (second, third, third_of_mass) = match has_pole_mass(mass) {
            true => (-7.0 / 24.0, -5.32389 + 0.26247 * lighter, 1.47727),
            false => (11.0 / 72.0, 0.972057 - 0.084651 * lighter, 1.84763),
        };
        let a = self.start * ratios.coupling;
        Ratios {
            coupling: polynomial(&[1.0, 0.0, second, third], a),
            mass: polynomial(&[1.0, 0.0, 89.0 / 432.0, third_of_mass + 0.02473 * lighter], a),
        }
    }

    /// To a scale that is `factor` times as large, with `heavy` flavours beside u, d and s.
    fn evolve(&self, from: Ratios<T>, factor: T, heavy: usize) -> Ratios<T> {
        let flavours = &FLAVOURS[heavy];
        let floor = self.start.scale(1.0 / LARGEST_COUPLING);
        let bounded = |inverse: T| if inverse.value() < floor.value() { floor } else { inverse };
        let step = self.start * factor.ln().scale(2.0 / STEPS as f64);
        let change = |inverse: T| step * polynomial(&flavours.beta, self.start / bounded(inverse));
        let mut inverse = from.coupling.recip();
        for _ in 0..STEPS {
            let first = change(inverse);
            let second = change(inverse + first.scale(0.5));
            let third = change(inverse + second.scale(0.5));
            let fourth = change(inverse + third);
            inverse = inverse + (first + (second + third).scale(2.0) + fourth).scale(1.0 / 6.0);
        }
        let coupling = bounded(inverse).recip();
        let leading = (coupling / from.coupling).ln().scale(1.0 / flavours.beta[0]).exp();
        let [after, before] = [coupling, from.coupling].map(|ratio| polynomial(&flavours.mass, self.start * ratio));
        Ratios { coupling, mass: from.mass * leading * after / before }
    }
}

/// The series in a for one number of flavours.
struct Flavours {
    /// d(1/a) / d ln μ².
    beta: [f64; 4],
    /// A mass goes like this, times a to the power 1 / β₀.
    mass: [f64; 4],
}

const FLAVOURS: [Flavours; 4] = [flavours(3.0), flavours(4.0), flavours(5.0), flavours(6.0)];

const fn flavours(n: f64) -> Flavours {
    const ZETA_3: f64 = 1.202_056_903_159_594;
    const ZETA_4: f64 = 1.082_323_233_711_138;
    const ZETA_5: f64 = 1.036_927_755_143_37;
    let beta = [
        (11.0 - 2.0 / 3.0 * n) / 4.0,
        (102.0 - 38.0 / 3.0 * n) / 16.0,
        (2857.0 / 2.0 - 5033.0 / 18.0 * n + 325.0 / 54.0 * n * n) / 64.0,
        (149753.0 / 6.0 + 3564.0 * ZETA_3 - (1078361.0 / 162.0 + 6508.0 / 27.0 * ZETA_3) * n
            + (50065.0 / 162.0 + 6472.0 / 81.0 * ZETA_3) * n * n
            + 1093.0 / 729.0 * n * n * n)
            / 256.0,
    ];
    let gamma = [
        1.0,
        (202.0 / 3.0 - 20.0 / 9.0 * n) / 16.0,
        (1249.0 - (2216.0 / 27.0 + 160.0 / 3.0 * ZETA_3) * n - 140.0 / 81.0 * n * n) / 64.0,
        (4603055.0 / 162.0 + 135680.0 / 27.0 * ZETA_3 - 8800.0 * ZETA_5
            + (-91723.0 / 27.0 - 34192.0 / 9.0 * ZETA_3 + 880.0 * ZETA_4 + 18400.0 / 9.0 * ZETA_5) * n
            + (5242.0 / 243.0 + 800.0 / 9.0 * ZETA_3 - 160.0 / 3.0 * ZETA_4) * n * n
            + (-332.0 / 243.0 + 64.0 / 27.0 * ZETA_3) * n * n * n)
            / 256.0,
    ];
    // The quotient γ / β, term by term. The mass is the exponential of its integral.
    let zeroth = gamma[0] / beta[0];
    let first = (gamma[1] - beta[1] * zeroth) / beta[0];
    let second = (gamma[2] - beta[1] * first - beta[2] * zeroth) / beta[0];
    let third = (gamma[3] - beta[1] * second - beta[2] * first - beta[3] * zeroth) / beta[0];
    let cubic = first * first * first / 6.0 + first * second / 2.0 + third / 3.0;
    Flavours { beta, mass: [1.0, first, (first * first + second) / 2.0, cubic] }
}
