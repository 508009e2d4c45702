//! From the unit cube to events, with the points crowded where a term peaks.

use super::axis::{Axis, Mass};
use super::cosine::Cosine;
use super::event::{Event, Place, Recoil};
use super::family::Family;
use super::frame::{Coordinate, Frame};
use super::lattice::Point;
use super::maps::Ramp;
use super::symmetry::Exchange;
use super::term::Term;
use crate::kernel::{Column, VECTORS};
use crate::number::{Arithmetic, Engine, Plain, Scalar};
use crate::step::Interference;

/// Two lines are on shell together if the parent has this many of their half widths to spare.
const COMFORTABLE: f64 = 2.0;

type MassColumn<E> = [Mass<<E as Engine>::Lanes>; VECTORS];

#[derive(Clone, Copy)]
pub(super) struct Channel<T> {
    pub frame: Frame,
    axes: [Axis<T>; 2],
    /// The axis that gets its whole range. The other has what is left.
    first: usize,
    /// The parent's mass less the daughters'.
    spare: T,
    /// If only one line can resonate at a time, the channel covers where the first does, and counts this many times.
    rivalry: Option<f64>,
    cosines: [Cosine<T>; 2],
    /// For the two masses, for the pair's cosine and for the other one.
    ramps: [Ramp; 4],
}

impl<T: Scalar> Channel<T> {
    /// The channels that together cover a term.
    pub fn covering<E: Engine<Scalar = T>>(
        step: &Interference<'_, E>,
        term: Term,
        families: &[Family],
        exchanges: &[Exchange],
    ) -> Vec<Self> {
        let frame = Frame::of(step, term, families);
        let peaked = term.peaked().map(|own| &families[own]);
        let peaks: Vec<usize> = peaked.clone().flat_map(|family| &family.peaks).copied().collect();
        let collinear_lines: Vec<usize> = peaked.flat_map(|family| family.collinear_lines(step)).collect();
        let coordinate = |line: &usize| frame.coordinate(step.bits(*line));

        let cosines = [0, 1].map(|which| Cosine::new(step, (&frame, which), &peaks, &collinear_lines));
        let [pair, other] = frame.masses();
        let ridged = match term {
            Term::Share(_) => Family::peaked_pairs(step, families).any(|bits| frame.splits_pair(bits)),
            _ => peaks.iter().any(|line| !matches!(coordinate(line), Coordinate::Mass(_))),
        };
        // In a cosine the integrand does not vanish at the ends, and takes a quintic; but a ridge would lose more by that
        // than the ends gain.
        let angular = if ridged { Ramp::Cubic } else { Ramp::Quintic };
        let ramps = [Ramp::Cubic, Ramp::Cubic, angular, angular];
        let swaps = |exchange: &Exchange| term.image(exchange) == term && exchange.moved(pair) == other;
        let is_mirrored = exchanges.iter().any(swaps);

        let mut channels = Vec::new();
        for leading in Axis::covering(step, pair, &peaks) {
            for trailing in Axis::covering(step, other, &peaks) {
                let axes = [leading, trailing];
                let spare = step.spare();
                // The sharper line goes first, so that its peak is always within reach.
                let rank = |axis: &Axis<T>| (axis.pole.is_none(), !axis.resonates(spare), axis.width.value());
                let first = usize::from(rank(&trailing) < rank(&leading));
                let whole = Channel { frame, axes, first, spare, rivalry: None, cosines, ramps };
                channels.extend(whole.by_resonance(is_mirrored));
            }
        }
        channels
    }

    /// One that follows no peak.
    pub fn flat<E: Engine<Scalar = T>>(step: &Interference<'_, E>, frame: Frame) -> Self {
        let axes = frame.masses().map(|daughters| Axis::flat(step, daughters));
        let cosines = [Cosine::Flat; 2];
        Channel { frame, axes, first: 0, spare: step.spare(), rivalry: None, cosines, ramps: [Ramp::Cubic; 4] }
    }

    /// This one, for an integrand that has no decay of the pair left. If no line depends on the other cosine, that
    /// varies too little to pay for a weight.
    pub fn without_pair_angles(&self) -> Self {
        let mut channel = *self;
        if matches!(self.cosines[1], Cosine::Flat) {
            channel.ramps[3] = Ramp::Tent;
        }
        channel
    }

