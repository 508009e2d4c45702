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

pub(super) const COLOUR: &Symbols = &[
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

pub(super) fn parse(text: &str, symbols: &Symbols) -> Result<Structure, String> {
    let mut structure = python::formula(text)?;
    number_indices(&mut structure, &mut Vec::new());
    expand(&structure, symbols).map(Structure)
}

/// Summed indices that have names are numbered from here down, clear of those that have numbers.
const NAMED_INDICES: f64 = -100_000.0;

/// Replaces each index such as `'mu'` by a number.
fn number_indices(value: &mut Py, names: &mut Vec<String>) {
    match value {
        Py::Text(name) => {
            let place = names.iter().position(|known| known == name).unwrap_or(names.len());
            names.extend((place == names.len()).then(|| name.clone()));
            *value = Py::Number(NAMED_INDICES - place as f64);
        }
        Py::Sum(parts) | Py::Product(parts) => parts.iter_mut().for_each(|(_, part)| number_indices(part, names)),
        Py::Call(_, arguments) => arguments.iter_mut().for_each(|(_, argument)| number_indices(argument, names)),
        Py::Power(pair) => number_indices(&mut pair[0], names),
        _ => {}
    }
}

fn constant(coefficient: Exact) -> Vec<Monomial> {
    vec![Monomial { coefficient, factors: Vec::new() }]
}

fn fraction(value: &Py) -> Result<Exact, String> {
    let exact = number(value).and_then(Exact::recognise);
    exact.ok_or_else(|| {
        "it has a form factor, or a coefficient that is not a simple fraction; those are not supported yet".to_owned()
    })
}

fn expand(value: &Py, symbols: &Symbols) -> Result<Vec<Monomial>, String> {
    match value {
        Py::Sum(terms) => terms.iter().try_fold(Vec::new(), |mut sum, (subtracted, term)| {
            sum.extend(times(&expand(term, symbols)?, &constant(Exact::integer(if *subtracted { -1 } else { 1 })))?);
            if sum.len() > limits::TERMS { Err(too_long()) } else { Ok(sum) }
        }),
        Py::Product(factors) => factors.iter().try_fold(constant(Exact::ONE), |product, (divides, factor)| {
            times(&product, &if *divides { constant(fraction(factor)?.inverse()) } else { expand(factor, symbols)? })
        }),
        // Squaring first pairs up an open index, as in P(-1,1)**4.
        Py::Power(pair) if number(&pair[0]).is_none() => {
            let (base, exponent) =
                (expand(&pair[0], symbols)?, integer(&pair[1]).filter(|exponent| (0..=16).contains(exponent)));
            let (square, exponent) =
                (times(&base, &base)?, exponent.ok_or("it has a power that is not a small whole number")?);
            (0..exponent / 2).try_fold(if exponent % 2 == 0 { constant(Exact::ONE) } else { base }, |product, _| {
                times(&product, &square)
            })
        }
        Py::Imaginary(value) => Ok(constant(Exact::I * fraction(&Py::Number(*value))?)),
        Py::Call(callee, arguments) => match (callee.word().unwrap_or_default(), &arguments[..]) {
            ("complex", [re, im]) => Ok(constant(fraction(&re.1)? + Exact::I * fraction(&im.1)?)),
            (name, _) => {
                let Some(&(_, count, symbol)) = symbols.iter().find(|known| known.0 == name) else {
                    return Err(format!("it calls `{name}`; form factors and other tensors are not supported yet"));
                };
                let index = |(_, argument): &(String, Py)| {
                    integer(argument).filter(|index| index.abs() < 1 << 20).map(|index| index as i32)
                };
                let indices =
                    arguments.iter().map(index).collect::<Option<Vec<_>>>().filter(|indices| indices.len() == count);
                let indices = indices.ok_or_else(|| format!("`{name}` takes {count} whole numbers"))?;
                // The format's momenta are outgoing, like its particles.
                let coefficient = if symbol == Symbol::Momentum { -Exact::ONE } else { Exact::ONE };
                Ok(vec![Monomial { coefficient, factors: vec![Factor { symbol, indices }] }])
            }
        },
        other => fraction(other).map(constant),
    }
}

fn too_long() -> String {
    format!(
        "it multiplies out to more than {} terms, or a term has more than {} factors",
        limits::TERMS,
        2 * limits::SUMMED_INDICES
    )
}

fn times(left: &[Monomial], right: &[Monomial]) -> Result<Vec<Monomial>, String> {
    let longest = |terms: &[Monomial]| terms.iter().map(|term| term.factors.len()).max().unwrap_or(0);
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
    Ok(left.iter().flat_map(|a| right.iter().map(move |b| product(a, b))).collect())
}
