//! `cascade scan`. Points are taken in batches, so memory does not grow with their number.

mod figure;
mod file;
mod grid;
mod identity;
mod partial;
mod point;
mod ratios;
mod rows;
mod sample;
mod subject;
mod tally;

use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use rayon::prelude::*;

use figure::{Figure, Quantity};
use file::Mark;
pub use grid::Grid;
use partial::Partial;
use point::{Point, Points};
use rows::Rows;
use sample::Sample;
use subject::{Outcome, Subject, Task};
use tally::Tally;

use crate::output::{Destination, Format, note, warn};
use crate::progress;
use crate::setup::{ModelArguments, Setup};
use crate::shard::Shard;
use crate::windows::Windows;

/// Batches grow while they are quicker than this, to keep the cores busy.
const QUICK_BATCH: Duration = Duration::from_millis(100);
/// They shrink when they are slower than this, so that rows keep coming and an interruption loses little.
const SLOW_BATCH: Duration = Duration::from_secs(1);
/// This bounds the memory. Even for the quickest widths, a larger batch saves no time.
const MAX_BATCH: usize = 4096;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cascade scan \"H -> W* W*, W* -> l nu\" --vary m_h=100:400:301 --plot ww.svg
  cascade scan --table N1 --model heavy_neutrino --points points.csv --shard 3/20 --output part3.csv --resume")]
pub struct Arguments {
    /// The process, as in the macro
    #[arg(required_unless_present = "table", conflicts_with = "table")]
    process: Option<String>,
    /// Scans this particle's whole decay table
    #[arg(long, value_name = "PARTICLE", conflicts_with_all = ["window", "window_any"])]
    table: Option<String>,
    /// With --table: only the open pairs, on shell
    #[arg(long, requires = "table", conflicts_with = "process")]
    two_body: bool,
    /// One axis of the grid. Values with commas also work
    #[arg(long, value_name = "NAME=FROM:TO:COUNT[:log]", value_parser = axis, required_unless_present = "points", conflicts_with = "points")]
    vary: Vec<(String, Grid)>,
    /// A CSV file of points, with parameter names as its header
    #[arg(long, value_name = "FILE")]
    points: Option<PathBuf>,
    /// Columns of that file to carry along unread, although they look like parameters
    #[arg(long, value_name = "COLUMN,…", value_delimiter = ',', requires = "points", conflicts_with = "vary")]
    carry: Vec<String>,
    /// That file's decimal mark [default: the one that its numbers show]
    #[arg(long, value_name = "MARK", requires = "points", conflicts_with = "vary")]
    decimal: Option<Mark>,
    /// Does every n-th point only. i runs from 0 to n-1, or from 1 to n
    #[arg(long, value_name = "i/n", default_value = "0/1")]
    shard: Shard,
    /// Also gives the derivatives with respect to these parameters
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    gradient: Vec<String>,
    /// Finishes the interrupted scan that has the same --output, or starts if there is none
    #[arg(long, requires = "output")]
    resume: bool,
    /// Prints JSON Lines, not CSV
    #[arg(long)]
    json: bool,
    /// Also draws curves against the first parameter, or a map over two
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// What the plot shows [default: ratios for a table and one parameter, else width]
    #[arg(long, value_name = "WHAT", requires = "plot")]
    draw: Option<Quantity>,
    #[command(flatten)]
    windows: Windows,
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    destination: Destination,
}

fn axis(text: &str) -> Result<(String, Grid), String> {
    let (name, grid) = text.split_once('=').ok_or("expected NAME=FROM:TO:COUNT, such as m_h=100:200:11")?;
    Ok((name.trim().to_owned(), grid.parse()?))
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let setup = load(arguments)?;
    let points = points(arguments, &setup)?;
    let gradient = setup.input_names(&arguments.gradient)?;
    check_once(&gradient, "is in --gradient twice")?;
    let subject = subject(arguments, &setup)?;
    let task = Task { setup: &setup, subject, names: &points.names, gradient: &gradient };
    let figure = arguments.plot.as_ref().map(|_| Figure::new(arguments, &setup, &points)).transpose()?;
    let warnings = [points.warnings, task.warnings()?].concat();
    setup.warn(&warnings);
    let rows = Rows {
        names: &points.names,
        gradient: &gradient,
        carried: &points.carried,
        warnings: &[setup.warnings.clone(), warnings].concat(),
        json: arguments.json,
        table: arguments.table.is_some(),
    };
    let mut tally = Tally::new(figure);
    let partial = partial(arguments, &setup, &points.identity, &rows, &mut tally)?;
    let work = Work { task: &task, rows: &rows, shard: arguments.shard, count: points.count };
    match partial {
        Some(partial) => partial.finish(|out| work.run(points.each, &mut tally, out))?,
        None => arguments.destination.write(|out| {
            out.write_all(rows.header().as_bytes())?;
            work.run(points.each, &mut tally, out)
        })?,
    }
    tally.conclude()?;
    tally.figure.zip(arguments.plot.as_ref()).map_or(Ok(()), |(figure, path)| figure.write(path))
}

