//! Vertices with formulas of their momenta.

use std::f64::consts::PI;

use cascade::prelude::*;
use cascade_engine::{Markup, Model, TableOptions};

use crate::support::{self, assert_close};
use crate::{assert_gradient, assert_same, integral, open, parse, width, width_with};

model! { mod rho = "docs/example/rho.cascade" }

/// Γ(τ → ν π π) from the textbook spectrum, for this |F|² and the defaults of the example.
fn two_pions(form_factor_squared: impl Fn(f64) -> f64) -> f64 {
    let p = rho::Params::default();
    let spectrum = |s: f64| {
        let x = s / (p.m_tau * p.m_tau);
        (1.0 - x).powi(2) * (1.0 + 2.0 * x) * (1.0 - 4.0 * p.m_pi * p.m_pi / s).powf(1.5) * form_factor_squared(s)
    };
    p.g_ud.powi(2) * p.m_tau.powi(3) / (384.0 * PI.powi(3))
        * integral(4.0 * p.m_pi * p.m_pi, p.m_tau * p.m_tau, 4000, spectrum)
}

#[test]
fn the_tau_decays_through_a_rho_in_both_spellings() {
    let p = rho::Params::default();
    let expected = two_pions(|s| {
        let phase_space = ((s - 4.0 * p.m_pi.powi(2)) / (p.m_rho.powi(2) - 4.0 * p.m_pi.powi(2))).powf(1.5);
        let damping = p.width_rho * p.m_rho.powi(2) / s.sqrt() * phase_space;
        p.m_rho.powi(4) / ((s - p.m_rho.powi(2)).powi(2) + damping * damping)
    });
    let contact = cascade! { in rho: L- -> vt pi- pi0 };
    let line = cascade! { in rho: tau- -> vt rho-*, rho-* -> pi- pi0 };
    assert_close(support::width(contact, &p), expected, 1e-8);
    assert_close(support::width(line, &p), expected, 1e-8);
    let (names, options) = (["m_rho", "width_rho", "m_pi", "m_tau"], Options::default().tolerance(1e-11));
    support::assert_gradient(contact, &p, &names, &options);
    support::assert_gradient(line, &p, &names, &options);

    let model = open("docs/example/rho.cascade");
    for text in ["L+ -> vt~ pi+ pi0", "tau- -> vt pi- pi0", "tau+ -> vt~ rho+*, rho+* -> pi+ pi0"] {
        assert_close(width(&model, text, &[]), expected, 1e-8);
    }
    let table = model.table("L-", &model.params(), &TableOptions::default()).unwrap();
    assert!(table.complete);
    assert_close(table.width.value, expected, 1e-4);
    let text = model.explain("tau- -> vt rho-*, rho-* -> pi- pi0", Markup::Text).unwrap();
    assert!(text.contains("D₁(m₁) = abs(m₁² - m_rho²") && text.contains("m_pi"), "{text}");
}

/// A scalar of mass 1 that decays to three massless ones through one vertex with this form factor.
fn contact(form_factor: &str) -> Model {
    parse(&format!(
        "param m = 0.6; param w = 1; scalar P {{ mass: 1 }} scalar A; scalar B; scalar C; vertex P A B C = i * ({form_factor});"
    ))
}

/// Its width for the mean of |F|² over a flat Dalitz plot of area 1/2, times that area.
const UNIT: f64 = 1.0 / (256.0 * PI * PI * PI);

#[track_caller]
fn assert_honest(model: &Model, text: &str, settings: &[(&str, f64)], expected: f64) {
    for tolerance in [1e-3, 1e-5, 1e-8] {
        let width = width_with(model, text, settings, &Options::default().tolerance(tolerance));
        assert!((width.value - expected).abs() <= width.error + 1e-11 * expected, "{width}, not {expected:e}");
    }
}

/// The integral of (1 − s) / ((s − m²)² + m² w²).
fn under_peak(m: f64, w: f64) -> f64 {
    let primitive = |x: f64| (1.0 - m * m) * (x / (m * w)).atan() / (m * w) - x.hypot(m * w).ln();
    primitive(1.0 - m * m) - primitive(-m * m)
}

#[test]
fn a_narrow_peak_in_a_form_factor_is_found() {
    for w in [1e-1, 1e-3, 1e-6] {
        // It holds a hundredth of the width, in whichever pair it is.
        let modulus = "1 / ((p2(1, 2) - m^2)^2 + m^2 * w^2)";
        let model = contact(&format!("1 + i * 0.1 * sqrt(w) * sqrt({modulus})"));
        assert_honest(&model, "P -> A B C", &[("w", w)], UNIT * (0.5 + 0.01 * w * under_peak(0.6, w)));
        let model = contact("1 / (p2(2, 4) - m^2 + i * m * w)");
        assert_honest(&model, "P -> A B C", &[("w", w)], UNIT * under_peak(0.6, w));
    }
}

