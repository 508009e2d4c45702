//! One piece of an integral: a change of variable and a Gauss rule.

use super::light_mass::{LightMass, RESOLVED};
use super::rough_log2;
use super::rule::{Mapped, NEEDLE, Stretch, ramp};
use crate::kernel::VECTORS;
use crate::number::{Arithmetic, Engine, LANES, Position, Scalar, Simd, complex_sqrt};

/// The variable t in which a panel is smooth.
#[derive(Clone, Copy, Debug)]
pub enum Variable<T> {
    /// The mass itself.
    Mass,
    /// t = √(m − origin), for an edge at the origin that the given mass causes.
    RootAbove(Position<T>, f64),
    /// t = √(origin − m), likewise.
    RootBelow(Position<T>, f64),
}

/// Where a panel lies and what its variable follows, before it has any nodes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outline<T> {
    pub from: Position<T>,
    pub to: Position<T>,
    pub variable: Variable<T>,
    /// The position and the half width of the peak around which the nodes crowd.
    pub peak: Option<(Position<T>, f64)>,
    pub shape: Shape,
}

impl<T: Scalar> Outline<T> {
    #[inline(always)]
    pub fn interval(
        from: Position<T>,
        to: Position<T>,
        variable: Variable<T>,
        peak: Option<(Position<T>, f64)>,
    ) -> Self {
        Outline { from, to, variable, peak, shape: Shape::Interval }
    }

    /// Its sum is the area of a Lorentzian, and ignores any background.
    pub fn needle(pole: Position<T>, half_width: f64) -> Self {
        Outline::around(pole, half_width, Shape::Needle)
    }

    /// Its sum is the background under a needle.
    pub fn bridge(pole: Position<T>, reach: f64) -> Self {
        Outline::around(pole, reach, Shape::Bridge)
    }

    fn around(centre: Position<T>, reach: f64, shape: Shape) -> Self {
        let [from, to] = [-reach, reach].map(|step| centre.shifted(T::constant(step)));
        Outline { from, to, variable: Variable::Mass, peak: Some((centre, reach)), shape }
    }
}

/// A stretch of the mass axis. Its nodes are offsets from `anchor`, the nearest peak or end, so they keep their digits.
#[derive(Clone, Copy, Debug)]
pub struct Panel<T> {
    /// The point that offsets refer to.
    pub anchor: Position<T>,
    /// The number of nodes, in units of [`LANES`].
    pub vectors: usize,
    /// 0 for [`Variable::Mass`], else the sign of dm/dt.
    root: f64,
    edge_mass: f64,
    /// The singularity is at t = `centre` ± i `width`.
    centre: T,
    pub(super) width: T,
    /// The ends, as t − `centre`.
    pub(super) ends: [T; 2],
    pub(super) stretch: Stretch,
    shape: Shape,
    /// The number of the outline that it was cut from, where that is to be kept.
    pub(super) outline: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    Interval,
    /// An interval centred on a pole, which no node may come near. So it is never cut.
    Bridge,
    /// A rule for a Lorentzian over the whole axis.
    Needle,
    Point,
}

/// The fewest vectors of nodes whose Legendre coefficients tell an error.
pub(super) const FEWEST_VECTORS: usize = 2;
/// The core of a peak reaches this many widths to either side. Beyond, the tails are plain power laws.
const CORE: f64 = 12.0;
/// Beyond this stretch a peak and its tails take fewer nodes apart.
pub(super) const LONG: f64 = 5.5;

/// The vectors of nodes for an error of e^−`digits`. The counts are fitted so that most panels pass at the first attempt.
#[inline(always)]
pub(super) fn vectors_for(digits: f64, stretch: f64, holds_centre: bool) -> usize {
    let per_digit = 0.9 + if holds_centre { stretch * (0.17 + 0.03 * stretch) } else { 0.25 * stretch.min(6.0) };
    usize::from((digits * per_digit / LANES as f64 + 0.8) as u8).clamp(FEWEST_VECTORS, VECTORS)
}

