//! From the unit cube to momenta, with the points crowded where one diagram peaks.

use std::f64::consts::PI;

use super::lattice::Point;
use crate::kernel::{Column, VECTORS};
use crate::number::{Arithmetic, Engine, Plain, Position, Scalar};
use crate::step::Interference;
use crate::step::kinematics::{Momentum, two_body};

/// One of the two masses of a channel, as its distance x from the end of its range.
#[derive(Clone, Copy)]
struct Axis<T> {
    daughters: u8,
    /// The mass is `end` + `direction` x.
    end: T,
    direction: f64,
    /// Nodes crowd around x = `centre`, down to the scale `width`.
    centre: T,
    width: T,
    /// The constant that is the mass of the pole at the centre.
    pole: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Channel<T> {
    pub live: usize,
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
    /// If the third daughter and the fourth can both radiate the pair, the pole of the third's line.
    radiator: Option<T>,
}

/// A decay, but for the azimuth of its first pair.
#[derive(Clone, Copy)]
pub(super) struct Event<R> {
    /// In the channel's order. The pairs fly along the axis, and all momenta lie in one plane.
    pub momenta: [Momentum<R>; 4],
    pub weight: R,
    masses: [Mass<R>; 2],
}

/// A point of an axis.
#[derive(Clone, Copy)]
struct Mass<R> {
    value: R,
    /// Its x, and its distance from the pole at the centre.
    distance: R,
    from_pole: R,
}

impl<T: Scalar> Axis<T> {
    fn new<E: Engine<Scalar = T>>(step: &Interference<'_, E>, daughters: u8, line: Option<usize>, spare: T) -> Self {
        let (end, direction) = match daughters.count_ones() {
            2 => (step.threshold(daughters), 1.0),
            _ => (Position::at(step.parent).minus(step.threshold(0b1111 ^ daughters)), -1.0),
        };
        let flat = Axis { daughters, end: end.get(), direction, centre: spare.scale(0.5), width: spare, pole: None };
        let Some((mass, width)) = line.map(|index| step.pole(index)) else { return flat };
        let centre = Position::at(mass).since(end).scale(direction);
        let outside = (-centre).larger(centre - spare).at_least(0.0);
        let width = if mass.value() == 0.0 { mass } else { width.scale(0.5) } + outside.scale(0.1);
        if width.value() == 0.0 || outside.value() > 2.0 * spare.value() {
            return flat;
        }
        Axis { centre, width, pole: line.map(|index| step.propagator(index).mass), ..flat }
    }