#[test]
fn kinks_and_jumps_are_found_in_any_pair() {
    let model = contact("step(p2(2, 3) - m^2) * step(p2(2, 4) - 0.1)");
    assert_honest(&model, "P -> A B C", &[], UNIT * 0.5 * 0.54f64.powi(2));
    assert_gradient(&model, "P -> A B C", &[], &["m"]);
    let model = contact("1 + re(csqrt(p2(3, 4) - m^2))");
    let above = 0.64f64;
    assert_honest(&model, "P -> A B C", &[], UNIT * (0.5 + 8.0 / 15.0 * above.powf(2.5) + above.powi(3) / 6.0));
}

#[test]
fn a_form_factor_of_two_pairs_is_integrated() {
    let model = contact("exp(-3 * p2(2, 3) * p2(2, 4))");
    let expected = integral(0.0, 1.0, 2000, |s| -(-6.0 * s * (1.0 - s)).exp_m1() / (6.0 * s));
    assert_honest(&model, "P -> A B C", &[], UNIT * expected);
}

const LEPTONS: &str = "use sm; param c = 0.7; param m_s0 = 200; scalar S { mass: m_s0 }";

#[test]
fn a_constant_form_factor_equals_a_coupling() {
    let with = |factor: &str| parse(&format!("{LEPTONS} vertex S Z Z = i * {factor} * metric(2, 3);"));
    let (plain, constant) = (with("c"), with("c * exp((p2(1) - p2(2, 3)) / 100 + 0 * dot(1, 2)) * p2(2) / dot(2, 2)"));
    for (text, tolerance) in [
        ("S -> Z Z", 1e-8),
        ("S -> Z* Z*, Z* -> l l", 1e-8),
        ("S -> Z b b~", 1e-8),
        ("S -> Z* b b~, Z* -> e+ e-", 1e-6),
        ("S -> b b~ b b~ without a g H b", 2e-3),
    ] {
        let [a, b] =
            [&plain, &constant].map(|model| width_with(model, text, &[], &Options::default().tolerance(tolerance)));
        assert!((a.value - b.value).abs() <= a.error + b.error, "{text}: {a} and {b}");
    }
}

#[test]
fn a_form_factor_equals_the_line_that_it_stands_for() {
    let model = parse(
        &format!(
            "{LEPTONS} scalar Q {{ mass: m_s0 }} vertex S Z Z = i * c * metric(2, 3);
        vertex Q Z ve~ ve = i * c * g_z / 2 * gamma(2) * PL / (p2(3, 4) - m_z^2 + i * m_z * width_z);"
        )
        .replace("g_z", "(2 * m_z / v)"),
    );
    assert_same(&model, ["Q -> Z ve ve~", "S -> Z Z*, Z* -> ve ve~"], &[], 1e-8);
    assert_same(
        &model,
        ["Q -> Z* ve ve~, Z* -> b b~", "S -> Z* Z*, Z* -> ve ve~, Z* -> b b~"],
        &[("m_s0", 150.0)],
        1e-5,
    );
}

#[test]
fn a_form_factor_in_a_chain_follows_its_own_leg() {
    let model = parse(&format!(
        "{LEPTONS} vertex S W+ W- = i * metric(2, 3) * step(p2(2) - 50^2); scalar Q {{ mass: m_s0 }} vertex Q W+ W- = i * metric(2, 3);"
    ));
    // The outgoing W- is the incoming W+.
    let steps = "W+* W-*, W+* -> t b~, W-* -> e- ve~";
    let cut =
        width_with(&model, &format!("Q -> {steps}"), &[("m_s0", 300.0)], &Options::default().window("W-*", 50.0..1e3));
    assert_honest(&model, &format!("S -> {steps}"), &[("m_s0", 300.0)], cut.value);
}

#[test]
fn mistakes_are_named() {
    let error = |rule: &str| Model::parse(&format!("scalar S; vertex S S S = {rule};")).err().unwrap().to_string();
    assert!(error("p2(4)").contains("`p2` takes one or more legs, numbered from 1 to 3"));
    assert!(error("dot(1)").contains("`dot` takes two legs"));
    assert!(error("1 / (p(1, mu) * p(1, mu))").contains("use `dot` or `p2`"));
}
