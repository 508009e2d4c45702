//! One loop to two photons, to two gluons, and to a photon and a Z.

use std::f64::consts::PI;

use cascade::prelude::*;
use cascade_engine::{Markup, Model};

use crate::support::assert_close;
use crate::{check_gradient, corrected, extended, point, reference, width};

/// A scalar with a switch for each of the reference's loops.
const SWITCHED: &str = "
    param m = 125.2; param m_x = 150; param w = 0; param top = 0; param odd = 0; param light = 0; param doublet = 0;
    scalar S { mass: m }
    scalar X+ X- { mass: m_x, charge: 1 }
    vertex W+ W- S = w * 2 * i * m_w^2 / v * metric(1, 2);
    vertex t~ t S = -i * m_t / v * (top + i * odd * (PR - PL));
    vertex b~ b S = -i * light * m_b / v;
    vertex tau+ tau- S = -i * light * m_tau / v;
    vertex X- X+ S = -i * 500 * doublet;
    vertex X- X+ Z = i * g_z * (1/2 - sin2_w) * (p(2, 3) - p(1, 3));";
const PHOTON_VERTEX: &str = "vertex X- X+ a = i * e * (p(2, 3) - p(1, 3));";
const DAUGHTERS: [&str; 3] = ["a a", "g g", "Z a"];

fn switches(name: &str) -> &'static [&'static str] {
    match name {
        "sm" => &["w", "top", "light"],
        "W_only" => &["w"],
        "top_only" => &["top"],
        "pseudoscalar_top" => &["odd"],
        "scalar_doublet_only" => &["doublet"],
        "sm_plus_scalar_doublet" => &["w", "top", "light", "doublet"],
        other => panic!("the reference has the unknown loop {other}"),
    }
}

#[test]
fn widths_agree_with_the_reference_with_or_without_the_photon_vertex() {
    let reference = reference(include_str!("../reference/loops.json"));
    for model in [extended(SWITCHED), extended(&format!("{SWITCHED} {PHOTON_VERTEX}"))] {
        for (case, daughters) in
            reference["cases"].as_array().unwrap().iter().flat_map(|case| DAUGHTERS.map(|own| (case, own)))
        {
            let mass = case["mass"].as_f64().unwrap();
            let ours = match case["loop"].as_str().unwrap() {
                "sm_all_fermions" => width(&model, &format!("H -> {daughters}"), &[("m_h", mass)]),
                name => {
                    let settings: Vec<_> = switches(name).iter().map(|own| (*own, 1.0)).chain([("m", mass)]).collect();
                    width(&model, &format!("S -> {daughters}"), &settings)
                }
            };
            let expected = case[daughters].as_f64().unwrap();
            assert!((ours - expected).abs() <= 1e-9 * expected, "{ours:e} for {daughters} at {case}");
        }
    }
}

#[test]
fn the_macro_agrees_and_has_gradients_on_both_sides_of_thresholds() {
    let photons = cascade! { H -> a a };
    let chain = cascade! { H -> Z a, Z -> e+ e- };
    let mut p = sm::Params::default();
    assert_close(photons.width(&p).unwrap().value, 1.006820814e-5, 1e-9);
    let ratio = cascade! { Z -> e+ e- }.width(&p).unwrap().value / p.width_z;
    assert_close(chain.width(&p).unwrap().value, 6.590563526e-6 * ratio, 1e-9);
    for m_h in [95.0, 125.2, 200.0, 400.0] {
        p.m_h = m_h;
        check_gradient(&photons, &p, &["m_h", "m_w", "m_t", "m_b"], &corrected());
        check_gradient(&chain, &p, &["m_h", "m_z", "m_w", "m_t"], &Options::default());
    }
}

/// Γ(S → γγ) for an amplitude in 1/GeV.
fn to_photons(mass: f64, amplitude: f64) -> f64 {
    let p = sm::Params::default();
    let alpha = 2f64.sqrt() * p.g_f * p.m_w.powi(2) * (1.0 - (p.m_w / p.m_z).powi(2)) / PI;
    (alpha * amplitude).powi(2) * mass.powi(3) / (256.0 * PI.powi(3))
}

#[test]
fn heavy_light_and_threshold_masses_keep_their_digits() {
    let model = extended(SWITCHED);
    let scalar = |m_x: f64| width(&model, "S -> a a", &[("m", 100.0), ("doublet", 1.0), ("m_x", m_x)]);
    assert_close(scalar(1e9), to_photons(100.0, 500.0 / (6.0 * 1e18)), 1e-13);
    assert_close(scalar(50.0), to_photons(100.0, 0.1 * (PI * PI / 4.0 - 1.0)), 1e-13);
    for m_x in [0.0, 1e-9] {
        assert_close(scalar(m_x), to_photons(100.0, 0.1), 1e-13);
    }
    // A heavy particle does not see the mass of the Z, so only phase space tells these apart.
    let with_z = |m: f64| width(&model, "S -> Z a", &[("m", m), ("doublet", 1.0), ("m_x", 1e9), ("m_z", 90.0)]);
    let space = |m: f64| ((m - 90.0) * (m + 90.0) / m).powi(3);
    assert_close(with_z(90.0 + 1e-7) / with_z(200.0), space(90.0 + 1e-7) / space(200.0), 1e-12);

    let photons = model.process("H -> a a").unwrap();
    let at_thresholds = point(&model, &[("m_h", 2.0 * 80.3692), ("m_t", 80.3692), ("m_e", 0.0)]);
    assert!(photons.gradient(&at_thresholds, &["m_h", "m_e"]).unwrap().derivatives().iter().all(|own| own.is_finite()));
}

