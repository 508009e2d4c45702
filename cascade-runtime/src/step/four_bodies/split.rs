//! The width as a sum of parts, and the choice of the part that gets more points.

use super::family::Family;
use super::part::{Part, Workspace};
use super::tally::confidence;
use super::term::Term;
use crate::job::Estimate;
use crate::number::{Engine, Scalar};

/// The bound on what nothing is known of. It is finite, so that products with zero and sums stay numbers.
const UNKNOWN: f64 = 1e300;
/// Doubling a lattice about halves its error, which takes this part of error² / total off a total in quadrature.
const DOUBLING_GAIN: f64 = 0.375;
/// The work of a lattice grows like these powers of the accuracy, as measured for H to four leptons. Shares have ridges
/// if two pairs with a daughter in common both peak.
const SMOOTH_POWER: f64 = 0.7;
const RIDGED_POWER: f64 = 1.1;

/// What is known of a part, with all its copies.
#[derive(Clone, Copy)]
struct Standing<T> {
    value: T,
    error: f64,
    kind: ErrorKind,
}

#[derive(Clone, Copy, PartialEq)]
enum ErrorKind {
    /// From the shifts of a lattice. These add in quadrature.
    Scatter,
    /// From an inequality, before any point is taken.
    Bound,
    /// That of a lone diagram's square, which is a chain and needs no points.
    Final,
}

/// One way to split the squared amplitude.
pub(super) struct Split<T> {
    parts: Vec<Part<T>>,
    standings: Vec<Standing<T>>,
    /// For each family, the part that stands for its square or its share.
    own_parts: Vec<usize>,
    /// The work so far, counted in amplitudes.
    pub spent: f64,
    /// The work grows like this power of the accuracy.
    power: f64,
}

impl<T: Scalar> Split<T> {
    /// The families' squares, and their interference pair by pair.
    pub fn by_products<E: Engine<Scalar = T>>(work: &Workspace<'_, '_, E>) -> Self {
        let count = work.families.len();
        let crossed = (0..count).flat_map(|first| (first + 1..count).map(move |second| Term::Crossed(first, second)));
        Split::new(work, Term::Square, crossed, SMOOTH_POWER)
    }

    /// The families' shares of the whole.
    pub fn by_shares<E: Engine<Scalar = T>>(work: &Workspace<'_, '_, E>) -> Self {
        let pairs = || Family::peaked_pairs(work.step, work.families);
        let is_ridged = pairs().any(|pair| pairs().any(|other| (pair & other).is_power_of_two()));
        Split::new(work, Term::Share, [].into_iter(), if is_ridged { RIDGED_POWER } else { SMOOTH_POWER })
    }

    fn new<E: Engine<Scalar = T>>(
        work: &Workspace<'_, '_, E>,
        own_term: fn(usize) -> Term,
        crossed: impl Iterator<Item = Term>,
        power: f64,
    ) -> Self {
        let images = |term: Term| {
            let mut images: Vec<Term> = work.exchanges.iter().map(|exchange| term.image(exchange)).collect();
            images.sort_unstable();
            images.dedup();
            images
        };
        let own_terms = (0..work.families.len()).map(own_term);
        let mut parts = Vec::new();
        for term in own_terms.clone().chain(crossed) {
            let images = images(term);
            if images[0] == term {
                parts.push(Part::new(work, term, images.len(), parts.len()));
            }
        }
        let own_parts = own_terms.map(|term| parts.partition_point(|part| part.term < images(term)[0])).collect();
        let mut split = Split { parts, standings: Vec::new(), own_parts, spent: 0.0, power };
        split.take_stock(work);
        split
    }

    /// Finds the standings. The squares come first among the parts, so a bound on their interference can use them.
    fn take_stock<E: Engine<Scalar = T>>(&mut self, work: &Workspace<'_, '_, E>) {
        self.standings.clear();
        for part in &self.parts {
            let (one, kind) = match (part.measured, part.term) {
                (Some(measured), _) => (measured, ErrorKind::Scatter),
                (None, Term::Crossed(first, second)) => {
                    (Estimate { value: T::constant(0.0), error: self.cauchy_schwarz(first, second) }, ErrorKind::Bound)
                }
                (None, Term::Square(own)) => before_any_point(work, own, 1),
                (None, Term::Share(own)) => before_any_point(work, own, work.families.len()),
            };
            self.standings.push(Standing { value: one.value.scale(part.copies), error: one.error * part.copies, kind });
        }
    }

    /// The most that two families can interfere.
    fn cauchy_schwarz(&self, first: usize, second: usize) -> f64 {
        let norm = |family: usize| {
            let part = self.own_parts[family];
            let Standing { value, error, .. } = self.standings[part];
            ((value.value().abs() + error) / self.parts[part].copies).sqrt()
        };
        2.0 * norm(first) * norm(second)
    }

