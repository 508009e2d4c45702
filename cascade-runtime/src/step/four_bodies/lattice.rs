//! Fixed points in the unit cube: rank-1 lattices, each inside the next, in several shifted copies.

use std::f64::consts::TAU;

use crate::kernel::VECTORS;
use crate::number::{Arithmetic, Engine, LANES, Plain, Simd};

/// The generators come from searches, bit by bit, for the least worst-case error over all levels, among periodic functions
/// whose Fourier coefficients fall like 1/k². This one was searched up to 2²³ points.
pub(super) const FIVE_DIMENSIONS: [u64; 5] = [1, 1_443_127, 1_624_123, 2_737_333, 730_027];
/// For the two masses and the second cosine, up to 2²¹ points. Its first 2¹² also weigh coefficients that fall
/// exponentially with Σ |k|, since ridges have their spectrum along diagonals.
pub(super) const THREE_DIMENSIONS: [u64; 5] = [1, 649_837, 0, 2_040_745, 0];
pub(super) const FIRST_LEVEL: u32 = 6;
pub(super) const LAST_LEVEL: u32 = 26;
/// The shifted copies of each lattice, whose scatter gives the error.
pub(super) const SHIFTS: usize = 2 * LANES;

/// A point in each lane.
#[derive(Clone, Copy)]
pub(super) struct Point<R> {
    /// For two masses and two cosines.
    pub cube: [R; 4],
    /// The cosine and the sine of the azimuth.
    pub azimuth: [R; 2],
}

/// The points that a lattice has beyond those of the one before.
pub(super) struct Lattice {
    /// It has 2^`level` points in each shift.
    pub level: u32,
    generator: [u64; 5],
    indices: std::iter::StepBy<std::ops::Range<u64>>,
    shifts: [Point<[f64; LANES]>; SHIFTS / LANES],
}

/// A fixed pseudo-random number in [0, 1), from the finaliser of SplitMix64.
fn scrambled(seed: usize) -> f64 {
    let z = (seed as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((z ^ (z >> 31)) >> 11) as f64 / (1u64 << 53) as f64
}

impl Point<[f64; LANES]> {
    /// The same pseudo-random points for the same seed.
    fn scrambled(seed: usize) -> Self {
        let coordinate =
            |dimension: usize| std::array::from_fn(|lane| scrambled((seed * LANES + lane) * 5 + dimension));
        let angles = coordinate(4).map(|turn: f64| TAU * turn);
        Point { cube: [0, 1, 2, 3].map(coordinate), azimuth: [angles.map(f64::cos), angles.map(f64::sin)] }
    }

    /// Such points, away from the faces of the cube, where an integrand vanishes and loses its digits.
    pub fn inner(seed: usize) -> Self {
        const MARGIN: f64 = 0.2;
        let point = Point::scrambled(seed);
        Point { cube: point.cube.map(|lanes| lanes.map(|y| MARGIN + (1.0 - 2.0 * MARGIN) * y)), ..point }
    }

    /// In lanes.
    pub fn loaded<E: Engine>(&self, engine: E) -> Point<Plain<E>> {
        let load = |lanes| engine.simd().load(lanes);
        Point { cube: self.cube.map(load), azimuth: self.azimuth.map(load) }
    }

    /// Moved by `step` in each dimension, with the cube's opposite faces joined.
    #[inline(always)]
    fn moved<E: Engine>(&self, engine: E, step: [f64; 4], (sin, cos): (f64, f64)) -> Point<Plain<E>> {
        let simd = engine.simd();
        let (own_cos, own_sin) = (simd.load(self.azimuth[0]), simd.load(self.azimuth[1]));
        let mut cube = [own_cos; 4];
        for ((coordinate, start), step) in cube.iter_mut().zip(self.cube).zip(step) {
            let beyond = simd.load(start).offset(step - 1.0);
            *coordinate = beyond + beyond.negative();
        }
        Point { cube, azimuth: [own_cos.scale(cos) - own_sin.scale(sin), own_sin.scale(cos) + own_cos.scale(sin)] }
    }
}

impl Lattice {
    /// The lattice after the one of this level, or the first after 0. Each `seed` has shifts of its own.
    pub fn after(level: u32, seed: usize, generator: [u64; 5]) -> Self {
        let (first, stride, level) = if level == 0 { (0, 1, FIRST_LEVEL) } else { (1, 2, level + 1) };
        let shifts = std::array::from_fn(|vector| Point::scrambled(seed * SHIFTS / LANES + vector));
        Lattice { level, generator, indices: (first..1u64 << level).step_by(stride), shifts }
    }

    /// Replaces `points` by the next ones, in all shifts. Returns whether there were any.
    #[inline(always)]
    pub fn fill<E: Engine>(&mut self, engine: E, points: &mut Vec<Point<Plain<E>>>) -> bool {
        points.clear();
        let (mask, spacing) = ((1 << self.level) - 1, 1.0 / f64::from(1u32 << self.level));
        for index in self.indices.by_ref().take(VECTORS * LANES / SHIFTS) {
            let [a, b, c, d, turn] = self.generator.map(|step| f64::from(((index * step) & mask) as u32) * spacing);
            let azimuth = (TAU * turn).sin_cos();
            for shift in &self.shifts {
                points.push(shift.moved(engine, [a, b, c, d], azimuth));
            }
        }
        !points.is_empty()
    }
}
