//! `cascade scan`. Points are taken in batches, so memory does not grow with their number.

mod points;
mod rows;

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use anyhow::{Result, bail};
use cascade::engine::{Error, Process};
use cascade::{Decay, Parameters};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

pub use points::Grid;
use points::Values;
use rows::{Outcome, Rows};

use crate::output::{Destination, warn};
use crate::plot::Plot;
use crate::setup::{ModelArguments, Setup};

/// The points that a plot holds, and the different warnings that a scan prints.
const MAX_PLOTTED: u64 = 100_000;
const MAX_WARNINGS: usize = 10;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cascade scan \"H -> W* W*, W* -> l nu\" --vary m_h=100:400:301 --plot ww.svg
  cascade scan --table N1 --model heavy_neutrino --points points.csv --shard 3/20 --output part3.csv")]
pub struct Arguments {
    /// The process, as in the macro
    #[arg(required_unless_present = "table", conflicts_with = "table")]
    process: Option<String>,
    /// Scans this particle's whole decay table
    #[arg(long, value_name = "PARTICLE")]
    table: Option<String>,
    /// With --table: only the open pairs, on shell
    #[arg(long, requires = "table")]
    two_body: bool,
    /// One axis of the grid. Values with commas also work
    #[arg(long, value_name = "NAME=FROM:TO:COUNT[:log]", value_parser = axis, required_unless_present = "points", conflicts_with = "points")]
    vary: Vec<(String, Grid)>,
    /// A CSV file of points, with parameter names as its header
    #[arg(long, value_name = "FILE")]
    points: Option<PathBuf>,
    /// Does every n-th point only. i runs from 0 to n-1, or from 1 to n
    #[arg(long, value_name = "i/n", value_parser = shard, default_value = "0/1")]
    shard: (u64, u64),
    /// Prints JSON Lines, not CSV
    #[arg(long)]
    json: bool,
    /// Also draws the width, or the largest branching ratios, against the first parameter
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    destination: Destination,
}

fn axis(text: &str) -> Result<(String, Grid), String> {
    let (name, grid) = text.split_once('=').ok_or("expected NAME=FROM:TO:COUNT, such as m_h=100:200:11")?;
    Ok((name.trim().to_owned(), grid.parse()?))
}

fn shard(text: &str) -> Result<(u64, u64), String> {
    match text.split_once('/').map(|(index, count)| (index.parse::<u64>(), count.parse::<u64>())) {
        Some((Ok(index), Ok(count))) if count > 0 && index <= count => Ok((index % count, count)),
        _ => Err("expected i/n with i at most n, such as 3/20".to_owned()),
    }
}

enum Subject {
    Process(Box<Process>),
    /// The particle's name.
    Table(String),
}

impl Subject {
    fn at(&self, setup: &Setup, names: &[String], values: &Values) -> Outcome {
        match values {
            Ok(values) => self.compute(setup, names, values).unwrap_or_else(|error| Outcome::Failed(error.to_string())),
            Err(unreadable) => Outcome::Failed(unreadable.clone()),
        }
    }

