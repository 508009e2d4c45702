//! Unweighted events with all spin correlations. [`walk`] has the method.

mod colour;
mod les_houches;
mod piece;
mod record;
mod rotation;
mod states;
mod tensor;
mod walk;

use std::any::Any;

use crate::job::Job;
use crate::kernel::{Call, Compiled};
use crate::number::{WithoutSlopes, dispatch};
use crate::plan::{Plan, Used};
use crate::random::Random;
use crate::storage::Storage;
use crate::{Error, Options, Width, check_interrupt, corrections, evaluate, observables};
pub use les_houches::LesHouches;
use piece::{Backend, Common, Memory};
use record::Catalogue;
pub use record::{Event, EventParticle};
use walk::Programs;

/// The default tolerance of the densities that masses are drawn from. It would take 10⁸ events to see it.
const TOLERANCE: f64 = 1e-4;
/// The width of a single piece only has to show that there is one.
const ROUGH: f64 = 0.1;

struct Piece {
    plan: Plan,
    /// Its width, with those of the pieces before it.
    width_so_far: f64,
    memory: Option<Box<Memory>>,
}

/// An endless iterator over the events of a process at one parameter point. [`Decay::events`](crate::Decay::events) makes it.
///
/// Event n depends only on the seed and on n. `nth` and `skip` take no time, so threads or machines can share a sample.
pub struct Events<D> {
    process: D,
    options: Options,
    constants: Vec<f64>,
    pieces: Vec<Piece>,
    common: Common,
    seed: u64,
    /// The number of the next event.
    next: u64,
    /// That of the kernels. Its type depends on the instruction set.
    scratch: Option<Box<dyn Any + Send>>,
}

impl<D: Compiled> Events<D> {
    pub(crate) fn new(process: D, params: &impl Storage, seed: u64, options: &Options) -> Result<Self, Error> {
        let (plan, spins) = (process.plan(), process.spins());
        let tolerance = options.tolerance_or(TOLERANCE)?.min(TOLERANCE);
        let pieces = pieces(&process, params, options, tolerance)?;

        let read = |used: &Used| params.read(used.index);
        let mut arguments: Vec<f64> = plan.inputs.iter().map(read).chain(plan.factors.iter().map(|_| 1.0)).collect();
        corrections::fill(&process, options.corrected, read, &mut arguments[plan.inputs.len()..])?;
        let mut constants = vec![0.0; plan.constants];
        process.prepare(&arguments, &mut constants);

        let factors = spins.factors.iter().map(|place| place.map_or(1.0, |own| arguments[plan.inputs.len() + own]));
        let for_spins: Vec<f64> = spins.inputs.iter().map(|index| params.read(*index)).chain(factors).collect();
        let (catalogue, line) = (Catalogue::new(plan, spins), &plan.lines[plan.lines.len() - 1]);
        let mass = constants[line.mass];
        let parent = catalogue.particle(line.name, [mass, 0.0, 0.0, 0.0], mass);
        let common = Common { catalogue, programs: Programs::new(spins, &for_spins), parent, tolerance };
        Ok(Events { process, options: options.clone(), constants, pieces, common, seed, next: 0, scratch: None })
    }

    /// Gives the parent this p_x, p_y and p_z, in GeV. Its spin keeps the axes of its rest frame.
    ///
    /// # Errors
    /// If the momentum is not finite.
    pub fn with_momentum(mut self, [x, y, z]: [f64; 3]) -> Result<Self, Error> {
        let energy = (self.common.parent.mass.powi(2) + x * x + y * y + z * z).sqrt();
        if !energy.is_finite() {
            return Err(Error::invalid(format!("the parent's momentum must be finite, not ({x}, {y}, {z})")));
        }
        self.common.parent.momentum = [energy, x, y, z];
        Ok(self)
    }

    /// The event with this number. The iterator goes on after it.
    ///
    /// # Errors
    /// If its amplitudes are not finite.
    pub fn get(&mut self, number: u64) -> Result<Event, Error> {
        check_interrupt();
        self.next = number.wrapping_add(1);
        dispatch!(self.options, |simd| self.make(WithoutSlopes(simd), number))
    }

    /// The text of a Les Houches file of these events. Its header holds the `process`, the `card` and the `width`.
    ///
    /// # Errors
    /// If a particle has no PDG code.
    pub fn les_houches(&self, process: &str, card: &str, width: Width) -> Result<LesHouches, Error> {
        match self.common.catalogue.all().find(|particle| particle.pdg.is_none()) {
            None => Ok(LesHouches::new(&self.common.parent, (process, self.seed), card, width)),
            Some(EventParticle { name, .. }) => Err(Error::invalid(format!(
                "a Les Houches file needs a PDG code for `{name}`; give it one in the model, as in `pdg: 9000001`"
            ))),
        }
    }

    fn make<E: Backend>(&mut self, engine: E, number: u64) -> Result<Event, Error> {
        let Events { process, constants, pieces, common, scratch, .. } = self;
        let mut random = Random::new(self.seed, number);
        let below = random.uniform() * pieces[pieces.len() - 1].width_so_far;
        let place = pieces.partition_point(|piece| piece.width_so_far < below);
        let Piece { plan, memory, .. } = &mut pieces[place];

        let mut storage: Box<Vec<E::Lanes>> = scratch.take().and_then(|own| own.downcast().ok()).unwrap_or_default();
        let kernels = &|index, call: &mut Call<'_, E>| process.kernel(index, call);
        let job = Job { engine, plan, constants, kernels, scratch: std::mem::take(&mut *storage).into() };
        // An event that is interrupted leaves no memory behind.
        let mut known = memory.take().map_or_else(|| E::remember(&job, common.tolerance).map(Box::new), Ok)?;
        let event = E::event(&job, process.spins(), common, &mut known, random);
        *storage = job.scratch.into_inner();
        *scratch = Some(storage);
        *memory = Some(known);
        event.ok_or_else(|| Error::invalid(format!("event {number} has no finite amplitude; check `warnings`")))
    }
}

/// Those that have a width.
fn pieces(
    process: &impl Compiled,
    params: &impl Storage,
    options: &Options,
    tolerance: f64,
) -> Result<Vec<Piece>, Error> {
    let plans: Vec<Plan> = match options.windows.is_empty() {
        true => vec![process.plan().clone()],
        false => observables::windowed_plans(process.plan(), options)?.collect(),
    };
    let options = options.clone().tolerance(if plans.len() > 1 { tolerance } else { ROUGH });
    let (mut pieces, mut width_so_far) = (Vec::new(), 0.0);
    for plan in plans {
        check_interrupt();
        let width = match evaluate::width(process, &plan, params, &options, None) {
            Err(Error::NotConverged { best, .. }) => best,
            other => other?,
        };
        width_so_far += width.value;
        pieces.extend((width.value > 0.0).then_some(Piece { plan, width_so_far, memory: None }));
    }
    match pieces.is_empty() {
        true => {
            Err(Error::invalid("the width is 0 here, so there are no events; check the masses and windows".to_owned()))
        }
        false => Ok(pieces),
    }
}

impl<D: Compiled> Iterator for Events<D> {
    type Item = Result<Event, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.nth(0)
    }

    fn nth(&mut self, skipped: usize) -> Option<Self::Item> {
        Some(self.get(self.next.wrapping_add(skipped as u64)))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (usize::MAX, None)
    }
}

impl<D> std::fmt::Debug for Events<D> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Events").field("seed", &self.seed).field("next", &self.next).finish_non_exhaustive()
    }
}
