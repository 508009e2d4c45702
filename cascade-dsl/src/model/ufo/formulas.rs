//! Python formulas of parameters and couplings, as formulas of the native language.

use std::cell::Cell;
use std::collections::HashMap;

use super::python::{self, Py};
use crate::expression::functions::{check_call, has_complex_twin};
use crate::limits;
use crate::model::form_factor;
use crate::syntax::{Expr, ExprKind};

/// What a model defines for use in its formulas.
#[derive(Debug, Default)]
pub(crate) struct Library {
    /// Those of `function_library.py`: the names of their arguments, and their text.
    pub(super) functions: HashMap<String, (Vec<String>, String)>,
    /// The text of each of `form_factors.py`.
    pub(super) form_factors: HashMap<String, String>,
    /// Why that file cannot be read, if so.
    pub(super) unread_form_factors: Option<String>,
}

/// What the format predefines, for a model that does not.
const STANDARD: [(&str, &[&str], &str); 13] = [
    ("complexconjugate", &["z"], "z.conjugate()"),
    ("re", &["z"], "z.real"),
    ("im", &["z"], "z.imag"),
    ("sec", &["z"], "1/cmath.cos(z)"),
    ("csc", &["z"], "1/cmath.sin(z)"),
    ("cot", &["z"], "1/cmath.tan(z)"),
    ("asec", &["z"], "cmath.acos(1/z)"),
    ("acsc", &["z"], "cmath.asin(1/z)"),
    ("float", &["z"], "z"),
    ("int", &["x"], "math.floor(x) if x >= 0 else math.ceil(x)"),
    ("bool", &["z"], "1 if z else 0"),
    ("%", &["a", "b"], "math.modulo(a, b)"),
    ("//", &["a", "b"], "math.floor((a - math.modulo(a, b)) / b + 0.5)"),
];

/// The most arguments of `min` and `max`, each of which nests the formula once more.
const MOST_COMPARED: usize = 16;

fn number(value: f64) -> Expr {
    Expr::new(ExprKind::Number(value))
}

fn difference(a: Expr, b: Expr) -> Expr {
    Expr::new(ExprKind::Sum(vec![(false, a), (true, b)]))
}

fn quotient(a: Expr, b: Expr) -> Expr {
    Expr::new(ExprKind::Product(vec![(false, a), (true, b)]))
}

/// 1 where `value` is zero, else 0.
fn not(value: Expr) -> Expr {
    Expr::call("select", [value, number(0.0), number(1.0)])
}

fn power(base: Expr, exponent: Expr) -> Expr {
    let is_whole = |literal: &Expr| matches!(literal.kind, ExprKind::Number(value) if value.fract() == 0.0);
    let stays_real = match &exponent.kind {
        ExprKind::Sum(terms) => terms.iter().all(|(_, term)| is_whole(term)),
        _ => is_whole(&exponent),
    };
    if stays_real {
        Expr::new(ExprKind::Power(Box::new([base, exponent])))
    } else {
        Expr::call("cpow", [base, exponent])
    }
}

/// 1 where the comparison holds, else 0.
fn comparison(left: Expr, operator: &str, right: Expr) -> Expr {
    let excess = difference(left, right);
    let strict = match operator {
        "==" | "!=" => Expr::call("step", [Expr::call("abs", [excess])]),
        ">" | "<=" => Expr::call("step", [excess]),
        _ => Expr::call("step", [excess.negated()]),
    };
    if matches!(operator, "==" | "<=" | ">=") { not(strict) } else { strict }
}

/// The arguments of a call in the order of `names`, by their places or their keywords.
fn in_order(function: &str, names: &[&str], arguments: Vec<(&str, Expr)>) -> Result<Vec<Option<Expr>>, String> {
    let mut ordered = vec![None; names.len()];
    for (place, (keyword, argument)) in arguments.into_iter().enumerate() {
        let place = if keyword.is_empty() { Some(place) } else { names.iter().position(|name| *name == keyword) };
        match place.and_then(|place| ordered.get_mut(place)) {
            Some(slot @ None) => *slot = Some(argument),
            _ => return Err(format!("`{function}` takes the arguments ({})", names.join(", "))),
        }
    }
    Ok(ordered)
}

