//! Hand-derived widths, integrated by brute force. This shares no code and no method with the library.
//!
//! Gauss panels shrink geometrically towards every end and every pole. Masses must be multiples of 2⁻³⁰ GeV, so that
//! their sums are exact.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// An exact sum of masses, and a small step from it.
#[derive(Clone, Copy)]
pub struct Mass(pub f64, pub f64);

impl Mass {
    pub fn get(self) -> f64 {
        self.0 + self.1
    }
    pub fn less(self, other: Mass) -> Mass {
        Mass(self.0 - other.0, self.1 - other.1)
    }
    pub fn over(self, exact: f64) -> f64 {
        self.less(Mass(exact, 0.0)).get()
    }
}

static RULE: LazyLock<Vec<(f64, f64)>> =
    LazyLock::new(|| gauss_quad::GaussLegendre::new(12.try_into().unwrap()).iter().map(|(x, w)| (*x, *w)).collect());

/// `peaks` holds positions and half widths.
pub fn integrate(from: Mass, to: Mass, peaks: &[(Mass, f64)], f: &dyn Fn(Mass) -> f64) -> f64 {
    let inside = peaks.iter().filter(|(at, _)| at.less(from).get() > 0.0 && to.less(*at).get() > 0.0);
    let mut cuts: Vec<Mass> = [from, to].into_iter().chain(inside.map(|peak| peak.0)).collect();
    cuts.sort_by(|a, b| a.less(*b).get().total_cmp(&0.0));
    let mut sum = 0.0;
    for pair in cuts.windows(2).filter(|_| to.less(from).get() > 0.0) {
        let half = pair[1].less(pair[0]).get() / 2.0;
        for (end, sign) in [(pair[0], 1.0), (pair[1], -1.0)] {
            let scale = peaks.iter().map(|(at, width)| at.less(end).get().hypot(*width)).fold(half, f64::min);
            let scale =
                [end.less(from).get(), to.less(end).get()].into_iter().filter(|gap| *gap > 0.0).fold(scale, f64::min);
            let is_limit = end.less(from).get() == 0.0 || end.less(to).get() == 0.0;
            let mut outer = half;
            while outer > 0.0 {
                let inner = if outer < scale * if is_limit { 1e-6 } else { 0.5 } { 0.0 } else { outer / 4.0 };
                let (middle, radius) = ((outer + inner) / 2.0, (outer - inner) / 2.0);
                sum += RULE
                    .iter()
                    .map(|(x, w)| w * radius * f(Mass(end.0, end.1 + sign * (middle + radius * x))))
                    .sum::<f64>();
                outer = inner;
            }
        }
    }
    sum
}

/// An off-shell particle that decays into two masses.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub mass: f64,
    pub width: f64,
    pub daughters: [f64; 2],
}

impl Line {
    fn threshold(&self) -> Mass {
        Mass(self.daughters[0] + self.daughters[1], 0.0)
    }

    pub fn pole(&self) -> (Mass, f64) {
        (Mass(self.mass, 0.0), self.width / 2.0)
    }

    /// ds / (2π |D|²), per dm.
    pub fn propagator(&self, m: Mass) -> f64 {
        m.get() / PI / ((m.over(self.mass) * (m.get() + self.mass)).powi(2) + (self.mass * self.width).powi(2))
    }

    /// A scalar that decays to fermions with a unit scalar coupling.
    pub fn scalar(&self, m: Mass) -> f64 {
        let (phase_space, above, _) = two_body(m, Mass(self.daughters[0], 0.0), Mass(self.daughters[1], 0.0));
        2.0 * above * phase_space * self.propagator(m)
    }

    /// A vector with a unit vector coupling: the weights of −g + q q / s and of q q / s.
    fn vector(&self, m: Mass) -> (f64, f64) {
        let ([a, b], s) = (self.daughters, m.get().powi(2));
        let (phase_space, above, beyond) = two_body(m, Mass(a, 0.0), Mass(b, 0.0));
        let (common, numerator) =
            (2.0 * phase_space * self.propagator(m) / s, m.over(self.mass) * (m.get() + self.mass) / self.mass.powi(2));
        (common * beyond * (2.0 * s + (a + b).powi(2)) / 3.0, common * above * (a - b).powi(2) * numerator.powi(2))
    }
}

/// Phase space, M² − (a + b)² and M² − (a − b)².
pub fn two_body(m: Mass, a: Mass, b: Mass) -> (f64, f64, f64) {
    let (gap, a, b) = (m.less(a).less(b).get().max(0.0), a.get(), b.get());
    let (above, beyond) = (gap * (gap + 2.0 * a + 2.0 * b), (gap + 2.0 * a) * (gap + 2.0 * b));
    ((above * beyond).sqrt() / (8.0 * PI * m.get().powi(2)), above, beyond)
}

