//! Lorentz structures in explicit components, in the chiral basis, with metric (+, −, −, −).
//!
//! Every fermion leg gets a column index: a barred field is written ψ̄ = (ψᶜ)ᵀ C. A vertex is then an antisymmetric
//! tensor in its fermions, with no arrows to follow, and Dirac and Majorana particles need no separate rules. Each leg
//! takes u for an incoming fermion and v for an outgoing one.

use super::contraction::{Entries, Tensor, collect};
use super::{Exact, Factor, Monomial, Spin, Structure, Symbol, TENSOR_INDICES, parity, permutations};
use crate::limits;

/// A place in a vertex's tensor: the component of each leg, and the momentum components (leg, μ) that multiply it. All
/// vector indices are ready to be contracted with contravariant components.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place {
    pub legs: Vec<u8>,
    pub momenta: Vec<(u8, u8)>,
}

pub(crate) type Components = Vec<(Place, Exact)>;

/// The nonzero entry in each row of γ^μ: its column and value.
pub(crate) fn gamma(mu: u8, row: u8) -> (u8, Exact) {
    let (spin, up) = (row % 2, if row.is_multiple_of(2) { Exact::ONE } else { -Exact::ONE });
    let (column, pauli) = match mu {
        0 => (spin, Exact::ONE),
        1 => (1 - spin, Exact::ONE),
        2 => (1 - spin, -Exact::I * up),
        _ => (spin, up),
    };
    if row < 2 { (2 + column, pauli) } else { (column, if mu == 0 { pauli } else { -pauli }) }
}

/// The nonzero entry in each row of C = iγ²γ⁰ is in column `row ^ 1`, and has this sign.
pub(crate) fn charge_conjugation(row: u8) -> i64 {
    if row == 0 || row == 3 { 1 } else { -1 }
}

/// The diagonal of the metric.
pub(crate) fn metric(mu: u8) -> i64 {
    if mu == 0 { 1 } else { -1 }
}

/// The entries with all vector indices up. A momentum has a second index, which picks its component.
fn entries(symbol: Symbol) -> Entries<Exact> {
    let diagonal = |values: [i64; 4]| collect((0..4).map(|i| (vec![i, i], Exact::integer(values[i as usize]))));
    let pairs = || (0..4).flat_map(|mu| (0..4).map(move |row| (mu, row)));
    match symbol {
        Symbol::Gamma5 => diagonal([-1, -1, 1, 1]),
        Symbol::Left => diagonal([1, 1, 0, 0]),
        Symbol::Right => diagonal([0, 0, 1, 1]),
        Symbol::Metric => diagonal([1, -1, -1, -1]),
        Symbol::Gamma => pairs().map(|(mu, row)| (vec![mu, row, gamma(mu, row).0], gamma(mu, row).1)).collect(),
        Symbol::Sigma => {
            let entry = |(mu, row), nu| {
                let (middle, first) = gamma(mu, row);
                (vec![mu, nu, row, gamma(nu, middle).0], Exact::I * first * gamma(nu, middle).1)
            };
            pairs().flat_map(|pair| (0..4).filter(move |nu| *nu != pair.0).map(move |nu| entry(pair, nu))).collect()
        }
        // ε⁰¹²³ = −1.
        Symbol::Epsilon => {
            permutations(4).into_iter().map(|order| (order.clone(), Exact::integer(-parity(&order)))).collect()
        }
        _ => diagonal([1; 4]),
    }
}

/// A factor's vector indices, and its row and column.
fn split(factor: &Factor) -> (&[i32], &[i32]) {
    match factor.symbol {
        Symbol::Momentum => (&factor.indices[..1], &[]),
        Symbol::Metric | Symbol::Epsilon => (&factor.indices, &[]),
        _ => factor.indices.split_at(factor.indices.len() - 2),
    }
}

/// Checks that each leg's index appears once and each summed one twice. Returns the fermions, row then column, of each
/// Dirac chain.
pub(crate) fn check(term: &Monomial, spins: &[Spin]) -> Result<Vec<i32>, String> {
    let vectors: Vec<i32> = term.factors.iter().flat_map(|factor| split(factor).0).copied().collect();
    let spinors: Vec<i32> = term.factors.iter().flat_map(|factor| split(factor).1).copied().collect();
    let momenta =
        term.factors.iter().filter(|factor| factor.symbol == Symbol::Momentum).map(|factor| factor.indices[1]);
    let free = vectors.iter().chain(&spinors).filter(|index| **index >= 0);
    let mut legs = free.map(|index| index % TENSOR_INDICES[0]).chain(momenta);
    if let Some(leg) = legs.find(|leg| !(1..=spins.len() as i32).contains(leg)) {
        return Err(format!("there is no leg {leg}; the legs are numbered from 1 to {}", spins.len()));
    }
    let own_indices = spins.len() + spins.iter().filter(|spin| spin.is_high()).count();
    if vectors.len() + spinors.len() > own_indices + 2 * limits::SUMMED_INDICES {
        return Err(format!("a term sums over more than {} indices", limits::SUMMED_INDICES));
    }
    check_kind(&vectors, spins, Spin::lorentz_indices, ["Lorentz", "gamma"])?;
    check_kind(&spinors, spins, |spin, leg| vec![leg; spin.is_fermionic().into()], ["Dirac", "chain"])?;
    let mut order = Vec::new();
    for start in spinors.chunks(2).filter(|matrix| matrix[0] > 0) {
        let mut column = start[1];
        for _ in 0..spinors.len() {
            column =
                spinors.chunks(2).find(|matrix| column < 0 && matrix[0] == column).map_or(column, |matrix| matrix[1]);
        }
        order.extend([start[0], column]);
    }
    match order.iter().all(|leg| *leg > 0) && order.len() == spinors.iter().filter(|index| **index > 0).count() {
        true => Ok(order),
        false => Err("its Dirac matrices do not form chains from row to column".to_owned()),
    }
}

