//! One plan that events are drawn from: the process's own, or that of a tree which passes the windows.

use num_complex::Complex64;

use super::record::{Catalogue, Event, EventParticle, Record};
use super::states::State;
use super::walk::{Kept, Place, Programs, Walk};
use crate::Error;
use crate::chain::Solved;
use crate::job::Job;
use crate::momentum::Frame;
use crate::number::{Engine, Portable, Position, WithoutSlopes};
use crate::random::Random;
use crate::spins::{Spins, axial_state};

/// What the events of a piece share.
pub(super) struct Memory {
    solved: Solved,
    kept: Vec<Kept>,
}

/// What all pieces share.
pub(super) struct Common {
    pub catalogue: Catalogue,
    pub programs: Programs,
    /// With its momentum.
    pub parent: EventParticle,
    /// That of the densities.
    pub tolerance: f64,
}

/// An engine whose events are compiled here, once, and not in every crate that uses them.
pub(super) trait Backend: Engine<Scalar = f64, Lanes: Send + 'static> {
    fn remember(job: &Job<'_, Self>, tolerance: f64) -> Result<Memory, Error>;
    fn event(
        job: &Job<'_, Self>,
        spins: &Spins,
        common: &mut Common,
        memory: &mut Memory,
        random: Random,
    ) -> Option<Event>;
}

macro_rules! backend {
    ($simd:ty) => {
        impl Backend for WithoutSlopes<$simd> {
            #[inline(never)]
            fn remember(job: &Job<'_, Self>, tolerance: f64) -> Result<Memory, Error> {
                let kept = job.plan.branches.iter().map(|_| Kept::default()).collect();
                Ok(Memory { solved: Solved::new(job, tolerance)?, kept })
            }

            #[inline(never)]
            fn event(
                job: &Job<'_, Self>,
                spins: &Spins,
                common: &mut Common,
                memory: &mut Memory,
                random: Random,
            ) -> Option<Event> {
                event(job, spins, common, memory, random)
            }
        }
    };
}
backend!(Portable);
#[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(debug_assertions)))]
backend!(crate::number::Native);

fn event<E: Engine<Scalar = f64>>(
    job: &Job<'_, E>,
    spins: &Spins,
    Common { catalogue, programs, parent, .. }: &mut Common,
    Memory { solved, kept }: &mut Memory,
    random: Random,
) -> Option<Event> {
    let line = job.plan.lines.len() - 1;
    let frame = Frame::OUTER.boosted(parent.momentum, parent.mass);
    let place = Place { line, twin: line, mass: Position::at(parent.mass), frame, particle: 0 };
    let record = Record::new(catalogue, job.plan.lines[line].name, parent);
    solved.resume(job, |solver| {
        let mut walk = Walk { job, solver, spins, programs, kept, record, random };
        let size = walk.legs(walk.branch(&place, 0))?.last()?.count;
        let projection = spins.parent[walk.random.pick(spins.parent.iter().map(|_| 1.0))?];
        let state: State =
            axial_state(size, projection)[..size].iter().map(|&(re, im)| Complex64::new(re, im)).collect();
        walk.decay(&place, &state)?;
        Some(Event { particles: walk.record.particles, weight: walk.random.weight })
    })
}
