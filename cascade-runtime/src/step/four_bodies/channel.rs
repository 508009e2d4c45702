//! From the unit cube to momenta, with the points crowded where one family of diagrams peaks.

use super::axis::{Axis, Mass};
use super::grouping::Group;
use super::lattice::Point;
use super::stretch::stretch;
use crate::kernel::VECTORS;
use crate::number::{Arithmetic, Engine, Plain, Position, Scalar};
use crate::step::Interference;
use crate::step::kinematics::{Momentum, two_body};

#[derive(Clone, Copy)]
pub(super) struct Channel<T> {
    /// The daughters: a pair, then the others. In a cascade the third joins the pair.
    pub order: [usize; 4],
    /// The pair; then the other pair, or the triple.
    axes: [Axis<T>; 2],
    /// The axis that gets its whole range. The other has what is left.
    first: usize,
    /// The parent's mass less the daughters'.
    spare: T,
    /// If only one line can resonate at a time, the channel covers where the first does, and counts this many times.
    rivalry: Option<f64>,
    /// For each daughter in the order, the pole of a line that it makes with the other pair, if that is collinear.
    radiators: [Option<T>; 4],
    /// Whether another family peaks in another pairing. That leaves a ridge across this one's share.
    ridged: bool,
}

/// A decay, but for the azimuth of its first pair.
#[derive(Clone, Copy)]
pub(super) struct Event<R> {
    /// In the channel's order. The pairs fly along the axis, and all momenta lie in one plane.
    pub momenta: [Momentum<R>; 4],
    pub weight: R,
    masses: [Mass<R>; 2],
}

impl<T: Scalar> Channel<T> {
    /// The channels that together cover a family.
    pub fn covering<E: Engine<Scalar = T>>(step: &Interference<'_, E>, group: &Group<T>) -> Vec<Self> {
        let (family, bits) = (&group.family, |line: usize| step.propagator(line).daughters);
        let peak =
            |daughters: u32| family.peaks.iter().map(|line| bits(*line)).find(|bits| bits.count_ones() == daughters);
        let pair = peak(2).unwrap_or(step.pair(family.head(step)));
        let other = peak(3).unwrap_or(0b1111 ^ pair);
        let line = |daughters: u8| family.peaks.iter().copied().find(|line| bits(*line) == daughters);
        let spare = Position::at(step.parent).since(step.threshold(0b1111));
        let axes = [pair, other].map(|daughters| Axis::new(step, daughters, line(daughters), spare));
        let (lowest, third) = (|bits: u8| bits.trailing_zeros() as usize, (other & !pair).trailing_zeros() as usize);
        let order = [lowest(pair), pair.ilog2() as usize, third, lowest(0b1111 ^ pair ^ (1 << third))];

        let reachable = |axis: &Axis<T>| (0.0..spare.value()).contains(&axis.centre.value());
        // The sharper line goes first, so that its peak is always within reach.
        let sharpness = |axis: &Axis<T>| (axis.pole.is_none(), !reachable(axis), axis.width.value());
        let first = usize::from(sharpness(&axes[1]) < sharpness(&axes[0]));
        let radiators = [0, 1, 2, 3].map(|place: usize| {
            let lines = family
                .collinear_lines(step)
                .filter(|line| pair & other == 0 && bits(*line) == 0b1111 ^ 1 << order[place ^ 1]);
            lines.map(|line| step.pole(line).0).max_by(|a, b| a.value().total_cmp(&b.value()))
        });
        let across = |line: &usize| bits(*line).count_ones() == 2 && (bits(*line) & pair).count_ones() == 1;
        let ridged = !group.crossed.is_empty() || group.rivals.iter().flat_map(|rival| &rival.peaks).any(across);
        let whole = Channel { order, axes, first, spare, rivalry: None, radiators, ridged };

        let resonant = axes.iter().all(|axis| axis.pole.is_some() && reachable(axis));
        if !resonant || whole.deficit().value() < -2.0 * (axes[0].width + axes[1].width).value() {
            return vec![whole];
        }
        let name = |daughters: u8| line(daughters).map(|line| step.propagator(line).name);
        let kinds = order.map(|place| (step.daughters[place].name, step.daughters[place].line));
        let alike = kinds[..2] == kinds[2..] || kinds[..2] == [kinds[3], kinds[2]];
        let part = |first: usize, copies: f64| Channel { first, rivalry: Some(copies), ..whole };
        if pair & other == 0 && name(pair) == name(other) && alike {
            vec![part(0, 2.0)]
        } else {
            vec![part(0, 1.0), part(1, 1.0)]
        }
    }

