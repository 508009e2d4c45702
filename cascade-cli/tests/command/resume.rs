//! Scans that are interrupted, and `--resume`.

use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::{Scratch, failure, remarks, text};

fn spawn(arguments: &[&str]) -> Child {
    Command::new(env!("CARGO_BIN_EXE_cascade")).args(arguments).stderr(Stdio::piped()).spawn().unwrap()
}

/// Starts a long scan, and waits for its first rows.
fn started(scratch: &Scratch, arguments: &[&str]) -> Child {
    let mut child = spawn(&[arguments, &["--output", &scratch.path("rows")]].concat());
    let start = Instant::now();
    while std::fs::read_to_string(scratch.path("rows.partial")).map_or(0, |rows| rows.lines().count()) < 3 {
        if start.elapsed() > Duration::from_secs(60) {
            child.kill().unwrap();
            panic!("no rows: {:?}", child.wait_with_output());
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    child
}

fn killed(scratch: &Scratch, arguments: &[&str]) {
    let mut child = started(scratch, arguments);
    child.kill().unwrap();
    child.wait().unwrap();
}

/// The `.resume` file of a scan that is too short to be killed.
#[cfg(unix)]
fn identity(arguments: &[&str]) -> String {
    let scratch = Scratch::new();
    // A link to a file in which the identity is written outlives the scan, which removes only the link.
    scratch.write("kept", "");
    std::os::unix::fs::symlink(scratch.path("kept"), scratch.path("rows.resume")).unwrap();
    text(&[arguments, &["--output", &scratch.path("rows")]].concat());
    scratch.read("kept")
}

#[cfg(unix)]
#[test]
fn a_scan_cut_anywhere_ends_like_an_unbroken_one() {
    let inputs = Scratch::new();
    let points = inputs.write("points.csv", "m_z,note\n90,a\nx,\"b\nc\"\n85,d\n92,e\n95,f\n");
    let scans: [&[&str]; 4] = [
        &["scan", "Z -> b b~", "--points", &points],
        &["scan", "--table=Z", "--two-body", "--points", &points, "--gradient=m_w"],
        &["scan", "--table=Z", "--two-body", "--points", &points, "--json"],
        &["scan", "--table=Z", "--two-body", "--vary=m_z=85:95:9", "--shard=2/3"],
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for scan in scans {
        let identity = identity(scan);
        let whole = text(&[scan, &["--plot", &inputs.path("whole.svg")]].concat());
        let row_ends: Vec<usize> = whole.match_indices('\n').map(|(place, _)| place + 1).collect();
        let mut cuts = vec![0, 3, whole.len() - 1, whole.len()];
        cuts.extend((0..5).flat_map(|_| [random.usize(..whole.len()), row_ends[random.usize(..row_ends.len())]]));
        for cut in cuts {
            let scratch = Scratch::new();
            scratch.write("rows.resume", &identity);
            scratch.write("rows.partial", &whole.as_bytes()[..cut]);
            text(
                &[scan, &["--resume", "--output", &scratch.path("rows"), "--plot", &scratch.path("plot.svg")]].concat(),
            );
            assert_eq!(scratch.read("rows"), whole, "{scan:?} cut at {cut}");
            assert_eq!(scratch.read("plot.svg"), inputs.read("whole.svg"), "{scan:?} cut at {cut}");
            assert_eq!(scratch.files(), ["plot.svg", "rows"]);
        }
    }
}

#[cfg(unix)]
#[test]
fn finished_rows_are_not_computed_again() {
    let scan = ["scan", "H -> b b~", "--vary=m_h=120,130,140"];
    let scratch = Scratch::new();
    scratch.write("rows.resume", identity(&scan));
    let marked = text(&scan).replace("0,120.0,", "0,120.00,");
    scratch.write("rows.partial", &marked[..marked.len() - 5]);
    assert!(
        remarks(&[&scan[..], &["--resume", "--output", &scratch.path("rows")]].concat()).contains("after the 2 points")
    );
    assert_eq!(scratch.read("rows"), marked);
}

#[test]
fn a_killed_scan_is_finished() {
    // Enough to outlast the wait for its first rows, in either profile.
    let vary = if cfg!(debug_assertions) { "--vary=m_h=100:200:20000" } else { "--vary=m_h=100:200:1000000" };
    let scan = ["scan", "H -> b b~", vary];
    let scratch = Scratch::new();
    scratch.write("rows", "earlier results");
    killed(&scratch, &scan);
    assert_eq!(scratch.read("rows"), "earlier results");
    text(&[&scan[..], &["--resume", "--output", &scratch.path("rows")]].concat());
    assert!(scratch.read("rows") == text(&scan));
}

const ENDLESS: &str = "--vary=m_h=100:200:1000000000000";

#[cfg(unix)]
#[test]
fn an_interrupted_scan_names_its_rows() {
    let scratch = Scratch::new();
    let child = started(&scratch, &["scan", "H -> b b~", ENDLESS]);
    let second = failure(&["scan", "H -> b b~", ENDLESS, "--resume", "--output", &scratch.path("rows")]);
    assert!(Command::new("sh").args(["-c", &format!("kill {}", child.id())]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(!output.status.success() && message.contains("rows.partial") && message.contains("--resume"), "{message}");
    assert!(second.contains("another scan is writing"), "{second}");
}

#[test]
fn a_different_scan_is_refused() {
    let scratch = Scratch::new();
    let model = scratch.write("model.cascade", text(&["model"]));
    let scan = ["scan", "H -> b b~", ENDLESS, "--model", &model];
    killed(&scratch, &scan);
    let rows = scratch.read("rows.partial");
    let refusal = |scan: &[&str]| failure(&[scan, &["--resume", "--output", &scratch.path("rows")]].concat());
    let card = format!("--card={}", scratch.write("card.slha", "BLOCK MASS\n 5 4.183\n"));
    for (option, part) in [
        ("--set=m_b=4", "parameter values"),
        (&card, "card"),
        ("--vary=m_b=4", "points"),
        ("--shard=0/2", "--shard"),
        ("--json", "format"),
        ("--gradient=m_b", "--gradient"),
        ("--tolerance=1e-3", "--tolerance"),
    ] {
        let message = refusal(&[&scan[..], &[option]].concat());
        assert!(message.contains(&format!("What differs: {part}")), "{message}");
    }
    assert!(refusal(&["scan", "H -> c c~", ENDLESS, "--model", &model]).contains("process"));
    scratch.write("model.cascade", text(&["model"]) + "scalar extra;");
    assert!(refusal(&scan).contains("What differs: model"));
    assert!(scratch.read("rows.partial") == rows);
}

#[test]
fn starting_again_sets_the_old_rows_aside() {
    let scratch = Scratch::new();
    killed(&scratch, &["scan", "H -> b b~", ENDLESS]);
    let rows = scratch.read("rows.partial");
    let message = remarks(&["scan", "H -> b b~", "--vary=m_h=125", "--output", &scratch.path("rows")]);
    assert!(message.contains("rows.partial.old") && scratch.read("rows.partial.old") == rows, "{message}");
    assert_eq!(scratch.read("rows").lines().count(), 2);
}
