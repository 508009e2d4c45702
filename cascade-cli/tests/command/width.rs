//! `width`, `spectrum`, `explain` and `particles`.

use serde_json::Value;

use crate::{column, failure, in_repository, json, number, remarks, text};

pub fn check_reference(file: &str, model: &[&str]) {
    let file: Value =
        serde_json::from_str(&std::fs::read_to_string(in_repository("tests/reference").join(file)).unwrap()).unwrap();
    for case in file["cases"].as_array().unwrap() {
        let settings = [&file["point"], &case["set"]].into_iter().filter_map(Value::as_object).flatten();
        let settings: Vec<String> = settings.map(|(name, value)| format!("--set={name}={value}")).collect();
        let (expected, relative) = (number(&case["width"]), number(&case["relative_error"]));
        // The library's tests take four bodies to the default tolerance; once is enough.
        let tolerance = if relative > 1e-7 { "1e-3" } else { "1e-8" };
        let start = ["width", case["process"].as_str().unwrap(), "--tolerance", tolerance];
        let ours = json(&[&start, model, &settings.iter().map(String::as_str).collect::<Vec<_>>()].concat());
        let allowed =
            if relative > 1e-7 { 4.0 * (relative * expected).hypot(number(&ours["error"])) } else { 1e-7 * expected };
        assert!((number(&ours["width"]) - expected).abs() <= allowed, "{}: {ours}", case["id"]);
    }
}

#[test]
fn reference_widths() {
    check_reference("chains.json", &[]);
    check_reference("all-diagrams.json", &[]);
}

#[test]
fn gradients() {
    let result = json(&["width", "t -> b W+*, W+* -> e+ ve", "--gradient", "g_f,m_h"]);
    assert!((number(&result["gradient"]["g_f"]) * 1.1663788e-5 / number(&result["width"]) - 2.0).abs() < 1e-9);
    assert_eq!(number(&result["gradient"]["m_h"]), 0.0);
}

#[test]
fn the_warnings_of_a_process_reach_every_result() {
    let chain = "t -> b W+, W+ -> e+ ve";
    assert!(remarks(&["width", chain, "--set=width_w=0.1"]).contains("`width_w`"));
    assert!(json(&["width", chain, "--set=width_w=0.1"])["warnings"].to_string().contains("`width_w`"));
    let warnings = column(&text(&["scan", chain, "--vary=width_w=2,0.1"]), "warnings");
    assert!(warnings[0].is_empty() && warnings[1].contains("`width_w`"), "{warnings:?}");
}

#[test]
fn errors_underline_the_offender() {
    let message = failure(&["width", "Z -> mu+ muu-"]);
    assert!(
        message.contains("did you mean `mu-`") && message.contains("         ^^^^") && !message.contains('\u{1b}'),
        "{message}"
    );
    assert!(failure(&["width", "H -> b b~", "--set", "mh=1"]).contains("`m_h`"));
}

#[test]
fn a_spectrum_adds_up_to_the_width() {
    let process = "H -> Z Z*, Z* -> e+ e-";
    let sum: f64 = json(&["spectrum", process, "--masses", "0.05:39.95:400"])
        .as_array()
        .unwrap()
        .iter()
        .map(|row| 0.1 * number(&row["density"]))
        .sum();
    assert!((sum / number(&json(&["width", process])["width"]) - 1.0).abs() < 1e-3);
}

#[test]
fn listings() {
    assert!(text(&["particles"]).contains("MASS 25") && text(&["completions", "bash"]).contains("--gradient"));
}
