//! What the test files share.
#![allow(dead_code, reason = "each test file uses a part")]

use cascade::prelude::*;
use serde_json::Value;

#[track_caller]
pub fn assert_close(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance * expected.abs(), "{value:e} is not {expected:e} to {tolerance:e}");
}

/// The width at the default tolerance.
#[track_caller]
pub fn width<D: Decay>(decay: D, params: &D::Params) -> f64 {
    decay.width(params).unwrap().value
}

/// The Standard Model's defaults, with some changes.
pub fn sm_with(changes: &[(&str, f64)]) -> sm::Params {
    let mut params = sm::Params::default();
    changes.iter().for_each(|(name, value)| params.set(name, *value).unwrap());
    params
}

/// One case of a file in `tests/reference`.
pub struct Case {
    pub id: String,
    pub process: String,
    /// The file's point, then the case's changes.
    pub settings: Vec<(String, f64)>,
    pub width: f64,
    pub relative_error: f64,
}

pub fn cases(json: &str) -> Vec<Case> {
    let file: Value = serde_json::from_str(json).unwrap();
    let case = |case: &Value| Case {
        id: case["id"].as_str().unwrap().to_owned(),
        process: case["process"].as_str().unwrap().to_owned(),
        settings: [&file["point"], &case["set"]]
            .into_iter()
            .filter_map(Value::as_object)
            .flatten()
            .map(|(name, value)| (name.clone(), value.as_f64().unwrap()))
            .collect(),
        width: case["width"].as_f64().unwrap(),
        relative_error: case["relative_error"].as_f64().unwrap(),
    };
    file["cases"].as_array().unwrap().iter().map(case).collect()
}

impl Case {
    pub fn params<P: Parameters + Default>(&self) -> P {
        let mut params = P::default();
        self.settings.iter().for_each(|(name, value)| params.set(name, *value).unwrap());
        params
    }

    /// To 1e-7, or for a reference from sampling within four combined standard errors.
    pub fn check(&self, value: f64, error: f64) {
        let reference_error = self.relative_error * self.width;
        let allowed = if self.relative_error > 1e-7 { 4.0 * reference_error.hypot(error) } else { 1e-7 * self.width };
        assert!((value - self.width).abs() <= allowed, "{}: {value:e} ± {error:e}, not {:e}", self.id, self.width);
    }
}

/// Checks every case of a reference file against the one of the listed processes that has its text.
#[macro_export]
macro_rules! check_reference {
    ($file:literal in $model:ident: $({ $($process:tt)* })*) => {
        let squeezed = |text: &str| text.split_whitespace().collect::<String>();
        for case in support::cases(include_str!($file)) {
            $(if squeezed(stringify!($($process)*)) == squeezed(&case.process) {
                // The scalar path is too slow for four bodies.
                for simd in [true, false].into_iter().take(if case.relative_error > 1e-7 { 1 } else { 2 }) {
                    let width = cascade! { in $model: $($process)* }.width_with(&case.params(), &Options::default().simd(simd));
                    let width = width.unwrap_or_else(|error| panic!("{}: {error}", case.id));
                    case.check(width.value, width.error);
                }
                continue;
            })*
            panic!("{} is not among the processes", case.process);
        }
    };
}

/// Holds the derivatives at the default tolerance against differences at that of `options`.
#[track_caller]
pub fn assert_gradient<D: Decay<Params: Clone>>(decay: D, params: &D::Params, names: &[&str], options: &Options) {
    let gradient = decay.gradient_with(params, names, &options.clone().tolerance(1e-8)).unwrap();
    for (name, derivative) in names.iter().zip(gradient.derivatives()) {
        let value = params.get(name).unwrap();
        let at = |steps: f64| {
            let mut moved = params.clone();
            moved.set(name, value * (1.0 + steps * 2e-4)).unwrap();
            decay.width_with(&moved, options).unwrap().value
        };
        let difference = (8.0 * (at(1.0) - at(-1.0)) - (at(2.0) - at(-2.0))) / (12.0 * 2e-4 * value);
        let allowed = 1e-6 * difference.abs().max(0.1 * gradient.width.value / value.abs());
        assert!((derivative - difference).abs() <= allowed, "{name}: {derivative:e}, not {difference:e}");
    }
}
