//! Parameter cards in the SUSY Les Houches format (arXiv:hep-ph/0311123, arXiv:0801.0045), which MadGraph also uses.

mod adapt;
mod conversions;
mod merge;
mod mixing;
mod parse;
mod reader;
mod relabel;
mod script;
mod writer;

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

pub use merge::{Editor, Mode};
pub use reader::number;
use reader::slha_part;
pub use writer::portable;
pub(crate) use writer::{save, write};

use crate::Error;
use crate::storage::{Storage, is_unset};
use reader::{Card, Place};

/// The bytes of a card, or of the banner at the head of an event file.
pub const CARD_BYTES: usize = 16 << 20;

/// What a card left alone.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CardReport {
    /// The parameters that the card lacks. They keep their values.
    pub kept: Vec<String>,
    /// The card's entries that the model has no input for, such as `YUKAWA 5`.
    pub unused: Vec<String>,
    /// The widths that the card gives as `auto`. A process that needs one fails until it is set.
    pub unset: Vec<String>,
    /// Anything else to check.
    pub warnings: Vec<String>,
}

impl CardReport {
    /// Whether the card and the model match exactly.
    pub fn is_empty(&self) -> bool {
        *self == CardReport::default()
    }
}

/// One line for each kind of finding. Unused entries are grouped by block.
impl fmt::Display for CardReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let block = |entry: &String| entry.split(' ').next().unwrap_or_default().to_owned();
        let group = |entries: &[String]| {
            if entries.len() > 4 {
                format!("{} ({} entries)", block(&entries[0]), entries.len())
            } else {
                entries.join(", ")
            }
        };
        let unused: Vec<String> = self.unused.chunk_by(|a, b| block(a) == block(b)).map(group).collect();
        let lists = [
            ("not in the card, so kept", &self.kept),
            ("not used from the card", &unused),
            ("`auto` in the card, so unset", &self.unset),
        ];
        let lines = lists
            .iter()
            .filter(|(_, names)| !names.is_empty())
            .map(|(what, names)| format!("{what}: {}", names.join(", ")));
        f.write_str(&lines.chain(self.warnings.iter().cloned()).collect::<Vec<_>>().join("\n"))
    }
}

/// The text of a card. Of an event file, only the head is read.
pub fn read(path: &Path) -> Result<String, Error> {
    let problem = |message| Error::Card { file: path.display().to_string(), line: None, message };
    let (text, whole) = crate::text::read_head(path, CARD_BYTES).map_err(problem)?;
    if !whole && slha_part(&text).end == text.len() {
        return Err(problem(format!("the file is larger than the limit of {} MiB", CARD_BYTES >> 20)));
    }
    Ok(text)
}

/// Sets the parameters that `text` holds. On an error nothing is changed.
pub fn apply(params: &mut (impl Storage + ?Sized), text: &str, file: &str) -> Result<CardReport, Error> {
    let mut card = Card::parse(text, file, params.inputs())?;
    let places = Place::all(params.inputs());
    for relabelling in relabel::find(&card, &places) {
        card.renumber(|block, index| relabelling.index(block, index));
        card.notes.push(relabelling.note());
    }
    let mut values = places.iter().map(|place| conversions::value(&card, place)).collect::<Result<Vec<_>, _>>()?;
    let warnings = [card.warnings(), mixing::check(&card, &places, &mut values)?].concat();
    let mut report = CardReport { unused: card.unused(), warnings, ..CardReport::default() };
    for (index, value) in values.into_iter().enumerate() {
        let name = params.inputs()[index].name.to_string();
        match value {
            None => report.kept.push(name),
            Some(value) => {
                report.unset.extend(is_unset(value).then_some(name));
                params.write(index, value);
            }
        }
    }
    Ok(report)
}
