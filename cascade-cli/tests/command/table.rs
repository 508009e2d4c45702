//! `table`.

use serde_json::Value;

use crate::{failure, json, number, run, text};

pub fn channel(table: &Value, daughters: &[&str]) -> Option<f64> {
    let channels = table["channels"].as_array().unwrap();
    channels
        .iter()
        .find(|channel| channel["daughters"] == serde_json::json!(daughters))
        .map(|channel| number(&channel["width"]))
}

#[test]
fn nothing_is_counted_twice() {
    let tables = json(&["table", "t", "Z", "mu-"]);
    for (table, process, tolerance) in
        [(&tables[0], "t -> b W+", 0.03), (&tables[1], "let f = l nu q tau+ tau- b b~; Z -> f f", 1e-4)]
    {
        assert!(
            (number(&table["width"]) / number(&json(&["width", process])["width"]) - 1.0).abs() < tolerance,
            "{table}"
        );
    }
    let muon = number(&json(&["width", "mu- -> vm e- ve~"])["width"]);
    assert!((channel(&tables[2], &["e-", "ve~", "vm"]).unwrap() / muon - 1.0).abs() < 1e-6);
    assert!(channel(&tables[0], &["e+", "ve", "b"]).is_none() && channel(&tables[1], &["e-", "e+", "a"]).is_none());
}

#[test]
fn the_higgs_total_is_smooth_and_complete() {
    let totals = json(&["table", "W+", "Z", "t", "--set=width_w=auto", "--set=width_z=auto", "--set=width_t=auto"]);
    let widths: Vec<String> = ["w", "z", "t"]
        .iter()
        .zip(0..)
        .map(|(name, index)| format!("--set=width_{name}={}", totals[index]["width"]))
        .collect();
    let scan = |subject: &str| -> Vec<f64> {
        let lines = text(&[
            "scan",
            subject,
            "--vary=m_h=100:400:601",
            "--json",
            "--tolerance=1e-4",
            &widths[0],
            &widths[1],
            &widths[2],
        ]);
        lines.lines().map(|line| number(&serde_json::from_str::<Value>(line).unwrap()["width"])).collect()
    };
    let fermions = "let f = l nu q tau+ tau- b b~;";
    let parts = [
        "H -> f f",
        "H -> W* W*, W* -> f f",
        "H -> Z* Z*, Z* -> f f",
        "H -> t* t~*, t* -> b W*, t~* -> b~ W*, W* -> f f",
    ]
    .map(|chain| scan(&format!("{fermions} {chain}")));
    let ratios: Vec<f64> = scan("--table=H")
        .iter()
        .enumerate()
        .map(|(index, total)| total / parts.iter().map(|part| part[index]).sum::<f64>())
        .collect();
    assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 0.03), "{ratios:?}");
    assert!(ratios.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 3e-3), "{ratios:?}");
}

#[test]
fn stale_widths_and_free_quarks_get_warnings() {
    let warnings = |arguments: &[&str]| String::from_utf8(run(arguments).stderr).unwrap();
    assert!(warnings(&["table", "t", "--set", "width_t=0.5"]).contains("`width_t`"));
    assert!(warnings(&["table", "tau-"]).contains("free quarks"));
    assert_eq!(warnings(&["table", "Z"]), "");
}

#[test]
fn two_body_gives_the_open_pairs_alone() {
    let table = &json(&["table", "H", "--two-body", "--set=m_h=170"])[0];
    let channels = table["channels"].as_array().unwrap();
    assert!(channels.iter().all(|own| own["daughters"].as_array().unwrap().len() == 2 && own["off_shell"] == false));
    let on_shell = number(&json(&["width", "H -> W+ W-", "--set=m_h=170"])["width"]);
    assert!((channel(table, &["W+", "W-"]).unwrap() / on_shell - 1.0).abs() < 1e-12);
    assert_eq!(channel(table, &["Z", "Z"]), None);
}

#[test]
fn gradient_is_given_for_the_table_and_each_channel() {
    let table = &json(&["table", "t", "--gradient=m_t,m_w"])[0];
    let pair = json(&["width", "t -> b W+", "--gradient=m_t,m_w"]);
    for name in ["m_t", "m_w"] {
        let slope = |own: &Value| number(&own["gradient"][name]);
        assert!((slope(&table["channels"][0]) / slope(&pair) - 1.0).abs() < 1e-10);
        assert!(
            (table["channels"].as_array().unwrap().iter().map(slope).sum::<f64>() / slope(table) - 1.0).abs() < 1e-10
        );
    }
    assert!(failure(&["table", "t", "--gradient=m_top"]).contains("m_t"));
}

#[test]
fn tables_are_merged_into_the_card() {
    let folder = tempfile::tempdir().unwrap();
    let card = folder.path().join("card.dat").display().to_string();
    std::fs::write(&card, "# mine\nBLOCK OTHER # kept\n 1 text\nBLOCK MASS\n 6 170 # top\nDECAY 6 9.9\n# ratios\n 1.0 2 5 24\nDECAY 24 auto\n").unwrap();
    let arguments = ["table", "t", "--card", &card, "--set", "m_t=180", "--slha", "--output", &card];
    assert!(failure(&arguments).contains("--force"));
    let expected = json(&arguments[..6])[0]["width"].clone();
    text(&[&arguments[..], &["--force"]].concat());
    let merged = std::fs::read_to_string(&card).unwrap();
    assert!(
        ["# mine", "BLOCK OTHER # kept\n 1 text", "6 1.8e2 # top", "# ratios"].iter().all(|kept| merged.contains(kept)),
        "{merged}"
    );
    let particles = json(&["particles", "--card", &card]);
    assert!(
        !merged.contains("auto")
            && particles["particles"].as_array().unwrap().iter().any(|particle| particle["width"] == expected)
    );
}

#[test]
fn the_model_s_warnings_are_in_the_json() {
    let model = crate::in_repository("tests/inputs/native/no_hc.cascade").display().to_string();
    assert!(json(&["table", "n", "--model", &model])[0]["warnings"][0].as_str().unwrap().contains("conjugate"));
}
