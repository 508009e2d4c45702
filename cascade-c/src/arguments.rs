//! Checks the pointers that a caller passes.

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;

use crate::status::{CascadeStatus, Failure, Result};

fn null(name: &str) -> Failure {
    Failure { status: CascadeStatus::NullPointer, message: format!("the argument `{name}` is NULL") }
}

pub fn given<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| null(name))
}

/// Puts the handle that `make` gives into `place`, or NULL if there is none.
pub fn hand_out<T>(
    place: Option<&mut MaybeUninit<Option<Box<T>>>>,
    name: &str,
    make: impl FnOnce() -> Result<T>,
) -> Result<()> {
    let place = given(place, name)?.write(None);
    *place = Some(Box::new(make()?));
    Ok(())
}

/// # Safety
/// `pointer` must be null, or a string that ends in a zero byte and outlives `'a`.
pub unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str> {
    if pointer.is_null() {
        return Err(null(name));
    }
    // SAFETY: it is not null, and the caller vouches for the rest.
    let bytes = unsafe { CStr::from_ptr(pointer) };
    bytes.to_str().map_err(|_| Failure::argument(format!("the argument `{name}` is not UTF-8")))
}

/// The parameters to give derivatives by.
///
/// # Safety
/// `names` must be null, or hold `count` pointers as for [`text`].
pub unsafe fn names<'a>(names: *const *const c_char, count: usize) -> Result<Vec<&'a str>> {
    if names.is_null() && count > 0 {
        return Err(null("names"));
    }
    // SAFETY: the caller vouches for `count` entries.
    (0..count).map(|place| unsafe { text(names.add(place).read(), "names[…]") }).collect()
}

/// # Safety
/// `pointer` must be null, or have room for `count` numbers that nothing else uses during `'a`.
pub unsafe fn room<'a>(pointer: *mut f64, count: usize, name: &str) -> Result<&'a mut [MaybeUninit<f64>]> {
    match (count, pointer.is_null()) {
        (0, _) => Ok(&mut []),
        (_, true) => Err(null(name)),
        // SAFETY: it is not null, and the caller vouches for the rest.
        _ => Ok(unsafe { std::slice::from_raw_parts_mut(pointer.cast(), count) }),
    }
}

pub fn entry<T>(list: &[T], index: usize) -> Result<&T> {
    list.get(index).ok_or_else(|| Failure::argument(format!("the index is {index}, and the count {}", list.len())))
}
