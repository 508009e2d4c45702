//! Runs the engine without the interpreter's lock, so that Ctrl-C stops it and a panic becomes an exception.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::time::{Duration, Instant};

use cascade::engine::{Error, interruptible};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::exception::{exception, of_panic};

/// Too short for a person to notice, and long beside the 5 ms that another thread may keep the lock for.
pub const SIGNAL_PERIOD: Duration = Duration::from_millis(50);

struct Signals {
    looked: Cell<Instant>,
    /// What a signal's handler has raised.
    raised: Cell<Option<PyErr>>,
}

impl Signals {
    /// Runs Python's signal handlers now and then.
    fn ask_to_stop(&self) -> bool {
        if self.looked.get().elapsed() < SIGNAL_PERIOD {
            return false;
        }
        let raised = Python::try_attach(|py| py.check_signals()).and_then(Result::err);
        let has_raised = raised.is_some();
        self.raised.set(raised);
        self.looked.set(Instant::now());
        has_raised
    }
}

pub fn released<R: Send>(py: Python<'_>, work: impl FnOnce() -> Result<R, Error> + Send) -> PyResult<R> {
    let watched = || {
        let signals = Rc::new(Signals { looked: Cell::new(Instant::now()), raised: Cell::new(None) });
        let watcher = Rc::clone(&signals);
        interruptible(move || watcher.ask_to_stop(), work).ok_or_else(|| signals.raised.take())
    };
    match py.detach(|| catch_unwind(AssertUnwindSafe(watched))) {
        Ok(Ok(result)) => result.map_err(|error| exception(py, &error)),
        Ok(Err(raised)) => Err(raised.unwrap_or_else(|| PyKeyboardInterrupt::new_err(()))),
        Err(panic) => Err(of_panic(py, &*panic)),
    }
}