    /// Whether the second axis is a triple that holds the pair.
    #[inline(always)]
    fn cascades(&self) -> bool {
        self.axes[0].daughters & self.axes[1].daughters != 0
    }

    /// The mass that the parent lacks to put both lines on shell.
    fn deficit(&self) -> T {
        self.axes[0].centre + self.axes[1].centre - self.spare
    }

    /// Replaces `events` by those at the points.
    #[inline(always)]
    pub fn events<E: Engine<Scalar = T>>(
        &self,
        step: &Interference<'_, E>,
        points: &[Point<Plain<E>>],
        events: &mut Vec<Event<E::Lanes>>,
    ) {
        let (engine, count) = (step.job.engine, points.len().min(VECTORS));
        // A cubic makes the integrand periodic, and smooths its square-root ends. In the cosines it does not vanish at the
        // ends, and takes a quintic; but a ridge would lose more by that than the ends gain.
        let (mut ramps, mut weights) = ([[E::plain(engine.literal(1.0)); VECTORS]; 4], [engine.literal(1.0); VECTORS]);
        for (vector, point) in points.iter().enumerate().take(count) {
            let mut slope = E::plain(engine.literal(1.0));
            for (dimension, (ramps, y)) in ramps.iter_mut().zip(point.cube).enumerate() {
                let (cubic, bump) = (y * y * y.scale(-2.0).offset(3.0), y * y.scale(-6.0).offset(6.0));
                (ramps[vector], slope) = match dimension < 2 || self.ridged {
                    true => (cubic, slope * bump),
                    false => {
                        (cubic + bump * bump * y.offset(-0.5).scale(1.0 / 6.0), slope * bump * bump.scale(5.0 / 6.0))
                    }
                };
            }
            weights[vector] = engine.lift(slope);
        }

        let (leading, mut trailing) = (self.axes[self.first], self.axes[1 - self.first]);
        let mut rooms = [engine.splat(self.spare); VECTORS];
        let first = leading.place(engine, &ramps[0][..count], &rooms[..1], &mut weights);
        for (room, mass) in rooms.iter_mut().zip(&first) {
            *room = *room - mass.distance;
        }
        let widths = [engine.splat(leading.width), engine.splat(trailing.width)];
        if self.rivalry.is_some() {
            trailing.width = trailing.width + self.deficit().at_least(0.0).scale(0.5);
        }
        let second = if trailing.pole.is_none() && !self.cascades() {
            trailing.place_beside(engine, (&leading, &first), &ramps[1][..count], &rooms, &mut weights)
        } else {
            trailing.place(engine, &ramps[1][..count], &rooms[..count], &mut weights)
        };

        events.clear();
        for vector in 0..count {
            let (a, b, mut weight) = (first[vector], second[vector], weights[vector]);
            if let Some(copies) = self.rivalry {
                // This fraction cancels the second line's peak. The rest of the diagram is the other channel's.
                let rival = b.from_pole.mul_add(b.from_pole, widths[1] * widths[1]);
                weight = weight * rival.scale(copies)
                    / a.from_pole.mul_add(a.from_pole, widths[0].mul_add(widths[0], rival));
            }
            let (masses, gap) = (if self.first == 0 { [a, b] } else { [b, a] }, rooms[vector] - b.distance);
            events.push(self.event(
                step,
                masses,
                gap,
                [engine.lift(ramps[2][vector]), engine.lift(ramps[3][vector])],
                weight,
            ));
        }
    }

