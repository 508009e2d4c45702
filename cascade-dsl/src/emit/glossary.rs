//! The couplings and the derived parameters that formulas mention, with their definitions.

use std::collections::BTreeMap;

use super::markup::in_digits;
use super::notation::{Formula, Term};
use crate::algebra::Exact;
use crate::expression::{Complex, Value};
use crate::kinematics;
use crate::model::{Parameter, ParticleId, form_factor};
use crate::parameters::{self, Parameters};
use crate::syntax::{Expr, ExprKind};
use crate::traces::Rule;

/// A symbol and what it stands for.
pub(super) type Definition = (Formula, Formula);

pub(super) struct Glossary<'a> {
    pub parameters: Parameters<'a>,
    couplings: Vec<Formula>,
    /// The parameters that were mentioned, in that order.
    mentioned: Vec<String>,
}

pub(super) fn subscript(number: usize) -> String {
    in_digits(number, "₀₁₂₃₄₅₆₇₈₉")
}

fn coupling_symbol(place: usize) -> Formula {
    Formula::symbol(format!("g{}", subscript(place + 1)), format!("g_{{{}}}", place + 1))
}

impl<'a> Glossary<'a> {
    pub fn new(parameters: Parameters<'a>) -> Self {
        Glossary { parameters, couplings: Vec::new(), mentioned: Vec::new() }
    }

    fn value(&mut self, expression: &Expr) -> Option<Complex> {
        self.parameters.evaluate(expression).ok()
    }

    /// One of the model's formulas, without the parameters that are always zero.
    pub fn formula(&mut self, expression: &Expr) -> Formula {
        match &expression.kind {
            // A UFO's real parameters are all read as real parts.
            ExprKind::Call(name, inside) if name == "re" && self.is_real(inside) => self.formula(&inside[0]),
            _ => Formula::of(expression, &mut |name| self.name(name)),
        }
    }

    /// A formula of a propagator, given its line's invariant mass, pole mass and width.
    pub fn of_line(&mut self, expression: &Expr, [mass, pole, width]: [Formula; 3]) -> Formula {
        let mut meanings = Vec::new();
        let plain = expression.rewritten(&mut |part| {
            // The two ends have opposite momenta.
            let sign = |leg: &usize| if *leg == 0 { 1.0 } else { -1.0 };
            meanings.push(match form_factor::as_call(part)? {
                (form_factor::MASS, _) => pole.clone(),
                (form_factor::WIDTH, _) => width.clone(),
                (form_factor::DOT, legs) => Term::number(legs.iter().map(sign).product()).times(&mass, 2).into(),
                (_, legs) => Term::number(legs.iter().map(sign).sum::<f64>().powi(2)).times(&mass, 2).into(),
            });
            Some(parameters::local(meanings.len() - 1))
        });
        Formula::of(&plain, &mut |name| parameters::local_value(&meanings, name).unwrap_or_else(|| self.name(name)))
    }

    fn is_real(&mut self, arguments: &[Expr]) -> bool {
        matches!(arguments, [only] if self.value(only).and_then(Complex::as_real).is_some())
    }

    fn named_value(&mut self, name: &str) -> Option<Complex> {
        self.value(&Expr::new(ExprKind::Name(name.to_owned())))
    }

    fn name(&mut self, name: &str) -> Formula {
        if !self.parameters.model.parameters.contains_key(name) {
            return if name == "i" { Formula::i() } else { Formula::pi() };
        }
        if self.named_value(name).is_some_and(Complex::is_zero) {
            return Formula::number(0.0);
        }
        if !self.mentioned.iter().any(|own| own == name) {
            self.mentioned.push(name.to_owned());
        }
        Formula::Name(name.to_owned())
    }

    /// The symbol for a combination of the couplings of `rule`, which has these incoming legs.
    pub fn coupling(&mut self, legs: &[ParticleId], rule: &Rule, parts: &[(usize, Exact)]) -> Result<Formula, String> {
        let mut terms = Vec::new();
        for (part, factor) in parts {
            let mut source = self.source(legs, rule.parts[*part].coupling)?;
            if let Some(formula) = &rule.parts[*part].form_factor {
                source = source.to(1).times(&self.formula(formula), 1).into();
            }
            let (re, im) = factor.to_floats();
            for number in [Term::number(re), Term::number(im).times(&Formula::i(), 1)] {
                terms.extend(number.times(&source, 1).multiplied_out());
            }
        }
        let formula = Formula::from(Formula::factored(terms));
        let place = self.couplings.iter().position(|known| *known == formula).unwrap_or(self.couplings.len());
        if place == self.couplings.len() {
            self.couplings.push(formula);
        }
        Ok(coupling_symbol(place))
    }

    /// The model's formula for a coupling. A rule keeps only values, which is all that compiling needs.
    fn source(&mut self, legs: &[ParticleId], coupling: Complex) -> Result<Formula, String> {
        let model = self.parameters.model;
        let mut found = None;
        for vertex in model.joining(legs).iter().map(|index| &model.vertices[*index]) {
            let mut couplings = Vec::new();
            let terms = vertex.terms(|expression| {
                let is_kept = self.value(expression).is_some_and(|value| !value.is_zero());
                couplings.extend(is_kept.then(|| expression.clone()));
                Ok(is_kept)
            })?;
            for (term, mut formula) in terms.iter().zip(couplings) {
                // A form factor without momenta is a part of the coupling.
                if let Some(constant) = term.form_factor.filter(|own| !form_factor::has_momenta(own)) {
                    formula = Expr::new(ExprKind::Product(vec![(false, formula), (false, constant.clone())]));
                }
                if found.is_none()
                    && kinematics::at_scale(&formula, &vertex.legs, Value::ONE, &mut self.parameters) == Ok(coupling)
                {
                    found = Some(self.formula(&formula));
                }
            }
        }
        found.ok_or_else(|| "a coupling of this process is not a finite number".to_owned())
    }

    /// The couplings; then the parameters that are derived, or fixed by `where`, down to the inputs.
    pub fn definitions(mut self) -> Vec<Definition> {
        let model = self.parameters.model;
        let mut derived = BTreeMap::new();
        let mut fixed = Vec::new();
        let mut next = 0;
        while let Some(name) = self.mentioned.get(next).cloned() {
            next += 1;
            if let Some(&Parameter::Derived(index)) = model.parameters.get(&name) {
                derived.insert(index, (Formula::Name(name), self.formula(&model.derived[index].formula)));
            } else if let Some(number) = self.named_value(&name).and_then(Complex::as_real).and_then(Value::as_number) {
                fixed.push((Formula::Name(name), Formula::number(number)));
            }
        }
        let couplings = self.couplings.into_iter().enumerate().map(|(place, own)| (coupling_symbol(place), own));
        couplings.chain(derived.into_values().rev()).chain(fixed).collect()
    }
}
