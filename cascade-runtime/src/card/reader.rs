//! Splits a card into entries. A value is read only when a model asks for it, so foreign blocks may hold anything.

use std::cell::Cell;
use std::collections::HashMap;
use std::fmt;

use crate::Error;
use crate::storage::UNSET;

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
    used: Cell<bool>,
}

pub(super) struct Card<'a> {
    file: &'a str,
    blocks: HashMap<String, Vec<Entry>>,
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

impl<'a> Card<'a> {
    pub fn parse(text: &str, file: &'a str) -> Result<Card<'a>, Error> {
        let (text, mut card) = (crate::text::tidy(text), Card { file, blocks: HashMap::new() });
        let part = slha_part(&text);
        // No block while in a table of branching ratios or cross sections.
        let (mut block, mut started) = (None::<String>, false);
        for (line, text) in (1 + text[..part.start].matches('\n').count()..).zip(text[part].lines()) {
            let content = text.split('#').next().unwrap_or_default().replace("<![CDATA[", "").replace("]]>", "");
            let mut words: Vec<String> = content.split_whitespace().map(str::to_owned).collect();
            let Some(first) = words.first().map(|word| word.to_ascii_uppercase()) else { continue };
            let owner = match first.as_str() {
                "BLOCK" => {
                    let name =
                        words.get(1).ok_or_else(|| card.error(Some(line), "this block has no name".to_owned()))?;
                    (block, started) = (Some(name.to_ascii_uppercase()), true);
                    continue;
                }
                "XSECTION" | "DECAY1L" | "DECAY" => {
                    (block, started) = (None, true);
                    words.remove(0);
                    (first == "DECAY").then_some(first)
                }
                _ if started
                    && ["BLOCK", "DECAY"]
                        .iter()
                        .any(|keyword| strsim::osa_distance(keyword, first.get(..5).unwrap_or(&first)) <= 1) =>
                {
                    return Err(card.error(
                        Some(line),
                        format!("expected `BLOCK name` or `DECAY code width`, found `{}`", words[0]),
                    ));
                }
                _ if !started && words.len() > 1 && words.iter().all(|word| number(word).is_some()) => {
                    return Err(card.error(Some(line), "this entry has no `BLOCK` line above it".to_owned()));
                }
                // Before the first block, text is a title.
                _ => block.clone(),
            };
            let indices = words
                .iter()
                .map_while(|word| number(word).filter(|index| index.fract() == 0.0).map(|index| index as i64))
                .collect();
            if let Some(owner) = owner {
                card.blocks.entry(owner).or_default().push(Entry { line, words, indices, used: Cell::new(false) });
            }
        }
        if started {
            Ok(card)
        } else {
            Err(card.error(None, "it has no `BLOCK` or `DECAY` line, so it is not a parameter card".to_owned()))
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

    /// The value of an entry, if the card has it.
    pub fn value(&self, block: &str, key: &[i64]) -> Result<Option<f64>, Error> {
        let (place, mut found) = (Place::new(block, key), None::<(f64, usize)>);
        // A particle shares its mass and its width with its antiparticle.
        let same =
            |a: &i64, b: &i64| a == b || matches!(block, "MASS" | "DECAY") && a.unsigned_abs() == b.unsigned_abs();
        for entry in self.entries(block) {
            if entry.indices.len() < key.len().min(entry.words.len().saturating_sub(1).max(1)) {
                return Err(self.error(
                    Some(entry.line),
                    format!(
                        "`{:.60}` is not an entry of {block}: write the indices, then the value",
                        entry.words.join(" ")
                    ),
                ));
            } else if entry.indices.len() < key.len() || !entry.indices.iter().zip(key).all(|(a, b)| same(a, b)) {
                continue;
            }
            let text = entry.words[key.len()..].join(" ");
            let value =
                number(&text).or((block == "DECAY" && text.to_ascii_lowercase().starts_with("auto")).then_some(UNSET));
            let value = value.ok_or_else(|| {
                self.error(Some(entry.line), format!("{place} is `{text:.60}`, {}", why_not_a_number(&text)))
            })?;
            if let Some((_, line)) = found.filter(|(earlier, _)| earlier.to_bits() != value.to_bits()) {
                return Err(self.error(
                    Some(entry.line),
                    format!("{place} has another value on line {line}; keep one, or one scale `Q` of its block"),
                ));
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
        let place = |block: &str, entry: &Entry| {
            Place::new(block, &entry.indices[..entry.indices.len().min(entry.words.len().saturating_sub(1))])
        };
        let mut unused: Vec<_> = entries.map(|(block, entry)| (entry.line, place(block, entry).to_string())).collect();
        unused.sort_unstable();
        unused.into_iter().map(|(_, place)| place).collect()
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
