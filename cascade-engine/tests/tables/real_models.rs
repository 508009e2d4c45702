//! The first two promises, on every UFO folder in `CASCADE_MODELS`. With `--nocapture` it prints the counts.

use std::path::{Path, PathBuf};

use cascade_engine::{AUTO, Model, Params, TableOptions};
use cascade_runtime::Parameters;

use crate::oracle::{Oracle, Tally};

/// Near its pole a table gives a line the width of its pairs. The oracle has the total, with the rarer decays too.
const LINE_WIDTHS: f64 = 1e-3;

fn ufo_folders(folder: &Path) -> Vec<PathBuf> {
    if folder.join("vertices.py").exists() {
        return vec![folder.to_owned()];
    }
    let mut entries: Vec<PathBuf> = folder.read_dir().into_iter().flatten().map(|own| own.unwrap().path()).collect();
    entries.sort();
    entries.iter().flat_map(|entry| ufo_folders(entry)).collect()
}

/// The defaults with the masses of new particles scaled, and all widths at the totals of their tables.
fn point(model: &Model, factor: f64) -> Params {
    let mut params = model.params();
    for input in model.inputs() {
        let code = input.place.strip_prefix("MASS ").and_then(|code| code.parse::<i64>().ok());
        if code.is_some_and(|code| !matches!(code.abs(), 1..=6 | 11..=16 | 21..=25)) {
            params.set(&input.name, factor * params.get(&input.name).unwrap()).unwrap();
        }
    }
    let stated = params.clone();
    for input in model.inputs().iter().filter(|input| input.place.starts_with("DECAY ")) {
        params.set(&input.name, AUTO).unwrap();
        // A model may have the width of a particle that it lacks, such as a Goldstone boson.
        if model.tables(&[""; 0], &params, &TableOptions::default().two_body(true)).is_err() {
            params.set(&input.name, stated.get(&input.name).unwrap()).unwrap();
        }
    }
    model.fill_widths(&mut params, &TableOptions::default()).unwrap();
    for input in model.inputs() {
        if params.is_auto(&input.name).unwrap() {
            params.set(&input.name, stated.get(&input.name).unwrap()).unwrap();
        }
    }
    params
}

/// Returns the number of channels that break a promise.
fn survey(model: &Model, factor: f64) -> usize {
    let params = point(model, factor);
    let massive = model.particles(&params).unwrap().into_iter().filter(|particle| particle.mass > 0.0);
    let names: Vec<String> = massive.map(|particle| particle.name).collect();
    let tables = model.tables(&names, &params, &TableOptions::default()).unwrap();
    let oracle = Oracle::new(model, &params);
    let mut pairs = Tally::default();
    let mut others = Tally::default();
    for table in &tables {
        match table {
            Ok(table) => {
                oracle.check_far_pairs(table, &mut pairs);
                oracle.check_caps(table, LINE_WIDTHS, &mut others);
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

#[test]
#[ignore = "needs ufo_sm and ufo_mssm"]
fn no_channel_breaks_the_first_two_promises() {
    let folders = ufo_folders(Path::new(&std::env::var_os("CASCADE_MODELS").expect("set CASCADE_MODELS")));
    let mut surveyed = 0;
    let mut broken = 0;
    for folder in folders {
        println!("{}", folder.display());
        match Model::open(&folder) {
            Ok(model) => {
                broken += survey(&model, 1.0) + survey(&model, 5.0);
                surveyed += 1;
            }
            Err(error) => println!("  not read: {error}"),
        }
    }
    assert!(surveyed > 0 && broken == 0, "{broken} channels in {surveyed} models");
}
