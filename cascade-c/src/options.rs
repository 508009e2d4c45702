//! How widths and tables are to be computed.

use std::borrow::Cow;
use std::ffi::c_char;
use std::mem::{MaybeUninit, take};

use cascade::Options;
use cascade::engine::TableOptions;

use crate::arguments::{self, given, hand_out};
use crate::status::{CascadeStatus, Failure, Result, guarded};

/// The choices for widths and tables. Wherever a computation takes them, NULL stands for the defaults.
#[derive(Default)]
pub struct CascadeOptions {
    of_widths: Options,
    has_windows: bool,
    two_body: bool,
}

pub fn for_widths(options: Option<&CascadeOptions>) -> Result<Cow<'_, Options>> {
    match options {
        None => Ok(Cow::default()),
        Some(options) if options.two_body => Err(Failure::argument("`two_body` is for tables only".to_owned())),
        Some(options) => Ok(Cow::Borrowed(&options.of_widths)),
    }
}

pub fn for_tables(options: Option<&CascadeOptions>) -> Result<TableOptions> {
    match options {
        None => Ok(TableOptions::default()),
        Some(options) if options.has_windows => Err(Failure::argument("a table takes no mass window".to_owned())),
        Some(options) => Ok(TableOptions::from(&options.of_widths).two_body(options.two_body)),
    }
}

/// The default options.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_options_new(options: Option<&mut MaybeUninit<Option<Box<CascadeOptions>>>>) -> CascadeStatus {
    guarded(|| hand_out(options, "options", || Ok(CascadeOptions::default())))
}

/// Sets the relative error to reach. The default is 1e-8; 1e-4 with a step of four daughters; 1e-6 for tables.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_options_set_tolerance(options: Option<&mut CascadeOptions>, tolerance: f64) -> CascadeStatus {
    guarded(|| {
        let options = given(options, "options")?;
        options.of_widths = take(&mut options.of_widths).tolerance(tolerance);
        Ok(())
    })
}

/// Whether to give the best known widths in place of tree-level ones, and in tables the channels that need a loop.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_options_set_corrected(
    options: Option<&mut CascadeOptions>,
    corrected: bool,
) -> CascadeStatus {
    guarded(|| {
        let options = given(options, "options")?;
        options.of_widths = take(&mut options.of_widths).corrected(corrected);
        Ok(())
    })
}

/// For widths: keeps the decays in which every `line`, such as "Z*", has its mass from `low` to `high`. With `any`, one
/// such line is enough.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cascade_options_add_window(
    options: Option<&mut CascadeOptions>,
    line: *const c_char,
    low: f64,
    high: f64,
    any: bool,
) -> CascadeStatus {
    guarded(|| {
        // SAFETY: the header asks for a valid string.
        let line = unsafe { arguments::text(line, "line") }?;
        let options = given(options, "options")?;
        let add = if any { Options::window_on_any } else { Options::window };
        options.of_widths = add(take(&mut options.of_widths), line, low..high);
        options.has_windows = true;
        Ok(())
    })
}

/// For tables: whether to give only the open pairs, on shell.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_options_set_two_body(options: Option<&mut CascadeOptions>, only: bool) -> CascadeStatus {
    guarded(|| {
        given(options, "options")?.two_body = only;
        Ok(())
    })
}

/// Releases options.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_options_free(options: Option<Box<CascadeOptions>>) {
    drop(options);
}
