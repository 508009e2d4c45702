//! Tables that are easy to get wrong, for the small models in `tests/models/tables`.
//!
//! The expected widths come from the two-body formulas, or from `width` with all diagrams.

use serde_json::Value;

use crate::table::channel;
use crate::{Scratch, in_repository, json, number, run, text};

fn model(name: &str) -> String {
    format!("--model={}", in_repository("tests/models/tables").join(name).display())
}

fn table(arguments: &[&str]) -> Value {
    json(&[&["table"], arguments].concat())[0].clone()
}

fn warnings(arguments: &[&str]) -> String {
    String::from_utf8(run(&[&["table"], arguments].concat()).stderr).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() < tolerance, "{found:e}, not {expected:e}");
}

#[test]
fn a_heavy_vector_has_equal_widths_to_tops_and_light_quarks() {
    let table = table(&["V", &model("zprime_top.cascade")]);
    assert_near(channel(&table, &["t", "t~"]).unwrap(), 24.868, 2e-5);
    assert_near(channel(&table, &["u", "u~"]).unwrap(), 24.868, 2e-5);
}

#[test]
fn a_heavy_higgs_boson_has_its_vectors_on_shell() {
    assert_near(channel(&table(&["H", "--set=m_h=3000"]), &["Z", "Z"]).unwrap(), 4405.7, 2e-5);
}

#[test]
fn a_diagram_is_not_taken_without_the_one_that_cancels_it() {
    let model = model("gauge_leftover.cascade");
    let table = table(&["U", &model]);
    let channels = table["channels"].as_array().unwrap().iter();
    let beyond_pairs = channels.filter(|channel| channel["daughters"].as_array().unwrap().len() > 2);
    let width: f64 = beyond_pairs.map(|channel| number(&channel["width"])).sum();
    assert!(width > 0.0 && width < 0.048565, "{table}");
}

#[test]
fn interference_is_kept_on_both_sides_of_a_threshold() {
    let model = model("threshold_jump.cascade");
    assert_near(number(&table(&["A", &model])["width"]), 2.094e-4, 3e-4);
    for mass in ["--set=m_a=299.999", "--set=m_a=300.001"] {
        for contact in ["--set=contact=0.1", "--set=contact=-0.1"] {
            let all_diagrams = json(&["width", "A -> B C D", &model, mass, contact]);
            assert_near(number(&table(&["A", &model, mass, contact])["width"]), number(&all_diagrams["width"]), 1e-5);
        }
    }
}

#[test]
fn a_width_that_is_a_number_changes_no_open_pair() {
    assert_near(channel(&table(&["S", &model("literal_width.cascade")]), &["W+", "W-"]).unwrap(), 1.4986e-3, 5e-5);
}

#[test]
fn the_top_quark_has_its_w_on_shell() {
    let table = table(&["t"]);
    assert_near(channel(&table, &["b", "W+"]).unwrap(), 1.4772, 5e-5);
    assert_eq!(table["channels"][0]["off_shell"], false);
}

#[test]
fn the_muon_has_one_decay() {
    let table = table(&["mu-"]);
    assert_eq!(table["channels"].as_array().unwrap().len(), 1, "{table}");
    assert_near(channel(&table, &["e-", "ve~", "vm"]).unwrap(), 3.0066e-19, 2e-5);
    assert!(warnings(&["mu-"]).contains("hadrons"));
}

/// A copy of a model in which `old` is replaced in one file.
fn altered(scratch: &Scratch, name: &str, file: &str, [old, new]: [&str; 2]) -> String {
    for entry in std::fs::read_dir(in_repository("tests/models/tables").join(name)).unwrap().map(Result::unwrap) {
        let text = std::fs::read_to_string(entry.path()).unwrap();
        let own = entry.file_name().into_string().unwrap();
        assert!(own != file || text.contains(old));
        std::fs::write(scratch.path(&own), if own == file { text.replace(old, new) } else { text }).unwrap();
    }
    format!("--model={}", scratch.path(""))
}

#[test]
fn an_unsupported_spin_stops_no_other_table() {
    let scratch = Scratch::new();
    let arguments = ["--all", &altered(&scratch, "spin2_stops_all", "particles.py", ["spin=5", "spin=7"])];
    assert_near(number(&table(&arguments)["width"]), 3.978874e-2, 1e-6);
    assert!(warnings(&arguments).contains("`Gr` has spin 3"));
}

#[test]
fn a_form_factor_enters_its_table() {
    let table = table(&["S", &model("form_factor")]);
    assert_near(number(&table["width"]), 3.90047e-2, 2e-6);
    assert_eq!(table["complete"], true);
}

#[test]
fn a_form_factor_in_fortran_does_not_make_a_particle_stable() {
    let scratch = Scratch::new();
    let arguments = ["S", &altered(&scratch, "form_factor", "lorentz.py", ["FF*", "FFCT2(P(-1,3)**2)*"])];
    assert_eq!(table(&arguments)["complete"], false);
    let warnings = warnings(&arguments);
    assert!(
        warnings.contains("incomplete: it lacks S -> f f~")
            && warnings.contains("`FFCT2`")
            && warnings.contains("Fortran")
    );
    assert!(!text(&[&["table"], &arguments[..]].concat()).contains("no decay"));
}

#[test]
fn a_width_above_the_mass_gets_a_warning() {
    assert!(warnings(&["S", &model("width_above_mass")]).contains("above its mass"));
}

#[test]
fn a_width_that_nothing_used_gets_no_warning() {
    let example = in_repository("docs/example/heavy_neutrino.cascade");
    assert_eq!(warnings(&["N", "--model", &example.display().to_string()]), "");
}
