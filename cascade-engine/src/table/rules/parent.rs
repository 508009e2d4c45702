//! The particle that decays, and its pairs: how far each is from its threshold, in the widths of its daughters.

use std::sync::Arc;

use cascade_dsl::limits;
use cascade_dsl::model::ParticleId;
use smallvec::SmallVec;

use super::fade::{Case, OFF_POLE, ON_SHELL};
use crate::error::Error;
use crate::table::catalogue::{Diagram, FinalState, LineId, PARENT, State, VertexId};
use crate::table::number::{Amount, Number};
use crate::table::point::Point;

/// A particle's decays to more than two add less than this share of its mass to its width, or it would not be a particle
/// of perturbation theory. So they need not be computed to see that a pair is far from its threshold.
const BEYOND_PAIRS: f64 = 0.01;

/// With Γ/m above this, a particle and its antiparticle are always one channel, as W W is.
const BROAD: f64 = 5e-3;

/// What the rules are asked for.
#[derive(Clone, Copy)]
pub enum Purpose<'a, T> {
    /// A table. The function gives the total width of any particle.
    Table(&'a dyn Fn(ParticleId) -> T),
    /// One of those totals. It stops at three bodies, leaves out what is small, and uses no stated width.
    LineWidth,
}

pub struct Parent<'a, T> {
    pub point: &'a Point<T>,
    pub purpose: Purpose<'a, T>,
    pub id: ParticleId,
    /// Those that lead to anything, in the order of their vertices.
    pub pairs: Vec<Pair<T>>,
}

/// A vertex from the parent to two daughters.
pub struct Pair<T> {
    pub vertex: VertexId,
    pub daughters: [ParticleId; 2],
    pub gap: T,
    /// Zero if it is closed, or not supported.
    pub on_shell: Amount<T>,
    /// The widths of the daughters that may go off shell; zero for the others.
    pub widths: [T; 2],
    /// The weight with which it is far above its threshold.
    pub far_above: T,
    /// The weight with which it is not far below. For two unstable daughters: with which they are one channel.
    pub near: T,
    /// For two unstable daughters far below their threshold: about the share in which neither resonates.
    pub off_peak: T,
}

/// How a pair counts in one case.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    FarAbove,
    Near,
    FarBelow,
}

impl<T: Number> Pair<T> {
    pub fn is_open(&self) -> bool {
        self.gap.is_positive()
    }

    pub fn both_unstable(&self) -> bool {
        self.widths.iter().all(|width| width.is_positive())
    }

    pub fn summed_widths(&self) -> T {
        self.widths[0] + self.widths[1]
    }

    /// The weight with which it stands [`Standing::Near`].
    pub fn near_only(&self) -> T {
        self.near - self.far_above
    }

    /// Whether a diagram takes the wrong daughter to three particles. Only one can take all its decays off shell, or the
    /// resonance would count twice.
    pub fn covers_when_near(&self, diagram: &Diagram) -> bool {
        let goes_off_shell =
            |particle| (0..2).any(|side| self.daughters[side] == particle && self.widths[side].is_positive());
        let mut to_three = diagram.children(PARENT).filter(|line| diagram.products(*line).len() == 3);
        to_three.any(|line| self.both_unstable() || !goes_off_shell(diagram.particle(line)))
    }

    /// The weights of its two rules, for [`Standing::in_case`].
    pub fn weights(&self) -> [T; 2] {
        [self.near, self.far_above]
    }
}

impl Standing {
    /// For the pair at `place`, in a case that was made from the [`Pair::weights`] of the pairs at `places`.
    pub fn in_case(case: &Case, places: &[usize], place: usize) -> Standing {
        match case[2 * places.partition_point(|own| *own < place)..][..2] {
            [_, true] => Standing::FarAbove,
            [true, _] => Standing::Near,
            _ => Standing::FarBelow,
        }
    }
}

impl<'a, T: Number> Parent<'a, T> {
    pub fn new(point: &'a Point<T>, id: ParticleId, purpose: Purpose<'a, T>) -> Self {
        let mut parent = Parent { point, purpose, id, pairs: Vec::new() };
        let pairs = point.vertices().of(id).filter(|vertex| point.vertices()[*vertex].is_pair());
        let reached = pairs.filter(|vertex| parent.can_reach(&point.vertices()[*vertex].daughters));
        parent.pairs = reached.map(|vertex| parent.pair(vertex)).collect();
        parent
    }

    pub fn mass(&self) -> T {
        self.point.mass(self.id)
    }

    /// Whether these particles, or any of their products, are light enough.
    fn can_reach(&self, particles: &[ParticleId]) -> bool {
        let lightest = particles.iter().map(|particle| self.point.reach().lightest_products(*particle));
        lightest.sum::<f64>() < self.mass().value()
    }

    /// The place in `pairs` of the pair that a diagram starts with.
    pub fn first_pair(&self, diagram: &Diagram) -> Option<usize> {
        let vertex = diagram.vertex(PARENT)?;
        self.pairs.binary_search_by_key(&vertex, |pair| pair.vertex).ok()
    }

