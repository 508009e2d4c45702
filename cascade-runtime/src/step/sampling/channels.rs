//! The ways to draw a step's momenta: each follows the lines of some diagram, and all together cover every peak.

use super::staircase::{GRID_CELLS, Staircase};
use super::table::{Pole, Table};
use crate::momentum::{self, Frame, Momentum};
use crate::number::{Engine, Position};
use crate::random::Random;
use crate::step::Interference;
use crate::zeros;

/// The mass of each set of daughters, by its bits.
type Masses = [Position<f64>; 16];

/// A point of phase space, in the parent's rest frame. Three daughters lie in the plane y = 0.
#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub masses: Masses,
    pub momenta: [Momentum; 4],
}

/// What a point is made from: a channel, and a number between 0 and 1 for each of two masses and two pairs of angles.
#[derive(Clone, Copy, Default)]
pub(super) struct Trial {
    pub channel: usize,
    pub cube: [f64; 6],
}

impl Trial {
    /// After a random step, which the walls of the cube reflect.
    pub fn moved(self, stride: f64, random: &mut Random) -> Trial {
        let moved = |own: f64| 1.0 - (1.0 - (own + stride * (2.0 * random.uniform() - 1.0)).abs()).abs();
        Trial { cube: self.cube.map(moved), ..self }
    }
}

/// What the table of a mass follows.
#[derive(Clone, Copy, PartialEq)]
enum Guide {
    Flat,
    /// The constants that are the mass and the width of a line.
    Line(usize, usize),
    /// One of the plan's watches.
    Watch(usize),
}

/// A set of daughters, and the table of its mass.
struct Line {
    bits: usize,
    guide: Guide,
    table: Table,
}

/// Two-body decays, one after the other.
#[derive(PartialEq)]
struct Channel {
    /// The line whose mass is drawn first, and with four daughters the other one.
    first: usize,
    second: Option<usize>,
    /// The two sets that each decay makes, from the parent down.
    splits: Vec<[usize; 2]>,
}

pub(super) struct Channels {
    /// The bits of all daughters.
    all: usize,
    /// The parent's mass, and the thresholds of all other sets.
    least: Masses,
    lines: Vec<Line>,
    channels: Vec<Channel>,
    /// For each channel and each of its masses, a density for the probability in its table.
    grids: Vec<[Staircase; 2]>,
}

impl Channels {
    pub fn new<E: Engine<Scalar = f64>>(step: &Interference<'_, E>) -> Channels {
        let all = (1 << step.masses.len()) - 1;
        let mut least: Masses = std::array::from_fn(|bits| step.threshold(bits as u8));
        least[all] = step.top;
        let mut channels = Channels { all, least, lines: Vec::new(), channels: Vec::new(), grids: Vec::new() };
        channels.add(step, Vec::new());
        for diagram in step.live.iter().map(|live| step.diagram(live)) {
            let lines = diagram.propagators.into_iter().flatten().map(|line| step.propagator(line));
            channels.add(step, lines.map(|own| (own.daughters.into(), Guide::Line(own.mass, own.width))).collect());
            for watch in diagram.watches.range() {
                channels.add(step, vec![(step.job.plan.pair_watches[watch].subject, Guide::Watch(watch))]);
            }
        }
        channels
    }

    pub fn count(&self) -> usize {
        self.channels.len()
    }

    /// Adds the channels with these lines, in either order. Flat ones fill in for those that are missing.
    fn add<E: Engine<Scalar = f64>>(&mut self, step: &Interference<'_, E>, mut lines: Vec<(usize, Guide)>) {
        lines.extend(lines.is_empty().then_some((0b11, Guide::Flat)));
        if let ([(bits, _)], 0b1111) = (&lines[..], self.all) {
            let pair = if bits.count_ones() == 2 { self.all ^ bits } else { bits & (bits - 1) };
            lines.push((pair, Guide::Flat));
        }
        let sets: Vec<usize> = lines.iter().map(|(bits, _)| *bits).collect();
        let mut places: Vec<usize> = lines.into_iter().map(|(bits, guide)| self.line(step, bits, guide)).collect();
        for _ in 0..places.len() {
            let channel = Channel { first: places[0], second: places.get(1).copied(), splits: splits(self.all, &sets) };
            if !self.channels.contains(&channel) {
                self.channels.push(channel);
                self.grids.push([Staircase::grid(), Staircase::grid()]);
            }
            places.reverse();
        }
    }

    fn line<E: Engine<Scalar = f64>>(&mut self, step: &Interference<'_, E>, bits: usize, guide: Guide) -> usize {
        if let Some(known) = self.lines.iter().position(|own| (own.bits, own.guide) == (bits, guide)) {
            return known;
        }
        let (range, job) = (self.range(bits), step.job);
        let poles: Vec<Pole> = match guide {
            Guide::Flat => Vec::new(),
            Guide::Line(mass, width) => vec![(Position::at(job.constants[mass]), 0.5 * job.constants[width])],
            Guide::Watch(watch) => {
                let features = zeros::features(job, &job.plan.pair_watches[watch], range[0].get(), range[1].get());
                features.iter().map(|own| (own.at, own.half_width())).filter(|pole| pole.1 > 0.0).collect()
            }
        };
        self.lines.push(Line { bits, guide, table: Table::new(range, &poles) });
        self.lines.len() - 1
    }

    fn range(&self, bits: usize) -> [Position<f64>; 2] {
        [self.least[bits], self.least[self.all].minus(self.least[self.all ^ bits])]
    }

