//! The integral of one term, and its error.

use super::channel::Channel;
use super::exact::{Exact, HIGHEST_DEGREE, LOWEST_DEGREE, Roles};
use super::family::Family;
use super::integrand::{Integrand, Sample};
use super::lattice::{FIVE_DIMENSIONS, SHIFTS, THREE_DIMENSIONS};
use super::symmetry::Exchange;
use super::tally::{Tally, mean, scatter};
use super::term::Term;
use crate::job::Estimate;
use crate::number::{Engine, SLOPES, Scalar};
use crate::step::Interference;

/// What the parts of one step share.
pub(super) struct Workspace<'s, 'a, E: Engine> {
    pub step: &'s mut Interference<'a, E>,
    pub families: &'s [Family],
    pub exchanges: &'s [Exchange],
    pub integrand: Integrand<'s, E>,
    pub tolerance: f64,
}

/// A term, for itself and for those that differ from it only by an exchange of identical particles.
pub(super) struct Part<T> {
    pub term: Term,
    pub copies: f64,
    seed: usize,
    /// None are made for a term that never gets a point.
    channels: Vec<Channel<T>>,
    /// In five dimensions.
    tally: Tally<T>,
    /// In three. While it lasts, it takes the place of the other.
    reduced: Option<Box<Reduced<T>>>,
    /// The degree to try next for its numerators.
    next_degree: Option<usize>,
    /// Of one copy, once it has points.
    pub measured: Option<Estimate<T>>,
    /// The errors of its derivatives.
    pub slope_errors: [f64; SLOPES],
}

/// A term with the angles of one pair integrated exactly.
struct Reduced<T> {
    exact: Exact<T>,
    channels: Vec<Channel<T>>,
    tally: Tally<T>,
    /// Whether most of its error is the noise of the numerators, which more points would not reduce.
    is_noisy: bool,
}

impl<T: Scalar> Part<T> {
    pub fn new<E: Engine<Scalar = T>>(work: &Workspace<'_, '_, E>, term: Term, copies: usize, seed: usize) -> Self {
        Part {
            term,
            copies: copies as f64,
            seed,
            channels: Vec::new(),
            tally: Tally::new(FIVE_DIMENSIONS, seed, term.cost(work.step, work.families)),
            reduced: None,
            next_degree: Some(LOWEST_DEGREE),
            measured: None,
            slope_errors: [0.0; SLOPES],
        }
    }

    /// The work of the next lattice; none after the largest.
    pub fn next_cost(&self) -> Option<f64> {
        self.reduced
            .as_ref()
            .filter(|reduced| !reduced.is_noisy)
            .map_or(&self.tally, |reduced| &reduced.tally)
            .next_cost()
    }

    /// Takes the first lattice, or doubles the last. Returns the work that this took.
    pub fn refine<E: Engine<Scalar = T>>(&mut self, work: &mut Workspace<'_, '_, E>) -> f64 {
        work.integrand.select(work.step, self.term);
        if self.channels.is_empty() {
            self.channels = Channel::covering(work.step, self.term, work.families, work.exchanges);
            self.tally.point_cost *= self.channels.len();
        }
        self.reduced.take_if(|reduced| reduced.is_noisy);
        let mut cost = self.try_to_reduce(work);
        let earlier_error = self.measured.map_or(f64::INFINITY, |measured| measured.error);
        cost += self.take_lattice(work);
        while self.is_catching_up(earlier_error) {
            cost += self.take_lattice(work);
        }
        cost
    }

    /// Whether three dimensions, which start afresh, are still behind five and cheaper. Their first errors would
    /// spoil a forecast.
    fn is_catching_up(&self, earlier_error: f64) -> bool {
        let is_behind = self.measured.is_some_and(|measured| measured.error > earlier_error);
        is_behind && self.next_cost().zip(self.tally.next_cost()).is_some_and(|(next, in_five)| next < in_five)
    }

    /// Returns the work.
    fn take_lattice<E: Engine<Scalar = T>>(&mut self, work: &mut Workspace<'_, '_, E>) -> f64 {
        let cost = self.next_cost().unwrap_or(0.0);
        let (estimate, terms) = match &mut self.reduced {
            Some(reduced) => reduced.refine(work.step),
            None => self.refine_in_five_dimensions(work),
        };
        self.measured = Some(estimate);
        self.slope_errors = std::array::from_fn(|slope| scatter(terms.map(|term| term.derivatives()[slope])));
        cost
    }