    fn compute(&self, setup: &Setup, names: &[String], values: &[f64]) -> Result<Outcome, Error> {
        let mut params = setup.params.clone();
        names.iter().zip(values).try_for_each(|(name, value)| params.set(name, *value))?;
        Ok(match self {
            Subject::Process(process) => Outcome::Width(process.width_with(&params, &setup.options)?),
            Subject::Table(particle) => Outcome::Table(setup.model.table(particle, &params, &setup.table_options)?),
        })
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut setup = arguments.model.load()?;
    setup.table_options = setup.table_options.two_body(arguments.two_body);
    setup.inputs.extend(arguments.points.clone());
    arguments.destination.check(arguments.plot.as_deref(), &setup.inputs)?;
    let title = arguments.table.as_ref().or(arguments.process.as_ref()).cloned().unwrap_or_default();
    let subject = match &arguments.table {
        Some(name) => Subject::Table(setup.model.particle(name, &setup.params)?.name),
        None => Subject::Process(Box::new(setup.process(&title)?)),
    };
    let points = arguments
        .points
        .as_ref()
        .map_or_else(|| points::grid(&arguments.vary), |path| points::file(path, &setup.params))?;
    let (names, (shard, shards)) = (&points.names, arguments.shard);
    for (place, name) in names.iter().enumerate() {
        setup.params.get(name)?;
        if names[..place].contains(name) {
            bail!("`{name}` is scanned twice");
        }
    }
    if arguments.plot.is_some()
        && (points.count.is_some_and(|count| count / shards > MAX_PLOTTED)
            || arguments.table.is_some() && arguments.vary.len() > 1)
    {
        bail!("a plot holds at most {MAX_PLOTTED} points, and one of branching ratios has one --vary");
    }

    // The bar hides itself unless standard error is a terminal.
    let progress = points.count.map_or_else(ProgressBar::new_spinner, |count| ProgressBar::new(count.div_ceil(shards)));
    progress.set_style(ProgressStyle::with_template(if points.count.is_some() {
        "{wide_bar} {pos}/{len} {eta}"
    } else {
        "{spinner} {pos} points"
    })?);
    let rows = Rows { names, json: arguments.json, table: arguments.table.is_some() };
    let mut own = (0u64..).zip(points.values).filter(|(index, values)| index % shards == shard || values.is_err());
    let (mut curves, mut told) = (BTreeMap::<String, Vec<(f64, f64)>>::new(), HashSet::new());
    let (mut done, mut failed, mut size) = (0, 0, rayon::current_num_threads());
    arguments.destination.write(|out| {
        rows.header(out)?;
        loop {
            let batch =
                own.by_ref().take(size).map(|(index, values)| Ok((index, values?))).collect::<Result<Vec<_>>>()?;
            if batch.is_empty() {
                return Ok(());
            }
            let start = std::time::Instant::now();
            let outcomes: Vec<Outcome> =
                batch.par_iter().map(|(_, values)| subject.at(&setup, names, values)).collect();
            // Batches grow while they are quick, so that rows keep coming and the cores stay busy.
            size = if start.elapsed().as_millis() < 100 { (2 * size).min(4096) } else { size };
            for ((index, values), outcome) in batch.iter().zip(&outcomes) {
                let values = values.as_deref().unwrap_or_default();
                rows.write(*index, values, outcome, out)?;
                (done, failed) = (done + 1, failed + u64::from(matches!(outcome, Outcome::Failed(_))));
                if arguments.plot.is_some() && done <= MAX_PLOTTED {
                    add_to_curves(&mut curves, arguments, values, outcome);
                }
                // Warnings that differ only in their numbers are one.
                for warning in if let Outcome::Table(table) = outcome { &table.warnings[..] } else { &[] } {
                    if told.len() < MAX_WARNINGS
                        && told.insert(warning.replace(|c: char| c.is_ascii_digit() || c == '-', ""))
                    {
                        progress.suspend(|| warn(format!("point {index}: {warning}")));
                    }
                }
            }
            out.flush()?;
            progress.set_position(done);
        }
    })?;
    progress.finish_and_clear();
    if failed > 0 && failed == done {
        bail!("all {done} points failed; their rows say why");
    } else if failed > 0 {
        warn(format!("{failed} of {done} points failed; their rows say why"));
    } else if done == 0 {
        warn("there was no point to scan");
    }
    let Some(path) = &arguments.plot else { return Ok(()) };
    if done > MAX_PLOTTED {
        warn(format!("the plot holds only the first {MAX_PLOTTED} points"));
    }
    let in_gev =
        setup.model.inputs().iter().any(|input| {
            input.name == names[0] && (input.place.starts_with("MASS ") || input.place.starts_with("DECAY "))
        });
    let (y_label, decades) = if rows.table { ("branching ratio", 4) } else { ("width / GeV", 30) };
    let x_label = names[0].clone() + if in_gev { " / GeV" } else { "" };
    Plot { title, x_label, y_label: y_label.to_owned(), curves: curves.into_iter().collect(), decades }.write(path)
}

/// A curve for each channel, or for each combination of the grid's other parameters.
fn add_to_curves(
    curves: &mut BTreeMap<String, Vec<(f64, f64)>>,
    arguments: &Arguments,
    values: &[f64],
    outcome: &Outcome,
) {
    match outcome {
        Outcome::Failed(_) => {}
        Outcome::Width(width) => {
            let others: Vec<String> = arguments
                .vary
                .iter()
                .zip(values)
                .skip(1)
                .map(|((name, _), value)| format!("{name} = {value}"))
                .collect();
            curves.entry(others.join(", ")).or_default().push((values[0], width.value));
        }
        Outcome::Table(table) => {
            for channel in &table.channels {
                curves.entry(channel.daughters.join(" ")).or_default().push((values[0], channel.branching_ratio));
            }
        }
    }
}
