//! Models in the Universal FeynRules Output format (arXiv:1108.2040, arXiv:2304.09883).
//!
//! Couplings and structures stay text until a process needs their vertex. That keeps large models quick, and refuses an
//! unsupported feature only where it matters.

mod formulas;
mod lexer;
mod objects;
mod parameters;
mod particles;
mod python;
mod statements;
mod structures;
mod vertices;

use std::path::PathBuf;

pub(crate) use vertices::Unread;

use super::Model;
use formulas::Library;
use objects::{Object, integer};
use python::Py;
use statements::Constants;

/// The files that hold a model's data. The first [`REQUIRED`] must be there.
pub(super) const FILES: [&str; 9] = [
    "parameters.py",
    "particles.py",
    "couplings.py",
    "lorentz.py",
    "vertices.py",
    "function_library.py",
    "propagators.py",
    "coupling_orders.py",
    "configuration.py",
];
pub(super) const REQUIRED: usize = 5;

/// MadGraph takes an `expansion_order` from this on, and one of zero, for no limit.
const UNLIMITED: i64 = 99;

/// `files` holds the path and the text of each of [`FILES`].
pub(super) fn read(files: &[(PathBuf, String)]) -> Result<Model, String> {
    let switches = Constants::of(&files[8].1);
    let objects = |index: usize, class: &str| objects::read(&files[index].0, &files[index].1, class, &switches);
    let library = library(&objects(5, "Function")?)?;
    let mut model = Model::default();
    let variables = parameters::read(&mut model, &objects(0, "Parameter")?, &library)?;
    // A file of propagators that cannot be read only makes its propagators count as custom.
    let propagators = objects(6, "Propagator").unwrap_or_default();
    let particles = particles::read(&mut model, &objects(1, "Particle")?, &variables, &propagators)?;
    // The orders only serve a warning.
    model.order_limits = objects(7, "CouplingOrder").unwrap_or_default().iter().filter_map(order_limit).collect();
    let reader = vertices::Reader::new(&model, library, particles, &objects(2, "Coupling")?, &objects(3, "Lorentz")?);
    for vertex in objects(4, "Vertex")? {
        reader.add(&vertex, &mut model)?;
    }
    Ok(model)
}

fn library(functions: &[Object]) -> Result<Library, String> {
    let mut library = Library::default();
    for function in functions {
        let arguments = function.list("arguments", "a tuple of names", |name| {
            if let Py::Text(name) = name { Some(name.clone()) } else { None }
        })?;
        library.0.insert(function.text("name")?.to_owned(), (arguments, function.text("expression")?.to_owned()));
    }
    Ok(library)
}

fn order_limit(order: &Object) -> Option<(String, i64)> {
    let limit = integer(order.find("expansion_order")?).filter(|limit| (1..UNLIMITED).contains(limit))?;
    Some((order.text("name").ok()?.to_owned(), limit))
}
