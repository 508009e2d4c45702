//! Custom propagators.

use std::f64::consts::PI;

use cascade::prelude::*;
use cascade_engine::{Model, TableOptions};

use crate::support::assert_close;
use crate::{open, parse, point, width, width_with};

const USUAL: &str = "p2(1) - mass(1)^2 + i * mass(1) * width(1)";

#[track_caller]
fn assert_alike(models: [&Model; 2], text: &str, settings: &[(&str, f64)], tolerance: f64) {
    let [a, b] = models.map(|model| width_with(model, text, settings, &Options::default().tolerance(tolerance)));
    assert!(a.value > 0.0 && (a.value - b.value).abs() <= a.error + b.error, "{text}: {a} and {b}");
}

#[test]
fn the_standard_ones_written_out_change_nothing() {
    let vector = "-metric(1, 2) + p(2, 1) * p(2, 2) / mass(1)^2";
    let custom = parse(&format!(
        "use sm; propagator t {{ numerator: slash(2) + m_t, denominator: {USUAL} }}
        propagator W+ {{ numerator: {vector} }} propagator Z {{ denominator: {USUAL} }}
        propagator H {{ numerator: 1, denominator: {USUAL} }}"
    ));
    for (text, tolerance) in [
        ("H -> t* t~*, t* -> b W+*, W+* -> tau+ vt, t~* -> b~ W-", 1e-7),
        ("H -> Z* Z*, Z* -> l l", 1e-8),
        ("Z -> H* Z*, H* -> b b~, Z* -> mu+ mu-", 1e-8),
        ("H -> t b~ W-", 1e-8),
        ("H -> t~ b W+", 1e-8),
        ("H -> b~ W- t*, t* -> b W+", 1e-5),
        ("H -> e+ e- ve ve~ where m_e = 0", 3e-3),
    ] {
        assert_alike([&custom, &Model::standard()], text, &[("m_h", 300.0)], tolerance);
    }
}

#[test]
fn nor_do_those_of_high_spins() {
    let plain = include_str!("../models/high_spin.cascade");
    let b = |mu: &str, nu: &str| format!("(metric({mu}, {nu}) - p(2, {mu}) * p(2, {nu}) / mass(1)^2)");
    let gamma = |mu: &str| format!("(gamma({mu}) + p(2, {mu}) / MR)");
    let rarita = format!("-(slash(2) + MR) * {} - {} * (slash(2) - MR) * {} / 3", b("1", "2"), gamma("1"), gamma("2"));
    let tensor =
        format!("{} * {} - {} * {} / 3", b("1001", "1002"), b("2001", "2002"), b("1001", "2001"), b("1002", "2002"));
    let custom =
        parse(&format!("{plain} propagator R {{ numerator: {rarita} }} propagator T {{ numerator: {tensor} }}"));
    for text in ["S -> f~ R*, R* -> l a", "S -> f R~*, R~* -> l~ a", "S -> U T*, T* -> f f~"] {
        assert_alike([&custom, &parse(plain)], text, &[("MS", 230.0)], 1e-8);
    }
}

#[test]
fn a_chiral_numerator_acts_along_the_fermion_flow() {
    let with = |end: &str, rest: &str| {
        parse(&format!(
            "scalar P {{ mass: 10 }} scalar A {{ mass: 1 }} fermion F F~ {{ mass: 8, width: 1 }} fermion f f~ {{ mass: 2 }}
            fermion h h~ {{ mass: 3 }} vertex F~ f P = i * (PL + 0.5 * PR); vertex f~ F P = i * (PR + 0.5 * PL) * {end};
            vertex h~ F A = i * (PL + 0.2 * PR) * {end}; vertex F~ h A = i * (PR + 0.2 * PL); {rest}"
        ))
    };
    // The matrix on the left of the numerator may as well end the vertices that take the particle in.
    let matrix = "(PL + 3 * PR)";
    let models = [with("1", &format!("propagator F {{ numerator: {matrix} * (slash(2) + 8) }}")), with(matrix, "")];
    for text in ["P -> f~ F*, F* -> h A", "P -> f F~*, F~* -> h~ A"] {
        assert_alike(models.each_ref(), text, &[], 1e-8);
    }
}

#[test]
fn a_running_width_is_a_shift_of_mass_and_width() {
    // s − m² + i s Γ / m = (1 + i γ) (s − m′² + i m′ Γ′), with γ = Γ / m and m′ = m / √(1 + γ²).
    let with = |rest: &str| {
        parse(&format!(
            "param m = 5; param w = 1; scalar P {{ mass: 10 }} scalar A {{ mass: 1 }} scalar R {{ mass: m, width: w }}
            vertex P A R = i; vertex R A A = i; {rest}"
        ))
    };
    let (running, fixed) = (with("propagator R { denominator: p2(1) - m^2 + i * p2(1) * w / m }"), with(""));
    for w in [1.0, 1e-3, 1e-6f64] {
        let stretch = 1.0 + (w / 5.0).powi(2);
        let shifted = [("m", 5.0 / stretch.sqrt()), ("w", w / stretch.sqrt())];
        for text in ["P -> A R*, R* -> A A", "P -> A A A"] {
            assert_close(width(&running, text, &[("w", w)]), width(&fixed, text, &shifted) / stretch, 2e-8);
        }
    }
}

#[test]
fn an_auxiliary_field_is_a_contact_term() {
    let model = open("tests/models/tables/auxiliary_propagator");
    // Two scalar currents, and their exchange: 2 − 1/2 of one, for two identical fermions.
    for mass in [1000.0, 3.0f64] {
        let expected = 0.5 * 1.5 * (0.01 / (mass * mass)).powi(2) * 1e5 / (1536.0 * PI.powi(3));
        assert_close(width(&model, "N -> f f f~", &[("MA", mass)]), expected, 1e-8);
        let table = model.table("N", &point(&model, &[("MA", mass)]), &TableOptions::default()).unwrap();
        assert!(table.complete && table.channels.len() == 1, "{table:?}");
        assert_close(table.width.value, expected, 1e-4);
    }
}

#[test]
fn a_pole_without_a_width_gives_no_number() {
    let model = parse(
        "scalar P { mass: 10 } scalar A { mass: 1 } scalar R; propagator R { denominator: p2(1) - 25 }
        vertex P A R = i; vertex R A A = i;",
    );
    for text in ["P -> A R*, R* -> A A", "P -> A A A"] {
        assert!(model.process(text).unwrap().width(&model.params()).is_err(), "{text}");
    }
}

#[test]
fn mistakes_are_named() {
    let error = |text: &str| Model::parse(&format!("use sm; {text}")).err().unwrap().to_string();
    assert!(error("propagator Z { width: 1 }").contains("a `numerator` and a `denominator`"));
    assert!(error("propagator Z { numerator: 1 }").contains("leg 1 is a vector"));
    assert!(
        error("propagator W+ { denominator: 1 } propagator W- { denominator: 1 }").contains("has a propagator already")
    );
}
