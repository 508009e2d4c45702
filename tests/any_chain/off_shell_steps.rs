//! Steps of three and four daughters whose parent or daughters are off shell.

use cascade::Error;
use cascade::prelude::*;
use cascade_engine::{Markup, Model};

use crate::support::{self, assert_close};
use crate::{assert_gradient, assert_has_diagram, assert_same, check_reference, high_spin, point, width, width_with};

#[test]
fn the_reference_widths() {
    check_reference! { "../reference/mixed-steps.json" in sm:
        { H -> b~ W- t*, t* -> b W+ }
        { H -> t~ t*, t* -> b W+ Z }
    }
}

#[test]
fn one_diagram_with_an_off_shell_daughter_equals_its_chain() {
    let sm = Model::standard();
    for (texts, m_h) in [
        (["H -> b~ W- t*, t* -> b W+", "H -> t* t~*, t* -> b W+, t~* -> b~ W-"], 300.0),
        (["H -> b~ W- t*, t* -> t Z", "H -> t* t~*, t* -> t Z, t~* -> b~ W-"], 600.0),
        (["H -> b b~ Z*, Z* -> tau+ tau-", "H -> Z* Z*, Z* -> b b~, Z* -> tau+ tau-"], 125.2),
        (
            ["H -> t* b~ W-*, t* -> b W+, W-* -> tau- vt~", "H -> t* t~*, t* -> b W+, t~* -> b~ W-*, W-* -> tau- vt~"],
            400.0,
        ),
    ] {
        assert_has_diagram(&sm, texts, &[("m_h", m_h), ("ckm_s13", 0.0), ("ckm_s23", 0.0)], 1e-6);
    }
}

#[test]
fn one_diagram_with_an_off_shell_parent_equals_its_chain() {
    let sm = Model::standard();
    for (texts, m_h) in [
        (["H -> t~ t*, t* -> b e+ ve", "H -> t~ t*, t* -> b W+*, W+* -> e+ ve"], 300.0),
        (["H -> W- W+*, W+* -> b~ b W+", "H -> W- W+*, W+* -> b~ t*, t* -> b W+"], 300.0),
        (["H -> t* t~*, t* -> b e+ ve, t~* -> b~ W-", "H -> t* t~*, t* -> b W+*, W+* -> e+ ve, t~* -> b~ W-"], 400.0),
    ] {
        assert_has_diagram(&sm, texts, &[("m_h", m_h), ("ckm_s13", 0.0), ("ckm_s23", 0.0)], 1e-6);
    }
}

#[test]
fn high_spins_stand_at_either_end_of_a_step() {
    let model = high_spin();
    for (texts, settings) in [
        (["S -> f~ R*, R* -> l l~ f", "S -> f~ R*, R* -> f V*, V* -> l l~"], [("MS", 300.0)]),
        (["S -> U T*, T* -> U l l~", "S -> U T*, T* -> U S*, S* -> l l~"], [("MS", 300.0)]),
        (["V -> l~ a R*, R* -> f S", "V -> l~ l*, l* -> a R*, R* -> f S"], [("MV", 500.0)]),
        (["f -> l U T*, T* -> V V", "f -> l S*, S* -> U T*, T* -> V V"], [("Mf", 400.0)]),
    ] {
        assert_has_diagram(&model, texts, &settings, 1e-6);
    }
}

#[test]
fn a_narrow_daughter_or_parent_gives_the_product_of_its_widths() {
    let sm = Model::standard();
    for (text, settings) in [
        ("H -> t b~ W-*, W-* -> e- ve~", [("m_h", 300.0), ("width_w", 1e-9)]),
        ("H -> t~ t*, t* -> b e+ ve", [("m_h", 400.0), ("width_t", 1e-9)]),
        ("Z -> b b~ H*, H* -> tau+ tau-", [("m_h", 50.0), ("width_h", 1e-9)]),
    ] {
        assert_close(width(&sm, text, &settings), width(&sm, &text.replace('*', ""), &settings), 1e-6);
    }
}

