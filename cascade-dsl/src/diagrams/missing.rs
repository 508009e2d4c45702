//! Says why the model does not allow a step.

use super::pattern::Slot;
use super::{Pattern, diagrams};
use crate::diagnostic::list;
use crate::model::native::triality;
use crate::model::{CHARGES, Model, ParticleId};

/// The law that a decay breaks, if any.
fn broken_law(model: &Model, parent: ParticleId, daughters: &[ParticleId]) -> Option<String> {
    let legs = model.legs(parent, daughters);
    let particles = || legs.iter().map(|leg| &model.particles[*leg]);
    let charge = model.violation(&legs).map(|(kind, excess)| {
        let before = model.particles[parent].charges[kind];
        (kind, format!("{} ({} before, {} after)", CHARGES[kind], thirds(before), thirds(before - excess)))
    });
    match charge {
        Some((0, message)) => Some(message),
        _ if particles().filter(|particle| particle.spin.is_fermionic()).count() % 2 == 1 => {
            Some("angular momentum (an odd number of fermions)".to_owned())
        }
        _ if particles().map(|particle| triality(particle.colour)).sum::<i32>() % 3 != 0 => Some("colour".to_owned()),
        _ if particles().filter(|particle| particle.colour != 1).count() == 1 => Some("colour".to_owned()),
        other => other.map(|(_, message)| message),
    }
}

fn thirds(charge: f64) -> String {
    match (3.0 * charge).round() + 0.0 {
        count if (count - 3.0 * charge).abs() > 1e-3 => format!("{charge}"),
        count if count % 3.0 == 0.0 => format!("{}", count / 3.0),
        count => format!("{count}/3"),
    }
}

/// The message for a slot that none of the daughters in `tried` can come from.
pub(super) fn missing_vertex(model: &Model, pattern: &Pattern, slot: &Slot, tried: &[Vec<ParticleId>]) -> String {
    let spell = |particles: &[ParticleId]| {
        particles.iter().map(|particle| model.spelling(*particle)).collect::<Vec<_>>().join(" ")
    };
    if slot.off_shell && slot.particles.iter().all(|particle| pattern.without.contains(particle)) {
        return "`without` leaves out this line, so nothing is left; take it out of `without`".to_owned();
    }
    let pairs = || slot.particles.iter().flat_map(|parent| tried.iter().map(move |daughters| (*parent, daughters)));
    let Some((parent, daughters)) =
        pairs().min_by_key(|(parent, daughters)| broken_law(model, *parent, daughters).is_some())
    else {
        return "the model does not allow this step".to_owned();
    };
    let name = model.spelling(parent);
    let what = if daughters.len() == 2 { "vertex" } else { "tree diagram" };
    let opening = match pairs().count() {
        1 => format!("no {what} gives {name} -> {}", spell(daughters)),
        _ => format!("no {what} gives any of these decays, such as {name} -> {}", spell(daughters)),
    };
    if let Some(law) = broken_law(model, parent, daughters) {
        return format!("{opening}: it violates {law}. Check the daughters' signs and `~`");
    }
    if pairs().any(|(parent, daughters)| {
        daughters.len() > 2 && diagrams(model, parent, daughters, &[]).is_ok_and(|all| !all.is_empty())
    }) {
        return format!("{opening}: `without` leaves out all of them");
    }
    let partners: Vec<_> = model.daughters_of(parent).into_iter().filter(|pair| pair.len() == 2).collect();
    match partners.is_empty() {
        true => format!("{opening}; {name} couples to no pair of particles"),
        false => format!("{opening}; {name} couples to: {}", list(partners.iter().map(|pair| spell(pair)))),
    }
}