/// Checks the `indices` of one kind against those that are `needed` for a spin on a leg.
fn check_kind(
    indices: &[i32],
    spins: &[Spin],
    needed: impl Fn(Spin, i32) -> Vec<i32>,
    [kind, example]: [&str; 2],
) -> Result<(), String> {
    let count = |index: i32| indices.iter().filter(|own| **own == index).count();
    if indices.iter().any(|index| *index < 0 && count(*index) != 2) {
        return Err(format!("a summed {kind} index must appear exactly twice in each term"));
    }
    for (leg, spin) in (1..).zip(spins) {
        let needed = needed(*spin, leg);
        let found = indices.iter().filter(|index| **index > 0 && **index % TENSOR_INDICES[0] == leg).count();
        if found != needed.len() || needed.iter().any(|index| count(*index) != 1) {
            let consequence = match needed[..] {
                [] => format!("it has no {kind} index"),
                [first, second] => format!("each term needs its {kind} indices {first} and {second} once"),
                _ => format!("each term needs its {kind} index once, in `{example}` for example"),
            };
            return Err(format!("leg {leg} is a {}, so {consequence}", spin.name()));
        }
    }
    Ok(())
}

/// The components of a structure, for fermions in the order of the legs.
pub(crate) fn components(structure: &Structure, spins: &[Spin]) -> Result<Components, String> {
    // Legs keep their numbers. Summed vector and spinor indices, and momentum components, get labels that cannot clash.
    let label = |index: i32, spinor: bool| match index {
        ..=0 => index.saturating_mul(2).saturating_sub(spinor.into()),
        // The two indices of spin 3/2 have the same number.
        _ if !spinor && spins.get(index as usize - 1) == Some(&Spin::Rarita) => TENSOR_INDICES[0] + index,
        _ => index,
    };
    let slot = |factor: usize| 100 + factor as i32;
    let mut all = Vec::new();
    for term in &structure.0 {
        let order = check(term, spins)?;
        let (mut lowered, mut tensors) = (Vec::new(), Vec::new());
        for (number, factor) in term.factors.iter().enumerate() {
            let ((vectors, spinors), mut entries) = (split(factor), entries(factor.symbol));
            // Each vector index is lowered once: to meet its partner, or to meet a polarisation.
            for (place, index) in vectors.iter().enumerate() {
                if !lowered.contains(index) {
                    lowered.push(*index);
                    entries.iter_mut().for_each(|(at, value)| *value = *value * Exact::integer(metric(at[place])));
                }
            }
            if spinors.first().is_some_and(|row| *row > 0) {
                for (at, value) in &mut entries {
                    at[vectors.len()] ^= 1;
                    *value = *value * Exact::integer(charge_conjugation(at[vectors.len()]));
                }
            }
            let labels =
                vectors.iter().map(|index| label(*index, false)).chain(spinors.iter().map(|index| label(*index, true)));
            tensors.push(Tensor::new(
                labels.chain((factor.symbol == Symbol::Momentum).then_some(slot(number))).collect(),
                entries,
            ));
        }
        let product = Tensor::product(term.coefficient * Exact::integer(parity(&order)), tensors)?;
        for (at, value) in &product.entries {
            let momenta = term.factors.iter().enumerate().filter(|(_, factor)| factor.symbol == Symbol::Momentum);
            let mut momenta: Vec<_> = momenta
                .map(|(number, factor)| (factor.indices[1] as u8 - 1, product.index(at, slot(number))))
                .collect();
            momenta.sort_unstable();
            let component = |(leg, spin): (i32, &Spin)| match spin {
                Spin::Rarita => 4 * product.index(at, TENSOR_INDICES[0] + leg) + product.index(at, leg),
                Spin::Tensor => TENSOR_INDICES.iter().fold(0, |sum, offset| 4 * sum + product.index(at, offset + leg)),
                _ => product.index(at, leg),
            };
            all.push((Place { legs: (1..).zip(spins).map(component).collect(), momenta }, *value));
        }
    }
    Ok(collect(all))
}

/// A sum of multiples of components.
pub(crate) fn combine(parts: impl IntoIterator<Item = (Exact, Components)>) -> Components {
    collect(
        parts
            .into_iter()
            .flat_map(|(factor, part)| part.into_iter().map(move |(place, value)| (place, value * factor))),
    )
}
