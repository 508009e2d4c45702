//! Models.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use cascade::engine::Model;

use crate::arguments::{self, given, hand_out};
use crate::status::{CascadeStatus, guarded};
use crate::texts::CascadeTexts;

/// A model, with the channels that its tables have compiled so far.
pub struct CascadeModel(pub(crate) Model);

/// The built-in Standard Model.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_model_standard(model: Option<&mut MaybeUninit<Option<Box<CascadeModel>>>>) -> CascadeStatus {
    guarded(|| hand_out(model, "model", || Ok(CascadeModel(Model::standard()))))
}

/// A UFO folder or a model file. `restriction` is a card, NAME for the folder's restrict_NAME.dat, or NULL for none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cascade_model_open(
    path: *const c_char,
    restriction: *const c_char,
    model: Option<&mut MaybeUninit<Option<Box<CascadeModel>>>>,
) -> CascadeStatus {
    // SAFETY: the header asks for valid strings.
    let [path, restricted] = unsafe { [arguments::text(path, "path"), arguments::text(restriction, "restriction")] };
    let open = || match restriction.is_null() {
        true => Ok(CascadeModel(Model::open(path?)?)),
        false => Ok(CascadeModel(Model::open_restricted(path?, restricted?)?)),
    };
    guarded(|| hand_out(model, "model", open))
}

/// A model from its statements in the model language.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cascade_model_parse(
    text: *const c_char,
    model: Option<&mut MaybeUninit<Option<Box<CascadeModel>>>>,
) -> CascadeStatus {
    // SAFETY: the header asks for a valid string.
    let text = unsafe { arguments::text(text, "text") };
    guarded(|| hand_out(model, "model", || Ok(CascadeModel(Model::parse(text?)?))))
}

/// What is doubtful about the model, such as a vertex that lacks its conjugate.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_model_warnings(
    model: Option<&CascadeModel>,
    warnings: Option<&mut MaybeUninit<Option<Box<CascadeTexts>>>>,
) -> CascadeStatus {
    guarded(|| hand_out(warnings, "warnings", || Ok(CascadeTexts::new(given(model, "model")?.0.warnings()))))
}

/// Releases a model.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_model_free(model: Option<Box<CascadeModel>>) {
    drop(model);
}
