//! Formulas for people: sums of products, tidied a little.

use crate::expression::functions::has_complex_twin;
use crate::syntax::{Expr, ExprKind};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Formula {
    /// A user's name, which is only ever text.
    Name(String),
    /// One of ours, in both markups.
    Symbol {
        text: String,
        latex: String,
    },
    Sum(Vec<Term>),
    Call(String, Vec<Formula>),
    /// A power that is not a whole number.
    Power(Box<[Formula; 2]>),
}

/// A number times whole powers of distinct factors.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Term {
    pub number: f64,
    pub factors: Vec<(Formula, i32)>,
}

/// Beyond this, a power is not worth folding into a product.
const LARGEST_POWER: f64 = 64.0;

/// Spin sums and colour factors have smaller denominators; a larger one would disguise a decimal.
const LARGEST_DENOMINATOR: u32 = 10_000;

/// The relative rounding that a few operations leave on a fraction.
const ROUNDING: f64 = 1e-14;

/// The numerator and the denominator of a simple fraction.
pub(super) fn fraction(number: f64) -> Option<(f64, f64)> {
    let is_whole = |value: f64| (value - value.round()).abs() <= ROUNDING * value.abs();
    let denominator = (1..=LARGEST_DENOMINATOR).map(f64::from).find(|own| is_whole(number * own))?;
    Some(((number * denominator).round(), denominator))
}

impl Formula {
    pub fn symbol(text: impl Into<String>, latex: impl Into<String>) -> Formula {
        Formula::Symbol { text: text.into(), latex: latex.into() }
    }

    pub fn number(number: f64) -> Formula {
        Term::number(number).into()
    }

    pub fn call(name: &str, argument: Formula) -> Formula {
        Formula::Call(name.to_owned(), vec![argument])
    }

    /// A function of a model. On paper a function has one name, whether or not it may go complex.
    fn applied(name: &str, arguments: Vec<Formula>) -> Formula {
        match (name, &arguments[..]) {
            ("real", [inner]) => inner.clone(),
            ("complex", [re, im]) => Formula::sum([re.to(1), Formula::i().to(1).times(im, 1)]),
            ("cpow", [base, exponent]) => Formula::Power(Box::new([base.clone(), exponent.clone()])),
            _ => Formula::Call(
                name.strip_prefix('c').filter(|rest| has_complex_twin(rest)).unwrap_or(name).to_owned(),
                arguments,
            ),
        }
    }

    pub fn i() -> Formula {
        Formula::symbol("i", "i")
    }

    pub fn pi() -> Formula {
        Formula::symbol("π", "\\pi")
    }

    pub fn to(&self, exponent: i32) -> Term {
        Term::number(1.0).times(self, exponent)
    }

    /// A sum with its like terms merged.
    pub fn sum(terms: impl IntoIterator<Item = Term>) -> Formula {
        let mut merged: Vec<Term> = Vec::new();
        for term in terms {
            match merged.iter_mut().find(|own| own.is_like(&term)) {
                Some(own) if (own.number + term.number).abs() <= ROUNDING * term.number.abs() => own.number = 0.0,
                Some(own) => own.number += term.number,
                None => merged.push(term),
            }
        }
        merged.retain(|term| term.number != 0.0);
        Formula::Sum(merged)
    }

    /// A sum with what its terms share in front.
    pub fn factored(terms: impl IntoIterator<Item = Term>) -> Term {
        let Formula::Sum(mut terms) = Formula::sum(terms) else { return Term::number(0.0) };
        Term::take_common(&mut terms).times(&Formula::Sum(terms), 1)
    }