    /// Tries the next degree for the numerators, if that costs less than the next lattice. Returns the work.
    fn try_to_reduce<E: Engine<Scalar = T>>(&mut self, work: &mut Workspace<'_, '_, E>) -> f64 {
        let Some(roles) = Roles::of(work.step, self.term, work.families, self.channels[0].frame) else { return 0.0 };
        let is_affordable = |degree: &usize| Some(roles.fit_cost(*degree)) <= self.tally.next_cost();
        let Some(degree) = self.next_degree.filter(is_affordable) else { return 0.0 };
        self.next_degree = (degree < HIGHEST_DEGREE).then_some(degree + 1);
        if let Some(exact) = Exact::new(work.step, roles, degree) {
            self.next_degree = None;
            let tally = Tally::new(THREE_DIMENSIONS, self.seed, exact.point_cost() * self.channels.len());
            let channels = self.channels.iter().map(Channel::without_pair_angles).collect();
            self.reduced = Some(Box::new(Reduced { exact, channels, tally, is_noisy: false }));
        }
        roles.fit_cost(degree)
    }

    /// Returns the estimate, and what each shift makes of the term.
    fn refine_in_five_dimensions<E: Engine<Scalar = T>>(
        &mut self,
        work: &mut Workspace<'_, '_, E>,
    ) -> (Estimate<T>, [T; SHIFTS]) {
        self.tally.refine(work.step.job.engine, &self.channels, |channel, points, samples| {
            work.integrand.sample(work.step, channel, points, samples);
        });
        let integrals = self.tally.integrals(work.step.normalisation());
        let improved = match self.term {
            Term::Crossed(..) => None,
            Term::Square(own) | Term::Share(own) => beside_squares(work.step, &work.families[own], integrals),
        };
        (improved.unwrap_or_else(|| plain(integrals.term, 0.0)), integrals.term)
    }
}

impl<T: Scalar> Reduced<T> {
    /// Returns the estimate, and what each shift makes of the term.
    fn refine<E: Engine<Scalar = T>>(&mut self, step: &Interference<'_, E>) -> (Estimate<T>, [T; SHIFTS]) {
        self.tally.refine(step.job.engine, &self.channels, |channel, points, samples| {
            self.exact.sample(step, channel, points, samples);
        });
        let Sample { term, companion } = self.tally.integrals(step.normalisation());
        let noise = mean(companion).value();
        self.is_noisy = noise > scatter(term.map(Scalar::value));
        (plain(term, noise), term)
    }
}

/// The mean of the shifts, with their scatter and a further `doubt` as its error.
fn plain<T: Scalar>(shifts: [T; SHIFTS], doubt: f64) -> Estimate<T> {
    Estimate { value: mean(shifts), error: scatter(shifts.map(Scalar::value)) + doubt }
}

/// What a term may hold where the points have not looked, in units of its diagrams' squares. They have `found` this part
/// of those, and the term is `ratio` times as large where they did. If they miss nearly all, even its size is unsure.
fn unseen(found: f64, ratio: f64) -> f64 {
    let missed = (1.0 - found).powi(2).min(1.0);
    missed * ratio.abs() + missed.powi(6)
}

/// A family's term, given what the same points make of its diagrams' squares; none if the true squares are unknown.
fn beside_squares<E: Engine>(
    step: &Interference<'_, E>,
    family: &Family,
    Sample { term: terms, companion: squares }: Sample<[E::Scalar; SHIFTS]>,
) -> Option<Estimate<E::Scalar>> {
    let known = family.squares(step)?;
    let sampled = mean(squares);
    if sampled.value() <= 0.0 {
        return Some(Estimate { error: known.value.value(), ..known });
    }
    let ratio = mean(terms) / sampled;
    let found = sampled.value() / known.value.value();
    let doubt = known.value.value() * unseen(found, ratio.value());
    // Most of a collinear diagram's square can cancel against others. Elsewhere it has the shape of the term, and the
    // noise of the two cancels in their ratio.
    if family.collinear_lines(step).next().is_some() {
        return Some(plain(terms, doubt));
    }
    let residues = std::array::from_fn(|shift| terms[shift].value() - ratio.value() * squares[shift].value());
    let error = scatter(residues) / found + doubt + known.error * ratio.value().abs();
    Some(Estimate { value: known.value * ratio, error })
}
