//! Decay tables against their promises in `docs/decay-tables.md`. The oracle is a process with all its diagrams.

mod gradients;
mod interface;
mod oracle;
mod promises;
mod real_models;
mod toys;

use cascade_engine::{DecayTable, Model, Params, TableOptions};
use cascade_runtime::Parameters;

#[track_caller]
fn table(model: &Model, particle: &str, params: &Params) -> DecayTable {
    model.table(particle, params, &TableOptions::default()).unwrap()
}

fn with(params: &Params, changes: &[(&str, f64)]) -> Params {
    let mut changed = params.clone();
    changes.iter().for_each(|(name, value)| changed.set(name, *value).unwrap());
    changed
}