impl<T: Scalar> Panel<T> {
    /// The panel that covers all of `outline`. Only [`settle`](Self::settle) fits an interval's rule to it.
    #[inline(always)]
    pub(super) fn new(Outline { from, to, variable, peak, shape }: Outline<T>) -> Self {
        let zero = T::constant(0.0);
        let (root, origin, edge_mass, near, far) = match variable {
            Variable::Mass => (0.0, from, 0.0, from, to),
            Variable::RootAbove(origin, mass) => (1.0, origin, mass, from, to),
            Variable::RootBelow(origin, mass) => (-1.0, origin, mass, to, from),
        };
        let (anchor, half_width) = peak.unwrap_or((origin, 0.0));
        let mut panel = Panel {
            anchor,
            vectors: if matches!(shape, Shape::Needle | Shape::Point) { 1 } else { FEWEST_VECTORS },
            root,
            edge_mass,
            centre: zero,
            width: T::constant(half_width),
            ends: [near.since(anchor), far.since(anchor)],
            stretch: Stretch::below(0.0),
            shape,
            outline: 0,
        };
        if root != 0.0 {
            if peak.is_some() {
                (panel.centre, panel.width) = complex_sqrt(anchor.since(origin).scale(root), panel.width);
            }
            for (end, position) in panel.ends.iter_mut().zip([near, far]) {
                let square = position.since(origin).scale(root);
                *end = if square.value() <= 0.0 {
                    -panel.centre
                } else {
                    // t − centre, as a quotient that does not cancel.
                    (end.scale(root) - panel.width * panel.width) / (square.sqrt() + panel.centre)
                };
            }
        }
        panel
    }

    /// A panel whose sum is the integrand's value at `mass`.
    pub fn point(mass: Position<T>) -> Self {
        Panel::new(Outline::around(mass, 0.0, Shape::Point))
    }

    /// Whether the rule has no error to estimate.
    #[inline(always)]
    pub(super) fn is_exact(&self) -> bool {
        self.shape == Shape::Needle
    }

    /// Whether a panel with the most nodes can still be improved.
    pub(super) fn divides(&self) -> bool {
        self.shape == Shape::Interval
    }

    /// The light mass behind the edge that the panel starts at, if there is one.
    #[inline(always)]
    pub(super) fn light_mass(&self) -> Option<LightMass<f64>> {
        if self.root == 0.0 {
            return None;
        }
        let (rule, [a, b], centre) =
            (Mapped::with(self.vectors, self.stretch), self.ends.map(T::value), self.centre.value());
        let first = centre + a * rule.lower[0][0] + b * rule.upper[0][0];
        let (length, peak) = ((centre + b).powi(2), centre * centre + self.width.value().powi(2));
        let length = if peak > 0.0 { length.min(peak) } else { length };
        (2.0 * (centre + a) < first && self.edge_mass <= RESOLVED * first * first)
            .then(|| LightMass::new(self.edge_mass, first * first, 1.0 / length, self.root > 0.0))
    }

    fn holds_centre(&self) -> bool {
        self.ends[0].value() <= 0.0 && self.ends[1].value() >= 0.0
    }

    /// Half the length in asinh((t − centre) / width). Zero for a panel without a singularity.
    #[inline(always)]
    fn natural_stretch(&self) -> f64 {
        let (a, b, width) = (self.ends[0].value().abs(), self.ends[1].value().abs(), self.width.value());
        if width == 0.0 && (a.min(b) == 0.0 || self.root != 0.0 && self.centre.value() == 0.0) {
            return 0.0;
        }
        let reach = |x: f64| rough_log2(x + (x * x + width * width).sqrt());
        let octaves = match self.holds_centre() {
            true => reach(a) + reach(b) - 2.0 * rough_log2(width.max(f64::MIN_POSITIVE)),
            false => (reach(a) - reach(b)).abs(),
        };
        0.5 * std::f64::consts::LN_2 * octaves
    }

    fn cut(&self, at: T) -> [Self; 2] {
        [Panel { ends: [self.ends[0], at], ..*self }, Panel { ends: [at, self.ends[1]], ..*self }]
    }

    /// The two halves, in the mapped variable.
    pub(super) fn halves(&self, digits: f64, mut keep: impl FnMut(Self)) {
        let middle = (self.ends[0] + self.ends[1]).scale(0.5 / self.natural_stretch().cosh());
        for half in self.cut(middle) {
            half.settle(digits, &mut keep);
        }
    }

