//! The objects that one UFO file defines, with their attributes by name.

use std::collections::HashMap;
use std::path::Path;

use super::python::{self, Py};
use super::statements::{Assignment, Constants, assignments};
use crate::expression::formula;

pub(super) struct Object {
    pub variable: String,
    /// `file:line`.
    pub place: String,
    /// For `x = y.anti()`, the variable y.
    pub anti_of: Option<String>,
    attributes: Vec<(String, Py)>,
}

/// The attributes of each class, in the order of its positional arguments.
fn positional(class: &str) -> &'static [&'static str] {
    match class {
        "Particle" => {
            &["pdg_code", "name", "antiname", "spin", "color", "mass", "width", "texname", "antitexname", "charge"]
        }
        "Parameter" => &["name", "nature", "type", "value", "texname", "lhablock", "lhacode"],
        "Vertex" => &["name", "particles", "color", "lorentz", "couplings"],
        "Coupling" => &["name", "value", "order"],
        "Lorentz" => &["name", "spins", "structure"],
        "Function" => &["name", "arguments", "expression"],
        "FormFactor" => &["name", "type", "value"],
        "CouplingOrder" => &["name", "expansion_order", "hierarchy"],
        _ => &["name", "numerator", "denominator"],
    }
}

/// Attributes that one file may set on the objects of another, because tree level has no use for them.
const ONLY_FOR_LOOPS: [&str; 3] = ["loop_particles", "counterterm", "texname"];

/// Joins strings, and looks up the names of earlier ones.
fn string(value: &Py, strings: &HashMap<String, String>) -> Option<String> {
    match value {
        Py::Text(text) => Some(text.clone()),
        Py::Name(name) => strings.get(name).cloned(),
        Py::Sum(parts) => parts.iter().try_fold(String::new(), |joined, (subtracted, part)| {
            Some(joined + &string(part, strings)?).filter(|joined| !subtracted && joined.len() < 1 << 16)
        }),
        _ => None,
    }
}

/// The objects of `class` in a file.
pub(super) fn read(path: &Path, source: &str, class: &str, switches: &Constants) -> Result<Vec<Object>, String> {
    let (mut objects, mut strings, file) = (Vec::<Object>::new(), HashMap::new(), path.display().to_string());
    for Assignment { target, value, line } in
        assignments(source, &mut switches.clone()).map_err(|(line, why)| format!("{file}:{line}: {why}"))?
    {
        let place = format!("{file}:{line}");
        match (target, value) {
            (Py::Name(variable), Py::Call(callee, arguments)) if callee.word() == Some(class) => {
                let attribute = |(index, (keyword, value)): (usize, (String, Py))| {
                    let keyword = if keyword.is_empty() {
                        positional(class).get(index).copied().unwrap_or_default().to_owned()
                    } else {
                        keyword
                    };
                    (
                        keyword,
                        if let Py::Text(_) = value { value } else { string(&value, &strings).map_or(value, Py::Text) },
                    )
                };
                objects.push(Object {
                    variable,
                    place,
                    anti_of: None,
                    attributes: arguments.into_iter().enumerate().map(attribute).collect(),
                });
            }
            (Py::Name(variable), Py::Call(callee, _)) => match *callee {
                Py::Attribute(original, method) if method == "anti" && class == "Particle" => {
                    objects.push(Object {
                        variable,
                        place,
                        anti_of: Some(original.word().unwrap_or_default().to_owned()),
                        attributes: Vec::new(),
                    });
                }
                other => {
                    return Err(format!(
                        "{place}: expected `{class}(…)`, found a call of `{}`, which would have to be run",
                        other.word().unwrap_or("…")
                    ));
                }
            },
            (Py::Name(variable), value) => strings.extend(string(&value, &strings).map(|text| (variable, text))),
            (Py::Attribute(owner, attribute), value) => match objects
                .iter_mut()
                .rfind(|object| Some(&*object.variable) == owner.word())
            {
                Some(object) => object.attributes.push((attribute, value)),
                None if ONLY_FOR_LOOPS.contains(&attribute.as_str()) => {}
                None => {
                    return Err(format!("{place}: this sets `{attribute}` of something that the file has not defined"));
                }
            },
            _ => return Err(format!("{place}: only names and attributes can be assigned to")),
        }
    }
    Ok(objects)
}

pub(super) fn number(value: &Py) -> Option<f64> {
    let value = match value {
        Py::Text(text) => &python::formula(text).ok()?,
        other => other,
    };
    formula::number(&super::formulas::Library::default().convert(value).ok()?).ok()
}

pub(super) fn integer(value: &Py) -> Option<i64> {
    number(value).filter(|number| number.fract() == 0.0 && number.abs() < 1e15).map(|number| number as i64)
}

impl Object {
    pub fn find(&self, attribute: &str) -> Option<&Py> {
        self.attributes.iter().rfind(|(own, _)| own.eq_ignore_ascii_case(attribute)).map(|(_, value)| value)
    }

    pub fn error(&self, why: impl std::fmt::Display) -> String {
        format!("{}: `{}`: {why}", self.place, self.variable)
    }

    /// An attribute that must be there, and that `convert` must accept as `what`.
    pub fn get<'a, T>(
        &'a self,
        attribute: &str,
        what: &str,
        convert: impl FnOnce(&'a Py) -> Option<T>,
    ) -> Result<T, String> {
        self.find(attribute).and_then(convert).ok_or_else(|| self.error(format!("`{attribute}` must be {what}")))
    }

    pub fn text(&self, attribute: &str) -> Result<&str, String> {
        self.get(attribute, "a string", |value| if let Py::Text(text) = value { Some(text.as_str()) } else { None })
    }

    pub fn list<'a, T>(
        &'a self,
        attribute: &str,
        what: &str,
        convert: impl Fn(&'a Py) -> Option<T>,
    ) -> Result<Vec<T>, String> {
        self.get(attribute, what, |value| match value {
            Py::List(items) => items.iter().map(&convert).collect(),
            single => convert(single).map(|item| vec![item]),
        })
    }

    pub fn flag(&self, attribute: &str) -> Option<bool> {
        self.find(attribute)
            .map(|value| value.word() == Some("True") || number(value).is_some_and(|number| number != 0.0))
    }
}
