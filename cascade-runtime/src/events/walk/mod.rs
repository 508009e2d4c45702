//! Decays a tree from the parent down.
//!
//! Each line comes with a pure spin state. Its masses follow the integrand of its densities, and its angles the
//! amplitudes. Its daughters decay one after the other, and each hands back the amplitudes of all that became of it, so
//! that the next one's state has the correlation. No event is thrown away, and the cost is linear in the depth.

mod kinematics;

use num_complex::Complex64;
use smallvec::SmallVec;

use super::record::{Product, Record};
use super::rotation::Rotation;
use super::states::{State, States, squared_norm};
use super::tensor::{Legs, Tensor};
use crate::chain::{Contribution, Solver};
use crate::job::Job;
use crate::momentum::{Frame, Momentum};
use crate::number::{Engine, Position};
use crate::plan::{Branch, Daughter};
use crate::random::{MAX_TRIALS, Random};
use crate::spins::Spins;
use kinematics::Kinematics;
pub(super) use kinematics::{Kept, Programs};

/// A particle that is about to decay.
pub(super) struct Place {
    pub line: usize,
    /// The line that has its numbers.
    pub twin: usize,
    pub mass: Position<f64>,
    /// Its rest frame, with the axes of its spin states.
    pub frame: Frame,
    /// Its place in the event.
    pub particle: usize,
}

/// One event in the making.
pub(super) struct Walk<'a, E: Engine> {
    pub job: &'a Job<'a, E>,
    pub solver: &'a Solver<'a, E>,
    pub spins: &'a Spins,
    pub programs: &'a mut Programs,
    /// For each of the plan's branches.
    pub kept: &'a mut [Kept],
    pub record: Record<'a>,
    pub random: Random,
}

/// A contribution to one of a line's densities, with the kind of that density's multiplet; and its weight.
type Choice = ((Contribution, usize), f64);

