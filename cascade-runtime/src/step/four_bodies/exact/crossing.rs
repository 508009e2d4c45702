//! One diagram's interference with the held family, as a mean over the direction of the pair's decay.

use super::data::{Data, Invariant, Scaling};
use super::polynomial::{Nodes, Polynomial, STEADY};
use super::sphere::{Denominator, Sphere};
use crate::number::{Arithmetic, Complex, Engine, Scalar};
use crate::step::Interference;
use crate::step::four_bodies::event::Recoil;
use crate::step::four_bodies::frame::Frame;

/// The pair's first daughter with the third, and with the fourth. Their masses fix the direction of the pair's decay.
const STAND_INS: [u8; 2] = [0b0101, 0b1001];

/// A squared mass that is linear in that direction.
#[derive(Clone, Copy)]
struct Turning {
    /// Its daughters' places in the frame.
    places: u8,
    scaling: Scaling,
    /// The diagram's line that has this mass, if there is one.
    line: Option<usize>,
}

pub(super) struct Crossing<T> {
    /// Its place among the live diagrams.
    pub diagram: usize,
    /// Those with a line come first.
    turning: [Turning; 2],
    /// −1 if two lines have no width, and their poles lie on opposite sides of their ranges. Else 1.
    sign: f64,
    /// With each held diagram, in powers of the denominators of the turning lines.
    pub numerators: Vec<Polynomial<T>>,
}

impl<T: Scalar> Crossing<T> {
    /// None unless all `numerators` of the diagram have at most this degree.
    pub fn new<E: Engine<Scalar = T>>(
        step: &Interference<'_, E>,
        frame: &Frame,
        (diagram, numerators): (usize, &[Vec<Complex<T>>]),
        (data, steady): (&Data<E>, &[Invariant<T>; STEADY]),
        degree: usize,
    ) -> Option<Self> {
        let masses = turning_masses(step, frame, diagram);
        let invariants = masses.map(|(places, _)| data.squared_mass(places));
        let columns = [&steady[0], &steady[1], &steady[2], &invariants[0], &invariants[1]];
        let points = (0..steady[0].values.len()).map(|point| columns.map(|column| column.values[point]));
        let nodes = Nodes::new(points, degree);
        let mut numerators = numerators.iter().map(|values| nodes.through(values)).collect::<Option<Vec<_>>>()?;

        let turning =
            [0, 1].map(|k| Turning { places: masses[k].0, scaling: invariants[k].scaling, line: masses[k].1 });
        let origins = turning.map(|turning| turning.origin(step));
        numerators.iter_mut().for_each(|numerator| numerator.recentre(origins));
        let side = |line: usize| (!step.has_width(line)).then(|| step.pole_above_threshold(line) > 0.0);
        let are_opposite = matches!(turning.map(|turning| turning.line.and_then(side)), [Some(a), Some(b)] if a != b);
        Some(Crossing { diagram, turning, sign: if are_opposite { -1.0 } else { 1.0 }, numerators })
    }

    /// Turns the sphere to its denominators. Returns the factor that their units leave over.
    #[inline(always)]
    pub fn set_sphere<E: Engine<Scalar = T>>(
        &self,
        step: &Interference<'_, E>,
        frame: &Frame,
        recoil: &Recoil<E::Lanes>,
        sphere: &mut Sphere<E::Lanes>,
    ) -> f64 {
        let (first, [first_cos, first_sin]) = self.turning[0].denominator(step, frame, recoil);
        let (second, [second_cos, second_sin]) = self.turning[1].denominator(step, frame, recoil);
        let cos = first_cos.mul_add(second_cos, first_sin * second_sin);
        let sin = first_cos * second_sin - first_sin * second_cos;
        sphere.set(step.job.engine, [first, second], [cos, sin], self.sign);
        self.turning.iter().filter(|turning| turning.line.is_some()).map(|turning| turning.scaling.per_unit).product()
    }
}

/// The places of two independent masses that turn with the pair: those of the diagram's lines, then stand-ins.
fn turning_masses<E: Engine>(step: &Interference<'_, E>, frame: &Frame, diagram: usize) -> [(u8, Option<usize>); 2] {
    let lines = step.lines_of(diagram).filter(|line| frame.splits_pair(step.bits(*line)));
    let mut masses: Vec<_> = lines.map(|line| (frame.places(step.bits(line)), Some(line))).collect();
    let axis = |places: u8| Frame::end_and_axis(places).1;
    let taken = masses.first().map(|(places, _)| axis(*places));
    masses.extend(STAND_INS.into_iter().filter(|places| taken != Some(axis(*places))).map(|places| (places, None)));
    [masses[0], masses[1]]
}

impl Turning {
    /// The mass and the width of its line. A stand-in is measured from zero.
    #[inline(always)]
    fn pole<E: Engine>(&self, step: &Interference<'_, E>) -> (E::Scalar, E::Scalar) {
        self.line.map_or((E::Scalar::constant(0.0), E::Scalar::constant(0.0)), |line| step.pole(line))
    }

    /// The scaled invariant at which its denominator vanishes.
    fn origin<E: Engine>(&self, step: &Interference<'_, E>) -> Complex<E::Scalar> {
        let (mass, width) = self.pole(step);
        Complex::new(self.scaling.apply(mass * mass), (-mass * width).scale(self.scaling.per_unit))
    }

    /// Its denominator in the invariant's unit, and the direction of its axis.
    #[inline(always)]
    fn denominator<E: Engine>(
        &self,
        step: &Interference<'_, E>,
        frame: &Frame,
        recoil: &Recoil<E::Lanes>,
    ) -> (Denominator<E::Lanes>, [E::Lanes; 2]) {
        let engine = step.job.engine;
        let (mass, width) = self.pole(step);
        let (end, axis) = Frame::end_and_axis(self.places);
        let (decay, [cos, sin]) = recoil.decay_beside(engine, frame, axis);
        let [least, span] = decay.virtuality(end, engine.splat(mass));
        let denominator = Denominator {
            lowest: Complex::new(least, engine.splat(mass * width)).scale(self.scaling.per_unit),
            slope: span.scale(0.5 * self.scaling.per_unit),
            divides: self.line.is_some(),
        };
        (denominator, if end == 0 { [cos, sin] } else { [-cos, -sin] })
    }
}
