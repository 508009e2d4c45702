//! The widths in the propagators of a final state.
//!
//! Near its pole a line must have the width that its decays add up to, or a pair would not tend to its on-shell value.
//! Far from its pole it has the width that the model states, as in any process.

use cascade_dsl::model::ParticleId;
use smallvec::SmallVec;

use super::fade::OFF_POLE;
use super::parent::{Parent, Purpose};
use crate::table::catalogue::{Diagram, LineId};
use crate::table::number::Number;

/// Distances from a pole count a line as no broader than this share of its mass, about that of the Z. Otherwise every
/// mass would be near the pole of a very broad line.
const BROADEST: f64 = 0.03;

struct Line<T> {
    /// The particle or its antiparticle, whichever comes first.
    particle: ParticleId,
    computed: T,
    /// The weight with which it is near its pole.
    nearness: T,
}

pub type Widths<T> = SmallVec<[T; 12]>;

pub struct LineWidths<'a, T> {
    parent: &'a Parent<'a, T>,
    lines: SmallVec<[Line<T>; 12]>,
    /// The weight with which any line of a diagram that counts is near its pole. All lines then have computed widths, so
    /// that no stale one reaches an open pair.
    nearness: T,
    /// The particles of those diagrams whose stated or computed widths shape the result.
    pub felt: SmallVec<[ParticleId; 4]>,
}

impl<'a, T: Number> LineWidths<'a, T> {
    pub fn new(parent: &'a Parent<'a, T>, diagrams: &[Diagram], counts: impl Fn(usize) -> bool) -> Self {
        let nearness = T::constant(f64::from(matches!(parent.purpose, Purpose::LineWidth)));
        let mut widths = LineWidths { parent, lines: SmallVec::new(), nearness, felt: SmallVec::new() };
        for (index, diagram) in diagrams.iter().enumerate() {
            diagram.internal().for_each(|line| widths.add(diagram, line, counts(index)));
        }
        widths
    }

    fn add(&mut self, diagram: &Diagram, line: LineId, counts: bool) {
        let point = self.parent.point;
        let own = diagram.particle(line);
        let particle = own.min(point.model().anti(own));
        let distance = self.distance_from_pole(diagram, line);
        let mut computed = self.parent.computed_width(own);
        if distance.value() < 0.0 && !computed.is_positive() {
            computed = self.parent.total_width(own);
        }
        let broadest = point.mass(own).scale(BROADEST);
        let nearness = OFF_POLE.at(distance, computed.min(broadest)).complement();
        if counts {
            self.nearness = self.nearness.max(nearness);
            let larger = point.stated_width(own).map_or(computed, |stated| stated.max(computed));
            self.felt.extend((distance.value() < OFF_POLE.to * larger.min(broadest).value()).then_some(own));
        }
        match self.lines.iter_mut().find(|known| known.particle == particle) {
            Some(known) => {
                known.computed = known.computed.max(computed);
                known.nearness = known.nearness.max(nearness);
            }
            None => self.lines.push(Line { particle, computed, nearness }),
        }
    }

    /// How far a line's pole lies outside the masses that it takes; negative if it lies inside.
    fn distance_from_pole(&self, diagram: &Diagram, line: LineId) -> T {
        let point = self.parent.point;
        let below_threshold = -point.gap(diagram.particle(line), &diagram.products(line));
        let beyond_reach = -point.gap(self.parent.id, &diagram.state_before(line));
        below_threshold.max(beyond_reach)
    }

    pub fn of(&self, particle: ParticleId) -> T {
        let particle = particle.min(self.parent.point.model().anti(particle));
        self.lines.iter().find(|line| line.particle == particle).map_or(T::zero(), |line| self.width(line))
    }

    /// In an order that depends only on the diagrams.
    pub fn all(&self) -> Widths<T> {
        self.lines.iter().map(|line| self.width(line)).collect()
    }

    fn width(&self, line: &Line<T>) -> T {
        let stated = self.parent.point.stated_width(line.particle).unwrap_or(line.computed);
        let weight = line.nearness.max(self.nearness);
        stated * weight.complement() + line.computed * weight
    }
}
