//! How a call ends: with a status, and for a failure with a message.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use cascade::engine::{Error, ErrorKind};

/// How a call has ended. Later releases may add to these.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum CascadeStatus {
    /// It has succeeded.
    Ok = 0,
    /// A pointer is NULL.
    NullPointer = 1,
    /// An option or an argument makes no sense.
    Argument = 2,
    /// A model cannot be read.
    Model = 3,
    /// The text of a process has a mistake, which the message underlines.
    Process = 4,
    /// A card cannot be read or written.
    Card = 5,
    /// The model has no such particle.
    Particle = 6,
    /// The model has no such input.
    Parameter = 7,
    /// It is past what cascade supports.
    Unsupported = 8,
    /// There is no result at this parameter point, though there may be one at others.
    Point = 9,
    /// The tolerance was not reached at this parameter point.
    NotConverged = 10,
    /// A fault of cascade itself.
    Internal = 11,
}

pub struct Failure {
    pub status: CascadeStatus,
    pub message: String,
}

pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub fn argument(message: String) -> Failure {
        Failure { status: CascadeStatus::Argument, message }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        let status = match error.kind() {
            ErrorKind::Model => CascadeStatus::Model,
            ErrorKind::Process => CascadeStatus::Process,
            ErrorKind::Card => CascadeStatus::Card,
            ErrorKind::Particle => CascadeStatus::Particle,
            ErrorKind::Parameter => CascadeStatus::Parameter,
            ErrorKind::Argument => CascadeStatus::Argument,
            ErrorKind::Unsupported => CascadeStatus::Unsupported,
            ErrorKind::Point => CascadeStatus::Point,
            ErrorKind::NotConverged => CascadeStatus::NotConverged,
            _ => CascadeStatus::Internal,
        };
        Failure { status, message: format!("{error:#}") }
    }
}

impl From<cascade::Error> for Failure {
    fn from(error: cascade::Error) -> Failure {
        Error::from(error).into()
    }
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// C would cut a text short at a zero byte, so those are spelled out.
pub fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\\0")).unwrap_or_default()
}

/// The body of every function that returns a status.
pub fn guarded(work: impl FnOnce() -> Result<()>) -> CascadeStatus {
    let result = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref().copied());
        let message = format!("this is a fault of cascade; please report it: {}", text.unwrap_or("a panic"));
        Err(Failure { status: CascadeStatus::Internal, message })
    });
    let Err(Failure { status, message }) = result else { return CascadeStatus::Ok };
    // A call from a thread's destructors may find the message gone.
    let _ = MESSAGE.try_with(|own| own.replace(c_string(&message)));
    status
}

/// Why the last call that failed on this thread did so; empty if none has. It is valid until the next one fails there.
#[unsafe(no_mangle)]
pub extern "C" fn cascade_message() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// The version of the library, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn cascade_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
