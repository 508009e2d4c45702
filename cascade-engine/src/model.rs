//! A model that was read at run time: where every use of the engine starts.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cascade_dsl::Compilation;
use cascade_dsl::emit::{Style, explanation};
use cascade_dsl::model::{Files, ParticleId, STANDARD_MODEL};
use cascade_runtime::Parameters;
use cascade_runtime::storage::{self, Storage, is_unset};

use crate::contents::{Input, Label, Particle};
use crate::error::Error;
use crate::params::Params;
use crate::process::Process;
use crate::table::{Catalogues, DecayTable, TableOptions, Tabulator};

/// A model, with the channels that its tables have compiled so far.
///
/// Clones are cheap and share those channels, also among threads. No result depends on earlier calls. Through
/// serde a model is stored whole, so it opens where its files are not.
#[derive(Clone)]
pub struct Model(Arc<Shared>);

struct Shared {
    source: Arc<cascade_dsl::Model>,
    texts: Files,
    paths: Vec<PathBuf>,
    defaults: Params,
    catalogues: Catalogues,
}

impl Model {
    /// The built-in Standard Model, in the model language.
    pub const STANDARD_TEXT: &str = STANDARD_MODEL;

    /// The built-in Standard Model.
    pub fn standard() -> Model {
        Model::load(Files::text("sm", STANDARD_MODEL), Vec::new()).expect("the tests read the same text")
    }

    /// A model from its statements in the model language.
    ///
    /// # Errors
    /// The first mistake in them.
    pub fn parse(text: &str) -> Result<Model, Error> {
        Model::load(Files::text("model", text), Vec::new())
    }

    /// A UFO folder or a model file.
    ///
    /// # Errors
    /// If it cannot be read.
    pub fn open(path: impl AsRef<Path>) -> Result<Model, Error> {
        Model::read(path.as_ref(), None)
    }

    /// The same, with a restriction card: a file, or NAME for the folder's `restrict_NAME.dat`.
    ///
    /// # Errors
    /// If either cannot be read.
    pub fn open_restricted(path: impl AsRef<Path>, restriction: &str) -> Result<Model, Error> {
        let card = Files::restriction(path.as_ref(), restriction, Path::new(""));
        Model::read(path.as_ref(), Some(&card))
    }

    fn read(path: &Path, restriction: Option<&Path>) -> Result<Model, Error> {
        let files = Files::read(path, restriction).map_err(|message| Error::Model { message })?;
        let paths = files.paths();
        Model::load(files, paths)
    }

    pub(crate) fn load(texts: Files, paths: Vec<PathBuf>) -> Result<Model, Error> {
        let source = Arc::new(texts.model().map_err(|message| Error::Model { message })?);
        let defaults = Params(source.point());
        Ok(Model(Arc::new(Shared { source, texts, paths, defaults, catalogues: Catalogues::default() })))
    }

    pub(crate) fn texts(&self) -> &Files {
        &self.0.texts
    }

    pub(crate) fn source(&self) -> &cascade_dsl::Model {
        &self.0.source
    }

    /// The files that the model was read from.
    pub fn files(&self) -> &[PathBuf] {
        &self.0.paths
    }

    /// What is doubtful about the model itself, such as a vertex that lacks its conjugate.
    pub fn warnings(&self) -> Vec<String> {
        cascade_dsl::warnings(&self.0.source)
    }

    /// The inputs that a derived parameter follows from; none if the model has no derived parameter of this name. The list
    /// is empty for a constant, and for an input that a restriction has fixed.
    pub fn sources(&self, name: &str) -> Option<Vec<String>> {
        let source = &self.0.source;
        Some(source.sources(name)?.into_iter().map(|index| source.inputs[index].name.clone()).collect())
    }

    /// Refuses a name that is not an input, and says which to use.
    ///
    /// # Errors
    /// If the model derives it, has it as a constant, or lacks it.
    pub fn check_input(&self, name: &str) -> Result<(), Error> {
        self.input(name).map(drop)
    }

    pub(crate) fn input(&self, name: &str) -> Result<usize, Error> {
        storage::find(self.0.defaults.inputs(), name).map_err(|unknown| match self.sources(name) {
            None => unknown.into(),
            Some(sources) => Error::NotAnInput { name: name.to_owned(), sources },
        })
    }

    /// The inputs at their defaults.
    pub fn params(&self) -> Params {
        self.0.defaults.clone()
    }

    /// The inputs, in the model's order.
    pub fn inputs(&self) -> Vec<Input> {
        self.0
            .source
            .inputs
            .iter()
            .map(|input| Input { name: input.name.clone(), place: input.place.clone() })
            .collect()
    }

    /// The names for sets of particles.
    pub fn labels(&self) -> Vec<Label> {
        let source = &self.0.source;
        let spelled = |members: &[ParticleId]| members.iter().map(|id| source.spelling(*id)).collect();
        source.labels.iter().map(|(name, members)| Label { name: name.clone(), members: spelled(members) }).collect()
    }

    /// The name of each particle and antiparticle, as tables spell it, with its PDG code.
    pub fn codes(&self) -> Vec<(String, Option<i64>)> {
        self.0.source.particles.iter().map(|particle| (particle.name.clone(), particle.pdg)).collect()
    }

