//! Guesses how much of the width passes through each part of an interpolant.
//!
//! The line's propagator and rough densities are known. The rest of the decay is not: it is taken to fall like a power
//! towards a *station*, a mass above which the line cannot be made, or only with another resonance off its shell. A part
//! is as important as it is for any station, with a gentle power or a steep one.

use super::spans::Span;
use crate::chain::Solver;
use crate::chain::singularities::{Features, tidy};
use crate::number::{Engine, Position, Scalar};
use crate::plan::MAX_PARTS;
use crate::quadrature::{Feature, Kind};

/// The equal parts of a span that each have a tolerance of their own.
pub(super) const CELLS: usize = 4;
/// The stations that are kept, which bounds the work in a wide tree. A missing one costs at most a second attempt.
const MAX_STATIONS: usize = 24;

impl<E: Engine> Solver<'_, E> {
    /// The stations of an off-shell line, or of the one that it is a part of.
    pub(super) fn stations(&self, line: usize) -> Features<E::Scalar> {
        let plan = self.job.plan;
        let is_whole =
            |whole: &usize| self.lines[*whole].top.is_some() && plan.lines[*whole].parts.range().contains(&line);
        let line = (line..plan.lines.len()).take(MAX_PARTS).find(is_whole).unwrap_or(line);
        let mut stations = vec![Features::new(); plan.lines.len() - line];
        for parent in (line..plan.lines.len()).rev() {
            let (Some(top), Some(floor)) = (self.lines[parent].top, self.lines[parent].floor) else { continue };
            let mut own = std::mem::take(&mut stations[parent - line]);
            own.retain(|station| station.at.above(floor) > 0.0 && top.above(station.at) > 0.0);
            tidy(&mut own);
            own.truncate(MAX_STATIONS);
            own.push(Feature::new(Kind::Peak, top, 0.0));
            if parent == line {
                return own;
            }
            if plan.lines[parent].off_shell {
                own.push(self.own_pole(parent));
            }
            for (branch, _) in self.open(parent, top) {
                let daughters = plan.daughters_of(&plan.branches[branch]);
                for (place, daughter) in daughters.iter().enumerate() {
                    let Some(below) = self.off_shell(daughter).filter(|below| *below >= line) else { continue };
                    let mut felt = Features::new();
                    match daughters.len() {
                        2 => self.contribution(&daughters[1 - place], &mut felt),
                        count => felt = self.sums(daughters, ((1 << count) - 1) ^ (1 << place), &[]),
                    }
                    for sibling in &felt {
                        let shifted = own.iter().map(|station| Feature {
                            at: station.at.minus(sibling.at),
                            size: station.size + sibling.half_width(),
                            ..*station
                        });
                        stations[below - line].extend(shifted);
                    }
                }
            }
        }
        Features::new()
    }
}

/// Some masses, and the logarithm of their weight if the rest of the decay did not depend on them.
struct Cell<T> {
    from: Position<T>,
    length: f64,
    weight: f64,
}

/// The relative error allowed to each cell of each span.
pub(super) fn tolerances<E: Engine>(
    solver: &Solver<'_, E>,
    line: usize,
    spans: &[Span<E::Scalar>],
    stations: &[Feature<E::Scalar>],
) -> Vec<[f64; CELLS]> {
    if !solver.guessing {
        return vec![[solver.share; CELLS]; spans.len()];
    }
    let mut cells: Vec<_> = spans.iter().flat_map(|span| cells(solver, line, span)).collect();
    let heaviest = cells.iter().fold(f64::NEG_INFINITY, |heaviest, cell| cell.weight.max(heaviest));
    cells.iter_mut().for_each(|cell| cell.weight = (cell.weight - heaviest).exp());

    // Each vertex above the line adds a few powers.
    let steepest = 2 + 3 * solver.stages().saturating_sub(solver.lines[line].stages).min(8) as i32;
    let (mut importance, mut weights) = (vec![0.0f64; cells.len()], vec![0.0; cells.len()]);
    for station in stations {
        let inverse_range = 1.0 / station.at.above(cells[0].from).max(station.at.above(spans[0].axis.anchor));
        for power in [1, steepest] {
            for (weight, cell) in weights.iter_mut().zip(&cells) {
                let room = station.at.above(cell.from).max(0.0);
                let covered = if room < cell.length { room / cell.length } else { 1.0 };
                *weight = cell.weight * covered * ((room - 0.5 * covered * cell.length) * inverse_range).powi(power);
            }
            let inverse_total = 1.0 / weights.iter().sum::<f64>();
            for (importance, weight) in importance.iter_mut().zip(&weights) {
                *importance = importance.max(weight * inverse_total);
            }
        }
    }

    // The errors, times their importances, add up to the interpolant's share.
    let root = |importance: f64| importance.sqrt().sqrt();
    let budget = solver.share / importance.iter().copied().map(root).sum::<f64>().max(1.0);
    let tolerance = |importance: f64| (budget / root(importance).powi(3)).max(solver.share);
    importance.as_chunks::<CELLS>().0.iter().map(|span| span.map(tolerance)).collect()
}

fn cells<E: Engine>(solver: &Solver<'_, E>, line: usize, span: &Span<E::Scalar>) -> [Cell<E::Scalar>; CELLS] {
    let (own, pole) = (&solver.job.plan.lines[line], solver.pole(line));
    let (mass, [(start, _), (end, _)]) = (pole.get().value(), span.ends);
    let damping = mass * solver.constant(own.width).value();
    let [lower, upper] = span.ends.map(|(_, sample)| {
        let positive = sample.entries[..own.components.positive.into()].iter();
        positive.fold(f64::NEG_INFINITY, |largest, entry| entry.value().max(largest))
    });
    let edges: [_; CELLS + 1] =
        std::array::from_fn(|i| span.axis.mass(start + (end - start) * i as f64 / CELLS as f64));
    std::array::from_fn(|i| {
        let (from, to) = (edges[i], edges[i + 1]);
        let [low, high] = [from, to].map(|edge| edge.above(pole) * (edge.get().value() + mass));
        let (length, product) = (to.above(from), low * high + damping * damping);
        let extent = length * (from.get().value() + to.get().value());
        // The integral of the propagator over the squared mass.
        let propagator =
            if product > damping * extent { extent / product } else { (damping * extent).atan2(product) / damping };
        let weight = lower + (upper - lower) * (i as f64 + 0.5) / CELLS as f64 + propagator.ln();
        // A narrow resonance has all its weight at the pole.
        let narrow = low * high < 0.0 && 10.0 * damping < extent;
        Cell { from: if narrow { pole } else { from }, length: if narrow { 0.0 } else { length }, weight }
    })
}