    /// Chooses the map and a first number of nodes for an error of e^−`digits`, in pieces if the peak is narrow.
    #[inline(always)]
    pub(super) fn settle(mut self, digits: f64, keep: &mut impl FnMut(Self)) {
        if self.shape != Shape::Interval {
            return keep(self);
        }
        let stretch = self.natural_stretch();
        if stretch > LONG && self.split_long(stretch, digits, keep) {
            return;
        }
        self.stretch = Stretch::for_peak(stretch, self.holds_centre());
        self.vectors = vectors_for(digits, stretch, self.holds_centre());
        keep(self);
    }

    /// Cuts the tails off a peak, or halves a tail that is longer than any rule.
    #[cold]
    fn split_long(&self, stretch: f64, digits: f64, mut keep: &mut dyn FnMut(Self)) -> bool {
        let (a, b, core) = (self.ends[0].value(), self.ends[1].value(), CORE * self.width.value());
        // A tail holds a few hundredths of a peak, and from `faint` on less than the tolerance.
        let (near, far) = (a.abs().min(b.abs()), a.abs().max(b.abs()));
        let faint = core * (digits + 2.0).exp();
        let (at, digits) = if core > 0.0 && a < -3.0 * core && b > -core / 3.0 {
            (-core, [digits - 3.0 * f64::from(b > 0.0), digits])
        } else if core > 0.0 && b > 3.0 * core && a < core / 3.0 {
            (core, [digits, digits - 3.0 * f64::from(a < 0.0)])
        } else if near == core && far > 20.0 * faint && digits > 3.0 {
            (faint.copysign(a), if a > 0.0 { [digits, 0.0] } else { [0.0, digits] })
        } else if stretch > Stretch::MAX + 1.0 && a * b > 0.0 && (4.0..f64::INFINITY).contains(&(far / near)) {
            ((near.sqrt() * far.sqrt()).copysign(a), [digits; 2])
        } else {
            return false;
        };
        for (piece, digits) in self.cut(T::constant(at)).into_iter().zip(digits) {
            piece.settle(digits, &mut keep);
        }
        true
    }

    /// The nodes.
    #[inline(always)]
    pub fn nodes<E: Engine<Scalar = T>>(&self, engine: E) -> Nodes<E> {
        Nodes {
            engine,
            rule: if self.shape == Shape::Needle { &NEEDLE } else { Mapped::with(self.vectors, self.stretch) },
            ends: [engine.splat(self.ends[0]), engine.splat(self.ends[1])],
            root: self.root,
            twice_centre: engine.splat(self.centre.scale(2.0)),
            squared_width: engine.splat(self.width * self.width),
            is_point: self.shape == Shape::Point,
        }
    }
}

impl Panel<f64> {
    /// The mass at any place of an interval's rule, between −1 and 1, and its derivative.
    pub(super) fn at(&self, place: f64) -> (Position<f64>, f64) {
        let [lower, upper] = [1.0 - place, 1.0 + place].map(|distance| ramp(self.stretch.get(), distance));
        let [a, b] = self.ends;
        let (t, slope) = (a * lower.0 + b * upper.0, b * upper.1 - a * lower.1);
        if self.root == 0.0 {
            return (self.anchor.shifted(t), slope);
        }
        let sum = t + 2.0 * self.centre;
        (self.anchor.shifted(self.root * (t * sum + self.width * self.width)), slope * (sum + t))
    }
}

/// The nodes of a panel, spread over lanes.
pub struct Nodes<E: Engine> {
    engine: E,
    rule: &'static Mapped,
    ends: [E::Lanes; 2],
    root: f64,
    twice_centre: E::Lanes,
    squared_width: E::Lanes,
    is_point: bool,
}

impl<E: Engine> Nodes<E> {
    /// The offsets from the anchor, and the weights, of one vector of nodes.
    #[inline(always)]
    pub fn get(&self, vector: usize) -> (E::Lanes, E::Lanes) {
        let (simd, rule, [a, b]) = (self.engine.simd(), self.rule, self.ends);
        let t = E::times_add(a, simd.load(rule.lower[vector]), E::times(b, simd.load(rule.upper[vector])));
        let weight =
            E::times_add(a, simd.load(rule.lower_weight[vector]), E::times(b, simd.load(rule.upper_weight[vector])));
        if self.root != 0.0 {
            let sum = t + self.twice_centre;
            (t.mul_add(sum, self.squared_width).scale(self.root), weight * (sum + t))
        } else if self.is_point {
            (t, self.engine.literal(1.0 / LANES as f64))
        } else {
            (t, weight)
        }
    }
}