    /// The particles, without their antiparticles.
    ///
    /// # Errors
    /// If `params` belongs to another model.
    pub fn particles(&self, params: &Params) -> Result<Vec<Particle>, Error> {
        let source = &self.0.source;
        let poles = self.poles(params)?.into_iter().enumerate();
        let particles = poles.filter(|(id, _)| source.particles[*id].anti >= *id);
        Ok(particles.map(|(id, pole)| Particle::new(source, id, pole)).collect())
    }

    /// The particle or antiparticle with this name or alias.
    ///
    /// # Errors
    /// If there is none, or `params` belongs to another model.
    pub fn particle(&self, name: &str, params: &Params) -> Result<Particle, Error> {
        let id = self.find(name)?;
        Ok(Particle::new(&self.0.source, id, self.poles(params)?[id]))
    }

    fn poles(&self, params: &Params) -> Result<Vec<(f64, f64)>, Error> {
        self.0.defaults.check_same_model(params)?;
        let values: Vec<f64> = (0..params.inputs().len()).map(|index| params.read(index)).collect();
        Ok(cascade_dsl::poles(&self.0.source, &values))
    }

    fn find(&self, name: &str) -> Result<ParticleId, Error> {
        self.0.source.lookup(name).map_err(|message| Error::UnknownParticle { name: name.to_owned(), message })
    }

    /// Compiles a process, written as for the macro.
    ///
    /// # Errors
    /// The first mistake in it.
    pub fn process(&self, text: &str) -> Result<Process, Error> {
        Ok(Process::new(self.compile(text)?, self.params()))
    }

    /// The diagrams of a process, and the formula of each vertex. `style` may be just a [`Markup`](crate::Markup).
    ///
    /// # Errors
    /// The first mistake in it.
    pub fn explain(&self, text: &str, style: impl Into<Style>) -> Result<String, Error> {
        explanation(&without_model_prefix(text), &self.0.source, &self.compile(text)?, style.into())
            .map_err(|message| Error::Process { text: text.to_owned(), span: 0..text.len(), message })
    }

    fn compile(&self, text: &str) -> Result<Compilation, Error> {
        cascade_dsl::compile(&without_model_prefix(text), &self.0.source).map_err(|diagnostic| Error::Process {
            text: text.to_owned(),
            span: diagnostic.span.start..diagnostic.span.end,
            message: diagnostic.message,
        })
    }

    /// The decays of a particle. Widths that are `auto` are computed where the table needs them.
    ///
    /// `params` may also be the `Params` of a `model!` of the same model. The first table compiles its channels; those at
    /// further points cost only their integrals.
    ///
    /// # Errors
    /// If the model has no such particle, a parameter is not finite, or the table is past a limit.
    pub fn table(&self, particle: &str, params: &impl Parameters, options: &TableOptions) -> Result<DecayTable, Error> {
        self.tables(&[particle], params, options)?.remove(0)
    }

    /// The [`table`](Self::table) of each of `particles`, or why it has none. They share their daughters' widths.
    ///
    /// # Errors
    /// If the model lacks one of them, or the parameters or the options are at fault.
    pub fn tables(
        &self,
        particles: &[impl AsRef<str>],
        params: &impl Parameters,
        options: &TableOptions,
    ) -> Result<Vec<Result<DecayTable, Error>>, Error> {
        let parents = particles.iter().map(|name| self.find(name.as_ref())).collect::<Result<Vec<_>, _>>()?;
        self.tabulate(&parents, params, options)
    }

    fn tabulate(
        &self,
        parents: &[ParticleId],
        params: &impl Parameters,
        options: &TableOptions,
    ) -> Result<Vec<Result<DecayTable, Error>>, Error> {
        self.0.defaults.check_same_model(params)?;
        Tabulator { model: &self.0.source, catalogues: &self.0.catalogues, options }.tables(parents, params)
    }

    /// Sets each width that is `auto` to the total of its particle's table. Returns those tables, or why one could not be
    /// made. Such a width stays `auto`, and so does one whose table is incomplete and empty.
    ///
    /// # Errors
    /// If the parameters or the options are at fault.
    pub fn fill_widths(
        &self,
        params: &mut impl Parameters,
        options: &TableOptions,
    ) -> Result<Vec<Result<DecayTable, Error>>, Error> {
        self.0.defaults.check_same_model(params)?;
        let source = &self.0.source;
        let auto = |id: ParticleId| {
            source.width_input(id).filter(|input| is_unset(params.read(*input))).map(|input| (id, input))
        };
        let particles = (0..source.particles.len()).filter(|id| *id <= source.anti(*id));
        let (parents, inputs): (Vec<_>, Vec<_>) = particles.filter_map(auto).unzip();
        if parents.is_empty() {
            return Ok(Vec::new());
        }
        let tables = self.tabulate(&parents, params, options)?;
        for (table, input) in tables.iter().zip(inputs) {
            if let Some(width) = table.as_ref().ok().and_then(DecayTable::known_width) {
                params.write(input, width);
            }
        }
        Ok(tables)
    }
}

/// Blanks out the macro's `in model:`, so that text can be pasted from Rust and its places stay the same.
fn without_model_prefix(text: &str) -> String {
    let colon = text.trim_start().strip_prefix("in ").and_then(|_| text.split('"').next()?.rfind(':'));
    let length = colon.map_or(0, |colon| colon + 1);
    " ".repeat(length) + &text[length..]
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("files", &self.0.paths).finish_non_exhaustive()
    }
}