    /// `gap` is the mass that neither axis has taken. The `ramps` are (1 + cos θ) / 2 for the two decays.
    #[inline(always)]
    fn event<E: Engine<Scalar = T>>(
        &self,
        step: &Interference<'_, E>,
        masses: [Mass<E::Lanes>; 2],
        gap: E::Lanes,
        mut ramps: [E::Lanes; 2],
        mut weight: E::Lanes,
    ) -> Event<E::Lanes> {
        let (engine, [pair_mass, other_mass]) = (step.job.engine, [masses[0].value, masses[1].value]);
        let mut own = [gap; 4];
        for (mass, daughter) in own.iter_mut().zip(self.order) {
            *mass = engine.splat(step.masses[daughter]);
        }
        let cascades = self.cascades();
        let (inner, inner_space) = two_body(masses[0].distance, own[0], own[1]);
        let (middle, middle_space) = two_body(gap, pair_mass, if cascades { own[2] } else { other_mass });
        let (last, last_space) = two_body(masses[1].distance, if cascades { other_mass } else { own[2] }, own[3]);

        let sides = [(inner, pair_mass, other_mass, [0, 1]), (last, other_mass, pair_mass, [3, 2])];
        for (ramp, (daughters, mass, far_mass, places)) in ramps.iter_mut().zip(sides) {
            if places.iter().any(|place| self.radiators[*place].is_some()) {
                let (far, mut reaches) = (middle[0].along * engine.splat(step.parent) / mass, [engine.literal(0.0); 2]);
                for (reach, place) in reaches.iter_mut().zip(places) {
                    if let Some(pole) = self.radiators[place] {
                        *reach = swing((daughters[place % 2], own[place]), (far, far_mass), engine.splat(pole));
                    }
                }
                let (point, slope) = stretch(*ramp, reaches);
                (*ramp, weight) = (point, weight * slope);
            }
        }

        let (first, second) = (tilt(ramps[0]), tilt(ramps[1]));
        let [pair, third, fourth] = if cascades {
            let pair = middle[0].tilted(second).boosted(last[0], other_mass);
            let third = middle[1].tilted(second).boosted(last[0], other_mass);
            let size = pair.along.mul_add(pair.along, pair.across * pair.across).sqrt();
            let back = [pair.along * size.recip(), -pair.across * size.recip()];
            [Momentum { along: size, ..pair }, third.tilted(back), last[1].tilted(back)]
        } else {
            [
                middle[0],
                last[0].tilted(second).boosted(middle[1], other_mass),
                last[1].tilted(second).boosted(middle[1], other_mass),
            ]
        };
        let momenta = [
            inner[0].tilted(first).boosted(pair, pair_mass),
            inner[1].tilted(first).boosted(pair, pair_mass),
            third,
            fourth,
        ];
        Event { momenta, masses, weight: weight * inner_space * middle_space * last_space }
    }

    /// A line's q² − m², as a + b cos φ in the azimuth.
    #[inline(always)]
    pub fn virtuality<E: Engine<Scalar = T>>(
        &self,
        step: &Interference<'_, E>,
        event: &Event<E::Lanes>,
        line: usize,
    ) -> [E::Lanes; 2] {
        let (propagator, zero) = (step.propagator(line), step.job.engine.literal(0.0));
        let pole = step.job.engine.splat(step.pole(line).0);
        if let Some(own) = self.axes.iter().position(|axis| axis.daughters == propagator.daughters) {
            let (mass, centred) = (event.masses[own], self.axes[own].pole == Some(propagator.mass));
            return [if centred { mass.from_pole } else { mass.value - pole } * (mass.value + pole), zero];
        }
        let (mut energy, mut along, mut across) = (zero, zero, [zero; 2]);
        for (place, (daughter, momentum)) in self.order.iter().zip(&event.momenta).enumerate() {
            if propagator.daughters >> daughter & 1 == 1 {
                (energy, along) = (energy + momentum.energy, along + momentum.along);
                across[place / 2] = across[place / 2] + momentum.across;
            }
        }
        let transverse = across[0].mul_add(across[0], across[1].mul_add(across[1], pole * pole));
        [(energy - along) * (energy + along) - transverse, (across[0] * across[1]).scale(-2.0)]
    }
}

/// What the q² − `pole`² of a daughter and the other pair gains from parallel to opposite flight, over its least value. Both
/// momenta are in the frame of the daughter's own pair.
#[inline(always)]
fn swing<R: Arithmetic>((daughter, mass): (Momentum<R>, R), (far, far_mass): (R, R), pole: R) -> R {
    let (product, far_energy) = (far * daughter.along.abs(), far.mul_add(far, far_mass * far_mass).sqrt());
    // The product of the parallel four-momenta, without a cancellation.
    let (a, b) = (far_mass * daughter.energy, far * mass);
    let parallel = a.mul_add(a, b * b) / far_energy.mul_add(daughter.energy, product);
    let least = (mass - pole).mul_add(mass + pole, far_mass.mul_add(far_mass, parallel + parallel));
    // A cosine has no digits for a sharper peak.
    product.scale(4.0) / least.larger(product.scale(1e-14))
}

/// The cosine and the sine of an angle, from (1 + cos) / 2.
#[inline(always)]
fn tilt<R: Arithmetic>(ramp: R) -> [R; 2] {
    [ramp.scale(2.0).offset(-1.0), (ramp * ramp.scale(-4.0).offset(4.0)).at_least(0.0).sqrt()]
}
