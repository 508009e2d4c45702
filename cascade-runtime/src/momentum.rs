//! Four-momenta of single events, and the frames between which they are carried.

use crate::number::Position;

/// E, p_x, p_y, p_z.
pub(crate) type Momentum = [f64; 4];

pub(crate) fn dot(a: Momentum, b: Momentum) -> f64 {
    a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3]
}

pub(crate) fn sum(momenta: impl Iterator<Item = Momentum>) -> Momentum {
    momenta.fold([0.0; 4], |sum, own| std::array::from_fn(|mu| sum[mu] + own[mu]))
}

/// (2 p / M)² for a parent and two daughters with these masses. It is 0 where the decay is closed.
pub(crate) fn squared_speed([parent, first, second]: [Position<f64>; 3]) -> f64 {
    let gap = parent.above(first.plus(second)).max(0.0);
    let (a, b) = (gap + 2.0 * first.get(), gap + 2.0 * second.get());
    gap * (a + b - gap) * a * b / parent.get().powi(4)
}

/// The daughters of a parent at rest, the first of them along the unit vector `direction`.
pub(crate) fn two_body(masses: [Position<f64>; 3], direction: [f64; 3]) -> [Momentum; 2] {
    let size = 0.5 * masses[0].get() * squared_speed(masses).sqrt();
    let flying = |mass: f64, size: f64| {
        let [x, y, z] = direction.map(|own| own * size);
        [(size * size + mass * mass).sqrt(), x, y, z]
    };
    [flying(masses[1].get(), size), flying(masses[2].get(), -size)]
}

/// A rest frame: its time axis and its three space axes, as an outer frame sees them.
#[derive(Clone, Copy)]
pub(crate) struct Frame([Momentum; 4]);

impl Frame {
    pub const OUTER: Frame =
        Frame([[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]]);

    /// A momentum of this frame, in the outer one.
    pub fn outside(&self, own: Momentum) -> Momentum {
        let [t, x, y, z] = &self.0;
        std::array::from_fn(|mu| own[0] * t[mu] + own[1] * x[mu] + own[2] * y[mu] + own[3] * z[mu])
    }

    /// That of a particle which has this momentum here, reached by a boost.
    pub fn boosted(&self, momentum: Momentum, mass: f64) -> Frame {
        let time = self.outside(momentum.map(|own| own / mass));
        let axis = |place: usize| {
            let slope = momentum[place] / (momentum[0] + mass);
            std::array::from_fn(|mu| self.0[place][mu] + slope * (self.0[0][mu] + time[mu]))
        };
        Frame([time, axis(1), axis(2), axis(3)])
    }

    /// The one at rest here that has these `axes`.
    pub fn turned(&self, axes: [[f64; 3]; 3]) -> Frame {
        let [x, y, z] = axes.map(|[x, y, z]| self.outside([0.0, x, y, z]));
        Frame([self.0[0], x, y, z])
    }
}
