//! Running couplings, and the factors on widths.

use std::f64::consts::PI;

use cascade::Correction;
use cascade::prelude::*;
use cascade_engine::Model;

use crate::support::assert_close;
use crate::{check_gradient, corrected, extended, factor, point, reference};

/// Decays whose only correction is one running quantity, at the mass m.
const PROBES: &str = "
    param m = 1000;
    scalar O { mass: m, colour: 8 } vertex u~ u O = -i * g_s * T(3, 1, 2);
    scalar S;
    fermion B B~ { mass: m, charge: -1/3, colour: 3, baryon: 1/3 } vertex b~ B S = -i * PL + h.c.;
    fermion C C~ { mass: m, charge: 2/3, colour: 3, baryon: 1/3 } vertex c~ C S = -i * PL + h.c.;";

#[test]
fn couplings_and_masses_run_as_in_rundec() {
    let model = extended(PROBES);
    for case in reference(include_str!("../reference/running.json"))["cases"].as_array().unwrap() {
        let scale = case["scale"].as_f64().unwrap();
        let settings = [("m", scale), ("m_t", if case["flavours"] == 6 { 172.57 } else { 1e9 })];
        assert_close(0.118 * factor(&model, "O -> u u~", &settings), case["alpha_s"].as_f64().unwrap(), 2e-6);
        for (name, mass, process) in [("m_b", 4.183, "B -> b S"), ("m_c", 1.273, "C -> c S")] {
            if let Some(expected) = case[name].as_f64().filter(|_| scale > mass) {
                assert_close(mass * factor(&model, process, &settings).sqrt(), expected, 2e-5);
            }
        }
    }
}

#[test]
fn a_fixed_coupling_runs_too() {
    let model = extended(PROBES);
    assert_close(
        factor(&model, "O -> u u~ where alpha_s = 0.1", &[]),
        factor(&model, "O -> u u~", &[("alpha_s", 0.1)]),
        1e-14,
    );
}

#[test]
fn without_the_strong_coupling_only_photons_change() {
    let model = Model::standard();
    for process in ["H -> b b~", "Z -> b b~", "t -> b W+", "H -> t b~ W-"] {
        assert_close(factor(&model, process, &[("alpha_s", 0.0), ("m_h", 300.0)]), 1.0, 1e-8);
    }
    let photon = factor(&model, "H -> Z a", &[]);
    let p = sm::Params::default();
    let alpha = 2f64.sqrt() * p.g_f * p.m_w.powi(2) * (1.0 - (p.m_w / p.m_z).powi(2)) / PI;
    assert_close(photon, 1.0 / (137.036 * alpha), 1e-8);
    assert_close(factor(&model, "H -> a a", &[]), photon * photon, 1e-14);
}

/// The coefficients of α_s / π, for light quarks and in Coulomb's limit, from the textbooks.
#[test]
fn first_orders_have_their_limits() {
    const WEAK: f64 = 1e-7;
    let model = extended(
        "param m = 1000; param even = 0; param odd = 0;
         scalar S { mass: m } vertex t~ t S = -i * (even + i * odd * (PR - PL));
         vector V { mass: m } vertex t~ t V = i * gamma(3) * (even + odd * (PR - PL));",
    );
    let first_order = |process: &str, settings: &[(&str, f64)]| {
        (factor(&model, process, &[settings, &[("alpha_s", WEAK)]].concat()) - 1.0) * PI / WEAK
    };
    assert_close(first_order("W+ -> u d~", &[]), 1.0, 1e-5);
    assert_close(first_order("t -> b W+", &[("m_t", 1e6)]), -2.0 / 3.0 * (2.0 * PI * PI / 3.0 - 2.5), 1e-5);
    let speed: f64 = 0.15;
    let slow = ("m", 2.0 * 172.57 / (1.0 - speed * speed).sqrt());
    let coulomb = PI * PI * (1.0 + speed * speed) / (2.0 * speed);
    for (coupling, constant) in [("even", 4.0), ("odd", 2.0)] {
        // The next terms are of order β² ln β.
        assert_close(first_order("V -> t t~", &[slow, (coupling, 1.0)]), 4.0 / 3.0 * (coulomb - constant), 0.02);
        let fast = [("m", 1e6), (coupling, 1.0)];
        assert_close(first_order("V -> t t~", &fast), 1.0, 1e-4);
        assert_close(first_order("S -> t t~", &fast), 3.0 - 4.0 * (1e6 / 172.57f64).ln(), 1e-4);
    }
}

#[test]
fn off_shell_lines_and_steps_get_the_factors_of_their_pairs() {
    let model = Model::standard();
    let hadronic = factor(&model, "W+ -> c s~", &[]);
    let expected = factor(&model, "t -> b W+", &[]) * hadronic;
    for process in ["t -> b W+, W+ -> c s~", "t -> b W+*, W+* -> c s~", "t -> b c s~"] {
        assert_close(factor(&model, process, &[]), expected, 1e-7);
    }
    // These two diagrams interfere.
    assert_close(factor(&model, "H -> u d~ W- without u d", &[("m_h", 150.0)]), hadronic, 1e-7);
    assert_eq!(factor(&model, "H -> Z* Z*, Z* -> l l", &[]), 1.0);
}

#[test]
fn the_macro_agrees_with_the_engine_and_has_gradients() {
    let quarks = cascade! { H -> b b~ };
    let step = cascade! { H -> t b~ W- };
    let mut p = sm::Params::default();
    let ratio = quarks.width_with(&p, &corrected()).unwrap().value / quarks.width(&p).unwrap().value;
    assert_close(ratio, factor(&Model::standard(), "H -> b b~", &[]), 1e-13);
    assert_eq!(quarks.corrections(), [Correction::RunningYukawa, Correction::QuarkPair]);
    assert_eq!(quarks.warm(&corrected()).width(&p), quarks.width_with(&p, &corrected()));
    for m_h in [300.0, 400.0] {
        p.m_h = m_h;
        check_gradient(&quarks, &p, &["m_h", "m_b", "alpha_s", "m_t", "m_z"], &corrected());
        check_gradient(&step, &p, &["m_h", "m_t", "alpha_s", "m_w"], &corrected().tolerance(1e-12));
    }
}

#[test]
fn failing_series_and_assumed_couplings_get_warnings() {
    let warnings = |model: &Model, process: &str, settings: &[(&str, f64)]| {
        let decay = model.process(process).unwrap();
        assert!(decay.warnings(&point(model, settings)).is_empty());
        decay.warnings_with(&point(model, settings), &corrected()).join("\n")
    };
    let sm = Model::standard();
    assert_eq!(warnings(&sm, "H -> s s~", &[("m_h", 5.0)]), "");
    assert!(warnings(&sm, "H -> s s~", &[("m_h", 0.5)]).contains("series fail"));
    assert!(warnings(&sm, "H -> b b~", &[("alpha_s", -0.1)]).contains("α_s is -0.1"));
    assert!(warnings(&sm, "tau- -> vt u~ d", &[]).contains("series fail"));
    let toy = Model::parse("scalar S { mass: 90 } fermion q q~ { colour: 3 } vertex q~ q S = -i;").unwrap();
    assert!(warnings(&toy, "S -> q q~", &[]).contains("no strong coupling"));
}
