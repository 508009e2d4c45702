//! Decays in real models, against their own `decays.py` or a formula from the literature.

use std::collections::HashMap;

use cascade_engine::TableOptions;
use cascade_runtime::{Decay, Error, Parameters};

use crate::{load, point, python, width};

fn settings(changes: &[(&str, f64)]) -> Vec<String> {
    changes.iter().map(|(name, value)| format!("{name}={value:e}")).collect()
}

/// Every open channel of the parents that `chosen` accepts.
fn against_decays_py(name: &str, changes: &[(&str, f64)], chosen: fn(&[String]) -> bool) {
    let (model, settings) = (load(name), settings(changes));
    let channels: Vec<(Vec<String>, f64)> =
        serde_json::from_value(python(name, &settings.iter().map(String::as_str).collect::<Vec<_>>())).unwrap();
    let (point, mut totals) = (point(&model, changes), HashMap::new());
    channels.iter().for_each(|(names, width)| *totals.entry(&names[0]).or_insert(0.0) += width);
    let (mut open, mut wrong) = (0, Vec::new());
    for (names, theirs) in channels
        .iter()
        .filter(|(names, _)| chosen(names) && names.iter().all(|name| model.particle(name, &point).is_ok()))
    {
        let text = format!("{:?} -> {:?} {:?}", names[0], names[1], names[2]);
        let ours = width(&text, &model, &point);
        if (ours - theirs).abs() > (1e-9 * theirs).max(1e-15 * totals[&names[0]]) {
            wrong.push(format!("{text}: {ours:e}, not {theirs:e}"));
        }
        open += usize::from(ours > 0.0);
    }
    assert!(open > 0 && wrong.is_empty(), "{name}: {open} open channels; {wrong:#?}");
}

fn against_formula(name: &str, changes: &[(&str, f64)], process: &str, formula: &str, tolerance: f64) {
    let (model, settings) = (load(name), settings(changes));
    let expected =
        python(name, &settings.iter().map(String::as_str).chain([formula]).collect::<Vec<_>>()).as_f64().unwrap();
    let ours = width(process, &model, &point(&model, changes));
    assert!(
        expected > 0.0 && (ours / expected - 1.0).abs() < tolerance,
        "{name}: {process}: {ours:e}, not {expected:e}"
    );
}

#[test]
#[ignore = "needs ufo_sm and ufo_mssm"]
fn every_two_body_channel() {
    against_decays_py("ufo_sm", &[], |_| true);
    against_decays_py("ufo_sm", &[("MH", 400.0)], |_| true);
    against_decays_py("ufo_mssm", &[], |_| true);
}

#[test]
#[ignore = "needs the models from GitHub"]
fn gallery_against_their_own_formulas() {
    for name in ["HNL_Dirac", "SM_HeavyN_CKM_AllMasses_LO", "DMsimp_s_spin1", "vleptoquark_tta_UFO"] {
        against_decays_py(name, &[], |_| true);
    }
    // At the default mixings of 1e-9 the file's own formulas lose their digits.
    against_decays_py("HAHM_variableMW_v5_UFO", &[("epsilon", 0.1), ("kap", 0.1)], |_| true);
    against_decays_py("ALP_linear_UFO_WIDTH", &[("Ma", 500.0)], |_| true);
    let operators = [("cHW", 1.0), ("cHBtil", 0.7), ("cHG", 0.3), ("cuWRe", 0.5), ("cuWIm", 0.4), ("cHq3", 0.2)];
    // The file's formula for t → W+ d, the one with a large CKM phase, is negative there.
    against_decays_py("SMEFTsim_U35_MwScheme_UFO", &operators, |names| {
        ["H", "t", "Z"].contains(&names[0].as_str()) && names != ["t", "W+", "d"]
    });
}

#[test]
#[ignore = "needs the models from GitHub"]
fn gallery_against_textbook_formulas() {
    // Scalar to two fermions: N y² M / 8π for each unit of colour N, with half of that for identical ones.
    against_formula("sextet_diquarks", &[], "six -> u u", "uusix**2 * MSIX / (16 * cmath.pi)", 1e-12);
    against_formula("triplet_diquarks", &[("MT", 0.0)], "trip -> u~ t~", "qqtrip**2 * MSIX / (8 * cmath.pi)", 1e-12);
    let stop = "abs(I10a113 - I11a113)**2 * Msd3 / (32 * cmath.pi)";
    against_formula("RPVMSSM_UFO", &[], "sd3 -> u~ d~", stop, 1e-12);
    // Scalar to two vectors, with the vertex i c g^μν.
    let vectors = |c: &str, m: &str| {
        format!(
            "({c})**2 * {m}**3 / (64 * cmath.pi * MW**4) * (1 - 4 * MW**2 / {m}**2)**0.5 * (1 - 4 * MW**2 / {m}**2 + 12 * MW**4 / {m}**4)"
        )
    };
    against_formula(
        "nmssm",
        &[],
        "h03 -> W+ W-",
        &vectors("ee**2 * (US3x1 * vd + US3x2 * vu) / (2 * sw**2)", "MH03"),
        1e-12,
    );
    let off = ["CphiWL2", "CPWL2", "CWL2", "CphidL2"].map(|name| (name, 0.0));
    against_formula(
        "EWdim6",
        &[&off[..], &[("MH", 400.0)]].concat(),
        "H -> W+ W-",
        &vectors("ee**2 * vev / (2 * sw**2)", "MH"),
        1e-12,
    );
    let top = "ee**2 / (64 * cmath.pi * sw**2) * abs(CKM33)**2 * MT**3 / MW**2 * (1 - MW**2 / MT**2)**2 * (1 + 2 * MW**2 / MT**2)";
    against_formula("RS", &[("MB", 0.0)], "t -> b W+", top, 1e-12);
    against_formula("2HDM", &[("MB", 0.0)], "t -> b w+", &top.replace("abs(CKM33)**2", "1"), 1e-12);
    let pion = "(Gf * F1 * cmath.cos(cabi))**2 * MTA**3 / (16 * cmath.pi) * (1 - Mpic**2 / MTA**2)**2";
    against_formula("taudecay_UFO", &[], "ta- -> vt pi-", pion, 1e-12);
    against_formula("heft", &[], "H -> G G", "GH**2 * MH**3 / (8 * cmath.pi)", 1e-12);
}

