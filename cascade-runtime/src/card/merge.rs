//! Edits a card in place, so that its other blocks and its comments survive.

use std::fmt;

use super::reader::{Place, is_by_particle, number, slha_part, whole};
use super::writer::portable;
use crate::storage::is_unset;

/// The relative error of the 13 digits that a number always keeps.
const ROUNDING: f64 = 5e-13;

/// A card as lines, with whatever surrounds it in an event file's banner.
#[derive(Clone, Debug)]
pub struct Editor {
    before: String,
    pub(super) title: Vec<String>,
    pub(super) sections: Vec<Section>,
    after: String,
}

/// A `BLOCK`, `DECAY` or `XSECTION` line, and the lines up to the next.
#[derive(Clone, Debug)]
pub(super) struct Section {
    pub head: String,
    pub body: Vec<String>,
}

/// One line of a `DECAY` section.
#[derive(Clone, Debug, PartialEq)]
pub struct Mode {
    pub ratio: f64,
    pub daughters: Vec<i64>,
}

pub(super) fn words(line: &str) -> Vec<&str> {
    line.split('#').next().unwrap_or_default().split_whitespace().collect()
}

/// `content` with the comment of `line`.
pub(super) fn with_comment(content: &str, line: &str) -> String {
    line.split_once('#').map_or_else(|| content.to_owned(), |(_, comment)| format!("{content} #{comment}"))
}

fn starts_section(line: &str) -> bool {
    let is_keyword = |word: &&str| ["BLOCK", "DECAY", "DECAY1L", "XSECTION"].contains(&&*word.to_ascii_uppercase());
    words(line).first().is_some_and(is_keyword)
}

impl Section {
    fn named(&self, keyword: &str) -> Option<&str> {
        match words(&self.head)[..] {
            [first, name, ..] if first.eq_ignore_ascii_case(keyword) => Some(name),
            _ => None,
        }
    }

    /// The name of a block, in capitals.
    pub fn block(&self) -> Option<String> {
        self.named("BLOCK").map(str::to_ascii_uppercase)
    }

    /// The parent of a `DECAY` section.
    fn parent(&self) -> Option<i64> {
        self.named("DECAY").and_then(whole)
    }

    /// Adds a line after the last entry, since the comments below that introduce the next section.
    fn add(&mut self, line: String) {
        let last = self.body.iter().rposition(|line| !words(line).is_empty());
        self.body.insert(last.map_or(0, |last| last + 1), line);
    }
}

impl Mode {
    fn parse(line: &str) -> Option<Mode> {
        let words = words(line);
        let daughters = words.get(2..)?.iter().map(|word| whole(word)).collect::<Option<_>>()?;
        Some(Mode { ratio: number(words[0])?, daughters })
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "  {:>24} {:>3}", portable(self.ratio), self.daughters.len())?;
        self.daughters.iter().try_for_each(|code| write!(f, " {code:>9}"))
    }
}

/// The value in `words`, if they are the entry at `place`.
fn value_at<'a>(words: &[&'a str], place: &Place) -> Option<&'a str> {
    let (value, key) = words.split_last()?;
    let key: Vec<i64> = key.iter().map(|word| whole(word)).collect::<Option<_>>()?;
    place.has_key(&key).then_some(value)
}

/// Whether all programs read `words` as exactly this key and, to the digits that fit, this value.
fn states(words: &[&str], key: &[String], value: f64) -> bool {
    let agrees = |word: &&str| number(word).is_some_and(|own| (own - value).abs() <= ROUNDING * value.abs());
    words.split_last().is_some_and(|(last, own)| own == key && agrees(last))
}

impl Editor {
    pub fn new(card: &str) -> Editor {
        let mut part = slha_part(card);
        // New lines must land inside a banner's CDATA marks.
        if let (Some(open), Some(close)) = (card[part.clone()].find("<![CDATA["), card[part.clone()].rfind("]]>"))
            && open < close
        {
            part = part.start + open + "<![CDATA[".len()..part.start + close;
        }
        let mut editor = Editor {
            before: card[..part.start].to_owned(),
            title: Vec::new(),
            sections: Vec::new(),
            after: card[part.end..].to_owned(),
        };
        for line in card[part].lines().map(str::to_owned) {
            match editor.sections.last_mut() {
                _ if starts_section(&line) => editor.sections.push(Section { head: line, body: Vec::new() }),
                Some(section) => section.body.push(line),
                None => editor.title.push(line),
            }
        }
        editor
    }

    /// Drops what surrounds the card in an event file.
    pub fn drop_banner(&mut self) {
        self.before.clear();
        self.after.clear();
    }

