//! A card as the user wrote it, into which parameters and decay tables can be merged.

use std::fmt;
use std::path::Path;

use cascade_runtime::card::{self, Editor};
use cascade_runtime::storage::find;
use cascade_runtime::{CardReport, Parameters};

use crate::error::Error;
use crate::table::{DecayTable, TableChannel};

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
}

impl Card {
    /// Reads a card.
    ///
    /// # Errors
    /// If the file cannot be read, or is too large.
    pub fn read(path: impl AsRef<Path>) -> Result<Card, Error> {
        let text = card::read(path.as_ref())?;
        Ok(Card { file: path.as_ref().display().to_string(), editor: Editor::new(&text) })
    }

    /// A card of all parameters.
    ///
    /// # Errors
    /// If one is not finite.
    pub fn of(params: &impl Parameters) -> Result<Card, Error> {
        Ok(Card { file: "card".to_owned(), editor: Editor::new(&params.to_card()?) })
    }

    /// Sets the parameters that the card has, as [`Parameters::apply_card`] does.
    ///
    /// # Errors
    /// The same.
    pub fn apply(&self, params: &mut impl Parameters) -> Result<CardReport, Error> {
        Ok(card::apply(params, &self.to_string(), &self.file)?)
    }

    /// Writes the value that `params` has for one parameter.
    ///
    /// # Errors
    /// If the model has no such parameter.
    pub fn update(&mut self, name: &str, params: &impl Parameters) -> Result<(), Error> {
        let index = find(params.inputs(), name)?;
        self.editor.set(&params.inputs()[index].place, params.read(index));
        Ok(())
    }

    /// Puts a table in place of its particle's `DECAY` block. One that is incomplete and empty leaves the card as it is.
    ///
    /// # Errors
    /// If a particle in it has no PDG code.
    pub fn insert(&mut self, table: &DecayTable) -> Result<(), Error> {
        let Some(width) = table.known_width() else { return Ok(()) };
        let missing = || Error::MissingCode { particle: table.particle.clone() };
        let code = table.code.ok_or_else(missing)?;
        let name = table.particle.escape_debug();
        let caveat = if table.complete { "" } else { ", incomplete" };
        let mut lines = vec![format!("DECAY {code:>9} {width:>24.16e}   # {name}, at tree level{caveat}, by cascade")];
        for channel in &table.channels {
            lines.push(channel_line(channel).ok_or_else(missing)?);
        }
        self.editor.replace_decays(code, lines);
        Ok(())
    }
}

fn channel_line(channel: &TableChannel) -> Option<String> {
    let codes: String = channel.codes.iter().map(|code| Some(format!(" {:>9}", (*code)?))).collect::<Option<_>>()?;
    let label = channel.to_string();
    Some(format!(
        "  {:>24.16e} {:>3}{codes}   # {}",
        channel.branching_ratio,
        channel.codes.len(),
        label.escape_debug()
    ))
}

impl fmt::Display for Card {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.editor.fmt(f)
    }
}