    /// This channel; or, if both its lines resonate but not together, one for each.
    fn by_resonance(self, is_mirrored: bool) -> Vec<Self> {
        let [pair, other] = self.axes;
        let margin = COMFORTABLE * (pair.width + other.width).value();
        if !(pair.resonates(self.spare) && other.resonates(self.spare)) || self.deficit().value() < -margin {
            return vec![self];
        }
        let part = |first: usize, copies: f64| Channel { first, rivalry: Some(copies), ..self };
        if is_mirrored && pair.pole == other.pole && pair.width.value() == other.width.value() {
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
    #[inline(never)]
    pub fn events<E: Engine<Scalar = T>>(
        &self,
        step: &Interference<'_, E>,
        points: &[Point<Plain<E>>],
        events: &mut Vec<Event<E::Lanes>>,
    ) {
        let engine = step.job.engine;
        let mut recoils = Vec::with_capacity(VECTORS);
        self.recoils(step, points, &mut recoils);
        events.clear();
        engine.vectorize(
            #[inline(always)]
            || {
                for (recoil, point) in recoils.iter().zip(points) {
                    let [ramp, slope] = self.ramps[2].at(point.cube[2]);
                    let mut event = Event::new(engine, &self.frame, &self.cosines[0], *recoil, engine.lift(ramp));
                    event.weight = E::times(event.weight, slope);
                    events.push(event);
                }
            },
        );
    }

    /// Appends those at the points.
    #[inline(never)]
    pub fn recoils<E: Engine<Scalar = T>>(
        &self,
        step: &Interference<'_, E>,
        points: &[Point<Plain<E>>],
        recoils: &mut Vec<Recoil<E::Lanes>>,
    ) {
        let engine = step.job.engine;
        let count = points.len().min(VECTORS);
        engine.vectorize(
            #[inline(always)]
            || {
                let (ramps, mut weights) = self.recoil_ramps(engine, points);
                let (masses, gaps) = self.masses(engine, [&ramps[0][..count], &ramps[1][..count]], &mut weights);
                for vector in 0..count {
                    let place = Place {
                        masses: [masses[0][vector], masses[1][vector]],
                        gap: gaps[vector],
                        ramp: engine.lift(ramps[2][vector]),
                        weight: weights[vector],
                    };
                    recoils.push(Recoil::new(step, &self.frame, &self.cosines[1], place));
                }
            },
        );
    }

    /// The ramps of the two masses and of the second cosine at the points, and their weights.
    #[inline(always)]
    fn recoil_ramps<E: Engine>(&self, engine: E, points: &[Point<Plain<E>>]) -> ([[Plain<E>; VECTORS]; 3], Column<E>) {
        let mut ramps = [[E::plain(engine.literal(1.0)); VECTORS]; 3];
        let mut weights = [engine.literal(1.0); VECTORS];
        for (ramps, dimension) in ramps.iter_mut().zip([0, 1, 3]) {
            for ((ramp, weight), point) in ramps.iter_mut().zip(&mut weights).zip(points) {
                let [place, slope] = self.ramps[dimension].at(point.cube[dimension]);
                *ramp = place;
                *weight = E::times(*weight, slope);
            }
        }
        (ramps, weights)
    }

    /// The two masses in the frame's order, and what they leave of the parent's. Multiplies the weights.
    #[inline(always)]
    fn masses<E: Engine<Scalar = T>>(
        &self,
        engine: E,
        ramps: [&[Plain<E>]; 2],
        weights: &mut Column<E>,
    ) -> ([MassColumn<E>; 2], Column<E>) {
        let count = ramps[0].len();
        let (leading, trailing) = (self.axes[self.first], self.axes[1 - self.first]);
        let mut rooms = [engine.splat(self.spare); VECTORS];
        let first = leading.place(engine, T::constant(0.0), ramps[0], &rooms[..1], weights);
        for (room, mass) in rooms.iter_mut().zip(&first) {
            *room = *room - mass.distance;
        }
        let second = if trailing.pole.is_none() && !self.frame.cascades {
            trailing.place_beside(engine, (&leading, &first), ramps[1], &rooms, weights)
        } else {
            // A line that stays short of its pole has a peak as broad as the shortfall.
            let shortfall = if self.rivalry.is_some() { self.deficit().at_least(0.0) } else { T::constant(0.0) };
            trailing.place(engine, shortfall.scale(0.5), ramps[1], &rooms[..count], weights)
        };
        for (room, mass) in rooms.iter_mut().zip(&second) {
            *room = *room - mass.distance;
        }
        if let Some(copies) = self.rivalry {
            for (weight, (own, rival)) in weights.iter_mut().zip(first.iter().zip(&second)).take(count) {
                let part = Axis::part(engine, (own.from_pole, leading.width), (rival.from_pole, trailing.width));
                *weight = *weight * part.scale(copies);
            }
        }
        (if self.first == 0 { [first, second] } else { [second, first] }, rooms)
    }

    /// The q² − m² of a line that does not split the pair.
    #[inline(always)]
    pub fn steady_virtuality<E: Engine<Scalar = T>>(
        &self,
        step: &Interference<'_, E>,
        recoil: &Recoil<E::Lanes>,
        line: usize,
    ) -> E::Lanes {
        let pole = step.job.engine.splat(step.pole(line).0);
        let Some(own) = self.axes.iter().position(|axis| axis.daughters == step.bits(line)) else {
            return recoil.squared_mass(self.frame.places(step.bits(line))) - pole * pole;
        };
        let mass = recoil.masses[own];
        let is_centred = self.axes[own].pole == Some(step.propagator(line).mass);
        (if is_centred { mass.from_pole } else { mass.value - pole }) * (mass.value + pole)
    }

    /// The q² − m² of any line, at the azimuth with this cosine.
    #[inline(always)]
    pub fn virtuality<E: Engine<Scalar = T>>(
        &self,
        step: &Interference<'_, E>,
        event: &Event<E::Lanes>,
        line: usize,
        cos: Plain<E>,
    ) -> E::Lanes {
        if !self.frame.splits_pair(step.bits(line)) {
            return self.steady_virtuality(step, &event.recoil, line);
        }
        let pole = step.job.engine.splat(step.pole(line).0);
        let [steady, swing] = event.squared_mass(self.frame.places(step.bits(line)));
        E::times_add(swing, cos, steady - pole * pole)
    }
}
