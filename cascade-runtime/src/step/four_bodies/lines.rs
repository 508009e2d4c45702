//! Where the lines of a step have their poles, beside the masses that the step can give them.

use crate::number::{Engine, Position, Scalar};
use crate::step::Interference;

/// The bits of all four daughters.
pub(super) const ALL: u8 = 0b1111;

/// A pole beyond a line's range, by up to this part of its length, still makes a peak.
const NEAR: f64 = 0.25;

impl<E: Engine> Interference<'_, E> {
    /// The lines of a live diagram.
    pub(super) fn lines_of(&self, live: usize) -> impl Iterator<Item = usize> + use<E> {
        self.diagram(&self.live[live]).propagators.into_iter().flatten()
    }

    /// The daughters that a line leads to.
    pub(super) fn bits(&self, line: usize) -> u8 {
        self.propagator(line).daughters
    }

    /// The parent's mass less the daughters'. It is the length of every line's range.
    pub(super) fn spare(&self) -> E::Scalar {
        self.top.since(self.threshold(ALL))
    }

    /// How far a line's pole lies above its threshold.
    pub(super) fn pole_above_threshold(&self, line: usize) -> f64 {
        Position::at(self.pole(line).0).above(self.threshold(self.bits(line)))
    }

    /// Whether a line's denominator has an imaginary part.
    pub(super) fn has_width(&self, line: usize) -> bool {
        let (mass, width) = self.pole(line);
        (mass * width).value() != 0.0
    }

    /// Whether a line needs a map in its own mass.
    pub(super) fn is_peak(&self, line: usize) -> bool {
        let place = self.pole_above_threshold(line) / self.spare().value();
        // The model has said nothing of where such a line peaks.
        let is_unknown = self.propagator(line).has_custom_denominator && !self.has_width(line) && place > 0.0;
        !is_unknown
            && place < 1.0 + NEAR
            && match self.bits(line).count_ones() {
                // A pair as heavy as the parent peaks where the other is soft, which every map allows for.
                2 => place > -NEAR && self.pole(line).0.value() < self.parent.value(),
                _ => place > 0.0,
            }
    }

    /// Whether a line has three daughters and no pole above their threshold. It is largest where those are collinear.
    pub(super) fn is_collinear(&self, line: usize) -> bool {
        self.bits(line).count_ones() == 3 && self.pole_above_threshold(line) <= 0.0
    }

    /// The mass over which a line's propagator changes where it is largest.
    pub(super) fn breadth(&self, line: usize) -> f64 {
        let above = self.pole_above_threshold(line);
        let outside = (-above).max(above - self.spare().value()).max(0.0);
        self.pole(line).1.value() + outside
    }
}
