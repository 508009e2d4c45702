//! Corrected decay tables, against HDECAY, the Yellow Report and the measured widths.

use cascade::{Correction, Decay};
use cascade_engine::{Card, DecayTable, Model, TableOptions};

use crate::support::assert_close;
use crate::{corrected, extended, point, reference};

fn table(model: &Model, particle: &str, settings: &[(&str, f64)]) -> DecayTable {
    model.table(particle, &point(model, settings), &TableOptions::default().corrected(true)).unwrap()
}

#[test]
fn higgs_widths_agree_with_hdecay() {
    let model = Model::standard();
    for case in reference(include_str!("../reference/higgs.json"))["cases"].as_array().unwrap() {
        let theirs = |key: &str| case[key].as_f64().unwrap();
        let m_h = theirs("m_h");
        let table = table(&model, "H", &[("m_h", m_h)]);
        let check =
            |key: &str, tolerance| assert_close(table.channel(key).unwrap().width.value, theirs(key), tolerance);
        assert_close(table.width.value, theirs("total"), if m_h <= 200.0 { 0.01 } else { 0.04 });
        check("b b~", 0.005);
        if (80.0..=200.0).contains(&m_h) {
            check("g g", 0.02);
            check("a a", 0.03);
        }
    }
}

#[test]
fn higgs_ratios_agree_with_the_yellow_report() {
    let report = &reference(include_str!("../reference/higgs.json"))["yellow_report"];
    let table = table(&Model::standard(), "H", &[("m_h", report["m_h"].as_f64().unwrap())]);
    for (daughters, ratio) in report["ratios"].as_object().unwrap() {
        assert_close(table.channel(daughters).unwrap().branching_ratio, ratio.as_f64().unwrap(), 0.04);
    }
    assert!(table.complete && table.warnings.is_empty(), "{:?}", table.warnings);
}

#[test]
fn totals_agree_with_the_measured_ones() {
    let model = Model::standard();
    for (particle, measured, tolerance) in [("W+", 2.085, 0.025), ("Z", 2.4955, 0.025), ("t", 1.42, 0.07)] {
        assert_close(table(&model, particle, &[]).width.value, measured, tolerance);
    }
}

#[test]
fn each_channel_names_its_corrections() {
    use Correction::*;
    let table = table(&Model::standard(), "H", &[]);
    let expected: [(&str, &[Correction]); 5] = [
        ("b b~", &[RunningYukawa, QuarkPair]),
        ("W+ W-", &[QuarkPair]),
        ("g g", &[Loop, RunningAlphaS, GluonPair]),
        ("Z a", &[Loop, RealPhoton]),
        ("tau+ tau-", &[]),
    ];
    for (daughters, corrections) in expected {
        assert_eq!(table.channel(daughters).unwrap().corrections, corrections, "{daughters}");
    }
}

#[test]
fn a_tree_level_table_has_no_loop_and_notes_a_large_correction() {
    let model = extended("scalar S { mass: 500 } fermion Q Q~ { mass: 2000, colour: 3 } vertex Q~ Q S = -i;");
    let plain = |particle: &str| model.table(particle, &model.params(), &TableOptions::default()).unwrap();
    assert!(plain("H").channel("g g").is_none() && plain("S").channels.is_empty());
    assert_eq!(["H", "t", "S", "Z", "W+"].map(|own| plain(own).note.is_some()), [true, true, true, false, false]);
    assert_eq!(table(&model, "S", &[]).channel("g g").unwrap().branching_ratio, 1.0);
}

#[test]
fn the_total_has_no_jump_and_has_its_derivatives() {
    let model = Model::standard();
    let total = |m_h: f64| table(&model, "H", &[("m_h", m_h)]).width.value;
    for threshold in [91.188, 2.0 * 80.3692, 172.57, 2.0 * 172.57] {
        assert_close(total(threshold + 1e-4), total(threshold - 1e-4), 1e-3);
    }
    let options = TableOptions::default().corrected(true).gradient(&["alpha_s"]);
    let slope = model.table("H", &model.params(), &options).unwrap().gradient[0];
    let [up, down] = [0.1181, 0.1179].map(|alpha_s| table(&model, "H", &[("alpha_s", alpha_s)]).width.value);
    assert_close(slope, (up - down) / 2e-4, 1e-4);
}

#[test]
fn a_light_parent_gets_one_warning_about_the_series() {
    let about_series = |table: DecayTable| table.warnings.iter().filter(|own| own.contains("series fail")).count();
    let model = Model::standard();
    assert_eq!(about_series(table(&model, "H", &[("m_h", 2.0)])), 1);
    assert_eq!(about_series(table(&model, "mu-", &[])), 0);
}

#[test]
fn a_card_shares_a_closed_pair_by_its_corrected_decays() {
    let model = Model::standard();
    let mut card = Card::of(&model.params()).unwrap();
    card.export(&model, &model.params(), &[table(&model, "H", &[])]).unwrap();
    let text = card.to_string();
    let ratio = |label: &str| -> f64 {
        text.lines().find(|line| line.contains(label)).unwrap().split_whitespace().next().unwrap().parse().unwrap()
    };
    let width =
        |process: &str| model.process(process).unwrap().width_with(&model.params(), &corrected()).unwrap().value;
    assert_close(ratio("# Z u u~ ") / ratio("# Z ve ve~ "), width("Z -> u u~") / width("Z -> ve ve~"), 1e-3);
    assert!(text.contains("H, corrected, by cascade") && ratio("# g g") > 0.07);
}

#[test]
fn a_table_names_the_loops_that_it_lacks() {
    let model = extended(
        "scalar O { mass: 500, colour: 8 } vertex t~ t O = -i * T(3, 1, 2);
         fermion B B~ { mass: 900, charge: -1/3, colour: 3, baryon: 1/3 }
         vertex B~ b H = -i * 0.01 * PL + h.c.; vertex B~ b Z = i * 0.01 * gamma(3) * PR + h.c.;",
    );
    assert!(table(&model, "O", &[]).warnings.concat().contains("lacks the loops of O"));
    assert_eq!(table(&model, "H", &[]).warnings.iter().filter(|own| own.contains("a loop of b and B")).count(), 1);
}
