//! Numbers and `NAME=VALUE`, as people type them.

use std::str::FromStr;

use cascade::engine::{AUTO, parse_number};

/// Units of energy, with their powers of ten in GeV.
const UNITS: [(&str, i32); 5] = [("TeV", 3), ("GeV", 0), ("MeV", -3), ("keV", -6), ("eV", -9)];

pub fn number(text: &str) -> Result<f64, String> {
    parse_number(text).ok_or_else(|| {
        let remedy = in_gev(text).map(|value| format!(": values are in GeV, without a unit, so write {value:?}"));
        format!("`{text}` is not a finite number{}", remedy.unwrap_or_default())
    })
}

/// The value of a number with a unit.
fn in_gev(text: &str) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase();
    UNITS.iter().find_map(|(unit, power)| {
        let value = parse_number(text.strip_suffix(&unit.to_ascii_lowercase())?)?;
        // Shifting the exponent as text adds no rounding error.
        format!("{value}e{power}").parse().ok()
    })
}

/// The pairs of one `--set`, which commas separate.
#[derive(Clone)]
pub struct Settings(pub Vec<(String, f64)>);

impl FromStr for Settings {
    type Err = String;

    fn from_str(text: &str) -> Result<Settings, String> {
        let mut pairs = Vec::new();
        let mut previous = None;
        for part in text.split(',').map(str::trim) {
            match (part.split_once('='), previous) {
                (Some((name, value)), _) => pairs.push((name.trim().to_owned(), setting(value)?)),
                (None, Some(previous)) if part.starts_with(|first: char| first.is_ascii_digit()) => {
                    return Err(format!(
                        "a comma separates settings. For one number, write {previous}.{part}; for several, use \
                         `cascade scan` with --vary {previous},{part}"
                    ));
                }
                (None, _) => return Err("expected NAME=VALUE as one word, such as m_h=125.2".to_owned()),
            }
            previous = Some(part);
        }
        Ok(Settings(pairs))
    }
}

fn setting(text: &str) -> Result<f64, String> {
    if text.trim().eq_ignore_ascii_case("auto") { Ok(AUTO) } else { number(text.trim()) }
}
