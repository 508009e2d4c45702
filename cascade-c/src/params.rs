//! Parameter points, and cards.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use cascade::Parameters;
use cascade::engine::{AUTO, Card, Model, Params};

use crate::arguments::{self, given, hand_out};
use crate::model::CascadeModel;
use crate::status::{CascadeStatus, Result, guarded};
use crate::texts::CascadeTexts;

/// A value for each input of a model.
#[derive(Clone)]
pub struct CascadeParams {
    model: Model,
    pub(crate) values: Params,
}

impl CascadeParams {
    fn set(&mut self, name: &str, value: f64) -> Result<()> {
        // The model knows better what is wrong with a name.
        Ok(self.values.set(name, value).or_else(|_| self.model.check_input(name))?)
    }

    fn apply(&mut self, card: &Card) -> Result<CascadeTexts> {
        Ok(CascadeTexts::new(card.apply_with_warnings(&mut self.values)?))
    }
}

/// The inputs of a model, at their defaults.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_params_new(
    model: Option<&CascadeModel>,
    params: Option<&mut MaybeUninit<Option<Box<CascadeParams>>>>,
) -> CascadeStatus {
    let defaults = |model: &CascadeModel| CascadeParams { model: model.0.clone(), values: model.0.params() };
    guarded(|| hand_out(params, "params", || given(model, "model").map(defaults)))
}

/// A copy, such as for another thread.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_params_copy(
    params: Option<&CascadeParams>,
    copy: Option<&mut MaybeUninit<Option<Box<CascadeParams>>>>,
) -> CascadeStatus {
    guarded(|| hand_out(copy, "copy", || given(params, "params").cloned()))
}

/// The names of the inputs, in the model's order.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_params_names(
    params: Option<&CascadeParams>,
    names: Option<&mut MaybeUninit<Option<Box<CascadeTexts>>>>,
) -> CascadeStatus {
    guarded(|| hand_out(names, "names", || Ok(CascadeTexts::new(given(params, "params")?.values.names()))))
}

/// The value of an input. That of a width which is `auto` is NaN.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cascade_params_get(
    params: Option<&CascadeParams>,
    name: *const c_char,
    value: Option<&mut MaybeUninit<f64>>,
) -> CascadeStatus {
    guarded(|| {
        // SAFETY: the header asks for a valid string.
        let name = unsafe { arguments::text(name, "name") }?;
        let params = given(params, "params")?;
        params.model.check_input(name)?;
        given(value, "value")?.write(params.values.get(name)?);
        Ok(())
    })
}

/// Sets an input.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cascade_params_set(
    params: Option<&mut CascadeParams>,
    name: *const c_char,
    value: f64,
) -> CascadeStatus {
    // SAFETY: the header asks for a valid string.
    let name = unsafe { arguments::text(name, "name") };
    guarded(|| given(params, "params")?.set(name?, value))
}

/// Makes a width `auto`: each call that needs it then computes it from its particle's decay table.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cascade_params_set_auto(
    params: Option<&mut CascadeParams>,
    name: *const c_char,
) -> CascadeStatus {
    // SAFETY: it asks for the same.
    unsafe { cascade_params_set(params, name, AUTO) }
}

/// Sets the inputs that an SLHA card has. The warnings name what it lacks, and what of it went unused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cascade_params_read_card(
    params: Option<&mut CascadeParams>,
    path: *const c_char,
    warnings: Option<&mut MaybeUninit<Option<Box<CascadeTexts>>>>,
) -> CascadeStatus {
    // SAFETY: the header asks for a valid string.
    let path = unsafe { arguments::text(path, "path") };
    guarded(|| hand_out(warnings, "warnings", || given(params, "params")?.apply(&Card::read(path?)?)))
}

/// The same for the text of a card.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cascade_params_apply_card(
    params: Option<&mut CascadeParams>,
    text: *const c_char,
    warnings: Option<&mut MaybeUninit<Option<Box<CascadeTexts>>>>,
) -> CascadeStatus {
    // SAFETY: the header asks for a valid string.
    let text = unsafe { arguments::text(text, "text") };
    guarded(|| hand_out(warnings, "warnings", || given(params, "params")?.apply(&Card::from_text(text?))))
}

/// Writes a card that gives back exactly these values: all of it, or nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cascade_params_write_card(
    params: Option<&CascadeParams>,
    path: *const c_char,
) -> CascadeStatus {
    // SAFETY: the header asks for a valid string.
    let path = unsafe { arguments::text(path, "path") };
    guarded(|| Ok(given(params, "params")?.values.write_card(path?)?))
}

/// Releases parameters.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_params_free(params: Option<Box<CascadeParams>>) {
    drop(params);
}