    /// A model's formula. `name` gives each name's meaning.
    pub fn of(expression: &Expr, name: &mut impl FnMut(&str) -> Formula) -> Formula {
        match &expression.kind {
            ExprKind::Number(number) if *number == std::f64::consts::PI => Formula::pi(),
            ExprKind::Number(number) => Formula::number(*number),
            ExprKind::Name(own) => name(own),
            ExprKind::Call(function, arguments) => {
                Formula::applied(function, arguments.iter().map(|own| Formula::of(own, name)).collect())
            }
            ExprKind::Sum(terms) => Formula::sum(terms.iter().map(|(subtracted, term)| {
                Term::number(if *subtracted { -1.0 } else { 1.0 }).times(&Formula::of(term, name), 1)
            })),
            ExprKind::Product(factors) => {
                let times = |product: Term, (divides, factor): &(bool, Expr)| {
                    product.times(&Formula::of(factor, name), if *divides { -1 } else { 1 })
                };
                factors.iter().fold(Term::number(1.0), times).into()
            }
            ExprKind::Power(parts) => match parts[1].kind {
                ExprKind::Number(whole) if whole.fract() == 0.0 && whole.abs() <= LARGEST_POWER => {
                    Formula::of(&parts[0], name).to(whole as i32).into()
                }
                _ => Formula::Power(Box::new([Formula::of(&parts[0], name), Formula::of(&parts[1], name)])),
            },
        }
    }
}

impl From<Term> for Formula {
    fn from(term: Term) -> Formula {
        Formula::sum([term])
    }
}

impl Term {
    pub fn number(number: f64) -> Term {
        Term { number, factors: Vec::new() }
    }

    fn exponent(&self, factor: &Formula) -> i32 {
        self.factors.iter().find(|(own, _)| own == factor).map_or(0, |(_, exponent)| *exponent)
    }

    fn is_like(&self, other: &Term) -> bool {
        self.factors.len() == other.factors.len()
            && self.factors.iter().all(|(factor, exponent)| other.exponent(factor) == *exponent)
    }

    /// The product with a power of `factor`.
    pub fn times(mut self, factor: &Formula, exponent: i32) -> Term {
        match factor {
            _ if exponent == 0 => return self,
            Formula::Sum(terms) if terms.is_empty() => return self.times_term(&Term::number(0.0), exponent),
            Formula::Sum(terms) if terms.len() == 1 => return self.times_term(&terms[0], exponent),
            _ => {}
        }
        let mut total = self.exponent(factor).saturating_add(exponent);
        if *factor == Formula::i() {
            self.number *= if total.rem_euclid(4) >= 2 { -1.0 } else { 1.0 };
            total = total.rem_euclid(2);
        }
        match self.factors.iter_mut().find(|(own, _)| own == factor) {
            Some((_, own)) => *own = total,
            None => self.factors.push((factor.clone(), total)),
        }
        self.factors.retain(|(_, exponent)| *exponent != 0);
        self
    }

    pub fn times_term(mut self, other: &Term, exponent: i32) -> Term {
        self.number *= other.number.powi(exponent);
        other.factors.iter().fold(self, |product, (factor, own)| product.times(factor, own.saturating_mul(exponent)))
    }

    /// The terms that come of multiplying out its first bracket.
    pub fn multiplied_out(mut self) -> Vec<Term> {
        let is_bracket = |(factor, exponent): &(Formula, i32)| matches!(factor, Formula::Sum(_)) && *exponent == 1;
        match self.factors.iter().position(is_bracket).map(|place| self.factors.remove(place).0) {
            Some(Formula::Sum(terms)) => terms.iter().map(|term| self.clone().times_term(term, 1)).collect(),
            _ => vec![self],
        }
    }

    /// Divides `terms` by all that they share, and returns that. The first is left positive.
    pub fn take_common(terms: &mut [Term]) -> Term {
        let Some(first) = terms.first() else { return Term::number(1.0) };
        let shared = |(factor, own): &(Formula, i32)| {
            let least = terms.iter().map(|term| term.exponent(factor) * own.signum()).min()?;
            (least > 0).then(|| (factor.clone(), least * own.signum()))
        };
        let common = Term { number: common_number(terms), factors: first.factors.iter().filter_map(shared).collect() };
        terms.iter_mut().for_each(|term| *term = term.clone().times_term(&common, -1));
        common
    }
}

/// The number that leaves whole coefficients without a common divisor, if their ratios are simple.
fn common_number(terms: &[Term]) -> f64 {
    let first = terms[0].number;
    let widen = |unit: f64, term: &Term| Some(unit / fraction(term.number / unit)?.1);
    terms.iter().try_fold(first, widen).unwrap_or(first.signum())
}
