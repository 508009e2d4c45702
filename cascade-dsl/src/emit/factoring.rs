//! Writes a polynomial in a vertex's masses as a physicist would: in factors, and with λ where that is shorter.

use super::notation::{Formula, Term};
use crate::algebra::{Exact, Polynomial, Powers, Ring};

/// The variable that stands for λ. Those before it are the three masses and the parent's pole mass.
const KALLEN: usize = 4;

/// `thresholds` are the two factors of λ, and `variables` spell the masses and λ.
pub(super) fn factored(
    polynomial: &Polynomial,
    thresholds: &[Polynomial; 2],
    variables: &[Formula; KALLEN + 1],
) -> Term {
    let kallen = &thresholds[0].times(&thresholds[1]);
    let mut product = Term::number(1.0);
    let mut rest = polynomial.clone();
    for (variable, symbol) in variables.iter().enumerate() {
        let least = rest.terms().iter().map(|term| term.0.of(variable)).min().unwrap_or(0);
        rest = rest.times_term(Exact::ONE, Powers::single(variable, -least));
        product = product.times(symbol, least);
    }
    let difference = |(a, b): (usize, usize)| power(a, 2).minus(&power(b, 2));
    let differences = [(0, 1), (0, 2), (1, 2)].map(difference).into_iter().chain(thresholds.clone());
    let differences = differences.map(|own| (spelled(&own, variables), own));
    for (symbol, divisor) in [(variables[KALLEN].to(1), kallen.clone())].into_iter().chain(differences) {
        while let Some(quotient) = rest.divide(&divisor) {
            rest = quotient;
            product = product.times_term(&symbol, 1);
        }
    }
    let reduced = with_kallen(&rest, kallen);
    product
        .times_term(&spelled(if reduced.terms().len() < rest.terms().len() { &reduced } else { &rest }, variables), 1)
}

fn power(variable: usize, exponent: i32) -> Polynomial {
    Polynomial::term(Exact::ONE, Powers::single(variable, exponent))
}

/// The same polynomial, with each fourth power of the parent's mass expressed through λ.
fn with_kallen(polynomial: &Polynomial, kallen: &Polynomial) -> Polynomial {
    let fourth = power(0, 4).minus(kallen).plus(&power(KALLEN, 1));
    let mut reduced = polynomial.clone();
    while reduced.terms().iter().any(|term| term.0.of(0) >= 4) {
        reduced = reduced.substitute(0, 4, &fourth);
    }
    reduced
}

/// From the highest power of λ down, and then from that of the parent's mass.
fn spelled(polynomial: &Polynomial, variables: &[Formula]) -> Term {
    let mut terms = polynomial.terms().to_vec();
    terms.sort_by_key(|term| term.0.of(KALLEN));
    Formula::factored(terms.iter().rev().map(|(powers, coefficient)| {
        let times = |term: Term, (variable, symbol)| term.times(symbol, powers.of(variable));
        variables.iter().enumerate().fold(Term::number(coefficient.to_floats().0), times)
    }))
}
