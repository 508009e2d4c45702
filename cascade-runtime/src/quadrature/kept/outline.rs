//! An outline and its panels, in terms of the marks of their range. Each node is then a smooth function of the marks.

use smallvec::SmallVec;

use crate::number::{Position, Scalar};
use crate::quadrature::Range;
use crate::quadrature::panel::{Outline, Panel, Shape, Variable};
use crate::quadrature::rule::Stretch;

/// An end that is this many widths from the peak cannot drift across it.
const CLEAR_OF_PEAK: f64 = 3.0;

/// A position at a fixed distance from a mark.
#[derive(Clone, Copy)]
struct Place {
    mark: usize,
    offset: f64,
}

impl Place {
    fn of<T: Scalar>(position: Position<T>, range: &Range<T>) -> Self {
        let mark = range.nearest_mark(position);
        Place { mark, offset: position.above(range.position(mark)) }
    }

    #[inline(always)]
    fn within<T: Scalar>(self, range: &Range<T>) -> Position<T> {
        range.position(self.mark).shifted(T::constant(self.offset))
    }
}

/// A singularity that a panel's variable follows.
#[derive(Clone, Copy)]
struct Followed {
    mark: usize,
    /// Its size when the panel was chosen.
    size: f64,
    /// Whether that was the mark's own size. The layout also makes edges of narrow peaks, and peaks of ends.
    is_feature: bool,
}

impl Followed {
    fn of<T: Scalar>(at: Position<T>, size: f64, range: &Range<T>) -> Self {
        let own = range.mark_of(at, size);
        Followed { mark: own.unwrap_or_else(|| range.mark_at(at)), size, is_feature: own.is_some() }
    }

    #[inline(always)]
    fn present_size<T: Scalar>(self, range: &Range<T>) -> f64 {
        if self.is_feature { range.singularity(self.mark).size } else { self.size }
    }
}

/// One of the panels that an outline was cut into.
#[derive(Clone, Copy)]
pub(super) struct Part {
    /// Each end, as the factors of the outline's two ends.
    ends: [[f64; 2]; 2],
    stretch: Stretch,
    vectors: usize,
}

impl Part {
    fn of<T: Scalar>(panel: &Panel<T>, whole: &Panel<T>) -> Self {
        let ends = panel.ends.map(|end| factors(end.value(), whole.ends.map(T::value), whole.width.value()));
        Part { ends, stretch: panel.stretch, vectors: panel.vectors }
    }

    #[inline(always)]
    pub fn within<T: Scalar>(&self, whole: &Panel<T>) -> Panel<T> {
        let [a, b] = whole.ends;
        let mut panel = *whole;
        panel.ends = self.ends.map(|[lower, upper]| a.scale(lower) + b.scale(upper));
        (panel.stretch, panel.vectors) = (self.stretch, self.vectors);
        panel
    }
}

/// The factors of the ends `a` and `b` that give `cut`, where all are distances from a peak of this `width`.
fn factors(cut: f64, [a, b]: [f64; 2], width: f64) -> [f64; 2] {
    // A cut beside a narrow peak must stay there, however the far ends move.
    let follows_peak = a < -CLEAR_OF_PEAK * width && b > CLEAR_OF_PEAK * width;
    if cut == a {
        [1.0, 0.0]
    } else if cut == b {
        [0.0, 1.0]
    } else if !follows_peak {
        [(b - cut) / (b - a), (cut - a) / (b - a)]
    } else if cut < 0.0 {
        [cut / a, 0.0]
    } else {
        [0.0, cut / b]
    }
}

pub(super) struct KeptOutline {
    from: Place,
    to: Place,
    /// The edge of a square root, and whether the panels lie above it.
    edge: Option<(Followed, bool)>,
    peak: Option<Followed>,
    shape: Shape,
    pub parts: SmallVec<[Part; 1]>,
}

impl KeptOutline {
    /// Keeps `outline`, which was cut into `panels`.
    pub fn of<'a, T: Scalar>(
        outline: Outline<T>,
        panels: impl Iterator<Item = &'a Panel<T>>,
        range: &Range<T>,
    ) -> Self {
        let whole = Panel::new(outline);
        let edge = match outline.variable {
            Variable::Mass => None,
            Variable::RootAbove(at, size) => Some((Followed::of(at, size, range), true)),
            Variable::RootBelow(at, size) => Some((Followed::of(at, size, range), false)),
        };
        KeptOutline {
            from: Place::of(outline.from, range),
            to: Place::of(outline.to, range),
            edge,
            peak: outline.peak.map(|(at, size)| Followed::of(at, size, range)),
            shape: outline.shape,
            parts: panels.map(|panel| Part::of(panel, &whole)).collect(),
        }
    }

    /// The outline in a range whose marks have moved.
    #[inline(always)]
    pub fn within<T: Scalar>(&self, range: &Range<T>) -> Outline<T> {
        if let (Shape::Needle, Some(pole)) = (self.shape, self.peak) {
            return Outline::needle(range.position(pole.mark), range.singularity(pole.mark).size);
        }
        // The size of an edge only enters the error. That of a peak places the nodes, so it stays as it was.
        let variable = match self.edge {
            None => Variable::Mass,
            Some((edge, true)) => Variable::RootAbove(range.position(edge.mark), edge.present_size(range)),
            Some((edge, false)) => Variable::RootBelow(range.position(edge.mark), edge.present_size(range)),
        };
        let peak = self.peak.map(|peak| (range.position(peak.mark), peak.size));
        Outline { from: self.from.within(range), to: self.to.within(range), variable, peak, shape: self.shape }
    }
}
