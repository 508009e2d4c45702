//! Four integrals of one panel each, side by side, one to a lane.
//!
//! Most inner integrals are a single panel with one peak and a square-root upper end, and choosing that panel costs more
//! than its nodes do. Across lanes that work is shared, and no sum runs across a register.

use super::estimate;
use super::light_mass::LightMass;
use super::panel::{FEWEST_VECTORS, LONG, vectors_for};
use super::rule::{Gauss, Mapped, Stretch};
use super::{digits_for, rough_log2};
use crate::number::{Arithmetic, Complex, Engine, LANES, Plain, Simd};

/// A single panel would be split at [`LONG`]. A bundle is so much cheaper that it pays a little beyond.
const LONGEST: f64 = LONG + 1.0;

/// Panels in t = √(upper end − m).
#[derive(Clone, Copy)]
pub(crate) struct Bundle<E: Engine> {
    engine: E,
    /// The peak is at t = `centre` ± i `width`. The lower end of the masses is at t = `centre` + `far`.
    centre: E::Lanes,
    squared_width: E::Lanes,
    far: E::Lanes,
}

/// The choice of a bundle's rules.
#[derive(Clone, Copy)]
pub(crate) struct Orders {
    stretches: [Stretch; LANES],
    /// The nodes of each integral, in units of [`LANES`].
    pub rows: usize,
}

impl Orders {
    #[inline(always)]
    pub fn start<E: Engine>(self, bundle: Bundle<E>) -> Pass<E, impl Rules> {
        bundle.start(self.rules(), self.rows)
    }

    #[inline(always)]
    fn rules(self) -> [&'static Mapped; LANES] {
        let [a, b, c, d] = self.stretches;
        [Mapped::with(self.rows, a), Mapped::with(self.rows, b), Mapped::with(self.rows, c), Mapped::with(self.rows, d)]
    }

    /// The same with a row less, if one can be spared.
    pub fn leaner(self) -> Option<Self> {
        (self.rows > FEWEST_VECTORS).then_some(Orders { rows: self.rows - 1, ..self })
    }
}

/// The four fields of [`Mapped`] at one node, with a lane for each integral.
type Factors = [[f64; LANES]; 4];

/// A rule for each integral of a bundle.
pub(crate) trait Rules: Copy {
    fn factors(&self, row: usize, place: usize) -> Factors;
}

impl Rules for [&'static Mapped; LANES] {
    #[inline(always)]
    fn factors(&self, row: usize, place: usize) -> Factors {
        let [a, b, c, d] = self;
        macro_rules! lanes {
            ($($field:ident),*) => {
                [$([a.$field[row][place], b.$field[row][place], c.$field[row][place], d.$field[row][place]]),*]
            };
        }
        lanes!(lower, upper, lower_weight, upper_weight)
    }
}

/// Rules that are used often, and so are gathered into lanes once.
pub(crate) struct KeptRules(Vec<[Factors; LANES]>);

impl KeptRules {
    pub fn of(orders: Orders) -> Self {
        let rules = orders.rules();
        KeptRules((0..orders.rows).map(|row| std::array::from_fn(|place| rules.factors(row, place))).collect())
    }

    #[inline(always)]
    pub fn start<E: Engine>(&self, bundle: Bundle<E>) -> Pass<E, impl Rules> {
        bundle.start(self.0.as_slice(), self.0.len())
    }
}

impl Rules for &[[Factors; LANES]] {
    #[inline(always)]
    fn factors(&self, row: usize, place: usize) -> Factors {
        self[row][place]
    }
}

/// The rules of a bundle, and its sums so far.
pub(crate) struct Pass<E: Engine, R> {
    bundle: Bundle<E>,
    rules: R,
    pub rows: usize,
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
    /// The ranges have the lengths `length`, and end `beyond_peak` above a peak of half width `half_width`.
    #[inline(always)]
    pub fn new(engine: E, length: E::Lanes, beyond_peak: E::Lanes, half_width: f64) -> Self {
        let Complex { re: centre, im: width } =
            Complex::new(beyond_peak, engine.literal(half_width)).root_in_first_quadrant();
        Bundle { engine, centre, squared_width: width * width, far: length.sqrt() - centre }
    }

    /// The rules to try first; none if an integral needs more than one panel to reach its aim.
    #[inline(always)]
    pub fn orders(&self, aims: [f64; LANES]) -> Option<Orders> {
        let growth = E::Simd::unload(self.growth());
        let ends = E::Simd::unload(E::plain(self.far));
        let mut orders = Orders { stretches: [Stretch::below(0.0); LANES], rows: 0 };
        let mut possible = true;
        for lane in 0..LANES {
            let stretch = 0.5 * std::f64::consts::LN_2 * rough_log2(growth[lane]);
            let holds_centre = ends[lane] >= 0.0;
            possible &= growth[lane] >= 1.0 && stretch <= LONGEST;
            orders.stretches[lane] = Stretch::for_peak(stretch, holds_centre);
            orders.rows = orders.rows.max(vectors_for(digits_for(aims[lane]), stretch, holds_centre));
        }
        possible.then_some(orders)
    }

    /// The exponential of the length in asinh((t − centre) / width).
    #[inline(always)]
    fn growth(&self) -> Plain<E> {
        let (near, far) = (E::plain(self.centre), E::plain(self.far));
        let square = E::plain(self.squared_width);
        (near + near.mul_add(near, square).sqrt()) * (far + far.mul_add(far, square).sqrt()) / square
    }

    #[inline(always)]
    fn start<R>(self, rules: R, rows: usize) -> Pass<E, R> {
        let zero = self.engine.simd().splat(0.0);
        Pass {
            bundle: self,
            rules,
            rows,
            gauss: Gauss::with(rows * LANES),
            total: self.engine.literal(0.0),
            size: zero,
            coefficients: [zero; 4],
        }
    }
}

impl<E: Engine, R: Rules> Pass<E, R> {
    #[inline(always)]
    pub fn node(&self, row: usize, place: usize) -> Node<E::Lanes> {
        let Bundle { engine, centre, squared_width, far } = self.bundle;
        let [lower, upper, lower_weight, upper_weight] = self.rules.factors(row, place);
        let simd = engine.simd();
        let offset = E::times_add(centre, -simd.load(lower), E::times(far, simd.load(upper)));
        let weight = E::times_add(centre, -simd.load(lower_weight), E::times(far, simd.load(upper_weight)));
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
        end * end - E::plain(self.node(self.rows - 1, LANES - 1).below_end)
    }

    /// The integrals and their errors. `edge_mass` is the mass behind the upper end.
    #[inline(always)]
    pub fn finish(&self, edge_mass: Plain<E>) -> (E::Lanes, Plain<E>) {
        let Bundle { centre, squared_width, far, .. } = self.bundle;
        let end = E::plain(far + centre);
        let centre = E::plain(centre);
        let [a, b, c, d] = self.coefficients;
        let length = -(-end * end).larger(-centre.mul_add(centre, E::plain(squared_width)));
        let light = LightMass::new(edge_mass, E::plain(self.node(0, 0).below_end), length.recip(), false);
        let tail = estimate::tail(self.size, a.abs() + b.abs(), c.abs() + d.abs());
        (self.total, self.size * (estimate::smooth_error(tail) + light.relative_error(tail)))
    }
}
