//! Sparse tensors with labelled indices, and their products.

use std::collections::{BTreeMap, HashMap};

use super::Exact;

/// The entries of a tensor.
pub(crate) trait Ring: Clone {
    fn is_zero(&self) -> bool;
    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
}

impl Ring for Exact {
    fn is_zero(&self) -> bool {
        Exact::is_zero(*self)
    }
    fn plus(&self, other: &Exact) -> Exact {
        *self + *other
    }
    fn times(&self, other: &Exact) -> Exact {
        *self * *other
    }
}

/// The nonzero entries, by the values of the indices.
pub(crate) type Entries<R> = Vec<(Vec<u8>, R)>;

/// Adds up the entries that have the same key, and drops the zeros.
pub(crate) fn collect<K: Ord, R: Ring>(entries: impl IntoIterator<Item = (K, R)>) -> Vec<(K, R)> {
    let mut sums = BTreeMap::<K, R>::new();
    for (key, value) in entries {
        sums.entry(key).and_modify(|sum| *sum = sum.plus(&value)).or_insert(value);
    }
    sums.into_iter().filter(|(_, sum)| !sum.is_zero()).collect()
}

#[derive(Clone, Debug)]
pub(crate) struct Tensor<R> {
    pub labels: Vec<i32>,
    pub entries: Entries<R>,
}

/// The entries at which a product gives up. Real vertices stay a hundred times smaller.
const MAX_ENTRIES: usize = 1 << 19;

impl<R: Ring> Tensor<R> {
    pub fn scalar(value: R) -> Self {
        Tensor { labels: Vec::new(), entries: if value.is_zero() { Vec::new() } else { vec![(Vec::new(), value)] } }
    }

    /// A tensor whose repeated labels are traced.
    pub fn new(labels: Vec<i32>, entries: Entries<R>) -> Self {
        let partner = |i: usize| (0..labels.len()).find(|&j| j != i && labels[j] == labels[i]);
        let free: Vec<usize> = (0..labels.len()).filter(|&i| partner(i).is_none()).collect();
        if free.len() == labels.len() {
            return Tensor { labels, entries };
        }
        let diagonal =
            entries.into_iter().filter(|(at, _)| (0..at.len()).all(|i| partner(i).is_none_or(|j| at[i] == at[j])));
        Tensor { entries: collect(diagonal.map(|(at, value)| (pick(&at, &free), value))), labels: pick(&labels, &free) }
    }

    /// The product, summed over the labels that both have.
    pub fn contract(&self, other: &Self) -> Result<Self, String> {
        let place = |label: &i32| other.labels.iter().position(|own| own == label);
        let (shared, kept): (Vec<usize>, Vec<usize>) =
            (0..self.labels.len()).partition(|&i| place(&self.labels[i]).is_some());
        let other_shared: Vec<usize> = shared.iter().filter_map(|&i| place(&self.labels[i])).collect();
        let other_kept: Vec<usize> = (0..other.labels.len()).filter(|i| !other_shared.contains(i)).collect();
        let mut by_shared = HashMap::<Vec<u8>, Vec<(Vec<u8>, &R)>>::new();
        for (at, value) in &other.entries {
            by_shared.entry(pick(at, &other_shared)).or_default().push((pick(at, &other_kept), value));
        }
        let mut products = Vec::new();
        for (at, value) in &self.entries {
            let Some(partners) = by_shared.get(&pick(at, &shared)) else { continue };
            let own = pick(at, &kept);
            products.extend(partners.iter().map(|(rest, factor)| ([&own[..], rest].concat(), value.times(factor))));
            if products.len() > MAX_ENTRIES {
                return Err(format!("a product of its tensors has more than {MAX_ENTRIES} components"));
            }
        }
        Ok(Tensor {
            labels: [pick(&self.labels, &kept), pick(&other.labels, &other_kept)].concat(),
            entries: collect(products),
        })
    }

    /// The product of many, taken in an order that keeps the intermediate ones small.
    pub fn product(first: R, mut factors: Vec<Self>) -> Result<Self, String> {
        let mut product = Tensor::scalar(first);
        let overlap =
            |product: &Self, factor: &Self| factor.labels.iter().filter(|label| product.labels.contains(label)).count();
        while let Some(next) = (0..factors.len()).rev().max_by_key(|&i| overlap(&product, &factors[i])) {
            product = product.contract(&factors.remove(next))?;
        }
        Ok(product)
    }

    /// The value of the index `label` in an entry; 0 if there is no such index.
    pub fn index(&self, entry: &[u8], label: i32) -> u8 {
        self.labels.iter().position(|own| *own == label).map_or(0, |place| entry[place])
    }
}

fn pick<T: Copy>(items: &[T], places: &[usize]) -> Vec<T> {
    places.iter().map(|&place| items[place]).collect()
}
