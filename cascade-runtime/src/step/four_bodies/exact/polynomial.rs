//! Complex polynomials in the five invariants of four momenta, found from their values.

use super::least_squares::LeastSquares;
use crate::number::{Arithmetic, Complex, Engine, SLOPES, Scalar};

/// The invariants that stay as a pair turns, and those with the two that do not.
pub(super) const STEADY: usize = 3;
pub(super) const INVARIANTS: usize = STEADY + 2;

/// A polynomial is the true one if it misses no value by more than this part of the largest. That is a few digits above
/// the rounding of the values, and far below any tolerance that lattices reach.
const EXACT: f64 = 1e-10;
/// A derivative of the values can be zero but for rounding. It passes for that below this part of the largest value.
const ROUNDED_ZERO: f64 = 1e-13;
/// The error of a polynomial at the edge of phase space, over its largest miss at the inner points that it was found from.
const EXTRAPOLATION: f64 = 100.0;

/// The monomials of at most this degree in some variables.
pub(super) fn monomials(variables: usize, degree: usize) -> usize {
    (1..=variables).fold(1, |count, next| count * (degree + next) / next)
}

/// The monomials of the steady invariants after 1, by rising degree. Each is an earlier one times an invariant.
pub(super) struct SteadyMonomials(Vec<(usize, usize)>);

impl SteadyMonomials {
    pub fn up_to(degree: usize) -> Self {
        let mut recipes = Vec::<(usize, usize)>::new();
        let mut earlier = 0;
        while 1 + recipes.len() < monomials(STEADY, degree) {
            // Invariants join in ascending order, so that each monomial is made once.
            let first = if earlier == 0 { 0 } else { recipes[earlier - 1].1 };
            recipes.extend((first..STEADY).map(|invariant| (earlier, invariant)));
            earlier += 1;
        }
        SteadyMonomials(recipes)
    }

    /// Replaces `values` by theirs, with the 1.
    #[inline(always)]
    pub fn evaluate<R: Arithmetic>(&self, one: R, invariants: &[R], values: &mut Vec<R>) {
        values.clear();
        values.push(one);
        for &(earlier, invariant) in &self.0 {
            values.push(values[earlier] * invariants[invariant]);
        }
    }
}

/// The terms of a polynomial with the same powers of the last two invariants.
#[derive(Clone)]
pub(super) struct Block<T> {
    pub powers: [usize; 2],
    /// Of the first [`SteadyMonomials`].
    coefficients: Vec<Complex<T>>,
}

impl<T: Scalar> Block<T> {
    /// Its value without those powers.
    #[inline(always)]
    pub fn at<E: Engine<Scalar = T>>(&self, engine: E, steady: &[E::Lanes]) -> Complex<E::Lanes> {
        let mut sum = Complex::new(engine.literal(0.0), engine.literal(0.0));
        for (coefficient, monomial) in self.coefficients.iter().zip(steady) {
            sum.re = engine.splat(coefficient.re).mul_add(*monomial, sum.re);
            sum.im = engine.splat(coefficient.im).mul_add(*monomial, sum.im);
        }
        sum
    }
}

#[derive(Clone)]
pub(super) struct Polynomial<T> {
    /// Sorted by their powers.
    pub blocks: Vec<Block<T>>,
    /// A bound on its error anywhere in phase space.
    pub noise: f64,
}

impl<T: Scalar> Polynomial<T> {
    fn zero(degree: usize) -> Self {
        let zero = Complex::new(T::constant(0.0), T::constant(0.0));
        let block = |first: usize, second: usize| Block {
            powers: [first, second],
            coefficients: vec![zero; monomials(STEADY, degree - first - second)],
        };
        let blocks = (0..=degree).flat_map(|first| (0..=degree - first).map(move |second| block(first, second)));
        Polynomial { blocks: blocks.collect(), noise: 0.0 }
    }

    /// Expands it about new origins of the last two invariants. That costs digits if they are far away.
    pub fn recentre(&mut self, origins: [Complex<T>; 2]) {
        let reaches = origins.map(|origin| 1.0 + 2.0 * origin.rough_size().value());
        let size = |block: &Block<T>| {
            let coefficients: f64 = block.coefficients.iter().map(|coefficient| coefficient.rough_size().value()).sum();
            coefficients * reaches[0].powi(block.powers[0] as i32) * reaches[1].powi(block.powers[1] as i32)
        };
        self.noise += f64::EPSILON * self.blocks.iter().map(size).sum::<f64>();
        let degree = self.blocks.last().map_or(0, |block| block.powers[0]);
        for (which, origin) in origins.into_iter().enumerate() {
            (0..degree).for_each(|lowest| self.divide(which, origin, lowest));
        }
    }

