//! Lists of strings.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;

use crate::arguments::{entry, given};
use crate::status::{CascadeStatus, c_string, guarded};

/// A list of strings, such as warnings.
pub struct CascadeTexts(Vec<CString>);

impl CascadeTexts {
    pub fn new(texts: impl IntoIterator<Item = impl AsRef<str>>) -> CascadeTexts {
        CascadeTexts(texts.into_iter().map(|text| c_string(text.as_ref())).collect())
    }
}

/// The number of strings.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_texts_count(
    texts: Option<&CascadeTexts>,
    count: Option<&mut MaybeUninit<usize>>,
) -> CascadeStatus {
    guarded(|| {
        given(count, "count")?.write(given(texts, "texts")?.0.len());
        Ok(())
    })
}

/// One of them, counted from 0.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_texts_get(
    texts: Option<&CascadeTexts>,
    index: usize,
    text: Option<&mut MaybeUninit<*const c_char>>,
) -> CascadeStatus {
    guarded(|| {
        given(text, "text")?.write(entry(&given(texts, "texts")?.0, index)?.as_ptr());
        Ok(())
    })
}

/// Releases the list and its strings.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_texts_free(texts: Option<Box<CascadeTexts>>) {
    drop(texts);
}
