//! Four integrals of one panel each, side by side, one to a lane.
//!
//! Most inner integrals are a single panel with one peak and a square-root upper end, and choosing that panel costs more
//! than its nodes do. Across lanes that work is shared, and no sum runs across a register.

use super::estimate::{self, LightMass};
use super::panel::{LONG, vectors_for};
use super::rough_log2;
use super::rule::{Gauss, Mapped, Stretch};
use crate::number::{Arithmetic, Engine, LANES, Plain, Simd};

/// Panels in t = √(upper end − m), with a common rule.
pub(crate) struct Bundle<E: Engine> {
    engine: E,
    pub nodes: usize,
    rule: &'static Mapped,
    gauss: &'static Gauss,
    /// The peak is at t = `centre` ± i `width`. The lower end of the masses is at t = `centre` + `far`.
    centre: E::Lanes,
    squared_width: E::Lanes,
    far: E::Lanes,
    total: E::Lanes,
    size: Plain<E>,
    coefficients: [Plain<E>; 4],
}

impl<E: Engine> Bundle<E> {
    /// The ranges have the lengths `length`, and end `beyond_peak` above a peak of half width `half_width`. There is no
    /// bundle if one of them needs more than one panel.
    #[inline(always)]
    pub fn new(engine: E, length: E::Lanes, beyond_peak: E::Lanes, half_width: f64, aim: f64) -> Option<Self> {
        let large =
            ((beyond_peak * beyond_peak).offset(half_width * half_width).sqrt() + beyond_peak.abs()).scale(0.5).sqrt();
        let (small, outside) = (large.recip().scale(0.5 * half_width), E::plain(beyond_peak).negative());
        let inside = (-outside).offset(1.0);
        let centre = E::times(large, inside) + E::times(small, outside);
        let width = E::times(small, inside) + E::times(large, outside);
        let (far, squared_width) = (length.sqrt() - centre, width * width);

        let (near, end, square) = (E::plain(centre), E::plain(far), E::plain(squared_width));
        let growth = (near + near.mul_add(near, square).sqrt()) * (end + end.mul_add(end, square).sqrt()) / square;
        let (growth, ends, lengths, peaks) = (
            E::Simd::unload(growth),
            E::Simd::unload(end),
            E::Simd::unload(E::plain(length)),
            E::Simd::unload(E::plain(large)),
        );
        let holds_centre = ends.iter().all(|end| *end >= 0.0);
        // A tail's map is monotonic only up to its own stretch.
        let growth = growth.into_iter().reduce(if holds_centre { f64::max } else { f64::min }).unwrap_or(1.0);
        let stretch = 0.5 * std::f64::consts::LN_2 * rough_log2(growth);
        // A range that is tiny beside its distance from the peak needs offsets from its own end.
        if !(growth >= 1.0
            && stretch <= LONG + 1.0
            && (0..LANES).all(|lane| 1e3 * lengths[lane] > peaks[lane] * peaks[lane]))
        {
            return None;
        }
        let (vectors, zero) =
            (vectors_for(-std::f64::consts::LN_2 * rough_log2(aim), stretch, true), engine.simd().splat(0.0));
        Some(Bundle {
            engine,
            nodes: vectors * LANES,
            rule: Mapped::with(vectors, Stretch::below(if holds_centre { stretch + 0.15 } else { stretch })),
            gauss: Gauss::with(vectors * LANES),
            centre,
            squared_width,
            far,
            total: engine.literal(0.0),
            size: zero,
            coefficients: [zero; 4],
        })
    }

    /// A node's distances below the upper end and above the peak, and its weight.
    #[inline(always)]
    pub fn node(&self, node: usize) -> (E::Lanes, E::Lanes, E::Lanes) {
        let (rule, row, place) = (self.rule, node / LANES, node % LANES);
        let offset = self.far.scale(rule.upper[row][place]) - self.centre.scale(rule.lower[row][place]);
        let weight = self.far.scale(2.0 * rule.upper_weight[row][place])
            - self.centre.scale(2.0 * rule.lower_weight[row][place]);
        let t = offset + self.centre;
        (t * t, -offset.mul_add(t + self.centre, self.squared_width), weight * t)
    }

    /// Adds the weighted value at a node.
    #[inline(always)]
    pub fn add(&mut self, node: usize, term: E::Lanes) {
        (self.total, self.size) = (self.total + term, self.size + E::plain(term).abs());
        for (coefficient, probe) in self.coefficients.iter_mut().zip(&self.gauss.probes) {
            *coefficient =
                E::plain(term).mul_add(self.engine.simd().splat(probe[node / LANES][node % LANES]), *coefficient);
        }
    }

    /// The integrals and their errors. `edge_mass` is the mass behind the upper end.
    #[inline(always)]
    pub fn finish(&self, edge_mass: E::Lanes) -> (E::Lanes, [f64; LANES]) {
        let (end, [a, b, c, d]) = (E::plain(self.far + self.centre), self.coefficients);
        let peak = E::plain(self.centre.mul_add(self.centre, self.squared_width));
        let columns = [
            self.size,
            a.abs() + b.abs(),
            c.abs() + d.abs(),
            E::plain(edge_mass),
            E::plain(self.node(0).0),
            end * end,
            peak,
        ];
        let mut lanes = [[0.0; LANES]; 7];
        for (lanes, column) in lanes.iter_mut().zip(columns) {
            *lanes = E::Simd::unload(column);
        }
        let ([size, last, before, mass, first, length, peak], mut errors) = (lanes, [0.0; LANES]);
        for (lane, error) in errors.iter_mut().enumerate() {
            let light = LightMass::new(mass[lane], first[lane], length[lane].min(peak[lane]), false);
            *error = estimate::error(size[lane], last[lane], before[lane], light);
        }
        (self.total, errors)
    }
}
