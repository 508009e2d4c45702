//! The amplitudes of one channel at one point of phase space, between the states of all its legs.

use num_complex::Complex64;
use smallvec::{SmallVec, smallvec};

use super::rotation::Rotation;
use super::states::{State, States, squared_norm};
use crate::random::{MAX_TRIALS, Random};

/// The daughters, then the parent.
pub(super) type Legs<'a> = SmallVec<[States<'a>; 5]>;

pub(super) struct Tensor<'a> {
    legs: &'a [States<'a>],
    /// The distance between neighbouring states of each leg, and then of the colour.
    strides: [usize; 6],
    amplitudes: Vec<Complex64>,
    /// The same with each daughter's density put in, so that a plain sum of squares is the rate.
    weighted: Vec<Complex64>,
    /// For a daughter with several multiplets, what each of those weighted states is made of.
    mixtures: [Vec<State>; 4],
    /// The sum over daughters and colours, as a matrix between the parent's states.
    rates: SmallVec<[Complex64; 16]>,
}

/// One term of that sum: a colour state, and the amplitudes of each leg's own past or future.
pub(super) struct Outcome {
    colour: usize,
    pub states: SmallVec<[State; 5]>,
}

fn unit(count: usize, place: usize) -> State {
    let mut state: State = smallvec![Complex64::ZERO; count];
    state[place] = Complex64::ONE;
    state
}

/// The columns of a root of a daughter's density, for each state of their multiplets.
fn mixtures(leg: States<'_>, densities: &[f64]) -> Vec<State> {
    let root = leg.root(densities);
    let mixture = |column: usize, size: usize, place: usize| {
        let mut state: State = smallvec![Complex64::ZERO; leg.count];
        for (row, range) in leg.ranges().enumerate().filter(|(_, range)| range.len() == size) {
            state[range.start + place] = root[row][column];
        }
        state
    };
    let places = leg
        .multiplets
        .iter()
        .enumerate()
        .flat_map(|(column, own)| (0..own.size).map(move |place| (column, own.size, place)));
    places.map(|(column, size, place)| mixture(column, size, place)).collect()
}

