//! SU(3) tensors in explicit components, exact in √2 and √3.

use std::sync::LazyLock;

use super::contraction::{Entries, Tensor, collect};
use super::{Exact, Monomial, Polynomial, Powers, Ring, Structure, Symbol, parity, permutations};
use crate::limits;

/// A number a + b√2 + c√3 + d√6, with complex rational a to d.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Surd(Polynomial);

/// The number under the root, for each variable.
const ROOTS: [i64; 2] = [2, 3];

impl Surd {
    fn rational(value: Exact) -> Surd {
        Surd(Polynomial::constant(value))
    }

    fn root(variable: usize, factor: Exact) -> Surd {
        Surd(Polynomial::term(factor, Powers::single(variable, 1)))
    }

    fn to_floats(&self) -> (f64, f64) {
        self.0.terms().iter().fold((0.0, 0.0), |sum, (powers, coefficient)| {
            let root: f64 = (0..2).map(|variable| (ROOTS[variable] as f64).sqrt().powi(powers.of(variable))).product();
            (sum.0 + root * coefficient.to_floats().0, sum.1 + root * coefficient.to_floats().1)
        })
    }
}

impl Ring for Surd {
    fn is_zero(&self) -> bool {
        self.0.is_zero()
    }
    fn plus(&self, other: &Surd) -> Surd {
        Surd(self.0.plus(&other.0))
    }
    fn times(&self, other: &Surd) -> Surd {
        let reduce = |product: Polynomial, variable: usize| {
            product.substitute(variable, 2, &Polynomial::constant(Exact::integer(ROOTS[variable])))
        };
        Surd((0..2).fold(self.0.times(&other.0), reduce))
    }
}

/// A colour tensor. The label of a leg is its number; a singlet has none.
pub(crate) type Colour = Tensor<Surd>;

/// Half the Gell-Mann matrices.
static GENERATORS: LazyLock<Entries<Surd>> = LazyLock::new(|| {
    let half = Exact::ratio(1, 2);
    let mut entries = vec![(vec![2, 0, 0], half), (vec![2, 1, 1], -half)];
    for (a, i, j) in [(0, 0, 1), (3, 0, 2), (5, 1, 2)] {
        entries.extend([
            (vec![a, i, j], half),
            (vec![a, j, i], half),
            (vec![a + 1, i, j], -Exact::I * half),
            (vec![a + 1, j, i], Exact::I * half),
        ]);
    }
    let eighth = (0..3).map(|i| (vec![7, i, i], Surd::root(1, Exact::ratio(if i == 2 { -2 } else { 1 }, 6))));
    entries.into_iter().map(|(at, value)| (at, Surd::rational(value))).chain(eighth).collect()
});

static SEXTET: LazyLock<Entries<Surd>> = LazyLock::new(|| {
    let entry = |i: u8, j: u8| match i == j {
        true => (vec![i, i, j], Surd::rational(Exact::ONE)),
        false => (vec![2 + i + j, i, j], Surd::root(0, Exact::ratio(1, 2))),
    };
    (0..3).flat_map(|i| (0..3).map(move |j| entry(i, j))).collect()
});

type Labelled<'a> = (&'a Entries<Surd>, [i32; 3]);

