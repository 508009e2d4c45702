//! Python formulas of parameters and couplings, as formulas of the native language.

use std::cell::Cell;
use std::collections::HashMap;

use super::python::{self, Py};
use crate::expression::formula::check_call;
use crate::limits;
use crate::syntax::{Expr, ExprKind};

/// The functions of `function_library.py`: the names of their arguments, and their text.
#[derive(Debug, Default)]
pub(crate) struct Library(pub(super) HashMap<String, (Vec<String>, String)>);

/// What the format predefines, for a model that does not.
const STANDARD: [(&str, &str); 9] = [
    ("complexconjugate", "z.conjugate()"),
    ("re", "z.real"),
    ("im", "z.imag"),
    ("sec", "1/cmath.cos(z)"),
    ("csc", "1/cmath.sin(z)"),
    ("cot", "1/cmath.tan(z)"),
    ("asec", "cmath.acos(1/z)"),
    ("acsc", "cmath.asin(1/z)"),
    ("float", "z"),
];

fn call(name: &str, arguments: impl Into<Vec<Expr>>) -> Expr {
    Expr::new(ExprKind::Call(name.to_owned(), arguments.into()))
}

fn number(value: f64) -> Expr {
    Expr::new(ExprKind::Number(value))
}

fn difference(a: Expr, b: Expr) -> Expr {
    Expr::new(ExprKind::Sum(vec![(false, a), (true, b)]))
}

fn product(a: Expr, b: Expr) -> Expr {
    Expr::new(ExprKind::Product(vec![(false, a), (false, b)]))
}

/// A model may have a parameter named `i`, so the unit is spelled without a name.
fn times_i(value: Expr) -> Expr {
    product(value, call("csqrt", [number(-1.0)]))
}

#[derive(Clone, Copy)]
struct Converter<'a> {
    library: &'a Library,
    /// Whether roots and logarithms may leave the real axis.
    complex: bool,
    arguments: &'a [(&'a str, Expr)],
    calls: usize,
    /// The nodes that copies of arguments may still add.
    budget: &'a Cell<usize>,
}

impl Library {
    pub(super) fn convert(&self, value: &Py, complex: bool) -> Result<Expr, String> {
        Converter { library: self, complex, arguments: &[], calls: 0, budget: &Cell::new(1 << 18) }.convert(value)
    }

    pub(super) fn parse(&self, text: &str, complex: bool) -> Result<Expr, String> {
        self.convert(&python::formula(text)?, complex)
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
            Py::Imaginary(value) => times_i(number(*value)),
            Py::Name(name) => match self.arguments.iter().find(|(own, _)| own == name) {
                Some((_, argument)) => self.copy(argument)?,
                None => Expr::new(ExprKind::Name(name.clone())),
            },
            Py::Sum(terms) => Expr::new(ExprKind::Sum(parts(terms)?)),
            Py::Product(factors) => Expr::new(ExprKind::Product(parts(factors)?)),
            Py::Power(pair) => Expr::new(ExprKind::Power(Box::new([self.convert(&pair[0])?, self.convert(&pair[1])?]))),
            Py::Attribute(owner, name) => match name.as_str() {
                "pi" if is_module(owner) => number(std::f64::consts::PI),
                "e" if is_module(owner) => number(std::f64::consts::E),
                "real" => call("re", [self.convert(owner)?]),
                "imag" => call("im", [self.convert(owner)?]),
                _ => return Err(format!("`.{name}` cannot be read")),
            },
            Py::Compare(operator, pair) => {
                let excess = difference(self.convert(&pair[0])?, self.convert(&pair[1])?);
                let holds = match operator.as_str() {
                    "==" | "!=" => call("step", [call("abs", [excess])]),
                    ">" | "<=" => call("step", [excess]),
                    _ => call("step", [excess.negated()]),
                };
                if matches!(operator.as_str(), "==" | "<=" | ">=") { difference(number(1.0), holds) } else { holds }
            }
            Py::Choice(parts) => {
                let holds = call("step", [call("abs", [self.convert(&parts[0])?])]);
                let otherwise = product(difference(number(1.0), self.copy(&holds)?), self.convert(&parts[2])?);
                Expr::new(ExprKind::Sum(vec![(false, product(holds, self.convert(&parts[1])?)), (false, otherwise)]))
            }
            Py::Call(callee, arguments) => {
                let arguments =
                    arguments.iter().map(|(_, argument)| self.convert(argument)).collect::<Result<Vec<_>, _>>()?;
                match &**callee {
                    Py::Attribute(owner, name) if name == "conjugate" => call("conj", [self.convert(owner)?]),
                    Py::Attribute(owner, name) if is_module(owner) => self.built_in(name, arguments)?,
                    Py::Name(name) => self.function(name, arguments)?,
                    _ => return Err("this call would have to be run".to_owned()),
                }
            }
            Py::Text(_) | Py::List(_) | Py::Dict(_) => return Err("expected a formula of numbers".to_owned()),
        })
    }

    fn function(&self, name: &str, arguments: Vec<Expr>) -> Result<Expr, String> {
        let (names, text): (Vec<&str>, &str) =
            match (self.library.0.get(name), STANDARD.iter().find(|(own, _)| *own == name)) {
                (Some((names, text)), _) => (names.iter().map(String::as_str).collect(), text),
                (None, Some((_, text))) => (vec!["z"], text),
                (None, None) => return self.built_in(name, arguments),
            };
        if names.len() != arguments.len() {
            return Err(format!("`{name}` takes {} arguments", names.len()));
        } else if self.calls >= limits::NESTING / 8 {
            return Err(format!("functions call each other more than {} deep", limits::NESTING / 8));
        }
        self.budget.set(self.budget.get().checked_sub(text.len()).ok_or("the formula calls too many functions")?);
        let arguments: Vec<_> = names.into_iter().zip(arguments).collect();
        Converter { arguments: &arguments, calls: self.calls + 1, ..*self }.convert(&python::formula(text)?)
    }

    fn built_in(&self, name: &str, mut arguments: Vec<Expr>) -> Result<Expr, String> {
        Ok(match (name, arguments.len()) {
            ("complex", 1) => arguments.remove(0),
            ("complex", 2) => {
                Expr::new(ExprKind::Sum(vec![(false, arguments.remove(0)), (false, times_i(arguments.remove(0)))]))
            }
            ("pow", 2) => Expr::new(ExprKind::Power(Box::new([arguments.remove(0), arguments.remove(0)]))),
            ("log10", 1) => product(call("log", arguments), number(std::f64::consts::LOG10_E)),
            ("phase", 1) => call("arg", arguments),
            ("fabs", 1) => call("abs", arguments),
            ("sqrt" | "log", 1) if self.complex => call(&format!("c{name}"), arguments),
            _ => check_call(name, arguments.len(), [].into_iter()).map(|()| call(name, arguments))?,
        })
    }
}
