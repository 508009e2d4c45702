//! A block of parameter points, and what is found at them.

use std::collections::HashSet;
use std::ops::{ControlFlow, Range};

use cascade::Parameters;
use cascade::engine::{self, Error, ErrorKind, check_interrupt, warning_kind};
use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::cores::in_batches;
use crate::exception::exception;
use crate::params::Params;
use crate::released::released;

#[pyclass(frozen)]
pub struct Points {
    base: engine::Params,
    /// The parameters that differ from point to point.
    columns: Vec<(String, Vec<f64>)>,
    count: usize,
    /// Whether the points after a failed one are still wanted.
    goes_on: bool,
}

/// The entries of the points that did not fail, the place and the exception of each that did, and the warnings.
pub type Outcome<T> = (T, Vec<(usize, Py<PyBaseException>)>, Vec<String>);

/// A part of a result, such as a channel: the words that name it, its numbers, and remarks on it.
pub type Record = (Vec<String>, Vec<f64>, Vec<String>);

struct Found<T> {
    entries: Vec<T>,
    failures: Vec<(usize, Error)>,
    warnings: Warnings,
}

/// The first warning of each kind.
#[derive(Default)]
struct Warnings {
    kinds: HashSet<String>,
    texts: Vec<String>,
}

impl Warnings {
    fn add(&mut self, warnings: Vec<String>) {
        self.texts.extend(warnings.into_iter().filter(|warning| self.kinds.insert(warning_kind(warning))));
    }
}

pub fn floats(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect()
}

#[pymethods]
impl Points {
    /// Each column holds `count` doubles.
    #[new]
    fn new(base: &Params, columns: Vec<(String, Bound<'_, PyBytes>)>, count: usize, goes_on: bool) -> Points {
        let columns = columns.into_iter().map(|(name, bytes)| (name, floats(bytes.as_bytes()))).collect();
        Points { base: base.values.clone(), columns, count, goes_on }
    }
}

impl Points {
    /// `compute` adds the entries of one point, unless it fails, and returns its warnings.
    pub fn entries<T: Send>(
        &self,
        py: Python<'_>,
        threads: usize,
        compute: impl Fn(&engine::Params, &mut Vec<T>) -> Result<Vec<String>, Error> + Sync,
    ) -> PyResult<Outcome<Vec<T>>> {
        let batches = released(py, || Ok(in_batches(self.count, threads, |places| self.batch(places, &compute))))?;
        let mut entries = Vec::new();
        let mut failures = Vec::new();
        let mut warnings = Warnings::default();
        for batch in batches {
            entries.extend(batch.entries);
            warnings.add(batch.warnings.texts);
            for (place, error) in batch.failures {
                let raised = exception(py, &error);
                if !is_of_one_point(&error) {
                    return Err(raised);
                }
                failures.push((place, raised.into_value(py)));
            }
        }
        Ok((entries, failures, warnings.texts))
    }

    /// The same for numbers, which Python gets as bytes.
    pub fn numbers<'py>(
        &self,
        py: Python<'py>,
        threads: usize,
        compute: impl Fn(&engine::Params, &mut Vec<f64>) -> Result<Vec<String>, Error> + Sync,
    ) -> PyResult<Outcome<Bound<'py, PyBytes>>> {
        let (numbers, failures, warnings) = self.entries(py, threads, compute)?;
        let bytes: Vec<u8> = numbers.into_iter().flat_map(f64::to_ne_bytes).collect();
        Ok((PyBytes::new(py, &bytes), failures, warnings))
    }

    fn batch<T>(
        &self,
        places: Range<usize>,
        compute: impl Fn(&engine::Params, &mut Vec<T>) -> Result<Vec<String>, Error>,
    ) -> ControlFlow<Found<T>, Found<T>> {
        let mut found = Found { entries: Vec::new(), failures: Vec::new(), warnings: Warnings::default() };
        let mut params = self.base.clone();
        for place in places {
            check_interrupt();
            match self.move_to(place, &mut params).and_then(|()| compute(&params, &mut found.entries)) {
                Ok(warnings) => found.warnings.add(warnings),
                Err(error) => {
                    let goes_on = self.goes_on && is_of_one_point(&error);
                    found.failures.push((place, error));
                    if !goes_on {
                        return ControlFlow::Break(found);
                    }
                }
            }
        }
        ControlFlow::Continue(found)
    }

    fn move_to(&self, place: usize, params: &mut engine::Params) -> Result<(), Error> {
        Ok(self.columns.iter().try_for_each(|(name, values)| params.set(name, values[place]))?)
    }
}

/// Any other error is a mistake in the call, which no NaN may hide.
fn is_of_one_point(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Point | ErrorKind::NotConverged)
}