    /// Places the masses at the `ramps` between x = 0 and `rooms`, by a sinh map, and multiplies the weights.
    ///
    /// Each stage has a loop of its own. In one long loop the processor could not overlap the vectors.
    #[inline(always)]
    fn place<E: Engine<Scalar = T>>(
        &self,
        engine: E,
        ramps: &[Plain<E>],
        rooms: &[E::Lanes],
        weights: &mut Column<E>,
    ) -> [Mass<E::Lanes>; VECTORS] {
        let (centre, width, inverse) =
            (engine.splat(self.centre), engine.splat(self.width), engine.splat(self.width.recip()));
        let start = exp_asinh(-centre * inverse);
        let mut lengths = [start; VECTORS];
        for (length, room) in lengths.iter_mut().zip(rooms) {
            *length = exp_asinh((*room - centre) * inverse) / start;
        }
        for length in &mut lengths[..rooms.len()] {
            *length = length.ln();
        }
        if let [_] = rooms {
            lengths = [lengths[0]; VECTORS];
        }
        let mut growths = lengths;
        for (growth, ramp) in growths.iter_mut().zip(ramps) {
            *growth = E::times(*growth, *ramp).exp() * start;
        }
        let mut masses = [Mass { value: start, distance: start, from_pole: start }; VECTORS];
        for (vector, mass) in masses.iter_mut().enumerate().take(ramps.len()) {
            let (growth, decay) = (growths[vector], growths[vector].recip());
            let from_centre = (width * (growth - decay)).scale(0.5);
            let distance = (centre + from_centre).at_least(0.0);
            let value = engine.splat(self.end) + distance.scale(self.direction);
            *mass = Mass { value, distance, from_pole: from_centre.scale(self.direction) };
            weights[vector] = weights[vector] * (width * (growth + decay) * lengths[vector] * value).scale(0.5 / PI);
        }
        masses
    }
}

impl<T: Scalar> Channel<T> {
    /// The channels that together cover a diagram.
    pub fn covering<E: Engine<Scalar = T>>(step: &Interference<'_, E>, live: usize) -> Vec<Self> {
        let (pair, bits) = (step.pair(live), |line: usize| step.propagator(line).daughters);
        let other = step.line_of(live, 3).map_or(0b1111 ^ pair, bits);
        let line = |daughters: u8| {
            step.diagram(&step.live[live]).propagators.into_iter().flatten().find(|line| bits(*line) == daughters)
        };
        let spare = Position::at(step.parent).since(step.threshold(0b1111));
        let axes = [pair, other].map(|daughters| Axis::new(step, daughters, line(daughters), spare));
        let (lowest, third) = (|bits: u8| bits.trailing_zeros() as usize, (other & !pair).trailing_zeros() as usize);
        let order = [lowest(pair), pair.ilog2() as usize, third, lowest(0b1111 ^ pair ^ (1 << third))];

        let reachable = |axis: &Axis<T>| (0.0..spare.value()).contains(&axis.centre.value());
        // The sharper line goes first, so that its peak is always within reach.
        let sharpness = |axis: &Axis<T>| axis.width.value() + if reachable(axis) { 0.0 } else { 2.0 * spare.value() };
        let first = usize::from(sharpness(&axes[1]) < sharpness(&axes[0]));
        let mut triples = (0..step.live.len()).filter_map(|other| step.collinear_line(other)).map(bits);
        let radiator = step.collinear_line(live).filter(|_| triples.any(|triple| triple == pair | 1 << order[3]));
        let whole = Channel {
            live,
            order,
            axes,
            first,
            spare,
            rivalry: None,
            radiator: radiator.map(|line| step.pole(line).0),
        };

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
        // A cubic makes the integrand periodic, smooths its square-root ends, and crowds points where lines are collinear.
        let (mut ramps, mut weights) = ([[E::plain(engine.literal(1.0)); VECTORS]; 4], [engine.literal(1.0); VECTORS]);
        for (vector, point) in points.iter().enumerate().take(count) {
            let mut slope = E::plain(engine.literal(1.0));
            for (ramps, y) in ramps.iter_mut().zip(point.cube) {
                (ramps[vector], slope) = (y * y * y.scale(-2.0).offset(3.0), slope * y * y.scale(-6.0).offset(6.0));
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
        let second = trailing.place(engine, &ramps[1][..count], &rooms[..count], &mut weights);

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
        let cascades = self.axes[0].daughters & self.axes[1].daughters != 0;
        let (inner, inner_space) = two_body(masses[0].distance, own[0], own[1]);
        let (middle, middle_space) = two_body(gap, pair_mass, if cascades { own[2] } else { other_mass });
        let (last, last_space) = two_body(masses[1].distance, if cascades { other_mass } else { own[2] }, own[3]);

        if let Some(pole) = self.radiator {
            // A soft pair peaks towards the fourth daughter, as one over the sum of the two lines' denominators.
            let (pole, fourth) = (engine.splat(pole), last[0].along * engine.splat(step.parent) / other_mass);
            let product = middle[0].along * fourth;
            let least = (middle[0].energy * fourth.mul_add(fourth, own[3] * own[3]).sqrt() - product).at_least(0.0);
            let steady = (other_mass - pole) * (other_mass + pole) + pair_mass.mul_add(pair_mass, least + least);
            // The floor keeps the map's digits where there is no peak to speak of.
            let reach = (product.scale(4.0) / steady).offset(0.01);
            let length = reach.offset(1.0).ln();
            let growth = (length * ramps[1]).exp();
            (ramps[1], weight) = (growth.offset(-1.0) / reach, weight * growth * length / reach);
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

/// The cosine and the sine of an angle, from (1 + cos) / 2.
#[inline(always)]
fn tilt<R: Arithmetic>(ramp: R) -> [R; 2] {
    [ramp.scale(2.0).offset(-1.0), (ramp * ramp.scale(-4.0).offset(4.0)).at_least(0.0).sqrt()]
}

/// x + √(1 + x²), without a cancellation.
#[inline(always)]
fn exp_asinh<R: Arithmetic>(x: R) -> R {
    let (large, negative) = (x.abs() + (x * x).offset(1.0).sqrt(), x.negative());
    negative.mul_add(large.recip(), (-negative).offset(1.0) * large)
}
