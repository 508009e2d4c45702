//! A model at one parameter point: its masses, its vertices that do not vanish, and the width of a forest.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use cascade_runtime::storage::{Storage, is_unset};
use cascade_runtime::{Decay, Error, Width};

use super::evaluated::Process;
use crate::diagrams::Forest;
use crate::kernel::assemble;
use crate::model::{Model, Point};
use crate::model::{ParticleId, Spin};
use crate::parameters::Parameters;

pub(super) struct Scene<'a> {
    pub model: &'a Model,
    pub tolerance: f64,
    /// The inputs, with unset widths at zero.
    pub values: Vec<f64>,
    /// The sizes of each particle's mass and width.
    pub poles: Vec<(f64, f64)>,
    point: Point,
    vertices: Vec<OnceLock<Vec<&'a [ParticleId]>>>,
    pub(super) two_body_totals: Vec<OnceLock<f64>>,
}

/// Why a channel has no width.
pub(super) enum Failure {
    /// It is a radiative correction.
    Infrared,
    /// It needs what is not supported; the table goes on, with a warning.
    Unsupported(String),
    Fatal(String),
}

impl<'a> Scene<'a> {
    pub fn new(model: &'a Model, point: &Point, tolerance: f64) -> Result<Self, String> {
        if !(tolerance > 0.0 && tolerance.is_finite()) {
            return Err(format!("the tolerance is {tolerance}; give a positive number such as 1e-6"));
        }
        let values: Vec<f64> = (0..model.inputs.len())
            .map(|index| point.read(index))
            .map(|value| if is_unset(value) { 0.0 } else { value })
            .collect();
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            return Err(format!("the parameter `{}` is not finite", model.inputs[index].name));
        }
        let (poles, count) = (Scene::poles(model, &values), model.particles.len());
        if let Some(particle) = poles.iter().position(|(mass, width)| !(mass + width).is_finite()) {
            return Err(format!(
                "the mass or the width of `{}` is not finite at these parameters",
                model.particles[particle].name
            ));
        }
        Ok(Scene {
            model,
            tolerance,
            values,
            poles,
            point: point.clone(),
            vertices: vec![OnceLock::new(); count],
            two_body_totals: vec![OnceLock::new(); count],
        })
    }

    pub fn poles(model: &Model, values: &[f64]) -> Vec<(f64, f64)> {
        let mut parameters = Parameters::at(model, values);
        let size = |value: Option<crate::expression::Value>| {
            value.and_then(|value| value.as_number()).map_or(f64::NAN, f64::abs)
        };
        (0..model.particles.len())
            .map(|particle| {
                (size(parameters.mass(particle).ok()), size(parameters.width(particle).ok().map(|width| width.0)))
            })
            .collect()
    }

    /// The daughters that `parent` has a coupling to.
    pub fn vertices(&self, parent: ParticleId) -> &[&'a [ParticleId]] {
        self.vertices[parent].get_or_init(|| {
            let (model, mut parameters) = (self.model, Parameters::at(self.model, &self.values));
            let mut couples = |daughters: &&[ParticleId]| {
                model.joining(&model.legs(parent, daughters)).iter().any(|vertex| {
                    let mut found = false;
                    let read = model.vertices[*vertex].terms(|coupling| {
                        found = found || !parameters.evaluate(coupling).is_ok_and(|value| value.is_zero());
                        Ok(false)
                    });
                    found || read.is_err()
                })
            };
            model
                .daughters_of(parent)
                .into_iter()
                .filter(|daughters| daughters.len() <= 4 && couples(daughters))
                .collect()
        })
    }

    /// The parent's mass less the daughters'.
    pub fn gap(&self, parent: ParticleId, daughters: &[ParticleId]) -> f64 {
        self.poles[parent].0 - daughters.iter().map(|daughter| self.poles[*daughter].0).sum::<f64>()
    }

    pub fn is_massless_vector(&self, particle: ParticleId) -> bool {
        self.model.particles[particle].spin == Spin::Vector && self.poles[particle].0 == 0.0
    }

    pub fn width(&self, forest: Forest, values: &[f64], bodies: usize) -> Result<Width, Failure> {
        let compilation = assemble(forest, Parameters::at(self.model, values))
            .map_err(|error| Failure::Unsupported(error.message))?;
        match Process::from(compilation).width_with(&self.point, &self.options(bodies)) {
            Ok(width) | Err(Error::NotConverged { best: width, .. }) => Ok(width),
            Err(Error::Infrared { .. }) => Err(Failure::Infrared),
            Err(error @ Error::ZeroWidthPole { .. }) => Err(Failure::Unsupported(error.to_string())),
            Err(error) => Err(Failure::Fatal(error.to_string())),
        }
    }

    /// Keeps a channel's width, or turns its failure into a warning or an error.
    pub fn settle<T>(
        &self,
        parent: ParticleId,
        daughters: &[ParticleId],
        result: Result<T, Failure>,
        warnings: &mut Vec<String>,
    ) -> Result<Option<T>, String> {
        let names: Vec<String> = daughters.iter().map(|daughter| self.model.spelling(*daughter)).collect();
        let channel = format!("{} -> {}", self.model.spelling(parent), names.join(" "));
        match result {
            Ok(width) => return Ok(Some(width)),
            Err(Failure::Infrared) => {}
            Err(Failure::Unsupported(why)) => {
                warnings.push(format!("the table is incomplete: {channel} is left out, because {why}"))
            }
            Err(Failure::Fatal(why)) => return Err(format!("{channel}: {why}")),
        }
        Ok(None)
    }
}

/// `work` on each item, on all cores, in order.
pub(super) fn on_all_cores<T: Sync, R: Send + Sync>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    // Each thread does its own algebra afresh, which a few items do not repay.
    const ITEMS_PER_THREAD: usize = 16;
    let (next, results) = (AtomicUsize::new(0), items.iter().map(|_| OnceLock::new()).collect::<Vec<_>>());
    let drain = || {
        while let Some(index) = Some(next.fetch_add(1, Ordering::Relaxed)).filter(|index| *index < items.len()) {
            results[index].get_or_init(|| work(&items[index]));
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..std::thread::available_parallelism().map_or(1, usize::from).min(items.len() / ITEMS_PER_THREAD) {
            scope.spawn(drain);
        }
        drain();
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}
