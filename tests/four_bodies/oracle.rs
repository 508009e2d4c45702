//! The width of a scalar to four scalars, by a plain product of Gauss rules over the masses and angles of two pairs. It has
//! no maps for peaks, so it needs broad lines.

use std::f64::consts::PI;

use gauss_quad::GaussLegendre;

#[derive(Clone, Copy, Debug)]
pub struct Line {
    /// A bit for each daughter that it leads to.
    pub daughters: u8,
    pub mass: f64,
    pub width: f64,
}

/// Its amplitude is the coupling over both denominators.
pub struct Diagram {
    pub coupling: f64,
    pub lines: [Line; 2],
}

type Momentum = [f64; 4];

/// The size of the daughters' momenta in a two-body decay.
fn momentum(parent: f64, a: f64, b: f64) -> f64 {
    ((parent.powi(2) - (a + b).powi(2)) * (parent.powi(2) - (a - b).powi(2))).max(0.0).sqrt() / (2.0 * parent)
}

/// The daughters of a pair of this `mass` that has the momentum `along` the z axis.
fn split(mass: f64, along: f64, [a, b]: [f64; 2], cos: f64) -> [Momentum; 2] {
    let size = momentum(mass, a, b);
    let gamma = along.hypot(mass) / mass;
    [(a, size), (b, -size)].map(|(own, size)| {
        let energy = size.hypot(own);
        let across = size * (1.0 - cos * cos).sqrt();
        [gamma * energy + along / mass * size * cos, across, 0.0, gamma * size * cos + along / mass * energy]
    })
}

fn squared_amplitude(momenta: [Momentum; 4], diagrams: &[Diagram]) -> f64 {
    let denominator = |line: Line| {
        let component =
            |mu: usize| (0..4).filter(|k| line.daughters >> k & 1 == 1).map(|k| momenta[k][mu]).sum::<f64>();
        let [energy, x, y, z] = [0, 1, 2, 3].map(component);
        (energy * energy - x * x - y * y - z * z - line.mass * line.mass, line.mass * line.width)
    };
    let mut sum = (0.0, 0.0);
    for diagram in diagrams {
        let [first, second] = diagram.lines.map(denominator);
        let product = (first.0 * second.0 - first.1 * second.1, first.0 * second.1 + first.1 * second.0);
        let scale = diagram.coupling / (product.0 * product.0 + product.1 * product.1);
        sum = (sum.0 + scale * product.0, sum.1 - scale * product.1);
    }
    sum.0 * sum.0 + sum.1 * sum.1
}

/// The mean over both cosines and the azimuth.
fn angular_mean(pairs: [f64; 2], along: f64, masses: [f64; 4], diagrams: &[Diagram], rule: &[(f64, f64)]) -> f64 {
    let turns: Vec<_> = (0..rule.len()).map(|turn| (PI * (turn as f64 + 0.5) / rule.len() as f64).sin_cos()).collect();
    let mut sum = 0.0;
    for &(first_cos, first_weight) in rule {
        let first = split(pairs[0], along, [masses[0], masses[1]], first_cos);
        for &(second_cos, second_weight) in rule {
            let [c, d] = split(pairs[1], -along, [masses[2], masses[3]], second_cos);
            for (sin, cos) in &turns {
                let [a, b] = first.map(|[energy, x, _, z]| [energy, x * cos, x * sin, z]);
                sum += first_weight * second_weight * squared_amplitude([a, b, c, d], diagrams);
            }
        }
    }
    sum / (4 * turns.len()) as f64
}

/// With `nodes` in each of the five dimensions.
pub fn width(parent: f64, masses: [f64; 4], diagrams: &[Diagram], nodes: usize) -> f64 {
    let rule = GaussLegendre::new(nodes.try_into().unwrap());
    let rule = rule.as_node_weight_pairs();
    // A sine removes the square roots at both ends.
    let over = |low: f64, high: f64| {
        rule.iter().map(move |(x, weight)| {
            let (sin, cos) = (0.5 * PI * x).sin_cos();
            (low + 0.5 * (high - low) * (1.0 + sin), 0.25 * PI * (high - low) * cos * weight)
        })
    };
    let phase_space = |parent: f64, a: f64, b: f64| momentum(parent, a, b) / (4.0 * PI * parent);
    let [a, b, c, d] = masses;
    let mut sum = 0.0;
    for (first, first_weight) in over(a + b, parent - c - d) {
        for (second, second_weight) in over(c + d, parent - first) {
            let space = phase_space(parent, first, second) * phase_space(first, a, b) * phase_space(second, c, d);
            let mean = angular_mean([first, second], momentum(parent, first, second), masses, diagrams, rule);
            sum += first_weight * second_weight * first * second / (PI * PI) * space * mean;
        }
    }
    sum / (2.0 * parent)
}
