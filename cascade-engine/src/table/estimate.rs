//! The rough size of a diagram's square, from its couplings and masses alone. It tells what is not worth compiling.
//!
//! Each line is sampled at two masses in its range, and beside its pole. Spin sums are replaced by powers of the energy.
//! That is mostly too large, by a factor between 1 and 100, and never enters a width.

use std::f64::consts::PI;

use cascade_dsl::model::ParticleId;
use smallvec::SmallVec;

use super::catalogue::{Diagram, LineId, PARENT, VertexId};
use super::number::Number;
use super::point::Point;

/// The width that a diagram would give alone.
pub(super) fn square<T: Number>(point: &Point<T>, diagram: &Diagram) -> T {
    let estimate = Estimate { point, diagram }.width(PARENT, point.mass(diagram.particle(PARENT)));
    // A coupling that is not finite must not pass for a small one.
    if estimate.value().is_nan() { T::constant(f64::INFINITY) } else { estimate }
}

/// The most that two amplitudes with these squares can interfere, by Cauchy and Schwarz.
pub(super) fn interference<T: Number>(first: T, second: T) -> T {
    if first.is_positive() && second.is_positive() { (first * second).sqrt().scale(2.0) } else { T::zero() }
}

struct Estimate<'a, T> {
    point: &'a Point<T>,
    diagram: &'a Diagram,
}

/// The two-point Gauss rule on [0, 1]. A spectrum may rise like the seventh power, which its middle would not show.
const GAUSS_NODES: [f64; 2] = [0.211, 0.789];

type Masses<T> = SmallVec<[T; 4]>;

impl<T: Number> Estimate<'_, T> {
    /// The width of what `line` leads to, if it has this mass.
    fn width(&self, line: LineId, mass: T) -> T {
        let mut masses = self.diagram.children(line).map(|child| self.threshold(child)).collect();
        self.over_children(line, mass, &mut masses, 0)
    }

    fn threshold(&self, line: LineId) -> T {
        match self.diagram.vertex(line) {
            None => self.point.mass(self.diagram.particle(line)),
            Some(_) => T::total(self.diagram.children(line).map(|child| self.threshold(child))),
        }
    }

    /// The same, summed over the masses of the children from number `next` on. Those are still at their thresholds.
    fn over_children(&self, line: LineId, mass: T, masses: &mut Masses<T>, next: usize) -> T {
        let spare = mass - T::total(masses.iter().copied());
        let Some(vertex) = self.diagram.vertex(line).filter(|_| spare.is_positive()) else { return T::zero() };
        let mut children = self.diagram.children(line).enumerate().skip(next);
        let Some((place, child)) = children.find(|(_, child)| self.diagram.vertex(*child).is_some()) else {
            return self.vertex_width(vertex, mass, masses);
        };
        let threshold = masses[place];
        let mut sum = T::zero();
        let tail = GAUSS_NODES.map(|part| self.tail(child, threshold, spare, part));
        for (own, weight) in tail.into_iter().chain(self.peak(child, threshold, spare)) {
            masses[place] = own;
            sum = sum + weight * self.over_children(line, mass, masses, place + 1);
        }
        masses[place] = threshold;
        sum
    }

    /// The mass at this `part` of a line's range, and the integral of its spectrum over half of that if it were flat.
    fn tail(&self, line: LineId, threshold: T, spare: T, part: f64) -> (T, T) {
        let particle = self.diagram.particle(line);
        let pole = self.point.mass(particle);
        let mass = threshold + spare.scale(part);
        let half_range = spare * mass;
        // A pole within the range is the peak's business.
        let denominator = (mass.squared() - pole.squared()).squared() + half_range.scale(0.5).squared();
        let spin = self.point.model().particles[particle].spin;
        let of_spinor = if spin.is_fermionic() { (pole / mass).squared().offset(1.0).scale(0.5) } else { T::one() };
        let of_vector = if pole.is_positive() { (mass / pole).squared().squared().at_least(1.0) } else { T::one() };
        let numerator = (0..spin.rank()).fold(of_spinor, |product, _| product * of_vector);
        (mass, (half_range * mass * self.width(line, mass) * numerator / denominator).scale(1.0 / PI))
    }

    /// The mass nearest to a line's pole and the integral of its spectrum there, if the pole is in or near its range.
    fn peak(&self, line: LineId, threshold: T, spare: T) -> Option<(T, T)> {
        let particle = self.diagram.particle(line);
        let pole = self.point.mass(particle);
        let beyond = (pole - threshold - spare).at_least(0.0);
        let closeness = (beyond / spare).scale(2.0).complement();
        if !(closeness.is_positive() && (pole - threshold).is_positive()) {
            return None;
        }
        let total = self.point.pair_total(particle).max(self.width(line, pole));
        let margin = (total + beyond).min(spare.scale(0.5));
        let mass = pole.min(threshold + spare - margin);
        let share = self.width(line, mass) / (total + beyond.scale(2.0 * PI)).at_least(f64::MIN_POSITIVE);
        Some((mass, closeness * share))
    }

    /// The width of one vertex, with these masses on its legs.
    fn vertex_width(&self, vertex: VertexId, mass: T, masses: &[T]) -> T {
        let own = &self.point.vertices()[vertex];
        let heaviest = masses.iter().copied().fold(T::zero(), Number::max);
        let momentum = momentum(mass, heaviest, T::total(masses.iter().copied()) - heaviest);
        let mut square = self.point.coupling(vertex, mass).squared().scale(self.colour_factor(vertex));
        if self.point.model().particles[own.parent].spin.is_fermionic() {
            square = square * mass.scale(0.5);
        }
        for (daughter, own_mass) in own.daughters.iter().zip(masses) {
            square = square * self.spin_sum(*daughter, *own_mass, momentum);
        }
        let two_bodies = (momentum / mass).scale(0.25 / PI);
        let further_body = momentum.squared().scale(0.125 / (PI * PI));
        let phase_space = masses[2..].iter().fold(two_bodies, |volume, _| volume * further_body);
        square * phase_space / mass.scale(2.0)
    }

    /// It is exact for δ, and within 10% for T and f.
    fn colour_factor(&self, vertex: VertexId) -> f64 {
        let own = &self.point.vertices()[vertex];
        let states = |particle: &ParticleId| f64::from(self.point.model().particles[*particle].colour.unsigned_abs());
        let legs = own.daughters.iter().chain([&own.parent]).map(states);
        let one_generator = legs.clone().filter(|states| *states == 8.0).count() == 1;
        legs.product::<f64>().sqrt() / states(&own.parent) * if one_generator { 0.5 } else { 1.0 }
    }

    fn spin_sum(&self, particle: ParticleId, mass: T, momentum: T) -> T {
        let spin = self.point.model().particles[particle].spin;
        let of_spinor =
            if spin.is_fermionic() { (mass.squared() + momentum.squared()).sqrt().scale(2.0) } else { T::one() };
        let is_massless = self.point.catalogue.overview.masses[particle].is_none();
        let of_vector =
            || if is_massless { T::constant(2.0) } else { (momentum / mass).squared().scale(2.0).offset(3.0) };
        (0..spin.rank()).fold(of_spinor, |product, _| product * of_vector())
    }
}

/// The momentum of each daughter in a decay to two.
fn momentum<T: Number>(parent: T, first: T, second: T) -> T {
    let above_sum = (parent - first - second).at_least(0.0) * (parent + first + second);
    let above_difference = (parent - first + second) * (parent + first - second);
    (above_sum * above_difference).sqrt() / parent.scale(2.0)
}
