//! The lines of a step that do not take their particle's width.

use cascade_engine::Model;
use cascade_runtime::{Decay, Error, Options, Parameters};

fn coarse() -> Options {
    Options::default().tolerance(2e-3)
}

#[test]
fn a_radiating_line_has_no_width() {
    let model = Model::standard();
    let process = model.process("W+ -> mu+ vm e+ e-").unwrap();
    assert!(!process.inputs().contains(&"width_w".to_owned()));
    let width = process.width_with(&model.params(), &coarse()).unwrap();
    assert!((width.value / 2.6e-4 - 1.0).abs() < 0.02, "{width}");
}

#[test]
fn a_light_quark_does_not_resonate() {
    let model = Model::standard();
    let mut params = model.params();
    let process = model.process("H -> e- ve~ u d~").unwrap();
    assert!((process.width_with(&params, &coarse()).unwrap().value / 2.912e-5 - 1.0).abs() < 3e-3);
    assert!(process.warnings(&params)[0].contains("light quark"));
    params.set("m_d", params.get("m_u").unwrap()).unwrap();
    assert_eq!(process.warnings(&params), [""; 0]);
}

#[test]
fn four_light_quarks_have_a_width() {
    let model = Model::standard();
    let process = model.process("H -> q q q q").unwrap();
    let all = process.width_with(&model.params(), &Options::default().tolerance(0.05)).unwrap();
    let through_w = model.process("H -> W* W*, W* -> q q").unwrap().width(&model.params()).unwrap();
    assert!(through_w.value < all.value && all.value < 2.0 * through_w.value, "{all}");
}

#[test]
fn any_other_line_without_a_width_is_an_error_at_its_pole() {
    let text = "scalar P { mass: 9 } scalar X { mass: 3 } scalar c { } vertex P X c = i; vertex X c c = i;";
    let model = Model::parse(text).unwrap();
    assert!(matches!(model.process("P -> c c c").unwrap().width(&model.params()), Err(Error::ZeroWidthPole { .. })));
}
