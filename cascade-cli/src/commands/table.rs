//! `cascade table`.

use std::collections::HashSet;
use std::io::Write;

use anyhow::Result;
use cascade::engine::{Card, DecayTable, Error, TableChannel, TableOptions, decay_length};
use rayon::prelude::*;
use serde_json::{Map, Value, json};

use crate::computed::spelled;
use crate::output::{Destination, Format, warn};
use crate::setup::{ModelArguments, Setup};

/// Wide enough for `W+ W- (off shell)`, so that the corrections of most channels line up.
const DAUGHTERS_COLUMN: usize = 17;

#[derive(clap::Args)]
#[command(
    after_help = "Widths are at tree level, unless they are --corrected.\n\nExamples:\n  cascade table H t --corrected\n  cascade table --all --model ufo_mssm --card in.slha --slha --output out.slha"
)]
pub struct Arguments {
    /// The particles
    #[arg(value_name = "PARTICLE", required_unless_present = "all", conflicts_with = "all")]
    particles: Vec<String>,
    /// Every massive particle of the model
    #[arg(long)]
    all: bool,
    /// Only the open pairs, on shell
    #[arg(long)]
    two_body: bool,
    /// Also gives the derivatives with respect to these parameters
    #[arg(long, value_name = "NAME,…", value_delimiter = ',', conflicts_with = "slha")]
    gradient: Vec<String>,
    /// Prints JSON
    #[arg(long, conflicts_with = "slha")]
    json: bool,
    /// Prints the card for MadGraph and Pythia, with these tables as its DECAY blocks
    #[arg(long)]
    slha: bool,
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    destination: Destination,
}

