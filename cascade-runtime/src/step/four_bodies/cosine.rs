//! From the unit interval to a decay angle, with the points crowded where the lines that depend on it are largest.

use super::axis::OUTSIDE;
use super::frame::{Coordinate, Frame};
use super::maps::{exp_asinh, stretch};
use crate::number::{Arithmetic, Engine, Scalar};
use crate::step::Interference;
use crate::step::kinematics::Momentum;

/// A cosine has no digits for a peak that is sharper than this.
const SHARPEST: f64 = 1e-14;
/// A pole farther than this many ranges away is mapped as if it were there: the map is flat by then, and would lose digits.
const FARTHEST: f64 = 1e3;

/// The map of u = (1 + cos θ) / 2. A line that depends on it is lightest at u = 0 or at u = 1, which are its ends.
#[derive(Clone, Copy)]
pub(super) enum Cosine<T> {
    Flat,
    /// A line whose pole may lie inside the range. `width` is that of its peak in q².
    Peak {
        end: usize,
        pole: T,
        width: T,
    },
    /// For each end, the pole of a line that is largest there.
    Collinear([Option<T>; 2]),
}

/// A decay in its rest frame, beside the momentum that is its axis. Each daughter makes a line with that.
pub(super) struct Decay<R> {
    /// With their masses. Each flies along the axis at its own end.
    pub daughters: [(Momentum<R>, R); 2],
    pub axis_momentum: R,
    pub axis_mass: R,
}

impl<T: Scalar> Cosine<T> {
    /// The map for cosine `which` of a frame.
    pub fn new<E: Engine<Scalar = T>>(
        step: &Interference<'_, E>,
        (frame, which): (&Frame, usize),
        peaks: &[usize],
        collinear_lines: &[usize],
    ) -> Self {
        let is_at = |line: usize, end: usize| frame.coordinate(step.bits(line)) == Coordinate::Cosine(which, end);
        for end in 0..2 {
            if let Some(&line) = peaks.iter().find(|line| is_at(**line, end)) {
                return Cosine::peak(step, line, end);
            }
        }
        let poles = [0, 1].map(|end| {
            let poles = collinear_lines.iter().filter(|line| is_at(**line, end)).map(|line| step.pole(*line).0);
            poles.max_by(|a, b| a.value().total_cmp(&b.value()))
        });
        if poles.iter().any(Option::is_some) { Cosine::Collinear(poles) } else { Cosine::Flat }
    }

    fn peak<E: Engine<Scalar = T>>(step: &Interference<'_, E>, line: usize, end: usize) -> Self {
        let (pole, width) = step.pole(line);
        let lightest = step.threshold(step.bits(line)).get();
        let heaviest = lightest + step.spare();
        let outside = (lightest * lightest - pole * pole).larger(pole * pole - heaviest * heaviest).at_least(0.0);
        let width = pole * width + outside.scale(OUTSIDE);
        if width.value() > 0.0 { Cosine::Peak { end, pole, width } } else { Cosine::Flat }
    }

    /// The point u for `y`, and du/dy.
    #[inline(always)]
    pub fn place<E: Engine<Scalar = T>>(&self, engine: E, y: E::Lanes, decay: &Decay<E::Lanes>) -> [E::Lanes; 2] {
        match *self {
            Cosine::Flat => [y, engine.literal(1.0)],
            Cosine::Peak { end, pole, width } => {
                let [u, slope] = crowd(y, decay.virtuality(end, engine.splat(pole)), engine.splat(width));
                [if end == 0 { u } else { (-u).offset(1.0) }, slope]
            }
            Cosine::Collinear(poles) => {
                let mut reaches = [engine.literal(0.0); 2];
                for (end, reach) in reaches.iter_mut().enumerate() {
                    if let Some(pole) = poles[end] {
                        let [least, span] = decay.virtuality(end, engine.splat(pole));
                        *reach = span / least.larger(span.scale(SHARPEST));
                    }
                }
                stretch(y, reaches)
            }
        }
    }
}

impl<R: Arithmetic> Decay<R> {
    /// The least q² − `pole`² of the line at one end, and what it gains up to the other end.
    #[inline(always)]
    pub fn virtuality(&self, end: usize, pole: R) -> [R; 2] {
        let (daughter, mass) = self.daughters[end];
        let product = self.axis_momentum * daughter.along.abs();
        let axis_energy = self.axis_momentum.mul_add(self.axis_momentum, self.axis_mass * self.axis_mass).sqrt();
        // The product of the parallel four-momenta, without a cancellation.
        let (a, b) = (self.axis_mass * daughter.energy, self.axis_momentum * mass);
        let parallel = a.mul_add(a, b * b) / axis_energy.mul_add(daughter.energy, product);
        let least = (mass - pole).mul_add(mass + pole, self.axis_mass.mul_add(self.axis_mass, parallel + parallel));
        [least, product.scale(4.0)]
    }
}

/// A sinh map around the zero of `least` + `span` u, down to the scale `width`.
#[inline(always)]
fn crowd<R: Arithmetic>(y: R, [least, span]: [R; 2], width: R) -> [R; 2] {
    let span = span.larger((least.abs() + width).scale(1.0 / FARTHEST));
    let per_width = width.recip();
    let start = exp_asinh(least * per_width);
    let length = (exp_asinh((least + span) * per_width) / start).ln();
    let growth = (length * y).exp() * start;
    let decay = growth.recip();
    let per_span = span.recip();
    let half_width = width.scale(0.5);
    [(half_width * (growth - decay) - least) * per_span, half_width * (growth + decay) * length * per_span]
}