    /// The probabilities in the table of `second` between which `first` leaves it room, once that has its mass.
    fn room(&self, second: &Line, first: usize, mass: Position<f64>) -> [f64; 2] {
        let below = |mass| second.table.at(mass).0;
        match first & second.bits {
            0 => [0.0, below(self.least[self.all].minus(mass))],
            common if common == first => [below(mass.plus(self.least[first ^ second.bits])), 1.0],
            _ => [0.0, below(mass.minus(self.least[first ^ second.bits]))],
        }
    }

    pub fn adapt(&mut self, channel: usize, variances: &[[f64; GRID_CELLS]; 2]) {
        self.grids[channel].iter_mut().zip(variances).for_each(|(grid, own)| grid.adapt(own));
    }

    pub fn point(&self, &Trial { channel, cube: [of_first, of_second, angles @ ..] }: &Trial) -> Point {
        let (channel, grids) = (&self.channels[channel], &self.grids[channel]);
        let (first, mut masses) = (&self.lines[channel.first], self.least);
        masses[first.bits] = first.table.quantile(grids[0].quantile(of_first));
        if let Some(second) = channel.second.map(|line| &self.lines[line]) {
            let [from, to] = self.room(second, first.bits, masses[first.bits]);
            masses[second.bits] = second.table.quantile(from + (to - from) * grids[1].quantile(of_second));
        }
        let momenta = self.momenta(channel, &masses, angles);
        let is_drawn = |bits: usize| channel.splits.iter().any(|[a, b]| a | b == bits);
        for bits in (1..self.all).filter(|bits| !bits.is_power_of_two() && !is_drawn(*bits)) {
            masses[bits] = self.mass_of(bits, &momenta);
        }
        Point { masses, momenta }
    }

    fn momenta(&self, channel: &Channel, masses: &Masses, angles: [f64; 4]) -> [Momentum; 4] {
        let mut momenta = [[0.0; 4]; 16];
        let masses_of = |[first, second]: [usize; 2]| [first | second, first, second].map(|bits| masses[bits]);
        let [first, second] = channel.splits[0];
        // The kernels' spinors are singular along −z.
        [momenta[first], momenta[second]] = momentum::two_body(masses_of([first, second]), [1.0, 0.0, 0.0]);
        for (&[first, second], &[polar, azimuthal]) in channel.splits[1..].iter().zip(angles.as_chunks().0) {
            let frame = Frame::OUTER.boosted(momenta[first | second], masses[first | second].get());
            // The first of these decays sets the plane y = 0.
            let turns = if [first, second] == channel.splits[1] { 0.0 } else { azimuthal };
            let own = momentum::two_body(masses_of([first, second]), direction(polar, turns));
            [momenta[first], momenta[second]] = own.map(|own| frame.outside(own));
        }
        [1, 2, 4, 8].map(|bits| momenta[bits])
    }

    /// From the products of the momenta, which cancel less than the square of their sum.
    fn mass_of(&self, bits: usize, momenta: &[Momentum; 4]) -> Position<f64> {
        let members = || (0..4).filter(move |place| bits >> place & 1 == 1);
        let of_pair = |a: usize, b: usize| {
            (momentum::dot(momenta[a], momenta[b]) - self.least[1 << a].get() * self.least[1 << b].get()).max(0.0)
        };
        let excess: f64 = members().flat_map(|a| members().filter(move |b| a < *b).map(move |b| of_pair(a, b))).sum();
        Position::at((self.least[bits].get().powi(2) + 2.0 * excess).sqrt())
    }

    /// A channel's density at a point, over that of phase space and up to a factor that all share; and the cells of its
    /// grids that the point is in.
    pub fn located(&self, channel: usize, Point { masses, .. }: &Point) -> (f64, [usize; 2]) {
        let (channel, grids) = (&self.channels[channel], &self.grids[channel]);
        // As a density in the squared mass.
        let locate = |line: &Line, [from, to]: [f64; 2], grid: &Staircase| {
            let (below, density) = line.table.at(masses[line.bits]);
            let cell = grid.cell((below - from) / (to - from));
            (grid.density(cell) * density / (masses[line.bits].get() * (to - from).max(0.0)), cell)
        };
        let line = &self.lines[channel.first];
        let first = locate(line, [0.0, 1.0], &grids[0]);
        let beside = |own: &Line| locate(own, self.room(own, line.bits, masses[line.bits]), &grids[1]);
        let second = channel.second.map_or((1.0, 0), |own| beside(&self.lines[own]));
        let speed = |&[a, b]: &[usize; 2]| momentum::squared_speed([a | b, a, b].map(|bits| masses[bits]));
        (first.0 * second.0 / channel.splits.iter().map(speed).product::<f64>().sqrt(), [first.1, second.1])
    }
}

/// The decays from `parent` down that pass through all of `sets`.
fn splits(parent: usize, sets: &[usize]) -> Vec<[usize; 2]> {
    if parent.is_power_of_two() {
        return Vec::new();
    }
    let inside = sets.iter().copied().filter(|set| *set != parent && set & parent == *set);
    let first = inside.max_by_key(|set| (set.count_ones(), *set)).unwrap_or(1 << parent.trailing_zeros());
    [vec![[first, parent ^ first]], splits(first, sets), splits(parent ^ first, sets)].concat()
}

/// The unit vector that has covered this share of the `polar` cosines about the x axis, and makes these `turns` about it.
fn direction(polar: f64, turns: f64) -> [f64; 3] {
    let (across, (y, z)) = (2.0 * (polar * (1.0 - polar)).sqrt(), (std::f64::consts::TAU * turns).sin_cos());
    [1.0 - 2.0 * polar, across * y, across * z]
}
