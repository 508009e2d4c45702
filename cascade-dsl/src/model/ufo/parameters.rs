//! `parameters.py`: inputs with their places in a card, and derived parameters in an order that can be evaluated.

use std::collections::HashMap;

use super::formulas::Library;
use super::objects::{Object, integer, number};
use super::python::Py;
use crate::model::{Input, Model, Parameter};
use crate::syntax::{Expr, ExprKind};

/// A derived parameter, before it has its place.
struct Internal<'a> {
    object: &'a Object,
    name: &'a str,
    formula: Expr,
    complex: bool,
}

/// Returns the name of each variable's parameter.
pub(super) fn read(
    model: &mut Model,
    objects: &[Object],
    library: &Library,
) -> Result<HashMap<String, String>, String> {
    let mut internal = Vec::new();
    for object in once_each(objects, &mut model.warnings)? {
        let name = object.text("name")?;
        if object.text("nature")? == "external" {
            model.parameters.insert(name.to_owned(), Parameter::Input(model.inputs.len()));
            model.inputs.push(input(object, name)?);
            continue;
        }
        let formula = match object.get("value", "a formula", Some)? {
            Py::Text(text) => library.parse(text),
            other => library.convert(other),
        };
        let formula = formula.map_err(|why| object.error(why))?;
        internal.push(Internal { object, name, formula, complex: object.text("type")? == "complex" });
    }
    // The oldest models use it without defining it.
    if !objects.iter().any(|object| object.text("name") == Ok("ZERO")) {
        model.parameters.insert("ZERO".to_owned(), Parameter::Derived(0));
        model.push_derived("ZERO", Expr::new(ExprKind::Number(0.0)));
    }
    add_in_order(model, &internal)?;
    let named = objects.iter().map(|object| Ok((object.variable.clone(), object.text("name")?.to_owned())));
    [Ok(("ZERO".to_owned(), "ZERO".to_owned()))].into_iter().chain(named).collect()
}

/// Of two parameters with one name, the later counts, as in Python. Of two equal inputs the mass or the width does, so
/// that cards reach it.
fn once_each<'a>(objects: &'a [Object], warnings: &mut Vec<String>) -> Result<Vec<&'a Object>, String> {
    let mut kept: Vec<&Object> = Vec::new();
    let mut places = HashMap::new();
    for object in objects {
        let name = object.text("name")?;
        let place = *places.entry(name).or_insert(kept.len());
        let Some(earlier) = kept.get_mut(place) else {
            kept.push(object);
            continue;
        };
        let is_pole = |block: &str| ["MASS", "DECAY"].contains(&block.to_ascii_uppercase().as_str());
        let stays = earlier.text("lhablock").is_ok_and(is_pole) && earlier.find("value") == object.find("value");
        let dropped = if stays { object } else { std::mem::replace(earlier, object) };
        warnings.push(format!(
            "{}: the parameter `{name}` is defined twice, and the one at {} is used; remove this one",
            dropped.place, earlier.place
        ));
    }
    Ok(kept)
}

fn input(object: &Object, name: &str) -> Result<Input, String> {
    let code = object.list("lhacode", "a list of whole numbers", integer)?;
    let key: String = code.iter().map(|index| format!(" {index}")).collect();
    let block = object.get("lhablock", "one word", |value| match value {
        Py::Text(block) if !block.is_empty() && block.chars().all(|c| c.is_ascii_graphic() && c != '#') => {
            Some(block.to_ascii_uppercase())
        }
        _ => None,
    })?;
    let place = block + &key;
    let default = object.get("value", "a real number", number)?;
    Ok(Input { name: name.to_owned(), default, doc: format!("Card entry {place}."), place })
}

/// Depth first, with a stack of its own: each parameter is added once those that it uses are.
fn add_in_order(model: &mut Model, internal: &[Internal<'_>]) -> Result<(), String> {
    let places: HashMap<&str, usize> = internal.iter().map(|own| own.name).zip(0..).collect();
    let mut started = vec![false; internal.len()];
    let mut stack: Vec<(usize, bool)> = (0..internal.len()).rev().map(|index| (index, false)).collect();
    while let Some((index, ready)) = stack.pop() {
        let own = &internal[index];
        if ready {
            add(model, own)?;
        } else if !std::mem::replace(&mut started[index], true) {
            stack.push((index, true));
            own.formula.walk(&mut |part| {
                if let ExprKind::Name(used) = &part.kind {
                    stack.extend(places.get(used.as_str()).map(|used| (*used, false)));
                }
            });
        } else if !model.parameters.contains_key(own.name) {
            return Err(own.object.error("its formula depends on itself"));
        }
    }
    Ok(())
}

fn add(model: &mut Model, own: &Internal<'_>) -> Result<(), String> {
    let problem = |message: &str| own.object.error(message.split("; declare").next().unwrap_or_default());
    model.check_formula(&own.formula).map_err(|error| problem(&error.message))?;
    let formula = if own.complex { own.formula.clone() } else { as_real(model, own.formula.clone()) };
    model.parameters.insert(own.name.to_owned(), Parameter::Derived(model.derived.len()));
    model.push_derived(own.name, formula);
    Ok(())
}

/// A formula of complex numbers gives its real part, as in Fortran. One of real numbers that comes out complex has left
/// the domain of a function, and gives no number.
pub(super) fn as_real(model: &Model, formula: Expr) -> Expr {
    let mut of_complex = false;
    formula.walk(&mut |part| match &part.kind {
        ExprKind::Name(name) => of_complex |= model.has_complex_type(name) == Some(true),
        ExprKind::Call(name, _) => of_complex |= name == "complex",
        _ => {}
    });
    match formula.kind {
        ExprKind::Name(_) | ExprKind::Number(_) if !of_complex => formula,
        _ => Expr::new(ExprKind::Call(if of_complex { "re" } else { "real" }.to_owned(), vec![formula])),
    }
}