/// The loop functions change their method where the daughters' masses come close, on the scale of the loop's.
#[test]
fn the_width_is_smooth_down_to_the_z() {
    let decay = cascade! { H -> Z a };
    let reduced = |step: i32| {
        let mut p = sm::Params::default();
        p.m_h = p.m_z + 1e-9 + 0.02 * f64::from(step);
        decay.width(&p).unwrap().value / ((p.m_h - p.m_z) * (p.m_h + p.m_z) / p.m_h).powi(3)
    };
    for step in 0..2000 {
        let third_difference = reduced(step + 3) - 3.0 * reduced(step + 2) + 3.0 * reduced(step + 1) - reduced(step);
        assert!(third_difference.abs() < 1e-9 * reduced(step), "at step {step}");
    }
}

#[test]
fn colours_real_fields_and_phases_count() {
    let model = extended(
        "param m = 100; param sextet = 0; param octet = 0; param majorana = 0; param phase = 0; param triplet = 0;
         scalar S S~ { mass: m }
         scalar X X~ { mass: 200, colour: 6 } vertex X~ X S = -i * sextet * delta(1, 2) + h.c.;
         scalar T T~ { mass: 200, colour: 3 } vertex T~ T S = -i * triplet * exp(i * phase) + h.c.;
         scalar O { mass: 200, colour: 8 } vertex O O S = -i * octet + h.c.;
         fermion G { mass: 172.57, colour: 8 } vertex G G S = -i * majorana * m_t / v + h.c.;",
    );
    let gluons = |settings: &[(&str, f64)]| width(&model, "S -> g g", settings);
    let triplet = gluons(&[("triplet", 1.0)]);
    assert_close(gluons(&[("sextet", 1.0)]), 25.0 * triplet, 1e-13);
    assert_close(gluons(&[("octet", 1.0)]), 9.0 * triplet, 1e-13);
    assert_close(gluons(&[("triplet", 3.0), ("phase", PI / 2.0), ("octet", 1.0)]), 18.0 * triplet, 1e-13);
    assert_close(gluons(&[("majorana", 1.0), ("m", 125.2)]), 9.0 * 2.152331306e-4, 1e-9);
}

fn warnings(model: &Model, process: &str, settings: &[(&str, f64)]) -> String {
    model.process(process).unwrap().warnings(&point(model, settings)).join("\n")
}

#[test]
fn a_vertex_of_the_model_stands_in_for_the_loop() {
    let model =
        extended("param k = 1e-4; vertex a a H = i * k * (p(1, mu) * p(2, mu) * metric(1, 2) - p(1, 2) * p(2, 1));");
    assert_close(width(&model, "H -> a a", &[]), 1e-8 * 125.2f64.powi(3) / (64.0 * PI), 1e-13);
    assert_eq!(warnings(&model, "H -> a a", &[]), "");
    assert!(warnings(&model, "H -> a a", &[("k", 0.0)]).contains("lacks its loops"));
}

#[test]
fn a_loop_that_is_left_out_is_named() {
    let model = extended(
        "param mixing = 0.1; param dipole = 0;
         fermion T T~ { mass: 900, charge: 2/3, colour: 3, baryon: 1/3 }
         vertex T~ t H = -i * mixing * PL + h.c.; vertex T~ t Z = i * mixing * gamma(3) * PR + h.c.;
         vertex W+ W- H = i * dipole * p(1, 2) * p(2, 1);",
    );
    assert!(warnings(&model, "H -> Z a", &[]).contains("lacks a loop of t and T"));
    assert_eq!(warnings(&model, "H -> Z a", &[("mixing", 0.0)]) + &warnings(&model, "H -> a a", &[]), "");
    assert!(warnings(&model, "H -> a a", &[("dipole", 1e-3)]).contains("only the renormalisable part"));
}

#[test]
fn loops_are_on_shell_and_never_join_a_tree_level_sum() {
    let model = Model::standard();
    assert!(model.process("H -> Z* a, Z* -> e+ e-").unwrap_err().to_string().contains("on shell"));
    assert!(model.process("Z -> a a").is_err());
    assert_eq!(width(&model, "let j = b b~ g; H -> j j", &[]), width(&model, "H -> b b~", &[]));
    assert!(model.explain("H -> g g", Markup::Text).unwrap().contains("One loop of each of u, d, s, c, b, t,"));
}
