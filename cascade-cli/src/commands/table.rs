//! `cascade table`.

use std::io::Write;

use anyhow::Result;
use cascade::engine::{Card, DecayTable, TableChannel, decay_length};
use serde_json::{Value, json};

use crate::output::{Destination, warn};
use crate::setup::{ModelArguments, Setup};

#[derive(clap::Args)]
#[command(
    after_help = "Widths are at tree level.\n\nExamples:\n  cascade table H t\n  cascade table --all --model ufo_mssm --card in.slha --slha --output out.slha"
)]
pub struct Arguments {
    /// The particles
    #[arg(value_name = "PARTICLE", required_unless_present = "all", conflicts_with = "all")]
    particles: Vec<String>,
    /// Every massive particle of the model
    #[arg(long)]
    all: bool,
    /// Prints JSON
    #[arg(long, conflicts_with = "slha")]
    json: bool,
    /// Prints the card, with these tables as its DECAY blocks
    #[arg(long)]
    slha: bool,
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    destination: Destination,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut setup = arguments.model.load()?;
    arguments.destination.check(None, &setup.inputs)?;
    let mut names = Vec::new();
    for name in &arguments.particles {
        names.push(setup.model.particle(name, &setup.params)?.name);
    }
    let massive = setup.model.particles(&setup.params)?.into_iter().filter(|particle| particle.mass > 0.0);
    names.extend(massive.filter(|_| arguments.all).map(|particle| particle.name));
    let automatic = setup.model.fill_widths(&mut setup.params, &setup.table_options)?;
    let known = |name: &str| automatic.iter().find(|table| table.particle == name);
    let fresh: Vec<&str> = names.iter().map(String::as_str).filter(|name| known(name).is_none()).collect();
    let mut fresh = setup.model.tables(&fresh, &setup.params, &setup.table_options)?.into_iter();
    let tables: Vec<_> = names.iter().filter_map(|name| known(name).cloned().or_else(|| fresh.next())).collect();

    let mut told = std::collections::HashSet::new();
    automatic
        .iter()
        .chain(&tables)
        .flat_map(|table| &table.warnings)
        .filter(|warning| told.insert(*warning))
        .for_each(warn);
    arguments.destination.write(|out| match (arguments.json, arguments.slha) {
        (true, _) => Ok(writeln!(out, "{}", tables.iter().map(to_json).collect::<Value>())?),
        (_, true) => Ok(out.write_all(merged_card(&setup, automatic.iter().chain(&tables))?.as_bytes())?),
        _ => Ok(tables.iter().try_for_each(|table| write_text(table, out))?),
    })
}

pub fn to_json(table: &DecayTable) -> Value {
    let channel = |own: &TableChannel| json!({ "daughters": own.daughters, "width": own.width.value, "error": own.width.error, "branching_ratio": own.branching_ratio, "off_shell": own.off_shell });
    json!({
        "particle": table.particle, "width": table.width.value, "error": table.width.error, "lifetime": table.lifetime,
        "c_tau": decay_length(table.width.value), "channels": table.channels.iter().map(channel).collect::<Value>(), "warnings": table.warnings,
    })
}

fn write_text(table: &DecayTable, out: &mut dyn Write) -> std::io::Result<()> {
    if table.channels.is_empty() {
        return writeln!(out, "{}: no decay at tree level\n", table.particle);
    }
    let length = decay_length(table.width.value);
    writeln!(
        out,
        "{}: tree-level width {}, lifetime {:.4e} s, c·τ {length:.4e} m",
        table.particle, table.width, table.lifetime
    )?;
    writeln!(out, "  {:>12}  {:>12}  {:>7}  daughters", "ratio", "width / GeV", "error")?;
    for channel in &table.channels {
        writeln!(
            out,
            "  {:>12.5e}  {:>12.5e}  {:>7.0e}  {}",
            channel.branching_ratio, channel.width.value, channel.width.error, channel
        )?;
    }
    writeln!(out)
}

/// The user's card, or else one of all parameters, with the settings and the tables in it.
fn merged_card<'a>(setup: &Setup, tables: impl Iterator<Item = &'a DecayTable>) -> Result<String> {
    let mut card = setup.card.clone().map_or_else(|| Card::of(&setup.params), Ok)?;
    if setup.card.is_some() {
        setup.changed.iter().try_for_each(|name| card.update(name, &setup.params))?;
    }
    for table in tables {
        card.insert(table)?;
    }
    Ok(card.to_string())
}
