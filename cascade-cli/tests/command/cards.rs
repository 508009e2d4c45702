//! What `table --slha` writes, for MadGraph and Pythia.

use std::collections::BTreeMap;
use std::process::Command;

use crate::{in_repository, json, number, run};

/// A written card, and the warnings that came with it.
struct Written {
    card: String,
    warnings: String,
}

fn path(name: &str) -> String {
    in_repository(name).display().to_string()
}

fn outside_model(name: &str) -> String {
    format!("{}/{name}", std::env::var("CASCADE_MODELS").expect("set CASCADE_MODELS"))
}

#[track_caller]
fn written(arguments: &[&str]) -> Written {
    let output = run(&[&["table", "--slha"], arguments].concat());
    let warnings = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{warnings}");
    Written { card: String::from_utf8(output.stdout).unwrap(), warnings }
}

#[track_caller]
fn merged(card: &str, arguments: &[&str]) -> Written {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, card).unwrap();
    written(&[arguments, &["--card", file.path().to_str().unwrap()]].concat())
}

impl Written {
    /// The words of each line of the section whose first line starts with `head`, that line first.
    #[track_caller]
    fn section(&self, head: &str) -> Vec<Vec<&str>> {
        let head: Vec<&str> = head.split(' ').collect();
        let lines = self.card.lines().map(|line| line.split('#').next().unwrap().split_whitespace().collect());
        let mut lines = lines.filter(|words: &Vec<&str>| !words.is_empty());
        let first = lines.find(|words| words.starts_with(&head)).unwrap_or_else(|| panic!("{head:?}: {}", self.card));
        [first].into_iter().chain(lines.take_while(|words| !["BLOCK", "DECAY"].contains(&words[0]))).collect()
    }

    #[track_caller]
    fn value(&self, block: &str, key: &str) -> f64 {
        let section = self.section(&format!("BLOCK {block}"));
        let entry = section.iter().find(|words| words[..words.len() - 1].join(" ") == key).expect(key);
        entry.last().unwrap().parse().unwrap()
    }

    /// The ratio of each sorted list of daughters.
    #[track_caller]
    fn ratios(&self, code: i64) -> BTreeMap<String, f64> {
        let channel = |words: &Vec<&str>| {
            let mut daughters = words[2..].to_vec();
            daughters.sort_by_key(|word| word.parse::<i64>().unwrap());
            (daughters.join(" "), words[0].parse().unwrap())
        };
        self.section(&format!("DECAY {code}"))[1..].iter().map(channel).collect()
    }
}

#[test]
fn a_lost_channel_is_named_and_stays_as_a_comment() {
    let own = merged("DECAY -24 2.0\n 0.9 2 11 -12\n 0.1 2 22 -211\n", &["W+"]);
    assert!(own.warnings.contains("(22 211; ratio 1.000e-1)") && !own.warnings.contains("-11 12"), "{}", own.warnings);
    assert!(own.card.lines().any(|line| line.starts_with('#') && line.contains("211")));
}

#[test]
fn decays_stand_under_the_positive_code() {
    let model = path("tests/models/cards/negative_pdg.cascade");
    let charged = written(&["--all", "--model", &model, "--card", &path("tests/inputs/cards/negative_pdg.slha")]);
    assert_eq!(charged.ratios(37), [("-11 12".to_owned(), 1.0)].into());
    assert_eq!(charged.value("QNUMBERS 37", "1"), 3.0);
    assert!(charged.card.contains("# Xp Xm") && !charged.card.contains("-37"));
    assert_eq!(written(&["W-"]).ratios(24), written(&["W+"]).ratios(24));
    assert_eq!(merged("DECAY -6 1.5\n 1 2 -5 -24\n", &["Z"]).ratios(6), [("5 24".to_owned(), 1.0)].into());
}

#[test]
fn madgraph_can_read_every_word() {
    let card =
        "My point\n BLOCK MASS\n25.0\t1.3D+02\nBLOCK OTHER\n 1 1.23456789012345678E-100\nset param_card mass 6 170\n";
    let own = merged(card, &["Z", "--set=width_h=1.234567890123456e-10"]);
    for line in own.card.lines().map(|line| line.split('#').next().unwrap()) {
        let is_plain = |word: &str| word.len() <= 20 && word.parse::<f64>().is_ok();
        let skipped = if line.starts_with("BLOCK") { 2 } else { usize::from(line.starts_with("DECAY")) };
        assert!(line.split(' ').filter(|word| !word.is_empty()).skip(skipped).all(is_plain), "{line}");
    }
    assert_eq!([own.value("MASS", "25"), own.value("MASS", "6"), own.value("MASS", "23")], [130.0, 170.0, 91.188]);
    assert_eq!(own.section("DECAY 25")[0][2], "1.23456789012346e-10");
}

#[test]
fn a_setting_is_in_the_card_or_has_a_warning() {
    let card = "BLOCK VCKMIN\n 1 0.225\n 2 0.826\n 3 0.159\n 4 0.352\n";
    assert_eq!(merged(card, &["Z", "--set=ckm_s12=0.3"]).value("VCKMIN", "1"), 0.3);
    assert!(merged(card, &["Z", "--set=ckm_s12=0"]).warnings.contains("override ckm_s12"));
    assert!(written(&["Z", "--set=width_z=2.5"]).warnings.contains("not the 2.50000e0 that was set"));
}

