//! Decays of a neutral spin-0 particle to two vectors through one loop. Here they are found, and [`amplitude`] makes a
//! vertex of each.

mod amplitude;

use std::collections::{BTreeMap, BTreeSet};

pub(crate) use amplitude::amplitude;

use crate::model::{Model, ParticleId, Spin};
use crate::parameters::Parameters;
use crate::traces::{Rule, gauge};

/// What a model has for loops, whatever its inputs.
pub struct Loops {
    photon: Option<ParticleId>,
    /// The neutral vectors that can turn one particle into another. Gauge invariance forbids that to massless ones.
    massive: Vec<ParticleId>,
    /// The pairs of vectors that a loop may give: two gluons, or a massless singlet and then any neutral one.
    ends: Vec<[ParticleId; 2]>,
    /// The pairs that each neutral spin-0 singlet has a vertex to.
    pairs: BTreeMap<ParticleId, BTreeSet<[ParticleId; 2]>>,
}

/// A decay that a loop can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Induced {
    /// The first is massless.
    pub daughters: [ParticleId; 2],
    /// Whether the model has a vertex of its own for it, which then stands in for the loop.
    pub has_vertex: bool,
}

impl Induced {
    /// The warning for a point at which that vertex is zero.
    pub fn vanishing_vertex(self, model: &Model, parent: ParticleId) -> String {
        let [parent, first, second] = [parent, self.daughters[1], self.daughters[0]].map(|id| model.spelling(id));
        format!(
            "{parent} -> {first} {second} lacks its loops, because the model's own vertex stands in for them, and that is \
             zero here; give it a value, or remove it with a restriction"
        )
    }
}

impl Loops {
    /// It goes through all vertices once.
    pub fn new(model: &Model) -> Loops {
        let all = || 0..model.particles.len();
        let vectors: Vec<_> = all().filter(|id| gauge::is_neutral_vector(model, *id, 1)).collect();
        let (massless, massive): (Vec<_>, Vec<_>) = vectors.into_iter().partition(|id| gauge::is_massless(model, *id));
        let mut ends: Vec<_> = all().filter(|id| gauge::is_gluon(model, *id)).map(|gluon| [gluon, gluon]).collect();
        for (place, first) in massless.iter().enumerate() {
            ends.extend(massless[place..].iter().chain(&massive).map(|second| [*first, *second]));
        }

        let mut pairs = BTreeMap::<_, BTreeSet<_>>::new();
        for vertex in model.vertices.iter().filter(|vertex| vertex.legs.len() == 3 && !ends.is_empty()) {
            for (parent, daughters) in model.readings(&vertex.legs) {
                let own = &model.particles[parent];
                if own.spin == Spin::Scalar && own.other_spin.is_none() && own.colour == 1 && own.charges[0] == 0.0 {
                    pairs.entry(parent).or_default().insert([daughters[0], daughters[1]]);
                }
            }
        }
        Loops { photon: gauge::photon(model), massive, ends, pairs }
    }

    /// All such decays of a particle.
    pub fn of(&self, model: &Model, parent: ParticleId) -> Vec<Induced> {
        let ends = self.ends.iter().filter(|ends| self.inside(model, parent, **ends).next().is_some());
        ends.map(|ends| Induced { daughters: *ends, has_vertex: has_vertex(model, parent, ends) }).collect()
    }

    /// That to these daughters, in any order.
    pub(crate) fn find(&self, model: &Model, parent: ParticleId, daughters: &[ParticleId]) -> Option<Induced> {
        let &[a, b] = daughters else { return None };
        self.of(model, parent).into_iter().find(|induced| induced.daughters == [a, b] || induced.daughters == [b, a])
    }

    /// The particles that run in its loops alone, without their antiparticles.
    pub(crate) fn particles_inside(
        &self,
        model: &Model,
        parent: ParticleId,
        daughters: &[ParticleId],
    ) -> Vec<ParticleId> {
        let pairs =
            self.find(model, parent, daughters).into_iter().flat_map(|own| self.inside(model, parent, own.daughters));
        pairs.filter(|[a, b]| *a == model.anti(*b)).map(|[particle, _]| particle).collect()
    }

    /// The pairs that the parent makes, and that can turn into the two vectors.
    fn inside<'a>(
        &'a self,
        model: &'a Model,
        parent: ParticleId,
        [massless, other]: [ParticleId; 2],
    ) -> impl Iterator<Item = [ParticleId; 2]> + 'a {
        let closes = move |[a, b]: &[ParticleId; 2]| {
            let joins = match *a == model.anti(*b) {
                true => self.couples(model, other, *a),
                false => self.massive.contains(&other) && has_legs(model, [other, *a, *b]),
            };
            joins && self.couples(model, massless, *a) && *a != massless
        };
        self.pairs.get(&parent).into_iter().flatten().copied().filter(closes)
    }

    /// Gauge invariance says so for the photon and the gluon, also where the model lacks the vertex.
    fn couples(&self, model: &Model, vector: ParticleId, id: ParticleId) -> bool {
        let particle = &model.particles[id];
        let by_charge = self.photon == Some(vector) && particle.charges[0] != 0.0;
        let by_colour = model.particles[vector].colour == 8 && particle.colour != 1;
        by_charge || by_colour || has_legs(model, [vector, particle.anti, id])
    }
}

fn has_legs(model: &Model, legs: [ParticleId; 3]) -> bool {
    !model.joining(&legs).is_empty()
}

/// One that a restriction has removed does not count.
fn has_vertex(model: &Model, parent: ParticleId, daughters: &[ParticleId]) -> bool {
    let rule = Rule::new(&model.legs(parent, daughters), &mut Parameters::free(model));
    !rule.is_ok_and(|rule| rule.parts.is_empty())
}
