//! Spin 3/2 and 2.

use std::f64::consts::PI;

use cascade::prelude::*;
use cascade_engine::{Markup, Model, TableOptions};

use crate::support::{Case, assert_close, cases};
use crate::{assert_gradient, assert_has_diagram, high_spin, open, parse, point, width, width_with};

model! { mod native = "tests/models/high_spin.cascade" }

/// The cases of the reference file. Its `rarita-photon` is replaced by the closed formula; its README says why.
fn reference() -> Vec<Case> {
    let mut cases = cases(include_str!("../reference/high-spin.json"));
    let (mass, x) = (200.0f64, (5.0f64 / 200.0).powi(2));
    let closed = mass.powi(3) * (1.0 - x).powi(3) * (3.0 + x) / (96.0 * PI * 1e6);
    cases.iter_mut().filter(|case| case.id == "rarita-photon").for_each(|case| case.width = closed);
    cases
}

#[test]
fn the_reference_widths() {
    let model = high_spin();
    for case in reference() {
        let settings: Vec<_> = case.settings.iter().map(|(name, value)| (name.as_str(), *value)).collect();
        let width = width_with(&model, &case.process, &settings, &Options::default());
        case.check(width.value, width.error);
    }
}

#[test]
fn the_model_language_and_the_macro_give_them_too() {
    fn check(id: &str, decay: impl Decay<Params = native::Params>) {
        let case = reference().into_iter().find(|case| case.id == id).unwrap();
        let width = decay.width(&case.params()).unwrap();
        case.check(width.value, width.error);
    }
    check("rarita-photon", cascade! { in native: R~ -> l~ a });
    check("rarita-line", cascade! { in native: S -> f~ R*, R* -> l a });
    check("tensor-line", cascade! { in native: S -> U T*, T* -> f f~ });
}

#[test]
fn a_narrow_line_gives_the_product_of_its_widths() {
    let model = high_spin();
    for (text, settings) in [
        ("T -> U S*, S* -> l l~", [("MT", 500.0), ("WS", 1e-9)]),
        ("R -> V f*, f* -> l V", [("Mf", 100.0), ("Wf", 1e-9)]),
        ("R -> f V*, V* -> l l~", [("MT", 250.0), ("WV", 1e-9)]),
        ("S -> f~ R*, R* -> f V", [("MR", 200.0), ("WR", 1e-9)]),
        ("S -> f~ R*, R* -> f V", [("MR", -200.0), ("WR", 1e-9)]),
        ("S -> chi Gv*, Gv* -> chi a", [("Mchi", 10.0), ("WGv", 1e-9)]),
        ("S -> U T*, T* -> V V", [("MT", 250.0), ("WT", 1e-9)]),
    ] {
        assert_close(width(&model, text, &settings), width(&model, &text.replace('*', ""), &settings), 1e-7);
    }
}

#[test]
fn a_step_with_one_diagram_equals_its_chain() {
    let model = high_spin();
    for (texts, settings) in [
        (["S -> f~ l V*, V* -> l l~", "S -> f~ R*, R* -> l V*, V* -> l l~"], [("MS", 220.0)]),
        (["S -> U f~ f*, f* -> l V", "S -> U T*, T* -> f~ f*, f* -> l V"], [("MS", 400.0)]),
        (["S -> l a f~*, f~* -> l~ V", "S -> R* f~*, R* -> l a, f~* -> l~ V"], [("MS", 250.0)]),
    ] {
        assert_has_diagram(&model, texts, &settings, 1e-7);
    }
}

#[test]
fn a_light_gravitino_approaches_the_goldstino() {
    let model = open("tests/models/high_spin.cascade");
    let (photino, planck) = (150.0f64, 2.4e18f64);
    for gravitino in [30.0, 1e-2, 1e-9, 1e-15f64] {
        let goldstino = photino.powi(5) / (48.0 * PI * (planck * gravitino).powi(2));
        let x = (gravitino / photino).powi(2);
        let ours = width(&model, "chi -> Gv a", &[("MGv", gravitino), ("Lam", planck)]);
        assert_close(ours, goldstino * (1.0 - x).powi(3) * (1.0 + 3.0 * x), 1e-13);
    }
}

