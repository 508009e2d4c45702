//! Processes, cold and warm, and all that they compute.

use std::sync::{Arc, Mutex, PoisonError};

use cascade::engine::{self, Error, Prepared};
use cascade::{Decay, Gradient, Warm, Width};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyFloat, PyInt, PyString, PyTuple};

use crate::cores::THREADS;
use crate::events::{Events, Sample};
use crate::exception::located;
use crate::params::Params;
use crate::points::{Outcome, Points, Record, floats};
use crate::released::released;

#[pyclass(frozen)]
pub struct Options(pub cascade::Options);

#[pymethods]
impl Options {
    /// A window is its line, its lower and upper mass, and whether one matching line inside is enough.
    #[new]
    fn new(tolerance: Option<f64>, corrected: bool, windows: Vec<(String, f64, f64, bool)>) -> Options {
        let options =
            tolerance.into_iter().fold(cascade::Options::default().corrected(corrected), cascade::Options::tolerance);
        Options(windows.into_iter().fold(options, |options, (line, low, high, any)| match any {
            true => options.window_on_any(&line, low..high),
            false => options.window(&line, low..high),
        }))
    }
}

#[pyclass(frozen)]
pub struct Process {
    model: engine::Model,
    process: Arc<engine::Process>,
    /// Those of a warm process. A call takes them out, so one that is stopped halfway leaves none behind.
    nodes: Option<Mutex<Option<Warm<engine::Process>>>>,
}

/// A width, its error, its derivatives and its warnings.
type Single<'py> = (f64, f64, Bound<'py, PyTuple>, Bound<'py, PyTuple>);

#[pymethods]
impl Process {
    /// Every call of it must have the same options.
    fn warm(&self) -> Process {
        Process { model: self.model.clone(), process: Arc::clone(&self.process), nodes: Some(Mutex::default()) }
    }

    fn parent(&self) -> String {
        self.process.parent()
    }

    fn inputs(&self) -> Vec<String> {
        self.process.inputs()
    }

    fn corrections(&self) -> Vec<String> {
        self.process.corrections().iter().map(ToString::to_string).collect()
    }

    fn lines(&self) -> Vec<String> {
        self.process.off_shell_lines()
    }

    fn without_effect(
        &self,
        py: Python<'_>,
        params: &Params,
        names: Vec<String>,
        options: &Options,
    ) -> PyResult<Vec<String>> {
        released(py, || self.model.without_effect(&self.process, &params.values, &borrowed(&names), &options.0))
    }

    /// The short way to one point. There is none unless all `changes` are plain numbers.
    #[pyo3(signature = (params, changes, options, names = Vec::new()))]
    fn at_point<'py>(
        &self,
        py: Python<'py>,
        params: &Params,
        changes: &Bound<'py, PyDict>,
        options: &Options,
        names: Vec<String>,
    ) -> PyResult<Option<Single<'py>>> {
        let items: Vec<_> = changes.iter().collect();
        let Some(settings) = items.iter().map(setting).collect::<Option<Vec<_>>>() else { return Ok(None) };
        let found = released(py, || self.single(params, &settings, options, &borrowed(&names)));
        let (result, warnings) = found.map_err(|error| located(py, error, changes))?;
        let derivatives = PyTuple::new(py, result.derivatives())?;
        Ok(Some((result.width.value, result.width.error, derivatives, PyTuple::new(py, warnings)?)))
    }

    /// At each point, the width, its error and its derivatives.
    fn gradients<'py>(
        &self,
        py: Python<'py>,
        points: &Points,
        options: &Options,
        names: Vec<String>,
    ) -> PyResult<Outcome<Bound<'py, PyBytes>>> {
        let names = borrowed(&names);
        let threads = if self.nodes.is_some() { 1 } else { *THREADS };
        points.numbers(py, threads, |params, numbers| {
            let prepared = self.model.prepare(&self.process, params, &names, &options.0)?;
            let result = self.gradient(&prepared, options)?;
            numbers.extend(pair(result.width));
            numbers.extend(result.derivatives());
            Ok(prepared.warnings())
        })
    }

    /// At each point, a value and an error for each of `masses`, or for each bin between them.
    fn distributions<'py>(
        &self,
        py: Python<'py>,
        points: &Points,
        options: &Options,
        line: &str,
        masses: &[u8],
        is_binned: bool,
    ) -> PyResult<Outcome<Bound<'py, PyBytes>>> {
        let masses = floats(masses);
        let distribution = if is_binned { engine::Process::histogram } else { engine::Process::spectrum };
        points.numbers(py, *THREADS, |params, numbers| {
            let prepared = self.model.prepare(&self.process, params, &[], &options.0)?;
            let widths = distribution(&self.process, prepared.params(), line, &masses, &options.0)?;
            numbers.extend(widths.into_iter().flat_map(pair));
            Ok(prepared.warnings())
        })
    }

    /// At each point, a record of each channel. Its words are its process and its final particles.
    fn channels(&self, py: Python<'_>, points: &Points, options: &Options) -> PyResult<Outcome<Vec<Vec<Record>>>> {
        let record = |channel: cascade::Channel| {
            let words = [channel.process].into_iter().chain(channel.final_state).collect();
            (words, vec![channel.width.value, channel.width.error, channel.fraction], Vec::new())
        };
        self.records(py, points, options, |params| {
            Ok(self.process.channels(params, &options.0)?.into_iter().map(record).collect())
        })
    }

    /// At each point, a record without words of the whole and the interference, and one of each squared diagram.
    fn diagrams(&self, py: Python<'_>, points: &Points, options: &Options) -> PyResult<Outcome<Vec<Vec<Record>>>> {
        self.records(py, points, options, |params| {
            let parts = self.process.diagrams(params, &options.0)?;
            let whole = (Vec::new(), [pair(parts.width), pair(parts.interference)].concat(), Vec::new());
            let squares =
                parts.squares.into_iter().map(|square| (vec![square.diagram], pair(square.width).to_vec(), Vec::new()));
            Ok([whole].into_iter().chain(squares).collect())
        })
    }

    /// A source of events, and the warnings at its point.
    fn events(
        &self,
        py: Python<'_>,
        params: &Params,
        options: &Options,
        seed: u64,
        momentum: [f64; 3],
    ) -> PyResult<(Events, Vec<String>)> {
        released(py, || {
            let prepared = self.model.prepare(&self.process, &params.values, &[], &options.0)?;
            let (process, params, options) = (Arc::clone(&self.process), prepared.params().clone(), options.0.clone());
            Ok((Events::new(Sample { process, params, options, seed, momentum })?, prepared.warnings()))
        })
    }

    /// The warnings alone.
    fn checks(&self, py: Python<'_>, points: &Points, options: &Options) -> PyResult<Outcome<Vec<Vec<Record>>>> {
        self.records(py, points, options, |_| Ok(Vec::new()))
    }
}