    /// One round of Horner's division, which settles the terms with the `lowest` power of an invariant.
    fn divide(&mut self, which: usize, origin: Complex<T>, lowest: usize) {
        for higher in (0..self.blocks.len()).rev() {
            let Block { mut powers, coefficients } = self.blocks[higher].clone();
            if powers[which] > lowest {
                powers[which] -= 1;
                let lower = self.blocks.partition_point(|block| block.powers < powers);
                for (sum, coefficient) in self.blocks[lower].coefficients.iter_mut().zip(coefficients) {
                    *sum = *sum + coefficient * origin;
                }
            }
        }
    }
}

/// Points at which polynomials are known. They outnumber the coefficients, and their invariants are of order 1.
pub(super) struct Nodes<T> {
    zero: Polynomial<T>,
    /// At each point, the monomials in the order of the coefficients.
    rows: Vec<Vec<T>>,
    solver: LeastSquares,
}

impl<T: Scalar> Nodes<T> {
    pub fn new(points: impl Iterator<Item = [T; INVARIANTS]>, degree: usize) -> Self {
        let zero = Polynomial::zero(degree);
        let recipes = SteadyMonomials::up_to(degree);
        let rows: Vec<Vec<T>> = points.map(|invariants| row(&zero, &recipes, invariants)).collect();
        let column = |index: usize| rows.iter().map(|row| row[index].value()).collect();
        let solver = LeastSquares::new((0..monomials(INVARIANTS, degree)).map(column));
        Nodes { zero, rows, solver }
    }

    /// The polynomial that has these values and their derivatives, if there is one.
    pub fn through(&self, values: &[Complex<T>]) -> Option<Polynomial<T>> {
        let mut polynomial = self.zero.clone();
        // The solver has no derivatives of the invariants. The second round makes up for that.
        for _ in 0..2 {
            let misses = self.misses(&polynomial, values);
            let re = self.solver.solve(misses.iter().map(|miss| miss.re).collect());
            let im = self.solver.solve(misses.iter().map(|miss| miss.im).collect());
            let coefficients = polynomial.blocks.iter_mut().flat_map(|block| &mut block.coefficients);
            for (coefficient, (re, im)) in coefficients.zip(re.into_iter().zip(im)) {
                *coefficient = *coefficient + Complex::new(re, im);
            }
        }
        let misses = largest(&self.misses(&polynomial, values));
        polynomial.noise = EXTRAPOLATION * misses[0];
        let sizes = largest(values);
        let fits = |(miss, size): (f64, f64)| miss <= EXACT * size + ROUNDED_ZERO * sizes[0];
        misses.into_iter().zip(sizes).all(fits).then_some(polynomial)
    }

    fn misses(&self, polynomial: &Polynomial<T>, values: &[Complex<T>]) -> Vec<Complex<T>> {
        let coefficients: Vec<_> = polynomial.blocks.iter().flat_map(|block| &block.coefficients).collect();
        let miss = |(value, row): (&Complex<T>, &Vec<T>)| {
            coefficients
                .iter()
                .zip(row)
                .fold(*value, |miss, (coefficient, monomial)| miss - coefficient.times(*monomial))
        };
        values.iter().zip(&self.rows).map(miss).collect()
    }
}

/// The monomials at one point, in the order of the coefficients of `shape`.
fn row<T: Scalar>(shape: &Polynomial<T>, recipes: &SteadyMonomials, invariants: [T; INVARIANTS]) -> Vec<T> {
    let one = T::constant(1.0);
    let mut steady = Vec::new();
    recipes.evaluate(one, &invariants, &mut steady);
    let power = |which: usize, power: usize| (0..power).fold(one, |product, _| product * invariants[STEADY + which]);
    let mut row = Vec::new();
    for Block { powers, coefficients } in &shape.blocks {
        let factor = power(0, powers[0]) * power(1, powers[1]);
        row.extend(steady[..coefficients.len()].iter().map(|monomial| *monomial * factor));
    }
    row
}

/// The largest size among the values, and among each of their derivatives. It is no number if one of them is none.
fn largest<T: Scalar>(numbers: &[Complex<T>]) -> [f64; 1 + SLOPES] {
    let mut sizes = [0.0; 1 + SLOPES];
    for part in numbers.iter().flat_map(|number| [number.re, number.im]) {
        for (size, own) in sizes.iter_mut().zip([part.value()].into_iter().chain(part.derivatives())) {
            *size = std::cmp::max_by(*size, own.abs(), f64::total_cmp);
        }
    }
    sizes
}
