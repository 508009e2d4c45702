//! A UFO formula means what it means in Python.

use std::f64::consts::PI;

use cascade_engine::Model;
use cascade_runtime::{Decay, Error, Parameters};

use crate::folder::{BASE_WIDTH, Folder};
use crate::{assert_near, width};

/// The coupling is this plus one part of the formula, so that the width shows that part's sign.
const OFFSET: f64 = 100.0;
const FIXED: &str = "S -> f f~ where x = -4, n = 2, o = 0, h = 0.5";

fn model(kind: &str, formula: &str, part: &str) -> Model {
    let inputs = Folder::base().input("x", -4.0).input("n", 2.0).input("o", 0.0).input("h", 0.5);
    let on_cuts = inputs.derived("above", "complex", "complex(x, o)").derived("below", "complex", "-cmath.sqrt(n)");
    let folder = on_cuts.derived("tested", kind, formula).coupled_by(&format!("{OFFSET} + tested.{part}"));
    folder.open().unwrap_or_else(|error| panic!("{formula}: {error}"))
}

/// Each row has a type, a formula, and its real and imaginary parts. It is evaluated at run time and at compile time.
fn check(table: &str) {
    let mut wrong = Vec::new();
    for row in table.lines().filter(|row| row.starts_with("complex") || row.starts_with("real")) {
        let [kind, formula, real, imaginary] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        for (part, expected) in [("real", real), ("imag", imaginary)] {
            let model = model(kind, formula, part);
            for process in ["S -> f f~", FIXED] {
                let width = model.process(process).unwrap().width(&model.params()).map_or(f64::NAN, |own| own.value);
                let found = (8.0 * PI * width / 100.0).sqrt() - OFFSET;
                let agrees = (found - expected.parse::<f64>().unwrap()).abs() < 1e-7;
                wrong.extend((!agrees).then(|| format!("{formula}: {part} is {found}, not {expected}, in {process}")));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn chosen_formulas() {
    check(include_str!("../../../tests/inputs/formulas.tsv"));
}

#[test]
fn random_formulas() {
    check(include_str!("formulas.tsv"));
}

#[test]
fn derivatives_follow_the_side_of_the_cut() {
    let functions = ["sqrt", "log", "asin", "acos", "atan", "asinh", "acosh", "atanh", "sin", "tan", "cosh", "tanh"];
    let calls =
        functions.into_iter().flat_map(|name| ["below", "n*1j", "n+h*1j"].map(|at| format!("cmath.{name}({at})")));
    for formula in calls.chain(["below**n", "(-n)**(n/3)", "7%n**1.5", "max(n, 1)"].map(str::to_owned)) {
        for model in ["real", "imag"].map(|part| model("complex", &formula, part)) {
            let process = model.process("S -> f f~").unwrap();
            let at = |value: f64| {
                let mut params = model.params();
                params.set("n", value).unwrap();
                process.gradient(&params, &["n"]).unwrap()
            };
            let difference = (at(2.1 + 1e-5).width.value - at(2.1 - 1e-5).width.value) / 2e-5;
            assert!((at(2.1).derivatives()[0] - difference).abs() < 1e-3, "{formula}");
        }
    }
}

#[test]
fn a_real_parameter_may_pass_through_complex_values() {
    for formula in ["y + re(cmath.sqrt(1 - 4*172**2/MS**2))", "-cmath.sqrt(-y)**2", "max(1e-5, y, -1)"] {
        assert_near(width(&Folder::base().coupled_by(formula).open().unwrap(), "S -> f f~"), BASE_WIDTH);
    }
}

#[test]
fn a_real_parameter_that_ends_complex_names_its_inputs() {
    let folder = Folder::base().input("ca", 1.02).derived("sa", "real", "cmath.sqrt(1 - ca**2)");
    let model = folder.coupled_by("y + sa").open().unwrap();
    let error = model.process("S -> f f~").unwrap().width(&model.params()).unwrap_err();
    assert!(matches!(&error, Error::NonFinite { parameter, inputs, .. } if parameter == "sa" && inputs == &["ca"]));
    assert!(error.to_string().contains("`ca`"));
}
