//! Writes parameters as a card, with every digit, and numbers that other programs can read.

use std::path::Path;

use super::conversions::{ANGLES, to_wolfenstein};
use super::reader::Place;
use crate::Error;
use crate::storage::{Storage, is_unset};

/// MadGraph's Fortran reads this many characters of a number, and drops the rest of its exponent in silence.
pub(super) const LONGEST_NUMBER: usize = 20;

/// A number with as many digits as MadGraph can read: at least 13.
pub fn portable(value: f64) -> String {
    let rounded = (0..LONGEST_NUMBER).rev().map(|digits| format!("{value:.digits$e}"));
    let mut spellings = [format!("{value:e}")].into_iter().chain(rounded);
    spellings.find(|text| text.len() <= LONGEST_NUMBER).unwrap_or_default()
}

/// The place, the value and the name of all that a card of `params` holds, in its order.
pub(super) fn entries(params: &(impl Storage + ?Sized)) -> Result<Vec<(Place, f64, &str)>, Error> {
    let mut entries: Vec<(Place, f64, &str)> = Vec::new();
    for (index, input) in params.inputs().iter().enumerate() {
        let (place, value) = (Place::parse(&input.place), params.read(index));
        if !(value.is_finite() || is_unset(value) && place.block == "DECAY") {
            return Err(Error::non_finite(&input.name));
        }
        entries.push((place, value, &input.name));
    }
    let angle =
        |index| entries.iter().find(|entry| entry.0 == Place::new(ANGLES, &[index])).map_or(f64::NAN, |entry| entry.1);
    let wolfenstein = to_wolfenstein([1, 2, 3, 4].map(angle)).into_iter().flatten();
    entries.extend(
        wolfenstein
            .zip(1..)
            .zip(["lambda", "A", "rho bar", "eta bar"])
            .map(|((value, index), name)| (Place::new("VCKMIN", &[index]), value, name)),
    );
    entries.sort_by(|a, b| (a.0.block == "DECAY", &a.0).cmp(&(b.0.block == "DECAY", &b.0)));
    if let Some(pair) =
        entries.windows(2).find(|pair| pair[0].0 == pair[1].0 && pair[0].1.to_bits() != pair[1].1.to_bits())
    {
        return Err(Error::invalid(format!(
            "`{}` and `{}` differ, but the model puts both at {} of a card",
            pair[0].2, pair[1].2, pair[0].0
        )));
    }
    Ok(entries)
}

pub(crate) fn write(params: &(impl Storage + ?Sized)) -> Result<String, Error> {
    let entries = entries(params)?;
    let mut card = "# Parameter card, written by cascade\n".to_owned();
    for group in entries.chunk_by(|a, b| a.0.block == b.0.block) {
        let is_width = group[0].0.block == "DECAY";
        card += &if is_width { String::new() } else { format!("BLOCK {}\n", group[0].0.block) };
        for (place, value, name) in group {
            let key: String = place.key.iter().map(|index| format!(" {index:>9}")).collect();
            let value = if is_unset(*value) { "auto".to_owned() } else { format!("{value:e}") };
            card += &format!("{}{key} {value:>24}   # {}\n", if is_width { "DECAY" } else { "" }, name.escape_debug());
        }
    }
    Ok(card)
}

pub(crate) fn save(params: &(impl Storage + ?Sized), path: &Path) -> Result<(), Error> {
    let card = write(params)?;
    crate::text::write_atomically(path, |file| file.write_all(card.as_bytes())).map_err(|error| Error::Card {
        file: path.display().to_string(),
        line: None,
        message: error.to_string(),
    })
}
