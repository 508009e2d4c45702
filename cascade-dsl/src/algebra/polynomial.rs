//! Laurent polynomials in up to eight variables.

use super::{Exact, Ring};

const VARIABLES: usize = 8;

/// The exponents of a term, packed into one word, so that multiplying terms is one addition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Powers(i128);

impl Powers {
    pub const NONE: Powers = Powers(0);
    const BIAS: i128 = 0x4000_4000_4000_4000_4000_4000_4000_4000;

    pub fn single(variable: usize, exponent: i32) -> Powers {
        Powers(i128::from(exponent) << (16 * (VARIABLES - 1 - variable)))
    }

    pub fn of(self, variable: usize) -> i32 {
        ((self.0 + Self::BIAS) >> (16 * (VARIABLES - 1 - variable)) & 0xffff) as i32 - 0x4000
    }

    pub fn times(self, other: Powers) -> Powers {
        Powers(self.0 + other.0)
    }
}

/// Terms in ascending order, none of them zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Polynomial(Vec<(Powers, Exact)>);

impl Polynomial {
    pub fn term(coefficient: Exact, powers: Powers) -> Polynomial {
        Polynomial(if coefficient.is_zero() { Vec::new() } else { vec![(powers, coefficient)] })
    }

    pub fn constant(value: Exact) -> Polynomial {
        Polynomial::term(value, Powers::NONE)
    }

    pub fn variable(variable: usize) -> Polynomial {
        Polynomial::term(Exact::ONE, Powers::single(variable, 1))
    }

    pub fn from_terms(mut terms: Vec<(Powers, Exact)>) -> Polynomial {
        terms.sort_unstable_by_key(|term| term.0);
        terms.dedup_by(|later, earlier| {
            later.0 == earlier.0 && {
                earlier.1 = earlier.1 + later.1;
                true
            }
        });
        terms.retain(|term| !term.1.is_zero());
        Polynomial(terms)
    }

    pub fn terms(&self) -> &[(Powers, Exact)] {
        &self.0
    }

    /// The product with one term.
    pub fn times_term(&self, coefficient: Exact, powers: Powers) -> Polynomial {
        let terms = self.0.iter().filter(|_| !coefficient.is_zero());
        Polynomial(terms.map(|term| (term.0.times(powers), term.1 * coefficient)).collect())
    }

    pub fn scaled(&self, factor: Exact) -> Polynomial {
        self.times_term(factor, Powers::NONE)
    }

    pub fn minus(&self, other: &Polynomial) -> Polynomial {
        self.plus(&other.scaled(-Exact::ONE))
    }

    /// The complex conjugate, for real variables.
    pub fn conjugate(&self) -> Polynomial {
        Polynomial(self.0.iter().map(|term| (term.0, term.1.conjugate())).collect())
    }

    /// Replaces each whole `variable`^`step` by `value`.
    pub fn substitute(&self, variable: usize, step: i32, value: &Polynomial) -> Polynomial {
        if self.0.iter().all(|term| term.0.of(variable) < step) {
            return self.clone();
        }
        let (mut terms, mut powers) = (Vec::new(), vec![Polynomial::constant(Exact::ONE)]);
        for &(own, coefficient) in &self.0 {
            let count = own.of(variable).max(0) / step;
            while powers.len() <= count as usize {
                powers.push(powers[powers.len() - 1].times(value));
            }
            terms.extend(
                powers[count as usize].times_term(coefficient, own.times(Powers::single(variable, -count * step))).0,
            );
        }
        Polynomial::from_terms(terms)
    }

    /// The quotient by `divisor`, if there is no remainder. Neither may have negative exponents.
    pub fn divide(&self, divisor: &Polynomial) -> Option<Polynomial> {
        let &(lead, scale) = divisor.0.last()?;
        let (mut rest, mut quotient) = (self.clone(), Vec::new());
        while let Some(&(powers, coefficient)) = rest.0.last() {
            let (powers, coefficient) = (Powers(powers.0 - lead.0), coefficient * scale.inverse());
            if coefficient.overflowed() || (0..VARIABLES).any(|variable| powers.of(variable) < 0) {
                return None;
            }
            quotient.push((powers, coefficient));
            rest = rest.plus(&divisor.times_term(-coefficient, powers));
        }
        Some(Polynomial::from_terms(quotient))
    }
}

impl Ring for Polynomial {
    fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    fn plus(&self, other: &Polynomial) -> Polynomial {
        Polynomial::from_terms([self.terms(), other.terms()].concat())
    }

    fn times(&self, other: &Polynomial) -> Polynomial {
        match (self.terms(), other.terms()) {
            (&[(powers, coefficient)], _) => other.times_term(coefficient, powers),
            (_, &[(powers, coefficient)]) => self.times_term(coefficient, powers),
            _ => Polynomial::from_terms(self.0.iter().flat_map(|term| other.times_term(term.1, term.0).0).collect()),
        }
    }
}
