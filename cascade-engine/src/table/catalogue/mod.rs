//! What tables keep from one parameter point to the next: a model's vertices, diagrams and compiled channels.
//!
//! Channels are compiled without the terms that vanish, so there is one catalogue for each set of inputs that are zero.
//! Nothing else about a point enters, so no result depends on the points before it.

mod diagram;
mod final_state;
mod vertices;

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};

use cascade_dsl::Model;
use cascade_dsl::channels::{self, Induced, Loops, Overview, Zeros};
use cascade_dsl::model::{ParticleId, Spin};
use cascade_runtime::kernel::Evaluator;

pub use diagram::{Diagram, LineId, PARENT};
pub use final_state::{FinalState, Step};
pub use vertices::{State, VertexId, Vertices, sorted};

use crate::evaluated::Evaluated;

/// A compiled channel, or what about it is not supported.
pub type Channel = Result<Evaluated, String>;

/// The catalogues that a model keeps. A scan rarely meets more sets of zeros, and its memory must not grow if it does.
const KEPT: usize = 8;

/// A model's catalogues, the latest first.
#[derive(Default)]
pub struct Catalogues(Mutex<Vec<Arc<Catalogue>>>);

impl Catalogues {
    pub fn get(&self, model: &Arc<Model>, zeros: Zeros) -> Arc<Catalogue> {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let catalogue = match kept.iter().position(|own| own.zeros == zeros) {
            Some(place) => kept.remove(place),
            None => Arc::new(Catalogue::new(Arc::clone(model), zeros)),
        };
        kept.insert(0, Arc::clone(&catalogue));
        kept.truncate(KEPT);
        catalogue
    }
}

pub struct Catalogue {
    pub model: Arc<Model>,
    pub zeros: Zeros,
    pub overview: Overview,
    /// Runs the overview's program.
    pub evaluator: Evaluator,
    pub vertices: Vertices,
    /// For each vertex of two daughters.
    on_shell: Vec<OnceLock<Box<Channel>>>,
    /// By the vertex, and the decays of each daughter.
    off_shell: Cache<(VertexId, [Vec<VertexId>; 2]), Arc<Channel>>,
    final_states: Cache<(ParticleId, State), Option<Arc<FinalState>>>,
    loops: OnceLock<Loops>,
    /// By the parent.
    induced: Cache<ParticleId, Arc<[(Induced, Channel)]>>,
}

impl Catalogue {
    fn new(model: Arc<Model>, zeros: Zeros) -> Catalogue {
        let overview = channels::overview(&model, &zeros);
        let vertices = Vertices::new(&model, &overview.couplings);
        Catalogue {
            evaluator: Evaluator::new(&overview.program),
            on_shell: (0..vertices.count()).map(|_| OnceLock::new()).collect(),
            off_shell: Cache::default(),
            final_states: Cache::default(),
            loops: OnceLock::new(),
            induced: Cache::default(),
            model,
            zeros,
            overview,
            vertices,
        }
    }

    pub fn is_massless_vector(&self, particle: ParticleId) -> bool {
        matches!(self.model.particles[particle].spin, Spin::Vector | Spin::Tensor)
            && self.overview.masses[particle].is_none()
    }

    /// A decay as process text.
    pub fn text(&self, parent: ParticleId, daughters: &[ParticleId]) -> String {
        let names: Vec<String> = daughters.iter().map(|daughter| self.model.spelling(*daughter)).collect();
        format!("{} -> {}", self.model.spelling(parent), names.join(" "))
    }

    pub fn on_shell(&self, vertex: VertexId) -> &Channel {
        self.on_shell[vertex].get_or_init(|| Box::new(self.compile_pair(vertex, &Default::default())))
    }

    /// A pair whose daughters each have these decays. One without any is on shell.
    pub fn off_shell(&self, vertex: VertexId, decays: [Vec<VertexId>; 2]) -> Arc<Channel> {
        self.off_shell.get((vertex, decays), |(_, decays)| Arc::new(self.compile_pair(vertex, decays)))
    }

    fn compile_pair(&self, vertex: VertexId, decays: &[Vec<VertexId>; 2]) -> Channel {
        cascade_runtime::check_interrupt();
        let products = |side: usize| decays[side].iter().map(|decay| &self.vertices[*decay].daughters[..]).collect();
        let products: [Vec<&[ParticleId]>; 2] = [products(0), products(1)];
        let own = &self.vertices[vertex];
        let daughters = [0, 1].map(|side| (own.daughters[side], &products[side][..]));
        channels::pair(&self.model, &self.zeros, own.parent, daughters).map(Evaluated::from)
    }

    /// The decays of a particle that a loop can give, each compiled.
    pub fn induced(&self, parent: ParticleId) -> Arc<[(Induced, Channel)]> {
        let compiled = |induced: Induced| {
            let daughters = induced.daughters.map(|daughter| (daughter, &[][..]));
            (induced, channels::pair(&self.model, &self.zeros, parent, daughters).map(Evaluated::from))
        };
        let loops = self.loops.get_or_init(|| Loops::new(&self.model));
        self.induced.get(parent, |_| loops.of(&self.model, parent).into_iter().map(compiled).collect())
    }

    /// There is none if it has more diagrams than the limit.
    pub fn final_state(&self, parent: ParticleId, daughters: &State) -> Option<Arc<FinalState>> {
        self.final_states.get((parent, daughters.clone()), |_| {
            FinalState::new(&self.model, &self.vertices, parent, daughters, |own| self.is_massless_vector(own))
                .map(Arc::new)
        })
    }

    pub fn step<'a>(&self, state: &'a FinalState) -> &'a Step {
        state.step(&self.model, &self.zeros)
    }
}

/// A map that threads fill as they go. No lock is held during the work, so two may do the same once.
struct Cache<K, V>(RwLock<HashMap<K, V>>);

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Cache(RwLock::default())
    }
}

impl<K: Eq + Hash, V: Clone> Cache<K, V> {
    fn get(&self, key: K, make: impl FnOnce(&K) -> V) -> V {
        if let Some(known) = self.0.read().unwrap_or_else(PoisonError::into_inner).get(&key) {
            return known.clone();
        }
        let value = make(&key);
        self.0.write().unwrap_or_else(PoisonError::into_inner).entry(key).or_insert(value).clone()
    }
}
