//! Which states the decays of each particle can reach, by their masses alone. It keeps the search for diagrams short.

use std::cell::OnceCell;
use std::sync::Arc;

use cascade_dsl::model::ParticleId;

use super::catalogue::{Catalogue, VertexId};

/// Each pass finds the lightest products that need one more vertex. Tables themselves need three.
const PASSES: usize = 8;

pub(super) struct Reach {
    catalogue: Arc<Catalogue>,
    masses: Vec<f64>,
    lightest_products: Vec<f64>,
    /// For each particle, the most mass that a vertex to two daughters takes away.
    savings: Vec<OnceCell<f64>>,
    splits: Vec<OnceCell<Vec<(VertexId, Group)>>>,
}

/// Some final particles of a diagram that is still growing.
#[derive(Clone, Copy)]
struct Group {
    count: usize,
    mass: f64,
    /// The largest of their savings.
    saving: f64,
    lightest_products: f64,
}

impl Group {
    /// The least mass that it and `other` can leave in `bodies` particles or fewer. For many that is a bound from below.
    fn least_mass(self, other: Group, bodies: usize) -> f64 {
        match bodies.checked_sub(self.count + other.count) {
            None => f64::INFINITY,
            Some(0) => self.mass + other.mass,
            Some(1) => self.mass + other.mass - self.saving.max(other.saving),
            Some(_) => self.lightest_products + other.lightest_products,
        }
    }
}

impl Reach {
    pub fn new(catalogue: Arc<Catalogue>, masses: Vec<f64>, couples: impl Fn(VertexId) -> bool) -> Reach {
        Reach {
            lightest_products: lightest_products(&catalogue, &masses, couples),
            savings: vec![OnceCell::new(); masses.len()],
            splits: vec![OnceCell::new(); masses.len()],
            catalogue,
            masses,
        }
    }

    /// The least mass that a particle and all its decays can leave. For a stable one that is its own.
    pub fn lightest_products(&self, particle: ParticleId) -> f64 {
        self.lightest_products[particle]
    }

    /// The vertices that `particle` can end in beside `others`, on the way to up to `bodies` particles below `mass`.
    pub fn splits(
        &self,
        particle: ParticleId,
        others: &[ParticleId],
        bodies: usize,
        mass: f64,
    ) -> impl Iterator<Item = VertexId> {
        let others = self.group(others);
        let least_mass = match bodies.saturating_sub(others.count) {
            0 | 1 => f64::INFINITY,
            2 => others.mass + self.lightest_products[particle],
            _ => others.lightest_products + self.lightest_products[particle],
        };
        let splits = if least_mass < mass { self.all_splits(particle) } else { &[] };
        splits.iter().filter(move |(_, own)| own.least_mass(others, bodies) < mass).map(|(vertex, _)| *vertex)
    }

    fn all_splits(&self, particle: ParticleId) -> &[(VertexId, Group)] {
        let vertices = &self.catalogue.vertices;
        let split = |vertex| (vertex, self.group(&vertices[vertex].daughters));
        self.splits[particle].get_or_init(|| vertices.of(particle).map(split).collect())
    }

    fn group(&self, particles: &[ParticleId]) -> Group {
        Group {
            count: particles.len(),
            mass: sum(&self.masses, particles),
            saving: particles.iter().map(|particle| self.saving(*particle)).fold(0.0, f64::max),
            lightest_products: sum(&self.lightest_products, particles),
        }
    }

    fn saving(&self, particle: ParticleId) -> f64 {
        let vertices = &self.catalogue.vertices;
        *self.savings[particle].get_or_init(|| {
            let pairs = vertices.of(particle).map(|vertex| &vertices[vertex].daughters).filter(|own| own.len() == 2);
            pairs.map(|pair| self.masses[particle] - sum(&self.masses, pair)).fold(0.0, f64::max)
        })
    }
}

fn sum(masses: &[f64], particles: &[ParticleId]) -> f64 {
    particles.iter().map(|particle| masses[*particle]).sum()
}

fn lightest_products(catalogue: &Catalogue, masses: &[f64], couples: impl Fn(VertexId) -> bool) -> Vec<f64> {
    let mut lightest = masses.to_vec();
    let mut massive: Vec<ParticleId> = (0..masses.len()).filter(|id| masses[*id] > 0.0).collect();
    massive.sort_by(|a, b| masses[*a].total_cmp(&masses[*b]));
    for _ in 0..PASSES {
        let mut changed = false;
        for vertex in massive.iter().flat_map(|id| catalogue.vertices.of(*id)) {
            let own = &catalogue.vertices[vertex];
            let products = sum(&lightest, &own.daughters);
            if products < lightest[own.parent] && couples(vertex) {
                lightest[own.parent] = products;
                changed = true;
            }
        }
        if !changed {
            break;
        }
    }
    lightest
}
