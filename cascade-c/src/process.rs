//! Processes, cold and warm, with their widths and gradients.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::ptr::{null, null_mut};

use cascade::engine::{Model, Prepared, Process};
use cascade::{Decay, Gradient, Options, Warm, Width};

use crate::arguments::{self, given, hand_out};
use crate::model::CascadeModel;
use crate::options::{CascadeOptions, for_widths};
use crate::params::CascadeParams;
use crate::status::{CascadeStatus, Result, guarded};
use crate::texts::CascadeTexts;

/// A width in GeV.
#[repr(C)]
pub struct CascadeWidth {
    /// It is exactly 0 for a closed channel.
    pub value: f64,
    /// A bound on the error of the integration. It knows nothing of higher orders.
    pub error: f64,
}

impl From<Width> for CascadeWidth {
    fn from(width: Width) -> CascadeWidth {
        CascadeWidth { value: width.value, error: width.error }
    }
}

/// A compiled process. No call of it depends on earlier ones.
#[derive(Clone)]
pub struct CascadeProcess {
    model: Model,
    pub(crate) process: Process,
}

/// A process that keeps its nodes between calls while they meet the tolerance, so that a fit sees a smooth function.
pub struct CascadeWarm {
    cold: CascadeProcess,
    options: Options,
    nodes: Warm<Process>,
}

impl CascadeProcess {
    pub(crate) fn prepare<'a>(
        &'a self,
        params: Option<&'a CascadeParams>,
        names: &'a [&'a str],
        options: &'a Options,
    ) -> Result<Prepared<'a>> {
        names.iter().try_for_each(|name| self.model.check_input(name))?;
        Ok(self.model.prepare(&self.process, &given(params, "params")?.values, names, options)?)
    }
}

/// Checks the arguments that cold and warm gradients share, and writes what `compute` gives for the names.
///
/// # Safety
/// As for [`arguments::names`] and [`arguments::room`].
unsafe fn write_gradient(
    (names, count): (*const *const c_char, usize),
    width: Option<&mut MaybeUninit<CascadeWidth>>,
    derivatives: *mut f64,
    compute: impl FnOnce(&[&str]) -> Result<Gradient>,
) -> CascadeStatus {
    guarded(|| {
        // SAFETY: the caller vouches for both arrays.
        let names = unsafe { arguments::names(names, count) }?;
        let derivatives = unsafe { arguments::room(derivatives, count, "derivatives") }?;
        let width = given(width, "width")?;
        let gradient = compute(&names)?;
        width.write(gradient.width.into());
        for (place, derivative) in derivatives.iter_mut().zip(gradient.derivatives()) {
            place.write(*derivative);
        }
        Ok(())
    })
}

/// Compiles a process, such as "H -> Z* Z*, Z* -> l l".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cascade_process_new(
    model: Option<&CascadeModel>,
    text: *const c_char,
    process: Option<&mut MaybeUninit<Option<Box<CascadeProcess>>>>,
) -> CascadeStatus {
    // SAFETY: the header asks for a valid string.
    let text = unsafe { arguments::text(text, "text") };
    let compile = || {
        let model = given(model, "model")?.0.clone();
        Ok(CascadeProcess { process: model.process(text?)?, model })
    };
    guarded(|| hand_out(process, "process", compile))
}

/// The width at a parameter point.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_process_width(
    process: Option<&CascadeProcess>,
    params: Option<&CascadeParams>,
    options: Option<&CascadeOptions>,
    width: Option<&mut MaybeUninit<CascadeWidth>>,
) -> CascadeStatus {
    // SAFETY: the arrays are empty.
    unsafe { cascade_process_gradient(process, params, options, null(), 0, width, null_mut()) }
}

/// The width, and its exact `derivatives` by `count` parameters. Both arrays may be NULL if `count` is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cascade_process_gradient(
    process: Option<&CascadeProcess>,
    params: Option<&CascadeParams>,
    options: Option<&CascadeOptions>,
    names: *const *const c_char,
    count: usize,
    width: Option<&mut MaybeUninit<CascadeWidth>>,
    derivatives: *mut f64,
) -> CascadeStatus {
    let compute = |names: &[&str]| {
        let options = for_widths(options)?;
        Ok(given(process, "process")?.prepare(params, names, &options)?.gradient()?)
    };
    // SAFETY: the header asks for valid arrays.
    unsafe { write_gradient((names, count), width, derivatives, compute) }
}

/// What limits the meaning of the width at a point, such as a total width below one of its parts. Ask before and after
/// a fit.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_process_warnings(
    process: Option<&CascadeProcess>,
    params: Option<&CascadeParams>,
    options: Option<&CascadeOptions>,
    warnings: Option<&mut MaybeUninit<Option<Box<CascadeTexts>>>>,
) -> CascadeStatus {
    let check = || {
        let options = for_widths(options)?;
        Ok(CascadeTexts::new(given(process, "process")?.prepare(params, &[], &options)?.warnings()))
    };
    guarded(|| hand_out(warnings, "warnings", check))
}

/// What the width has beyond tree level when it is corrected.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_process_corrections(
    process: Option<&CascadeProcess>,
    corrections: Option<&mut MaybeUninit<Option<Box<CascadeTexts>>>>,
) -> CascadeStatus {
    let list = |own: &CascadeProcess| CascadeTexts::new(own.process.corrections().iter().map(ToString::to_string));
    guarded(|| hand_out(corrections, "corrections", || given(process, "process").map(list)))
}

/// Releases a process.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_process_free(process: Option<Box<CascadeProcess>>) {
    drop(process);
}

/// A warm copy of a process. Its options stay as they are now.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_warm_new(
    process: Option<&CascadeProcess>,
    options: Option<&CascadeOptions>,
    warm: Option<&mut MaybeUninit<Option<Box<CascadeWarm>>>>,
) -> CascadeStatus {
    let make = || {
        let cold = given(process, "process")?.clone();
        let options = for_widths(options)?.into_owned();
        Ok(CascadeWarm { nodes: cold.process.warm(&options), cold, options })
    };
    guarded(|| hand_out(warm, "warm", make))
}

/// As cascade_process_width. The result depends on earlier calls by less than its error.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_warm_width(
    warm: Option<&mut CascadeWarm>,
    params: Option<&CascadeParams>,
    width: Option<&mut MaybeUninit<CascadeWidth>>,
) -> CascadeStatus {
    // SAFETY: the arrays are empty.
    unsafe { cascade_warm_gradient(warm, params, null(), 0, width, null_mut()) }
}

/// As cascade_process_gradient, from the same nodes as the width.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cascade_warm_gradient(
    warm: Option<&mut CascadeWarm>,
    params: Option<&CascadeParams>,
    names: *const *const c_char,
    count: usize,
    width: Option<&mut MaybeUninit<CascadeWidth>>,
    derivatives: *mut f64,
) -> CascadeStatus {
    let compute = |names: &[&str]| {
        let CascadeWarm { cold, options, nodes } = given(warm, "warm")?;
        Ok(cold.prepare(params, names, options)?.warm_gradient(nodes)?)
    };
    // SAFETY: the header asks for valid arrays.
    unsafe { write_gradient((names, count), width, derivatives, compute) }
}

/// Releases a warm process.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_warm_free(warm: Option<Box<CascadeWarm>>) {
    drop(warm);
}
