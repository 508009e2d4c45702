//! Recovers the Higgs mass and two of its couplings from pseudo-data on widths and branching ratios, with exact gradients.

use std::cell::RefCell;
use std::time::Instant;

use cascade::prelude::*;
use cascade::{Error, Warm};
use ganesh::algorithms::gradient::LBFGSB;
use ganesh::traits::{Algorithm, CostFunction, Gradient};
use ganesh::{NalgebraProvider, Vector};

model! {
    /// The Higgs couplings to the Z and the b, each times a κ, and massless leptons.
    mod kappa {
        param m_h = 125.2;
        param kappa_z = 1;
        param kappa_b = 1;
        let m_z = 91.188;
        let m_b = 3;
        let v = 246.22;
        let sin2_w = 0.2232;

        scalar H { mass: m_h }
        vector Z { mass: m_z, width: 2.4955 }
        fermion l- l+ { charge: -1 }
        fermion b b~ { mass: m_b, charge: -1/3, colour: 3 }

        vertex Z Z H = 2 * i * kappa_z * m_z^2 / v * metric(1, 2);
        vertex b~ b H = -i * kappa_b * m_b / v;
        vertex l+ l- Z = 2 * i * m_z / v * gamma(3) * ((sin2_w - 1/2) * PL + sin2_w * PR);
    }
}

cascade! { struct FourLeptons: in kappa: H -> Z* Z*, Z* -> l+ l- }
cascade! { struct Bottoms: in kappa: H -> b b~ }

const NAMES: [&str; 3] = ["m_h", "kappa_z", "kappa_b"];
type Point = [f64; NAMES.len()];

/// The width of all other decays, in GeV.
const OTHER_WIDTH: f64 = 1.7e-3;
/// The relative uncertainty of each measurement.
const UNCERTAINTY: f64 = 0.005;

/// A number and its derivatives.
#[derive(Clone, Copy)]
struct Prediction {
    value: f64,
    slopes: Point,
}

impl Prediction {
    fn width(decay: &mut Warm<impl Decay<Params = kappa::Params>>, x: Point) -> Result<Self, Error> {
        let gradient = decay.gradient(&kappa::Params { m_h: x[0], kappa_z: x[1], kappa_b: x[2] }, &NAMES)?;
        Ok(Prediction { value: gradient.width.value, slopes: std::array::from_fn(|k| gradient.derivatives()[k]) })
    }

    /// The branching ratios of these widths.
    fn ratios(widths: [Prediction; 2]) -> [Prediction; 2] {
        let total = OTHER_WIDTH + widths.iter().map(|width| width.value).sum::<f64>();
        let total_slope = |k: usize| widths.iter().map(|width| width.slopes[k]).sum::<f64>();
        widths.map(|width| {
            let value = width.value / total;
            Prediction { value, slopes: std::array::from_fn(|k| (width.slopes[k] - value * total_slope(k)) / total) }
        })
    }
}

/// Each decay keeps its nodes from one point of the fit to the next.
struct Theory {
    /// The decays in which both Z masses are within a window, for several windows.
    windows: Vec<Warm<FourLeptons>>,
    leptons: Warm<FourLeptons>,
    bottoms: Warm<Bottoms>,
}

impl Theory {
    fn new() -> Self {
        let options = Options::default().tolerance(1e-6);
        let within = |masses| FourLeptons.warm(&options.clone().window("Z*", masses));
        Theory {
            windows: [5.0..60.0, 5.0..85.0, 12.0..120.0, 25.0..120.0, 33.0..120.0, 40.0..120.0].map(within).into(),
            leptons: FourLeptons.warm(&options),
            bottoms: Bottoms.warm(&options),
        }
    }

    /// The widths within the windows, then the two branching ratios.
    fn predict(&mut self, x: Point) -> Result<Vec<Prediction>, Error> {
        let ratios =
            Prediction::ratios([Prediction::width(&mut self.leptons, x)?, Prediction::width(&mut self.bottoms, x)?]);
        self.windows.iter_mut().map(|window| Prediction::width(window, x)).chain(ratios.map(Ok)).collect()
    }
}

struct Fit {
    /// The minimiser shares its cost function, and a warm call changes its process.
    theory: RefCell<Theory>,
    measured: Vec<f64>,
}

impl Fit {
    /// How many uncertainties each prediction lies above its measurement.
    fn pulls(&self, x: Point) -> Result<Vec<Prediction>, Error> {
        let pull = |(predicted, measured): (Prediction, &f64)| Prediction {
            value: (predicted.value - measured) / (UNCERTAINTY * measured),
            slopes: predicted.slopes.map(|slope| slope / (UNCERTAINTY * measured)),
        };
        Ok(self.theory.borrow_mut().predict(x)?.into_iter().zip(&self.measured).map(pull).collect())
    }

    /// From the inverse of the Fisher information, which needs first derivatives only.
    fn uncertainties(&self, x: Point) -> Result<Point, Error> {
        let pulls = self.pulls(x)?;
        let entry = |j: usize, k: usize| pulls.iter().map(|pull| pull.slopes[j % 3] * pull.slopes[k % 3]).sum::<f64>();
        let cofactor =
            |j: usize, k: usize| entry(j + 1, k + 1) * entry(j + 2, k + 2) - entry(j + 1, k + 2) * entry(j + 2, k + 1);
        let determinant: f64 = (0..3).map(|k| entry(0, k) * cofactor(0, k)).sum();
        Ok(std::array::from_fn(|k| (cofactor(k, k) / determinant).sqrt()))
    }
}

/// The minimiser works in units near the uncertainties, from a deliberately wrong start.
const START: Point = [123.0, 1.2, 1.1];
const UNITS: Point = [0.03, 0.003, 0.003];

fn physical(x: &Vector) -> Point {
    std::array::from_fn(|k| START[k] + UNITS[k] * x.get(k))
}

/// Half of χ².
impl CostFunction<f64, NalgebraProvider, (), Error> for Fit {
    fn evaluate(&self, x: &Vector, (): &()) -> Result<f64, Error> {
        Ok(self.pulls(physical(x))?.iter().map(|pull| 0.5 * pull.value.powi(2)).sum())
    }
}

impl Gradient<f64, NalgebraProvider, (), Error> for Fit {
    fn gradient(&self, x: &Vector, (): &()) -> Result<Vector, Error> {
        let pulls = self.pulls(physical(x))?;
        let slopes: Point =
            std::array::from_fn(|k| pulls.iter().map(|pull| UNITS[k] * pull.value * pull.slopes[k]).sum());
        Ok(slopes.into())
    }
}

fn main() -> Result<(), Error> {
    let truth = [125.2, 1.05, 0.95];
    let mut theory = Theory::new();
    let mut random = fastrand::Rng::with_seed(1);
    let mut normal = || (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos();
    let measured = theory.predict(truth)?.iter().map(|exact| exact.value * (1.0 + UNCERTAINTY * normal())).collect();
    let fit = Fit { theory: RefCell::new(theory), measured };

    let start = Instant::now();
    let mut minimiser: LBFGSB = LBFGSB::default();
    let summary = minimiser.process_default(&fit, &(), [0.0; 3])?;
    let best = physical(&summary.x);
    for (k, uncertainty) in fit.uncertainties(best)?.into_iter().enumerate() {
        println!("{:<8} = {:.4} ± {uncertainty:.4}   (true value {})", NAMES[k], best[k], truth[k]);
    }
    println!("χ² = {:.1} for {} measurements, in {:.1?}", 2.0 * summary.fx, fit.measured.len(), start.elapsed());
    Ok(())
}
