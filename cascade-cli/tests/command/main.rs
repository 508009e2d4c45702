//! The command, as a user runs it.

mod auto_widths;
mod cards;
mod destinations;
mod events;
mod explain;
mod job_files;
mod known_tables;
mod outside_files;
mod plots;
mod points_files;
mod printed_formulas;
mod released_formats;
mod resume;
mod scan;
mod settings;
mod table;
mod width;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn run(arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_cascade")).args(arguments).output().unwrap()
}

#[track_caller]
fn text(arguments: &[&str]) -> String {
    let output = run(arguments);
    assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn json(arguments: &[&str]) -> Value {
    serde_json::from_str(&text(&[arguments, &["--json"]].concat())).unwrap()
}

#[track_caller]
fn failure(arguments: &[&str]) -> String {
    let output = run(arguments);
    assert!(!output.status.success() && output.stdout.is_empty());
    String::from_utf8(output.stderr).unwrap()
}

/// What a command that succeeds prints on standard error.
#[track_caller]
fn remarks(arguments: &[&str]) -> String {
    let output = run(arguments);
    let remarks = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{arguments:?}: {remarks}");
    remarks
}

#[track_caller]
fn json_lines(arguments: &[&str]) -> Vec<Value> {
    text(&[arguments, &["--json"]].concat()).lines().map(|line| line.parse().unwrap()).collect()
}

/// The cells of the one column that has this name.
#[track_caller]
fn column(csv: &str, name: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let headings = reader.headers().unwrap().clone();
    assert_eq!(headings.iter().filter(|heading| *heading == name).count(), 1, "`{name}` in {headings:?}");
    let place = headings.iter().position(|heading| heading == name).unwrap();
    reader.records().map(|row| row.unwrap()[place].to_owned()).collect()
}

/// The option that reads the manual's example model.
fn example_model() -> String {
    format!("--model={}", in_repository("docs/example/heavy_neutrino.cascade").display())
}

/// A temporary folder.
struct Scratch(tempfile::TempDir);

impl Scratch {
    fn new() -> Scratch {
        Scratch(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    /// Gives the file's path.
    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(&self.0).unwrap();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// Runs the shell blocks of the tutorial on a copy of `model`, in which the heavy particle and its mass have these names.
fn follow_tutorial(model: &Path, particle: &str, mass: &str) {
    let (page, folder) =
        (std::fs::read_to_string(in_repository("docs/tutorial.md")).unwrap(), tempfile::tempdir().unwrap());
    let script: String = page.split("```sh\n").skip(2).filter_map(|block| block.split("```").next()).collect();
    let binaries = Path::new(env!("CARGO_BIN_EXE_cascade")).parent().unwrap().display().to_string();
    let mut shell = Command::new("sh");
    shell.args(["-ec", &script]).current_dir(&folder).env("PATH", binaries + ":" + &std::env::var("PATH").unwrap());
    let output = shell.env("MODEL", model).env("PARTICLE", particle).env("MASS", mass).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert!(std::fs::read_to_string(folder.path().join("ratios.svg")).unwrap().contains("branching ratio"));
}

#[cfg(unix)]
#[test]
fn the_tutorial_runs() {
    follow_tutorial(&in_repository("docs/example/heavy_neutrino.cascade"), "N", "m_n");
    follow_tutorial(&in_repository("tests/models/gauge_ufo"), "S", "MS");
}