#[derive(Clone, Copy)]
struct Converter<'a> {
    library: &'a Library,
    arguments: &'a [(&'a str, Expr)],
    calls: usize,
    /// The nodes that copies of arguments may still add.
    budget: &'a Cell<usize>,
}

impl Library {
    pub(super) fn convert(&self, value: &Py) -> Result<Expr, String> {
        Converter { library: self, arguments: &[], calls: 0, budget: &Cell::new(1 << 18) }.convert(value)
    }

    pub(super) fn parse(&self, text: &str) -> Result<Expr, String> {
        self.convert(&python::formula(text)?)
    }
}

impl Converter<'_> {
    fn copy(&self, expression: &Expr) -> Result<Expr, String> {
        let mut size = 0;
        expression.walk(&mut |_| size += 1);
        self.budget.set(
            self.budget
                .get()
                .checked_sub(size)
                .ok_or("the formula grows too large when its functions are written out")?,
        );
        Ok(expression.clone())
    }

    fn convert(&self, value: &Py) -> Result<Expr, String> {
        let parts = |parts: &[(bool, Py)]| {
            parts
                .iter()
                .map(|(inverted, part)| Ok((*inverted, self.convert(part)?)))
                .collect::<Result<Vec<_>, String>>()
        };
        let is_module = |owner: &Py| matches!(owner.word(), Some("cmath" | "math"));
        Ok(match value {
            Py::Number(value) => number(*value),
            Py::Imaginary(value) => Expr::call("complex", [number(0.0), number(*value)]),
            Py::Name(name) => match self.arguments.iter().find(|(own, _)| own == name) {
                Some((_, argument)) => self.copy(argument)?,
                None if name == "True" || name == "False" => number(f64::from(name == "True")),
                None => Expr::new(ExprKind::Name(name.clone())),
            },
            Py::Sum(terms) => Expr::new(ExprKind::Sum(parts(terms)?)),
            Py::Product(factors) => Expr::new(ExprKind::Product(parts(factors)?)),
            Py::Power(pair) => power(self.convert(&pair[0])?, self.convert(&pair[1])?),
            Py::Attribute(owner, name) => match name.as_str() {
                "pi" if is_module(owner) => number(std::f64::consts::PI),
                "e" if is_module(owner) => number(std::f64::consts::E),
                "real" => Expr::call("re", [self.convert(owner)?]),
                "imag" => Expr::call("im", [self.convert(owner)?]),
                _ => return Err(format!("`.{name}` cannot be read")),
            },
            Py::Compare(first, rest) => self.comparisons(first, rest)?,
            Py::Not(inner) => not(self.convert(inner)?),
            Py::And(parts) => self.first_deciding(parts, false)?,
            Py::Or(parts) => self.first_deciding(parts, true)?,
            Py::Choice(parts) => {
                Expr::call("select", [self.convert(&parts[0])?, self.convert(&parts[1])?, self.convert(&parts[2])?])
            }
            Py::Call(callee, arguments) => {
                let converted = arguments.iter().map(|(keyword, value)| Ok((keyword.as_str(), self.convert(value)?)));
                let arguments = converted.collect::<Result<Vec<_>, String>>()?;
                match &**callee {
                    Py::Attribute(owner, name) if name == "conjugate" => Expr::call("conj", [self.convert(owner)?]),
                    Py::Attribute(owner, name) if is_module(owner) => {
                        built_in(name, arguments, owner.word() == Some("cmath"))?
                    }
                    Py::Name(name) => self.function(name, arguments)?,
                    _ => return Err("this call would have to be run".to_owned()),
                }
            }
            Py::Text(_) | Py::List(_) | Py::Dict(_) => return Err("expected a formula of numbers".to_owned()),
        })
    }

    /// As in `0 < x <= 1`.
    fn comparisons(&self, first: &Py, rest: &[(String, Py)]) -> Result<Expr, String> {
        let mut left = self.convert(first)?;
        let mut all = Vec::new();
        for (operator, right) in rest {
            let right = self.convert(right)?;
            let next = self.copy(&right)?;
            all.push((false, comparison(std::mem::replace(&mut left, next), operator, right)));
        }
        Ok(Expr::new(ExprKind::Product(all)))
    }

    /// The first of `parts` whose truth is `deciding`, or else the last. That is `or` for true, and `and` for false.
    fn first_deciding(&self, parts: &[Py], deciding: bool) -> Result<Expr, String> {
        let first = self.convert(&parts[0])?;
        if parts.len() == 1 {
            return Ok(first);
        }
        let condition = self.copy(&first)?;
        let later = self.first_deciding(&parts[1..], deciding)?;
        Ok(Expr::call("select", if deciding { [condition, first, later] } else { [condition, later, first] }))
    }

    fn function(&self, name: &str, arguments: Vec<(&str, Expr)>) -> Result<Expr, String> {
        let (names, text): (Vec<&str>, &str) =
            match (self.library.functions.get(name), STANDARD.iter().find(|(own, ..)| *own == name)) {
                (Some((names, text)), _) => (names.iter().map(String::as_str).collect(), text),
                (None, Some((_, names, text))) => (names.to_vec(), text),
                (None, None) => return built_in(name, arguments, true),
            };
        let arguments: Option<Vec<Expr>> = in_order(name, &names, arguments)?.into_iter().collect();
        let arguments = arguments.ok_or_else(|| format!("`{name}` takes {} arguments", names.len()))?;
        if self.calls >= limits::NESTING / 8 {
            return Err(format!("functions call each other more than {} deep", limits::NESTING / 8));
        }
        self.budget.set(self.budget.get().checked_sub(text.len()).ok_or("the formula calls too many functions")?);
        let arguments: Vec<_> = names.into_iter().zip(arguments).collect();
        Converter { arguments: &arguments, calls: self.calls + 1, ..*self }.convert(&python::formula(text)?)
    }
}