    /// The number at `place`, such as `MASS 25`.
    pub fn get(&self, place: &str) -> Option<f64> {
        let place = Place::parse(place);
        let in_section = |section: &Section| match section.block() {
            None if section.parent().is_some() && place.block == "DECAY" => {
                value_at(&words(&section.head)[1..], &place).and_then(number)
            }
            Some(block) if block == place.block => {
                section.body.iter().find_map(|line| value_at(&words(line), &place).and_then(number))
            }
            _ => None,
        };
        self.sections.iter().find_map(in_section)
    }

    /// Sets the entry at `place`, and keeps its comment. A new entry gets `name` as its comment.
    pub fn set(&mut self, place: &str, value: f64, name: &str) {
        let mut place = Place::parse(place);
        if is_by_particle(&place.block) {
            place.key.iter_mut().for_each(|code| *code = code.saturating_abs());
        }
        match (place.block.as_str(), &place.key[..]) {
            ("DECAY", &[code]) => self.set_width(code, value, name),
            _ => self.set_entry(&place, value, name),
        }
    }

    fn set_width(&mut self, code: i64, value: f64, name: &str) {
        let text = if is_unset(value) { "auto".to_owned() } else { portable(value) };
        for section in &mut self.sections {
            // The sign of a parent belongs to its daughters, so it stays.
            let Some(own) = section.parent().filter(|own| own.saturating_abs() == code) else { continue };
            if !states(&words(&section.head)[1..], &[own.to_string()], value) {
                section.head = with_comment(&format!("DECAY {own} {text}"), &section.head);
            }
        }
        if !self.sections.iter().any(|section| section.parent() == Some(code)) {
            let head = format!("DECAY {code:>9} {text:>24}   # {}", name.escape_debug());
            self.sections.push(Section { head, body: Vec::new() });
        }
    }

    fn set_entry(&mut self, place: &Place, value: f64, name: &str) {
        let key: Vec<String> = place.key.iter().map(i64::to_string).collect();
        let is_own = |section: &Section| section.block().is_some_and(|block| block == place.block);
        let lines = self.sections.iter_mut().filter(|section| is_own(section)).flat_map(|section| &mut section.body);
        let mut found = false;
        for line in lines.filter(|line| value_at(&words(line), place).is_some()) {
            found = true;
            if !states(&words(line), &key, value) {
                *line = with_comment(&format!("   {} {}", key.join(" "), portable(value)), line);
            }
        }
        if !found {
            let key: String = key.iter().map(|index| format!(" {index:>9}")).collect();
            let entry = format!("{key} {:>24}   # {}", portable(value), name.escape_debug());
            match self.sections.iter_mut().find(|section| is_own(section)) {
                Some(section) => section.add(entry),
                None => self.add_block(format!("BLOCK {}", place.block), vec![entry]),
            }
        }
    }

    /// Adds a block after the last one.
    pub fn add_block(&mut self, head: String, body: Vec<String>) {
        let last = self.sections.iter().rposition(|section| section.block().is_some());
        self.sections.insert(last.map_or(0, |last| last + 1), Section { head, body });
    }

    /// Whether the card has a `QNUMBERS` block for this particle or its antiparticle.
    pub fn declares(&self, code: i64) -> bool {
        let blocks = self.sections.iter().filter(|section| section.block().is_some_and(|block| block == "QNUMBERS"));
        let mut codes = blocks.filter_map(|section| whole(words(&section.head).get(2)?));
        codes.any(|own| own.unsigned_abs() == code.unsigned_abs())
    }

    /// The decays of exactly this particle; none if it has no `DECAY` line.
    pub fn modes(&self, code: i64) -> Option<Vec<Mode>> {
        let mut own = self.sections.iter().filter(|section| section.parent() == Some(code)).peekable();
        own.peek()?;
        Some(own.flat_map(|section| &section.body).filter_map(|line| Mode::parse(line)).collect())
    }

    /// Puts a section in place of the `DECAY` sections of a particle and its antiparticle. Their comment lines stay.
    pub fn replace_decays(&mut self, code: i64, head: String, mut body: Vec<String>) {
        let is_own = |section: &Section| section.parent().is_some_and(|own| own.unsigned_abs() == code.unsigned_abs());
        let place = self.sections.iter().position(is_own).unwrap_or(self.sections.len());
        let old = self.sections.extract_if(.., |section| is_own(section));
        body.extend(old.flat_map(|section| section.body).filter(|line| words(line).is_empty()));
        self.sections.insert(place, Section { head, body });
    }
}

impl fmt::Display for Editor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sections = self.sections.iter().flat_map(|section| [&section.head].into_iter().chain(&section.body));
        f.write_str(&self.before)?;
        self.title.iter().chain(sections).try_for_each(|line| writeln!(f, "{line}"))?;
        f.write_str(&self.after)
    }
}