fn load(arguments: &Arguments) -> Result<Setup> {
    let mut setup = arguments.model.load()?;
    setup.options = arguments.windows.added_to(setup.options);
    setup.table_options = setup.table_options.two_body(arguments.two_body);
    setup.inputs.extend(arguments.points.clone());
    arguments.destination.check(arguments.plot.as_deref(), &setup.inputs)?;
    arguments.destination.check_format(if arguments.json { Format::Json } else { Format::Csv })?;
    Ok(setup)
}

fn points(arguments: &Arguments, setup: &Setup) -> Result<Points> {
    let points = match &arguments.points {
        Some(path) => file::points(path, &setup.model, &arguments.carry, arguments.decimal)?,
        None => grid::points(&arguments.vary)?,
    };
    points.names.iter().try_for_each(|name| setup.model.check_input(name))?;
    check_once(&points.names, "is scanned twice")?;
    Ok(points)
}

fn check_once(names: &[String], complaint: &str) -> Result<()> {
    match names.iter().enumerate().find(|(place, name)| names[..*place].contains(name)) {
        Some((_, name)) => bail!("`{name}` {complaint}; leave one out"),
        None => Ok(()),
    }
}

fn subject(arguments: &Arguments, setup: &Setup) -> Result<Subject> {
    Ok(match &arguments.table {
        Some(name) => Subject::Table(setup.model.particle(name, &setup.params)?.name),
        None => {
            let text = arguments.process.as_deref().unwrap_or_default();
            Subject::Process(Box::new(setup.model.process(text)?))
        }
    })
}

/// The file that the rows are added to, with its header and any earlier points; none if they go to a stream.
fn partial(
    arguments: &Arguments,
    setup: &Setup,
    points: &str,
    rows: &Rows<'_>,
    tally: &mut Tally,
) -> Result<Option<Partial>> {
    let Some(target) = arguments.destination.file() else {
        if arguments.resume {
            bail!("--resume needs an --output that is a plain file");
        }
        return Ok(None);
    };
    let identity = identity::of_scan(arguments, setup, points, rows)?;
    let mut partial = Partial::open(target, &setup.inputs)?;
    if arguments.resume && !partial.is_empty()? {
        partial.resume(&identity, rows, arguments.shard, tally)?;
        return Ok(Some(partial));
    }
    if arguments.resume && target.metadata().is_ok_and(|old| old.len() > 0) {
        note(format!("there is no unfinished scan to resume, so {} is computed again", target.display()));
    }
    partial.start(&identity, rows)?;
    Ok(Some(partial))
}

struct Work<'a> {
    task: &'a Task<'a>,
    rows: &'a Rows<'a>,
    shard: Shard,
    /// The points of all shards.
    count: u64,
}

impl Work<'_> {
    /// Computes and writes the shard's points, from the first that `tally` does not have.
    fn run(&self, points: impl Iterator<Item = Result<Point>>, tally: &mut Tally, out: &mut dyn Write) -> Result<()> {
        let done = tally.done;
        let is_due = |point: &Point| self.shard.rank(point.index).is_some_and(|rank| rank >= done);
        let mut due = points.filter(|point| point.as_ref().map_or(true, is_due));
        let bar = progress::bar(done, self.shard.share(self.count));
        let mut size = rayon::current_num_threads();
        loop {
            out.flush()?;
            let batch = due.by_ref().take(size).collect::<Result<Vec<_>>>()?;
            if batch.is_empty() {
                bar.finish_and_clear();
                return Ok(());
            }
            let start = Instant::now();
            let outcomes: Vec<Outcome> = batch.par_iter().map(|point| self.task.at(point)).collect();
            size = next_size(size, start.elapsed());
            for (point, outcome) in batch.iter().zip(&outcomes) {
                self.rows.write(point, outcome, out)?;
                tally.add(Sample::new(point, outcome));
                let own = outcome.warnings().iter().filter(|warning| !self.rows.warnings.contains(warning));
                for warning in own.map(String::as_str).chain(outcome.failure()).filter(|own| tally.is_new(own)) {
                    bar.suspend(|| warn(format!("point {}: {warning}", point.index)));
                }
            }
            bar.set_position(tally.done);
        }
    }
}

fn next_size(size: usize, took: Duration) -> usize {
    if took < QUICK_BATCH {
        (2 * size).min(MAX_BATCH)
    } else if took > SLOW_BATCH {
        (size / 2).max(rayon::current_num_threads())
    } else {
        size
    }
}
