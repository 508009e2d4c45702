//! What earlier releases wrote still opens, whole.

mod support;

use cascade::prelude::*;
use support::sm_with;

model! { pub mod neutrino = "tests/formats/1/model.cascade" }

fn stored(name: &str) -> String {
    format!("{}/tests/formats/1/{name}", env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn parameters_of_version_1() {
    let expected = sm_with(&[("m_h", 130.5), ("m_t", 171.25)]);
    assert_eq!(sm::Params::from_card(stored("sm.slha")).unwrap(), expected);
    assert_eq!(serde_json::from_str::<sm::Params>(include_str!("formats/1/params.json")).unwrap(), expected);
}

#[test]
fn cards_with_tables_of_version_1() {
    let p = sm::Params::from_card(stored("tables.slha")).unwrap();
    assert!(p.m_h == 130.5 && (p.width_h / 6.8252e-3 - 1.0).abs() < 1e-4);
    let p = neutrino::Params::from_card(stored("model.slha")).unwrap();
    assert_eq!((p.m_n, p.mixing, p.width_n), (40.0, 2e-3, 5.5408685808838e-11));
}