impl<'a> Tensor<'a> {
    pub fn new(legs: &'a [States<'a>], amplitudes: Vec<Complex64>, densities: &[impl AsRef<[f64]>]) -> Self {
        let mut strides = [1; 6];
        legs.iter().enumerate().for_each(|(place, leg)| strides[place + 1] = strides[place] * leg.count);
        let (weighted, mixtures, rates) = (amplitudes.clone(), Default::default(), SmallVec::new());
        let mut tensor = Tensor { legs, strides, amplitudes, weighted, mixtures, rates };
        for daughter in (0..legs.len() - 1).filter(|own| legs[*own].multiplets.len() > 1) {
            tensor.weigh(daughter, densities[daughter].as_ref());
        }
        if tensor.parent().count > 1 {
            tensor.sum_rates();
        }
        tensor
    }

    fn parent(&self) -> States<'a> {
        self.legs[self.legs.len() - 1]
    }

    /// The number of the daughters' states.
    fn final_states(&self) -> usize {
        self.strides[self.legs.len() - 1]
    }

    fn weigh(&mut self, daughter: usize, densities: &[f64]) {
        let (mixtures, stride) = (mixtures(self.legs[daughter], densities), self.strides[daughter]);
        for block in self.weighted.chunks_exact_mut(self.strides[daughter + 1]) {
            // A mixture has no part of an earlier state, so it may take that state's place.
            for (state, mixture) in mixtures.iter().enumerate() {
                for offset in 0..stride {
                    let terms =
                        mixture.iter().enumerate().skip(state).map(|(own, share)| share * block[own * stride + offset]);
                    block[state * stride + offset] = terms.sum();
                }
            }
        }
        self.mixtures[daughter] = mixtures;
    }

    fn sum_rates(&mut self) {
        let (count, length) = (self.parent().count, self.final_states());
        self.rates.resize(count * count, Complex64::ZERO);
        for block in self.weighted.chunks_exact(count * length) {
            for (row, own) in block.chunks_exact(length).enumerate() {
                for (column, other) in block.chunks_exact(length).enumerate().skip(row) {
                    self.rates[row * count + column] +=
                        own.iter().zip(other).map(|(a, b)| a * b.conj()).sum::<Complex64>();
                }
            }
        }
        for (row, column) in (0..count).flat_map(|row| (0..row).map(move |column| (row, column))) {
            self.rates[row * count + column] = self.rates[column * count + row].conj();
        }
    }

    /// The trace of the rates between two multiplets of one size, which start at these states.
    fn trace(&self, [row, column]: [usize; 2], size: usize) -> Complex64 {
        (0..size).map(|place| self.rates[(row + place) * self.parent().count + column + place]).sum()
    }

    /// For a parent in `state`, the mean rate over all orientations: with the interference of its multiplets, and without.
    pub fn mean_rates(&self, state: &[Complex64]) -> [f64; 2] {
        let mut rates = [0.0; 2];
        for own in self.parent().ranges() {
            for other in self.parent().ranges().filter(|other| other.len() == own.len()) {
                let overlap: Complex64 = own.clone().zip(other.clone()).map(|(a, b)| state[a] * state[b].conj()).sum();
                let term = (overlap * self.trace([own.start, other.start], own.len())).re / own.len() as f64;
                rates[0] += term;
                rates[1] += if own == other { term } else { 0.0 };
            }
        }
        rates
    }

    fn rate(&self, state: &[Complex64]) -> f64 {
        let of_row = |(row, own): (&[Complex64], &Complex64)| {
            (own * row.iter().zip(state).map(|(rate, other)| rate * other.conj()).sum::<Complex64>()).re
        };
        self.rates.chunks_exact(state.len()).zip(state).map(of_row).sum()
    }

    /// Draws how the daughters are turned for a parent in `state`. Returns that, and the state in the turned axes.
    pub fn orient(&self, state: &State, random: &mut Random) -> Option<(Rotation, State)> {
        if state.len() == 1 {
            return Some((Rotation::random(random), state.clone()));
        }
        // By Cauchy and Schwarz no multiplet gives a larger amplitude than this.
        let largest =
            |own: std::ops::Range<usize>| (self.trace([own.start; 2], own.len()).re * squared_norm(&state[own])).sqrt();
        let bound = self.parent().ranges().map(largest).sum::<f64>().powi(2);
        (0..MAX_TRIALS).take_while(|_| bound > 0.0).find_map(|_| {
            let (rotation, mut turned) = (Rotation::random(random), state.clone());
            self.parent().turn(&mut turned, rotation.inverse());
            random.accepts(self.rate(&turned), bound).then_some((rotation, turned))
        })
    }

    /// Draws one term of the rate of a parent in `state`. A mixed state of a daughter thus becomes a pure one.
    pub fn unravel(&self, state: State, random: &mut Random) -> Option<Outcome> {
        let length = self.final_states();
        let mut rates = SmallVec::<[f64; 32]>::new();
        for block in self.weighted.chunks_exact(state.len() * length) {
            let amplitude = |place: usize| block[place..].iter().step_by(length).zip(&state).map(|(a, b)| a * b).sum();
            rates.extend((0..length).map(|place| Complex64::norm_sqr(&amplitude(place))));
        }
        let picked = random.pick(rates.iter().copied())?;
        let of_daughter = |(daughter, leg): (usize, &States<'_>)| {
            let place = picked / self.strides[daughter] % leg.count;
            self.mixtures[daughter].get(place).cloned().unwrap_or_else(|| unit(leg.count, place))
        };
        let daughters = self.legs[..self.legs.len() - 1].iter().enumerate().map(of_daughter);
        Some(Outcome { colour: picked / length, states: daughters.chain([state]).collect() })
    }

    /// The amplitude for each state of one leg, given those of all others. It has the norm 1.
    pub fn seen_by(&self, leg: usize, outcome: &Outcome) -> State {
        let start = outcome.colour * self.strides[self.legs.len()];
        let amplitude = |state: usize| self.contracted(&outcome.states, leg, start + state * self.strides[leg]);
        let mut state: State = (0..self.legs[leg].count).map(amplitude).collect();
        let scale = squared_norm(&state).sqrt().recip();
        state.iter_mut().for_each(|own| *own *= scale);
        state
    }

    /// The sum over the first legs, which are in these `states`, but not over the `open` one.
    fn contracted(&self, states: &[State], open: usize, start: usize) -> Complex64 {
        let Some((last, earlier)) = states.split_last() else { return self.amplitudes[start] };
        if earlier.len() == open {
            return self.contracted(earlier, open, start);
        }
        let shares = last.iter().enumerate().filter(|(_, share)| **share != Complex64::ZERO);
        shares
            .map(|(state, share)| share * self.contracted(earlier, open, start + state * self.strides[earlier.len()]))
            .sum()
    }
}
