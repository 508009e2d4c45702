//! `explain`: its formulas are the widths.

use crate::printed_formulas::Formulas;
use crate::{in_repository, json, number, text};

const FOUR_LEPTONS: &str = "H -> Z* Z*, Z* -> e+ e-, Z* -> mu+ mu-";

/// The error of the plain integrals in `Formulas`, which is far below that of any wrong term.
const TOLERANCE: f64 = 1e-5;

#[track_caller]
fn check(process: &str, options: &[&str]) {
    let listing = json(&[&["particles"], options].concat());
    let inputs = listing["parameters"].as_array().unwrap().iter();
    let inputs = inputs.map(|input| (input["name"].as_str().unwrap().to_owned(), number(&input["value"]))).collect();
    let explanation = text(&[&["explain", process], options].concat());
    let printed = Formulas::new(&explanation, inputs).width();
    let width = number(&json(&[&["width", process], options].concat())["width"]);
    assert!((printed / width - 1.0).abs() < TOLERANCE, "{printed:e}, not {width:e}, from\n{explanation}");
}

#[test]
fn formulas_of_the_standard_model_give_the_widths() {
    let broad = ["--set=width_z=60", "--set=width_w=70", "--set=width_t=90", "--set=m_mu=9", "--set=m_e=5"];
    for process in [
        FOUR_LEPTONS,
        "H -> Z* Z*, Z* -> b b~",
        "Z -> l l",
        "t -> b W+, W+ -> u d~",
        "t -> b W+*, W+* -> tau+ vt",
        "H -> t~ t*, t* -> b W+ where m_h = 400, m_b = 0",
    ] {
        check(process, &broad);
    }
}

#[test]
fn formulas_hold_for_any_spins_couplings_and_signs_of_masses() {
    let model = in_repository("tests/models/all_spins.cascade").display().to_string();
    for process in [
        "S -> V V",
        "S -> F n~",
        "F -> l Y",
        "V -> l n~",
        "S -> Y X*, X* -> l n~",
        "S -> Y V*, V* -> l n~",
        "S -> V V*, V* -> l n~",
        "S -> n~ F*, F* -> l Y",
        "S -> n F~*, F~* -> n~ V",
        "S -> l~ F*, F* -> l Y",
        "F -> n V*, V* -> l n~",
        "S -> n~ F*, F* -> n V*, V* -> l n~",
    ] {
        check(process, &["--model", &model]);
        check(process, &["--model", &model, "--set=m_f=-70", "--set=m_n=25"]);
    }
}

#[test]
fn formulas_of_a_ufo_model_give_the_widths() {
    let model = in_repository("tests/models/cards/closed_pair").display().to_string();
    check("s -> a a*, a* -> e+ e-", &["--model", &model]);
    check("d -> f f~", &["--model", &model]);
}

#[test]
#[ignore = "needs ufo_mssm"]
fn formulas_hold_for_majorana_fermions_and_colour() {
    let model = format!("{}/ufo_mssm", std::env::var("CASCADE_MODELS").expect("set CASCADE_MODELS"));
    for process in ["n3 -> n1 Z", "go -> t~ su3", "su6 -> t n3*, n3* -> n1 Z"] {
        check(process, &["--model", &model, "--set=Wneu3=200"]);
    }
}

#[test]
fn four_leptons_fit_on_one_screen_as_in_the_manual() {
    let page = text(&["explain", FOUR_LEPTONS]);
    assert!(page.lines().count() <= 40 && page.lines().all(|line| line.chars().count() <= 100), "{page}");
    assert!(std::fs::read_to_string(in_repository("docs/explain.md")).unwrap().contains(&page), "{page}");
}

#[test]
fn the_program_is_listed_on_request() {
    let formulas = text(&["explain", "H -> t b~ W-"]);
    assert!(formulas.contains("3 diagrams") && formulas.contains("√λ") && !formulas.contains("kallen"), "{formulas}");
    let both = text(&["explain", "H -> t b~ W-", "--program"]);
    assert!(both.starts_with(&formulas) && both.contains("kallen = "), "{both}");
}

#[test]
fn names_stay_text_in_latex() {
    let model = tempfile::NamedTempFile::new().unwrap();
    let statements = r#"param m_1 = 9; param g_x = 1; scalar "S%$" { mass: m_1 } scalar "x^&" { mass: 1 }
                        vertex "S%$" "x^&" "x^&" = i * g_x;"#;
    std::fs::write(&model, statements).unwrap();
    let process = r#""S%$" -> "x^&" "x^&" /* \input{x} */"#;
    let latex = text(&["explain", process, "--latex", "--model", model.path().to_str().unwrap()]);
    assert!(
        latex.starts_with("\\documentclass") && latex.is_ascii() && latex.contains("\\frac{\\sqrt{\\lambda}"),
        "{latex}"
    );
    assert!(["%", "&", "x^", "m_1", "g_x", "\\input"].iter().all(|raw| !latex.contains(raw)), "{latex}");
    assert_eq!(latex.matches('{').count(), latex.matches('}').count());
}
