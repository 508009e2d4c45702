//! Splits the text of a card into entries.

use super::reader::{Card, Entry, Place, number, scale, slha_part};
use super::script::{self, Setting};
use crate::Error;
use crate::storage::Input;

/// What the lines so far make of the next.
enum Within {
    /// No section has started, so text is a title, or a script.
    Title,
    Block {
        name: String,
        scale: Option<f64>,
    },
    /// Branching ratios, cross sections or quantum numbers, which are no parameters.
    Table,
}

struct Parser<'a, 'b> {
    card: Card<'a>,
    inputs: &'b [Input],
    within: Within,
    /// They hold wherever they stand, so they wait for the end.
    settings: Vec<(usize, Setting)>,
    /// The first word of each line before the first section.
    title: Vec<(usize, String)>,
}

impl<'a> Card<'a> {
    pub fn parse(text: &str, file: &'a str, inputs: &[Input]) -> Result<Card<'a>, Error> {
        let text = crate::text::tidy(text);
        let part = slha_part(&text);
        let card = Card::empty(file, inputs);
        let mut parser = Parser { card, inputs, within: Within::Title, settings: Vec::new(), title: Vec::new() };
        for (line, text) in (1 + text[..part.start].matches('\n').count()..).zip(text[part].lines()) {
            let content = text.split('#').next().unwrap_or_default().replace("<![CDATA[", "").replace("]]>", "");
            let words = content.split_whitespace().map(str::to_owned).collect();
            parser.line(line, words).map_err(|message| parser.card.error(Some(line), message))?;
        }
        parser.finish()
    }

    fn keep_lowest_scales(&mut self) {
        for (block, entries) in &mut self.blocks {
            let Some(lowest) = entries.iter().filter_map(|entry| entry.scale).reduce(f64::min) else { continue };
            let count = entries.len();
            entries.retain(|entry| entry.scale.is_none_or(|scale| scale == lowest));
            if entries.len() < count {
                self.scales.insert(block.clone(), lowest);
            }
        }
    }

    /// As in MadGraph, a command replaces what came before it.
    fn set(&mut self, line: usize, setting: Setting) {
        let entry = Entry::new(line, setting.words, None);
        let place = Place::new(&setting.block, entry.key());
        let entries = self.blocks.entry(setting.block).or_default();
        for earlier in entries.extract_if(.., |earlier| place.has_key(earlier.key())) {
            if earlier.words.last() != entry.words.last() {
                self.notes.push(format!("line {line} sets {place}, in place of line {}", earlier.line));
            }
        }
        entries.push(entry);
    }
}

/// Whether a word in capitals is a slip of the pen for a keyword.
fn resembles_keyword(word: &str) -> bool {
    ["BLOCK", "DECAY"].iter().any(|keyword| strsim::osa_distance(keyword, word.get(..5).unwrap_or(word)) <= 1)
}

impl<'a> Parser<'a, '_> {
    fn line(&mut self, line: usize, mut words: Vec<String>) -> Result<(), String> {
        let Some(first) = words.first().map(|word| word.to_ascii_uppercase()) else { return Ok(()) };
        match (first.as_str(), &self.within) {
            ("BLOCK", _) => {
                let name = words.get(1).ok_or("this block has no name")?.to_ascii_uppercase();
                let is_table = name == "QNUMBERS" && words.len() > 2;
                self.within = if is_table { Within::Table } else { Within::Block { name, scale: scale(&words) } };
            }
            ("DECAY", _) => {
                self.card.blocks.entry(first).or_default().push(Entry::new(line, words.split_off(1), None));
                self.within = Within::Table;
            }
            ("XSECTION" | "DECAY1L", _) => self.within = Within::Table,
            _ if script::is_setting(&words) => self.command(line, &words),
            (_, Within::Title) if words.len() > 1 && words.iter().all(|word| number(word).is_some()) => {
                return Err("this entry has no `BLOCK` line above it".to_owned());
            }
            (_, Within::Title) => self.title.push((line, words.swap_remove(0))),
            _ if resembles_keyword(&first) => {
                return Err(format!("expected `BLOCK name` or `DECAY code width`, found `{}`", words[0]));
            }
            (_, Within::Block { name, scale }) => {
                self.card.blocks.entry(name.clone()).or_default().push(Entry::new(line, words, *scale));
            }
            (_, Within::Table) => {}
        }
        Ok(())
    }

    fn command(&mut self, line: usize, words: &[String]) {
        let settings = script::settings(words, self.inputs);
        if settings.is_empty() {
            self.card.foreign.push((line, words.join(" ")));
        }
        self.settings.extend(settings.into_iter().map(|setting| (line, setting)));
    }

    fn finish(mut self) -> Result<Card<'a>, Error> {
        if matches!(self.within, Within::Title) {
            if self.settings.is_empty() {
                let message = "it has no `BLOCK` or `DECAY` line, and no `set` line for this model, so it is not a \
                               parameter card";
                return Err(self.card.error(None, message.to_owned()));
            }
            // A script has no title, and its other commands, such as `compute_widths`, may change parameters too.
            self.card.foreign.extend(self.title.into_iter().filter(|(_, word)| !script::is_dialogue(word)));
        }
        self.card.keep_lowest_scales();
        self.settings.into_iter().for_each(|(line, setting)| self.card.set(line, setting));
        Ok(self.card)
    }
}