impl<'a, E: Engine<Scalar = f64>> Walk<'a, E> {
    pub fn branch(&self, place: &Place, channel: usize) -> &'a Branch {
        &self.job.plan.branches[self.job.plan.lines[place.line].branches.0 + channel]
    }

    /// Where things are kept for a channel, if its parent has the same mass in all events.
    pub fn kept_place(&self, place: &Place, channel: usize) -> Option<usize> {
        let line = &self.job.plan.lines[place.twin];
        (!line.off_shell).then_some(line.branches.0 + channel)
    }

    pub fn legs(&self, branch: &Branch) -> Option<Legs<'a>> {
        let legs = &self.spins.legs[self.spins.channels[branch.spins?].legs.range()];
        Some(legs.iter().map(|leg| States::new(leg, self.spins)).collect())
    }

    /// Decays a particle in `state`. Returns the amplitude of the outcome for each of its states, or none if it has no rate.
    pub fn decay(&mut self, place: &Place, state: &State) -> Option<State> {
        let choices = self.choices(place, state)?;
        for _ in 0..MAX_TRIALS {
            let choice = choices[self.random.pick(choices.iter().map(|(_, weight)| *weight))?].0;
            let branch = self.branch(place, choice.0.channel);
            let legs = self.legs(branch)?;
            let (kinematics, amplitudes) = self.kinematics(place, choice, &legs)?;
            let tensor = Tensor::new(&legs, amplitudes, &kinematics.drawn.densities);
            if self.accepts_interference(&tensor, *legs.last()?, state) {
                return self.decay_daughters(place, (branch, &legs), &kinematics, &tensor, state);
            }
        }
        None
    }

    fn choices(&mut self, place: &Place, state: &State) -> Option<SmallVec<[Choice; 4]>> {
        let channels: SmallVec<[usize; 16]> = self.solver.open_channels(place.twin, place.mass).collect();
        let parent = *self.legs(self.branch(place, *channels.first()?))?.last()?;
        // One vertex with on-shell daughters leaves nothing to choose, whatever the multiplet.
        let daughters = self.job.plan.daughters_of(self.branch(place, channels[0]));
        let is_fixed = daughters.len() == 2 && daughters.iter().all(|own| !self.is_off_shell(own));
        let is_only = channels.len() == 1 && (is_fixed || parent.multiplets.len() == 1);
        let mut choices = SmallVec::new();
        for channel in channels {
            for (multiplet, range) in parent.multiplets.iter().zip(parent.ranges()) {
                let contribution =
                    Contribution { line: place.twin, channel, component: multiplet.component, mass: place.mass };
                let share = squared_norm(&state[range]);
                let size = if is_only || share == 0.0 { 1.0 } else { self.size_of(place, contribution) };
                choices.push(((contribution, multiplet.kind), share * size));
            }
        }
        Some(choices)
    }

    fn is_off_shell(&self, daughter: &Daughter) -> bool {
        daughter.line.is_some_and(|line| self.job.plan.lines[line].off_shell)
    }

    fn size_of(&mut self, place: &Place, contribution: Contribution) -> f64 {
        let size = || self.solver.size_of(contribution).max(0.0);
        match self.kept_place(place, contribution.channel) {
            Some(kept) => *self.kept[kept].size.get_or_insert_with(size),
            None => size(),
        }
    }

    /// The choices leave out the interference of the parent's multiplets. With n of them it raises a rate at most n times.
    fn accepts_interference(&mut self, tensor: &Tensor<'_>, parent: States<'_>, state: &State) -> bool {
        parent.interfering() == 1 || {
            let [with, without] = tensor.mean_rates(state);
            self.random.accepts(with, parent.interfering() as f64 * without)
        }
    }

    fn decay_daughters(
        &mut self,
        place: &Place,
        (branch, legs): (&Branch, &[States<'_>]),
        kinematics: &Kinematics<E>,
        tensor: &Tensor<'_>,
        state: &State,
    ) -> Option<State> {
        let (rotation, turned) = tensor.orient(state, &mut self.random)?;
        let frame = place.frame.turned(rotation.axes());
        let daughters = self.job.plan.daughters_of(branch);
        let particles = self.list(place, daughters, kinematics, &frame);
        let mut outcome = tensor.unravel(turned, &mut self.random)?;
        for (index, daughter) in daughters.iter().enumerate() {
            let Some((line, twin)) = daughter.line.zip(daughter.twin) else { continue };
            let (mass, leg) = (kinematics.drawn.masses[index], legs[index]);
            let frame = rest_frame(&frame, kinematics.momenta[index], mass.get(), leg);
            let mut own = tensor.seen_by(index, &outcome);
            leg.cross(&mut own);
            outcome.states[index] = self.decay(&Place { line, twin, mass, frame, particle: particles[index] }, &own)?;
            leg.cross(&mut outcome.states[index]);
        }
        // Amplitudes turn as the conjugates of states do.
        let mut conjugates: State = tensor.seen_by(daughters.len(), &outcome).iter().map(Complex64::conj).collect();
        legs[daughters.len()].turn(&mut conjugates, rotation);
        Some(conjugates.iter().map(Complex64::conj).collect())
    }

    /// Adds the daughters to the record, and returns their places.
    fn list(&mut self, place: &Place, daughters: &[Daughter], kinematics: &Kinematics<E>, frame: &Frame) -> [usize; 4] {
        let product = |(index, own): (usize, &Daughter)| Product {
            name: own.name,
            bits: 1 << index,
            mass: kinematics.drawn.masses[index].get(),
            is_listed: true,
        };
        let products: SmallVec<[Product; 6]> =
            daughters.iter().enumerate().map(product).chain(kinematics.lines.iter().copied()).collect();
        let momenta: SmallVec<[Momentum; 4]> = kinematics.momenta.iter().map(|own| frame.outside(*own)).collect();
        let parent = (place.particle, self.job.plan.lines[place.line].name);
        self.record.add_decay(parent, &products, &momenta, &mut self.random)
    }
}

/// That of a daughter with this momentum in its parent's `frame`.
fn rest_frame(frame: &Frame, momentum: Momentum, mass: f64, leg: States<'_>) -> Frame {
    let boosted = frame.boosted(momentum, mass);
    if leg.is_turned { boosted.turned(Rotation::towards(momentum).axes()) } else { boosted }
}
