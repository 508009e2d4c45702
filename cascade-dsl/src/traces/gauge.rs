//! The photon and the gluon of a model, and their couplings.

use super::Rule;
use super::minimal::Minimal;
use crate::expression::{Complex, Value};
use crate::model::{Model, ParticleId, Spin};
use crate::parameters::Parameters;
use crate::syntax::{Expr, ExprKind};

const PHOTON_CODE: i64 = 22;

/// Whether it is a neutral vector of these colours, and its own antiparticle.
pub(crate) fn is_neutral_vector(model: &Model, id: ParticleId, colour: i8) -> bool {
    let own = &model.particles[id];
    own.spin == Spin::Vector && own.other_spin.is_none() && own.colour == colour && own.anti == id
}

/// Whether its mass is zero whatever the inputs.
pub(crate) fn is_massless(model: &Model, id: ParticleId) -> bool {
    Parameters::free(model).mass(id).is_ok_and(Value::is_zero)
}

pub(crate) fn is_gluon(model: &Model, id: ParticleId) -> bool {
    is_neutral_vector(model, id, 8) && is_massless(model, id)
}

/// The vector with the photon's code; or else the only massless one without colour or a code.
pub(crate) fn photon(model: &Model) -> Option<ParticleId> {
    let with_code = |code| {
        let vectors = (0..model.particles.len()).filter(|id| is_neutral_vector(model, *id, 1));
        vectors.filter(|id| model.particles[*id].pdg == code && is_massless(model, *id)).collect::<Vec<_>>()
    };
    match (&with_code(Some(PHOTON_CODE))[..], &with_code(None)[..]) {
        ([photon], _) | ([], [photon]) => Some(*photon),
        _ => None,
    }
}

/// The rule of a boson with a particle and its antiparticle, and its couplings. There are none if it cannot be read.
pub(crate) fn diagonal(boson: ParticleId, id: ParticleId, parameters: &mut Parameters<'_>) -> Option<(Rule, Minimal)> {
    let rule = Rule::new(&[boson, parameters.model.anti(id), id], parameters).ok()?;
    let minimal = Minimal::of(&rule, &mut parameters.graph)?;
    Some((rule, minimal))
}

/// e, from the first charged particle that has a vertex with the photon.
pub(crate) fn unit_charge(photon: ParticleId, parameters: &mut Parameters<'_>) -> Option<Complex> {
    let particles = parameters.model.particles.iter().enumerate();
    particles.filter(|(_, particle)| particle.charges[0] != 0.0).find_map(|(id, particle)| {
        let coupling = diagonal(photon, id, parameters)?.1.even(&mut parameters.graph);
        (!coupling.is_zero()).then(|| coupling.scaled(1.0 / particle.charges[0]))
    })
}

/// g_s², from the first triplet that has a vertex with the gluon or else from α_s; and the power of α_s in it.
pub(crate) fn strong_squared(gluon: ParticleId, parameters: &mut Parameters<'_>) -> Option<(Value, f64)> {
    let model = parameters.model;
    let of_vertex = (0..model.particles.len()).filter(|id| model.particles[*id].colour == 3).find_map(|id| {
        let (rule, minimal) = diagonal(gluon, id, parameters)?;
        let power = 2.0 * rule.parts.first()?.strong_power;
        Some((minimal.even(&mut parameters.graph).norm(&mut parameters.graph), power))
    });
    of_vertex.or_else(|| Some((alpha_s(parameters)?.scaled(4.0 * std::f64::consts::PI), 1.0)))
}

pub(crate) fn alpha_s(parameters: &mut Parameters<'_>) -> Option<Value> {
    let name = parameters.model.inputs[parameters.model.alpha_s()?].name.clone();
    Some(parameters.evaluate(&Expr::new(ExprKind::Name(name))).ok()?.re)
}
