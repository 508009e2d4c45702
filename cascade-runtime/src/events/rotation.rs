//! Rotations, of axes and of the [spin states](crate::spins) of a multiplet.

use std::f64::consts::FRAC_1_SQRT_2;

use num_complex::Complex64;

use crate::momentum::Momentum;
use crate::random::Random;

/// A unit quaternion.
#[derive(Clone, Copy)]
pub(super) struct Rotation([f64; 4]);

impl Rotation {
    /// Evenly over all rotations, by Marsaglia's method.
    pub fn random(random: &mut Random) -> Rotation {
        let (([w, x], first), ([y, z], second)) = (random.in_disc(), random.in_disc());
        let scale = ((1.0 - first) / second).sqrt();
        Rotation([w, x, y * scale, z * scale])
    }

    /// The shortest one that turns z into the direction of a momentum.
    pub fn towards([_, x, y, z]: Momentum) -> Rotation {
        let sum = (x * x + y * y + z * z).sqrt() + z;
        let norm = (sum * sum + x * x + y * y).sqrt();
        Rotation([sum / norm, -y / norm, x / norm, 0.0])
    }

    pub fn inverse(self) -> Rotation {
        let [w, x, y, z] = self.0;
        Rotation([w, -x, -y, -z])
    }

    /// What becomes of x, y and z.
    pub fn axes(self) -> [[f64; 3]; 3] {
        let [w, x, y, z] = self.0;
        [
            [1.0 - 2.0 * (y * y + z * z), 2.0 * (x * y + w * z), 2.0 * (x * z - w * y)],
            [2.0 * (x * y - w * z), 1.0 - 2.0 * (x * x + z * z), 2.0 * (y * z + w * x)],
            [2.0 * (x * z + w * y), 2.0 * (y * z - w * x), 1.0 - 2.0 * (x * x + y * y)],
        ]
    }

    /// Turns the state of one multiplet.
    pub fn turn(self, state: &mut [Complex64]) {
        match *state {
            [up, down] => state.copy_from_slice(&self.spinor([up, down])),
            [x, y, z] => state.copy_from_slice(&self.vector([x, y, z])),
            [a, b, c, d] => state.copy_from_slice(&self.quartet([a, b, c, d])),
            [a, b, c, d, e] => state.copy_from_slice(&self.quintet([a, b, c, d, e])),
            _ => {}
        }
    }

    fn spinor(self, [up, down]: [Complex64; 2]) -> [Complex64; 2] {
        let [w, x, y, z] = self.0;
        let (stays, flips) = (Complex64::new(w, -z), Complex64::new(y, -x));
        [stays * up - flips.conj() * down, flips * up + stays.conj() * down]
    }

    fn vector(self, own: [Complex64; 3]) -> [Complex64; 3] {
        let [x, y, z] = self.axes();
        std::array::from_fn(|axis| own[0] * x[axis] + own[1] * y[axis] + own[2] * z[axis])
    }

    /// As a symmetric product of three spinors.
    fn quartet(self, state: [Complex64; 4]) -> [Complex64; 4] {
        // The share of a state in each of its products, by the number of spins that are down.
        let shares = [-1.0, 3f64.sqrt().recip(), 3f64.sqrt().recip(), 1.0];
        let downs = |place: usize| place.count_ones() as usize;
        let mut product: [Complex64; 8] = std::array::from_fn(|place| state[downs(place)] * shares[downs(place)]);
        for bit in [1, 2, 4] {
            for up in (0..8).filter(|place| place & bit == 0) {
                [product[up], product[up | bit]] = self.spinor([product[up], product[up | bit]]);
            }
        }
        [0b000, 0b001, 0b011, 0b111].map(|place| product[place] / shares[downs(place)])
    }

    /// As a symmetric tensor without a trace.
    fn quintet(self, state: [Complex64; 5]) -> [Complex64; 5] {
        let [xy, difference, xz, yz, _] = state.map(|own| own * FRAC_1_SQRT_2);
        let axial = state[4] / 6f64.sqrt();
        let rows = [[difference - axial, xy, xz], [xy, -difference - axial, yz], [xz, yz, 2.0 * axial]];
        let rows = rows.map(|row| self.vector(row));
        let [x, y, z] = [0, 1, 2].map(|axis| self.vector(rows.map(|row| row[axis])));
        let [xy, difference, xz, yz] = [x[1], 0.5 * (x[0] - y[1]), x[2], y[2]].map(|own| own / FRAC_1_SQRT_2);
        [xy, difference, xz, yz, 0.5 * z[2] * 6f64.sqrt()]
    }
}
