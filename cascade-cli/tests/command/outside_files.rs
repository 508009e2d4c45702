//! Other people's models and programs. `CASCADE_MODELS` names a folder of UFO folders.

use std::path::PathBuf;
use std::process::Command;

use crate::{follow_tutorial, json, number, text};

fn model(name: &str) -> String {
    PathBuf::from(std::env::var_os("CASCADE_MODELS").expect("set CASCADE_MODELS")).join(name).display().to_string()
}

#[test]
#[ignore = "needs ufo_mssm"]
fn mssm_reference_widths() {
    crate::width::check_reference("mssm.json", &["--model", &model("ufo_mssm")]);
}

#[test]
#[ignore = "needs ufo_mssm"]
fn four_bodies_lead_for_a_light_stop() {
    let table = &json(&["table", "su3", "--model", &model("ufo_mssm"), "--set", "Msu3=150"])[0];
    let channels = table["channels"].as_array().unwrap();
    let has = |channel: &serde_json::Value, name: &str| {
        channel["daughters"].as_array().unwrap().iter().any(|daughter| daughter == name)
    };
    let electronic = channels.iter().find(|channel| has(channel, "e+") && has(channel, "n1")).unwrap();
    assert!((number(&electronic["width"]) / 1.11974e-10 - 1.0).abs() < 0.01, "{table}");
}

#[test]
#[ignore = "needs ufo_mssm and pyslha"]
fn pyslha_reads_a_written_card() {
    let (folder, mssm) = (tempfile::tempdir().unwrap(), model("ufo_mssm"));
    let card = folder.path().join("card.slha");
    std::fs::write(&card, text(&["table", "n2", "--model", &mssm, "--slha"])).unwrap();
    let script = "import pyslha, sys; n = pyslha.read(sys.argv[1]).decays[1000023]; print(n.totalwidth * sum(d.br for d in n.decays))";
    let output = Command::new("python3").args(["-c", script]).arg(&card).output().unwrap();
    let theirs: f64 = String::from_utf8_lossy(&output.stdout).trim().parse().unwrap_or_else(|_| panic!("{output:?}"));
    assert!((theirs / number(&json(&["table", "n2", "--model", &mssm])[0]["width"]) - 1.0).abs() < 1e-12);
}

#[test]
#[ignore = "needs the models from GitHub"]
fn gallery_heavy_neutrino() {
    let folder = model("HNL_Dirac");
    let table = &json(&["table", "N1", "--model", &folder, "--card", &format!("{folder}/run_card.slha")])[0];
    let channels = table["channels"].as_array().unwrap();
    let channel = |names: [&str; 3]| {
        number(&channels.iter().find(|own| own["daughters"] == serde_json::json!(names)).unwrap()["width"])
    };
    // The card's ratio for three electron neutrinos repeats that of ve mu+ mu- digit for digit. The Feynman rules make it
    // twice that of ve vm vm~, so it is checked on its own, and the rest against MadGraph's total.
    let identical = channel(["ve", "ve", "ve~"]);
    assert!((identical / channel(["ve", "vm", "vm~"]) - 2.0).abs() < 0.01);
    assert!(
        ((number(&table["width"]) - identical) / (1.108323e-10 * (1.0 - 1.009814e-2)) - 1.0).abs() < 0.02,
        "{table}"
    );
    follow_tutorial(folder.as_ref(), "N1", "mN1");
}
