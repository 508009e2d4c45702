//! The choice of coordinates: two masses, two cosines and an azimuth.
//!
//! A lattice converges fast where each peak depends on one coordinate alone. The two lines of a diagram can be the
//! masses. A line of another diagram is then linear in one of the cosines, if the right daughter sets that angle's axis.

use super::family::Family;
use super::lines::ALL;
use super::symmetry::orders;
use super::term::Term;
use crate::number::{Engine, Scalar};
use crate::step::Interference;

/// A way to build four momenta from two-body decays.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    /// The daughters: a pair, then the others.
    pub order: [usize; 4],
    /// Whether the third joins the pair. Otherwise the others are a pair too.
    pub cascades: bool,
    /// The place in the order of the daughter that is the axis of the pair's decay. Without one, both others are.
    pub axis: Option<usize>,
}

/// The last coordinate that a line's mass depends on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Coordinate {
    /// The pair's mass; or the other pair's, or the triple's.
    Mass(usize),
    /// That of the pair's decay or of the other one, and the end of its range at which the line is lightest.
    Cosine(usize, usize),
    Azimuth,
}

/// How well a frame suits a term. Earlier fields count first.
#[derive(PartialEq, PartialOrd)]
struct Merit {
    /// The sharpness of the peaks that are not left to the azimuth.
    mapped: f64,
    /// That of the peaks in the masses, whose ranges do not move across the poles.
    in_masses: f64,
    collinear_lines: usize,
    /// The lines of the largest diagram that are masses.
    natural: usize,
}

impl Frame {
    /// The best one for a term.
    pub fn of<E: Engine>(step: &Interference<'_, E>, term: Term, families: &[Family]) -> Frame {
        let peaked: Vec<&Family> = term.peaked().map(|own| &families[own]).collect();
        let most_peaks = peaked.iter().map(|family| family.peaks.len()).max().unwrap_or(0);
        let mut best: Option<(Merit, Frame)> = None;
        for frame in Frame::all() {
            let is_mass = |line: &usize| matches!(frame.coordinate(step.bits(*line)), Coordinate::Mass(_));
            let is_held = |family: &&&Family| family.peaks.len() == most_peaks && family.peaks.iter().all(is_mass);
            let Some(held) = peaked.iter().find(is_held) else { continue };
            let mut peaks = peaked.iter().flat_map(|family| &family.peaks);
            if frame.cascades && !peaks.any(|line| step.bits(*line) == frame.masses()[1]) {
                continue;
            }
            let merit = frame.merit(step, &peaked, held.head(step));
            if best.as_ref().is_none_or(|(known, _)| merit > *known) {
                best = Some((merit, frame));
            }
        }
        best.expect("the lines of a diagram are the masses of some frame").1
    }

    /// The plainest come first.
    fn all() -> impl Iterator<Item = Frame> {
        let with_order = |order| {
            let with_axis = move |axis| [false, true].map(|cascades| Frame { order, cascades, axis });
            [None, Some(2), Some(3)].into_iter().flat_map(with_axis)
        };
        let frames = orders().filter(|order| order[0] < order[1]).flat_map(with_order);
        frames.filter(|frame| frame.cascades || frame.order[2] < frame.order[3])
    }

    /// The daughters of the two masses.
    #[inline(always)]
    pub fn masses(&self) -> [u8; 2] {
        let pair = 1 << self.order[0] | 1 << self.order[1];
        [pair, ALL ^ if self.cascades { 1 << self.order[3] } else { pair }]
    }

    /// A set of daughters, as bits for their places in the order.
    #[inline(always)]
    pub fn places(&self, bits: u8) -> u8 {
        (0..4).map(|place| (bits >> self.order[place] & 1) << place).sum()
    }

    /// Whether these daughters hold just one of the pair, so that their mass depends on its decay.
    #[inline(always)]
    pub fn splits_pair(&self, bits: u8) -> bool {
        (bits & self.masses()[0]).is_power_of_two()
    }

    /// For a line with one daughter of the pair: which that is, and the [`Frame::axis`] that the others make.
    #[inline(always)]
    pub fn end_and_axis(places: u8) -> (usize, Option<usize>) {
        let others = places & 0b1100;
        (places.trailing_zeros() as usize, others.is_power_of_two().then_some(others.trailing_zeros() as usize))
    }

    /// That of the line which leads to these daughters.
    pub fn coordinate(&self, bits: u8) -> Coordinate {
        let [first, second, third, fourth] = self.order.map(|daughter| 1u8 << daughter);
        let pair = first | second;
        let axis = self.axis.map_or(third | fourth, |place| 1 << self.order[place]);
        let candidates = [
            (pair, Coordinate::Mass(0)),
            (self.masses()[1], Coordinate::Mass(1)),
            (first | axis, Coordinate::Cosine(0, 0)),
            (second | axis, Coordinate::Cosine(0, 1)),
            (pair | fourth, Coordinate::Cosine(1, 0)),
            (if self.cascades { third | fourth } else { pair | third }, Coordinate::Cosine(1, 1)),
        ];
        candidates.into_iter().find(|(own, _)| *own == bits).map_or(Coordinate::Azimuth, |(_, coordinate)| coordinate)
    }

    fn merit<E: Engine>(&self, step: &Interference<'_, E>, peaked: &[&Family], head: usize) -> Merit {
        let coordinate = |line: &usize| self.coordinate(step.bits(*line));
        let is_mass = |line: &usize| matches!(coordinate(line), Coordinate::Mass(_));
        let cosine = |line: &usize| match coordinate(line) {
            Coordinate::Cosine(which, _) => Some(which),
            _ => None,
        };
        let peaks = peaked.iter().flat_map(|family| &family.peaks).copied();
        // Whole numbers add up alike in any order, so that equal frames tie. Each peak counts at least once.
        let sharpness = |line: usize| {
            let octaves = (step.parent.value() / step.breadth(line)).log2();
            octaves.clamp(1.0, f64::MANTISSA_DIGITS.into()).round()
        };
        let is_free = |which: &usize| peaks.clone().all(|line| cosine(&line) != Some(*which));
        let collinear = peaked.iter().flat_map(|family| family.collinear_lines(step));
        Merit {
            mapped: peaks.clone().filter(|line| coordinate(line) != Coordinate::Azimuth).map(sharpness).sum(),
            in_masses: peaks.clone().filter(is_mass).map(sharpness).sum(),
            collinear_lines: collinear.filter_map(|line| cosine(&line)).filter(is_free).count(),
            natural: step.lines_of(head).filter(is_mass).count(),
        }
    }
}
