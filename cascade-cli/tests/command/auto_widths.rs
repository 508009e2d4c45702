//! Widths that are `auto`, in `width`, `spectrum` and `scan`.

use crate::{failure, json, json_lines, number, remarks};

const CHAIN: &str = "t -> b W+, W+ -> e+ ve";
const AUTO: &str = "--set=width_w=auto";

fn width_at(setting: &str) -> f64 {
    number(&json(&["width", CHAIN, AUTO, "--set", setting])["width"])
}

#[test]
fn an_auto_width_is_computed_first() {
    assert!((number(&json(&["width", CHAIN, AUTO])["width"]) - 0.16416).abs() < 5e-6);
}

#[test]
fn a_spectrum_uses_the_total_of_the_table() {
    let total = format!("--set=width_w={}", json(&["table", "W+", AUTO])[0]["width"]);
    let density =
        |setting: &str| json(&["spectrum", "t -> b W+*, W+* -> e+ ve", "--masses=80", setting])[0]["density"].clone();
    assert_eq!(density(AUTO), density(&total));
}

#[test]
fn a_scan_computes_it_again_at_each_point() {
    let lines = json_lines(&["scan", CHAIN, AUTO, "--vary=m_w=70,85"]);
    assert_eq!(number(&lines[0]["width"]), width_at("m_w=70"));
    assert_eq!(number(&lines[1]["width"]), width_at("m_w=85"));
}

#[test]
fn a_scanned_width_is_not_auto() {
    let lines = json_lines(&["scan", CHAIN, AUTO, "--vary=width_w=3"]);
    assert_eq!(lines[0]["width"], json(&["width", CHAIN, "--set=width_w=3"])["width"]);
    assert!(lines[0]["warnings"].to_string().contains("its --set has no effect"));
}

#[test]
fn a_gradient_includes_the_dependence_of_the_width() {
    let gradient = &json(&["width", CHAIN, AUTO, "--gradient=m_w,m_tau"])["gradient"];
    let by_m_w = (width_at("m_w=80.3792") - width_at("m_w=80.3592")) / 0.02;
    assert!((number(&gradient["m_w"]) / by_m_w - 1.0).abs() < 1e-5, "{gradient} {by_m_w}");
    // The tau is not in the process, and acts through the total alone.
    let by_m_tau = (width_at("m_tau=1.78693") - width_at("m_tau=1.76693")) / 0.02;
    assert!((number(&gradient["m_tau"]) / by_m_tau - 1.0).abs() < 1e-4, "{gradient} {by_m_tau}");
    assert_eq!(remarks(&["width", CHAIN, AUTO, "--set=m_tau=2"]), "");
}

#[test]
fn only_a_width_can_be_auto() {
    assert!(failure(&["width", CHAIN, "--set=m_t=auto"]).contains("`m_t` is no particle's width"));
}
