//! The vertices that do not vanish, each read as a decay of every one of its legs.

use std::ops::Range;

use cascade_dsl::Model;
use cascade_dsl::channels::Coupling;
use cascade_dsl::model::ParticleId;
use smallvec::SmallVec;

/// Particles, sorted.
pub type State = SmallVec<[ParticleId; 4]>;

pub fn sorted(particles: impl IntoIterator<Item = ParticleId>) -> State {
    let mut state: State = particles.into_iter().collect();
    state.sort_unstable();
    state
}

/// A place in [`Vertices`].
pub type VertexId = usize;

pub struct Vertex {
    pub parent: ParticleId,
    pub daughters: State,
    /// Its place among the overview's couplings.
    pub coupling: usize,
}

impl Vertex {
    /// Whether it is a decay to two particles, and not radiation from a line that goes on.
    pub fn is_pair(&self) -> bool {
        self.daughters.len() == 2 && !self.daughters.contains(&self.parent)
    }
}

pub struct Vertices {
    /// By parent, then by daughters.
    all: Vec<Vertex>,
    /// Where each particle's start, and where the last one's end.
    starts: Vec<VertexId>,
}

impl Vertices {
    pub fn new(model: &Model, couplings: &[Coupling]) -> Vertices {
        let mut all = Vec::new();
        for (coupling, Coupling { legs, .. }) in couplings.iter().enumerate() {
            let readings = model.readings(legs).into_iter();
            all.extend(readings.map(|(parent, daughters)| Vertex { parent, daughters: daughters.into(), coupling }));
        }
        all.sort_unstable_by(|a, b| (a.parent, &a.daughters).cmp(&(b.parent, &b.daughters)));
        let starts = (0..=model.particles.len()).map(|id| all.partition_point(|vertex| vertex.parent < id)).collect();
        Vertices { all, starts }
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn of(&self, parent: ParticleId) -> Range<VertexId> {
        self.starts[parent]..self.starts[parent + 1]
    }

    /// The vertex at which `parent` becomes `daughters`, which are sorted.
    pub fn find(&self, parent: ParticleId, daughters: &[ParticleId]) -> Option<VertexId> {
        let place = self.all[self.of(parent)].binary_search_by(|vertex| vertex.daughters[..].cmp(daughters)).ok()?;
        Some(self.starts[parent] + place)
    }
}

impl std::ops::Index<VertexId> for Vertices {
    type Output = Vertex;
    fn index(&self, id: VertexId) -> &Vertex {
        &self.all[id]
    }
}
