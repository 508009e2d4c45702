//! `cascade events`.

use std::io::Write;

use anyhow::Result;
use cascade::engine::{Card, Overshoots, Prepared, Process};
use cascade::{Decay, Event, EventParticle, Events, LesHouches};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::output::{Destination, Format, warn};
use crate::progress::{bar, while_waiting};
use crate::settings::number;
use crate::setup::{ModelArguments, Setup};
use crate::shard::Shard;
use crate::windows::Windows;

/// The events that a thread makes before they are written: a few megabytes of text at most.
const BLOCK: u64 = 1024;
/// Beyond this a float no longer holds every whole number.
const LARGEST_COUNT: f64 = 9e15;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  cascade events \"t -> b W+*, W+* -> e+ ve\" --count 10000 --seed 1 -o top.lhe")]
pub struct Arguments {
    /// The process, as in the macro
    process: String,
    /// How many events, in all shards together
    #[arg(long, value_name = "N", value_parser = count)]
    count: u64,
    /// Event n depends only on this and on n
    #[arg(long, value_name = "S", default_value = "0")]
    seed: u64,
    /// The parent's momentum in GeV [default: at rest]
    #[arg(long, value_name = "PX,PY,PZ", value_parser = momentum, allow_hyphen_values = true)]
    momentum: Option<[f64; 3]>,
    /// Makes every n-th event only. i runs from 0 to n-1, or from 1 to n
    #[arg(long, value_name = "i/n", default_value = "0/1")]
    shard: Shard,
    /// Writes one line of JSON for each event, in place of a Les Houches file
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    windows: Windows,
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    destination: Destination,
}

fn count(text: &str) -> Result<u64, String> {
    let value = number(text).ok().filter(|value| (0.0..=LARGEST_COUNT).contains(value) && value.fract() == 0.0);
    value.map(|value| value as u64).ok_or_else(|| "give a whole number such as 10000 or 1e6".to_owned())
}

fn momentum(text: &str) -> Result<[f64; 3], String> {
    let components = text.split(',').map(|own| number(own.trim())).collect::<Result<Vec<_>, _>>()?;
    components
        .try_into()
        .map_err(|_| "give three components, as in 0,0,500; the energy follows from the mass".to_owned())
}

/// How events become text.
enum Writer {
    LesHouches(LesHouches),
    /// With the warnings that each line carries.
    Json(Value),
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut setup = arguments.model.load()?;
    setup.options = arguments.windows.added_to(setup.options);
    arguments.destination.check(None, &setup.inputs)?;
    arguments.destination.check_format(if arguments.json { Format::Json } else { Format::LesHouches })?;
    let process = setup.model.process(&arguments.process)?;
    let (mut sources, writer) = while_waiting(|| start(arguments, &setup, &process))?;
    let mut overshoots = Overshoots::default();
    arguments.destination.write(|out| write(arguments, &mut sources, &writer, out).map(|own| overshoots = own))?;
    overshoots.warning().into_iter().for_each(warn);
    Ok(())
}

/// Prints the warnings, and returns a source of events for each thread.
fn start(arguments: &Arguments, setup: &Setup, process: &Process) -> Result<(Vec<Events<Process>>, Writer)> {
    let prepared = setup.model.prepare(process, &setup.params, &[], &setup.options)?;
    let source = |_| {
        let events = process.events(prepared.params(), arguments.seed, &setup.options)?;
        Ok(events.with_momentum(arguments.momentum.unwrap_or_default())?)
    };
    let blocks = arguments.shard.share(arguments.count).div_ceil(BLOCK);
    let threads = blocks.clamp(1, rayon::current_num_threads() as u64);
    let sources: Vec<_> = (0..threads).into_par_iter().map(source).collect::<Result<_>>()?;
    let mut warnings = prepared.warnings();
    warnings.extend(setup.without_effect(process, &[], &[])?);
    setup.warn(&warnings);
    let writer = match arguments.json {
        true => Writer::Json(json!(setup.warnings_with(&warnings))),
        false => Writer::LesHouches(les_houches(arguments, setup, &prepared, &sources[0])?),
    };
    Ok((sources, writer))
}

fn les_houches(
    arguments: &Arguments,
    setup: &Setup,
    prepared: &Prepared<'_>,
    events: &Events<Process>,
) -> Result<LesHouches> {
    let mut card = Card::of(prepared.params())?;
    card.export(&setup.model, prepared.params(), &[])?.into_iter().for_each(warn);
    Ok(events.les_houches(&arguments.process, &card.to_string(), prepared.gradient()?.width)?)
}

fn write(
    arguments: &Arguments,
    sources: &mut [Events<Process>],
    writer: &Writer,
    out: &mut dyn Write,
) -> Result<Overshoots> {
    let (total, mut overshoots) = (arguments.shard.share(arguments.count), Overshoots::default());
    let progress = bar(0, total);
    if let Writer::LesHouches(file) = writer {
        out.write_all(file.header().as_bytes())?;
    }
    for start in (0..total).step_by(sources.len() * BLOCK as usize) {
        let of_thread = |(thread, events): (usize, &mut Events<Process>)| {
            let first = start + thread as u64 * BLOCK;
            writer.block(events, (first..total.min(first + BLOCK)).map(|rank| arguments.shard.index(rank)))
        };
        for (text, own) in sources.par_iter_mut().enumerate().map(of_thread).collect::<Result<Vec<_>>>()? {
            out.write_all(text.as_bytes())?;
            overshoots.merge(own);
        }
        progress.set_position(start);
    }
    if let Writer::LesHouches(file) = writer {
        out.write_all(file.footer().as_bytes())?;
    }
    progress.finish_and_clear();
    Ok(overshoots)
}

impl Writer {
    /// The text of the events with these `numbers`.
    fn block(&self, events: &mut Events<Process>, numbers: impl Iterator<Item = u64>) -> Result<(String, Overshoots)> {
        let (mut text, mut overshoots) = (String::new(), Overshoots::default());
        for number in numbers {
            let event = events.get(number)?;
            overshoots.add(&event);
            text += &match self {
                Writer::LesHouches(file) => file.event(&event),
                Writer::Json(warnings) => to_json(number, &event, warnings).to_string() + "\n",
            };
        }
        Ok((text, overshoots))
    }
}

fn to_json(number: u64, event: &Event, warnings: &Value) -> Value {
    let particle = |own: &EventParticle| {
        json!({
            "name": &*own.name, "pdg": own.pdg, "final": own.is_final, "momentum": own.momentum, "mass": own.mass,
            "mother": own.mother, "colours": own.colours,
        })
    };
    let particles: Vec<Value> = event.particles.iter().map(particle).collect();
    json!({ "number": number, "particles": particles, "weight": event.weight, "warnings": warnings })
}