#[test]
fn derived_masses_and_quantum_numbers_are_written() {
    let model = path("tests/models/cards/closed_pair");
    let own = merged("BLOCK MASS\n 9000004 50\n", &["s", "--model", &model, "--set=vd=80"]);
    assert_eq!(own.value("MASS", "9000004"), 40.0);
    assert!(own.warnings.contains("MASS 9000004 (d) from 5e1"), "{}", own.warnings);
    assert_eq!(["1", "2", "3", "4"].map(|key| own.value("QNUMBERS 9000003", key)), [0.0, 2.0, 1.0, 1.0]);
    let again = merged(&own.card, &["s", "--model", &model]);
    assert_eq!(again.card, own.card);
}

#[test]
fn a_closed_pair_is_written_as_its_decay_products() {
    let model = path("tests/models/cards/closed_pair");
    for (mass, products) in [("--set=Ms=100", "-11 11 9000002"), ("--set=Ms=59", "-11 -11 11 11")] {
        let table = &json(&["table", "s", "--model", &model, mass])[0];
        let mut channels = table["channels"].as_array().unwrap().iter();
        let pair = number(&channels.find(|own| own["daughters"][0] == "a").unwrap()["branching_ratio"]);
        assert!((written(&["s", "--model", &model, mass]).ratios(9000001)[products] / pair - 1.0).abs() < 1e-12);
    }
    let higgs = written(&["H"]).ratios(25);
    assert!((higgs.values().sum::<f64>() - 1.0).abs() < 1e-12 && !higgs.contains_key("-24 24"));
    assert!((higgs["-12 11 24"] / higgs["-24 -11 12"] - 1.0).abs() < 1e-4);
}

#[test]
fn a_restricted_card_is_complete() {
    let restriction = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&restriction, "BLOCK NEW\n 1 0.1\n 1 1 1 0\n").unwrap();
    let model = path("tests/models/cards/block_with_mixed_indices");
    let arguments = ["S", "--model", &model, "--restrict", restriction.path().to_str().unwrap()];
    let own = written(&arguments);
    assert_eq!([own.value("NEW", "1"), own.value("NEW", "1 1 1")], [0.1, 0.0]);
    assert_eq!(merged(&own.card, &arguments).card, own.card);
}

#[test]
fn a_block_may_mix_numbers_of_indices() {
    let model = path("tests/models/cards/block_with_mixed_indices");
    let card = format!("{model}/param_card.dat");
    let width = number(&json(&["table", "S", "--model", &model, "--card", &card])[0]["width"]);
    assert!((width / 3.978874e-2 - 1.0).abs() < 1e-6);
    let own = written(&["S", "--model", &model, "--card", &card, "--set=y=0.2"]);
    assert_eq!([own.value("NEW", "1"), own.value("NEW", "1 1 1")], [0.2, 0.5]);
}

#[test]
#[ignore = "needs ufo_mssm"]
fn mssm_cards_of_other_programs() {
    let mssm = outside_model("ufo_mssm");
    let with = |card: &str| written(&["n1", "--model", &mssm, "--card", &path(&format!("tests/inputs/cards/{card}"))]);
    assert!(with("gravitino.slha").warnings.contains("1000039 22"));
    assert_eq!(with("two_scales.slha").value("YD", "3 3"), 0.14);
    let ordered = with("mass_ordered.slha");
    assert_eq!([ordered.value("MASS", "1000001"), ordered.value("DSQMIX", "1 1")], [550.0, 1.0]);
}

#[test]
#[ignore = "needs ufo_sm"]
fn a_card_for_the_ufo_standard_model() {
    let sm = outside_model("ufo_sm");
    let complete = written(&["Z", "--model", &sm, "--restrict=default"]);
    assert_eq!([complete.value("WOLFENSTEIN", "1"), complete.value("YUKAWA", "4")], [0.0, 0.0]);
    let heavier = merged(&complete.card, &["Z", "--model", &sm, "--set=MZ=120"]);
    assert!((heavier.value("MASS", "24") - 113.0511).abs() < 1e-4);
}

/// Compares how often Pythia takes each channel of `code` with the card's ratios.
fn check_in_pythia(own: &Written, code: i64) {
    const EVENTS: f64 = 4000.0;
    let card = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&card, &own.card).unwrap();
    let mut python = Command::new("python3");
    python.arg(path("cascade-cli/tests/command/pythia_decays.py")).arg(card.path());
    let output = python.args([code.to_string(), EVENTS.to_string()]).output().unwrap();
    let result = String::from_utf8_lossy(&output.stdout);
    let counts = result.lines().find_map(|line| serde_json::from_str::<BTreeMap<String, f64>>(line).ok());
    let counts = counts.unwrap_or_else(|| panic!("{output:?}"));
    let ratios = own.ratios(code);
    assert!(counts.keys().all(|channel| ratios.contains_key(channel)), "{counts:?}");
    for (channel, ratio) in ratios {
        let deviation = (EVENTS * ratio * (1.0 - ratio)).sqrt().max(1.0);
        assert!(
            (counts.get(&channel).unwrap_or(&0.0) - EVENTS * ratio).abs() < 4.0 * deviation,
            "{channel}: {counts:?}"
        );
    }
}

#[test]
#[ignore = "needs pythia8mc"]
fn pythia_finds_the_branching_ratios() {
    let model = path("tests/models/cards/closed_pair");
    check_in_pythia(&written(&["s", "--model", &model]), 9000001);
    check_in_pythia(&written(&["--all", "--model", &model]), 9000001);
    check_in_pythia(&written(&["--all", "--model", &model, "--set=Ms=59"]), 9000001);
    // Pythia knows this particle, and its mass, only from the card.
    check_in_pythia(&written(&["--all", "--model", &model]), 9000004);
    check_in_pythia(&written(&["--all", "--model", &path("tests/models/cards/negative_pdg.cascade")]), 37);
    check_in_pythia(&written(&["H"]), 25);
}
