//! The parts of a formula at whose zeros it is singular.

use crate::model::form_factor::has_momenta;
use crate::syntax::{Expr, ExprKind};

/// The functions that have a kink, a jump or a branch point where their first argument is zero.
const SINGULAR_AT_ZERO: [&str; 7] = ["sqrt", "csqrt", "log", "clog", "abs", "step", "select"];

/// Those that depend on momenta, each with whether the formula divides by it.
pub(crate) fn singular_parts(formula: &Expr) -> Vec<(Expr, bool)> {
    let mut parts = Vec::new();
    formula.walk(&mut |part| match &part.kind {
        ExprKind::Product(factors) => {
            factors
                .iter()
                .filter(|(divides, _)| *divides)
                .for_each(|(_, divisor)| add_factors(divisor, true, &mut parts));
        }
        ExprKind::Power(pair) => add_power(&pair[..], &mut parts),
        ExprKind::Call(name, arguments) => match (name.as_str(), &arguments[..]) {
            ("cpow", pair) => add_power(pair, &mut parts),
            ("min" | "max", [a, b]) => {
                parts.push((Expr::new(ExprKind::Sum(vec![(false, a.clone()), (true, b.clone())])), false));
            }
            (name, [first, ..]) if SINGULAR_AT_ZERO.contains(&name) => add_factors(first, false, &mut parts),
            _ => {}
        },
        _ => {}
    });
    parts.retain(|(part, _)| has_momenta(part));
    parts
}

/// `pair` is a base and its exponent.
fn add_power(pair: &[Expr], parts: &mut Vec<(Expr, bool)>) {
    let exponent = crate::expression::formula::number(&pair[1]).ok();
    if exponent.is_none_or(|exponent| exponent < 0.0) {
        add_factors(&pair[0], true, parts);
    }
    if exponent.is_none_or(|exponent| exponent.fract() != 0.0) {
        add_factors(&pair[0], false, parts);
    }
}

/// A zero is found by a change of sign, which a square would hide. So products and powers are taken apart.
fn add_factors(part: &Expr, divides: bool, parts: &mut Vec<(Expr, bool)>) {
    match &part.kind {
        ExprKind::Product(factors) => {
            factors.iter().filter(|(over, _)| !over).for_each(|(_, factor)| add_factors(factor, divides, parts));
        }
        ExprKind::Power(pair) => add_factors(&pair[0], divides, parts),
        ExprKind::Call(name, inside) if name == "abs" => add_factors(&inside[0], divides, parts),
        // As in the squared modulus of a denominator.
        ExprKind::Sum(terms) if divides && terms.iter().any(|(_, term)| is_square(term)) => {
            parts.push((part.clone(), divides));
            if let [(false, a), (false, b)] = &terms[..] {
                let (square, rest) = if is_square(a) { (a, b) } else { (b, a) };
                let ExprKind::Power(pair) = &square.kind else { return };
                parts.push((
                    Expr::call("complex", [pair[0].clone(), Expr::call("sqrt", [Expr::call("abs", [rest.clone()])])]),
                    true,
                ));
            }
        }
        _ => parts.push((part.clone(), divides)),
    }
}

fn is_square(term: &Expr) -> bool {
    matches!(&term.kind, ExprKind::Power(pair) if pair[1].kind == ExprKind::Number(2.0) && has_momenta(&pair[0]))
}
