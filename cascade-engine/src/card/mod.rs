//! A card as the user wrote it, into which parameters and decay tables can be merged.

mod closed_pairs;
mod decays;
mod particles;

use std::collections::HashSet;
use std::fmt;
use std::path::Path;

use cascade_runtime::card::{self, Editor};
use cascade_runtime::serde::{Deserialize, Serialize};
use cascade_runtime::storage::{Storage, find};
use cascade_runtime::text::tidy;
use cascade_runtime::{CardReport, Parameters};

use crate::error::Error;
use crate::model::Model;
use crate::params::Params;
use crate::table::{DecayTable, TableOptions};
use decays::{Block, Tables};

/// A finite number as a card may spell it: also as Fortran's `1.0D+02`, or with a typographic minus.
pub fn parse_number(text: &str) -> Option<f64> {
    card::number(text.trim())
}

/// An SLHA card, a `param_card.dat`, or the banner of an event file. Edits keep its other blocks and its comments, and
/// `to_string` gives its text.
#[derive(Clone, Debug)]
pub struct Card {
    /// For messages.
    file: String,
    editor: Editor,
    /// Whether it is the head of an event file that is too long to hold.
    is_cut: bool,
}

/// A card as users store it, so its fields are a released format.
#[derive(Serialize, Deserialize)]
#[serde(crate = "cascade_runtime::serde")]
pub(crate) struct CardText {
    file: String,
    text: String,
    is_cut: bool,
}

impl From<&Card> for CardText {
    fn from(card: &Card) -> CardText {
        CardText { file: card.file.clone(), text: card.to_string(), is_cut: card.is_cut }
    }
}

impl From<CardText> for Card {
    fn from(CardText { file, text, is_cut }: CardText) -> Card {
        Card { file, editor: Editor::new(&text), is_cut }
    }
}

impl Card {
    /// Reads a card.
    ///
    /// # Errors
    /// If the file cannot be read, or is too large.
    pub fn read(path: impl AsRef<Path>) -> Result<Card, Error> {
        let text = card::read(path.as_ref())?;
        let is_cut = path.as_ref().metadata().is_ok_and(|file| file.len() > card::CARD_BYTES as u64);
        Ok(Card { file: path.as_ref().display().to_string(), editor: Editor::new(&text), is_cut })
    }

    /// A card that is in memory. Its mistakes show when it is [applied](Self::apply).
    pub fn from_text(text: &str) -> Card {
        Card { file: "card".to_owned(), editor: Editor::new(&tidy(text)), is_cut: false }
    }

    /// A card of all parameters.
    ///
    /// # Errors
    /// If one is not finite.
    pub fn of(params: &impl Parameters) -> Result<Card, Error> {
        Ok(Card::from_text(&params.to_card()?))
    }

    /// Sets the parameters that the card has, as [`Parameters::apply_card`] does.
    ///
    /// # Errors
    /// The same.
    pub fn apply(&self, params: &mut impl Parameters) -> Result<CardReport, Error> {
        Ok(card::apply(params, &self.to_string(), &self.file)?)
    }

    /// Applies the card, and gives what it left alone as warnings that name it.
    ///
    /// # Errors
    /// As [`apply`](Self::apply).
    pub fn apply_with_warnings(&self, params: &mut impl Parameters) -> Result<Vec<String>, Error> {
        Ok(self.apply(params)?.to_string().lines().map(|line| format!("{}: {line}", self.file)).collect())
    }

    /// Writes the value that `params` has for one parameter.
    ///
    /// # Errors
    /// If the model has no such parameter.
    pub fn update(&mut self, name: &str, params: &impl Parameters) -> Result<(), Error> {
        let index = find(params.inputs(), name)?;
        self.editor.set(&params.inputs()[index].place, params.read(index), name);
        Ok(())
    }

