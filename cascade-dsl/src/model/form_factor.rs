//! Formulas that depend on the legs of a vertex or of a propagator. They do so through four functions of the legs' numbers.

use crate::diagnostic::Result;
use crate::syntax::{Expr, ExprKind};

/// The product of two legs' incoming momenta.
pub(crate) const DOT: &str = "dot";
/// The square of the sum of some legs' momenta.
pub(crate) const SQUARE: &str = "p2";
/// The mass and the width of a leg's particle.
pub(crate) const MASS: &str = "mass";
pub(crate) const WIDTH: &str = "width";

pub(super) fn is_of_legs(name: &str) -> bool {
    [DOT, SQUARE, MASS, WIDTH].contains(&name)
}

/// The name and the legs, from 0, if this is a call of one of the four.
pub(crate) fn as_call(expression: &Expr) -> Option<(&str, Vec<usize>)> {
    let ExprKind::Call(name, arguments) = &expression.kind else { return None };
    let leg = |argument: &Expr| match argument.kind {
        ExprKind::Number(leg) if leg >= 1.0 && leg.fract() == 0.0 => leg as usize - 1,
        _ => usize::MAX,
    };
    is_of_legs(name).then(|| (name.as_str(), arguments.iter().map(leg).collect()))
}

fn calls(formula: &Expr, wanted: impl Fn(&str) -> bool) -> bool {
    let mut found = false;
    formula.walk(&mut |part| found |= matches!(&part.kind, ExprKind::Call(name, _) if wanted(name)));
    found
}

pub(crate) fn has_momenta(formula: &Expr) -> bool {
    calls(formula, |name| name == DOT || name == SQUARE)
}

pub(super) fn has_legs(formula: &Expr) -> bool {
    calls(formula, is_of_legs)
}

/// Checks those calls against the number of legs. Returns the formula with a number in the place of each.
pub(super) fn without_legs(formula: &Expr, count: usize) -> Result<Expr> {
    let mut problem = None;
    let plain = formula.rewritten(&mut |part| {
        let (name, legs) = as_call(part)?;
        let (fits, wanted) = match name {
            DOT => (legs.len() == 2, "two legs"),
            SQUARE => ((1..=count).contains(&legs.len()), "one or more legs"),
            _ => (legs.len() == 1, "one leg"),
        };
        if !fits || legs.iter().any(|leg| *leg >= count) {
            problem
                .get_or_insert_with(|| part.span.error(format!("`{name}` takes {wanted}, numbered from 1 to {count}")));
        }
        Some(Expr::new(ExprKind::Number(1.0)))
    });
    problem.map_or(Ok(plain), Err)
}

/// The same formula with the legs in another order: leg k moves to `places[k]`, both counted from 0.
pub(crate) fn reordered(formula: &Expr, places: &[usize]) -> Expr {
    formula.rewritten(&mut |part| {
        let (name, legs) = as_call(part)?;
        let moved = legs.iter().map(|leg| Expr::new(ExprKind::Number(places[*leg] as f64 + 1.0)));
        Some(Expr::call(name, moved.collect::<Vec<_>>()))
    })
}
