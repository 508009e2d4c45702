//! `cascade_decay._native`: the engine, in tuples and bytes. The package around it gives those their Python types.
//!
//! It takes no NumPy arrays, so that one wheel serves every version of NumPy.

mod card;
mod cores;
mod events;
mod exception;
mod model;
mod params;
mod points;
mod process;
mod released;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::card::Card;
    #[pymodule_export]
    use crate::events::Events;
    #[pymodule_export]
    use crate::model::Model;
    #[pymodule_export]
    use crate::params::Params;
    #[pymodule_export]
    use crate::points::Points;
    #[pymodule_export]
    use crate::process::{Options, Process};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| cascade_cli::run(arguments))
    }

    #[pyfunction]
    fn warning_kind(warning: &str) -> String {
        cascade::engine::warning_kind(warning)
    }
}
