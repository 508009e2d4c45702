//! Complete decay tables, for a model that is read at run time.
//!
//! ```
//! use cascade::prelude::*;
//! use cascade::tables::Tables;
//!
//! let mut p = sm::Params::default();
//! p.m_t = 175.0;
//! let table = Tables::standard_model().table("t", &mut p)?;
//! assert_eq!(table.channels[0].daughters, ["b", "W+"]);
//! # Ok::<(), cascade::tables::TableError>(())
//! ```

use std::fmt;
use std::path::Path;

use crate::Parameters;
pub use crate::engine::{DecayTable, TableChannel};
use crate::engine::{Error, Model, TableOptions};

/// Why there is no table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableError(String);

impl fmt::Display for TableError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for TableError {}

fn refusal(error: impl Into<Error>) -> TableError {
    TableError(error.into().to_string())
}

/// A model, ready to give decay tables.
#[derive(Clone, Debug)]
pub struct Tables {
    model: Model,
}

impl Tables {
    /// The built-in Standard Model.
    pub fn standard_model() -> Tables {
        Tables { model: Model::standard() }
    }

    /// A UFO folder or a model file.
    ///
    /// # Errors
    /// If it cannot be read.
    pub fn open(path: impl AsRef<Path>) -> Result<Tables, TableError> {
        Ok(Tables { model: Model::open(path).map_err(refusal)? })
    }

    /// The model's parameters at their defaults, for a program that has no `model!` of it.
    pub fn params(&self) -> impl Parameters + Clone + use<> {
        self.model.params()
    }

    /// The tree-level decays of `particle`. Widths that a card left as `auto` are computed, and set in `params`.
    ///
    /// # Errors
    /// If the model has no such particle, `params` belongs to another model, or a parameter is not finite.
    pub fn table(&self, particle: &str, params: &mut impl Parameters) -> Result<DecayTable, TableError> {
        let options = TableOptions::default();
        let mut point = self.model.params();
        let names: Vec<String> = point.names().map(str::to_owned).collect();
        names.iter().try_for_each(|name| point.set(name, params.get(name)?)).map_err(refusal)?;
        let table = self.model.table(particle, &point, &options).map_err(refusal)?;
        self.model.fill_widths(&mut point, &options).map_err(refusal)?;
        names.iter().try_for_each(|name| params.set(name, point.get(name)?)).map_err(refusal)?;
        Ok(table)
    }
}