    /// The places of the pairs that a final state's diagrams start with, in order.
    pub fn pairs_of(&self, state: &FinalState) -> SmallVec<[usize; 8]> {
        let mut places: SmallVec<_> = state.diagrams.iter().filter_map(|diagram| self.first_pair(diagram)).collect();
        places.sort_unstable();
        places.dedup();
        places
    }

    pub fn final_state(&self, daughters: &State) -> Result<Arc<FinalState>, Error> {
        self.point.catalogue.final_state(self.id, daughters).ok_or_else(|| self.too_many_diagrams(daughters))
    }

    pub fn too_many_diagrams(&self, daughters: &State) -> Error {
        Error::TooManyDiagrams { channel: self.point.catalogue.text(self.id, daughters), limit: limits::DIAGRAMS }
    }

    /// The ways to start a diagram of up to `bodies` final particles, but for pairs that are wholly on shell.
    pub fn first_vertices(&self, bodies: usize) -> Vec<Diagram> {
        let mut starts = Vec::new();
        self.each_split(&Diagram::of(self.id), PARENT, bodies, &mut |start| {
            if self.first_pair(start).is_none_or(|place| self.pairs[place].far_above.value() < 1.0) {
                starts.push(start.clone());
            }
        });
        starts
    }

    /// Visits each way in which a final particle can go on, within `bodies` final particles and the parent's mass. It does
    /// not visit radiation.
    pub fn each_split(&self, diagram: &Diagram, line: LineId, bodies: usize, visit: &mut dyn FnMut(&Diagram)) {
        let vertices = self.point.vertices();
        let others: State = diagram.finals().filter(|own| *own != line).map(|own| diagram.particle(own)).collect();
        for vertex in self.point.reach().splits(diagram.particle(line), &others, bodies, self.mass().value()) {
            if !vertices[vertex].daughters.iter().any(|daughter| diagram.is_at_or_above(*daughter, line)) {
                visit(&diagram.split(line, vertex, vertices));
            }
        }
    }

    fn pair(&self, vertex: VertexId) -> Pair<T> {
        let daughters = [0, 1].map(|side| self.point.vertices()[vertex].daughters[side]);
        let gap = self.point.gap(self.id, &daughters);
        let on_shell = self.point.on_shell(vertex);
        let widths = if on_shell.is_ok() { self.daughter_widths(daughters, gap) } else { [T::zero(); 2] };
        let on_shell = on_shell.unwrap_or(Amount::zero());
        let mut pair = Pair {
            vertex,
            daughters,
            gap,
            on_shell,
            widths,
            far_above: T::zero(),
            near: T::one(),
            off_peak: T::zero(),
        };

        let bounded = |side: usize| widths[side].min(self.largest_width(daughters[side]));
        let unit = bounded(0) + bounded(1);
        if pair.is_open() {
            pair.far_above = ON_SHELL.at(gap, unit);
        } else if !self.is_broad_conjugate_pair(&pair) {
            pair.near = OFF_POLE.at(-gap, unit).complement();
        }
        pair
    }

    /// Two daughters that each decay to a pair have the totals of those decays, and go off shell together. Otherwise one
    /// goes off shell, with all its decays: the one that decays to a pair, or else the broader.
    fn daughter_widths(&self, daughters: [ParticleId; 2], gap: T) -> [T; 2] {
        let pair_totals = daughters.map(|daughter| self.point.pair_total(daughter));
        let total = |side: usize| {
            let reach = if gap.is_positive() { ON_SHELL.to } else { OFF_POLE.to };
            let may_be_near = gap.value().abs() < reach * self.largest_width(daughters[side]).value();
            if may_be_near { self.total_width(daughters[side]) } else { pair_totals[side] }
        };
        match pair_totals.map(T::is_positive) {
            [true, true] => pair_totals,
            [true, false] => [total(0), T::zero()],
            [false, true] => [T::zero(), total(1)],
            [false, false] => match [total(0), total(1)] {
                [first, second] if first.value() >= second.value() => [first, T::zero()],
                [_, second] => [T::zero(), second],
            },
        }
    }

    fn largest_width(&self, particle: ParticleId) -> T {
        self.point.pair_total(particle) + self.point.mass(particle).scale(BEYOND_PAIRS)
    }

    /// A particle's width with its decays to more than two, as far as the purpose calls for those.
    pub fn total_width(&self, particle: ParticleId) -> T {
        match self.purpose {
            Purpose::Table(total) => total(particle),
            Purpose::LineWidth => self.point.pair_total(particle),
        }
    }

    /// The width that the table computes for a line.
    pub fn computed_width(&self, particle: ParticleId) -> T {
        let as_daughter = |pair: &Pair<T>| {
            let side = pair.daughters.iter().position(|daughter| *daughter == particle)?;
            (!pair.both_unstable() && pair.near_only().is_positive()).then_some(pair.widths[side])
        };
        self.pairs.iter().filter_map(as_daughter).fold(self.point.pair_total(particle), Number::max)
    }

    fn is_broad_conjugate_pair(&self, pair: &Pair<T>) -> bool {
        let [first, second] = pair.daughters;
        matches!(self.purpose, Purpose::Table(_))
            && first == self.point.model().anti(second)
            && pair.both_unstable()
            && pair.widths[0].value() > BROAD * self.point.mass(first).value()
    }
}
