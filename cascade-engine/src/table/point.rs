//! A model at one parameter point: its masses, the sizes of its couplings, and the widths of its compiled channels.

use std::cell::OnceCell;
use std::sync::Arc;

use cascade_dsl::Model;
use cascade_dsl::channels::{Argument, Zeros};
use cascade_dsl::model::ParticleId;
use cascade_runtime::corrections;
use cascade_runtime::kernel::Compiled;
use cascade_runtime::plan::Used;
use cascade_runtime::storage::{Storage, is_unset};
use smallvec::SmallVec;

use super::catalogue::{Catalogue, Catalogues, Channel, FinalState, VertexId, Vertices};
use super::number::{Amount, Number};
use super::reach::Reach;
use crate::error::Error;
use crate::evaluated::Evaluated;

/// Why a channel has no width.
#[derive(Clone)]
pub(super) enum Failure {
    /// The table goes on without it, and says so.
    Unsupported(String),
    Runtime(Box<cascade_runtime::Error>),
}

impl Failure {
    /// The reason for which a table goes on without the channel; an error if it cannot.
    pub fn into_omission(self, channel: impl FnOnce() -> String) -> Result<String, Error> {
        match self {
            Failure::Unsupported(why) => Ok(why),
            Failure::Runtime(cause) => Err(Error::Channel { channel: channel(), cause: *cause }),
        }
    }
}

/// The inputs that a table starts from.
#[derive(Clone, Copy)]
pub(super) struct Inputs<'a> {
    pub values: &'a dyn Storage,
    /// Those that have a derivative, in any pass.
    pub varied: &'a [usize],
    /// Those of this pass.
    pub slopes: &'a [usize],
}

/// How each channel is computed.
#[derive(Clone, Copy)]
pub(super) struct Accuracy {
    pub tolerance: f64,
    pub is_corrected: bool,
}

pub(super) struct Point<T> {
    pub catalogue: Arc<Catalogue>,
    pub accuracy: Accuracy,
    /// With `auto` at zero.
    inputs: Vec<T>,
    auto: Vec<bool>,
    /// The results of the overview's program.
    overview: Vec<T>,
    masses: Vec<T>,
    reach: OnceCell<Reach>,
    on_shell: Vec<OnceCell<Result<Amount<T>, Failure>>>,
    pair_totals: Vec<OnceCell<T>>,
}

impl<T: Number> Point<T> {
    pub fn new(model: &Arc<Model>, catalogues: &Catalogues, inputs: Inputs<'_>, accuracy: Accuracy) -> Point<T> {
        let vanishes = |index: usize| inputs.values.read(index) == 0.0 && !inputs.varied.contains(&index);
        let zeros = Zeros { inputs: (0..model.inputs.len()).map(vanishes).collect(), masses: Vec::new() };
        let values = (0..model.inputs.len()).map(|index| inputs.values.read(index));
        let auto: Vec<bool> = values.clone().map(is_unset).collect();
        let input =
            |(index, value)| T::input(if auto[index] { 0.0 } else { value }, |k| inputs.slopes.get(k) == Some(&index));
        let point = Point::with(catalogues.get(model, zeros), values.enumerate().map(input).collect(), auto, accuracy);

        let masses: Vec<ParticleId> = (0..model.particles.len()).filter(|id| point.hides_zero_mass(*id)).collect();
        if masses.is_empty() {
            return point;
        }
        let zeros = Zeros { masses, ..point.catalogue.zeros.clone() };
        Point::with(catalogues.get(model, zeros), point.inputs, point.auto, accuracy)
    }

    /// The point at which these particles' width parameters have these values.
    pub fn with_widths(&self, widths: &[(ParticleId, T)]) -> Point<T> {
        let mut inputs = self.inputs.clone();
        let mut auto = self.auto.clone();
        for (input, width) in widths.iter().filter_map(|(id, width)| Some((self.model().width_input(*id)?, *width))) {
            inputs[input] = width;
            auto[input] = false;
        }
        Point::with(Arc::clone(&self.catalogue), inputs, auto, self.accuracy)
    }

    fn with(catalogue: Arc<Catalogue>, inputs: Vec<T>, auto: Vec<bool>, accuracy: Accuracy) -> Point<T> {
        let read: Vec<T> = catalogue.overview.inputs.iter().map(|index| inputs[*index]).collect();
        let mut overview = vec![T::zero(); catalogue.overview.results];
        catalogue.evaluator.prepare(&read, &mut overview);
        let masses: Vec<T> =
            catalogue.overview.masses.iter().map(|mass| mass.map_or(T::zero(), |at| overview[at])).collect();
        Point {
            on_shell: vec![OnceCell::new(); catalogue.vertices.count()],
            pair_totals: vec![OnceCell::new(); masses.len()],
            reach: OnceCell::new(),
            catalogue,
            accuracy,
            inputs,
            auto,
            overview,
            masses,
        }
    }