    fn errors(&self, wanted: impl Fn(ErrorKind) -> bool + Clone) -> impl Iterator<Item = f64> + Clone {
        self.standings.iter().filter(move |standing| wanted(standing.kind)).map(|standing| standing.error)
    }

    /// The error from all lattices.
    fn scatter(&self) -> f64 {
        let errors = self.errors(|kind| kind == ErrorKind::Scatter);
        let total = errors.clone().fold(0.0, f64::hypot);
        // Several scatters tell their sum better than one tells itself. This is Welch's count of how many weigh in.
        let pooled = 1.0 / errors.map(|error| (error / total).powi(4)).sum::<f64>();
        total * confidence(pooled.max(1.0)) / confidence(1.0)
    }

    pub fn estimate(&self) -> Estimate<T> {
        let value = self.standings.iter().fold(T::constant(0.0), |sum, standing| sum + standing.value);
        Estimate { value, error: self.scatter() + self.errors(|kind| kind != ErrorKind::Scatter).sum::<f64>() }
    }

    /// A guess at the work that is still needed: first lattices where bounds are too loose, then finer ones.
    pub fn forecast(&self, tolerance: f64) -> f64 {
        let allowed = tolerance * self.estimate().value.value().abs();
        let is_pending = |standing: &Standing<T>| standing.kind == ErrorKind::Bound && standing.error > allowed;
        let pending = self.parts.iter().zip(&self.standings).filter(|(_, standing)| is_pending(standing));
        let first_lattices: f64 = pending.filter_map(|(part, _)| part.next_cost()).sum();
        first_lattices + self.spent * ((self.scatter() / allowed).powf(self.power) - 1.0).max(0.0)
    }

    /// Refines the part that gains most for its cost. Returns whether there was one.
    pub fn advance<E: Engine<Scalar = T>>(&mut self, work: &mut Workspace<'_, '_, E>) -> bool {
        let scatter = self.scatter();
        self.refine_best(work, |_, standing| match standing.kind {
            ErrorKind::Scatter => DOUBLING_GAIN * standing.error * (standing.error / scatter),
            ErrorKind::Bound => standing.error,
            ErrorKind::Final => 0.0,
        })
    }

    fn refine_best<E: Engine<Scalar = T>>(
        &mut self,
        work: &mut Workspace<'_, '_, E>,
        gain: impl Fn(&Part<T>, &Standing<T>) -> f64,
    ) -> bool {
        let rates = self.parts.iter_mut().zip(&self.standings).filter_map(|(part, standing)| {
            let gain = Some(gain(part, standing)).filter(|gain| *gain > 0.0)?;
            Some((gain / part.next_cost()?, part))
        });
        let Some((_, best)) = rates.max_by(|a, b| a.0.total_cmp(&b.0)) else { return false };
        self.spent += best.refine(work);
        self.take_stock(work);
        true
    }

    /// Gives a first lattice to each part that has only a bound.
    pub fn sample_all<E: Engine<Scalar = T>>(&mut self, work: &mut Workspace<'_, '_, E>) {
        for (part, standing) in self.parts.iter_mut().zip(&self.standings) {
            if standing.kind == ErrorKind::Bound {
                self.spent += part.refine(work);
            }
        }
        self.take_stock(work);
    }

    /// Refines the part that gains most for one derivative. Returns whether there was one.
    pub fn advance_slope<E: Engine<Scalar = T>>(&mut self, work: &mut Workspace<'_, '_, E>, slope: usize) -> bool {
        let total = self.slope_error(slope);
        self.refine_best(work, |part, _| (part.copies * part.slope_errors[slope] / total).powi(2))
    }

    pub fn slope_error(&self, slope: usize) -> f64 {
        self.parts.iter().map(|part| part.copies * part.slope_errors[slope]).fold(0.0, f64::hypot)
    }

    /// The sum of the sizes of the parts' derivatives. Unlike the derivative of the sum, it does not pass through zero.
    pub fn slope_size(&self, slope: usize) -> f64 {
        self.standings.iter().map(|standing| standing.value.derivatives()[slope].abs()).sum()
    }
}

/// A family's term from its diagrams' squares alone. It is at most `factor` times the square of their sum.
fn before_any_point<E: Engine>(
    work: &Workspace<'_, '_, E>,
    own: usize,
    factor: usize,
) -> (Estimate<E::Scalar>, ErrorKind) {
    let family = &work.families[own];
    match family.squares(work.step).zip(family.largest_square(work.step)) {
        Some((square, _)) if family.members.len() == 1 && factor == 1 => (square, ErrorKind::Final),
        Some((squares, largest)) => (Estimate { error: factor as f64 * largest, ..squares }, ErrorKind::Bound),
        None => (Estimate { value: E::Scalar::constant(0.0), error: UNKNOWN }, ErrorKind::Bound),
    }
}
