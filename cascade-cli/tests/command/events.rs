//! `cascade events`.

use std::process::Command;

use serde_json::Value;

use crate::{failure, in_repository, json, json_lines, number, text};

const TOP: &str = "t -> b W+*, W+* -> u d~";

#[test]
fn threads_and_shards_change_nothing() {
    let arguments = ["events", TOP, "--count", "2.5e3", "--seed", "7"];
    let all = json_lines(&arguments);
    assert_eq!(all.len(), 2500);
    let shard = json_lines(&[&arguments[..], &["--shard", "1/3"]].concat());
    assert!(shard.iter().eq(all.iter().skip(1).step_by(3)));
    let on = |threads| {
        Command::new(env!("CARGO_BIN_EXE_cascade")).args(arguments).env("RAYON_NUM_THREADS", threads).output()
    };
    assert!(on("1").unwrap().stdout == on("3").unwrap().stdout);
}

#[test]
fn json_has_the_particles_within_their_window_and_in_flight() {
    let events = json_lines(&["events", TOP, "--count", "50", "--window", "W*=20:40", "--momentum", "-30,0,400"]);
    for particles in events.iter().map(|event| event["particles"].as_array().unwrap()) {
        let finals = particles.iter().filter(|own| own["final"] == true);
        assert_eq!(finals.clone().map(|own| own["pdg"].as_i64().unwrap()).sum::<i64>(), 5 + 2 - 1);
        assert!((finals.map(|own| number(&own["momentum"][1])).sum::<f64>() + 30.0).abs() < 1e-10);
        let boson = particles.iter().find(|own| own["name"] == "W+").unwrap();
        assert!((20.0..40.0).contains(&number(&boson["mass"])) && boson["mother"] == 0);
    }
}

#[test]
fn a_les_houches_file_is_xml_with_its_card_and_its_width() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("top.lhe").display().to_string();
    let process = format!("{TOP} // </header> & more");
    text(&["events", &process, "--count", "3", "--set", "m_t=180,width_w=auto", "-o", &path]);
    let file = std::fs::read_to_string(&path).unwrap();
    let document = roxmltree::Document::parse(&file).unwrap();
    let texts = |tag: &str| {
        document
            .descendants()
            .filter(|own| own.has_tag_name(tag))
            .map(|own| own.text().unwrap().trim())
            .collect::<Vec<_>>()
    };
    assert_eq!(texts("cascade"), [process]);
    assert_eq!(texts("event").len(), 3);
    let mut rows: Vec<String> =
        texts("event")[0].lines().skip(1).map(|row| row.split(' ').take(6).collect::<Vec<_>>().join(" ")).collect();
    rows[3..].sort();
    assert_eq!(rows, ["6 -1 0 0 501 0", "5 1 1 1 501 0", "24 2 1 1 0 0", "-1 1 3 3 0 502", "2 1 3 3 502 0"]);
    let stated: f64 = texts("init")[0].lines().nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!((stated / number(&json(&["width", TOP, "--card", &path])["width"]) - 1.0).abs() < 1e-8);
}

#[test]
fn mistakes_are_named() {
    let refusal = |more: &[&str]| failure(&[&["events", TOP, "--count", "1"], more].concat());
    assert!(refusal(&["--set", "m_t=1"]).contains("the width is 0"));
    assert!(refusal(&["--momentum", "1,2"]).contains("three components"));
    assert!(refusal(&["-o", "events.json"]).contains("add --json"));
    assert!(failure(&["events", TOP, "--count", "1.5"]).contains("whole number"));
    let model = in_repository("tests/models/high_spin.cascade").display().to_string();
    assert!(failure(&["events", "S -> U T", "--model", &model, "--count", "1"]).contains("needs a PDG code for `S`"));
}

#[test]
#[ignore = "needs pylhe and Pythia 8"]
fn pylhe_reads_a_file_and_pythia_hadronises_it() {
    const COUNT: f64 = 200.0;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("events.lhe").display().to_string();
    let top_pair = "H -> t* t~*, t* -> b W+*, W+* -> q q, t~* -> b~ W-*, W-* -> mu- vm~";
    for process in [top_pair, "H -> g g", "H -> t b~ W-, t -> b u d~, W- -> s c~"] {
        text(&["events", process, "--count", &COUNT.to_string(), "--set", "m_h=400", "-o", &path]);
        let script = in_repository("cascade-cli/tests/command/shower_events.py");
        let output = Command::new("python3").arg(script).arg(&path).output().unwrap();
        let printed = String::from_utf8_lossy(&output.stdout);
        let found = printed.lines().find_map(|line| serde_json::from_str::<Value>(line).ok().filter(Value::is_object));
        let found = found.unwrap_or_else(|| panic!("{output:?}"));
        assert!(!printed.contains("Error") && !printed.contains("Abort"), "{printed}");
        assert_eq!([number(&found["read"]), number(&found["hadronised"])], [COUNT; 2], "{process}");
        assert!(number(&found["showered"]) > 0.9 * COUNT && (number(&found["energy"]) - 400.0).abs() < 1e-9, "{found}");
        assert_eq!(found["width"], json(&["width", process, "--set", "m_h=400"])["width"]);
    }
}
