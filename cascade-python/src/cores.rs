//! Spreads numbered jobs over the cores.
//!
//! The threads end with each call. A pool would hang in a process that `multiprocessing` has forked.

use std::num::NonZero;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, LazyLock};
use std::thread::{self, Scope};

use cascade::engine::{check_interrupt, interruptible};

use crate::released::SIGNAL_PERIOD;

/// Enough that the threads end within a few per cent of each other, and that they rarely meet at the counter.
const BATCHES_PER_THREAD: usize = 64;
/// That of a program's main thread, on which the limits of nesting are tested.
const STACK_BYTES: usize = 8 << 20;

/// The same variable limits the command and the Rust library.
pub static THREADS: LazyLock<usize> = LazyLock::new(|| {
    let chosen = std::env::var("RAYON_NUM_THREADS").ok().and_then(|text| text.parse().ok());
    chosen.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZero::get)
});

struct Queue<F> {
    count: usize,
    batch: usize,
    next: AtomicUsize,
    is_abandoned: Arc<AtomicBool>,
    work: F,
}

/// Stops the helpers when the calling thread unwinds.
struct Abandon<'a>(&'a AtomicBool);

impl Drop for Abandon<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

/// What `work` makes of each batch of `0..count`, in order. After a break no later batch is begun.
pub fn in_batches<R: Send>(
    count: usize,
    threads: usize,
    work: impl Fn(Range<usize>) -> ControlFlow<R, R> + Sync,
) -> Vec<R> {
    let batch = (count / (threads * BATCHES_PER_THREAD)).max(1);
    let queue = Queue { count, batch, next: AtomicUsize::new(0), is_abandoned: Arc::default(), work };
    let mut done = thread::scope(|scope| {
        let _abandon = Abandon(&queue.is_abandoned);
        let (sender, receiver) = channel();
        queue.work_off(scope, sender, threads.min(count).saturating_sub(1));
        let mut done = Vec::new();
        loop {
            match receiver.recv_timeout(SIGNAL_PERIOD) {
                Ok(batches) => done.extend(batches),
                Err(RecvTimeoutError::Timeout) => check_interrupt(),
                Err(RecvTimeoutError::Disconnected) => return done,
            }
        }
    });
    done.sort_unstable_by_key(|(start, _)| *start);
    done.into_iter().map(|(_, result)| result).collect()
}

impl<R: Send, F: Fn(Range<usize>) -> ControlFlow<R, R> + Sync> Queue<F> {
    /// Each thread starts the next of the `helpers`, so a short job ends before it has paid for many.
    fn work_off<'s>(&'s self, scope: &'s Scope<'s, '_>, sender: Sender<Vec<(usize, R)>>, helpers: usize)
    where
        R: 's,
    {
        if helpers > 0 && self.next.load(Relaxed) < self.count {
            let sender = sender.clone();
            let is_abandoned = Arc::clone(&self.is_abandoned);
            let help =
                move || interruptible(move || is_abandoned.load(Relaxed), || self.work_off(scope, sender, helpers - 1));
            // If the system has no thread to spare, the others do its share.
            drop(thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, help));
        }
        let done = std::iter::from_fn(|| self.next_batch()).collect();
        // Only a caller that has given up does not listen.
        drop(sender.send(done));
    }

    fn next_batch(&self) -> Option<(usize, R)> {
        let start = self.next.fetch_add(self.batch, Relaxed);
        if start >= self.count {
            return None;
        }
        match (self.work)(start..self.count.min(start + self.batch)) {
            ControlFlow::Continue(result) => Some((start, result)),
            ControlFlow::Break(result) => {
                self.next.store(self.count, Relaxed);
                Some((start, result))
            }
        }
    }
}
