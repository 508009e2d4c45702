//! Vertices that no Hermitian Lagrangian gives, and models that build on the built-in one.

use cascade_engine::{Model, TableOptions};

use crate::folder::Folder;
use crate::{assert_near, assert_one_with, width};

fn warnings(vertices: &str) -> Vec<String> {
    let particles = "scalar S { mass: 9 } vector V { mass: 3 } fermion f f~ { } fermion n n~ { } fermion x { }";
    Model::parse(&format!("{particles} {vertices}")).unwrap().warnings()
}

#[test]
fn sound_vertices_get_no_warning() {
    for vertex in [
        "vertex f~ f S = -i * PL + h.c.;",
        "vertex f~ f S = gamma5;",
        "vertex n~ f V = i * (1 + 2 * i) * gamma(3) * PL + h.c.;",
        "vertex x x V = i * gamma(3) * gamma5;",
        "vertex V V S = i * (p(1, 2) * p(2, 1) - p(1, a) * p(2, a) * metric(1, 2));",
        // It is symmetric only because the momenta add up to zero.
        "vertex S S V = p(3, 3) + 2 * (p(1, 3) + p(2, 3) + p(3, 3)) * p(1, a) * p(3, a);",
    ] {
        assert_eq!(warnings(vertex), [""; 0], "{vertex}");
    }
}

#[test]
fn a_missing_conjugate_is_named() {
    let native = Model::parse(include_str!("../../../tests/inputs/native/no_hc.cascade")).unwrap();
    assert_one_with(&native.warnings(), "lacks its conjugate, so some decays are missing: `n~ f S`");
    let ufo = Folder::base().replace("antiname='S'", "antiname='S~'").open().unwrap();
    assert_one_with(&ufo.warnings(), "lacks its conjugate");
}

#[test]
fn a_doubled_vertex_keeps_its_width_and_gets_a_warning() {
    let text = include_str!("../../../tests/inputs/native/hc_on_hermitian.cascade");
    let doubled = Model::parse(text).unwrap();
    assert_one_with(&doubled.warnings(), "`+ h.c.` doubles it");
    let single = Model::parse(&text.replace("+ h.c.", "")).unwrap();
    assert_near(width(&doubled, "S -> f f~"), 4.0 * width(&single, "S -> f f~"));
}

#[test]
fn wrong_phases_and_chiralities_are_not_hermitian() {
    for vertices in ["vertex f~ f S = 1;", "vertex f~ f S = i * PL;", "vertex n~ f S = i * PL; vertex f~ n S = i * PL;"]
    {
        assert_one_with(&warnings(vertices), "Hermitian");
    }
    assert_one_with(&Folder::base().replace("complex(0,1)*y", "y").open().unwrap().warnings(), "Hermitian");
}

#[test]
fn identical_legs_need_a_symmetric_rule() {
    assert_one_with(&warnings("vertex x x V = i * gamma(3);"), "two `x` are exchanged");
    assert_one_with(&warnings("vertex S S V = p(1, 3);"), "two `S` are exchanged");
}

#[test]
fn a_model_may_build_on_the_standard_one() {
    let model = Model::parse(include_str!("../../../tests/inputs/native/singlet.cascade")).unwrap();
    assert_near(width(&model, "S -> b b~"), 4.46481e-6);
    assert_eq!(width(&model, "Z -> l l"), width(&Model::standard(), "Z -> l l"));
    assert_eq!(model.warnings(), [""; 0]);
    let refusal = |text| Model::parse(text).unwrap_err().to_string();
    assert!(refusal("scalar S { } use sm;").contains("first statement"));
    assert!(refusal("use mssm;").contains("`use sm;`"));
    assert!(refusal("use sm; param m_s = 1;").contains("in `sm`"));
}

#[test]
fn a_table_names_a_parameter_that_loses_its_digits() {
    let text = include_str!("../../../tests/inputs/native/small_mixing.cascade");
    for (mixing, warns) in [("1e-3", false), ("1e-8", true), ("1e-10", true)] {
        let model = Model::parse(&text.replace("1e-8", mixing)).unwrap();
        let table = model.table("S", &model.params(), &TableOptions::default()).unwrap();
        assert_eq!(table.warnings.iter().any(|warning| warning.contains("`angle`")), warns, "{table:?}");
    }
}

#[test]
fn a_coupling_that_should_vanish_gets_no_warning_in_a_table() {
    let text = "param t = 0.3; scalar S { mass: 9 } fermion f f~ { } fermion n n~ { }
        vertex f~ f S = 0.1 * i; vertex n~ n S = i * (sin(t)^2 + cos(t)^2 - 1);";
    let model = Model::parse(text).unwrap();
    assert_eq!(model.table("S", &model.params(), &TableOptions::default()).unwrap().warnings, [""; 0]);
}
