//! Output paths, which are checked before the work.

use crate::{Scratch, failure, text};

/// It would run for days.
const ENDLESS: [&str; 3] = ["scan", "H -> b b~", "--vary=m_h=100:200:1000000000000"];

#[test]
fn a_bad_path_stops_a_scan_before_it_starts() {
    let scratch = Scratch::new();
    for (option, name, remedy) in [
        ("--output", "missing/rows.csv", "mkdir -p"),
        ("--plot", "missing/plot.svg", "mkdir -p"),
        ("--output", "", "is a folder"),
        ("--output", "rows.json", "rows.csv, or add --json"),
        ("--output", "rows.CSV.gz", "would hold CSV"),
        ("--plot", "plot.png", "plot.svg"),
    ] {
        let message = failure(&[&ENDLESS[..], &[option, &scratch.path(name)]].concat());
        assert!(message.contains(remedy), "{message}");
    }
    let same = ["--output", &scratch.path("both"), "--plot", &scratch.path("./both")];
    assert!(failure(&[&ENDLESS[..], &same].concat()).contains("the same file"));
    let spectrum = ["spectrum", "H -> Z Z*, Z* -> e+ e-", "--json", "--output", &scratch.path("rows.csv")];
    assert!(failure(&spectrum).contains("leave out --json"));
    assert!(scratch.files().is_empty());
}

#[test]
fn a_name_that_promises_nothing_holds_anything() {
    let scratch = Scratch::new();
    let scan = ["scan", "H -> b b~", "--vary=m_h=125"];
    for name in ["rows", "rows.dat", "rows.txt", "rows.3"] {
        text(&[&scan[..], &["--output", &scratch.path(name)]].concat());
        assert_eq!(scratch.read(name), text(&scan));
    }
    text(&["table", "Z", "--two-body", "--slha", "--output", &scratch.path("card.dat")]);
    assert!(scratch.read("card.dat").contains("DECAY"));
}

#[cfg(unix)]
#[test]
fn a_device_is_written_in_place() {
    let scan = ["scan", "H -> b b~", "--vary=m_h=125"];
    assert_eq!(text(&[&scan[..], &["--output=/dev/stdout"]].concat()), text(&scan));
}

#[test]
fn tables_and_explanations_check_their_extensions_too() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("result.csv").display().to_string();
    for command in [["table", "t", "--json"], ["explain", "t -> b W+", "--latex"]] {
        assert!(crate::failure(&[&command[..], &["--output", &path]].concat()).contains("csv"));
    }
}
