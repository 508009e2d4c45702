//! What users of MadGraph type works, or gets a hint.

use cascade_engine::Model;

use crate::width;

#[test]
fn foreign_syntax_gets_a_hint() {
    for (text, hint) in [
        ("generate h > b b~", "leave out `generate`"),
        ("define x = e+ e-\nz -> x x", "`let l = e+ e-;`"),
        ("h -> z z, (z -> e+ e-)", "no brackets"),
        ("h -> e+ e- mu+ mu- $ z", "`without z`"),
        ("h -> b b~ QED=2", "no coupling orders"),
        ("h -> b b~ NP^2==1", "no coupling orders"),
        ("h -> b b~ [QCD]", "tree level"),
        ("h -> b b~ @1", "leave out the `@`"),
        ("h -> all all", "`cascade table`"),
    ] {
        let message = Model::standard().process(text).unwrap_err().to_string();
        assert!(message.contains(hint), "{text}: {message}");
    }
}

const OWN_NAMES: &str = r#"
    # Comments (of either kind) may hold "anything
    vector Zp { mass: 100, pdg: 23 }  // (
    fermion E Ebar { pdg: 11 } fermion NU NUbar { pdg: 12 } fermion Q Qbar { colour: 3, pdg: 2 }
    scalar "~A0" { } scalar "A'" { }
    vertex Ebar E Zp = i * gamma(3); vertex NUbar NU Zp = 2 * i * gamma(3); vertex Qbar Q Zp = i * gamma(3);
    vertex "~A0" "A'" Zp = p(1, 3) - p(2, 3);"#;

#[test]
fn customary_names_work_in_any_model() {
    let model = Model::parse(OWN_NAMES).unwrap();
    for (typed, own) in [
        ("z -> l+ l-", "Zp -> E Ebar"),
        ("zp -> e+ e-", "Zp -> E Ebar"),
        ("z -> vl vl~", "Zp -> NU NUbar"),
        ("z -> j j", "Zp -> Q Qbar"),
        ("let j = E Ebar; let z = NU; Zp -> j j", "Zp -> E Ebar"),
    ] {
        assert_eq!(width(&model, typed), width(&model, own), "{typed}");
    }
    assert_eq!(model.particle("-11", &model.params()).unwrap().name, "Ebar");
}

#[test]
fn unusual_names_are_asked_for_in_quotes() {
    let model = Model::parse(OWN_NAMES).unwrap();
    assert!(model.process("Zp -> \"A'\" ~A0").unwrap_err().to_string().contains("write \"~A0\""));
    assert!(model.process("Zp -> A' \"~A0\"").unwrap_err().to_string().contains("write \"A'\""));
    assert!(width(&model, "Zp -> \"A'\" \"~A0\"") > 0.0);
}

#[test]
fn a_restriction_of_the_built_in_model_gets_a_hint() {
    assert!(Model::open("sm-no_b_mass").unwrap_err().to_string().contains("--set m_b=0"));
}