#[test]
fn four_daughters_may_have_off_shell_legs() {
    let sm = Model::standard();
    for texts in [
        ["H -> b b~ W+ W-*, W-* -> e- ve~ without a g", "H -> t* t~*, t* -> b W+, t~* -> b~ W-*, W-* -> e- ve~"],
        ["H -> W- W+*, W+* -> b~ b e+ ve without a Z H e- ve", "H -> W- W+*, W+* -> b~ t*, t* -> b W+*, W+* -> e+ ve"],
    ] {
        assert_has_diagram(&sm, texts, &[("m_h", 400.0), ("ckm_s13", 0.0), ("ckm_s23", 0.0)], 3e-3);
    }
}

#[test]
fn a_conserved_current_converges() {
    // The photon's state along its momentum gets only rounding from the two diagrams.
    let model = crate::parse(
        "use sm; param m_x = 400; scalar X { mass: m_x } scalar Y { mass: 10 } vertex X Y a = 0.01 * (p(1, 3) - p(2, 3));",
    );
    let [loose, tight] = [1e-4, 1e-8].map(|tolerance| {
        width_with(&model, "X -> Y a*, a* -> e+ e- Z where m_e = 0", &[], &Options::default().tolerance(tolerance))
    });
    assert!(tight.value > 0.0 && (loose.value - tight.value).abs() <= loose.error, "{loose} and {tight}");
}

#[test]
fn gradients_pass_through_such_steps() {
    let sm = Model::standard();
    assert_gradient(&sm, "H -> b~ W- t*, t* -> b W+", &[("m_h", 300.0)], &["m_h", "m_t", "width_t", "m_w"]);
    assert_gradient(&sm, "H -> t~ t*, t* -> b W+ Z", &[("m_h", 450.0)], &["m_h", "m_t", "m_z", "m_b"]);
}

#[test]
fn windows_spectra_and_diagrams_work() {
    let sm = Model::standard();
    let params = point(&sm, &[("m_h", 450.0)]);
    let options = Options::default().tolerance(1e-7);
    for (text, cut) in [("H -> b~ W- t*, t* -> b W+", 172.0), ("H -> t~ t*, t* -> b W+ Z", 220.0)] {
        let process = sm.process(text).unwrap();
        let whole = process.width_with(&params, &options).unwrap().value;
        let edges = [0.0, cut - 5e-4, cut + 5e-4, 1e3];
        let bins = process.histogram(&params, "t*", &edges, &options).unwrap();
        assert_close(bins.iter().map(|bin| bin.value).sum(), whole, 2e-7);
        assert_close(process.spectrum(&params, "t*", &[cut], &options).unwrap()[0].value * 1e-3, bins[1].value, 1e-6);
        assert!(process.diagrams(&params, &options).unwrap().squares.len() >= 3);
        assert!(sm.explain(text, Markup::Text).unwrap().contains("At each mass of its starred legs"));
    }
}

#[test]
fn radiation_from_an_on_shell_leg_is_still_refused() {
    let sm = Model::standard();
    let result = sm.process("H -> t~ t*, t* -> b W+ g").unwrap().width(&point(&sm, &[("m_h", 400.0)]));
    assert!(matches!(result, Err(Error::Infrared { .. })));
}

/// Deep in a chain, an interpolant asks for a step at less than the rounding of its masses above its threshold.
#[test]
fn a_step_keeps_its_digits_at_its_threshold() {
    let above = "H -> t t~*, t~* -> b~ W-*, W-* -> tau-* vt~, tau-* -> vt mu-* vm~";
    let texts = ["mu-* -> e- ve~ vm", "mu-* -> vm W-*, W-* -> e- ve~"].map(|last| format!("{above}, {last}"));
    assert_same(&Model::standard(), [&texts[0], &texts[1]], &[("m_h", 400.0)], 1e-3);
}
