//! Signs of life on standard error. They hide themselves unless that is a terminal.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

/// Quicker work needs no sign of life.
const PATIENCE: Duration = Duration::from_secs(1);
/// Often enough for a spinner to look smooth.
const TICK: Duration = Duration::from_millis(100);

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the templates are literals of this file")
}

/// Shows the time spent, once `work` has proved slow.
pub fn while_waiting<T>(work: impl FnOnce() -> T) -> T {
    let (working, finished) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let spinner = ProgressBar::new_spinner()
                .with_style(style("{spinner} computing for {elapsed}; a larger --tolerance is quicker"));
            let mut pause = PATIENCE;
            while finished.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                spinner.tick();
                pause = TICK;
            }
            if pause == TICK {
                spinner.finish_and_clear();
            }
        });
        // It is dropped on a panic too, which ends the thread.
        let _working = working;
        work()
    })
}

/// A bar for a scan, of whose `count` points an earlier run has done some.
pub fn bar(done: u64, count: u64) -> ProgressBar {
    let bar = ProgressBar::new(count).with_style(style("{wide_bar} {pos}/{len}, {elapsed} gone, {eta} left"));
    bar.set_position(done);
    bar.reset_eta();
    if !bar.is_hidden() {
        bar.enable_steady_tick(PATIENCE);
    }
    bar
}
