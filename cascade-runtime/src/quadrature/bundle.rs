//! Four integrals of one panel each, side by side, one to a lane.
//!
//! Most inner integrals are a single panel with one peak and a square-root upper end, and choosing that panel costs more
//! than its nodes do. Across lanes that work is shared, and no sum runs across a register.

use super::estimate;
use super::light_mass::LightMass;
use super::panel::{LONG, vectors_for};
use super::rule::{Gauss, Mapped, Stretch};
use super::{digits_for, rough_log2};
use crate::number::{Arithmetic, Complex, Engine, LANES, Plain, Simd};

/// Panels in t = √(upper end − m).
pub(crate) struct Bundle<E: Engine> {
    engine: E,
    /// The peak is at t = `centre` ± i `width`. The lower end of the masses is at t = `centre` + `far`.
    centre: E::Lanes,
    squared_width: E::Lanes,
    far: E::Lanes,
    stretches: [Stretch; LANES],
    /// The nodes of each integral, in units of [`LANES`].
    pub rows: usize,
}

/// The rules of a bundle, and its sums so far.
pub(crate) struct Pass<'a, E: Engine> {
    bundle: &'a Bundle<E>,
    rules: [&'static Mapped; LANES],
    gauss: &'static Gauss,
    total: E::Lanes,
    size: Plain<E>,
    coefficients: [Plain<E>; 4],
}

/// One node of each integral.
pub(crate) struct Node<R> {
    pub below_end: R,
    pub above_peak: R,
    pub weight: R,
}

impl<E: Engine> Bundle<E> {
    /// The ranges have the lengths `length`, and end `beyond_peak` above a peak of half width `half_width`. There is no
    /// bundle if one of them needs more than one panel to reach its aim.
    #[inline(always)]
    pub fn new(
        engine: E,
        length: E::Lanes,
        beyond_peak: E::Lanes,
        half_width: f64,
        aims: [f64; LANES],
    ) -> Option<Self> {
        let Complex { re: centre, im: width } =
            Complex::new(beyond_peak, engine.literal(half_width)).root_in_first_quadrant();
        let (far, squared_width) = (length.sqrt() - centre, width * width);

        let (near, end, square) = (E::plain(centre), E::plain(far), E::plain(squared_width));
        let growth = (near + near.mul_add(near, square).sqrt()) * (end + end.mul_add(end, square).sqrt()) / square;
        // Nodes are offsets from the peak, so a range that is tiny beside its distance from there loses digits.
        let rounding = (E::plain(beyond_peak).abs().offset(half_width) / E::plain(length)).scale(1e-14);
        let (growth, ends, rounding) = (E::Simd::unload(growth), E::Simd::unload(end), E::Simd::unload(rounding));
        let (mut stretches, mut rows, mut possible) = ([Stretch::below(0.0); LANES], 0, true);
        for lane in 0..LANES {
            let (stretch, holds_centre) = (0.5 * std::f64::consts::LN_2 * rough_log2(growth[lane]), ends[lane] >= 0.0);
            possible &= growth[lane] >= 1.0 && stretch <= LONG + 1.0 && rounding[lane] < aims[lane];
            stretches[lane] = Stretch::for_peak(stretch, holds_centre);
            rows = rows.max(vectors_for(digits_for(aims[lane]), stretch, holds_centre));
        }
        possible.then_some(Bundle { engine, centre, squared_width, far, stretches, rows })
    }

    #[inline(always)]
    pub fn start(&self) -> Pass<'_, E> {
        let ([a, b, c, d], rows, zero) = (self.stretches, self.rows, self.engine.simd().splat(0.0));
        Pass {
            bundle: self,
            rules: [Mapped::with(rows, a), Mapped::with(rows, b), Mapped::with(rows, c), Mapped::with(rows, d)],
            gauss: Gauss::with(rows * LANES),
            total: self.engine.literal(0.0),
            size: zero,
            coefficients: [zero; 4],
        }
    }
}

impl<E: Engine> Pass<'_, E> {
    #[inline(always)]
    pub fn node(&self, row: usize, place: usize) -> Node<E::Lanes> {
        let Bundle { engine, centre, squared_width, far, .. } = *self.bundle;
        let [a, b, c, d] = self.rules;
        macro_rules! lanes {
            ($field:ident) => {
                engine.simd().load([
                    a.$field[row][place],
                    b.$field[row][place],
                    c.$field[row][place],
                    d.$field[row][place],
                ])
            };
        }
        let offset = E::times_add(centre, -lanes!(lower), E::times(far, lanes!(upper)));
        let weight = E::times_add(centre, -lanes!(lower_weight), E::times(far, lanes!(upper_weight)));
        let t = offset + centre;
        Node { below_end: t * t, above_peak: -offset.mul_add(t + centre, squared_width), weight: weight * (t + t) }
    }

    /// Adds the weighted values at the nodes of one row.
    #[inline(always)]
    pub fn add(&mut self, row: usize, terms: &[E::Lanes; LANES]) {
        for (place, &term) in terms.iter().enumerate() {
            (self.total, self.size) = (self.total + term, self.size + E::plain(term).abs());
            for (coefficient, probe) in self.coefficients.iter_mut().zip(&self.gauss.probes) {
                *coefficient = E::plain(term).mul_add(self.bundle.engine.simd().splat(probe[row][place]), *coefficient);
            }
        }
    }

    /// The distance of the lowest node from the lower end.
    #[inline(always)]
    pub fn last_step(&self) -> Plain<E> {
        let end = E::plain(self.bundle.far + self.bundle.centre);
        end * end - E::plain(self.node(self.bundle.rows - 1, LANES - 1).below_end)
    }

    /// The integrals and their errors. `edge_mass` is the mass behind the upper end.
    #[inline(always)]
    pub fn finish(&self, edge_mass: Plain<E>) -> (E::Lanes, Plain<E>) {
        let Bundle { centre, squared_width, far, .. } = *self.bundle;
        let (end, centre, [a, b, c, d]) = (E::plain(far + centre), E::plain(centre), self.coefficients);
        let length = -(-end * end).larger(-centre.mul_add(centre, E::plain(squared_width)));
        let light = LightMass::new(edge_mass, E::plain(self.node(0, 0).below_end), length.recip(), false);
        (self.total, estimate::error(self.size, a.abs() + b.abs(), c.abs() + d.abs(), Some(light)))
    }
}
