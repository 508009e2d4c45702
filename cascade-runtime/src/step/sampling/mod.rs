//! Draws the momenta of a step from its squared amplitude, by rejection from a mixture of [`channels`].
//!
//! A [`survey`] finds the mixture and the bound. Most trials fail on the leading diagrams alone, and never need the rest.

mod channels;
mod staircase;
mod survey;
mod table;
mod values;

use super::{Interference, Legs, Live};
use crate::job::Job;
use crate::kernel::VECTORS;
use crate::number::{Engine, LANES};
use crate::plan::Step;
use crate::random::{MAX_TRIALS, Random};
pub(crate) use channels::Point;
use channels::{Channels, Trial};
use values::Selection;
pub(crate) use values::Values;

/// The trials of an event that are evaluated at once: as many as the evaluator takes anyway.
const TRIALS_AT_ONCE: usize = 4 * LANES;

/// The mixture for a step with given masses, and the bounds on its weights.
pub(crate) struct Mixture {
    channels: Channels,
    shares: Vec<f64>,
    /// The channels, from the largest share down.
    by_share: Vec<usize>,
    bound: f64,
    all: Selection,
    /// The leading diagrams, unless that is all; and the most that the others add to the root of a weight.
    leading: Option<(Selection, f64)>,
}

/// A step with given masses.
pub(crate) struct Sampler<'a, E: Engine> {
    step: Interference<'a, E>,
    /// The last batch.
    trials: Vec<Trial>,
    points: Vec<Point>,
}

impl Mixture {
    /// What one channel adds to its density at a point.
    fn part(&self, channel: usize, point: &Point) -> f64 {
        self.shares[channel] * self.channels.located(channel, point).0
    }

    fn density(&self, point: &Point) -> f64 {
        (0..self.shares.len()).map(|channel| self.part(channel, point)).sum()
    }

    /// A bound on the weight at a point, from the `square` of the leading diagrams and at most the density there.
    fn bound_at(&self, square: f64, density: f64) -> f64 {
        let Some((_, rest)) = self.leading else { return self.bound.min(weight(square, density)) };
        self.bound.min((weight(square, density).sqrt() + rest).powi(2))
    }

    /// Lets a trial pass in proportion to that bound, and returns its density and the bound. Each channel that joins the
    /// density lowers the bound, so most trials fail after a few.
    fn sift(&self, trial: &Trial, point: &Point, square: f64, random: &mut Random) -> Option<(f64, f64)> {
        let level = random.uniform() * self.bound;
        let others = self.by_share.iter().filter(|channel| **channel != trial.channel);
        [&trial.channel].into_iter().chain(others).try_fold((0.0, self.bound), |(density, _), channel| {
            let density = density + self.part(*channel, point);
            Some((density, self.bound_at(square, density))).filter(|(_, bound)| *bound > level)
        })
    }
}

/// A point on the very edge of phase space may have no finite weight, and has no volume.
fn weight(square: f64, density: f64) -> f64 {
    Some(square / density).filter(|weight| weight.is_finite()).unwrap_or(0.0)
}

impl<'a, E: Engine<Scalar = f64>> Sampler<'a, E> {
    pub fn new(job: &'a Job<'a, E>, step: &'a Step, legs: Legs<'a, E>, live: &'a [Live<f64>]) -> Self {
        Sampler { step: Interference::new(job, step, legs, live), trials: Vec::new(), points: Vec::new() }
    }

    fn draw_trials(&mut self, mixture: &Mixture, count: usize, random: &mut Random) {
        crate::check_interrupt();
        let trial = |_| {
            let channel = random.pick(mixture.shares.iter().copied()).unwrap_or(0);
            Trial { channel, cube: std::array::from_fn(|_| random.uniform()) }
        };
        self.trials.clear();
        self.trials.extend((0..count).map(trial));
    }

    /// Makes the points of the trials, and returns the square of the sum of some diagrams at each.
    fn squares(&mut self, mixture: &Mixture, selection: &Selection) -> [f64; VECTORS * LANES] {
        self.points.clear();
        self.points.extend(self.trials.iter().map(|trial| mixture.channels.point(trial)));
        self.step.evaluate(selection, &self.points);
        self.step.squares(&selection.diagrams, &self.points)
    }

    /// A point, and the amplitudes there. None if they vanish everywhere.
    pub fn draw(&mut self, mixture: &Mixture, random: &mut Random) -> Option<(Point, Values)> {
        let first = mixture.leading.as_ref().map_or(&mixture.all, |(leading, _)| leading);
        for _ in (0..MAX_TRIALS / TRIALS_AT_ONCE).take_while(|_| mixture.bound > 0.0) {
            self.draw_trials(mixture, TRIALS_AT_ONCE, random);
            let squares = self.squares(mixture, first);
            let accepted = (0..TRIALS_AT_ONCE).find_map(|place| self.decide(mixture, place, squares[place], random));
            if accepted.is_some() {
                return accepted;
            }
        }
        None
    }

    /// Decides on one point of the batch, with as little work as will do. `square` is that of the leading diagrams.
    fn decide(&mut self, mixture: &Mixture, place: usize, square: f64, random: &mut Random) -> Option<(Point, Values)> {
        let (density, bound) = mixture.sift(&self.trials[place], &self.points[place], square, random)?;
        let point = &self.points[place];
        let (values, square) = match mixture.leading {
            None => (self.step.values(place, point), square),
            Some(_) => {
                self.step.evaluate(&mixture.all, &[*point; LANES]);
                let values = self.step.values(0, point);
                let square = values.amplitudes.iter().map(|own| own.norm_sqr()).sum();
                (values, square)
            }
        };
        random.accepts_weighing(weight(square, density), bound).then_some((*point, values))
    }

    /// The amplitudes at a given point.
    pub fn at(&mut self, point: &Point) -> Values {
        let all = self.step.select_all();
        self.step.evaluate(&all, &[*point; LANES]);
        self.step.values(0, point)
    }
}
