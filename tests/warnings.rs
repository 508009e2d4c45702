//! What `warnings` finds in a macro's process, and the lines of a step that do not take their particle's width.

mod support;

use cascade::prelude::*;
use support::{assert_close, sm_with};

model! { mod mixing = "tests/inputs/native/small_mixing.cascade" }
model! { mod doubled = "tests/inputs/native/hc_on_hermitian.cascade" }
model! {
    mod singlet {
        use sm;
        param x = -4;
        let y = im(clog(1 - csqrt(-x))) / pi * select(x + 4, 1 / (x + 4), 1e-3);
        scalar S { mass: 40 }
        vertex b~ b S = -i * (y + 1e-3) / 2;
    }
}

#[track_caller]
fn assert_one_with(warnings: &[String], part: &str) {
    assert!(warnings.len() == 1 && warnings[0].contains(part), "{warnings:?}");
}

#[test]
fn ordinary_processes_get_none() {
    let p = sm::Params::default();
    assert_eq!(cascade! { H -> Z* Z*, Z* -> l l }.warnings(&p), [""; 0]);
    assert_eq!(cascade! { let f = l nu q tau+ tau-; t -> b W+, W+ -> f f }.warnings(&p), [""; 0]);
}

#[test]
fn a_total_width_below_its_part_is_named() {
    /// The warning must quote the partial width that `$part` gives.
    macro_rules! check {
        ($width:literal, { $($chain:tt)* }, { $($part:tt)* }, $($changes:expr),*) => {
            let p = sm_with(&[($width, 1e-16), $($changes),*]);
            let warnings = cascade! { $($chain)* }.warnings(&p);
            assert_one_with(&warnings, concat!("set `", $width, "`"));
            assert_one_with(&warnings, &format!("{:.4e}", support::width(cascade! { $($part)* }, &p)));
        };
    }
    check!("width_w", { t -> b W+, W+ -> e+ ve }, { W+ -> e+ ve },);
    check!("width_w", { t -> b W+*, W+* -> e+ ve }, { W+ -> e+ ve },);
    check!("width_t", { H -> t~ t*, t* -> b W+ }, { t -> b W+ }, ("m_h", 400.0));
    check!("width_h", { Z -> Z* H*, Z* -> e+ e-, H* -> b b~ }, { H -> b b~ }, ("m_h", 50.0));
    check!("width_tau", { W+ -> vt tau+*, tau+* -> vt~ W+*, W+* -> e+ ve }, { tau+ -> vt~ W+*, W+* -> e+ ve },);
}

#[test]
fn a_closed_pair_hints_at_the_star() {
    let decay = cascade! { H -> Z Z };
    assert_one_with(&decay.warnings(&sm::Params::default()), "`Z*`");
    assert_eq!(decay.warnings(&sm_with(&[("m_h", 200.0)])), [""; 0]);
}

#[test]
fn a_parameter_that_loses_its_digits_is_named() {
    let decay = cascade! { in mixing: S -> f f~ };
    let mut p = mixing::Params::default();
    assert_one_with(&decay.warnings(&p), "`angle`");
    p.eps = 1e-3;
    assert_eq!(decay.warnings(&p), [""; 0]);
}

#[test]
fn the_model_s_own_warnings_are_among_them() {
    assert_one_with(&cascade! { in doubled: S -> f f~ }.warnings(&doubled::Params::default()), "`+ h.c.`");
}

#[test]
fn generated_code_takes_the_same_branches() {
    let width = support::width(cascade! { in singlet: S -> b b~ }, &singlet::Params::default());
    assert_close(width, 4.46481e-6, 1e-5);
}

#[test]
fn a_radiating_leg_keeps_its_ward_identity() {
    check_reference! { "reference/radiation.json" in sm: { W+ -> mu+ vm e+ e- } }
}
