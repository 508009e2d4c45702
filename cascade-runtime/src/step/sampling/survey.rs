//! Adapts a step's channels, and finds bounds on its weights. It has a seed of its own, so no event depends on another.

use super::channels::{Channels, Trial};
use super::staircase::GRID_CELLS;
use super::values::Selection;
use super::{Mixture, Sampler, weight};
use crate::kernel::VECTORS;
use crate::number::{Engine, LANES};
use crate::random::Random;

/// The points that the kernels take at once.
const BATCH: usize = VECTORS * LANES;

/// How thorough a survey is.
struct Effort {
    /// The rounds that adapt the mixture, and the batches in each.
    rounds: usize,
    batches: usize,
    /// Whether those are enough to adapt grids too, and to rank the diagrams.
    is_thorough: bool,
    /// The batches that look for the largest weights, and the steps by which those then climb.
    final_batches: usize,
    climbs: usize,
    /// The bound over the largest weight.
    margin: f64,
}

/// For masses that are the same in all events; and for those that run, where each event pays for a survey of its own.
const KEPT: Effort = Effort { rounds: 8, batches: 50, is_thorough: true, final_batches: 200, climbs: 60, margin: 1.15 };
const PASSING: Effort = Effort { rounds: 2, batches: 2, is_thorough: false, final_batches: 4, climbs: 4, margin: 2.5 };
/// This much of the mixture is spread evenly, for the peaks that a survey has not met.
const EVEN_SHARE: f64 = 0.1;
/// A channel with a smaller share has too few points to adapt its grids.
const LEAST_ADAPTING: f64 = 0.04;
/// The longest step of a climb in each coordinate of the unit cube: at first, and in the end.
const STRIDES: [f64; 2] = [0.3, 0.01];
/// A climb may find a spike of no volume, so it raises a bound by at most this factor.
const HIGHEST_CLIMB: f64 = 3.0;
/// A diagram does not lead if its weights alone stay below this share of the largest.
const MINOR: f64 = 0.01;
/// The bound on the root of the weight of those together, over the largest that was seen. Their peaks get few points.
const MINOR_MARGIN: f64 = 2.0;

/// A channel's part in the sum of the squared weights, by the cells of each of its grids.
type Variances = [[f64; GRID_CELLS]; 2];

impl Mixture {
    /// The shares follow Kleiss and Pittau's rule.
    fn adapt(&mut self, variances: &[Variances], effort: &Effort) {
        for (channel, own) in variances.iter().enumerate() {
            if effort.is_thorough && self.shares[channel] > LEAST_ADAPTING {
                self.channels.adapt(channel, own);
            }
        }
        let best = |(share, [cells, _]): (&f64, &Variances)| share * cells.iter().sum::<f64>().sqrt();
        let shares: Vec<f64> = self.shares.iter().zip(variances).map(best).collect();
        let total: f64 = shares.iter().sum();
        if total > 0.0 && total.is_finite() {
            let even = EVEN_SHARE / shares.len() as f64;
            self.shares = shares.iter().map(|share| even + (1.0 - EVEN_SHARE) * share / total).collect();
            self.by_share.sort_by(|a, b| shares[*b].total_cmp(&shares[*a]));
        }
    }
}

