//! `cascade table`.

use std::io::Write;

use anyhow::{Context, Result};
use cascade_dsl::table::{DecayTable, TableChannel, lifetime};
use cascade_runtime::Parameters;
use cascade_runtime::card::Editor;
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
    let (model, poles) = (&setup.model, setup.model.poles(&setup.point));
    let mut particles = arguments
        .particles
        .iter()
        .map(|name| model.lookup(name))
        .collect::<Result<Vec<_>, _>>()
        .map_err(anyhow::Error::msg)?;
    particles
        .extend((0..poles.len()).filter(|id| arguments.all && model.particles[*id].anti >= *id && poles[*id].0 > 0.0));
    let automatic = model.fill_widths(&mut setup.point, setup.table_tolerance).map_err(anyhow::Error::msg)?;
    let mut tables = Vec::new();
    let known = |id: &usize| automatic.iter().find(|table| table.particle == model.particles[*id].name);
    let fresh: Vec<usize> = particles.iter().copied().filter(|id| known(id).is_none()).collect();
    let mut fresh = model.tables(&fresh, &setup.point, setup.table_tolerance).map_err(anyhow::Error::msg)?.into_iter();
    particles.iter().for_each(|id| tables.extend(known(id).cloned().or_else(|| fresh.next())));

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

/// The daughters, with a note if they are off shell.
pub fn label(channel: &TableChannel) -> String {
    channel.daughters.join(" ") + if channel.off_shell { " (off shell)" } else { "" }
}

pub fn to_json(table: &DecayTable) -> Value {
    let channel = |own: &TableChannel| json!({ "daughters": own.daughters, "width": own.width.value, "error": own.width.error, "branching_ratio": own.branching_ratio, "off_shell": own.off_shell });
    json!({
        "particle": table.particle, "width": table.width.value, "error": table.width.error, "lifetime": table.lifetime,
        "c_tau": lifetime(table.width.value).1, "channels": table.channels.iter().map(channel).collect::<Value>(), "warnings": table.warnings,
    })
}

fn write_text(table: &DecayTable, out: &mut dyn Write) -> std::io::Result<()> {
    if table.channels.is_empty() {
        return writeln!(out, "{}: no decay at tree level\n", table.particle);
    }
    let length = lifetime(table.width.value).1;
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
            channel.branching_ratio,
            channel.width.value,
            channel.width.error,
            label(channel)
        )?;
    }
    writeln!(out)
}

/// The user's card, or else one of all parameters, with the settings and the tables in it.
fn merged_card<'a>(setup: &Setup, tables: impl Iterator<Item = &'a DecayTable>) -> Result<String> {
    let mut card = Editor::new(&setup.card.clone().map_or_else(|| setup.point.to_card(), Ok)?);
    for input in setup.model.inputs.iter().filter(|input| setup.card.is_some() && setup.changed.contains(&input.name)) {
        card.set(&input.place, setup.point.get(&input.name)?);
    }
    for table in tables {
        let missing = || format!("a DECAY block for `{}` needs the `pdg` code of each particle in it", table.particle);
        let code = table.code.with_context(missing)?;
        let mut lines = vec![format!(
            "DECAY {code:>9} {:>24.16e}   # {}, at tree level, by cascade",
            table.width.value,
            table.particle.escape_debug()
        )];
        for channel in &table.channels {
            let codes: String = channel
                .codes
                .iter()
                .map(|code| Some(format!(" {:>9}", (*code)?)))
                .collect::<Option<_>>()
                .with_context(missing)?;
            lines.push(format!(
                "  {:>24.16e} {:>3}{codes}   # {}",
                channel.branching_ratio,
                channel.codes.len(),
                label(channel).escape_debug()
            ));
        }
        card.replace_decays(code, lines);
    }
    Ok(card.finish())
}
