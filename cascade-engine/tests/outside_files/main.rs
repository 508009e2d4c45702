//! Other people's models and cards, which stay out of the repository. `.ci/run` gathers them and runs these tests.
//!
//! `CASCADE_MODELS` names a folder of UFO folders, and `CASCADE_CARDS` a folder of cards.

mod cards;
mod decays;

use std::path::PathBuf;

use cascade_engine::{Model, Params, Process};
use cascade_runtime::{Decay, Options, Parameters};
use serde_json::Value;

fn outside(variable: &str, name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os(variable).unwrap_or_else(|| panic!("set {variable}"))).join(name)
}

fn load(name: &str) -> Model {
    Model::open(outside("CASCADE_MODELS", name)).unwrap()
}

fn process(text: &str, model: &Model) -> Process {
    model.process(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn width(text: &str, model: &Model, point: &Params) -> f64 {
    process(text, model).width(point).unwrap_or_else(|error| panic!("{text}: {error}")).value
}

fn point(model: &Model, changes: &[(&str, f64)]) -> Params {
    let mut point = model.params();
    changes.iter().for_each(|(name, value)| point.set(name, *value).unwrap());
    point
}

/// The value of a Python formula in a model's parameters, by Python itself.
fn python(model: &str, arguments: &[&str]) -> Value {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/outside_files/oracle.py");
    let output = std::process::Command::new("python3")
        .arg(script)
        .arg(outside("CASCADE_MODELS", model))
        .args(arguments)
        .output()
        .unwrap();
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)))
}

#[test]
#[ignore = "needs ufo_mssm"]
fn mssm_reference() {
    let (model, file) =
        (load("ufo_mssm"), serde_json::from_str::<Value>(include_str!("../../../tests/reference/mssm.json")).unwrap());
    for case in file["cases"].as_array().unwrap() {
        let changes: Vec<_> = case["set"]
            .as_object()
            .unwrap()
            .iter()
            .map(|(name, value)| (name.as_str(), value.as_f64().unwrap()))
            .collect();
        let ours = process(case["process"].as_str().unwrap(), &model).width(&point(&model, &changes)).unwrap();
        let (theirs, relative) = (case["width"].as_f64().unwrap(), case["relative_error"].as_f64().unwrap());
        let allowed = if relative > 1e-7 { 4.0 * (relative * theirs).hypot(ours.error) } else { 1e-7 * theirs };
        assert!((ours.value - theirs).abs() <= allowed, "{}: {ours}, not {theirs:e}", case["id"]);
    }
}

#[test]
#[ignore = "needs ufo_sm"]
fn the_two_standard_models_agree() {
    let (ufo, built_in) = (load("ufo_sm"), Model::standard());
    let theirs =
        point(&ufo, &[("MH", 400.0), ("MT", 200.0), ("ymt", 200.0), ("ymb", 4.7), ("MB", 4.7), ("lamWS", 0.0)]);
    let mut ours = built_in.params();
    ours.apply_card_text(&theirs.to_card().unwrap()).unwrap();
    ours.set("m_w", python("ufo_sm", &["MW"]).as_f64().unwrap()).unwrap();
    for text in [
        "H -> Z* Z*, Z* -> ta+ ta-, Z* -> b b~",
        "H -> t~ t*, t* -> b W+*, W+* -> mu+ vm",
        "Z -> W+* W-*, W+* -> e+ ve, W-* -> ta- vt~",
        "t -> b W+ Z",
        "H -> W+ W- Z",
    ] {
        assert!((width(text, &ufo, &theirs) / width(text, &built_in, &ours) - 1.0).abs() < 2e-8, "{text}");
    }
    let options = Options::default().tolerance(2e-3);
    let text = "H -> W+ W- Z Z";
    let [ufo, built_in] = [(&ufo, &theirs), (&built_in, &ours)]
        .map(|(model, point)| process(text, model).width_with(point, &options).unwrap());
    assert!((ufo.value - built_in.value).abs() < ufo.error + built_in.error);
}

#[test]
#[ignore = "needs ufo_sm"]
fn a_restriction_applies_only_on_request() {
    let folder = outside("CASCADE_MODELS", "ufo_sm");
    let restricted = Model::open_restricted(folder, "default").unwrap();
    assert!(width("H -> mu+ mu-", &load("ufo_sm"), &load("ufo_sm").params()) > 0.0);
    assert_eq!(width("H -> mu+ mu-", &restricted, &restricted.params()), 0.0);
}

#[test]
#[ignore = "needs ufo_sm"]
fn the_two_standard_models_agree_on_loops_and_corrections() {
    let sm = Model::standard();
    // The UFO model has no masses for u, d and s, and derives that of the W from α.
    let ours = point(&sm, &[("m_u", 0.0), ("m_d", 0.0), ("m_s", 0.0), ("m_h", 400.0)]);
    let get = |name: &str| ours.get(name).unwrap();
    let alpha = 2f64.sqrt() * get("g_f") * get("m_w").powi(2) * (1.0 - (get("m_w") / get("m_z")).powi(2))
        / std::f64::consts::PI;
    let ufo = load("ufo_sm");
    let mut theirs = point(&ufo, &[("aEWM1", 1.0 / alpha), ("Gf", get("g_f")), ("MZ", get("m_z")), ("MH", get("m_h"))]);
    let fermions = [
        ("m_t", "MT ymt"),
        ("m_b", "MB ymb"),
        ("m_c", "MC ymc"),
        ("m_tau", "MTA ymtau"),
        ("m_mu", "MM ymm"),
        ("m_e", "Me yme"),
    ];
    for (own, names) in fermions {
        names.split(' ').for_each(|name| theirs.set(name, get(own)).unwrap());
    }
    for text in ["H -> a a", "H -> g g", "H -> Z a", "H -> b b~", "H -> t t~", "Z -> c c~"] {
        for options in [false, true].map(|corrected| Options::default().corrected(corrected)) {
            let [a, b] = [(&sm, &ours), (&ufo, &theirs)]
                .map(|(model, point)| process(text, model).width_with(point, &options).unwrap().value);
            assert!((a / b - 1.0).abs() < 1e-10, "{text}: {a:e} and {b:e}");
        }
    }
}
