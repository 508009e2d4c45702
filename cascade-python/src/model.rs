//! Models, their contents and their decay tables.

use std::path::PathBuf;

use cascade::engine::{self, DecayTable, Error, Markup, TableChannel, TableOptions, decay_length};
use pyo3::prelude::*;

use crate::cores::THREADS;
use crate::exception;
use crate::params::Params;
use crate::points::{Outcome, Points, Record};
use crate::process::{Options, Process};
use crate::released::released;

#[pyclass(frozen)]
pub struct Model(engine::Model);

/// The fields of `cascade_decay.Particle`.
#[derive(IntoPyObject)]
struct Particle {
    name: String,
    antiparticle: String,
    pdg: Option<i64>,
    spin: String,
    charge: f64,
    colour: i8,
    mass: f64,
    width: f64,
    width_parameter: Option<String>,
}

impl From<engine::Particle> for Particle {
    fn from(particle: engine::Particle) -> Particle {
        let engine::Particle { name, antiparticle, pdg, spin, charge, colour, mass, width, width_parameter, .. } =
            particle;
        Particle { name, antiparticle, pdg, spin, charge, colour, mass, width, width_parameter }
    }
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn standard(py: Python<'_>) -> PyResult<Model> {
        released(py, || Ok(engine::Model::standard())).map(Model)
    }

    #[staticmethod]
    fn parse(py: Python<'_>, text: &str) -> PyResult<Model> {
        released(py, || engine::Model::parse(text)).map(Model)
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf, restriction: Option<&str>) -> PyResult<Model> {
        let open = || match restriction {
            Some(restriction) => engine::Model::open_restricted(path, restriction),
            None => engine::Model::open(path),
        };
        released(py, open).map(Model)
    }

    #[staticmethod]
    fn from_json(py: Python<'_>, json: &str) -> PyResult<Model> {
        let model = released(py, || Ok(serde_json::from_str(json)))?;
        model.map(Model).map_err(|error| exception::new(py, "ModelError", (error.to_string(),)))
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        serde_json::to_string(&self.0).map_err(|error| exception::new(py, "ModelError", (error.to_string(),)))
    }

    fn files(&self) -> &[PathBuf] {
        self.0.files()
    }

    fn warnings(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        released(py, || Ok(self.0.warnings()))
    }

    fn params(&self) -> Params {
        Params { model: self.0.clone(), values: self.0.params() }
    }

    fn labels(&self) -> Vec<(String, Vec<String>)> {
        self.0.labels().into_iter().map(|label| (label.name, label.members)).collect()
    }

    /// The PDG code of each particle and antiparticle.
    fn codes(&self) -> Vec<(String, Option<i64>)> {
        self.0.codes()
    }

    fn particles(&self, py: Python<'_>, params: &Params) -> PyResult<Vec<Particle>> {
        Ok(released(py, || self.0.particles(&params.values))?.into_iter().map(Particle::from).collect())
    }

    fn particle(&self, py: Python<'_>, name: &str, params: &Params) -> PyResult<Particle> {
        released(py, || self.0.particle(name, &params.values)).map(Particle::from)
    }

    fn process(&self, py: Python<'_>, text: &str) -> PyResult<Process> {
        Ok(Process::new(self.0.clone(), released(py, || self.0.process(text))?))
    }

    fn explain(&self, py: Python<'_>, text: &str, markup: &str, program: bool) -> PyResult<String> {
        let markup = match markup {
            "latex" => Markup::Latex,
            "notebook" => Markup::Notebook,
            _ => Markup::Text,
        };
        released(py, || self.0.explain(text, markup.with_program(program)))
    }

    /// At each point, the record of the total, which has no words, and that of each channel. Their remarks are
    /// the table's note and the channels' corrections.
    fn tables(
        &self,
        py: Python<'_>,
        points: &Points,
        particle: &str,
        options: &Options,
        two_body: bool,
        names: Vec<String>,
    ) -> PyResult<Outcome<Vec<Vec<Record>>>> {
        let options = TableOptions::from(&options.0).two_body(two_body).gradient(&names);
        points.entries(py, *THREADS, |params, tables| -> Result<_, Error> {
            let table = self.0.table(particle, params, &options)?;
            tables.push([total(&table)].into_iter().chain(table.channels.iter().map(channel)).collect());
            Ok(table.warnings)
        })
    }
}

fn total(table: &DecayTable) -> Record {
    let width = table.width;
    let numbers = [width.value, width.error, table.lifetime, decay_length(width.value), table.complete.into()];
    (Vec::new(), [&numbers[..], &table.gradient].concat(), table.note.iter().cloned().collect())
}

fn channel(channel: &TableChannel) -> Record {
    let numbers = [channel.width.value, channel.width.error, channel.branching_ratio, channel.off_shell.into()];
    let corrections = channel.corrections.iter().map(ToString::to_string).collect();
    (channel.daughters.clone(), [&numbers[..], &channel.gradient, &channel.ratio_gradient].concat(), corrections)
}
