//! The entries of a card. A value is read only when a model asks for it, so foreign blocks may hold anything.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use crate::Error;
use crate::storage::{Input, UNSET};

/// A block's name in capitals, and an entry's indices. Widths count as the block `DECAY`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub block: String,
    pub key: Vec<i64>,
}

impl Place {
    pub fn new(block: &str, key: &[i64]) -> Place {
        Place { block: block.to_owned(), key: key.to_vec() }
    }

    pub fn parse(text: &str) -> Place {
        let mut words = text.split(' ');
        Place {
            block: words.next().unwrap_or_default().to_owned(),
            key: words.filter_map(|index| index.parse().ok()).collect(),
        }
    }

    pub fn all(inputs: &[Input]) -> Vec<Place> {
        inputs.iter().map(|input| Place::parse(&input.place)).collect()
    }

    /// Whether an entry of its block with these indices stands here.
    pub fn has_key(&self, key: &[i64]) -> bool {
        match (&self.key[..], key) {
            ([own], [other]) if is_by_particle(&self.block) => own.unsigned_abs() == other.unsigned_abs(),
            _ => self.key == key,
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.block)?;
        self.key.iter().try_for_each(|index| write!(f, " {index}"))
    }
}

pub(super) struct Entry {
    pub line: usize,
    pub words: Vec<String>,
    /// The leading words that are whole numbers.
    pub indices: Vec<i64>,
    /// The `Q=` of its block.
    pub scale: Option<f64>,
    used: Cell<bool>,
}

impl Entry {
    pub fn new(line: usize, words: Vec<String>, scale: Option<f64>) -> Entry {
        let indices = words.iter().map_while(|word| whole(word)).collect();
        Entry { line, words, indices, scale, used: Cell::new(false) }
    }

    /// The indices before its value.
    pub fn key(&self) -> &[i64] {
        &self.indices[..self.indices.len().min(self.words.len().saturating_sub(1))]
    }

    /// Whether it is integers and then one number.
    fn is_plain(&self) -> bool {
        let Some((value, key)) = self.words.split_last() else { return false };
        number(value).is_some() && key.iter().all(|word| word.parse::<i64>().is_ok())
    }
}

pub(super) struct Card<'a> {
    file: &'a str,
    pub blocks: BTreeMap<String, Vec<Entry>>,
    /// The model's blocks, with each number of indices that it uses in them.
    ranks: BTreeSet<(String, usize)>,
    /// The scale that is read of each block that has several.
    pub scales: BTreeMap<String, f64>,
    /// The commands that set no parameter, with their lines.
    pub foreign: Vec<(usize, String)>,
    pub notes: Vec<String>,
}

/// A finite number as Fortran, C or a word processor writes it.
pub fn number(word: &str) -> Option<f64> {
    let mut plain = word.replace(['d', 'D', 'E'], "e").replace('\u{2212}', "-");
    // Fortran drops the letter from a three-digit exponent.
    if let Some(sign) = plain
        .rfind(['+', '-'])
        .filter(|sign| *sign > 0 && !plain.contains('e') && plain.contains('.') && plain.len() == sign + 4)
    {
        plain.insert(sign, 'e');
    }
    plain.parse().ok().filter(|value: &f64| value.is_finite())
}

/// The card within `text`: what is between the `<slha>` tags of an event file's banner, or else all of it.
pub fn slha_part(text: &str) -> std::ops::Range<usize> {
    let lower = text.to_ascii_lowercase();
    let tag = |name: &str, from: usize| {
        let starts = lower[from..].match_indices(name).map(|(at, _)| from + at);
        starts.into_iter().find(|at| !lower[..*at].trim_end_matches([' ', '\t']).ends_with('#'))
    };
    let start = tag("<slha", 0).and_then(|at| Some(at + lower[at..].find('>')? + 1));
    start.and_then(|start| Some(start..tag("</slha", start)?)).unwrap_or(0..text.len())
}

/// A number without a fraction, however it is written.
pub(super) fn whole(word: &str) -> Option<i64> {
    number(word).filter(|index| index.fract() == 0.0).map(|index| index as i64)
}

/// The `Q=` of a `BLOCK` line.
pub(super) fn scale(words: &[impl AsRef<str>]) -> Option<f64> {
    let rest: String = words.get(2..)?.iter().map(AsRef::as_ref).collect();
    number(rest.strip_prefix(['Q', 'q'])?.strip_prefix('=')?)
}

/// Whether a block's index is a particle, which shares its entry with its antiparticle.
pub(super) fn is_by_particle(block: &str) -> bool {
    matches!(block, "MASS" | "DECAY")
}

