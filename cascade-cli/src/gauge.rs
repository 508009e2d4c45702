//! Warns of widths that fixed widths in the propagators have made unphysical.

use cascade_dsl::Process;
use cascade_runtime::{Decay, Options, Parameters};

use crate::output::warn;
use crate::setup::Setup;

/// The change that earns a warning.
const NOTICED: f64 = 0.01;

/// Compares the process with and without its [`gauge_breaking`](cascade_dsl::Compilation::gauge_breaking) widths.
pub fn check(setup: &Setup, process: &Process, widths: &[String]) {
    let mut stable = setup.point.clone();
    let zeroed: Vec<&String> = widths.iter().filter(|name| stable.set(name, 0.0).is_ok()).collect();
    if stable == setup.point {
        return;
    }
    let options = Options::default().tolerance(NOTICED / 4.0);
    let [Ok(fixed), Ok(invariant)] = [&setup.point, &stable].map(|point| process.width_with(point, &options)) else {
        return;
    };
    if (fixed.value - invariant.value).abs() > NOTICED * invariant.value {
        let flags: Vec<String> = zeroed.iter().map(|name| format!("--set {name}=0")).collect();
        warn(format!(
            "an on-shell particle radiates a photon or gluon here, and its fixed width breaks gauge invariance: \
             the result is {fixed:.2}, but {invariant:.2} with {}",
            flags.join(" ")
        ));
    }
}
