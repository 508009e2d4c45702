//! A parameter point of a model that was read at run time.

use cascade_dsl::model::Point;
use cascade_runtime::storage::{Input, Storage, UNSET, is_unset};
use cascade_runtime::{Error, Parameters};

/// The value of a width that is to be computed, as `auto` in a card. It is a NaN, so test for it with
/// [`Params::is_auto`].
pub const AUTO: f64 = UNSET;

/// The values of a model's inputs. [`Parameters`] reads and sets them by name.
#[derive(Clone, Debug, PartialEq)]
pub struct Params(pub(crate) Point);

impl Params {
    /// Whether a parameter is [`AUTO`].
    ///
    /// # Errors
    /// If the model has no such parameter.
    pub fn is_auto(&self, name: &str) -> Result<bool, Error> {
        self.get(name).map(is_unset)
    }

    /// Refuses the parameters of another model, whose numbers would be read in the wrong order.
    pub(crate) fn check_same_model(&self, other: &impl Storage) -> Result<(), Error> {
        let (own, theirs) = (self.inputs(), other.inputs());
        let same_names = || own.iter().map(|input| &input.name).eq(theirs.iter().map(|input| &input.name));
        if std::ptr::eq(own, theirs) || same_names() {
            return Ok(());
        }
        Err(Error::invalid("these parameters belong to another model; start from this model's `params()`".to_owned()))
    }
}

impl Storage for Params {
    fn inputs(&self) -> &[Input] {
        self.0.inputs()
    }
    fn read(&self, index: usize) -> f64 {
        self.0.read(index)
    }
    fn write(&mut self, index: usize, value: f64) {
        self.0.write(index, value);
    }
}
