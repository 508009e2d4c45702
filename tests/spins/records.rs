//! What each single event must have.

use std::collections::BTreeMap;

use cascade::prelude::*;
use cascade::{Event, EventParticle};
use cascade_engine::Model;

use crate::{point, sample, squared_mass};

fn children(event: &Event, place: usize) -> impl Iterator<Item = &EventParticle> {
    event.particles.iter().filter(move |own| own.mother == Some(place))
}

#[track_caller]
fn assert_kinematics(event: &Event) {
    let scale = event.particles[0].momentum[0];
    for (place, own) in event.particles.iter().enumerate() {
        assert!((squared_mass(own.momentum) - own.mass * own.mass).abs() < 1e-12 * scale * scale, "{event:?}");
        assert_eq!(own.is_final, children(event, place).count() == 0);
        assert!(own.mother.map_or(place == 0, |mother| mother < place));
        for mu in (0..4).filter(|_| !own.is_final) {
            let sum: f64 = children(event, place).map(|child| child.momentum[mu]).sum();
            assert!((sum - own.momentum[mu]).abs() < 1e-12 * scale, "{event:?}");
        }
    }
}

/// At each decay, every line that comes in goes out, and each new one has two ends.
#[track_caller]
fn assert_colour_flow(event: &Event) {
    for (place, own) in event.particles.iter().enumerate() {
        let code = own.pdg.unwrap();
        assert_eq!(
            own.colours.map(|tag| tag > 0),
            [(1..=6).contains(&code), (-6..=-1).contains(&code)].map(|has| has || code == 21)
        );
        assert!(own.colours[0] == 0 || own.colours[0] != own.colours[1]);
        let mut balance = BTreeMap::<i32, i32>::new();
        for (particle, sign) in
            children(event, place).map(|child| (child, 1)).chain((!own.is_final).then_some((own, -1)))
        {
            *balance.entry(particle.colours[0]).or_default() += sign;
            *balance.entry(particle.colours[1]).or_default() -= sign;
        }
        assert!(balance.iter().all(|(tag, sum)| *tag == 0 || *sum == 0), "{event:?}");
    }
}

#[test]
fn momenta_and_colour_are_conserved_at_rest_and_in_flight() {
    let model = Model::standard();
    for text in [
        "H -> g g",
        "H -> Z a, Z -> q q",
        "H -> t* t~*, t* -> b W+*, W+* -> q q, t~* -> b~ W-*, W-* -> tau-* vt~, tau-* -> vt mu-* vm~, mu-* -> e- ve~ vm",
        "t -> b W+*, W+* -> mu+* vm, mu+* -> vm~ W+*, W+* -> e+ ve",
        "Z -> e+ e-*, e-* -> e- a*, a* -> mu+ mu-",
        "Z -> b b~ c c~",
        "H -> t b~ W-, t -> b W+",
    ] {
        let is_deep = text.contains("tau-*");
        let (process, params) = (model.process(text).unwrap(), point(&model, &[("m_h", 400.0)]));
        let events = process.events(&params, 3, &Options::default()).unwrap_or_else(|error| panic!("{text}: {error}"));
        for event in events.with_momentum([300.0, -2000.0, 50.0]).unwrap().take(if is_deep { 20 } else { 300 }) {
            let event = event.unwrap();
            assert_eq!(event.particles[0].momentum[1..], [300.0, -2000.0, 50.0]);
            assert_kinematics(&event);
            assert_colour_flow(&event);
        }
    }
}

#[test]
fn a_step_lists_its_resonances() {
    let events = sample(&Model::standard(), "t -> b u d~", &[], 200);
    events.iter().for_each(assert_kinematics);
    let has_boson = |event: &&Event| event.particles.iter().any(|own| &*own.name == "W+" && !own.is_final);
    assert!(events.iter().filter(has_boson).count() > 190);
    // The colour passes from t to b, also where the W is too far from its pole to be listed.
    let colour = |event: &Event, name: &str| event.particles.iter().find(|own| &*own.name == name).unwrap().colours[0];
    assert!(events.iter().all(|event| colour(event, "t") == colour(event, "b")));
}

#[test]
fn sextets_and_junctions_have_their_tags() {
    let model = Model::parse(
        "scalar D D~ { mass: 500, colour: 6 } scalar S S~ { mass: 500, colour: 3 } scalar q q~ { colour: 3 }
         scalar r r~ { colour: 3 } vertex D q~ r~ = i * K6(1, 2, 3) + h.c.; vertex S q r = i * eps(1, 2, 3) + h.c.;",
    )
    .unwrap_or_else(|error| panic!("{error}"));
    let tags = |text| sample(&model, text, &[], 1)[0].particles.iter().map(|own| own.colours).collect::<Vec<_>>();
    let mut sextet = tags("D -> q r");
    sextet[1..].sort_unstable();
    assert_eq!(sextet, [[501, -502], [501, 0], [502, 0]]);
    let mut junction = tags("S -> q~ r~");
    junction[1..].sort_unstable();
    assert_eq!(junction, [[501, 0], [0, 502], [0, 503]]);
}
