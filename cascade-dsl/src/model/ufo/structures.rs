//! UFO's Lorentz and colour strings, multiplied out.

use super::objects::{integer, number};
use super::python::{self, Py};
use crate::algebra::{Exact, Factor, Monomial, Structure, Symbol};
use crate::limits;

pub(super) type Symbols = [(&'static str, usize, Symbol)];

pub(super) const LORENTZ: &Symbols = &[
    ("Identity", 2, Symbol::Unit),
    ("Gamma5", 2, Symbol::Gamma5),
    ("ProjM", 2, Symbol::Left),
    ("ProjP", 2, Symbol::Right),
    ("Gamma", 3, Symbol::Gamma),
    ("Sigma", 4, Symbol::Sigma),
    ("Metric", 2, Symbol::Metric),
    ("IdentityL", 2, Symbol::Metric),
    ("P", 2, Symbol::Momentum),
    ("Epsilon", 4, Symbol::Epsilon),
];

const COLOUR: &Symbols = &[
    ("Identity", 2, Symbol::Delta),
    ("T", 3, Symbol::T),
    ("T6", 3, Symbol::T6),
    ("f", 3, Symbol::F),
    ("d", 3, Symbol::D),
    ("Epsilon", 3, Symbol::ColourEpsilon),
    ("EpsilonBar", 3, Symbol::ColourEpsilon),
    ("K6", 3, Symbol::K6),
    ("K6Bar", 3, Symbol::K6),
];

/// A product of tensors, and of the factors that are neither tensors nor simple fractions. Those may divide.
#[derive(Clone)]
pub(super) struct Piece {
    pub tensors: Monomial,
    pub scalars: Vec<(bool, Py)>,
}

pub(super) fn colour(text: &str) -> Result<Structure, String> {
    let mut structure = python::formula(text)?;
    number_indices(&mut structure, &mut Vec::new());
    let pieces = expand(&structure, COLOUR)?;
    match pieces.iter().all(|piece| piece.scalars.is_empty()) {
        true => Ok(Structure(pieces.into_iter().map(|piece| piece.tensors).collect())),
        false => Err("it has a factor that is neither a known colour tensor nor a simple fraction".to_owned()),
    }
}

/// Summed indices that have names are numbered from here down, clear of those that have numbers.
const NAMED_INDICES: f64 = -100_000.0;

/// Replaces each index such as `'mu'` by a number.
pub(super) fn number_indices(value: &mut Py, names: &mut Vec<String>) {
    let Py::Text(name) = value else {
        return value.operands_mut().into_iter().for_each(|operand| number_indices(operand, names));
    };
    let place = names.iter().position(|known| known == name).unwrap_or(names.len());
    names.extend((place == names.len()).then(|| name.clone()));
    *value = Py::Number(NAMED_INDICES - place as f64);
}

fn constant(coefficient: Exact) -> Vec<Piece> {
    vec![Piece { tensors: Monomial { coefficient, factors: Vec::new() }, scalars: Vec::new() }]
}

fn fraction(value: &Py) -> Option<Exact> {
    let real = |value: &Py| Exact::recognise(number(value)?);
    match value {
        Py::Imaginary(value) => Some(Exact::I * Exact::recognise(*value)?),
        Py::Call(callee, parts) if callee.word() == Some("complex") && parts.len() == 2 => {
            Some(real(&parts[0].1)? + Exact::I * real(&parts[1].1)?)
        }
        _ => real(value),
    }
}

/// A value that is not multiplied out, or one over it if it `divides`.
fn scalar(divides: bool, value: &Py) -> Vec<Piece> {
    match fraction(value) {
        Some(exact) => constant(if divides { exact.inverse() } else { exact }),
        None => vec![Piece { scalars: vec![(divides, value.clone())], ..constant(Exact::ONE).remove(0) }],
    }
}

/// Whether a value is a polynomial in tensors, and no constant one.
fn has_tensors(value: &Py, symbols: &Symbols) -> bool {
    match value {
        Py::Sum(terms) => terms.iter().any(|(_, term)| has_tensors(term, symbols)),
        Py::Product(factors) => factors.iter().any(|(divides, factor)| !divides && has_tensors(factor, symbols)),
        Py::Power(pair) => small_exponent(&pair[1]).is_some() && has_tensors(&pair[0], symbols),
        Py::Call(callee, _) => symbols.iter().any(|known| Some(known.0) == callee.word()),
        _ => false,
    }
}

fn small_exponent(exponent: &Py) -> Option<i64> {
    integer(exponent).filter(|exponent| (0..=16).contains(exponent))
}

pub(super) fn expand(value: &Py, symbols: &Symbols) -> Result<Vec<Piece>, String> {
    match value {
        Py::Sum(terms) if terms.len() == 1 || has_tensors(value, symbols) => {
            terms.iter().try_fold(Vec::new(), |mut sum, (subtracted, term)| {
                sum.extend(times(
                    &expand(term, symbols)?,
                    &constant(Exact::integer(if *subtracted { -1 } else { 1 })),
                )?);
                if sum.len() > limits::TERMS { Err(too_long()) } else { Ok(sum) }
            })
        }
        Py::Product(factors) => factors.iter().try_fold(constant(Exact::ONE), |product, (divides, factor)| {
            times(&product, &if *divides { scalar(true, factor) } else { expand(factor, symbols)? })
        }),
        // Squaring first pairs up an open index, as in P(-1,1)**4.
        Py::Power(pair) if has_tensors(value, symbols) => {
            let (base, exponent) = (expand(&pair[0], symbols)?, small_exponent(&pair[1]).unwrap_or(0));
            let square = times(&base, &base)?;
            (0..exponent / 2).try_fold(if exponent % 2 == 0 { constant(Exact::ONE) } else { base }, |product, _| {
                times(&product, &square)
            })
        }
        Py::Call(callee, arguments) => match symbols.iter().find(|known| Some(known.0) == callee.word()) {
            Some(known) => tensor(known, arguments),
            None => Ok(scalar(false, value)),
        },
        other => Ok(scalar(false, other)),
    }
}

fn tensor(&(name, count, symbol): &(&str, usize, Symbol), arguments: &[(String, Py)]) -> Result<Vec<Piece>, String> {
    let index = |(_, argument): &(String, Py)| {
        integer(argument).filter(|index| index.abs() < 1 << 20).map(|index| index as i32)
    };
    let indices = arguments.iter().map(index).collect::<Option<Vec<_>>>().filter(|indices| indices.len() == count);
    let indices = indices.ok_or_else(|| format!("`{name}` takes {count} whole numbers"))?;
    // The format's momenta are outgoing, like its particles.
    let coefficient = if symbol == Symbol::Momentum { -Exact::ONE } else { Exact::ONE };
    Ok(vec![Piece {
        tensors: Monomial { coefficient, factors: vec![Factor { symbol, indices }] },
        scalars: Vec::new(),
    }])
}

fn too_long() -> String {
    format!(
        "it multiplies out to more than {} terms, or a term has more than {} factors",
        limits::TERMS,
        2 * limits::SUMMED_INDICES
    )
}

fn times(left: &[Piece], right: &[Piece]) -> Result<Vec<Piece>, String> {
    let length = |piece: &Piece| piece.tensors.factors.len().max(piece.scalars.len());
    let longest = |terms: &[Piece]| terms.iter().map(length).max().unwrap_or(0);
    if left.len() * right.len() > limits::TERMS || longest(left) + longest(right) > 2 * limits::SUMMED_INDICES {
        return Err(too_long());
    }
    let indices = |term: &Monomial| -> Vec<i32> {
        term.factors.iter().flat_map(|factor| factor.indices.iter().copied()).collect()
    };
    let product = |a: &Monomial, b: &Monomial| {
        // An index that one side has already summed over is that side's own, and gets a new name if the other has it too.
        let (mut sides, used) = ([a.factors.clone(), b.factors.clone()], [indices(a), indices(b)]);
        let lowest = used.iter().flatten().copied().min().unwrap_or(0).min(0);
        for (side, factors) in sides.iter_mut().enumerate() {
            for index in factors.iter_mut().flat_map(|factor| &mut factor.indices) {
                let first = used[side].iter().position(|own| own == index).unwrap_or(0);
                if *index < 0 && used[side][first + 1..].contains(index) && used[1 - side].contains(index) {
                    *index = lowest - 1 - (2 * first + side) as i32;
                }
            }
        }
        Monomial { coefficient: a.coefficient * b.coefficient, factors: sides.concat() }
    };
    let piece = |a: &Piece, b: &Piece| Piece {
        tensors: product(&a.tensors, &b.tensors),
        scalars: [&a.scalars[..], &b.scalars].concat(),
    };
    Ok(left.iter().flat_map(|a| right.iter().map(move |b| piece(a, b))).collect())
}
