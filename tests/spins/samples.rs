//! Samples as a whole: their seeds, their memory and their refusals.

use cascade::prelude::*;
use cascade::{Error, Event};
use cascade_engine::Model;

use crate::support::sm_with;

cascade! { struct Top: t{+} -> b W+*, W+* -> l+ nu }

#[test]
fn an_event_depends_only_on_the_seed_and_its_number() {
    let model = Model::standard();
    for text in ["H -> Z* Z*, Z* -> l l", "t -> b l+ nu"] {
        let start = |seed| model.process(text).unwrap().events(&model.params(), seed, &Options::default()).unwrap();
        let all: Vec<Event> = start(5).take(100).map(Result::unwrap).collect();
        let mut backwards = start(5);
        assert!((0..100).rev().all(|number| backwards.get(number).unwrap() == all[number as usize]));
        assert!(start(5).skip(3).step_by(7).map(Result::unwrap).zip(all[3..].iter().step_by(7)).all(|(a, b)| a == *b));
        assert!(start(6).take(100).all(|other| !all.contains(&other.unwrap())));
    }
}

#[test]
fn the_macro_and_the_engine_give_the_same_events() {
    let (model, options) = (Model::standard(), Options::default());
    let process = model.process("t{+} -> b W+*, W+* -> l+ nu").unwrap();
    let ours = Top.events(&sm::Params::default(), 1, &options).unwrap();
    for (a, b) in ours.zip(process.events(&model.params(), 1, &options).unwrap()).take(50) {
        for (a, b) in a.unwrap().particles.iter().zip(&b.unwrap().particles) {
            assert!(a.name == b.name && (0..4).all(|mu| (a.momentum[mu] - b.momentum[mu]).abs() < 1e-9));
        }
    }
}

#[test]
fn memory_does_not_grow_with_the_count() {
    let peak = |count| {
        let events = Top.events(&sm::Params::default(), 1, &Options::default()).unwrap();
        allocation_counter::measure(|| assert_eq!(events.take(count).filter(Result::is_ok).count(), count)).bytes_max
    };
    assert!(peak(20_000) < 2 * peak(200));
}

#[test]
fn what_has_no_events_is_refused() {
    let start = |params: &sm::Params, options: &Options| Top.events(params, 1, options);
    let closed = start(&sm_with(&[("m_t", 1.0)]), &Options::default()).unwrap_err();
    assert!(closed.to_string().contains("the width is 0"), "{closed}");
    assert!(start(&sm::Params::default(), &Options::default().window("W+*", 200.0..300.0)).is_err());
    assert!(matches!(start(&sm_with(&[("width_w", 0.0)]), &Options::default()), Err(Error::ZeroWidthPole { .. })));
    assert!(start(&sm::Params::default(), &Options::default()).unwrap().with_momentum([f64::NAN, 0.0, 0.0]).is_err());
}
