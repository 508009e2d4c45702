//! Scans keep the columns and the keys that earlier releases wrote.

use serde_json::Value;

use crate::{in_repository, number, text};

const SCANS: [(&str, [&str; 3]); 2] =
    [("widths", ["scan", "H -> b b~", "--vary=m_h=120,130"]), ("tables", ["scan", "--table=Z", "--vary=m_z=90,92"])];

fn stored(name: &str) -> String {
    std::fs::read_to_string(in_repository("tests/formats/1").join(name)).unwrap()
}

/// Whether `new` has all that `old` has. Errors may differ, and other numbers by the tolerance of both.
fn keeps(new: &Value, old: &Value) -> bool {
    match old {
        Value::Object(fields) => {
            fields.iter().all(|(key, old)| if key == "error" { new[key].is_number() } else { keeps(&new[key], old) })
        }
        Value::Array(items) => items.iter().all(|old| new.as_array().unwrap().iter().any(|new| keeps(new, old))),
        Value::Number(_) => (number(new) - number(old)).abs() <= 2e-6 * number(old).abs(),
        _ => new == old,
    }
}

#[test]
fn csv_of_version_1() {
    for (name, command) in SCANS {
        let old = stored(&format!("{name}.csv"));
        let new = text(&command);
        assert!(new.starts_with(old.lines().next().unwrap()), "{new}");
        assert_eq!(new.lines().count(), old.lines().count());
    }
}

#[test]
fn json_lines_of_version_1() {
    let parsed = |lines: String| lines.lines().map(|line| line.parse::<Value>().unwrap()).collect::<Value>();
    for (name, command) in SCANS {
        let new = parsed(text(&[&command[..], &["--json"]].concat()));
        assert!(keeps(&new, &parsed(stored(&format!("{name}.jsonl")))), "{new}");
    }
}
