//! What a model holds, as plain data for listings.

use cascade_dsl::Model;
use cascade_dsl::model::{ParticleId, Spin};

/// A particle, at one parameter point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Particle {
    /// Its name.
    pub name: String,
    /// The name of its antiparticle, which may be its own.
    pub antiparticle: String,
    /// The same two names as process text needs them, in quotes if they have unusual signs.
    pub spellings: [String; 2],
    /// Its number in the scheme of the Particle Data Group.
    pub pdg: Option<i64>,
    /// Its spin, such as `1/2`.
    pub spin: String,
    /// Its electric charge.
    pub charge: f64,
    /// The dimension of its colour representation, negative for a conjugate one.
    pub colour: i8,
    /// The size of its mass.
    pub mass: f64,
    /// The size of the width that the model states. It is NaN while that is `auto`.
    pub width: f64,
    /// The input that this width is, if it is one.
    pub width_parameter: Option<String>,
}

impl Particle {
    pub(crate) fn new(model: &Model, id: ParticleId, (mass, width): (f64, f64)) -> Particle {
        let own = &model.particles[id];
        let spin = match own.spin {
            Spin::Scalar => "0",
            Spin::Fermion => "1/2",
            Spin::Vector => "1",
            Spin::Rarita => "3/2",
            Spin::Tensor => "2",
        };
        Particle {
            name: own.name.clone(),
            antiparticle: model.particles[own.anti].name.clone(),
            spellings: [model.spelling(id), model.spelling(own.anti)],
            pdg: own.pdg,
            spin: own.other_spin.as_deref().unwrap_or(spin).to_owned(),
            charge: own.charges[0],
            colour: own.colour,
            mass,
            width,
            width_parameter: model.width_input(id).map(|input| model.inputs[input].name.clone()),
        }
    }
}

/// A name for a set of particles.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The name.
    pub name: String,
    /// The particles, as process text spells them.
    pub members: Vec<String>,
}

/// A parameter that users set.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Input {
    /// Its name.
    pub name: String,
    /// Its block and indices in a card, such as `MASS 25`.
    pub place: String,
}
