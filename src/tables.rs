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

use cascade_dsl::Model;
use cascade_dsl::model::{Files, STANDARD_MODEL};
pub use cascade_dsl::table::{DecayTable, TableChannel};

use crate::Parameters;

/// Why there is no table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableError(String);

impl fmt::Display for TableError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for TableError {}

/// A model, ready to give decay tables.
#[derive(Clone, Debug)]
pub struct Tables {
    model: Model,
}

/// The relative error of each channel of two or three bodies.
const TOLERANCE: f64 = 1e-6;

impl Tables {
    /// The built-in Standard Model.
    pub fn standard_model() -> Tables {
        Tables { model: Model::parse(STANDARD_MODEL).expect("this crate was built from the same text") }
    }

    /// A UFO folder or a model file.
    ///
    /// # Errors
    /// If it cannot be read.
    pub fn open(path: impl AsRef<Path>) -> Result<Tables, TableError> {
        Ok(Tables { model: Files::read(path.as_ref(), None).and_then(|files| files.model()).map_err(TableError)? })
    }

    /// The model's parameters at their defaults, for a program that has no `model!` of it.
    pub fn params(&self) -> impl Parameters + Clone + use<> {
        self.model.point()
    }

    /// The tree-level decays of `particle`. Widths that a card left as `auto` are computed first, and set in `params`.
    ///
    /// # Errors
    /// If the model has no such particle, `params` belongs to another model, or a parameter is not finite.
    pub fn table(&self, particle: &str, params: &mut impl Parameters) -> Result<DecayTable, TableError> {
        let (particle, mut point) = (self.model.lookup(particle).map_err(TableError)?, self.model.point());
        let names = || self.model.inputs.iter().map(|input| input.name.as_str());
        let mismatch = |error: crate::Error| TableError(error.to_string());
        names().try_for_each(|name| point.set(name, params.get(name)?)).map_err(mismatch)?;
        self.model.fill_widths(&mut point, TOLERANCE).map_err(TableError)?;
        names().try_for_each(|name| params.set(name, point.get(name)?)).map_err(mismatch)?;
        Ok(self.model.tables(&[particle], &point, TOLERANCE).map_err(TableError)?.remove(0))
    }
}
