//! A density for the mass of a line inside a step: constant in cells that crowd at its poles and at its threshold.

use super::staircase::Staircase;
use crate::number::Position;

/// The ratio between the distances of neighbouring edges. Across such a cell a tail changes by half.
const GROWTH: f64 = 1.25;
/// The first edges lie this many half widths from a pole.
const FINEST_AT_POLE: f64 = 0.25;
/// The first edge lies this share of the threshold above it, and at least this share of the range.
const FINEST_AT_THRESHOLD: [f64; 2] = [0.1, 1e-5];
/// The range is also cut into this many equal cells.
const EQUAL_CELLS: usize = 24;
/// The shares of s / |D|², 1 / |D|², 1 / |D| and a constant, as densities in s. Most numerators grow like the first.
const SHAPES: [f64; 4] = [0.75, 0.1, 0.05, 0.1];

/// A mass and a half width.
pub(super) type Pole = (Position<f64>, f64);

pub(super) struct Table {
    /// The edges are offsets from this, so that a narrow peak keeps its digits.
    anchor: Position<f64>,
    density: Staircase,
}

impl Table {
    pub fn new([from, to]: [Position<f64>; 2], poles: &[Pole]) -> Table {
        let is_inside = |pole: &&Pole| pole.0.above(from) > 0.0 && to.above(pole.0) > 0.0;
        let anchor = poles.iter().filter(is_inside).min_by(|a, b| a.1.total_cmp(&b.1)).map_or(from, |pole| pole.0);
        let edges = edges([from, to], poles, anchor);
        let cell = |ends: &[f64]| {
            let mass = anchor.shifted(0.5 * (ends[0] + ends[1]));
            shapes(mass, poles).map(|shape| shape * mass.get() * (ends[1] - ends[0]))
        };
        let cells: Vec<[f64; 4]> = edges.windows(2).map(cell).collect();
        let norms: [f64; 4] = std::array::from_fn(|k| SHAPES[k] / cells.iter().map(|own| own[k]).sum::<f64>());
        let probability = |own: &[f64; 4]| own.iter().zip(norms).map(|(share, norm)| share * norm).sum();
        Table { anchor, density: Staircase::new(edges, cells.iter().map(probability)) }
    }

    /// The probability below a mass, and the density there.
    pub fn at(&self, mass: Position<f64>) -> (f64, f64) {
        self.density.at(mass.above(self.anchor))
    }

    /// The mass with this probability below it.
    pub fn quantile(&self, below: f64) -> Position<f64> {
        self.anchor.shifted(self.density.quantile(below))
    }
}

fn edges([from, to]: [Position<f64>; 2], poles: &[Pole], anchor: Position<f64>) -> Vec<f64> {
    let (lowest, highest, length) = (from.above(anchor), to.above(anchor), to.above(from));
    let distances = |first: f64| {
        std::iter::successors(Some(first), |own| Some(own * GROWTH)).take_while(move |own| *own > 0.0 && *own < length)
    };
    let mut edges: Vec<f64> = (1..EQUAL_CELLS).map(|cell| lowest + length * cell as f64 / EQUAL_CELLS as f64).collect();
    let finest = (FINEST_AT_THRESHOLD[0] * from.get()).max(FINEST_AT_THRESHOLD[1] * length);
    edges.extend(distances(finest).map(|distance| lowest + distance));
    for (pole, half_width) in poles {
        let centre = pole.above(anchor);
        let reach = half_width.max(lowest - centre).max(centre - highest);
        edges.extend(distances(FINEST_AT_POLE * reach).flat_map(|distance| [centre - distance, centre + distance]));
    }
    edges.retain(|edge| lowest < *edge && *edge < highest);
    edges.extend([lowest, highest]);
    edges.sort_by(f64::total_cmp);
    // A cell as thin as the rounding of the sums would have no density.
    edges.dedup_by(|next, last| *next - *last <= 1e-6 * next.abs().min(length) && *next != highest);
    edges
}

/// The four [`SHAPES`], without their norms.
fn shapes(mass: Position<f64>, poles: &[Pole]) -> [f64; 4] {
    let peak = |(pole, half_width): &Pole| {
        let (virtuality, damping) = (mass.above(*pole) * (mass.get() + pole.get()), 2.0 * half_width * pole.get());
        (virtuality * virtuality + damping * damping).recip()
    };
    let peaks = poles.iter().map(peak).reduce(|sum, own| sum + own).unwrap_or(1.0);
    [mass.get().powi(2) * peaks, peaks, peaks.sqrt(), 1.0]
}
