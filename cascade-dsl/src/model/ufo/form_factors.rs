//! UFO's Lorentz strings, as sums of formulas times structures.
//!
//! What is a polynomial in the momenta becomes structure. In the rest, momenta are paired up into products.

use super::formulas::Library;
use super::objects::integer;
use super::python::{self, Py};
use super::structures::{self, LORENTZ, Piece};
use crate::algebra::{Factor, Monomial, Structure, Symbol};
use crate::expression::functions::check_call;
use crate::limits;
use crate::model::form_factor::{self, DOT, MASS, WIDTH};
use crate::syntax::Expr;

/// Each structure, with its form factor if it has one.
pub(super) type Lorentz = Vec<(Option<Expr>, Structure)>;

/// The summed index in `PSlash`, clear of those that have numbers or names.
const SLASHED: f64 = -99_999.0;

/// A string of a vertex with this many legs.
pub(super) fn lorentz(text: &str, legs: usize, library: &Library) -> Result<Lorentz, String> {
    let pieces = structures::expand(&prepared(text, library)?, LORENTZ)?;
    let mut groups: Vec<(Vec<(bool, Py)>, Structure)> = Vec::new();
    for Piece { tensors, scalars } in pieces {
        match groups.iter_mut().find(|(known, _)| *known == scalars) {
            Some((_, structure)) => structure.0.push(tensors),
            None => groups.push((scalars, Structure(vec![tensors]))),
        }
    }
    let convert = |(scalars, structure): (Vec<(bool, Py)>, Structure)| {
        Ok(((!scalars.is_empty()).then(|| formula(Py::Product(scalars), legs, library)).transpose()?, structure))
    };
    groups.into_iter().map(convert).collect()
}

/// A string without open indices.
pub(super) fn scalar(text: &str, legs: usize, library: &Library) -> Result<Expr, String> {
    formula(prepared(text, library)?, legs, library)
}

/// The string, with its form factors and shorthands written out, and a number for each index.
fn prepared(text: &str, library: &Library) -> Result<Py, String> {
    let mut value = python::formula(text)?;
    insert_form_factors(&mut value, library, &mut { limits::MODEL_BYTES })?;
    write_out_shorthands(&mut value);
    structures::number_indices(&mut value, &mut Vec::new());
    Ok(value)
}

/// Their texts may add up to `budget` bytes.
fn insert_form_factors(value: &mut Py, library: &Library, budget: &mut usize) -> Result<(), String> {
    let Some(text) = value.word().and_then(|name| library.form_factors.get(name)) else {
        return value.operands_mut().into_iter().try_for_each(|own| insert_form_factors(own, library, budget));
    };
    *budget = budget.checked_sub(text.len()).ok_or("it grows too large when its form factors are written out")?;
    *value = python::formula(text)?;
    Ok(())
}

fn write_out_shorthands(value: &mut Py) {
    value.operands_mut().into_iter().for_each(write_out_shorthands);
    let (name, arguments) = match &*value {
        // In a propagator, `id` is the leg whose outgoing momentum the particle carries.
        Py::Name(name) if name == "id" => return *value = Py::Number(1.0),
        Py::Call(callee, arguments) => (callee.word(), arguments.iter().map(|(_, own)| own.clone())),
        _ => return,
    };
    *value = match (name, &arguments.collect::<Vec<_>>()[..]) {
        (Some("Mass"), [leg]) => Py::call(MASS, [leg.clone()]),
        (Some("Width"), [leg]) => Py::call(WIDTH, [leg.clone()]),
        (Some("OverMass2"), [leg]) => Py::Product(vec![(true, Py::call(MASS, [leg.clone()])); 2]),
        (Some("PSlash"), [row, column, leg]) => Py::Product(vec![
            (false, Py::call("Gamma", [Py::Number(SLASHED), row.clone(), column.clone()])),
            (false, Py::call("P", [Py::Number(SLASHED), leg.clone()])),
        ]),
        _ => return,
    };
}

