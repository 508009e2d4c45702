//! The first two promises, on every UFO folder in `CASCADE_MODELS`. With `--nocapture` it prints the counts.

use std::path::{Path, PathBuf};

use cascade_engine::{AUTO, Model, Params, TableOptions};
use cascade_runtime::Parameters;

use crate::oracle::{Oracle, Tally};

/// Near its pole a table gives a line the width of its pairs, or its total. The oracle tries each for all lines at once,
/// and this margin is for a mixture.
const MIXED_WIDTHS: f64 = 1e-3;

fn ufo_folders(folder: &Path) -> Vec<PathBuf> {
    if folder.join("vertices.py").exists() {
        return vec![folder.to_owned()];
    }
    let mut entries: Vec<PathBuf> = folder.read_dir().into_iter().flatten().map(|own| own.unwrap().path()).collect();
    entries.sort();
    entries.iter().flat_map(|entry| ufo_folders(entry)).collect()
}

/// The defaults, with the masses of new particles scaled.
fn scaled(model: &Model, factor: f64) -> Params {
    let mut params = model.params();
    for input in model.inputs() {
        let code = input.place.strip_prefix("MASS ").and_then(|code| code.parse::<i64>().ok());
        if code.is_some_and(|code| !matches!(code.abs(), 1..=6 | 11..=16 | 21..=25)) {
            params.set(&input.name, factor * params.get(&input.name).unwrap()).unwrap();
        }
    }
    params
}

/// With each width at the total of its table, where there is one.
fn with_own_widths(model: &Model, stated: &Params, options: &TableOptions) -> Params {
    let mut params = stated.clone();
    for input in model.inputs().iter().filter(|input| input.place.starts_with("DECAY ")) {
        params.set(&input.name, AUTO).unwrap();
        // A model may have the width of a particle that it lacks, such as a Goldstone boson.
        if model.tables(&[""; 0], &params, &TableOptions::default().two_body(true)).is_err() {
            params.set(&input.name, stated.get(&input.name).unwrap()).unwrap();
        }
    }
    model.fill_widths(&mut params, options).unwrap();
    for input in model.inputs() {
        if params.is_auto(&input.name).unwrap() {
            params.set(&input.name, stated.get(&input.name).unwrap()).unwrap();
        }
    }
    params
}

/// Returns the number of channels that break a promise.
fn survey(model: &Model, factor: f64) -> usize {
    let params = with_own_widths(model, &scaled(model, factor), &TableOptions::default());
    let with_pairs = with_own_widths(model, &params, &TableOptions::default().two_body(true));
    let massive = model.particles(&params).unwrap().into_iter().filter(|particle| particle.mass > 0.0);
    let names: Vec<String> = massive.map(|particle| particle.name).collect();
    let tables = model.tables(&names, &params, &TableOptions::default()).unwrap();
    let oracles = [&params, &with_pairs].map(|params| Oracle::new(model, params));
    let mut pairs = Tally::default();
    let mut others = Tally::default();
    for table in &tables {
        match table {
            Ok(table) => {
                oracles[0].check_far_pairs(table, &mut pairs);
                for channel in table.channels.iter().filter(|channel| channel.daughters.len() > 2) {
                    let verdict = |oracle: &Oracle<'_>| oracle.cap_verdict(table, channel, MIXED_WIDTHS);
                    let second_chance = |complaint| verdict(&oracles[1]).unwrap_or(Err(complaint));
                    others.record(verdict(&oracles[0]).map(|first| first.or_else(second_chance)));
                }
            }
            Err(error) => println!("    no table: {error}"),
        }
    }
    println!(
        "  masses × {factor}: {} tables; {} far pairs, {} broken; {} other channels, {} broken; {} without an oracle",
        tables.iter().flatten().count(),
        pairs.checked,
        pairs.broken.len(),
        others.checked,
        others.broken.len(),
        pairs.without_oracle + others.without_oracle,
    );
    pairs.broken.iter().chain(&others.broken).inspect(|complaint| println!("    {complaint}")).count()
}

fn survey_all(factor: f64) {
    let folders = ufo_folders(Path::new(&std::env::var_os("CASCADE_MODELS").expect("set CASCADE_MODELS")));
    let mut surveyed = 0;
    let mut broken = 0;
    for folder in folders {
        println!("{}", folder.display());
        match Model::open(&folder) {
            Ok(model) => {
                broken += survey(&model, factor);
                surveyed += 1;
            }
            Err(error) => println!("  not read: {error}"),
        }
    }
    assert!(surveyed > 0 && broken == 0, "{broken} channels in {surveyed} models");
}

#[test]
#[ignore = "needs ufo_sm and ufo_mssm"]
fn at_their_defaults() {
    survey_all(1.0);
}

#[test]
#[ignore = "needs ufo_sm and ufo_mssm, and takes minutes for each supersymmetric model"]
fn slow_at_five_times_their_new_masses() {
    survey_all(5.0);
}
