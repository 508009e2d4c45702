//! A model that was read at run time: where every use of the engine starts.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cascade_dsl::Compilation;
use cascade_dsl::emit::{Markup, explanation};
use cascade_dsl::model::{Files, ParticleId, STANDARD_MODEL};

use crate::contents::{Input, Label, Particle};
use crate::error::Error;
use crate::params::Params;
use crate::process::Process;
use crate::table::{DecayTable, TableOptions};

/// A model, with the channels that its tables have compiled so far.
///
/// Clones are cheap and share those channels, also among threads. No result depends on earlier calls.
#[derive(Clone)]
pub struct Model(Arc<Shared>);

struct Shared {
    source: cascade_dsl::Model,
    paths: Vec<PathBuf>,
    defaults: Params,
}

impl Model {
    /// The built-in Standard Model.
    pub fn standard() -> Model {
        Model::load(&Files::text("sm", STANDARD_MODEL), Vec::new()).expect("the tests read the same text")
    }

    /// A model from its statements in the model language.
    ///
    /// # Errors
    /// The first mistake in them.
    pub fn parse(text: &str) -> Result<Model, Error> {
        Model::load(&Files::text("model", text), Vec::new())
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
        Model::load(&files, files.paths())
    }

    fn load(files: &Files, paths: Vec<PathBuf>) -> Result<Model, Error> {
        let source = files.model().map_err(|message| Error::Model { message })?;
        let defaults = Params(source.point());
        Ok(Model(Arc::new(Shared { source, paths, defaults })))
    }

    /// The files that the model was read from.
    pub fn files(&self) -> &[PathBuf] {
        &self.0.paths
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
        Ok(self.0.source.poles(&params.0))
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

    /// The diagrams, the unrolled traces and the remaining integrals of a process.
    ///
    /// # Errors
    /// The first mistake in it.
    pub fn explain(&self, text: &str, markup: Markup) -> Result<String, Error> {
        Ok(explanation(text, &self.compile(text)?, markup))
    }

    fn compile(&self, text: &str) -> Result<Compilation, Error> {
        cascade_dsl::compile(&without_model_prefix(text), &self.0.source).map_err(|diagnostic| Error::Process {
            text: text.to_owned(),
            span: diagnostic.span.start..diagnostic.span.end,
            message: diagnostic.message,
        })
    }

    /// The tree-level decays of each of `particles`.
    ///
    /// # Errors
    /// If the model has no such particle, or a parameter is not finite.
    pub fn tables(
        &self,
        particles: &[&str],
        params: &Params,
        options: &TableOptions,
    ) -> Result<Vec<DecayTable>, Error> {
        let ids = particles.iter().map(|name| self.find(name)).collect::<Result<Vec<_>, _>>()?;
        self.0.source.tables(&ids, &params.0, options.tolerance).map_err(|message| Error::Model { message })
    }

    /// Sets each width that is `auto` to the total of its table, and returns those tables.
    ///
    /// # Errors
    /// As for [`tables`](Self::tables).
    pub fn fill_widths(&self, params: &mut Params, options: &TableOptions) -> Result<Vec<DecayTable>, Error> {
        self.0.source.fill_widths(&mut params.0, options.tolerance).map_err(|message| Error::Model { message })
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
