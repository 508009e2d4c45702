//! Models in the Universal FeynRules Output format (arXiv:1108.2040, arXiv:2304.09883).
//!
//! Couplings and structures stay text until a process needs their vertex. That keeps large models quick, and refuses an
//! unsupported feature only where it matters.

mod form_factors;
mod formulas;
mod lexer;
mod objects;
mod parameters;
mod particles;
mod propagators;
mod python;
mod statements;
mod structures;
mod vertices;

use std::path::PathBuf;

pub(crate) use vertices::Unread;

use super::Model;
use formulas::Library;
use objects::{Object, integer};
use propagators::Propagators;
use python::Py;
use statements::Constants;

/// The files that hold a model's data. The first [`REQUIRED`] must be there.
pub(super) const FILES: [&str; 10] = [
    "parameters.py",
    "particles.py",
    "couplings.py",
    "lorentz.py",
    "vertices.py",
    "function_library.py",
    "propagators.py",
    "coupling_orders.py",
    "configuration.py",
    "form_factors.py",
];
pub(super) const REQUIRED: usize = 5;

/// MadGraph takes an `expansion_order` from this on, and one of zero, for no limit.
const UNLIMITED: i64 = 99;

/// `files` holds the path and the text of each of [`FILES`]. A stored model may lack the last.
pub(super) fn read(files: &[(PathBuf, String)]) -> Result<Model, String> {
    let switches = Constants::of(&files[8].1);
    let objects = |index: usize, class: &str| match files.get(index) {
        Some((path, text)) => objects::read(path, text, class, &switches),
        None => Ok(Vec::new()),
    };
    let library = library(&objects(5, "Function")?, objects(9, "FormFactor"))?;
    let mut model = Model::default();
    let variables = parameters::read(&mut model, &objects(0, "Parameter")?, &library)?;
    let propagators = Propagators { objects: objects(6, "Propagator"), library: &library };
    let particles = particles::read(&mut model, &objects(1, "Particle")?, &variables, &propagators)?;
    // The orders only serve a warning.
    model.order_limits = objects(7, "CouplingOrder").unwrap_or_default().iter().filter_map(order_limit).collect();
    let reader = vertices::Reader::new(&model, library, particles, &objects(2, "Coupling")?, &objects(3, "Lorentz")?);
    for vertex in objects(4, "Vertex")? {
        reader.add(&vertex, &mut model)?;
    }
    Ok(model)
}

/// Form factors that cannot be read are refused only where a structure may need one.
fn library(functions: &[Object], form_factors: Result<Vec<Object>, String>) -> Result<Library, String> {
    let mut library = Library::default();
    let texts = |objects: Vec<Object>| {
        let entry = |object: &Object| Ok((object.text("name")?.to_owned(), object.text("value")?.to_owned()));
        objects.iter().map(entry).collect::<Result<_, String>>()
    };
    match form_factors.and_then(texts) {
        Ok(texts) => library.form_factors = texts,
        Err(why) => library.unread_form_factors = Some(why),
    }
    for function in functions {
        let arguments = function.list("arguments", "a tuple of names", |name| {
            if let Py::Text(name) = name { Some(name.clone()) } else { None }
        })?;
        library
            .functions
            .insert(function.text("name")?.to_owned(), (arguments, function.text("expression")?.to_owned()));
    }
    Ok(library)
}

fn order_limit(order: &Object) -> Option<(String, i64)> {
    let limit = integer(order.find("expansion_order")?).filter(|limit| (1..UNLIMITED).contains(limit))?;
    Some((order.text("name").ok()?.to_owned(), limit))
}
