//! Edits a card in place, so that its other blocks and its comments survive.

use std::fmt;

use super::reader::{Place, number, slha_part};

/// A card as lines, with whatever surrounds it in an event file's banner.
#[derive(Clone, Debug)]
pub struct Editor {
    before: String,
    lines: Vec<String>,
    after: String,
}

fn words(line: &str) -> Vec<&str> {
    line.split('#').next().unwrap_or_default().split_whitespace().collect()
}

fn starts_section(line: &str) -> bool {
    words(line)
        .first()
        .is_some_and(|word| ["BLOCK", "DECAY", "DECAY1L", "XSECTION"].contains(&word.to_ascii_uppercase().as_str()))
}

fn heads(line: &str, keyword: &str, name: impl Fn(&str) -> bool) -> bool {
    matches!(words(line)[..], [first, second, ..] if first.eq_ignore_ascii_case(keyword) && name(second))
}

impl Editor {
    pub fn new(card: &str) -> Editor {
        let part = slha_part(card);
        Editor {
            before: card[..part.start].to_owned(),
            after: card[part.end..].to_owned(),
            lines: card[part].lines().map(str::to_owned).collect(),
        }
    }

    fn section_end(&self, start: usize) -> usize {
        (start + 1..self.lines.len()).find(|line| starts_section(&self.lines[*line])).unwrap_or(self.lines.len())
    }

    /// Sets the entry at `place`, such as `MASS 25`, and keeps its comment.
    pub fn set(&mut self, place: &str, value: f64) {
        let place = Place::parse(place);
        let key: Vec<String> = place.key.iter().map(i64::to_string).collect();
        let is_width = place.block == "DECAY";
        let entry = format!("{} {} {value:e}", if is_width { "DECAY" } else { "  " }, key.join(" "));
        let has_key = |words: &[&str]| {
            words.len() > key.len()
                && words.iter().zip(&place.key).all(|(word, index)| number(word) == Some(*index as f64))
        };
        let blocks: Vec<usize> = (0..self.lines.len())
            .filter(|line| heads(&self.lines[*line], "BLOCK", |name| name.eq_ignore_ascii_case(&place.block)))
            .collect();
        let found: Vec<usize> = match is_width {
            true => (0..self.lines.len())
                .filter(|line| heads(&self.lines[*line], "DECAY", |_| true) && has_key(&words(&self.lines[*line])[1..]))
                .collect(),
            false => blocks
                .iter()
                .flat_map(|start| start + 1..self.section_end(*start))
                .filter(|line| has_key(&words(&self.lines[*line])))
                .collect(),
        };
        for line in &found {
            self.lines[*line] = self.lines[*line]
                .split_once('#')
                .map_or_else(|| entry.clone(), |(_, comment)| format!("{entry} #{comment}"));
        }
        match blocks.first() {
            _ if !found.is_empty() => {}
            Some(start) => self.lines.insert(start + 1, entry),
            None => self.lines.extend((!is_width).then(|| format!("BLOCK {}", place.block)).into_iter().chain([entry])),
        }
    }

    /// Puts `table` in place of the `DECAY` section of the particle `code`. Comment lines within that section stay.
    pub fn replace_decays(&mut self, code: i64, table: Vec<String>) {
        let mut place = None;
        while let Some(start) = self
            .lines
            .iter()
            .position(|line| heads(line, "DECAY", |own| number(own).is_some_and(|own| own.abs() == code.abs() as f64)))
        {
            let comments: Vec<String> = self.lines[start..self.section_end(start)]
                .iter()
                .filter(|line| words(line).is_empty())
                .cloned()
                .collect();
            self.lines.splice(start..self.section_end(start), comments);
            place = place.or(Some(start));
        }
        let place = place.unwrap_or(self.lines.len());
        self.lines.splice(place..place, table);
    }
}

impl fmt::Display for Editor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}\n{}", self.before, self.lines.join("\n"), self.after)
    }
}
