//! A model's inputs as numbered values: what processes, cards and serde all read and write.

use std::borrow::Cow;

use crate::error::{Error, nearest};

/// One input parameter of a model.
#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    pub name: Cow<'static, str>,
    /// Its block and indices in a card, such as `MASS 25`.
    pub place: Cow<'static, str>,
}

/// The NaN that stands for a width that a card gives as `auto`.
pub const UNSET: f64 = f64::from_bits(0x7ff8_0000_0000_a070);

pub fn is_unset(value: f64) -> bool {
    value.to_bits() == UNSET.to_bits()
}

/// The storage behind [`Parameters`](crate::Parameters).
pub trait Storage: Sync {
    #[doc(hidden)]
    fn inputs(&self) -> &[Input];
    #[doc(hidden)]
    fn read(&self, index: usize) -> f64;
    #[doc(hidden)]
    fn write(&mut self, index: usize, value: f64);
}

/// The place of the input with this name.
pub fn find(inputs: &[Input], name: &str) -> Result<usize, Error> {
    inputs.iter().position(|input| input.name == name).ok_or_else(|| Error::UnknownParameter {
        name: name.to_owned(),
        suggestion: nearest(name, inputs.iter().map(|input| &*input.name)).map(str::to_owned),
    })
}