#[test]
#[ignore = "needs the models from GitHub"]
fn gallery_refuses_fortran_by_name() {
    let refusal = load("taudecay_UFO").process("ta- -> vt pi- pi0").unwrap_err().to_string();
    assert!(refusal.contains("FFCT2") && refusal.contains("Fortran"));
}

/// The formulas are those of Han, Lykken and Zhang (hep-ph/9811350), for the coupling −h_μν T^μν / Λ.
#[test]
#[ignore = "needs the models from GitHub"]
fn gallery_graviton_table() {
    let model = load("RS");
    let mut params = model.params();
    // The model's Z mass is an input beside the mixing angle, and agrees with it to only seven digits.
    params.set("MZ", params.get("MW").unwrap() / (1.0 - params.get("sw2").unwrap()).sqrt()).unwrap();
    let table = model.table("y", &params, &TableOptions::default().tolerance(1e-4)).unwrap();
    assert!(table.complete, "{:?}", table.warnings);
    let mass = |name: &str| model.particle(name, &params).unwrap().mass;
    let unit = mass("y").powi(3) / (std::f64::consts::PI * params.get("LRS").unwrap().powi(2));
    let ratio = |name: &str| (mass(name) / mass("y")).powi(2);
    let speed = |name: &str| (1.0 - 4.0 * ratio(name)).sqrt();
    let fermions = |name: &str| speed(name).powi(3) * (1.0 + 8.0 / 3.0 * ratio(name)) / 160.0;
    let vectors =
        |name: &str| speed(name) * (13.0 / 12.0 + 14.0 / 3.0 * ratio(name) + 4.0 * ratio(name).powi(2)) / 40.0;
    for (channel, expected) in [
        ("A A", 1.0 / 80.0),
        ("G G", 8.0 / 80.0),
        ("e- e+", fermions("e-")),
        ("b b~", 3.0 * fermions("b")),
        ("t t~", 3.0 * fermions("t")),
        ("W+ W-", vectors("W+")),
        ("Z Z", 0.5 * vectors("Z")),
        ("H H", speed("H").powi(5) / 960.0),
    ] {
        let ours = table.channel(channel).unwrap().width.value;
        assert!((ours / (unit * expected) - 1.0).abs() < 1e-12, "{channel}: {ours:e}, not {:e}", unit * expected);
    }
}

/// Its line `W1` is the first-order change of the W's width, which `dWW` holds.
#[test]
#[ignore = "needs the models from GitHub"]
fn gallery_custom_propagators_shift_a_width() {
    let name = "SMEFTsim_U35_MwScheme_UFO";
    let model = load(name);
    let operator = ("cHq3", 1e-3);
    let top = |changes: &[(&str, f64)]| width("t -> b e+ ve", &model, &point(&model, changes));
    let shift = python(name, &["cHq3=1e-3", "linearPropCorrections=1e0", "dWW"]).as_f64().unwrap();
    let shifted = ("WW", model.params().get("WW").unwrap() + shift);
    let [plain, linear, exact] =
        [top(&[operator]), top(&[operator, ("linearPropCorrections", 1.0)]), top(&[operator, shifted])];
    assert!(((linear - plain) / (exact - plain) - 1.0).abs() < 1e-2, "{plain:e}, {linear:e}, {exact:e}");
    let switched_on = point(&model, &[operator, ("linearPropCorrections", 1.0)]);
    let table = model.table("t", &switched_on, &TableOptions::default()).unwrap();
    assert!(table.complete && table.warnings.iter().any(|warning| warning.contains("multiple pole")));
}

/// The model has both the heavy mediators and the contact operators that they leave, so each is the other's oracle.
#[test]
#[ignore = "needs the models from GitHub"]
fn gallery_four_fermion_operators_equal_their_mediators() {
    let model = load("fourfermion_UFO");
    let point = point(&model, &[("MA", 100.0), ("MB", 5.0)]);
    for step in ["FA -> FB FC FD~", "FA -> FB FB FB~"] {
        // The operators come with the opposite sign, so all that is left is of relative order (m / M)⁴.
        // That is too little to have many digits, so the bound takes the best value with its error.
        let rest = match crate::process(step, &model).width(&point) {
            Ok(rest) | Err(Error::NotConverged { best: rest, .. }) => rest.value + rest.error,
            Err(error) => panic!("{error}"),
        };
        assert!(rest < 1e-9 * width(&format!("{step} without V phi"), &model, &point), "{step}");
    }
}
