//! Where free quarks give out. Masses are from the Particle Data Group's Review of Particle Physics (2024), in GeV.

use cascade_dsl::model::{Particle, ParticleId, Spin};

use crate::table::number::Number;
use crate::table::point::Point;

/// With less energy than this, quarks and gluons form a few hadrons and not jets.
pub const JETS: f64 = 2.5;

/// The flavours that form hadrons, in the order of their PDG codes.
const NAMES: [&str; 5] = ["d", "u", "s", "c", "b"];
const DOWN: usize = 0;
const UP: usize = 1;

/// The lightest meson of each quark and antiquark.
const MESONS: [[f64; 5]; 5] = [
    [0.134977, 0.139570, 0.497611, 1.86966, 5.27972],
    [0.139570, 0.134977, 0.493677, 1.86484, 5.27941],
    [0.497611, 0.493677, 0.547862, 1.96835, 5.36693],
    [1.86966, 1.86484, 1.96835, 2.9841, 6.27447],
    [5.27972, 5.27941, 5.36693, 6.27447, 9.3987],
];

/// The proton, and what a quark of each flavour adds to it in the Λ, the Λc and the Λb. For a baryon with several such
/// quarks, the sum is within 12% of its mass.
const PROTON: f64 = 0.938272;
const ABOVE_PROTON: [f64; 5] = [0.0, 0.0, 1.115683 - PROTON, 2.28646 - PROTON, 5.61960 - PROTON];

#[derive(Clone, Copy)]
struct Quark {
    flavour: usize,
    anti: bool,
}

/// A particle without a PDG code is known by its name, or else taken for the lightest quark of its charge.
fn quark(particle: &Particle) -> Option<Quark> {
    if particle.spin != Spin::Fermion || particle.colour.abs() != 3 {
        return None;
    }
    let by_charge = || match (3.0 * particle.charges[0] * f64::from(particle.colour.signum())).round() {
        -1.0 => Some(DOWN),
        2.0 => Some(UP),
        _ => None,
    };
    let flavour = match particle.pdg {
        Some(code) => (code.unsigned_abs() as usize).checked_sub(1).filter(|flavour| *flavour < NAMES.len()),
        None => NAMES.iter().position(|name| *name == particle.name.trim_end_matches('~')).or_else(by_charge),
    };
    Some(Quark { flavour: flavour?, anti: particle.colour < 0 })
}

/// The least mass of hadrons that hold these quarks. Those that carry on the parent's colour find light partners.
fn lightest_hadrons(quarks: &[Quark], coloured_parent: bool) -> f64 {
    let Some((first, rest)) = quarks.split_first() else { return 0.0 };
    let without = |taken: &[usize]| {
        let left: Vec<Quark> =
            (0..rest.len()).filter(|place| !taken.contains(place)).map(|place| rest[place]).collect();
        lightest_hadrons(&left, coloured_parent)
    };
    let mut lightest = f64::INFINITY;
    if coloured_parent {
        lightest = MESONS[first.flavour][UP].min(MESONS[first.flavour][DOWN]) + without(&[]);
    }
    for (place, second) in rest.iter().enumerate() {
        if second.anti != first.anti {
            lightest = lightest.min(MESONS[first.flavour][second.flavour] + without(&[place]));
            continue;
        }
        for (last, third) in rest.iter().enumerate().skip(place + 1).filter(|(_, third)| third.anti == first.anti) {
            let baryon = PROTON + [first, second, third].iter().map(|own| ABOVE_PROTON[own.flavour]).sum::<f64>();
            lightest = lightest.min(baryon + without(&[place, last]));
        }
    }
    lightest
}

/// Whether a channel leaves its quarks less energy than the lightest hadrons of their flavours.
pub fn closes<T: Number>(point: &Point<T>, parent: ParticleId, daughters: &[ParticleId]) -> bool {
    let particles = &point.model().particles;
    let as_quark = |daughter: &&ParticleId| quark(&particles[**daughter]);
    let quarks: Vec<Quark> = daughters.iter().filter_map(|daughter| as_quark(&daughter)).collect();
    let others: Vec<ParticleId> = daughters.iter().filter(|daughter| as_quark(daughter).is_none()).copied().collect();
    // Beside a long-lived coloured particle, a quark finds a partner too.
    let open_colour = others.iter().chain([&parent]).any(|id| particles[*id].colour.abs() != 1);
    let needed = lightest_hadrons(&quarks, open_colour);
    !quarks.is_empty() && needed.is_finite() && point.gap(parent, &others).value() < needed
}

/// Whether a channel leaves its light quarks and gluons too little energy for jets.
pub fn is_hadronic<T: Number>(point: &Point<T>, parent: ParticleId, daughters: &[ParticleId]) -> bool {
    let is_light_parton =
        |id: &ParticleId| point.model().particles[*id].colour != 1 && point.mass(*id).value() <= 2.0 * JETS;
    let spectators: Vec<ParticleId> = daughters.iter().filter(|daughter| !is_light_parton(daughter)).copied().collect();
    spectators.len() < daughters.len() && point.gap(parent, &spectators).value() < JETS
}
