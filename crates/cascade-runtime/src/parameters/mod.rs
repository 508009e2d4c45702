//! A model's input parameters, by name.

mod serialise;

use std::borrow::Cow;

pub use serialise::{deserialize, serialize};

use crate::{Error, error::nearest};

/// One input parameter of a model.
#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    pub name: Cow<'static, str>,
}

/// The storage behind [`Parameters`].
pub trait Storage: Sync {
    #[doc(hidden)]
    fn inputs(&self) -> &[Input];
    #[doc(hidden)]
    fn read(&self, index: usize) -> f64;
    #[doc(hidden)]
    fn write(&mut self, index: usize, value: f64);
}

pub(crate) fn find(inputs: &[Input], name: &str) -> Result<usize, Error> {
    inputs.iter().position(|input| input.name == name).ok_or_else(|| Error::UnknownParameter {
        name: name.to_owned(),
        suggestion: nearest(name, inputs.iter().map(|input| &*input.name)).map(str::to_owned),
    })
}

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
}

impl<P: Storage> Parameters for P {}