    /// A particle with a Lorentz index has no limit of zero mass, so it has to be compiled as a massless one.
    fn hides_zero_mass(&self, particle: ParticleId) -> bool {
        self.model().particles[particle].spin.rank() > 0
            && self.masses[particle].value() == 0.0
            && self.catalogue.overview.masses[particle].is_some()
    }

    pub fn model(&self) -> &Model {
        &self.catalogue.model
    }

    pub fn vertices(&self) -> &Vertices {
        &self.catalogue.vertices
    }

    pub fn check_poles(&self) -> Result<(), Error> {
        let is_finite = |id: usize| (self.masses[id] + self.stated_width(id).unwrap_or(T::zero())).value().is_finite();
        match (0..self.masses.len()).find(|id| !is_finite(*id)) {
            Some(id) => Err(Error::NonFinitePole { particle: self.model().particles[id].name.clone() }),
            None => Ok(()),
        }
    }

    /// Whether a formula reads a width that is `auto`.
    pub fn needs_auto_widths(&self) -> bool {
        self.catalogue.overview.inputs.iter().any(|index| self.auto[*index])
    }

    pub fn mass(&self, particle: ParticleId) -> T {
        self.masses[particle]
    }

    pub fn total_mass(&self, particles: &[ParticleId]) -> T {
        T::total(particles.iter().map(|particle| self.masses[*particle]))
    }

    /// The parent's mass less the daughters'.
    pub fn gap(&self, parent: ParticleId, daughters: &[ParticleId]) -> T {
        self.masses[parent] - self.total_mass(daughters)
    }

    pub fn is_open(&self, vertex: VertexId) -> bool {
        let own = &self.vertices()[vertex];
        self.gap(own.parent, &own.daughters).is_positive()
    }

    /// The size of the width that the model states; none if that is `auto`.
    pub fn stated_width(&self, particle: ParticleId) -> Option<T> {
        match self.catalogue.overview.widths[particle] {
            Some(place) => Some(self.overview[place]),
            None => self
                .model()
                .width_input(particle)
                .filter(|index| !self.auto[*index])
                .map(|index| self.inputs[index].abs()),
        }
    }

    /// How large a vertex is where its momenta are about `energy`.
    pub fn coupling(&self, vertex: VertexId, energy: T) -> T {
        let sizes = &self.catalogue.overview.couplings[self.vertices()[vertex].coupling].sizes;
        sizes.iter().rev().fold(T::zero(), |sum, size| sum.mul_add(energy, self.overview[*size]))
    }

    /// The lines that only correct others, as far as they are switched on.
    pub fn correcting_lines(&self) -> impl Iterator<Item = ParticleId> {
        let all = self.catalogue.overview.corrections.iter();
        all.filter(|(_, size)| self.overview[*size].value() != 0.0).map(|(line, _)| *line)
    }

    pub fn reach(&self) -> &Reach {
        let masses = || self.masses.iter().map(|mass| mass.value()).collect();
        let couples = |vertex| !self.coupling(vertex, T::one()).vanishes();
        self.reach.get_or_init(|| Reach::new(Arc::clone(&self.catalogue), masses(), couples))
    }

    /// Whether a particle's vertices lead to anything lighter, in any number of steps.
    pub fn can_decay(&self, particle: ParticleId) -> bool {
        self.reach().lightest_products(particle) < self.mass(particle).value()
    }

    /// What a compiled channel reads, if its propagators have these widths and its diagrams these switches.
    fn arguments(
        &self,
        process: &Evaluated,
        width: impl Fn(ParticleId) -> T,
        is_on: impl Fn(usize) -> bool,
        is_corrected: bool,
    ) -> Result<SmallVec<[T; 32]>, cascade_runtime::Error> {
        let read = |used: &Used| match Argument::at(used.index, self.model()) {
            Argument::Input(index) => self.inputs[index],
            Argument::Width(particle) => width(particle),
            Argument::Switch(switch) => T::constant(f64::from(is_on(switch))),
        };
        let plan = process.plan();
        let mut arguments: SmallVec<_> = plan.inputs.iter().map(read).collect();
        arguments.resize(plan.arguments(), T::zero());
        corrections::fill(process, is_corrected, read, &mut arguments[plan.inputs.len()..])?;
        Ok(arguments)
    }

