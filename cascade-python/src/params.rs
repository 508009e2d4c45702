//! One parameter point, which never changes.

use cascade::Parameters;
use cascade::engine::{self, AUTO, Error};
use pyo3::prelude::*;

use crate::exception::exception;

#[pyclass(frozen)]
pub struct Params {
    pub model: engine::Model,
    pub values: engine::Params,
}

#[pymethods]
impl Params {
    /// A width that is `auto` has no value.
    fn values(&self) -> Vec<(&str, Option<f64>)> {
        let value = |name| self.values.get(name).ok().filter(|_| self.values.is_auto(name) == Ok(false));
        self.values.names().map(|name| (name, value(name))).collect()
    }

    /// A copy with these values. None stands for `auto`.
    fn changed(&self, py: Python<'_>, changes: Vec<(String, Option<f64>)>) -> PyResult<Params> {
        let changes = changes.iter().map(|(name, value)| (name.as_str(), value.unwrap_or(AUTO)));
        let values = self.with(changes).map_err(|error| exception(py, &error))?;
        Ok(Params { model: self.model.clone(), values })
    }

    fn check_inputs(&self, py: Python<'_>, names: Vec<String>) -> PyResult<()> {
        names.iter().try_for_each(|name| self.model.check_input(name)).map_err(|error| exception(py, &error))
    }
}

impl Params {
    pub fn with<'a>(&self, changes: impl Iterator<Item = (&'a str, f64)>) -> Result<engine::Params, Error> {
        let mut values = self.values.clone();
        for (name, value) in changes {
            // The model knows better what is wrong with a name.
            values.set(name, value).or_else(|_| self.model.check_input(name))?;
        }
        Ok(values)
    }
}
