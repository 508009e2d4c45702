//! The engine's errors as the exceptions of `cascade_decay.errors`.

use std::any::Any;

use cascade::engine::{Error, ErrorKind};
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub fn exception(py: Python<'_>, error: &Error) -> PyErr {
    let message = format!("{error:#}");
    match error {
        Error::Process { text, span, .. } => {
            let characters = |bytes: usize| text.char_indices().take_while(|(place, _)| *place < bytes).count();
            new(py, "ProcessError", (message, text, (characters(span.start), characters(span.end))))
        }
        Error::Runtime(cascade::Error::NotConverged { best, .. }) => {
            new(py, "NotConvergedError", (message, (best.value, best.error)))
        }
        _ => new(py, class(error.kind()), (message,)),
    }
}

fn class(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::Model => "ModelError",
        ErrorKind::Card => "CardError",
        ErrorKind::Particle => "ParticleError",
        ErrorKind::Parameter => "ParameterError",
        ErrorKind::Argument => "ArgumentError",
        ErrorKind::Unsupported => "UnsupportedError",
        ErrorKind::Point => "PointError",
        ErrorKind::NotConverged => "NotConvergedError",
        _ => "Error",
    }
}

/// Names the point of a call without arrays, if the error is one that has a point.
pub fn located(py: Python<'_>, error: PyErr, parameters: &Bound<'_, PyDict>) -> PyErr {
    match error.value(py).getattr("_locate") {
        Ok(locate) => locate.call1(((), parameters)).err().unwrap_or(error),
        Err(_) => error,
    }
}

pub fn of_panic(py: Python<'_>, panic: &(dyn Any + Send)) -> PyErr {
    let text = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref::<&str>().copied());
    new(py, "InternalError", (format!("this is a fault of cascade; please report it: {}", text.unwrap_or("a panic")),))
}

pub fn new<'py>(py: Python<'py>, class: &str, arguments: impl PyCallArgs<'py>) -> PyErr {
    let made = py.import("cascade_decay.errors").and_then(|errors| errors.getattr(class)?.call1(arguments));
    made.map_or_else(|failure| failure, PyErr::from_value)
}
