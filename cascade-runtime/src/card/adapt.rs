//! Rewrites a card so that other programs read from it what the model did. They know fewer of its spellings.

use super::merge::{Editor, Section, with_comment, words};
use super::reader::{Card, Place, number, scale, whole};
use super::relabel::{self, Relabelling};
use super::script;
use super::writer::{LONGEST_NUMBER, entries, portable};
use crate::Error;
use crate::storage::Storage;

impl Editor {
    /// Brings the card into the model's conventions, with every one of `params` in it. Returns warnings.
    pub fn adapt(&mut self, params: &(impl Storage + ?Sized), file: &str) -> Result<Vec<String>, Error> {
        let places = Place::all(params.inputs());
        let card = Card::parse(&self.to_string(), file, params.inputs())?;
        relabel::find(&card, &places).iter().for_each(|relabelling| self.relabel(relabelling));
        let warnings = self.retire_higher_scales(&places);
        self.retire_prose();
        self.sections.iter_mut().for_each(respell);
        for (place, value, name) in entries(params)? {
            self.set(&place.to_string(), value, name);
        }
        Ok(warnings)
    }

    fn relabel(&mut self, relabelling: &Relabelling) {
        for section in &mut self.sections {
            let code = |_, index| relabelling.code(index);
            match section.block() {
                Some(block) => {
                    let first = |column, index| if column == 0 { relabelling.index(&block, index) } else { index };
                    section.body.iter_mut().for_each(|line| renumber(line, first));
                }
                None => section.body.iter_mut().chain([&mut section.head]).for_each(|line| renumber(line, code)),
            }
        }
    }

    /// Of two blocks with one name, MadGraph's Python takes the last and its Fortran the first.
    fn retire_higher_scales(&mut self, places: &[Place]) -> Vec<String> {
        let scaled = |section: &Section| section.block().zip(scale(&words(&section.head)));
        let all: Vec<(String, f64)> = self.sections.iter().filter_map(scaled).collect();
        let mut retired = Vec::new();
        for section in &mut self.sections {
            let Some((block, own)) = scaled(section) else { continue };
            let has_lower = all.iter().any(|(other, scale)| *other == block && *scale < own);
            if has_lower && places.iter().any(|place| place.block == block) {
                section.body.iter_mut().chain([&mut section.head]).for_each(retire);
                retired.push(format!("{block} at Q = {own:e}"));
            }
        }
        let warning = format!("MadGraph reads one scale of a block, so these are now comments: {}", retired.join(", "));
        if retired.is_empty() { Vec::new() } else { vec![warning] }
    }

    /// A title and `set` lines are no SLHA.
    fn retire_prose(&mut self) {
        let lines = self.sections.iter_mut().flat_map(|section| &mut section.body);
        lines.filter(|line| script::is_setting(&words(line))).chain(&mut self.title).for_each(retire);
    }
}

/// Makes a line a comment.
fn retire(line: &mut String) {
    if !words(line).is_empty() {
        line.insert_str(0, "# ");
    }
}

/// Changes the whole numbers of a line. `new` also gets each one's column.
fn renumber(line: &mut String, new: impl Fn(usize, i64) -> i64) {
    let changed = |(column, word): (usize, &str)| {
        let index = whole(word).filter(|index| new(column, *index) != *index);
        index.map_or_else(|| word.to_owned(), |index| new(column, index).to_string())
    };
    let own: Vec<String> = words(line).into_iter().enumerate().map(changed).collect();
    if own != words(line) {
        let indent = &line[..line.len() - line.trim_start().len()];
        *line = with_comment(&format!("{indent}{}", own.join(" ")), line);
    }
}

/// MadGraph's Fortran wants a keyword in the first column and spaces between words. Its Python and Pythia do not know
/// Fortran's exponents.
fn respell(section: &mut Section) {
    // These blocks hold text, such as a program's version.
    if section.block().is_some_and(|block| block.ends_with("INFO")) {
        return;
    }
    section.head = respelled(section.head.trim_start(), "");
    section.body.iter_mut().for_each(|line| *line = respelled(line, "   "));
}

fn respelled(line: &str, indent: &str) -> String {
    let plain = |word: &str| match number(word) {
        Some(value) if word.len() > LONGEST_NUMBER || word.parse::<f64>().is_err() => portable(value),
        _ => word.to_owned(),
    };
    let own: Vec<String> = words(line).into_iter().map(plain).collect();
    let has_other_blanks = line.chars().take_while(|c| *c != '#').any(|c| c.is_whitespace() && c != ' ');
    if own == words(line) && !has_other_blanks {
        return line.to_owned();
    }
    with_comment(&format!("{indent}{}", own.join(" ")), line)
}