impl Arguments {
    fn format(&self) -> Format {
        match (self.json, self.slha) {
            (true, _) => Format::Json,
            (_, true) => Format::Slha,
            _ => Format::Text,
        }
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let setup = arguments.model.load()?;
    arguments.destination.check(None, &setup.inputs)?;
    arguments.destination.check_format(arguments.format())?;
    let names = setup.input_names(&arguments.gradient)?;
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let options = setup.table_options.clone().two_body(arguments.two_body).gradient(&names);
    let tables = match arguments.all {
        true => possible(on_all_cores(&setup, &massive_particles(&setup)?, &options)?),
        false => on_all_cores(&setup, &arguments.particles, &options)?.into_iter().collect::<Result<_, _>>()?,
    };
    if arguments.slha {
        let card = merged_card(&setup, &tables, &options)?;
        return arguments.destination.write(|out| Ok(write!(out, "{card}")?));
    }

    let mut told = HashSet::new();
    tables.iter().flat_map(|table| &table.warnings).filter(|warning| told.insert(*warning)).for_each(warn);
    let with_all_warnings = |table: &DecayTable| {
        let mut object = to_json(table, &names);
        object["warnings"] = json!(setup.warnings_with(&table.warnings));
        object
    };
    arguments.destination.write(|out| match arguments.format() {
        Format::Json => Ok(writeln!(out, "{}", tables.iter().map(with_all_warnings).collect::<Value>())?),
        _ => Ok(tables.iter().try_for_each(|table| write_text(table, &names, out))?),
    })
}

/// Each thread takes every nth particle, since neighbours in a model tend to cost alike. Within a thread, tables share
/// their daughters' widths.
fn on_all_cores(setup: &Setup, particles: &[String], options: &TableOptions) -> Result<Vec<Result<DecayTable, Error>>> {
    let threads = rayon::current_num_threads().min(particles.len());
    let of_thread = |first: usize| {
        let own: Vec<&String> = particles[first..].iter().step_by(threads).collect();
        setup.model.tables(&own, &setup.params, options).map(Vec::into_iter)
    };
    let mut parts = (0..threads).into_par_iter().map(of_thread).collect::<Result<Vec<_>, _>>()?;
    Ok((0..particles.len()).filter_map(|index| parts[index % threads].next()).collect())
}

fn massive_particles(setup: &Setup) -> Result<Vec<String>> {
    let particles = setup.model.particles(&setup.params)?.into_iter();
    Ok(particles.filter(|particle| particle.mass != 0.0).map(|particle| particle.name).collect())
}

/// The tables that could be made. The others get a warning.
fn possible(tables: Vec<Result<DecayTable, Error>>) -> Vec<DecayTable> {
    let kept = |table: Result<_, _>| table.inspect_err(|error| warn(format!("a table is left out: {error}"))).ok();
    tables.into_iter().filter_map(kept).collect()
}

/// `names` are those of the derivatives, if there are any.
pub fn to_json(table: &DecayTable, names: &[&str]) -> Value {
    let with_derivatives = |mut object: Value, key: &str, derivatives: &[f64]| {
        if !names.is_empty() {
            let entries = names.iter().zip(derivatives).map(|(name, value)| ((*name).to_owned(), json!(value)));
            object[key] = entries.collect::<Map<_, _>>().into();
        }
        object
    };
    let channel = |own: &TableChannel| {
        let object = json!({
            "daughters": own.daughters, "width": own.width.value, "error": own.width.error,
            "branching_ratio": own.branching_ratio, "off_shell": own.off_shell, "corrections": spelled(&own.corrections),
        });
        with_derivatives(with_derivatives(object, "gradient", &own.gradient), "ratio_gradient", &own.ratio_gradient)
    };
    let object = json!({
        "particle": table.particle, "width": table.width.value, "error": table.width.error, "lifetime": table.lifetime,
        "c_tau": decay_length(table.width.value), "channels": table.channels.iter().map(channel).collect::<Value>(),
        "complete": table.complete, "warnings": table.warnings, "corrected": table.corrected, "note": table.note,
    });
    with_derivatives(object, "gradient", &table.gradient)
}

fn write_text(table: &DecayTable, names: &[&str], out: &mut dyn Write) -> std::io::Result<()> {
    let DecayTable { particle, width, lifetime, .. } = table;
    if table.channels.is_empty() {
        let verdict = match (table.complete, table.corrected) {
            (true, true) => "no decay at tree level, or through the loops that cascade knows",
            (true, false) => "no decay at tree level",
            (false, _) => "the table is incomplete, and has no channel",
        };
        writeln!(out, "{particle}: {verdict}")?;
        return write_end(table, out);
    }
    let order = if table.corrected { "corrected" } else { "tree-level" };
    let length = decay_length(width.value);
    let caveat = if table.complete { "" } else { " (incomplete)" };
    writeln!(out, "{particle}: {order} width {width}{caveat}, lifetime {lifetime:.4e} s, c·τ {length:.4e} m")?;
    for (name, derivative) in names.iter().zip(&table.gradient) {
        writeln!(out, "  dΓ/d({name}) = {derivative:.7e}")?;
    }
    let headings: Vec<String> = names.iter().map(|name| format!("{:>12}  ", format!("dΓ/d({name})"))).collect();
    writeln!(out, "  {:>12}  {:>12}  {:>7}  {}daughters", "ratio", "width / GeV", "error", headings.concat())?;
    for channel in &table.channels {
        write!(
            out,
            "  {:>12.5e}  {:>12.5e}  {:>7.0e}  ",
            channel.branching_ratio, channel.width.value, channel.width.error
        )?;
        for (derivative, heading) in channel.gradient.iter().zip(&headings) {
            write!(out, "{derivative:>size$.5e}  ", size = heading.chars().count() - 2)?;
        }
        match spelled(&channel.corrections).join(", ") {
            none if none.is_empty() => writeln!(out, "{channel}")?,
            corrections => writeln!(out, "{:DAUGHTERS_COLUMN$}  [{corrections}]", channel.to_string())?,
        }
    }
    write_end(table, out)
}

fn write_end(table: &DecayTable, out: &mut dyn Write) -> std::io::Result<()> {
    table.note.iter().try_for_each(|note| writeln!(out, "  note: {note}"))?;
    writeln!(out)
}

/// The user's card, or else a new one, with the parameters and the tables in it.
fn merged_card(setup: &Setup, tables: &[DecayTable], options: &TableOptions) -> Result<Card> {
    let mut card = setup.card.clone().map_or_else(|| Card::of(&setup.params), Ok)?;
    card.complete(&setup.model, &setup.params, tables, options, &setup.changed)?.into_iter().for_each(warn);
    Ok(card)
}