/// A function of Python itself, or of `math`, or if it `goes_complex` of `cmath`.
fn built_in(name: &str, arguments: Vec<(&str, Expr)>, goes_complex: bool) -> Result<Expr, String> {
    if name == "complex" {
        let parts = in_order(name, &["real", "imag"], arguments)?.into_iter();
        return Ok(Expr::call(name, parts.map(|part| part.unwrap_or(number(0.0))).collect::<Vec<_>>()));
    }
    if let Some((keyword, _)) = arguments.iter().find(|(keyword, _)| !keyword.is_empty()) {
        return Err(format!("`{name}` takes no argument `{keyword}`"));
    }
    let mut arguments: Vec<Expr> = arguments.into_iter().map(|(_, argument)| argument).collect();
    let elementary =
        |name: &str, argument: Expr| Expr::call(&format!("{}{name}", if goes_complex { "c" } else { "" }), [argument]);
    let count = arguments.len();
    let mut next = || arguments.remove(0);
    Ok(match (name, count) {
        ("pow", 2) => power(next(), next()),
        ("log", 2) => quotient(elementary("log", next()), elementary("log", next())),
        ("log10", 1) => quotient(elementary("log", next()), number(std::f64::consts::LN_10)),
        ("phase", 1) => Expr::call("arg", [next()]),
        ("fabs", 1) => Expr::call("abs", [next()]),
        ("ceil", 1) => Expr::call("floor", [next().negated()]).negated(),
        ("min" | "max", 3..=MOST_COMPARED) => (1..count).fold(next(), |best, _| Expr::call(name, [best, next()])),
        _ if form_factor::is_of_legs(name) => Expr::call(name, arguments),
        (_, 1) if has_complex_twin(name) => elementary(name, next()),
        _ => check_call(name, count, [].into_iter()).map(|()| Expr::call(name, arguments))?,
    })
}