    /// Those for checks, with all diagrams. No check depends on the factors.
    fn plain_arguments(&self, process: &Evaluated) -> Option<SmallVec<[f64; 32]>> {
        let arguments = self.arguments(process, |particle| self.pair_total(particle), |_| true, false);
        Some(arguments.ok()?.iter().map(|own| own.value()).collect())
    }

    /// A warning, if a parameter of a compiled channel loses digits that move its width by more than `negligible`.
    pub fn lost_digits(&self, process: &Evaluated, negligible: f64) -> Option<String> {
        cascade_runtime::lost_digits(process, &self.plain_arguments(process)?, negligible)
    }

    /// The warnings that the compiler has prepared for a channel.
    pub fn cautions(&self, process: &Evaluated) -> Vec<String> {
        self.plain_arguments(process)
            .map(|arguments| cascade_runtime::cautions(process, &arguments))
            .unwrap_or_default()
    }

    /// The warnings about the factors of a channel.
    pub fn correction_warnings(&self, process: &Evaluated) -> Vec<String> {
        corrections::warnings(process, |used| self.inputs[used.index].value())
    }

    /// The width of a compiled channel, with these [`arguments`](Self::arguments).
    fn evaluate(
        &self,
        process: &Evaluated,
        width: impl Fn(ParticleId) -> T,
        is_on: impl Fn(usize) -> bool,
        accuracy: Accuracy,
    ) -> Result<Amount<T>, Failure> {
        let result = self.arguments(process, width, is_on, accuracy.is_corrected);
        let result = result.and_then(|arguments| T::width(process, &arguments, accuracy.tolerance));
        let (value, error) = result.map_err(|error| Failure::Runtime(Box::new(error)))?;
        Ok(Amount { value, error })
    }

    /// The width from the chosen diagrams of a final state, as far as they are supported.
    pub fn step_width(
        &self,
        state: &FinalState,
        chosen: impl Fn(usize) -> bool,
        width: impl Fn(ParticleId) -> T,
        tolerance: f64,
    ) -> Result<Amount<T>, Failure> {
        let step = self.catalogue.step(state);
        let Some(process) = &step.process else { return Ok(Amount::zero()) };
        self.evaluate(process, width, |switch| chosen(step.switches[switch]), Accuracy { tolerance, ..self.accuracy })
    }

    /// The width of a pair. Its off-shell daughters have the widths of their [`open_decays`](Self::open_decays).
    pub fn pair_width(&self, channel: &Channel) -> Result<Amount<T>, Failure> {
        let process = channel.as_ref().map_err(|why| Failure::Unsupported(why.clone()))?;
        self.evaluate(process, |particle| self.pair_total(particle), |_| true, self.accuracy)
    }

    /// The corrected width of a pair on shell, also in a table at tree level.
    pub fn corrected_width(&self, process: &Evaluated) -> Option<f64> {
        let accuracy = Accuracy { is_corrected: true, ..self.accuracy };
        Some(self.evaluate(process, |_| T::zero(), |_| true, accuracy).ok()?.size())
    }

    /// The width of a vertex with two daughters, both on shell.
    pub fn on_shell(&self, vertex: VertexId) -> Result<Amount<T>, Failure> {
        if !self.is_open(vertex) || self.coupling(vertex, T::one()).vanishes() {
            return Ok(Amount::zero());
        }
        self.on_shell[vertex].get_or_init(|| self.pair_width(self.catalogue.on_shell(vertex))).clone()
    }

    /// The two-body decays through which a line can resonate, with their widths.
    pub fn open_decays(&self, particle: ParticleId) -> impl Iterator<Item = (VertexId, T)> {
        let has_propagator = self.model().resonates(particle);
        let pairs =
            self.vertices().of(particle).filter(move |vertex| has_propagator && self.vertices()[*vertex].is_pair());
        pairs
            .filter_map(|vertex| Some((vertex, self.on_shell(vertex).ok()?.value)))
            .filter(|(_, width)| width.is_positive())
    }

    /// The sum of those.
    pub fn pair_total(&self, particle: ParticleId) -> T {
        // A particle and its antiparticle have the same total.
        let shared = particle.min(self.model().anti(particle));
        *self.pair_totals[shared].get_or_init(|| T::total(self.open_decays(shared).map(|(_, width)| width)))
    }
}