/// ∫ over `line` beside a particle of mass `other`.
fn beside(parent: Mass, other: Mass, line: Line, f: &dyn Fn(Mass) -> f64) -> f64 {
    integrate(line.threshold(), parent.less(other), &[line.pole()], f)
}

/// Fermion → fermion + scalar*, with unit scalar couplings.
pub fn three_body(parent: f64, spectator: f64, line: Line) -> f64 {
    three_body_within(parent, spectator, line, 0.0..f64::INFINITY)
}

/// The same, with the mass of the line within `window`.
pub fn three_body_within(parent: f64, spectator: f64, line: Line, window: std::ops::Range<f64>) -> f64 {
    let (m, other) = (Mass(parent, 0.0), Mass(spectator, 0.0));
    let integrand = |own: Mass| {
        two_body(m, other, own).0
            * (parent + spectator - own.get())
            * (parent + spectator + own.get())
            * line.scalar(own)
    };
    let from = Mass(line.threshold().0.max(window.start), 0.0);
    let to = Mass((parent - spectator).min(window.end), 0.0);
    // An end of phase space may lie just outside the window.
    let singularities = [line.pole(), (line.threshold(), 0.0), (m.less(other), 0.0)];
    let apart = |(at, width): &(Mass, f64)| *width > 0.0 || at.0 != from.0 && at.0 != to.0;
    integrate(from, to, &Vec::from_iter(singularities.into_iter().filter(apart)), &integrand) / (2.0 * parent)
}

/// Scalar → two off-shell vectors, with the vertex i g^μν.
pub fn two_vectors(parent: f64, first: Line, second: Line) -> f64 {
    let m = Mass(parent, 0.0);
    let outer = |a: Mass| {
        let (ta, la) = first.vector(a);
        beside(m, a, second, &|b| {
            let ((tb, lb), (phase_space, above, beyond)) = (second.vector(b), two_body(m, a, b));
            let boost = above * beyond / (2.0 * a.get() * b.get()).powi(2);
            phase_space * (ta * tb * (3.0 + boost) + (ta * lb + la * tb) * boost + la * lb * (1.0 + boost))
        })
    };
    let peaks = [first.pole(), (m.less(second.pole().0), second.pole().1)];
    integrate(first.threshold(), m.less(second.threshold()), &peaks, &outer) / (2.0 * parent)
}

/// Scalar → scalar + scalar*, which decays to a scalar and `second`. `first.daughters[0]` is that scalar's mass.
pub fn ladder(parent: f64, spectator: f64, first: Line, second: Line) -> f64 {
    let (m, other, rung) = (Mass(parent, 0.0), Mass(spectator, 0.0), first.daughters[0]);
    let outer = |own: Mass| {
        let below = beside(own, Mass(rung, 0.0), second, &|inner| {
            two_body(own, Mass(rung, 0.0), inner).0 * second.scalar(inner)
        });
        two_body(m, other, own).0 * first.propagator(own) * below
    };
    let peaks = [first.pole(), (Mass(second.mass + rung, 0.0), second.width / 2.0)];
    integrate(Mass(second.threshold().0 + rung, 0.0), m.less(other), &peaks, &outer) / (2.0 * parent)
}

/// A ladder of three scalar lines: `outer`, `middle`, and `outer` again, which decays to its daughters. The first of those
/// is also shed at each rung. At a fixed mass of `middle` the other two integrals are independent.
pub fn three_lines(parent: f64, spectator: f64, outer: Line, middle: Line) -> f64 {
    let m = Mass(parent, 0.0);
    let other = Mass(spectator, 0.0);
    let [rung, last] = outer.daughters.map(|mass| Mass(mass, 0.0));
    let integrand = |own: Mass| {
        let made = integrate(Mass(own.0 + rung.0, own.1), m.less(other), &[outer.pole()], &|above| {
            two_body(m, other, above).0 * outer.propagator(above) * two_body(above, rung, own).0
        });
        let decayed = beside(own, rung, outer, &|below| {
            two_body(own, rung, below).0 * outer.propagator(below) * two_body(below, rung, last).0
        });
        made * middle.propagator(own) * decayed
    };
    let on_shell = |shift: f64| (Mass(outer.mass + shift, 0.0), outer.width / 2.0);
    let peaks = [middle.pole(), on_shell(rung.0), on_shell(-rung.0)];
    integrate(Mass(outer.threshold().0 + rung.0, 0.0), m.less(other).less(rung), &peaks, &integrand) / (2.0 * parent)
}