/// The sum of `factor` times the product of `parts`, in the labels 1, 2 and 3.
fn compose(terms: &[(Exact, [Labelled<'_>; 3])]) -> Entries<Surd> {
    let products = terms.iter().filter_map(|(factor, parts)| {
        let tensors = parts.iter().map(|(entries, labels)| Tensor::new(labels.to_vec(), (*entries).clone()));
        Tensor::product(Surd::rational(*factor), tensors.collect()).ok()
    });
    collect(products.flat_map(|product| in_order(&product, &[1, 2, 3])))
}

fn in_order(tensor: &Colour, labels: &[i32]) -> Entries<Surd> {
    tensor
        .entries
        .iter()
        .map(|(at, value)| (labels.iter().map(|label| tensor.index(at, *label)).collect(), value.clone()))
        .collect()
}

/// `even` Tr(Tᵃ Tᵇ Tᶜ) + `odd` Tr(Tᵇ Tᵃ Tᶜ).
fn traces(even: Exact, odd: Exact) -> Entries<Surd> {
    let trace = |a, b| [(&*GENERATORS, [a, -1, -2]), (&*GENERATORS, [b, -2, -3]), (&*GENERATORS, [3, -3, -1])];
    compose(&[(even, trace(1, 2)), (odd, trace(2, 1))])
}

fn entries(symbol: Symbol, dimension: u8) -> Entries<Surd> {
    const TWO: Exact = Exact::integer(2);
    static F: LazyLock<Entries<Surd>> = LazyLock::new(|| traces(-Exact::I * TWO, Exact::I * TWO));
    static D: LazyLock<Entries<Surd>> = LazyLock::new(|| traces(TWO, TWO));
    static T6: LazyLock<Entries<Surd>> = LazyLock::new(|| {
        compose(&[(TWO, [(&SEXTET, [2, -1, -2]), (&GENERATORS, [1, -2, -3]), (&SEXTET, [3, -3, -1])])])
    });
    match symbol {
        Symbol::T => GENERATORS.clone(),
        Symbol::T6 => T6.clone(),
        Symbol::F => F.clone(),
        Symbol::D => D.clone(),
        Symbol::K6 => SEXTET.clone(),
        Symbol::ColourEpsilon => permutations(3)
            .into_iter()
            .map(|order| (order.clone(), Surd::rational(Exact::integer(parity(&order)))))
            .collect(),
        _ => (0..dimension).map(|i| (vec![i, i], Surd::rational(Exact::ONE))).collect(),
    }
}

/// The dimension of each of a symbol's indices; none for the unit matrix.
fn dimensions(symbol: Symbol) -> &'static [u8] {
    match symbol {
        Symbol::T => &[8, 3, 3],
        Symbol::T6 => &[8, 6, 6],
        Symbol::F | Symbol::D => &[8, 8, 8],
        Symbol::ColourEpsilon => &[3, 3, 3],
        Symbol::K6 => &[6, 3, 3],
        _ => &[],
    }
}

/// Checks the indices of a term against the legs' representations. Returns the dimension of each factor's first index.
pub(crate) fn check(term: &Monomial, colours: &[i8]) -> Result<Vec<u8>, String> {
    let indices: Vec<i32> = term.factors.iter().flat_map(|factor| &factor.indices).copied().collect();
    if indices.len() > colours.len() + 2 * limits::SUMMED_INDICES {
        return Err(format!("a term sums over more than {} indices", limits::SUMMED_INDICES));
    }
    let count = |index: i32| indices.iter().filter(|own| **own == index).count();
    if let Some(leg) = indices.iter().find(|index| **index == 0 || **index > colours.len() as i32) {
        return Err(format!("there is no leg {leg}; the legs are numbered from 1 to {}", colours.len()));
    }
    if indices.iter().any(|index| *index < 0 && count(*index) != 2) {
        return Err("a summed colour index must appear exactly twice in each term".to_owned());
    }
    let mut known: Vec<(i32, u8)> = (1..).zip(colours.iter().map(|colour| colour.unsigned_abs())).collect();
    if let Some((leg, _)) = known.iter().find(|(leg, dimension)| *dimension > 1 && count(*leg) != 1) {
        return Err(format!(
            "leg {leg} has colour, so each term needs its colour index once, in `T`, `f` or `delta` for example"
        ));
    }
    known.extend(
        term.factors
            .iter()
            .flat_map(|factor| factor.indices.iter().copied().zip(dimensions(factor.symbol).iter().copied())),
    );
    let dimension =
        |known: &[(i32, u8)], index: &i32| known.iter().find(|(own, _)| own == index).map(|(_, dimension)| *dimension);
    for _ in 0..term.factors.len() {
        for unit in term.factors.iter().filter(|factor| factor.symbol == Symbol::Delta) {
            let size = unit.indices.iter().find_map(|index| dimension(&known, index));
            known.extend(size.into_iter().flat_map(|size| unit.indices.iter().map(move |index| (*index, size))));
        }
    }
    if let Some((index, size)) = known.iter().find(|(index, size)| dimension(&known, index) != Some(*size)) {
        let name = if *index > 0 { format!("leg {index}") } else { "a summed index".to_owned() };
        return Err(format!(
            "{name} has {} colours, but stands where {size} are needed",
            dimension(&known, index).unwrap_or(1)
        ));
    }
    Ok(term.factors.iter().map(|factor| dimension(&known, &factor.indices[0]).unwrap_or(3)).collect())
}

/// The components of a structure.
pub(crate) fn components(structure: &Structure, colours: &[i8]) -> Result<Colour, String> {
    let labels: Vec<i32> = (1..).zip(colours).filter(|(_, colour)| **colour != 1).map(|(leg, _)| leg).collect();
    let mut all = Vec::new();
    for term in &structure.0 {
        let factors = term.factors.iter().zip(check(term, colours)?);
        let tensors =
            factors.map(|(factor, dimension)| Tensor::new(factor.indices.clone(), entries(factor.symbol, dimension)));
        all.extend(in_order(&Tensor::product(Surd::rational(term.coefficient), tensors.collect())?, &labels));
    }
    Ok(Tensor { labels, entries: collect(all) })
}

/// Σ a b*, over all colours, as real and imaginary parts.
pub(crate) fn overlap(a: &Colour, b: &Colour) -> Result<(f64, f64), String> {
    let entries = b.entries.iter().map(|(at, value)| (at.clone(), Surd(value.0.conjugate()))).collect();
    let product = a.contract(&Tensor { labels: b.labels.clone(), entries })?;
    Ok(product.entries.first().map_or((0.0, 0.0), |(_, value)| value.to_floats()))
}

#[test]
fn casimirs() {
    for (symbol, colours, square) in [
        (Symbol::T, [8, -3, 3], 4.0),
        (Symbol::T6, [8, -6, 6], 20.0),
        (Symbol::F, [8, 8, 8], 24.0),
        (Symbol::D, [8, 8, 8], 40.0 / 3.0),
        (Symbol::K6, [-6, 3, 3], 6.0),
        (Symbol::ColourEpsilon, [3, 3, 3], 6.0),
    ] {
        let tensor =
            components(&Structure::product(vec![super::Factor { symbol, indices: vec![1, 2, 3] }]), &colours).unwrap();
        assert_eq!(overlap(&tensor, &tensor), Ok((square, 0.0)), "{symbol:?}");
    }
}
