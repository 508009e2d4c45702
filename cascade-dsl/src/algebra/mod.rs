//! Exact tensor algebra. Every vertex, whatever its spins and colours, goes through the same explicit components.

pub(crate) mod colour;
mod contraction;
pub(crate) mod lorentz;
mod multiplets;
mod number;
mod polynomial;
mod spin;
mod structure;

pub(crate) use contraction::Ring;
pub(crate) use multiplets::{Bases, Kind, State};
pub(crate) use number::Exact;
pub(crate) use polynomial::{Polynomial, Powers};
pub use spin::Spin;
pub(crate) use spin::TENSOR_INDICES;
pub(crate) use structure::{Factor, Monomial, Structure, Symbol};

/// The sign of the permutation that sorts `items`.
pub(crate) fn parity<T: Ord>(items: &[T]) -> i64 {
    let inversions: usize =
        (0..items.len()).map(|i| items[..i].iter().filter(|earlier| **earlier > items[i]).count()).sum();
    if inversions.is_multiple_of(2) { 1 } else { -1 }
}

/// Every ordering of `0..n`.
pub(crate) fn permutations(n: u8) -> Vec<Vec<u8>> {
    (0..n).fold(vec![Vec::new()], |shorter, next| {
        let insertions = |order: &Vec<u8>| -> Vec<Vec<u8>> {
            (0..=order.len()).map(|at| [&order[..at], &[next], &order[at..]].concat()).collect()
        };
        shorter.iter().flat_map(insertions).collect()
    })
}
