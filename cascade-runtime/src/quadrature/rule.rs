//! Gauss-Legendre rules, and their images under sinh maps.
//!
//! A sinh map crowds the nodes around a singularity. Its strength is rounded to one of a few dozen levels, so the mapped
//! rules are computed once and no node costs a transcendental function.

use std::f64::consts::{FRAC_PI_4, SQRT_2};
use std::sync::OnceLock;

use crate::kernel::VECTORS;
use crate::number::LANES;

/// The most nodes in one rule.
pub const MAX_NODES: usize = VECTORS * LANES;

type Row = [[f64; LANES]; VECTORS];

/// The Legendre polynomials P₀(x), P₁(x), …
pub fn legendre(x: f64) -> impl Iterator<Item = f64> {
    (1u32..).scan((0.0, 1.0), move |(lower, current), k| {
        let k = f64::from(k);
        (*lower, *current) = (*current, ((2.0 * k - 1.0) * x * *current - (k - 1.0) * *lower) / k);
        Some(*lower)
    })
}

/// A Gauss-Legendre rule on [−1, 1].
pub struct Gauss {
    /// The nodes, ascending.
    pub nodes: [f64; MAX_NODES],
    /// Their weights.
    pub weights: [f64; MAX_NODES],
    /// The normalised Legendre polynomials of degrees n − 1, n − 2, n − 3 and n − 4 at the nodes.
    pub probes: [Row; 4],
}

impl Gauss {
    /// The rule with `n` nodes.
    pub fn with(n: usize) -> &'static Gauss {
        static RULES: [OnceLock<Gauss>; MAX_NODES] = [const { OnceLock::new() }; MAX_NODES];
        RULES[n - 1].get_or_init(|| Gauss::solve(n))
    }

    fn solve(n: usize) -> Gauss {
        let mut rule = Gauss { nodes: [0.0; MAX_NODES], weights: [0.0; MAX_NODES], probes: Default::default() };
        let mut p = [0.0; MAX_NODES + 1];
        for i in 0..n {
            let mut x = -(std::f64::consts::PI * (i as f64 + 0.75) / (n as f64 + 0.5)).cos();
            let mut slope = 0.0;
            // Newton's method doubles the two or three digits of the first guess each time.
            for _ in 0..6 {
                p.iter_mut().zip(legendre(x)).take(n + 1).for_each(|(slot, value)| *slot = value);
                slope = n as f64 * (x * p[n] - p[n - 1]) / ((x - 1.0) * (x + 1.0));
                x -= p[n] / slope;
            }
            rule.nodes[i] = x;
            rule.weights[i] = 2.0 / ((1.0 - x) * (1.0 + x) * slope * slope);
            for (probe, degree) in rule.probes.iter_mut().zip((0..n).rev()) {
                probe[i / LANES][i % LANES] = p[degree] * (2.0 * degree as f64 + 1.0).sqrt();
            }
        }
        rule
    }
}

/// Half the length of a panel in the variable asinh((t − centre) / width), rounded.
#[derive(Clone, Copy, Debug)]
pub struct Stretch(u8);

impl Stretch {
    /// Levels are a quarter apart up to 8, where a peak must be matched closely, and one apart beyond, on its tails.
    const FINE: u8 = 32;
    const LEVELS: usize = 49;
    /// The largest stretch.
    pub const MAX: f64 = 24.0;

    /// The largest level that is at most `stretch`.
    #[inline]
    pub fn below(stretch: f64) -> Self {
        Stretch(if stretch < 8.0 { (4.0 * stretch) as u8 } else { stretch.min(Self::MAX) as u8 + (Self::FINE - 8) })
    }

    /// Rounding up keeps a peak inside a panel at its full distance from the axis; rounding down keeps a tail monotonic.
    #[inline]
    pub fn for_peak(stretch: f64, inside: bool) -> Self {
        Stretch::below(if inside && stretch > 0.0 { stretch + 0.15 } else { stretch })
    }

    /// The stretch.
    #[inline]
    pub fn get(self) -> f64 {
        if self.0 < Self::FINE { f64::from(self.0) / 4.0 } else { f64::from(self.0 - (Self::FINE - 8)) }
    }
}

/// A rule on [a, b], crowded around 0: node i is `a·lower + b·upper`, with weight `a·lower_weight + b·upper_weight`.
#[derive(Default)]
pub struct Mapped {
    pub lower: Row,
    pub upper: Row,
    pub lower_weight: Row,
    pub upper_weight: Row,
}

/// Nodes b tan θ at the midpoints of four equal angles: exact for a Lorentzian of half width b, and for its derivatives.
pub static NEEDLE: Mapped = {
    let (near, far, zeros) = (SQRT_2 - 1.0, SQRT_2 + 1.0, [[0.0; LANES]; VECTORS]);
    let mut rule = Mapped { lower: zeros, upper: zeros, lower_weight: zeros, upper_weight: zeros };
    let (inner, outer) = (FRAC_PI_4 * (1.0 + near * near), FRAC_PI_4 * (1.0 + far * far));
    (rule.upper[0], rule.upper_weight[0]) = ([-far, -near, near, far], [outer, inner, inner, outer]);
    rule
};

/// The share of one end in the point at the distance `x` from the other, for the stretch `h`; and its slope.
pub fn ramp(h: f64, x: f64) -> (f64, f64) {
    if h == 0.0 {
        return (0.5 * x, 0.5);
    }
    let norm = (2.0 * h).sinh();
    ((h * x).sinh() / norm, h * (h * x).cosh() / norm)
}

impl Mapped {
    /// The rule of `vectors` × [`LANES`] nodes.
    #[inline]
    pub fn with(vectors: usize, stretch: Stretch) -> &'static Mapped {
        static RULES: [[OnceLock<Mapped>; Stretch::LEVELS]; VECTORS] =
            [const { [const { OnceLock::new() }; Stretch::LEVELS] }; VECTORS];
        RULES[vectors - 1][stretch.0 as usize].get_or_init(|| Mapped::compute(vectors * LANES, stretch.get()))
    }

    fn compute(n: usize, h: f64) -> Mapped {
        let (gauss, mut rule) = (Gauss::with(n), Mapped::default());
        for i in 0..n {
            let (vector, lane) = (i / LANES, i % LANES);
            let (lower, upper) = (ramp(h, 1.0 - gauss.nodes[i]), ramp(h, 1.0 + gauss.nodes[i]));
            rule.lower[vector][lane] = lower.0;
            rule.upper[vector][lane] = upper.0;
            rule.lower_weight[vector][lane] = -lower.1 * gauss.weights[i];
            rule.upper_weight[vector][lane] = upper.1 * gauss.weights[i];
        }
        rule
    }
}

#[test]
fn rules_are_exact_for_polynomials() {
    for n in 1..=MAX_NODES {
        let rule = Gauss::with(n);
        let power = 2 * n as i32 - 2;
        let sum: f64 = (0..n).map(|i| rule.weights[i] * rule.nodes[i].powi(power)).sum();
        // The power multiplies the rounding of the nodes.
        assert!(
            (sum * f64::from(power + 1) / 2.0 - 1.0).abs() < 4.0 * f64::EPSILON * f64::from(power + 1),
            "{n} nodes"
        );
    }
}
