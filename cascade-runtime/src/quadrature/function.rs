//! The quadrature, for an integrand written by hand.

use super::{Errors, Feature, Goal, Integrand, Kind, Panel, Range, integrate, sort};
use crate::kernel::{Column, VECTORS};
use crate::number::{Engine, Portable, Position, WithoutSlopes};
use crate::plan::Components;
use crate::{Error, Options, Width};

type Scalars = WithoutSlopes<Portable>;
const ENGINE: Scalars = WithoutSlopes(Portable);

/// A peak of an integrand, inside its range or near it.
#[derive(Clone, Copy, Debug)]
pub struct Resonance {
    mass: f64,
    width: f64,
}

impl Resonance {
    /// The peak at `mass`, of full width `width`.
    pub fn new(mass: f64, width: f64) -> Self {
        Resonance { mass, width }
    }
}

struct Function<F> {
    function: F,
    terms: [Column<Scalars>; 1],
}

impl<F: FnMut(f64) -> f64> Integrand<Scalars> for Function<F> {
    fn components(&self) -> Components {
        Components::ONE
    }

    fn evaluate(&mut self, panel: &Panel<f64>) -> (&[Column<Scalars>], Errors) {
        let nodes = panel.nodes(ENGINE);
        for vector in 0..panel.vectors {
            let (offsets, weights) = nodes.get(vector);
            let values = Scalars::scatter(offsets).map(|offset| (self.function)(panel.anchor.get() + offset));
            self.terms[0][vector] = weights * ENGINE.gather(values);
        }
        (&self.terms, Errors::default())
    }
}

/// Integrates a function of your own over `masses`, with the quadrature that widths use.
///
/// The function may behave like a power of the square root at either end, and may peak at the `resonances`.
///
/// # Errors
/// If the limits or the integrand are not finite, or the tolerance is not reached.
pub fn integrate_over_mass(
    function: impl FnMut(f64) -> f64,
    masses: std::ops::Range<f64>,
    resonances: &[Resonance],
    options: &Options,
) -> Result<Width, Error> {
    let tolerance = options.tolerance_or(crate::options::DEFAULT_TOLERANCE)?;
    if !(masses.start.is_finite() && masses.end.is_finite() && masses.start <= masses.end) {
        return Err(Error::invalid(format!("the limits {masses:?} must be finite and in ascending order")));
    }
    if masses.is_empty() {
        return Ok(Width::new(0.0, 0.0));
    }
    let edge = |mass, kind| Feature::new(kind, Position::at(mass), f64::INFINITY);
    let (floor, ceiling) = (edge(masses.start, Kind::Rise), edge(masses.end, Kind::Fall));
    let peak = |peak: &Resonance| Feature::new(Kind::Peak, Position::at(peak.mass), 0.5 * peak.width.abs());
    let mut features: Vec<_> = resonances.iter().map(peak).chain([floor]).collect();
    sort(&mut features);
    let range = Range { from: floor.at, to: ceiling.at, features: &features, ceiling };
    let mut integrand = Function { function, terms: [[ENGINE.literal(0.0); VECTORS]] };
    let integral = integrate(ENGINE, &range, Goal::relative(0.9 * tolerance), &mut integrand);
    Width::new(integral.values[0], integral.errors[0]).rounded().checked(tolerance)
}