fn formula(mut value: Py, legs: usize, library: &Library) -> Result<Expr, String> {
    if pair_momenta(&mut value)? {
        return Err(OPEN_INDEX.to_owned());
    }
    if let Some(name) = unknown_function(&mut value, library) {
        return Err(format!(
            "it calls `{name}`, which is no known tensor, and which function_library.py does not define; a form factor \
             in Fortran cannot be read"
        ));
    }
    let formula = library.convert(&value)?;
    form_factor::without_legs(&formula, legs).map_err(|error| error.message)?;
    library.unread_form_factors.clone().map_or(Ok(formula), Err)
}

fn unknown_function(value: &mut Py, library: &Library) -> Option<String> {
    if let Py::Call(callee, arguments) = &*value
        && let Py::Name(name) = &**callee
        && !library.functions.contains_key(name)
        && check_call(name, arguments.len(), [].into_iter()).is_err()
        && library.convert(&Py::call(name, vec![Py::Number(1.0); arguments.len()])).is_err()
    {
        return Some(name.clone());
    }
    value.operands_mut().into_iter().find_map(|operand| unknown_function(operand, library))
}

const OPEN_INDEX: &str = "a form factor has an index that is not summed over, or a tensor other than `P` and `Metric`";

/// Replaces the products of momenta in a value by calls of `dot`. Returns whether it is left with an open index.
fn pair_momenta(value: &mut Py) -> Result<bool, String> {
    let open = value.operands_mut().into_iter().map(pair_momenta).collect::<Result<Vec<bool>, _>>()?;
    match value {
        Py::Call(callee, _) if LORENTZ.iter().any(|known| Some(known.0) == callee.word()) => Ok(true),
        _ if !open.contains(&true) => Ok(false),
        Py::Sum(_) => Ok(true),
        Py::Power(pair)
            if open == [true, false] && integer(&pair[1]).is_some_and(|power| (0..=16).contains(&power)) =>
        {
            Ok(contracted(value)?.map(|closed| *value = closed).is_none())
        }
        Py::Product(factors) if factors.iter().zip(&open).all(|((divides, _), open)| !(*divides && *open)) => {
            let with =
                |wanted: bool| factors.iter().zip(&open).filter(move |own| *own.1 == wanted).map(|own| own.0.clone());
            let Some(closed) = contracted(&Py::Product(with(true).collect()))? else { return Ok(true) };
            *factors = with(false).chain([(false, closed)]).collect();
            Ok(false)
        }
        _ => Err(OPEN_INDEX.to_owned()),
    }
}

/// A polynomial in tensors as one in calls of `dot`; none if it has an open index.
fn contracted(value: &Py) -> Result<Option<Py>, String> {
    let term = |Piece { tensors, scalars }: Piece| {
        let (re, im) = tensors.coefficient.to_floats();
        let number = if im == 0.0 { Py::Number(re) } else { Py::call("complex", [re, im].map(Py::Number)) };
        let factors = [number].into_iter().chain(dots(tensors)?).map(|factor| (false, factor));
        Some((false, Py::Product(factors.chain(scalars).collect())))
    };
    Ok(structures::expand(value, LORENTZ)?.into_iter().map(term).collect::<Option<_>>().map(Py::Sum))
}

fn dots(Monomial { mut factors, .. }: Monomial) -> Option<Vec<Py>> {
    while let Some(place) = factors.iter().position(|factor| factor.symbol == Symbol::Metric) {
        let metric = factors.swap_remove(place).indices;
        let renamed = factors.iter_mut().flat_map(|factor| &mut factor.indices).find(|index| **index == metric[0]);
        *renamed.filter(|index| **index < 0)? = metric[1];
    }
    let mut dots = Vec::new();
    while let Some(first) = factors.pop() {
        let is_momentum = |factor: &Factor| factor.symbol == Symbol::Momentum && factor.indices[0] < 0;
        let place = factors.iter().position(|own| is_momentum(own) && own.indices[0] == first.indices[0]);
        let second = factors.swap_remove(place.filter(|_| is_momentum(&first))?);
        dots.push(Py::call(DOT, [first, second].map(|own| Py::Number(own.indices[1].into()))));
    }
    Some(dots)
}
