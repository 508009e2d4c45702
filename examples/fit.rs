//! Recovers the Higgs mass and the strength of its coupling to the Z from pseudo-data, with exact gradients.

use std::time::Instant;

use cascade::prelude::*;
use ganesh::Vector;
use ganesh::algorithms::gradient::LBFGSB;
use ganesh::traits::{Algorithm, CostFunction, Gradient};

model! {
    /// The H Z Z vertex times κ, and massless leptons.
    mod kappa {
        param m_h = 125.2;
        param kappa_z = 1;
        let m_z = 91.188;
        let v = 246.22;
        let sin2_w = 0.2232;

        scalar H { mass: m_h }
        vector Z { mass: m_z, width: 2.4955 }
        fermion l- l+ { charge: -1 }

        vertex Z Z H = 2 * i * kappa_z * m_z^2 / v * metric(1, 2);
        vertex l+ l- Z = 2 * i * m_z / v * gamma(3) * ((sin2_w - 1/2) * PL + sin2_w * PR);
    }
}

cascade! { struct FourLeptons: in kappa: H -> Z* Z*, Z* -> l+ l- }

const NAMES: [&str; 2] = ["m_h", "kappa_z"];
/// Events for each GeV of width.
const EXPOSURE: f64 = 1e12;

/// Event counts, each for the decays in which both Z masses are above a cut.
struct Counts(Vec<(Options, f64)>);

impl Counts {
    /// The expected count of each bin, and its derivatives. A bin lies between its cut and the next.
    fn expected(&self, x: [f64; 2]) -> Result<Vec<[f64; 3]>, cascade::Error> {
        let p = kappa::Params { m_h: x[0], kappa_z: x[1] };
        let mut bins = Vec::new();
        for (cut, _) in &self.0 {
            let gradient = FourLeptons.gradient_with(&p, &NAMES, cut)?;
            bins.push(
                [gradient.width.value, gradient.derivatives()[0], gradient.derivatives()[1]]
                    .map(|part| EXPOSURE * part),
            );
        }
        for bin in 1..bins.len() {
            bins[bin - 1] = [0, 1, 2].map(|k| bins[bin - 1][k] - bins[bin][k]);
        }
        Ok(bins)
    }

    /// Σ over bins of `term`(expected and its derivatives, observed).
    fn sum(&self, x: [f64; 2], term: impl Fn([f64; 3], f64) -> f64) -> Result<f64, cascade::Error> {
        Ok(self.expected(x)?.into_iter().zip(&self.0).map(|(expected, (_, observed))| term(expected, *observed)).sum())
    }
}

/// The minimiser works in units near the uncertainties, from a deliberately wrong start.
fn physical(x: &Vector) -> [f64; 2] {
    [123.0 + UNITS[0] * x.get(0), 1.2 + UNITS[1] * x.get(1)]
}
const UNITS: [f64; 2] = [0.01, 0.001];

/// Half of χ².
impl CostFunction<f64, ganesh::NalgebraProvider, (), cascade::Error> for Counts {
    fn evaluate(&self, x: &Vector, (): &()) -> Result<f64, cascade::Error> {
        self.sum(physical(x), |expected, observed| 0.5 * (expected[0] - observed).powi(2) / observed)
    }
}

impl Gradient<f64, ganesh::NalgebraProvider, (), cascade::Error> for Counts {
    fn gradient(&self, x: &Vector, (): &()) -> Result<Vector, cascade::Error> {
        let slope = |k: usize| {
            self.sum(physical(x), |expected, observed| UNITS[k] * expected[k + 1] * (expected[0] - observed) / observed)
        };
        Ok([slope(0)?, slope(1)?].into())
    }
}

fn main() -> Result<(), cascade::Error> {
    let truth = [125.2, 1.05];
    let cuts = (1..=8).map(|step| (Options::default().window("Z*", 5.0 * f64::from(step)..f64::INFINITY), 0.0));
    let (mut counts, mut random) = (Counts(cuts.collect()), fastrand::Rng::with_seed(1));
    for (bin, [expected, ..]) in counts.expected(truth)?.into_iter().enumerate() {
        let normal = (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos();
        counts.0[bin].1 = (expected + normal * expected.sqrt()).round();
    }

    let start = Instant::now();
    let mut minimiser: LBFGSB = LBFGSB::default();
    let summary = minimiser.process_default(&counts, &(), [0.0, 0.0])?;
    let best = physical(&summary.x);
    // The covariance is the inverse of the Fisher information, which needs first derivatives only.
    let information =
        |j: usize, k: usize| counts.sum(best, |expected, observed| expected[j + 1] * expected[k + 1] / observed);
    let diagonal = [information(0, 0)?, information(1, 1)?];
    let determinant = diagonal[0] * diagonal[1] - information(0, 1)?.powi(2);
    for k in 0..2 {
        println!(
            "{:<8} = {:.4} ± {:.4}   (true value {})",
            NAMES[k],
            best[k],
            (diagonal[1 - k] / determinant).sqrt(),
            truth[k]
        );
    }
    println!("χ² = {:.1} for {} bins, in {:.1?}", 2.0 * summary.fx, counts.0.len(), start.elapsed());
    Ok(())
}