impl Process {
    pub fn new(model: engine::Model, process: engine::Process) -> Process {
        Process { model, process: Arc::new(process), nodes: None }
    }

    /// The result at one point, and its warnings.
    fn single(
        &self,
        params: &Params,
        settings: &[(&str, f64)],
        options: &Options,
        names: &[&str],
    ) -> Result<(Gradient, Vec<String>), Error> {
        let values = params.with(settings.iter().copied())?;
        names.iter().try_for_each(|name| self.model.check_input(name))?;
        let prepared = self.model.prepare(&self.process, &values, names, &options.0)?;
        let result = self.gradient(&prepared, options)?;
        let mentioned: Vec<&str> = settings.iter().map(|(name, _)| *name).chain(names.iter().copied()).collect();
        let mut warnings = prepared.warnings();
        warnings.extend(self.model.without_effect(&self.process, &values, &mentioned, &options.0)?);
        Ok((result, warnings))
    }

    fn gradient(&self, prepared: &Prepared<'_>, options: &Options) -> Result<Gradient, Error> {
        let Some(nodes) = &self.nodes else { return prepared.gradient() };
        let slot = || nodes.lock().unwrap_or_else(PoisonError::into_inner);
        let mut warm = slot().take().unwrap_or_else(|| self.process.warm(&options.0));
        let result = prepared.warm_gradient(&mut warm);
        *slot() = Some(warm);
        result
    }

    fn records(
        &self,
        py: Python<'_>,
        points: &Points,
        options: &Options,
        compute: impl Fn(&engine::Params) -> Result<Vec<Record>, Error> + Sync,
    ) -> PyResult<Outcome<Vec<Vec<Record>>>> {
        points.entries(py, *THREADS, |params, entries| {
            let prepared = self.model.prepare(&self.process, params, &[], &options.0)?;
            entries.push(compute(prepared.params())?);
            Ok(prepared.warnings())
        })
    }
}

/// There is none unless the value is a Python or NumPy float, or an integer that is no truth value.
fn setting<'a>((name, value): &'a (Bound<'_, PyAny>, Bound<'_, PyAny>)) -> Option<(&'a str, f64)> {
    if !value.is_instance_of::<PyFloat>() && !value.is_exact_instance_of::<PyInt>() {
        return None;
    }
    Some((name.cast::<PyString>().ok()?.to_str().ok()?, value.extract().ok()?))
}

fn pair(width: Width) -> [f64; 2] {
    [width.value, width.error]
}

fn borrowed(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}
