//! Stops a long computation from outside, as on Ctrl-C.
//!
//! The long loops call [`check_interrupt`], which unwinds. So no integrand needs a way to fail, and a short width pays nothing.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;

thread_local! {
    static SHOULD_STOP: RefCell<Option<Rc<dyn Fn() -> bool>>> = const { RefCell::new(None) };
}

/// What the stack unwinds with.
struct Stopped;

/// Runs `work`, and gives up on it as soon as `should_stop` says so. Long computations on this thread ask that often.
///
/// Models and processes stay usable after a stop; a [`Warm`](crate::Warm) that was at work must be dropped. Stopping
/// unwinds the stack, so it needs the default `panic = "unwind"`.
pub fn interruptible<R>(should_stop: impl Fn() -> bool + 'static, work: impl FnOnce() -> R) -> Option<R> {
    let outer = SHOULD_STOP.replace(Some(Rc::new(should_stop)));
    let result = catch_unwind(AssertUnwindSafe(work));
    SHOULD_STOP.set(outer);
    match result {
        Ok(result) => Some(result),
        Err(cause) if cause.is::<Stopped>() => None,
        Err(panic) => resume_unwind(panic),
    }
}

/// Leaves the innermost [`interruptible`], if that is to stop. Call it in long loops of your own.
pub fn check_interrupt() {
    // The question may run a signal handler that computes a width itself, so the cell is not borrowed meanwhile.
    let should_stop = SHOULD_STOP.with_borrow(Clone::clone);
    if should_stop.is_some_and(|should_stop| should_stop()) {
        resume_unwind(Box::new(Stopped));
    }
}
