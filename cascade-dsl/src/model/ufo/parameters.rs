//! `parameters.py`: inputs with their places in a card, and derived parameters in an order that can be evaluated.

use std::collections::HashMap;

use super::formulas::Library;
use super::objects::{Object, integer, number};
use super::python::Py;
use crate::model::{Derived, Input, Model, Parameter};
use crate::syntax::{Expr, ExprKind};

/// Returns the name of each variable's parameter.
pub(super) fn read(
    model: &mut Model,
    objects: &[Object],
    library: &Library,
) -> Result<HashMap<String, String>, String> {
    let (mut variables, mut internal) = (HashMap::new(), Vec::new());
    let mut places = HashMap::new();
    for object in objects {
        let name = object.text("name")?;
        variables.insert(object.variable.clone(), name.to_owned());
        let external = object.text("nature")? == "external";
        if places.insert(name, (!external).then_some(internal.len())).is_some() {
            return Err(object.error(format!("the parameter `{name}` is defined twice")));
        }
        if external {
            let key: String = object
                .list("lhacode", "a list of whole numbers", integer)?
                .iter()
                .map(|index| format!(" {index}"))
                .collect();
            let block = object.get("lhablock", "one word", |value| match value {
                Py::Text(block) if !block.is_empty() && block.chars().all(|c| c.is_ascii_graphic() && c != '#') => {
                    Some(block.to_ascii_uppercase())
                }
                _ => None,
            })?;
            let (default, place) = (object.get("value", "a real number", number)?, block + &key);
            model.parameters.insert(name.to_owned(), Parameter::Input(model.inputs.len()));
            model.inputs.push(Input { name: name.to_owned(), default, doc: format!("Card entry {place}."), place });
        } else {
            let complex = object.text("type")? == "complex";
            let formula = match object.get("value", "a formula", Some)? {
                Py::Text(text) => library.parse(text, complex),
                other => library.convert(other, complex),
            };
            let formula = formula.map_err(|why| object.error(why))?;
            internal.push((
                object,
                name,
                if complex { formula } else { Expr::new(ExprKind::Call("re".to_owned(), vec![formula])) },
            ));
        }
    }

    // Depth first, with a stack of its own: each parameter is added once those that it uses are.
    let mut started = vec![false; internal.len()];
    let mut stack: Vec<(usize, bool)> = (0..internal.len()).rev().map(|index| (index, false)).collect();
    while let Some((index, ready)) = stack.pop() {
        let (object, name, formula) = &internal[index];
        if ready {
            model
                .check_formula(formula)
                .map_err(|problem| object.error(problem.message.split("; declare").next().unwrap_or_default()))?;
            model.parameters.insert((*name).to_owned(), Parameter::Derived(model.derived.len()));
            model.derived.push(Derived { name: (*name).to_owned(), formula: formula.clone() });
        } else if !std::mem::replace(&mut started[index], true) {
            stack.push((index, true));
            formula.walk(&mut |part| {
                if let ExprKind::Name(used) = &part.kind {
                    stack.extend(places.get(used.as_str()).copied().flatten().map(|used| (used, false)));
                }
            });
        } else if !model.parameters.contains_key(*name) {
            return Err(object.error("its formula depends on itself"));
        }
    }
    Ok(variables)
}
