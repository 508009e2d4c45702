//! `--set` and windows as people type them, and the warnings that results carry.

use crate::{Scratch, failure, json, json_lines, number, remarks, text};

#[test]
fn one_set_takes_several_pairs() {
    let apart = json(&["width", "H -> b b~", "--set=m_h=130", "--set=m_b=3"]);
    assert_eq!(json(&["width", "H -> b b~", "--set", "m_h = 130, m_b=3"]), apart);
}

#[test]
fn mistakes_in_a_setting_say_what_to_type() {
    for (typed, remedy) in [
        ("m_h=125,2", "write m_h=125.2"),
        ("m_h = 125 GeV", "write 125.0"),
        ("m_b=4180MeV", "write 4.18"),
        ("m_h", "such as m_h=125.2"),
    ] {
        let message = failure(&["width", "H -> b b~", "--set", typed]);
        assert!(message.contains(remedy), "{message}");
    }
}

#[test]
fn a_derived_parameter_names_its_inputs() {
    let scratch = Scratch::new();
    let model = scratch.write(
        "model.cascade",
        "param MZ = 91; param cw = 0.88; param y = 1; let MW = MZ * cw; scalar S { mass: MW } fermion f f~;
         vertex f~ f S = -i * y;",
    );
    for [command, option] in [["width", "--set=MW=80"], ["width", "--gradient=MW"], ["scan", "--vary=MW=80,81"]] {
        let message = failure(&[command, "S -> f f~", "--model", &model, option]);
        assert!(message.contains("Use `MZ` or `cw`"), "{message}");
    }
}

#[test]
fn a_parameter_without_effect_gets_a_warning() {
    let fixed = "H -> b b~ where m_b = 3";
    for [command, option] in [["scan", "--vary=m_b=1,5"], ["width", "--set=m_b=1"], ["width", "--gradient=m_b"]] {
        assert!(remarks(&[command, fixed, option]).contains("`m_b` has no effect"));
        assert!(json_lines(&[command, fixed, option])[0]["warnings"].to_string().contains("`m_b` has no effect"));
        assert_eq!(remarks(&[command, "H -> b b~", option]), "");
    }
}

#[test]
fn every_json_result_has_the_warnings_of_the_card() {
    let scratch = Scratch::new();
    let card = format!("--card={}", scratch.write("card.slha", "BLOCK MASS\n 25 130\n"));
    let process = "H -> Z Z*, Z* -> e+ e-";
    for result in [
        json(&["width", process, &card]),
        json(&["spectrum", process, "--masses=20", &card])[0].clone(),
        json(&["scan", process, "--vary=m_z=90", &card]),
        json(&["scan", "--table=Z", "--two-body", "--vary=m_z=90", &card]),
        json(&["particles", &card]),
    ] {
        assert!(result["warnings"][0].as_str().unwrap().contains("card.slha"), "{result}");
    }
    assert_eq!(json(&["width", process])["warnings"], serde_json::json!([]));
}

#[test]
fn windows_split_a_width() {
    let within = |windows: &[&str]| {
        number(&json(&[&["width", "H -> Z* Z*, Z* -> e+ e-", "--tolerance=1e-5"], windows].concat())["width"])
    };
    let parts = within(&["--window=Z*=0:80"]) + within(&["--window-any=Z*=80:inf"]);
    assert!((parts / within(&[]) - 1.0).abs() < 2e-5);
    let spectrum = json(&["spectrum", "H -> Z Z*, Z* -> e+ e-", "--masses=10,20", "--window=Z* -> e+ e-=12:"]);
    assert!(number(&spectrum[0]["density"]) == 0.0 && number(&spectrum[1]["density"]) > 0.0);
    assert!(failure(&["width", "H -> b b~", "--window=Z*=30:12"]).contains("lower mass first"));
}

#[test]
fn a_spectrum_needs_a_starred_line() {
    assert!(failure(&["spectrum", "t -> b e+ ve"]).contains("W+* -> e+ ve"));
}

#[test]
fn the_printed_model_is_the_built_in_one() {
    let scratch = Scratch::new();
    let copy = scratch.write("copy.cascade", text(&["model"]));
    assert_eq!(text(&["width", "t -> b W+", "--model", &copy]), text(&["width", "t -> b W+"]));
    assert!(text(&["particles", "--help"]).contains("cascade model"));
}
