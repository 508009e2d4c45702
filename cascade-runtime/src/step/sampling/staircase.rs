//! A probability density that is constant between edges.

/// The edges of a grid on the unit interval. They crowd at its ends, where a table has put the tails of its peak.
const GRID: [f64; GRID_CELLS + 1] =
    [0.0, 0.005, 0.015, 0.04, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.96, 0.985, 0.995, 1.0];
pub(super) const GRID_CELLS: usize = 14;
/// When a grid adapts, it keeps this share of its old probabilities against noise, and spreads this share evenly.
const KEPT_SHARE: f64 = 0.4;
const EVEN_SHARE: f64 = 0.1;

pub(super) struct Staircase {
    edges: Vec<f64>,
    /// The probability below each edge.
    below: Vec<f64>,
}

impl Staircase {
    /// With a probability for each cell.
    pub fn new(edges: Vec<f64>, probabilities: impl Iterator<Item = f64>) -> Staircase {
        let sums = probabilities.scan(0.0, |sum, own| {
            *sum += own;
            Some(*sum)
        });
        Staircase { below: [0.0].into_iter().chain(sums).collect(), edges }
    }

    /// The even density on the unit interval.
    pub fn grid() -> Staircase {
        Staircase { edges: GRID.into(), below: GRID.into() }
    }

    /// Lepage's rule for a grid, given each cell's part in the sum of the squared weights.
    pub fn adapt(&mut self, variances: &[f64; GRID_CELLS]) {
        let old = |cell: usize| self.below[cell + 1] - self.below[cell];
        let best = |cell: usize| (old(cell) * variances[cell]).sqrt();
        let total: f64 = (0..GRID_CELLS).map(best).sum();
        let mixed = |cell: usize| {
            let even = GRID[cell + 1] - GRID[cell];
            KEPT_SHARE * old(cell) + EVEN_SHARE * even + (1.0 - KEPT_SHARE - EVEN_SHARE) * best(cell) / total
        };
        if total > 0.0 && total.is_finite() {
            *self = Staircase::new(GRID.into(), (0..GRID_CELLS).map(mixed));
        }
    }

    pub fn cell(&self, place: f64) -> usize {
        search(&self.edges, place)
    }

    pub fn density(&self, cell: usize) -> f64 {
        (self.below[cell + 1] - self.below[cell]) / (self.edges[cell + 1] - self.edges[cell])
    }

    /// The probability below a place, and the density there.
    pub fn at(&self, place: f64) -> (f64, f64) {
        let cell = self.cell(place);
        let density = self.density(cell);
        (self.below[cell] + density * (place - self.edges[cell]), density)
    }

    /// The place with this probability below it.
    pub fn quantile(&self, below: f64) -> f64 {
        let cell = search(&self.below, below);
        self.edges[cell] + (below - self.below[cell]) / self.density(cell)
    }
}

/// The cell that holds a value, or the nearest.
fn search(ascending: &[f64], value: f64) -> usize {
    ascending[1..ascending.len() - 1].partition_point(|own| *own <= value)
}