#[test]
fn a_light_gravitino_keeps_its_digits_in_a_step() {
    let model = high_spin();
    let scaled = |mass: f64| mass * mass * width(&model, "chi -> Gv l l~", &[("Mchi", 100.0), ("MGv", mass)]);
    assert_close(scaled(1e-12), scaled(1e-7), 3e-8);
}

#[test]
fn a_massless_gravitino_is_refused_by_name() {
    let error = high_spin().process("chi -> Gv a where MGv = 0").err().unwrap().to_string();
    assert!(error.contains("`Gv` has spin 3/2 and no mass"), "{error}");
}

#[test]
fn a_massless_tensor_has_two_states() {
    // Through R_μνρσ R^μνρσ, whose amplitude is g (k·k′)² for each of two pairs of helicities.
    let field =
        |first: u32, second: u32| format!("(dot(2, 3) * metric({first}, {second}) - p(3, {first}) * p(2, {second}))");
    let rule = format!("vertex S h h = i * 1e-6 * {} * {};", field(1002, 1003), field(2002, 2003));
    let model = parse(&format!("scalar S {{ mass: 10 }} tensor h; {rule}"));
    assert_close(width(&model, "S -> h h", &[]), 2.0 * (1e-6 * 2500.0f64).powi(2) / (32.0 * PI * 10.0), 1e-13);
}

#[test]
fn gradients_pass_through_high_spins() {
    let model = high_spin();
    assert_gradient(&model, "S -> f~ R*, R* -> f V", &[], &["MS", "MR", "WR", "gL"]);
    assert_gradient(&model, "S -> U T*, T* -> f~ f*, f* -> l V", &[], &["MS", "MT", "WT", "Mf"]);
    assert_gradient(&model, "chi -> Gv l l~", &[("Mchi", 100.0)], &["Mchi", "MGv", "MV", "gR"]);
}

#[test]
fn windows_on_a_line_with_parts_add_up() {
    let model = high_spin();
    let text = "S -> f~ R*, R* -> l V*, V* -> l l~";
    let within = |masses| width_with(&model, text, &[], &Options::default().window("R*", masses)).value;
    assert_close(within(0.0..199.0) + within(199.0..1e3), width(&model, text, &[]), 2e-8);
}

#[test]
fn a_warm_call_follows_a_line_with_parts() {
    let model = high_spin();
    let process = model.process("T -> V* V*, V* -> l~ f*, f* -> l S, V* -> l l~ where MS = 10").unwrap();
    let high = model.process("S -> f~* R*, f~* -> l~ V, R* -> l a").unwrap();
    for decay in [process, high] {
        let mut warm = decay.warm(&Options::default().tolerance(1e-6));
        for step in 0..5 {
            let params = point(&model, &[("MR", 200.0 + f64::from(step)), ("MV", 90.0 - f64::from(step))]);
            let (kept, cold) = (warm.width(&params).unwrap(), decay.width(&params).unwrap());
            assert!((kept.value - cold.value).abs() <= kept.error + cold.error, "{kept} and {cold}");
        }
    }
}

#[test]
fn every_particle_has_a_complete_table() {
    let model = high_spin();
    for particle in ["S", "R", "T", "chi", "V"] {
        let table = model.table(particle, &model.params(), &TableOptions::default()).unwrap();
        assert!(table.complete && table.width.value > 0.0, "{particle}: {:?}", table.warnings);
    }
    let table = model.table("T", &model.params(), &TableOptions::default()).unwrap();
    assert_close(table.channel("a a").unwrap().width.value, width(&model, "T -> a a", &[]), 1e-12);
}

#[test]
fn they_are_explained() {
    let text = high_spin().explain("S -> U T*, T* -> f f~", Markup::Text).unwrap();
    assert!(text.contains("W₁ᴴ(m₁)") && text.contains("Γ₁ᴴ(m₁) =") && text.contains("H marks a tensor's"), "{text}");
}

#[test]
fn a_tensor_needs_both_its_indices() {
    let error = Model::parse("scalar S; tensor T; vertex S S T = p(1, 3);").err().unwrap().to_string();
    assert!(error.contains("leg 3 is a tensor, so each term needs its Lorentz indices 1003 and 2003"), "{error}");
}