    /// Puts a table, as it is, in place of its particle's `DECAY` block. One that is incomplete and empty leaves the card
    /// alone. For a card that other programs will read, use [`export`](Self::export).
    ///
    /// # Errors
    /// If a particle in it has no PDG code.
    pub fn insert(&mut self, table: &DecayTable) -> Result<(), Error> {
        if let Some(block) = Block::of(table)? {
            block.write(&mut self.editor, Vec::new());
        }
        Ok(())
    }

    /// Makes the card ready for MadGraph and Pythia 8: with all of `params`, the masses, widths and quantum numbers of
    /// the model's particles, and `tables` as `DECAY` blocks. Returns warnings, which name all that the card loses.
    ///
    /// # Errors
    /// If a particle of a table has no PDG code, or `params` belongs to another model or is not finite.
    pub fn export(&mut self, model: &Model, params: &Params, tables: &[DecayTable]) -> Result<Vec<String>, Error> {
        let particles = model.particles(params)?;
        let mut warnings = Vec::new();
        if std::mem::take(&mut self.is_cut) {
            self.editor.drop_banner();
            warnings.push(format!("{} is too long to copy, so only its card is written, without events", self.file));
        }
        let writer = Tables { model, params };
        writer.turn_to_particles(&mut self.editor, &particles);
        warnings.extend(self.editor.adapt(params, &self.file)?);
        warnings.extend(particles::write(&mut self.editor, model, &particles, tables));
        warnings.extend(writer.write(&mut self.editor, tables)?);
        warnings.extend(self.overridden(params)?);
        Ok(warnings)
    }

    /// [`export`](Self::export), with a table for each width that is `auto` too, since other programs need numbers. It
    /// also gives the warnings of all those tables, and one for each `chosen` parameter whose value the card loses.
    ///
    /// # Errors
    /// The same.
    pub fn complete(
        &mut self,
        model: &Model,
        params: &Params,
        tables: &[DecayTable],
        options: &TableOptions,
        chosen: &[impl AsRef<str>],
    ) -> Result<Vec<String>, Error> {
        let mut params = params.clone();
        let mut all = Vec::new();
        let mut warnings = Vec::new();
        for table in model.fill_widths(&mut params, options)? {
            match table {
                Ok(table) => all.push(table),
                Err(error) => warnings.push(format!("a table is left out: {error}")),
            }
        }
        all.extend_from_slice(tables);
        let mut told = HashSet::new();
        warnings.extend(all.iter().flat_map(|table| &table.warnings).filter(|warning| told.insert(*warning)).cloned());
        warnings.extend(self.export(model, &params, &all)?);
        warnings.extend(self.departures(&params, chosen)?);
        Ok(warnings)
    }

    /// A warning for each of `names` that the card gives another value than `params` does, as it will for a width whose
    /// table is in it.
    fn departures(&self, params: &Params, names: &[impl AsRef<str>]) -> Result<Vec<String>, Error> {
        let mut written = params.clone();
        self.apply(&mut written)?;
        let mut warnings = Vec::new();
        for name in names.iter().map(AsRef::as_ref) {
            // A card holds fewer digits than a setting may have.
            let [set, read] = [params.get(name)?, written.get(name)?].map(|value| format!("{value:.5e}"));
            if set != read {
                warnings.push(format!(
                    "the card has {read} for `{name}`, not the {set} that was set; for a width, leave its table out"
                ));
            }
        }
        Ok(warnings)
    }

    /// A warning if some entry, such as `VCKMIN`, wins over the ones that were written.
    fn overridden(&self, params: &Params) -> Result<Option<String>, Error> {
        let mut read = params.clone();
        self.apply(&mut read)?;
        let inputs = params.inputs().iter().enumerate().filter(|(_, input)| !input.place.starts_with("DECAY "));
        let changed = inputs.filter(|(index, _)| particles::differ(read.read(*index), params.read(*index)));
        let names: Vec<&str> = changed.map(|(_, input)| &*input.name).collect();
        let warning = format!("other entries of the card override {}; delete those", names.join(", "));
        Ok((!names.is_empty()).then_some(warning))
    }
}

impl fmt::Display for Card {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.editor.fmt(f)
    }
}
