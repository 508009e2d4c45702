//! The kinematics of M → m₁ m₂, in factors that keep their digits at every threshold.

use crate::algebra::{Exact, Polynomial, Powers, Ring};

/// The variables: the three masses, the parent's pole mass, and the roots of the four factors of the Källén function.
pub(super) const PARENT: usize = 0;
pub(super) const FIRST: usize = 1;
pub(super) const SECOND: usize = 2;
pub(super) const POLE: usize = 3;
pub(super) const ROOTS: usize = 4;

/// What is known of the daughters' masses when the process is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Masses {
    pub zero: [bool; 2],
    pub equal: bool,
}

/// Twice the exponent of each atom, by the atom's place, in ascending order.
pub(super) type Product = Vec<(usize, i32)>;

pub(super) fn times(a: &Product, b: &Product) -> Product {
    let mut product = [a.as_slice(), b].concat();
    product.sort_unstable();
    product.dedup_by(|later, earlier| {
        later.0 == earlier.0 && {
            earlier.1 += later.1;
            true
        }
    });
    product.retain(|(_, exponent)| *exponent != 0);
    product
}

pub(super) struct Kinematics {
    pub masses: [Polynomial; 3],
    /// M − m₁ − m₂, M + m₁ + m₂, M + m₁ − m₂ and M − m₁ + m₂.
    pub squares: [Polynomial; 4],
    /// The polynomials that amplitudes are products of. The first `linear` are the ones to divide by.
    pub atoms: Vec<Polynomial>,
    linear: usize,
}

impl Kinematics {
    pub fn new(known: Masses) -> Kinematics {
        let variable =
            |index: usize, zero: bool| if zero { Polynomial::default() } else { Polynomial::variable(index) };
        let (parent, pole) = (Polynomial::variable(PARENT), Polynomial::variable(POLE));
        let (first, second) =
            (variable(FIRST, known.zero[0]), variable(if known.equal { FIRST } else { SECOND }, known.zero[1]));
        let (sum, difference) = (first.plus(&second), first.minus(&second));
        let squares = [parent.minus(&sum), parent.plus(&sum), parent.plus(&difference), parent.minus(&difference)];
        let mut atoms: Vec<Polynomial> = (PARENT..=POLE).map(Polynomial::variable).collect();
        for factor in squares.iter().chain([&sum, &difference, &parent.plus(&pole), &parent.minus(&pole)]) {
            if factor.terms().len() > 1 && !atoms.contains(factor) {
                atoms.push(factor.clone());
            }
        }
        Kinematics { masses: [parent, first, second], squares, linear: atoms.len(), atoms }
    }

    /// The root of one of the [`squares`](Self::squares). Equal ones share a variable.
    pub fn root(&self, which: usize) -> Polynomial {
        Polynomial::variable(
            ROOTS + self.squares.iter().position(|square| *square == self.squares[which]).unwrap_or(which),
        )
    }

    /// The square root of the Källén function.
    pub fn kallen_root(&mut self) -> Product {
        (0..4)
            .fold(Product::new(), |product, which| times(&product, &vec![(self.atom(self.squares[which].clone()), 1)]))
    }

    fn atom(&mut self, polynomial: Polynomial) -> usize {
        self.atoms.iter().position(|known| *known == polynomial).unwrap_or_else(|| {
            self.atoms.push(polynomial);
            self.atoms.len() - 1
        })
    }

    /// An amplitude as a sum of products of atoms: one for each combination of roots that is left in it.
    pub fn factorise(&mut self, amplitude: &Polynomial) -> Vec<(Product, Exact)> {
        let reduced =
            (0..4).fold(amplitude.clone(), |rest, which| rest.substitute(ROOTS + which, 2, &self.squares[which]));
        let roots = |powers: Powers| [0, 1, 2, 3].map(|which| powers.of(ROOTS + which));
        let mut combinations: Vec<[i32; 4]> = reduced.terms().iter().map(|term| roots(term.0)).collect();
        combinations.sort_unstable();
        combinations.dedup();
        let mut sum = Vec::new();
        for combination in combinations {
            let mut rest = Polynomial::from_terms(
                reduced.terms().iter().copied().filter(|term| roots(term.0) == combination).collect(),
            );
            let mut product = Product::new();
            for variable in 0..ROOTS + 4 {
                let least = rest.terms().iter().map(|term| term.0.of(variable)).min().unwrap_or(0);
                rest = rest.times_term(Exact::ONE, Powers::single(variable, -least));
                let factor = if variable < ROOTS {
                    (variable, 2 * least)
                } else {
                    (self.atom(self.squares[variable - ROOTS].clone()), least)
                };
                product = times(&product, &vec![factor]);
            }
            for atom in ROOTS..self.linear {
                while let Some(quotient) = rest.divide(&self.atoms[atom]).filter(|_| rest.terms().len() > 1) {
                    (rest, product) = (quotient, times(&product, &vec![(atom, 2)]));
                }
            }
            let Some(&(_, lead)) = rest.terms().last() else { continue };
            if rest.terms().len() > 1 {
                product = times(&product, &vec![(self.atom(rest.scaled(lead.inverse())), 2)]);
            }
            sum.push((product, lead));
        }
        sum
    }

    /// An atom with its distance from threshold in place of the parent's mass, which leaves terms that hardly cancel.
    /// The flag says that the variable [`PARENT`] now means M² − (m₁ + m₂)², not M − m₁ − m₂.
    pub fn about_threshold(&self, atom: &Polynomial) -> (Polynomial, bool) {
        let even = atom.terms().iter().all(|term| term.0.of(PARENT) % 2 == 0);
        let sum = self.masses[1].plus(&self.masses[2]);
        let shifted = self.masses[0].plus(&if even { sum.times(&sum) } else { sum });
        (atom.substitute(PARENT, if even { 2 } else { 1 }, &shifted), even)
    }
}