impl<'a> Card<'a> {
    /// A card without entries, for a model with these inputs.
    pub fn empty(file: &'a str, inputs: &[Input]) -> Card<'a> {
        let ranks = Place::all(inputs).into_iter().map(|place| (place.block, place.key.len())).collect();
        Card { file, blocks: BTreeMap::new(), ranks, scales: BTreeMap::new(), foreign: Vec::new(), notes: Vec::new() }
    }

    /// Renumbers the first index of each entry.
    pub fn renumber(&mut self, new: impl Fn(&str, i64) -> i64) {
        for (block, entries) in &mut self.blocks {
            let firsts = entries.iter_mut().filter_map(|entry| entry.indices.first_mut());
            firsts.for_each(|index| *index = new(block, *index));
        }
    }

    pub fn error(&self, line: Option<usize>, message: String) -> Error {
        Error::Card { file: self.file.to_owned(), line, message }
    }

    pub fn entries(&self, block: &str) -> &[Entry] {
        self.blocks.get(block).map_or(&[], Vec::as_slice)
    }

    pub fn has(&self, block: &str) -> bool {
        !self.entries(block).is_empty()
    }

    /// The entries that could be meant for `place`. A block may mix entries with different numbers of indices; one that
    /// neither the model nor a proper entry for `place` explains may be a slip, and stays in.
    fn candidates(&self, place: &Place) -> impl Iterator<Item = &Entry> {
        let entries = self.entries(&place.block);
        let is_given = entries.iter().any(|entry| entry.is_plain() && place.has_key(entry.key()));
        entries.iter().filter(move |entry| {
            let rank = entry.key().len();
            let is_other = entry.is_plain() && rank != place.key.len() && !is_by_particle(&place.block);
            !(is_other && (is_given && rank > 0 || self.ranks.contains(&(place.block.clone(), rank))))
        })
    }

    /// The value of an entry, if the card has it.
    pub fn value(&self, block: &str, key: &[i64]) -> Result<Option<f64>, Error> {
        let place = Place::new(block, key);
        let mut found = None::<(f64, usize)>;
        for entry in self.candidates(&place) {
            if entry.indices.len() < key.len().min(entry.words.len().saturating_sub(1).max(1)) {
                return Err(self.error(
                    Some(entry.line),
                    format!(
                        "`{:.60}` is not an entry of {block}: write the indices, then the value",
                        entry.words.join(" ")
                    ),
                ));
            } else if entry.indices.len() < key.len() || !place.has_key(&entry.indices[..key.len()]) {
                continue;
            }
            let text = entry.words[key.len()..].join(" ");
            let value =
                number(&text).or((block == "DECAY" && text.to_ascii_lowercase().starts_with("auto")).then_some(UNSET));
            let value = value.ok_or_else(|| {
                self.error(Some(entry.line), format!("{place} is `{text:.60}`, {}", why_not_a_number(&text)))
            })?;
            if let Some((_, line)) = found.filter(|(earlier, _)| earlier.to_bits() != value.to_bits()) {
                return Err(self.error(Some(entry.line), format!("{place} has another value on line {line}; keep one")));
            }
            entry.used.set(true);
            found = Some((value, entry.line));
        }
        Ok(found.map(|(value, _)| value))
    }

    /// The entries that nothing has asked for, in the card's order.
    pub fn unused(&self) -> Vec<String> {
        let entries = self.blocks.iter().flat_map(|(block, entries)| {
            entries.iter().filter(|entry| !entry.used.get()).map(move |entry| (block, entry))
        });
        let places = entries.map(|(block, entry)| (entry.line, Place::new(block, entry.key()).to_string()));
        let mut unused: Vec<_> = places.chain(self.foreign.iter().cloned()).collect();
        unused.sort_unstable();
        unused.into_iter().map(|(_, place)| place).collect()
    }

    /// What was chosen where the card offers several values.
    pub fn warnings(&self) -> Vec<String> {
        let used = self.scales.iter().filter(|(block, _)| self.entries(block).iter().any(|entry| entry.used.get()));
        let chosen: Vec<String> = used.map(|(block, scale)| format!("{block} at Q = {scale:e}")).collect();
        let note =
            format!("of several scales the lowest is read: {}; for another, delete that block", chosen.join(", "));
        self.notes.iter().cloned().chain((!chosen.is_empty()).then_some(note)).collect()
    }
}

fn why_not_a_number(text: &str) -> &'static str {
    match text {
        "" => "which is empty; give a number",
        _ if text.to_ascii_lowercase().starts_with("scan") => {
            "which asks for a scan; give one number, and scan with `cascade scan`"
        }
        _ if text.contains(['{', '$', '%', '<']) => "an unfilled template; put a number in its place",
        _ if number(&text.replace(',', ".")).is_some() => "which has a comma; write a decimal point, and no separators",
        _ => "which is not one finite number",
    }
}
