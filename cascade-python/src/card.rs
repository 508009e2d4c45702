//! Cards, read and written.

use std::path::PathBuf;

use cascade::engine::{self, TableOptions, write_atomically};
use pyo3::prelude::*;

use crate::exception;
use crate::params::Params;
use crate::process::Options;
use crate::released::released;

#[pyclass(frozen)]
pub struct Card(engine::Card);

#[pymethods]
impl Card {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<Card> {
        released(py, || engine::Card::read(path)).map(Card)
    }

    #[staticmethod]
    fn from_text(py: Python<'_>, text: &str) -> PyResult<Card> {
        released(py, || Ok(engine::Card::from_text(text))).map(Card)
    }

    #[staticmethod]
    fn of(py: Python<'_>, params: &Params) -> PyResult<Card> {
        released(py, || engine::Card::of(&params.values)).map(Card)
    }

    #[staticmethod]
    fn from_json(py: Python<'_>, json: &str) -> PyResult<Card> {
        let card = released(py, || Ok(serde_json::from_str(json)))?;
        card.map(Card).map_err(|error| exception::new(py, "CardError", (error.to_string(),)))
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        serde_json::to_string(&self.0).map_err(|error| exception::new(py, "CardError", (error.to_string(),)))
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let written = released(py, || Ok(write_atomically::<std::io::Error>(&path, |out| write!(out, "{}", self.0))))?;
        written.map_err(|error| exception::new(py, "CardError", (format!("{}: {error}", path.display()),)))
    }

    /// The parameters after this card, and the warnings.
    fn applied(&self, py: Python<'_>, params: &Params) -> PyResult<(Params, Vec<String>)> {
        let mut values = params.values.clone();
        let warnings = released(py, || self.0.apply_with_warnings(&mut values))?;
        Ok((Params { model: params.model.clone(), values }, warnings))
    }

    /// This card with the parameters and the tables of `particles` in it, and the warnings. The user has set `changed`.
    fn exported(
        &self,
        py: Python<'_>,
        params: &Params,
        particles: Vec<String>,
        options: &Options,
        two_body: bool,
        changed: Vec<String>,
    ) -> PyResult<(Card, Vec<String>)> {
        let options = TableOptions::from(&options.0).two_body(two_body);
        released(py, || {
            let tables = params.model.tables(&particles, &params.values, &options)?;
            let tables = tables.into_iter().collect::<Result<Vec<_>, _>>()?;
            let mut card = self.0.clone();
            let warnings = card.complete(&params.model, &params.values, &tables, &options, &changed)?;
            Ok((Card(card), warnings))
        })
    }
}