impl<E: Engine<Scalar = f64>> Sampler<'_, E> {
    pub fn survey(&mut self) -> Mixture {
        let effort = if self.step.step.has_off_shell_leg { PASSING } else { KEPT };
        let (channels, all, random) = (Channels::new(&self.step), self.step.select_all(), &mut Random::new(0, 0));
        let shares = vec![1.0 / channels.count() as f64; channels.count()];
        let by_share = (0..channels.count()).collect();
        let mut mixture = Mixture { channels, shares, by_share, bound: 0.0, all, leading: None };
        for _ in 0..effort.rounds {
            let variances = self.variances(&mixture, effort.batches, random);
            mixture.adapt(&variances, &effort);
        }
        let ranked = effort.is_thorough.then(|| self.ranked(&mixture, effort.batches, random)).flatten();
        let minor: Vec<&[usize]> = ranked.iter().map(|(_, minor)| &minor[..]).collect();
        let (peaks, of_minor) = self.peaks(&mixture, &minor, effort.final_batches, random);
        mixture.bound = effort.margin * self.climb(&mixture, peaks, effort.climbs, random);
        mixture.leading = ranked.map(|(leading, _)| (leading, MINOR_MARGIN * of_minor[0].sqrt()));
        mixture
    }

    fn variances(&mut self, mixture: &Mixture, batches: usize, random: &mut Random) -> Vec<Variances> {
        let (mut variances, mut densities) = (vec![Variances::default(); mixture.shares.len()], Vec::new());
        for _ in 0..batches {
            self.draw_trials(mixture, BATCH, random);
            for (square, point) in self.squares(mixture, &mixture.all).into_iter().zip(&self.points) {
                densities.clear();
                densities.extend((0..variances.len()).map(|channel| mixture.channels.located(channel, point)));
                let density: f64 = densities.iter().zip(&mixture.shares).map(|(own, share)| own.0 * share).sum();
                for (grids, (own, cells)) in variances.iter_mut().zip(&densities) {
                    let part = weight(square, density).powi(2) * weight(*own, density);
                    grids.iter_mut().zip(cells).for_each(|(grid, cell)| grid[*cell] += part);
                }
            }
        }
        variances
    }

    /// The weights of the trials; and the largest weight among them of each of some `sets` of diagrams, if it beats `largest`.
    fn weights(&mut self, mixture: &Mixture, sets: &[&[usize]], largest: &mut [f64]) -> [f64; BATCH] {
        let squares = self.squares(mixture, &mixture.all);
        let densities: [f64; BATCH] = std::array::from_fn(|place| mixture.density(&self.points[place]));
        let weights = |squares: [f64; BATCH]| std::array::from_fn(|place| weight(squares[place], densities[place]));
        for (largest, set) in largest.iter_mut().zip(sets) {
            *largest = weights(self.step.squares(set, &self.points)).into_iter().fold(*largest, f64::max);
        }
        weights(squares)
    }

    /// The best trial in each place of a batch, with its weight; and the largest weight of each of some `sets` of diagrams.
    fn peaks(
        &mut self,
        mixture: &Mixture,
        sets: &[&[usize]],
        batches: usize,
        random: &mut Random,
    ) -> (Peaks, Vec<f64>) {
        let (mut peaks, mut largest) = ([(Trial::default(), -1.0); BATCH], vec![0.0; sets.len()]);
        for _ in 0..batches {
            self.draw_trials(mixture, BATCH, random);
            let weights = self.weights(mixture, sets, &mut largest);
            keep_higher(&mut peaks, &self.trials, weights);
        }
        (peaks, largest)
    }

    /// The largest weight, after random steps uphill from each peak.
    fn climb(&mut self, mixture: &Mixture, mut peaks: Peaks, steps: usize, random: &mut Random) -> f64 {
        let sampled = highest(&peaks);
        for step in 0..steps {
            let stride = STRIDES[0] * (STRIDES[1] / STRIDES[0]).powf(step as f64 / KEPT.climbs as f64);
            self.trials = peaks.iter().map(|(trial, _)| trial.moved(stride, random)).collect();
            let weights = self.weights(mixture, &[], &mut []);
            keep_higher(&mut peaks, &self.trials, weights);
        }
        highest(&peaks).min(HIGHEST_CLIMB * sampled)
    }

    /// The leading diagrams and the others, if the first are few enough to be worth a pass of their own.
    fn ranked(&mut self, mixture: &Mixture, batches: usize, random: &mut Random) -> Option<(Selection, Vec<usize>)> {
        let all = &mixture.all.diagrams;
        let (peaks, alone) = self.peaks(mixture, &all.chunks(1).collect::<Vec<_>>(), batches, random);
        let (minor, leading): (Vec<_>, Vec<_>) = all.iter().partition(|own| alone[**own] < MINOR * highest(&peaks));
        (minor.len() > leading.len()).then(|| (self.step.select(leading), minor))
    }
}

/// Trials, with their weights.
type Peaks = [(Trial, f64); BATCH];

fn highest(peaks: &Peaks) -> f64 {
    peaks.iter().map(|(_, weight)| *weight).fold(0.0, f64::max)
}

fn keep_higher(peaks: &mut Peaks, trials: &[Trial], weights: [f64; BATCH]) {
    for (peak, (trial, weight)) in peaks.iter_mut().zip(trials.iter().zip(weights)).filter(|(peak, own)| own.1 > peak.1)
    {
        *peak = (*trial, weight);
    }
}
