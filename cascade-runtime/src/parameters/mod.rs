//! A model's input parameters, by name.

mod serialise;

use std::path::Path;

pub use serialise::{deserialize, serialize};

use crate::storage::{Storage, find};
use crate::{CardReport, Error, card};

/// Access by name to the `Params` of any model.
pub trait Parameters: Storage {
    /// The names of the input parameters, in the model's order.
    fn names(&self) -> impl Iterator<Item = &str> {
        self.inputs().iter().map(|input| &*input.name)
    }

    /// The value of a parameter.
    ///
    /// # Errors
    /// If the model has no such parameter. The error suggests the nearest name.
    fn get(&self, name: &str) -> Result<f64, Error> {
        Ok(self.read(find(self.inputs(), name)?))
    }

    /// Sets a parameter.
    ///
    /// # Errors
    /// If the model has no such parameter. The error suggests the nearest name.
    fn set(&mut self, name: &str, value: f64) -> Result<(), Error> {
        self.write(find(self.inputs(), name)?, value);
        Ok(())
    }

    /// Reads every parameter from an SLHA card, a `param_card.dat`, or the banner of an event file.
    ///
    /// # Errors
    /// As for [`apply_card`](Self::apply_card), and if the card lacks any parameter: the error lists them.
    fn from_card(path: impl AsRef<Path>) -> Result<Self, Error>
    where
        Self: Default,
    {
        let mut params = Self::default();
        match params.apply_card(&path)?.kept {
            parameters if parameters.is_empty() => Ok(params),
            parameters => Err(Error::IncompleteCard { file: path.as_ref().display().to_string(), parameters }),
        }
    }

    /// Sets the parameters that a card has, and reports the others and the entries that went unused.
    ///
    /// # Errors
    /// If a value that the model needs cannot be read, or the card's masses and mixing do not fit the model. Nothing is
    /// changed then.
    fn apply_card(&mut self, path: impl AsRef<Path>) -> Result<CardReport, Error> {
        card::apply(self, &card::read(path.as_ref())?, &path.as_ref().display().to_string())
    }

    /// As [`apply_card`](Self::apply_card), for a card in memory.
    ///
    /// # Errors
    /// The same.
    fn apply_card_text(&mut self, text: &str) -> Result<CardReport, Error> {
        card::apply(self, text, "card")
    }

    /// The parameters as a card. Reading it back gives exactly the same numbers.
    ///
    /// # Errors
    /// If a parameter is not finite.
    fn to_card(&self) -> Result<String, Error> {
        card::write(self)
    }

    /// Writes [`to_card`](Self::to_card) to a file, atomically.
    ///
    /// # Errors
    /// If a parameter is not finite, or the file cannot be written.
    fn write_card(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        card::save(self, path.as_ref())
    }
}

impl<P: Storage> Parameters for P {}
