//! The strong coupling of a model, and the power of it in a formula.

use std::collections::BTreeMap;

use super::{Model, Parameter};
use crate::syntax::{Expr, ExprKind};

/// Its place in a card, and what it is called in a model that gives it none.
const PLACE: &str = "SMINPUTS 3";
const NAMES: [&str; 4] = ["alpha_s", "alphas", "alphaS", "aS"];

impl Model {
    /// The input that is α_s at the mass of the Z.
    pub(crate) fn alpha_s(&self) -> Option<usize> {
        let by_name = || {
            NAMES.iter().find_map(|name| match self.parameters.get(*name)? {
                Parameter::Input(index) => Some(*index),
                Parameter::Derived(_) => None,
            })
        };
        self.inputs.iter().position(|input| input.place == PLACE).or_else(by_name)
    }
}

/// Finds powers of α_s, and remembers those of the derived parameters.
pub(crate) struct StrongPowers<'a> {
    model: &'a Model,
    alpha_s: Option<Option<usize>>,
    derived: BTreeMap<usize, f64>,
}

impl<'a> StrongPowers<'a> {
    pub fn new(model: &'a Model) -> Self {
        StrongPowers { model, alpha_s: None, derived: BTreeMap::new() }
    }

    /// The lowest among the formula's terms.
    pub fn of(&mut self, formula: &Expr) -> f64 {
        let Some(alpha_s) = *self.alpha_s.get_or_insert_with(|| self.model.alpha_s()) else { return 0.0 };
        for index in self.model.derived_in(formula, |index| self.derived.contains_key(&index), |_| ()) {
            let power = self.power(&self.model.derived[index].formula, alpha_s);
            self.derived.insert(index, power);
        }
        Some(self.power(formula, alpha_s)).filter(|power| power.is_finite()).unwrap_or(0.0)
    }

    /// That of a zero is infinite, so it is never the lowest.
    fn power(&self, formula: &Expr, alpha_s: usize) -> f64 {
        let of = |part: &Expr| self.power(part, alpha_s);
        let lowest = |parts: &mut dyn Iterator<Item = &Expr>| parts.map(of).fold(f64::INFINITY, f64::min);
        match &formula.kind {
            ExprKind::Number(0.0) => f64::INFINITY,
            ExprKind::Number(_) => 0.0,
            ExprKind::Name(name) => match self.model.parameters.get(name) {
                Some(Parameter::Input(index)) => f64::from(*index == alpha_s),
                Some(Parameter::Derived(index)) => self.derived[index],
                None => 0.0,
            },
            ExprKind::Sum(terms) => lowest(&mut terms.iter().map(|(_, term)| term)),
            ExprKind::Product(factors) => {
                factors.iter().map(|(divides, factor)| if *divides { -of(factor) } else { of(factor) }).sum()
            }
            ExprKind::Power(parts) => number(&parts[1]).map_or(0.0, |exponent| exponent * of(&parts[0])),
            ExprKind::Call(name, arguments) => match name.as_str() {
                "sqrt" | "csqrt" => 0.5 * lowest(&mut arguments.iter()),
                "abs" | "complex" | "conj" | "im" | "re" | "real" => lowest(&mut arguments.iter()),
                _ => 0.0,
            },
        }
    }
}

/// The value of a formula that holds only numbers, such as 3/2.
fn number(formula: &Expr) -> Option<f64> {
    match &formula.kind {
        ExprKind::Number(number) => Some(*number),
        ExprKind::Sum(terms) => {
            terms.iter().map(|(subtracts, term)| number(term).map(|own| if *subtracts { -own } else { own })).sum()
        }
        ExprKind::Product(factors) => factors
            .iter()
            .map(|(divides, part)| number(part).map(|own| if *divides { 1.0 / own } else { own }))
            .product(),
        _ => None,
    }
}
